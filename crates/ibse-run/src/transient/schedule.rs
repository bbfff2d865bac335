//! The steps of a run, from its start or from a checkpoint to its end.
//!
//! A *step* is what the user counts, and a *tick* is one step of the stepper. They differ only in a very short run.

use crate::error::{Error, Result};
use crate::format::rounded;
use ibse_problem::{Start, Time};

/// Times that differ by less than this share are the same.
const SAME: f64 = 1e-9;
/// The self-start reads data up to 3.36 ticks ahead, which must not lie beyond the end.
pub const FEWEST_TICKS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    /// The steps still to take.
    pub steps: usize,
    /// The ticks in each.
    pub ticks: usize,
    /// The length of a tick.
    pub dt: f64,
}

pub fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME * a.max(b)
}

/// One of `count` equal parts. It is rounded so that 0.1/10 and 0.3/30 have the same bits, as their runs then do.
fn part(length: f64, count: usize) -> f64 {
    rounded(length / count as f64, 13)
}

impl Schedule {
    /// The whole run.
    pub fn new(time: &Time, spacing: f64) -> Result<Self> {
        let (steps, end) = (time.steps(spacing)?.value, time.end.value);
        let ticks = if time.start.value == Start::Auto { FEWEST_TICKS.div_ceil(steps) } else { 1 };
        let given = time.longest_step(spacing).filter(|step| same(step * steps as f64, end));
        Ok(Self { steps, ticks, dt: given.unwrap_or_else(|| part(end, steps)) / ticks as f64 })
    }

    /// The times at which a run with chosen steps stops: every `stride`, and the end.
    pub fn stops(stride: f64, end: f64) -> Self {
        Self { steps: ((end / stride * (1.0 - SAME)).ceil() as usize).max(1), ticks: 1, dt: stride.min(end) }
    }

    /// The stops that are left after a checkpoint at `time`.
    pub fn stops_after(self, time: f64, end: f64) -> Result<Self> {
        let passed = (time / self.dt * (1.0 + SAME)) as usize;
        let left =
            if self.after(time, self.dt, end)?.steps == 0 { 0 } else { self.steps.saturating_sub(passed).max(1) };
        Ok(Self { steps: left, ..self })
    }

    /// What is left of this whole run after a checkpoint at `time`, whose ticks were `dt` long.
    pub fn after(self, time: f64, dt: f64, end: f64) -> Result<Self> {
        if same(time, end) {
            return Ok(Self { steps: 0, ticks: 1, dt });
        }
        if time > end {
            let (time, end) = (rounded(time, 12), rounded(end, 12));
            let remedy = "give a later end, or run without `--resume`";
            return Err(Error::input(format!("the checkpoint is at t = {time}, past the end, {end}: {remedy}")));
        }
        let (left, step) = (end - time, self.dt * self.ticks as f64);
        let steps = (((left - SAME * end) / step).ceil() as usize).max(1);
        let reaches = |ticks: &usize| same(time + (steps * ticks) as f64 * dt, end);
        // A short run that was divided into ticks keeps them.
        if let Some(ticks) = (1..=if steps < FEWEST_TICKS { FEWEST_TICKS } else { 1 }).find(reaches) {
            return Ok(Self { steps, ticks, dt });
        }
        let ticks = FEWEST_TICKS.div_ceil(steps);
        Ok(Self { steps, ticks, dt: part(left, steps) / ticks as f64 })
    }

    /// Whether the step that ends at `time` is the nearest one to a multiple of `every`.
    pub fn is_frame(&self, time: f64, every: f64) -> bool {
        let step = self.dt * self.ticks as f64;
        // Just off a half, so that round-off never decides a tie.
        ((time + 0.499 * step) / every).floor() > ((time - 0.501 * step) / every).floor()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHOLE: Schedule = Schedule { steps: 100, ticks: 1, dt: 0.01 };

    #[test]
    fn a_restarted_run_that_is_resumed_again_keeps_its_ticks() {
        for time in [0.123, 0.975, 0.9999] {
            let first = WHOLE.after(time, 0.041, 1.0).unwrap();
            assert!(first.steps * first.ticks >= FEWEST_TICKS && first.dt <= WHOLE.dt);
            for done in 1..first.steps {
                let second = WHOLE.after(time + (done * first.ticks) as f64 * first.dt, first.dt, 1.0).unwrap();
                assert_eq!(second, Schedule { steps: first.steps - done, ..first });
            }
        }
    }

    #[test]
    fn every_multiple_gets_one_frame() {
        for (every, count) in [(0.1, 10), (0.025, 40), (0.3, 3), (0.001, 100), (7.0, 0)] {
            assert_eq!((1..=100).filter(|&step| WHOLE.is_frame(f64::from(step) * 0.01, every)).count(), count);
        }
    }
}

//! The latest states of a run, and the weights that a step gives them when they are unevenly spaced.
//!
//! With P the polynomial through the five latest states and E that through the four latest explicit terms, a step to t is
//!
//! ```text
//! (1 + τ·decay − τ·diffusion·Δ)u = P(t) − τ·P′(t) + τ·(f(t) + E(t)).
//! ```
//!
//! It is of fourth order for any times and any τ, and is IMEX-BDF4 when the states are Δt = 25τ/12 apart. So a step can
//! stop short, to land on a time, with the set-up of a whole one. The true solution misses it by the *defect*
//!
//! ```text
//! d = u[t, t₀, …, t₄]·(ω − τ·ω′)(t) + τ·(N(t) − E(t)),      ω(t) = (t − t₀)…(t − t₄).
//! ```

use crate::equations::{Arrays, Equations};
use ibse_spectral::vectorised;
use std::array::from_fn;

/// The states and the explicit terms that a run keeps if it watches its error. The last of each is for the coming step.
pub const DEEP: [usize; 2] = [7, 5];
/// A step shorter than this share of a whole one takes the place of the state before it, so that no two are close.
const CLOSE: f64 = 0.4;

/// Where a run is.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub dt: f64,
    pub steps: usize,
    /// The step and the time at which this Δt took effect; with chosen steps, the present ones.
    pub origin: (usize, f64),
    /// How many states beyond the present one the start has already computed.
    pub ahead: usize,
}

impl Clock {
    /// The time `later` steps from now.
    pub fn time(&self, later: f64) -> f64 {
        self.origin.1 + ((self.steps - self.origin.0) as f64 + later) * self.dt
    }
}

/// The latest states, newest first, with their explicit terms and their times. A step writes in the last slots.
#[derive(Clone, Debug)]
pub struct History {
    pub states: Vec<Arrays>,
    pub reactions: Vec<Arrays>,
    pub times: [f64; DEEP[0]],
    /// How many of the states have been filled.
    pub known: usize,
    /// Whether the newest state has its explicit terms yet.
    pub reacted: bool,
}

impl History {
    pub fn of(state: Arrays) -> Self {
        Self { states: vec![state], reactions: Vec::new(), times: [0.0; DEEP[0]], known: 1, reacted: false }
    }

    /// Gives it four slots of each kind or, if it is to be `deep`, as many as the defect needs.
    pub fn fit<const D: usize>(&mut self, equations: &Equations<D>, deep: bool) {
        let [states, reactions] = if deep { DEEP } else { [4, 4] };
        self.states.resize_with(states, || equations.zeros());
        self.reactions.resize_with(reactions, || equations.zero_reactions());
        self.states.iter_mut().for_each(|state| equations.fit(state));
        self.known = self.known.min(states);
    }

    pub fn is_deep(&self) -> bool {
        self.states.len() == DEEP[0]
    }

    /// The state that the latest attempt at a step gave.
    pub fn coming(&self) -> &Arrays {
        &self.states[self.states.len() - 1]
    }

    /// Makes the coming state the newest.
    pub fn accept(&mut self, time: f64, replaces: bool) {
        self.times[DEEP[0] - 1] = time;
        promote(&mut self.states, replaces);
        promote(&mut self.reactions, replaces);
        promote(&mut self.times, replaces);
        self.known = (self.known + usize::from(!replaces)).min(DEEP[0] - 1).min(self.states.len());
        self.reacted = self.is_deep();
    }

    /// Writes the defect of the coming state, and returns the sum over the domain of the size of its explicit part.
    pub fn defect<const D: usize>(
        &self,
        equations: &Equations<D>,
        field: usize,
        weights: &Weights,
        defect: &mut [f64],
    ) -> f64 {
        let (coming, mut explicit) = (&self.coming()[field], 0.0);
        let older: [&[f64]; 5] = from_fn(|back| &self.states[back + usize::from(weights.replaces)][field][..]);
        for span in equations.evolved(field) {
            let (defect, coming) = (&mut defect[span.clone()], &coming[span.clone()]);
            let older = older.map(|state| &state[span.start..][..defect.len()]);
            vectorised(
                #[inline(always)]
                || {
                    for (i, (defect, coming)) in defect.iter_mut().zip(coming).enumerate() {
                        *defect = (0..5).map(|back| weights.defect[back] * (older[back][i] - coming)).sum();
                    }
                },
            );
        }
        if equations.fields[field].reaction.is_some() {
            let [a, b, c, d, coming] = from_fn(|back| &self.reactions[back][field][..]);
            let [p, q, r, s] = weights.explicit;
            for i in equations.domain.spans().flatten() {
                let missed = equations.tau * (coming[i] - (p * a[i] + q * b[i] + r * c[i] + s * d[i]));
                defect[i] += missed;
                explicit += missed.abs();
            }
        }
        explicit
    }
}

/// Brings the last slot to the front. If it `replaces` the first, that one goes to the back.
pub fn promote<T>(slots: &mut [T], replaces: bool) {
    if replaces { slots.swap(0, slots.len() - 1) } else { slots.rotate_right(1) }
}

/// The weights of one step on the states before it, newest first.
#[derive(Clone, Copy, Debug)]
pub struct Weights {
    /// P − τ·P′
    pub past: [f64; 5],
    /// P
    pub predicted: [f64; 5],
    /// E
    pub explicit: [f64; 4],
    /// The defect's first term, as weights on differences from the new state.
    defect: [f64; 5],
    pub replaces: bool,
}

impl Weights {
    /// `dt` is the whole step, which `time` may fall short of.
    pub fn new(history: &History, time: f64, dt: f64, tau: f64) -> Self {
        let (at, tau) = (history.times.map(|earlier| (earlier - time) / dt), tau / dt);
        let others = |count: usize, i: usize| (0..count).filter(move |&j| j != i);
        let lagrange = |count: usize, i: usize| others(count, i).map(|j| at[j] / (at[j] - at[i])).product::<f64>();
        // A history of four states comes from even steps, which give a fifth no weight.
        let count = history.known.min(5);
        let predicted = from_fn(|i| if i < count { lagrange(count, i) } else { 0.0 });
        let bdf4 = |i: usize| [1.92, -1.44, 0.64, -0.12, 0.0][i];
        let past = |i: usize| predicted[i] * (1.0 + tau * others(5, i).map(|j| 1.0 / at[j]).sum::<f64>());
        let replaces = -at[0] < CLOSE && history.known > 5;
        let factor = -at[..5].iter().product::<f64>() * (1.0 + tau * at[..5].iter().map(|at| 1.0 / at).sum::<f64>());
        let older = &at[usize::from(replaces)..];
        let divided = |i: usize| 1.0 / (older[i] * others(5, i).map(|j| older[i] - older[j]).product::<f64>());
        Self {
            past: from_fn(|i| if count < 5 { bdf4(i) } else { past(i) }),
            predicted,
            explicit: from_fn(|i| lagrange(4, i)),
            defect: from_fn(|i| if count < 5 { 0.0 } else { factor * divided(i) }),
            replaces,
        }
    }
}

/// Σ weights·values for weights whose sum is 1, in differences so that a constant is exact.
#[inline(always)]
pub fn blend<const N: usize>(weights: &[f64; N], values: &[&[f64]; N], index: usize) -> f64 {
    let first = values[0][index];
    first + (1..N).map(|back| weights[back] * (values[back][index] - first)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defect_is_what_a_quintic_misses() {
        let (u, slope) = (|t: f64| (t - 0.3).powi(5) + t * t, |t: f64| 5.0 * (t - 0.3).powi(4) + 2.0 * t);
        let history = History { times: [1.0, 0.9, 0.7, 0.5, 0.1, 0.0, 0.0], known: 6, ..History::of(Vec::new()) };
        for time in [1.1, 1.07, 1.0001] {
            let weights = Weights::new(&history, time, 0.1, 0.048);
            let past: f64 = (0..5).map(|i| weights.past[i] * u(history.times[i])).sum();
            let older = &history.times[usize::from(weights.replaces)..];
            let defect: f64 = (0..5).map(|i| weights.defect[i] * (u(older[i]) - u(time))).sum();
            assert!(defect.abs() > 1e-5 && (u(time) - 0.048 * slope(time) - past - defect).abs() < 1e-12);
        }
    }
}

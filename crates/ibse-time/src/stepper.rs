//! The IMEX-BDF4 step. With τ = 12Δt/25, and u₀..u₃ the four latest states:
//!
//! ```text
//! (1 + τ·decay − τ·diffusion·Δ)u = (48u₀ − 36u₁ + 16u₂ − 3u₃)/25 + τ·(f(t + Δt) + 4N₀ − 6N₁ + 4N₂ − N₃)
//! ```

use crate::builder::{Start, StepperBuilder};
use crate::equations::{Arrays, Equations, Failure};
use crate::error::{Error, Warning};
use crate::health::Health;
use crate::points::State;
use crate::start::{add_scaled, first_steps};
use ibse_core::{Domain, Solution};
use ibse_spectral::vectorised;
use std::array::from_fn;
use std::fmt;

/// Where a run is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub dt: f64,
    pub steps: usize,
    /// The step and the time at which this Δt took effect.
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

/// The four latest states, newest first, and the explicit terms of all but the newest, after a spare slot.
#[derive(Clone, Debug)]
pub(crate) struct History {
    pub states: [Arrays; 4],
    pub reactions: [Arrays; 4],
}

/// A run in progress. The caller steps it, and can read the fields between steps.
pub struct Stepper<const D: usize> {
    pub(crate) equations: Equations<D>,
    pub(crate) clock: Clock,
    pub(crate) history: History,
    pub(crate) health: Health,
    pub(crate) fingerprint: [u8; 32],
    pub(crate) stopped: bool,
    rhs: Vec<f64>,
    guess: Vec<f64>,
}

/// BDF4's sum of past states, in differences so that a constant is exact.
#[inline(always)]
fn past([a, b, c, d]: [f64; 4]) -> f64 {
    a + (0.92 * (a - b) - 0.52 * (b - c) + 0.12 * (c - d))
}

impl<const D: usize> Stepper<D> {
    /// Starts to describe a run on `domain`.
    pub fn builder(domain: &Domain<D>) -> StepperBuilder<D> {
        StepperBuilder::new(domain)
    }

    pub(crate) fn new(
        equations: Equations<D>,
        clock: Clock,
        history: History,
        health: Health,
        fingerprint: [u8; 32],
    ) -> Self {
        let longest = (0..equations.fields.len()).map(|field| equations.len(field)).max().unwrap_or(0);
        Self {
            rhs: vec![0.0; longest],
            guess: vec![0.0; longest - equations.domain.grid().len()],
            equations,
            clock,
            history,
            health,
            fingerprint,
            stopped: false,
        }
    }

    /// Fills the history, given only its newest state.
    pub(crate) fn start(&mut self, start: Start) -> Result<(), Error> {
        self.history.reactions = from_fn(|_| self.equations.zero_reactions());
        self.fill_history(start).map_err(|failure| self.explain(failure))
    }

    fn fill_history(&mut self, start: Start) -> Result<(), Failure> {
        let Self { equations, clock, history: History { states, reactions }, .. } = self;
        if start != Start::Auto {
            for back in 1..4 {
                let time = clock.time(-(back as f64));
                let known = |(index, field): (usize, &crate::Field<D>)| match &field.history {
                    Some(history) if start == Start::Exact => {
                        equations.sample(index, "history", time, |point| history(&point, time))
                    }
                    _ => Ok(states[0][index].clone()),
                };
                states[back] = equations.fields.iter().enumerate().map(known).collect::<Result<_, _>>()?;
                let time = if start == Start::Exact { time } else { clock.time(0.0) };
                equations.react(&states[back], false, time, &mut reactions[back])?;
            }
            return Ok(());
        }
        for (step, state) in (1..4).zip(first_steps(equations, &states[0], clock.time(0.0))?) {
            states.rotate_right(1);
            states[0] = state;
            equations.react(&states[0], true, clock.time(f64::from(step)), &mut reactions[3 - step as usize])?;
        }
        // The initial state is never differentiated, so its explicit term is extrapolated.
        let [later @ .., first] = reactions;
        for (weight, reactions) in [1.0, -3.0, 3.0].into_iter().zip(later) {
            first.iter_mut().zip(reactions).for_each(|(first, reaction)| add_scaled(first, weight, reaction));
        }
        clock.ahead = 3;
        Ok(())
    }

    /// Advances by one step. It allocates nothing; see [`Solver::solve_into`](ibse_core::Solver::solve_into) on rayon.
    ///
    /// # Errors
    /// If the data is not finite or the run blows up. The fields then stay as they were, and the run cannot go on.
    #[inline(never)]
    pub fn step(&mut self) -> Result<(), Error> {
        if self.stopped {
            return Err(Error::Stopped);
        }
        if self.clock.ahead > 0 {
            self.clock.ahead -= 1;
        } else {
            let threaded =
                self.equations.points.worth_threads(self.rhs.len()) && rayon::current_thread_index().is_none();
            let outcome = if threaded { rayon::join(|| self.advance(), || ()).0 } else { self.advance() };
            self.stopped = outcome.is_err();
            outcome.map_err(|failure| self.explain(failure))?;
        }
        self.clock.steps += 1;
        Ok(())
    }

    fn advance(&mut self) -> Result<(), Failure> {
        let solved = self.is_solved();
        let Self { equations, clock, history: History { states, reactions }, rhs, guess, health, .. } = self;
        equations.react(&states[0], solved, clock.time(0.0), &mut reactions[0])?;
        let (time, tau) = (clock.time(1.0), equations.tau);
        for field in 0..equations.fields.len() {
            let (points, len) = (equations.domain.grid().len(), equations.len(field));
            let (rhs, guess) = (&mut rhs[..len], &mut guess[..len - points]);
            for (index, guess) in (points..).zip(guess.iter_mut()) {
                let [a, b, c, d] = from_fn(|back| states[back][field][index]);
                (rhs[index], *guess) = (past([a, b, c, d]), 4.0 * (a + c) - 6.0 * b - d);
            }
            if equations.whole_box {
                rhs.iter_mut()
                    .enumerate()
                    .for_each(|(index, rhs)| *rhs = past(from_fn(|back| states[back][field][index])));
            }
            equations.points.fill(rhs, time, State::NONE, |batch, part| {
                match &equations.fields[field].source {
                    Some(source) => source(batch, part),
                    None => part.fill(0.0),
                }
                let (start, len) = (batch.range().start, part.len());
                vectorised(
                    #[inline(always)]
                    || {
                        if !reactions[0][field].is_empty() {
                            let [a, b, c, d] = from_fn(|back| &reactions[back][field][start..][..len]);
                            (0..len).for_each(|i| part[i] += 4.0 * (a[i] + c[i]) - 6.0 * b[i] - d[i]);
                        }
                        let [a, b, c, d] = from_fn(|back| &states[back][field][start..][..len]);
                        (0..len).for_each(|i| part[i] = past([a[i], b[i], c[i], d[i]]) + tau * part[i]);
                    },
                );
            });
            equations.solve(field, time, [rhs, guess], &mut states[3][field])?;
            if health.runs_away(field, [3, 0, 1, 2].map(|slot| &states[slot][field][..]), &equations.points.samples) {
                return Err(Failure::Field(field));
            }
        }
        states.rotate_right(1);
        reactions.rotate_right(1);
        Ok(())
    }

    /// Tells bad data from a blow-up, and names the likely cause of the latter.
    fn explain(&mut self, failure: Failure) -> Error {
        let field = match failure {
            Failure::Field(field) => field,
            Failure::Other(error) => return error,
        };
        let (time, step) = (self.clock.time(1.0), self.clock.steps + 1);
        if let Err(error) = self.equations.source(field, time, &mut self.rhs) {
            return error;
        }
        let reacts = self.equations.fields[field].reaction.is_some();
        if reacts && self.clock.steps == 0 {
            let mut reactions = self.equations.zero_reactions();
            let reacted = self.equations.react(&self.history.states[0], false, 0.0, &mut reactions);
            if let Err(error) =
                reacted.and_then(|()| self.equations.check_finite(field, "explicit term", 0.0, &reactions[field]))
            {
                return error;
            }
        }
        let moderate =
            self.equations.domain.spans().flatten().all(|index| self.history.states[0][field][index].abs() < 1e30);
        let cause = if self.health.notices.iter().any(|notice| matches!(notice, Warning::Unstable { .. })) {
            "this k and form are known to grow here; use k = 3 in the matched form, and if that fails a shorter step"
        } else if reacts && moderate && !self.health.is_running_away(field) {
            "its explicit term is no longer finite; it may take a root or logarithm of a value that has gone negative, or the time step may be too long"
        } else if self.equations.fields.iter().any(|field| field.reaction.is_some()) {
            "most likely the time step is too long for the explicit terms, so shorten it; if the time stays the same, the equation itself blows up there"
        } else {
            "its data overflows, or a Robin condition with a·b < 0 feeds it"
        };
        Error::BlewUp { field: self.equations.fields[field].name.clone(), time, step, cause }
    }

    /// Whether the present state came from solves, rather than from the caller.
    fn is_solved(&self) -> bool {
        self.clock.steps > 0
    }

    /// The present time.
    pub fn time(&self) -> f64 {
        self.clock.time(0.0)
    }

    /// The steps taken since t = 0.
    pub fn steps(&self) -> usize {
        self.clock.steps
    }

    /// The time step.
    pub fn time_step(&self) -> f64 {
        self.clock.dt
    }

    /// The domain.
    pub fn domain(&self) -> &Domain<D> {
        &self.equations.domain
    }

    /// The distinct set-ups: fields with the same operator and conditions share one.
    pub fn solvers(&self) -> impl Iterator<Item = &ibse_core::Solver<D>> {
        self.equations.solvers.iter().map(|(solver, _)| solver)
    }

    /// The present values of a field on the whole grid, without a copy. Only those in the domain have a meaning.
    ///
    /// # Errors
    /// If there is no such field.
    pub fn values(&self, field: usize) -> Result<&[f64], Error> {
        let missing = || Error::Parameter {
            name: "the field".to_owned(),
            value: field as f64,
            expected: "less than the number of fields",
        };
        self.history.states[self.clock.ahead]
            .get(field)
            .map(|state| &state[..self.domain().grid().len()])
            .ok_or_else(missing)
    }

    /// A copy of a field that can be probed and integrated. The doubts about the run are in [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// If there is no such field.
    pub fn solution(&self, field: usize) -> Result<Solution<D>, Error> {
        let values = self.values(field)?;
        Ok(match self.equations.solver(field).filter(|_| self.is_solved()) {
            Some(solver) => solver.solution(&self.history.states[self.clock.ahead][field]),
            None => self.domain().interpolant(values),
        }?)
    }

    /// The reasons to doubt the present state. Ask whenever the state is output; it costs a pass over the fields.
    #[inline(never)]
    pub fn warnings(&self) -> Vec<Warning> {
        self.health.warnings(&self.equations, &self.clock, &self.history)
    }
}

impl<const D: usize> fmt::Debug for Stepper<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Stepper");
        fields
            .field("fields", &self.equations.fields)
            .field("time", &self.time())
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}

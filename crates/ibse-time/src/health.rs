//! Watching a run for what would make its numbers wrong: runaway growth, a step too long, output too early.

use crate::equations::Equations;
use crate::error::{Error, Warning};
use crate::stepper::{Clock, History};
use ibse_core::{Form, Method};

/// After an initial jump of 1 at the boundary, the error is below 1e-4 from this step on, and once √(diffusion·t) is this
/// many spacings.
const TRUSTED_STEP: usize = 20;
const TRUSTED_DEPTH: f64 = 3.0;
/// An initial state breaks its condition if it misses by this share of its range.
const MISMATCH: f64 = 1e-3;
/// A third difference in time of this share of the range means fewer than about twenty steps to a period.
const ABRUPT: f64 = 0.02;
/// A run has blown up when it has swung wildly for this many steps and grown by this factor meanwhile.
const RUNAWAY: (usize, f64) = (8, 1e3);
/// The forced form has been seen to grow when diffusion·τ/h² is up to a tenth of this.
const FORCED_STABLE_FROM: f64 = 0.3;

pub struct Health {
    /// The warnings that hold for the whole run.
    pub notices: Vec<Warning>,
    /// For each field, whether its initial state breaks its boundary condition.
    mismatched: Vec<bool>,
    /// For each field, how many steps in a row it has swung wildly, and its size when that began.
    streaks: Vec<(usize, f64)>,
    /// The largest size that each field has been seen to have.
    sizes: Vec<f64>,
}

fn third_difference([a, b, c, d]: [&[f64]; 4], index: usize) -> f64 {
    (a[index] - d[index] - 3.0 * (b[index] - c[index])).abs()
}

/// The range of some values, with a floor that round-off in their level cannot pass.
fn range(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) =
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    high - low + 1e-7 * low.abs().max(high.abs())
}

fn breaks_condition<const D: usize>(equations: &Equations<D>, field: usize, initial: &[f64]) -> Result<bool, Error> {
    let (domain, field) = (&equations.domain, &equations.fields[field]);
    let state = domain.interpolant(&initial[..domain.grid().len()])?.at_nodes()?;
    let allowed = MISMATCH * range(domain.spans().flatten().map(|index| initial[index]));
    Ok(domain.nodes().iter().zip(state).any(|(node, state)| {
        let Some(condition) = field.conditions.on(domain.region().shapes()[node.shape].name()) else { return false };
        let ((a, b), h) = (condition.at(node), domain.spacing());
        (a * state.value + b * state.slope - (field.boundary)(node, 0.0)).abs() > allowed * (a.abs() + b.abs() / h)
    }))
}

impl Health {
    pub fn new<const D: usize>(equations: &Equations<D>, method: Method, initial: &[Vec<f64>]) -> Result<Self, Error> {
        let mut notices = Vec::new();
        let of_solvers = equations.solvers.iter().flat_map(|(solver, _)| solver.warnings());
        for warning in equations.domain.warnings().iter().chain(of_solvers).cloned().map(Warning::Core) {
            if !notices.contains(&warning) {
                notices.push(warning);
            }
        }
        let mut mismatched = Vec::new();
        for (index, field) in equations.fields.iter().enumerate() {
            let ratio = field.diffusion * equations.tau / equations.domain.spacing().powi(2);
            let grows = if method.form() == Form::Matched {
                method.k() < 3
            } else {
                method.k() > 0 && ratio < FORCED_STABLE_FROM
            };
            if grows && ratio > 0.0 {
                notices.push(Warning::Unstable { field: field.name.clone(), ratio });
            }
            mismatched.push(ratio > 0.0 && breaks_condition(equations, index, &initial[index])?);
        }
        let sizes = initial.iter().map(|values| values.iter().fold(0.0, |most, value| value.abs().max(most))).collect();
        Ok(Self { notices, sizes, streaks: vec![(0, 0.0); mismatched.len()], mismatched })
    }

    /// Takes note of a field's four latest states at `samples`, and says whether it has blown up.
    ///
    /// Growth of one sign, however fast, has a third difference smaller than the value. An instability swings.
    pub fn runs_away(&mut self, field: usize, states: [&[f64]; 4], samples: &[usize]) -> bool {
        let size = samples.iter().map(|&index| states[0][index].abs()).fold(0.0, f64::max);
        let swing = samples.iter().map(|&index| third_difference(states, index)).fold(0.0, f64::max);
        self.sizes[field] = self.sizes[field].max(size);
        let (steps, from) = &mut self.streaks[field];
        *steps = if swing > size { *steps + 1 } else { 0 };
        if *steps <= 4 {
            *from = size;
        }
        self.is_running_away(field) && size > RUNAWAY.1 * self.streaks[field].1
    }

    pub fn is_running_away(&self, field: usize) -> bool {
        self.streaks[field].0 >= RUNAWAY.0
    }

    pub fn warnings<const D: usize>(&self, equations: &Equations<D>, clock: &Clock, history: &History) -> Vec<Warning> {
        let (mut warnings, step, time) = (self.notices.clone(), clock.steps, clock.time(0.0));
        for (index, field) in equations.fields.iter().enumerate().filter(|_| step > 0) {
            let trusted_from = (TRUSTED_DEPTH * equations.domain.spacing()).powi(2) / field.diffusion;
            if self.mismatched[index] && (step < TRUSTED_STEP || time < trusted_from) {
                warnings.push(Warning::TooEarly { field: field.name.clone(), step, time, trusted_from });
                continue;
            }
            let (states, points) =
                (history.states.each_ref().map(|state| &state[index][..]), || equations.domain.spans().flatten());
            let swing = points().map(|point| third_difference(states, point)).fold(0.0, f64::max);
            let roughness = swing / range(points().flat_map(|point| states.map(|state| state[point])));
            // A field that has died away to round-off is rough without being wrong.
            if roughness > ABRUPT && swing > 1e-6 * self.sizes[index] {
                warnings.push(Warning::LongStep { field: field.name.clone(), time, roughness });
            }
        }
        warnings
    }
}

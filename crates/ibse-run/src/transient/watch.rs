//! Looking at a run between its steps.
//!
//! When to look depends only on the count of steps, so that a resumed run warns as an unbroken one does.

use crate::case::{Case, uses_fields};
use crate::diagnostics::Indicator;
use crate::error::{Error, Result};
use crate::folder::RunState;
use crate::sampling::extremes;
use crate::warnings::Warnings;
use ibse::core::Solution;
use ibse::time::{Stepper, Warning};

/// A rough initial state has this many steps to settle before the run is judged between frames.
const SETTLED: usize = 32;

pub fn solutions<const D: usize>(case: &Case<D>, stepper: &Stepper<D>) -> Result<Vec<Solution<D>>> {
    let solution = |field| stepper.solution(field).map_err(|error| Error::of_stepper(error, case.problem));
    (0..case.problem.fields.len()).map(solution).collect()
}

/// Notes what holds for the whole run from here.
pub fn depart<const D: usize>(case: &Case<D>, stepper: &Stepper<D>, state: &mut RunState) -> Result<()> {
    for warning in stepper.warnings() {
        if !matches!(warning, Warning::TooEarly { .. } | Warning::LongStep { .. }) {
            state.lasting.of_stepper(&warning, case.problem);
        }
    }
    if state.steps == 0 { note_peaks(case, stepper, state) } else { Ok(()) }
}

/// Looks at steps 1, 2, 4, 8, …, which costs nothing beside the run.
pub fn step<const D: usize>(case: &Case<D>, stepper: &Stepper<D>, state: &mut RunState) -> Result<()> {
    if !state.steps.is_power_of_two() {
        return Ok(());
    }
    note_peaks(case, stepper, state)?;
    // Diffusion forgets an error, but a reaction need not: a front that was too thin has moved at the wrong speed.
    if state.steps >= SETTLED && case.problem.fields.iter().any(|field| uses_fields(&field.source)) {
        judge(case, stepper, &solutions(case, stepper)?, &state.peaks, &mut state.lasting)?;
    }
    Ok(())
}

/// The warnings about a state that is being written.
pub fn frame<const D: usize>(
    case: &Case<D>,
    stepper: &Stepper<D>,
    solutions: &[Solution<D>],
    state: &RunState,
) -> Result<Warnings> {
    let mut warnings = Warnings::default();
    stepper.warnings().iter().for_each(|warning| warnings.of_stepper(warning, case.problem));
    if state.steps > 0 {
        judge(case, stepper, solutions, &state.peaks, &mut warnings)?;
    }
    Ok(warnings)
}

fn judge<const D: usize>(
    case: &Case<D>,
    stepper: &Stepper<D>,
    solutions: &[Solution<D>],
    peaks: &[f64],
    warnings: &mut Warnings,
) -> Result<()> {
    let known = stepper.warnings();
    for ((field, solution), &peak) in case.problem.fields.iter().zip(solutions).zip(peaks) {
        // The layer that a mismatched initial state makes has a warning of its own.
        if !known.iter().any(|warning| matches!(warning, Warning::TooEarly { field: name, .. } if *name == field.name))
        {
            Indicator::of_state(case, field, solution, stepper.time(), peak)?.warn(
                case,
                field,
                stepper.time(),
                warnings,
            );
        }
    }
    Ok(())
}

fn note_peaks<const D: usize>(case: &Case<D>, stepper: &Stepper<D>, state: &mut RunState) -> Result<()> {
    for (field, peak) in state.peaks.iter_mut().enumerate() {
        let values = stepper.values(field).map_err(Error::other)?;
        let [low, high] = extremes(case.domain.spans().flat_map(|span| &values[span]));
        *peak = peak.max(high - low).min(f64::MAX);
    }
    Ok(())
}

//! Looking at a run between its steps.
//!
//! When to look depends only on the count of steps, so that a resumed run warns as an unbroken one does.

use crate::case::{Case, uses_fields};
use crate::doubts::{Indicator, Warnings};
use crate::failure::{Failure, Result};
use crate::folder::Moment;
use crate::sampling::extremes;
use ibse::core::Solution;
use ibse::time::{Stepper, Warning};

/// A rough initial state has this many steps to settle before the run is judged between frames.
const SETTLED: usize = 32;

pub fn solutions<const D: usize>(case: &Case<D>, stepper: &Stepper<D>) -> Result<Vec<Solution<D>>> {
    let solution = |field| stepper.solution(field).map_err(|error| Failure::of_stepper(error, case.problem));
    (0..case.problem.fields.len()).map(solution).collect()
}

/// Notes what holds for the whole run from here.
pub fn depart<const D: usize>(case: &Case<D>, stepper: &Stepper<D>, moment: &mut Moment) -> Result<()> {
    for warning in stepper.warnings() {
        if !matches!(warning, Warning::TooEarly { .. } | Warning::LongStep { .. }) {
            moment.lasting.of_stepper(&warning, case.problem);
        }
    }
    if moment.steps == 0 { note_peaks(case, stepper, moment) } else { Ok(()) }
}

/// Looks at steps 1, 2, 4, 8, …, which costs nothing beside the run.
pub fn step<const D: usize>(case: &Case<D>, stepper: &Stepper<D>, moment: &mut Moment) -> Result<()> {
    if !moment.steps.is_power_of_two() {
        return Ok(());
    }
    note_peaks(case, stepper, moment)?;
    // Diffusion forgets an error, but a reaction need not: a front that was too thin has moved at the wrong speed.
    if moment.steps >= SETTLED && case.problem.fields.iter().any(|field| uses_fields(&field.source)) {
        judge(case, stepper, &solutions(case, stepper)?, &moment.peaks, &mut moment.lasting)?;
    }
    Ok(())
}

/// The warnings about a state that is being written.
pub fn frame<const D: usize>(
    case: &Case<D>,
    stepper: &Stepper<D>,
    solutions: &[Solution<D>],
    moment: &Moment,
) -> Result<Warnings> {
    let mut warnings = Warnings::default();
    stepper.warnings().iter().for_each(|warning| warnings.of_stepper(warning, case.problem));
    if moment.steps > 0 {
        judge(case, stepper, solutions, &moment.peaks, &mut warnings)?;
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
    let doubts = stepper.warnings();
    for ((field, solution), &peak) in case.problem.fields.iter().zip(solutions).zip(peaks) {
        // The layer that a mismatched initial state makes has a warning of its own.
        if !doubts.iter().any(|doubt| matches!(doubt, Warning::TooEarly { field: name, .. } if *name == field.name)) {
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

fn note_peaks<const D: usize>(case: &Case<D>, stepper: &Stepper<D>, moment: &mut Moment) -> Result<()> {
    for (field, peak) in moment.peaks.iter_mut().enumerate() {
        let values = stepper.values(field).map_err(Failure::other)?;
        let [low, high] = extremes(case.domain.spans().flat_map(|span| &values[span]));
        *peak = peak.max(high - low).min(f64::MAX);
    }
    Ok(())
}

//! One solve of a problem, from its geometry to its output folder.

use crate::case::Case;
use crate::error::{Error, Result};
use crate::folder::{self, Folder};
use crate::geometry::{self, with_region};
use crate::options::Options;
use crate::report::Report;
use crate::results::Results;
use crate::scheme::Scheme;
use crate::warnings::Warnings;
use crate::{diagnostics, measure, steady, transient};
use ibse::core::Solution;
use ibse_problem::Problem;
use std::path::Path;

/// Solves a problem, measures and checks the solution, and writes the [output folder](Options::out) if there is one.
///
/// # Errors
/// If the problem or an option is at fault, the work fails, or it is cancelled.
pub fn solve(problem: &Problem, options: &Options) -> Result<Results> {
    options.validate(problem)?;
    if options.resume && problem.time.is_none() {
        return Err(Error::input("`--resume` goes on with a run in time, but the problem has no [time]: leave it out"));
    }
    if options.resume && options.out.is_none() {
        return Err(Error::input("`--resume` goes on from the checkpoint in `--out`: give that folder"));
    }
    let mut warnings = options.warnings(problem);
    with_region!(&geometry::build(problem)?, region => {
        let case = Case::new(problem, region, Scheme::of(problem, options)?, options.n)?;
        let (report, solutions) = on_grid(&case, options, options.out.as_deref(), &mut warnings)?;
        Ok(Results::new(report, solutions))
    })
}

/// Solves and measures. Every check that needs no solve comes before the first change to the folder.
pub fn on_grid<const D: usize>(
    case: &Case<D>,
    options: &Options,
    out: Option<&Path>,
    warnings: &mut Warnings,
) -> Result<(Report, Vec<Solution<D>>)> {
    let prepare = |warnings: &mut Warnings| {
        case.check_data()?;
        diagnostics::of_problem(case, warnings);
        options.cache.as_ref().map_or(Ok(()), |cache| folder::make_writable(cache, "--cache"))?;
        out.map(|out| Folder::open(case, out, options.resume)).transpose()
    };
    let (outcome, folder) = if let Some(time) = &case.problem.time {
        let plan = transient::Plan::new(case, time, options, out.is_some())?;
        let folder = prepare(warnings)?;
        (plan.run(folder.as_ref(), warnings)?, folder)
    } else {
        let groups = steady::plan(case, options)?;
        let folder = prepare(warnings)?;
        folder.iter().try_for_each(Folder::clear)?;
        (steady::run(case, &groups, options, warnings)?, folder)
    };
    let report = Report { out: out.map(Path::to_owned), ..measure::report(case, &outcome, warnings)? };
    if let Some(folder) = folder {
        folder.write_results(case, &outcome.solutions, &report)?;
    }
    Ok((report, outcome.solutions))
}

//! `ibse solve`.

use crate::arguments::Solve;
use crate::case::Case;
use crate::doubts::{self, Warnings};
use crate::failure::{Failure, Result};
use crate::folder::{self, Folder};
use crate::geometry::{self, with_region};
use crate::outcome::Options;
use crate::report::Report;
use crate::{console, measure, steady, transient};
use ibse::core::Solution;
use std::path::Path;

/// Where the results go, and whether the run goes on from the checkpoint there.
#[derive(Clone, Copy)]
pub struct Out<'a> {
    pub path: &'a Path,
    pub resume: bool,
}

pub fn run(arguments: &Solve) -> Result<()> {
    let common = &arguments.common;
    let problem = common.problem()?;
    if arguments.resume && problem.time.is_none() {
        return Err(Failure::input(
            "`--resume` goes on with a run in time, but the problem has no [time]: leave it out",
        ));
    }
    let options = Options { setup: common.setup(), cache: arguments.cache.as_deref(), quiet: common.quiet };
    let out = arguments.out.as_deref().map(|path| Out { path, resume: arguments.resume });
    let mut warnings = Warnings::default();
    let report = with_region!(&geometry::build(&problem)?, region => {
        Case::new(&problem, region, arguments.n).and_then(|case| Ok(solve(&case, options, out, &mut warnings)?.0))
    });
    // A warning often explains a failure.
    warnings.print();
    let report = report?;
    match (common.json, common.quiet) {
        (true, _) => console::print(&console::json(&report)?),
        (false, false) => console::print(&report.summary(arguments.out.as_deref())),
        (false, true) => Ok(()),
    }
}

/// Solves and measures. Every check that needs no solve comes before the first change to the folder.
pub fn solve<const D: usize>(
    case: &Case<D>,
    options: Options,
    out: Option<Out>,
    warnings: &mut Warnings,
) -> Result<(Report, Vec<Solution<D>>)> {
    let prepare = |warnings: &mut Warnings| {
        case.check_data()?;
        doubts::of_problem(case, warnings);
        options.cache.map_or(Ok(()), |cache| folder::make_writable(cache, "--cache"))?;
        out.map(|out| Folder::open(case, out)).transpose()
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
    let report = measure::report(case, &outcome, warnings)?;
    if let Some(folder) = folder {
        folder.write_results(case, &outcome.solutions, &report)?;
    }
    Ok((report, outcome.solutions))
}

//! `ibse check`: everything that can be known of a problem without solving it.

use crate::arguments::Check;
use crate::case::Case;
use crate::console::{self, duration, number, printable};
use crate::doubts::{self, Warnings};
use crate::failure::Result;
use crate::geometry::{self, with_region};
use crate::outcome::Options;
use crate::report::{Layout, Seconds, line, setup_name};
use crate::{steady, transient};
use ibse::core::{Estimate, Resolution};
use ibse::geom::Region;
use ibse_problem::Problem;
use serde::Serialize;

#[derive(Serialize)]
struct Forecast {
    n: usize,
    least_n: usize,
    good_n: usize,
    #[serde(flatten)]
    layout: Layout,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<usize>,
    setups: Vec<Planned>,
    memory_bytes: u64,
    seconds: Seconds,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Planned {
    kind: &'static str,
    unknowns: usize,
}

pub fn run(arguments: &Check) -> Result<()> {
    let (common, mut warnings) = (&arguments.common, Warnings::default());
    let problem = common.problem()?;
    let forecast =
        with_region!(&geometry::build(&problem)?, region => foresee(&problem, region, arguments, &mut warnings));
    warnings.print();
    let forecast = forecast?;
    match (common.json, common.quiet) {
        (true, _) => console::print(&console::json(&forecast)?),
        (false, false) => console::print(&forecast.summary()),
        (false, true) => Ok(()),
    }
}

fn foresee<const D: usize>(
    problem: &Problem,
    region: &Region<D>,
    arguments: &Check,
    warnings: &mut Warnings,
) -> Result<Forecast> {
    let Resolution { least_n, good_n, .. } = Resolution::of(region);
    let unset = arguments.n.is_none() && problem.grid.n.is_none();
    if unset {
        let message = format!("the file has no `grid.n`, which `solve` needs unless given `--n`; this is n = {good_n}");
        warnings.add("no n", message, Some(&problem.grid.place));
    }
    let case = Case::new(problem, region, if unset { Some(good_n) } else { arguments.n })?;
    let options = Options { setup: arguments.common.setup(), cache: None, quiet: true };
    let (estimates, memory_bytes, solve, steps): (Vec<Estimate>, _, _, _) = match &problem.time {
        Some(time) => {
            let plan = transient::Plan::new(&case, time, options, false)?;
            (plan.estimates.clone(), plan.bytes(), plan.stepping_seconds(), Some(plan.steps()))
        }
        None => {
            let groups = steady::plan(&case, options)?;
            // One set-up is held at a time, and every solution.
            let solutions = 8 * (problem.fields.len() * case.domain.grid().len()) as u64;
            let bytes = groups.iter().map(|group| group.estimate.bytes).max().unwrap_or(0) + solutions;
            let solve = groups.iter().map(|group| group.fields.len() as f64 * group.estimate.solve_seconds).sum();
            (groups.iter().map(|group| group.estimate).collect(), bytes, solve, None)
        }
    };
    case.check_data()?;
    doubts::of_problem(&case, warnings);
    let planned = |estimate: &Estimate| Planned { kind: setup_name(estimate.setup), unknowns: estimate.unknowns };
    Ok(Forecast {
        n: case.n,
        least_n,
        good_n,
        layout: Layout::of(&case),
        steps,
        setups: estimates.iter().map(planned).collect(),
        memory_bytes,
        seconds: Seconds { setup: estimates.iter().fold(0.0, |sum, estimate| sum + estimate.setup_seconds), solve },
        warnings: warnings.messages(),
    })
}

impl Forecast {
    fn summary(&self) -> String {
        let Self { n, least_n, good_n, .. } = self;
        let needs = format!("{n}; the geometry needs n ≥ {least_n}, and n ≥ {good_n} for full accuracy");
        let mut lines = vec![line("n", needs)];
        lines.extend(self.layout.summary());
        lines.extend(self.steps.map(|steps| line("steps", steps.to_string())));
        lines.extend(
            self.setups.iter().map(|setup| line("set-up", format!("{}, {} unknowns", setup.kind, setup.unknowns))),
        );
        let (unit, bytes) = if self.memory_bytes < 1_000_000_000 { ("MB", 1e6) } else { ("GB", 1e9) };
        lines.push(line("memory", format!("about {} {unit}", number(self.memory_bytes as f64 / bytes, 2))));
        let [setup, solve] = [self.seconds.setup, self.seconds.solve].map(duration);
        lines.push(line("time", format!("about {setup} to set up and {solve} to solve")));
        printable(&lines.join("\n"))
    }
}

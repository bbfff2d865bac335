//! The numerical results of Stein, Guy and Thomases, "Immersed Boundary Smooth Extension", in their form and in ours.
//!
//! A [`Study`] lists its [`Case`]s, a [`Store`] keeps those that have finished, and the study's tables and plots show
//! whatever the store holds. Numbers marked *printed* are the paper's.

mod case;
pub mod disk;
mod figures;
pub mod heat;
pub mod line;
pub mod nonlinear;
pub mod page;
pub mod smoothness;

pub use case::{Case, Measured, Outcome, Store, Variant};

use crate::Result;
use nonlinear::{BURGERS, FITZHUGH_NAGUMO};
use std::path::Path;

/// One figure or table of the paper.
pub struct Study {
    /// Its name on the command line.
    pub name: &'static str,
    /// The cap on n in quick mode.
    quick_n: usize,
    cases: fn() -> Vec<Case>,
    /// Draws its pictures in a folder, and returns its Markdown.
    report: fn(&Store, &Path) -> Result<String>,
}

/// Every study.
pub static STUDIES: [Study; 8] = [
    Study { name: "line", quick_n: 128, cases: line::cases, report: line::report },
    Study { name: "theta", quick_n: 256, cases: line::theta_cases, report: line::theta_report },
    Study { name: "disk", quick_n: 128, cases: disk::cases, report: disk::report },
    Study { name: "smoothness", quick_n: 256, cases: smoothness::cases, report: smoothness::report },
    Study { name: "hole", quick_n: 256, cases: heat::hole_cases, report: heat::hole_report },
    Study { name: "lobed", quick_n: 128, cases: heat::lobed_cases, report: heat::lobed_report },
    Study { name: "burgers", quick_n: 128, cases: || BURGERS.cases(), report: |store, to| BURGERS.report(store, to) },
    Study {
        name: "fitzhugh-nagumo",
        quick_n: 128,
        cases: || FITZHUGH_NAGUMO.cases(),
        report: |store, to| FITZHUGH_NAGUMO.report(store, to),
    },
];

/// Which cases to leave out. By default, none.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Limits {
    /// Run only small grids, for under a minute in all
    #[arg(long)]
    pub quick: bool,
    /// Leave out grids of more than N × N points (in one dimension, N² points)
    #[arg(long, value_name = "N")]
    pub max_n: Option<usize>,
    /// Leave out cases that are expected to take one core longer than this
    #[arg(long, value_name = "SECONDS")]
    pub max_seconds: Option<u32>,
}

impl Limits {
    fn admit(&self, study: &Study, case: &Case) -> bool {
        (!self.quick || case.side <= study.quick_n)
            && self.max_n.is_none_or(|n| case.side <= n)
            && self.max_seconds.is_none_or(|seconds| case.seconds <= f64::from(seconds))
    }
}

/// Runs the cases that the store lacks, cheapest first, and returns how many those were.
///
/// # Errors
/// If a case fails other than by a refusal, or cannot be kept.
pub fn run(studies: &[&Study], limits: Limits, store: &Store) -> Result<usize> {
    let admitted =
        studies.iter().flat_map(|study| (study.cases)().into_iter().filter(|case| limits.admit(study, case)));
    let mut cases: Vec<Case> = admitted.filter(|case| matches!(store.outcome(case), Outcome::Missing)).collect();
    cases.sort_by(|a, b| a.seconds.total_cmp(&b.seconds).then_with(|| a.name.cmp(&b.name)));
    cases.dedup_by(|a, b| a.name == b.name);
    for (number, case) in (1..).zip(&cases) {
        eprintln!("{number}/{} {} (about {:.0} s on one core)", cases.len(), case.name, case.seconds.ceil());
        store.run(case)?;
    }
    Ok(cases.len())
}

//! What a steady solve and a run in time have in common: their options and their result.

use crate::case::Case;
use crate::doubts::Warnings;
use crate::failure::Result;
use crate::report::{Seconds, SetupUsed};
use ibse::core::{Setup, Solution};
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub setup: Setup,
    pub cache: Option<&'a Path>,
    pub quiet: bool,
}

impl Options<'_> {
    /// Calls `attempt`, and again with the direct set-up if `auto` chose the iterative one and that stalled.
    pub fn with_fallback<T, const D: usize>(
        self,
        case: &Case<D>,
        chosen_iterative: bool,
        warnings: &mut Warnings,
        mut attempt: impl FnMut(Setup, &mut Warnings) -> Result<T>,
    ) -> Result<T> {
        match attempt(self.setup, warnings) {
            Err(failure) if failure.stalled && chosen_iterative && self.setup == Setup::Auto => {
                let message = format!("the iterative set-up failed at n = {}, so the direct one was used", case.n);
                warnings.add("fallback", message, None);
                attempt(Setup::Direct, warnings)
            }
            result => result,
        }
    }
}

/// The final state, before it is measured.
pub struct Outcome<const D: usize> {
    pub solutions: Vec<Solution<D>>,
    /// For each field, the widest range that it was seen to have earlier in the run.
    pub peaks: Vec<f64>,
    /// The user's count of steps, in a run in time.
    pub steps: Option<usize>,
    pub setups: Vec<SetupUsed>,
    pub seconds: Seconds,
}

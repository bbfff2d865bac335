//! What a run in time has learnt so far. The journal keeps it beside each checkpoint, so that a resumed run knows it too.

use crate::warnings::Warnings;
use serde::{Deserialize, Serialize};

/// How far a run has come, and what it has learnt on the way.
pub struct RunState {
    /// The user's count of steps.
    pub steps: usize,
    /// The widest range that each field has been seen to have.
    pub peaks: Vec<f64>,
    /// The warnings that hold for the rest of the run.
    pub lasting: Warnings,
    pub ledger: Ledger,
}

impl RunState {
    /// That of a run of which nothing is known but its count.
    pub fn new(steps: usize, fields: usize) -> Self {
        Self { steps, peaks: vec![0.0; fields], lasting: Warnings::default(), ledger: Ledger::default() }
    }
}

/// The account of the error in time. With equal steps it has only the extremes.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Ledger {
    /// The least and the greatest value that each field has been seen to have.
    pub extremes: Vec<[f64; 2]>,
    /// The tolerance of the run, and that of each step.
    pub tolerance: f64,
    pub local: f64,
    /// How many times the run has been made before, and the worst share and the steps of the latest.
    pub pass: usize,
    pub before: f64,
    pub steps_before: usize,
    /// The worst error of the frames so far.
    pub worst: Miss,
    pub pace: Pace,
}

/// How fast a run with chosen steps is getting on, and what has been done about it.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Pace {
    /// Where the run was when this was last measured.
    pub steps: usize,
    pub time: f64,
    /// The mean step until then, if the tolerance was loosened for it; otherwise 0.
    pub before: f64,
    /// How many times the tolerance has been loosened, and whether that has been found not to help.
    pub loosened: usize,
    pub stiff: bool,
}

/// A field's estimated error at one time, in its own units and as a share of its range.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Miss {
    pub field: usize,
    pub time: f64,
    pub error: f64,
    pub share: f64,
}

//! What a solve says about itself.

use crate::warning::Warning;

/// What one solve took and how well it did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The largest miss of a boundary condition at a node, as a share of the solution's size. Under the local extension,
    /// the residual that an iteration left.
    pub residual: f64,
    /// The FFTs, forward and inverse.
    pub transforms: u64,
    /// The iterations; 0 after a direct set-up.
    pub iterations: usize,
    pub(super) imbalance: f64,
    pub(super) loose: bool,
}

impl Report {
    /// The doubts that the data of this solve raised.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let imbalance = (self.imbalance > 0.0).then_some(Warning::Imbalance { imbalance: self.imbalance });
        imbalance.into_iter().chain(self.loose.then_some(Warning::LooseLevel))
    }
}

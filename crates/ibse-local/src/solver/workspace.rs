//! The working memory of a solve.

use super::Solver;
use super::gmres::Gmres;
use ibse_spectral::Scratch;
use std::fmt;

pub(super) struct Buffers {
    pub(super) scratch: Scratch,
    /// Zero between uses.
    pub(super) force: Vec<f64>,
    pub(super) forces: Vec<f64>,
    pub(super) correction: Vec<f64>,
    pub(super) strengths: Vec<f64>,
    pub(super) results: Vec<f64>,
}

impl Buffers {
    pub fn new(solver: &Solver) -> Self {
        let (system, strip) = (&solver.system, solver.strip.as_ref());
        Self {
            scratch: system.fft.scratch(),
            force: vec![0.0; system.extension.layout.lattice.len()],
            forces: vec![0.0; strip.map_or(system.mean(), |strip| strip.support.len())],
            correction: vec![0.0; strip.map_or(0, |strip| strip.len)],
            strengths: vec![0.0; system.extension.parts()[2].len()],
            results: vec![0.0; system.results()],
        }
    }
}

/// The working memory of [`Solver::solve`]. Its contents never affect a result.
pub struct Workspace {
    pub(super) buffers: Buffers,
    pub(super) source: Vec<f64>,
    pub(super) residual: Vec<f64>,
    pub(super) change: Vec<f64>,
    pub(super) gmres: Option<Gmres>,
    signature: [usize; 8],
}

impl fmt::Debug for Workspace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Workspace").finish_non_exhaustive()
    }
}

impl Solver {
    /// Allocates working memory for solves on the current rayon pool.
    pub fn workspace(&self) -> Workspace {
        Workspace {
            buffers: Buffers::new(self),
            source: vec![0.0; self.extension().layout.lattice.len()],
            residual: vec![0.0; self.unknowns()],
            change: vec![0.0; self.unknowns()],
            gmres: self.strip.as_ref().map(|_| Gmres::new(self.unknowns())),
            signature: self.signature(),
        }
    }

    fn signature(&self) -> [usize; 8] {
        let ([lines, count], system) = (self.extension().layout.lattice.shape, &self.system);
        let [support, strip] = self.strip.as_ref().map_or([usize::MAX; 2], |strip| [strip.support.len(), strip.len]);
        [
            lines,
            count,
            system.size(),
            system.mean(),
            system.results(),
            system.extension.parts()[2].len(),
            support,
            strip,
        ]
    }

    /// Whether `workspace` was made by a solver of this size.
    pub fn fits(&self, workspace: &Workspace) -> bool {
        workspace.signature == self.signature()
    }
}

//! The cost of a set-up, predicted from its sizes.
//!
//! The rates are fixed, not measured on the spot, so that `auto` makes the same choice in every run. They are those of
//! one core of the machine on the performance page.

use super::builder::Checked;
use crate::iterative;
use crate::method::Setup;
use crate::stencil::WIDTH;
use ibse_spectral::Real;

/// Seconds for a point and a halving of an FFT.
const FFT: f64 = 2.2e-10;
/// Seconds for one line of a stencil.
const STENCIL_LINE: f64 = 6e-9;
/// Seconds for an operation in a factorisation.
const FLOP: f64 = 2.5e-11;
/// Seconds to read an entry of a factor.
const ENTRY: f64 = 5e-10;
/// Seconds for a pair of nodes in the Gram matrix.
const PAIR: f64 = 1.5e-6;
/// How much slower extended precision is.
const EXTENDED: f64 = 60.0;
/// Iterations of a typical iterative solve.
const ITERATIONS: f64 = 20.0;

/// What a set-up will cost. Times are good to a factor of about two on a current processor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The kind of set-up that will be used; never [`Setup::Auto`].
    pub setup: Setup,
    /// The rows of the dense system.
    pub unknowns: usize,
    /// The peak memory of the set-up and a solve.
    pub bytes: u64,
    /// The time of the set-up, on the current rayon pool.
    pub setup_seconds: f64,
    /// The time of each solve.
    pub solve_seconds: f64,
}

pub struct Sizes {
    points: f64,
    nodes: f64,
    unknowns: usize,
    /// The columns of the iterative set-up's coarse space.
    coarse: f64,
    stencil_lines: f64,
    word: usize,
}

impl Sizes {
    pub fn new<const D: usize, T: Real>(problem: &Checked<'_, D, T>) -> Self {
        let (nodes, extra) = (problem.domain.nodes().len(), 1 + problem.floating.len());
        Self {
            points: problem.domain.grid().len() as f64,
            nodes: nodes as f64,
            unknowns: nodes * problem.method.per_node() + extra,
            coarse: (iterative::coarse_len(&iterative::curves(problem.domain)) + extra) as f64,
            stencil_lines: WIDTH.pow(D as u32 - 1) as f64,
            word: size_of::<T>(),
        }
    }

    /// Seconds on one core for this many FFTs and passes over the stencils.
    fn work(&self, ffts: f64, passes: f64) -> f64 {
        ffts * FFT * self.points * self.points.log2() + passes * STENCIL_LINE * self.nodes * self.stencil_lines
    }

    /// Seconds on one core to build, to factor, and to solve.
    fn seconds(&self, setup: Setup) -> [f64; 3] {
        let size = self.unknowns as f64;
        let (application, substitution) = (self.work(4.0, 2.0), ENTRY * size * size);
        let solve = self.work(6.0, 3.0) + substitution;
        if setup == Setup::Direct {
            return [size * application, FLOP * size.powi(3) * 2.0 / 3.0, solve];
        }
        let columns = (self.coarse + 48.0) * (application + 2.0 * FLOP * size * size);
        let gram = PAIR * self.nodes * self.nodes / 2.0 + FLOP * size.powi(3) / 3.0;
        [columns + gram, 0.0, solve + ITERATIONS * (1.2 * application + substitution)]
    }

    /// The share of a set-up's time that its progress reports cover.
    pub fn share_before_factoring(&self, setup: Setup) -> f64 {
        let [build, factor, _] = self.seconds(setup);
        build / (build + factor)
    }

    pub fn estimate(&self, setup: Setup) -> Estimate {
        let (size, threads) = (self.unknowns as f64, rayon::current_num_threads() as f64);
        let vectors = if setup == Setup::Direct { 0.0 } else { 4.0 * self.coarse + 600.0 };
        let words = size * (size + vectors) + (9.0 + 3.0 * threads) * self.points + 1000.0 * self.nodes;
        let rate = if self.word > 8 { EXTENDED } else { 1.0 } / threads;
        let [build, factor, solve] = self.seconds(setup).map(|seconds| seconds * rate);
        let bytes = (words * self.word as f64) as u64;
        Estimate { setup, unknowns: self.unknowns, bytes, setup_seconds: build + factor, solve_seconds: solve }
    }
}

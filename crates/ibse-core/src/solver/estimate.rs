//! The cost of a set-up, predicted from its sizes.
//!
//! The rates are fixed, not measured on the spot, so that `auto` makes the same choice in every run. They are those of
//! one core of the machine on the performance page.

use super::problem::Checked;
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

/// Seconds to fit the local extension, for each irregular point and each pair of coefficients.
const FIT: f64 = 7e-9;
/// Beyond this many unknowns it iterates unless told otherwise, so that its memory grows only as the grid does.
const MOST_DIRECT: usize = 3000;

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

/// The cost of one kind of set-up.
pub fn of<const D: usize, T: Real>(problem: &Checked<'_, D, T>, setup: Setup) -> Estimate {
    LocalSizes::new(problem).map_or_else(
        || Sizes::new(problem).estimate(setup),
        |sizes| sizes.estimate(setup, rayon::current_num_threads()),
    )
}

/// The share of a set-up's time that its progress reports cover.
pub fn share_before_factoring<const D: usize, T: Real>(problem: &Checked<'_, D, T>, setup: Setup) -> f64 {
    let [build, factor, _] =
        LocalSizes::new(problem).map_or_else(|| Sizes::new(problem).seconds(setup), |sizes| sizes.seconds(setup));
    build / (build + factor)
}

/// Whether the iterative set-up should finish this many solves first.
pub fn prefers_iteration<const D: usize, T: Real>(problem: &Checked<'_, D, T>, solves: usize) -> bool {
    let total = |estimate: Estimate| estimate.setup_seconds + solves as f64 * estimate.solve_seconds;
    if let Some(sizes) = LocalSizes::new(problem) {
        let [direct, iterative] = [Setup::Direct, Setup::Iterative].map(|setup| total(sizes.estimate(setup, 1)));
        return D > 1 && (iterative < direct || sizes.unknowns > MOST_DIRECT);
    }
    let [direct, iterative] = [Setup::Direct, Setup::Iterative].map(|setup| of(problem, setup));
    // The iteration can stall on features that the grid barely resolves, which is not worth risking on a small one.
    let risky = !problem.domain.warnings().is_empty() && direct.unknowns < 4000;
    problem.can_iterate() && !risky && total(iterative) < total(direct)
}

/// The sizes of a set-up of the local extension.
struct LocalSizes {
    points: f64,
    /// The points whose stencil crosses the boundary.
    irregular: f64,
    /// The singular terms of small holes.
    terms: f64,
    unknowns: usize,
    /// The coefficients of a patch's polynomial.
    basis: f64,
    /// The iterations of a solve.
    iterations: f64,
}

impl LocalSizes {
    fn new<const D: usize, T: Real>(problem: &Checked<'_, D, T>) -> Option<Self> {
        let layout = &problem.domain.patches()?.layout;
        let (irregular, terms, order) = (layout.irregular_points(), layout.singular_terms(), layout.order());
        Some(Self {
            points: problem.domain.grid().len() as f64,
            irregular: irregular as f64,
            terms: terms as f64,
            unknowns: irregular + terms + 1 + problem.floating.len(),
            basis: ((order + 2) * (order + 3) / 2) as f64,
            iterations: if problem.in_time { 4.0 } else { 16.0 } * if terms > 0 { 2.0 } else { 1.0 },
        })
    }

    /// Seconds on one core to build, to factor, and to solve.
    fn seconds(&self, setup: Setup) -> [f64; 3] {
        let (size, rows) = (self.unknowns as f64, (self.irregular + 2.0 * self.terms) * self.basis);
        let application = 2.0 * FFT * self.points * self.points.log2() + 3.0 * ENTRY * rows;
        let fits = FIT * rows * self.basis;
        if setup == Setup::Direct {
            let columns = 12.0 * FLOP * size * rows + self.terms * application;
            return [fits + columns, FLOP * size.powi(3) * 2.0 / 3.0, 2.5 * application + ENTRY * size * size];
        }
        [1.3 * fits, 0.0, (2.5 + 1.3 * self.iterations) * application]
    }

    fn estimate(&self, setup: Setup, threads: usize) -> Estimate {
        let size = self.unknowns as f64;
        let own = if setup == Setup::Direct { size * size + 6.0 * self.points } else { 300.0 * size };
        let words =
            own + 9.0 * self.points + (0.3 * self.basis + 12.0) * self.basis * self.irregular + 4000.0 * self.terms;
        let [build, factor, solve] = self.seconds(setup).map(|seconds| seconds / threads as f64);
        let bytes = (8.0 * words) as u64;
        Estimate { setup, unknowns: self.unknowns, bytes, setup_seconds: build + factor, solve_seconds: solve }
    }
}

/// The sizes of a set-up of the global extension.
struct Sizes {
    points: f64,
    nodes: f64,
    unknowns: usize,
    /// The columns of the iterative set-up's coarse space.
    coarse: f64,
    stencil_lines: f64,
    word: usize,
}

impl Sizes {
    fn new<const D: usize, T: Real>(problem: &Checked<'_, D, T>) -> Self {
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

    fn estimate(&self, setup: Setup) -> Estimate {
        let (size, threads) = (self.unknowns as f64, rayon::current_num_threads() as f64);
        let vectors = if setup == Setup::Direct { 0.0 } else { 4.0 * self.coarse + 600.0 };
        let words = size * (size + vectors) + (9.0 + 3.0 * threads) * self.points + 1000.0 * self.nodes;
        let rate = if self.word > 8 { EXTENDED } else { 1.0 } / threads;
        let [build, factor, solve] = self.seconds(setup).map(|seconds| seconds * rate);
        let bytes = (words * self.word as f64) as u64;
        Estimate { setup, unknowns: self.unknowns, bytes, setup_seconds: build + factor, solve_seconds: solve }
    }
}

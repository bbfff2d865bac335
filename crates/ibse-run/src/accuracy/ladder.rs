//! What is asked for, and the grids that are tried for it.

use crate::error::Result;
use crate::options::Options;
use crate::scheme::Scheme;
use ibse::core::Resolution;
use ibse::geom::Region;
use ibse::spectral::fast_size;
use ibse_problem::Problem;

/// The default tolerances: steady, and in time.
const DEFAULT: [f64; 2] = [1e-6, 1e-4];
/// The share of the tolerance that the time steps get when the grid is being chosen too.
const FOR_TIME: f64 = 0.5;
/// Below this tolerance the local extension takes order 10.
const TIGHT: f64 = 2e-9;
/// The first n in each dimension, unless the geometry needs more.
const FIRST_N: [usize; 3] = [48, 32, 24];
/// The next grid aims at this share of the tolerance, since errors scatter from grid to grid.
const AIM: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The tolerance in force, if any, as a share of each field's range.
    pub tolerance: Option<f64>,
    /// Whether the grid is ours to choose.
    pub refines: bool,
    open_steps: bool,
    pub scheme: Scheme,
    /// The user's n, or else the first to try.
    pub n: usize,
}

impl Goal {
    pub fn of<const D: usize>(problem: &Problem, region: &Region<D>, options: &Options) -> Result<Self> {
        let (asked, has_n) = (options.tolerance_for(problem), options.n.is_some() || problem.grid.n.is_some());
        let refines = asked.is_some() || !has_n;
        let open_steps = problem.time.as_ref().is_some_and(|time| !time.has_step());
        let tolerance = asked.or((refines || open_steps).then(|| DEFAULT[usize::from(problem.time.is_some())]));
        let scheme = match Scheme::of(problem, options)? {
            Scheme::Local(None) if asked.is_some_and(|asked| asked < TIGHT) => Scheme::Local(Some(10)),
            scheme => scheme,
        };
        let n = match has_n.then(|| problem.grid.points(options.n)).transpose()? {
            Some(n) if !refines => n,
            given => {
                let Resolution { least_n, good_n, .. } = scheme.resolution(region)?;
                given.filter(|&n| n >= least_n).unwrap_or(good_n.max(FIRST_N[D - 1]))
            }
        };
        Ok(Self { tolerance, refines, open_steps, scheme, n })
    }

    /// The options of one solve, whose tolerance is that of its time steps.
    pub fn options(&self, options: &Options) -> Options {
        let share = self
            .tolerance
            .filter(|_| self.refines)
            .map(|tolerance| if self.open_steps { FOR_TIME * tolerance } else { tolerance });
        share.into_iter().fold(options.clone(), Options::tolerance)
    }
}

/// The ratio of a grid to the one that checks it.
fn ratio(dimension: usize) -> f64 {
    if dimension < 3 { 1.5 } else { 1.3 }
}

/// The grid that checks this one.
pub fn finer(n: usize, dimension: usize) -> usize {
    fast_size((n as f64 * ratio(dimension)) as usize)
}

/// The grid to compare with when a finer one costs too much.
pub fn coarser(n: usize, dimension: usize) -> usize {
    fast_size((n as f64 / ratio(dimension) / 1.06) as usize)
}

/// The grid on which an error that is `excess` times too large should be small enough, if it falls at this `order`. A leap
/// is limited, since the order of a coarse grid says little.
pub fn next(n: usize, dimension: usize, excess: f64, order: f64) -> usize {
    let (factor, ratio) = ((excess / AIM).powf(1.0 / order), ratio(dimension));
    if factor < 1.1 * ratio { finer(n, dimension) } else { fast_size((n as f64 * factor.min(ratio.powi(3))) as usize) }
}

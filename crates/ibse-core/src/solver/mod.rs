//! A finished set-up, and the solves that use it.

mod builder;
mod estimate;
mod level;
mod saved;

pub use builder::SolverBuilder;
pub use estimate::Estimate;

use crate::condition::BoundaryPoint;
use crate::dense::Dense;
use crate::domain::Domain;
use crate::error::{Error, check_length, rounded};
use crate::iterative::{Iterative, Krylov};
use crate::method::{Method, Setup};
use crate::solution::Solution;
use crate::stencil::JETS;
use crate::system::{Buffers, Source, System};
use crate::warning::Warning;
use ibse_spectral::Real;
use level::Level;
use std::fmt;

/// A solve is refused if it misses a boundary condition by this share of its size. Condition numbers reach 1e15 in
/// solves that are accurate, so they are no guide.
const RESIDUAL: f64 = 1e-4;
/// Data that is rough at the grid's scale needs large forces, whose round-off misses the conditions by up to 1e-2. That
/// is accepted while it stays below this share of h³·∂ₙ³u, which measures the truncation error of the same solve.
const ROUGH_RESIDUAL: f64 = 0.1;

enum Inverse<T> {
    Direct(Dense<T>),
    Iterative(Box<Iterative<T>>),
}

/// The set-up for one domain, operator and set of conditions. It is immutable, `Send` and `Sync`.
pub struct Solver<const D: usize, T = f64> {
    domain: Domain<D, T>,
    system: System<T>,
    inverse: Inverse<T>,
    level: Level<T>,
    fingerprint: [u8; 32],
    loaded: bool,
    warnings: Vec<Warning>,
}

/// The working memory of [`Solver::solve_into`]. Its contents never affect a result.
pub struct Workspace<T = f64> {
    buffers: Buffers<T>,
    rows: Vec<T>,
    unknowns: Vec<T>,
    targets: Vec<f64>,
    krylov: Option<Krylov<T>>,
    /// The sizes of the solver that made it.
    signature: [usize; 7],
}

/// What one solve took and how well it did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The largest miss of a boundary condition at a node, as a share of the solution's size.
    pub residual: f64,
    /// The FFTs, forward and inverse.
    pub transforms: u64,
    /// The iterations; 0 after a direct set-up.
    pub iterations: usize,
    imbalance: f64,
    loose: bool,
}

impl Report {
    /// The doubts that the data of this solve raised.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let imbalance = (self.imbalance > 0.0).then_some(Warning::Imbalance { imbalance: self.imbalance });
        imbalance.into_iter().chain(self.loose.then_some(Warning::LooseLevel))
    }
}

impl<const D: usize, T: Real> Solver<D, T> {
    /// Starts to describe a problem on `domain`: Poisson's equation −Δu = f, until the builder says otherwise.
    pub fn builder(domain: &Domain<D, T>) -> SolverBuilder<D, T> {
        SolverBuilder::new(domain)
    }

    /// Solves with the source f, read in the domain only, and the boundary data g.
    ///
    /// A piece of the domain with only Neumann conditions and no decay gets the solution of zero mean. The Immersed
    /// Boundary method, k = 0, also reads f outside the domain and uses it where it is finite.
    ///
    /// # Errors
    /// If the data is not finite, pure Neumann data has no solution, or the result misses its boundary conditions.
    pub fn solve(
        &self,
        source: impl Fn([T; D]) -> T + Sync,
        boundary: impl Fn(&BoundaryPoint<D, T>) -> T,
    ) -> Result<Solution<D, T>, Error> {
        let (grid, data) = (self.domain.grid(), self.domain.nodes().iter().map(boundary).collect::<Vec<T>>());
        let mut values = self.domain.sample(&source);
        if self.method().k() == 0 {
            let outside = (0..grid.len()).filter(|&index| self.domain.0.mask.piece(index).is_none());
            outside.for_each(|index| values[index] = source(grid.point(index)));
        }
        self.solve_sampled(&values, &data)
    }

    /// Like [`solve`](Self::solve), with f on the grid and g at the domain's [nodes](Domain::nodes).
    ///
    /// # Errors
    /// As for [`solve_into`](Self::solve_into).
    #[inline(never)]
    pub fn solve_sampled(&self, source: &[T], boundary: &[T]) -> Result<Solution<D, T>, Error> {
        let mut values = vec![T::zero(); self.domain.grid().len()];
        let report = self.solve_into(source, boundary, &mut values, &mut self.workspace())?;
        let mut solution = Solution::from_smooth(&self.domain, values)?;
        solution.warnings = self.warnings.iter().cloned().chain(report.warnings()).collect();
        Ok(solution)
    }

    /// Allocates working memory for solves on the current rayon pool.
    #[inline(never)]
    pub fn workspace(&self) -> Workspace<T> {
        let iterative = self.iterative();
        Workspace {
            buffers: self.system.buffers(self.system.stages.worth_threads() && rayon::current_num_threads() > 1),
            rows: vec![T::zero(); self.system.size()],
            unknowns: vec![T::zero(); iterative.map_or(self.system.size(), Iterative::unknowns_len)],
            targets: vec![0.0; self.level.floating.len()],
            krylov: iterative.map(Iterative::krylov),
            signature: self.signature(),
        }
    }

    fn iterative(&self) -> Option<&Iterative<T>> {
        if let Inverse::Iterative(iterative) = &self.inverse { Some(iterative) } else { None }
    }

    fn signature(&self) -> [usize; 7] {
        let ([slabs, lines, points], system) = (self.domain.grid().layout(), &self.system);
        let coarse = self.iterative().map_or(0, Iterative::coarse_len);
        [slabs, lines, points, system.nodes(), system.size(), system.rims.len(), coarse]
    }

    /// Solves into the caller's `solution`, a field on the whole grid, and allocates nothing.
    ///
    /// (Called from outside a rayon pool, rayon's own queue allocates a block every few dozen calls. Run the loop of
    /// solves inside `ThreadPool::install` or `rayon::scope` to avoid that and the cost of waking the pool.)
    ///
    /// # Errors
    /// If an argument has the wrong size, the data is not finite, pure Neumann data has no solution, or the result
    /// misses its boundary conditions. `solution` then holds nothing of use.
    #[inline(never)]
    pub fn solve_into(
        &self,
        source: &[T],
        boundary: &[T],
        solution: &mut [T],
        workspace: &mut Workspace<T>,
    ) -> Result<Report, Error> {
        check_length("source", source.len(), self.domain.grid().len())?;
        check_length("solution", solution.len(), source.len())?;
        check_length("boundary data", boundary.len(), self.system.nodes())?;
        if workspace.signature != self.signature() {
            return Err(Error::OtherWorkspace);
        }
        if let Some(node) =
            boundary.iter().position(|g| !g.rounded().is_finite()).map(|node| &self.domain.nodes()[node])
        {
            return Err(Error::not_finite(
                "the boundary data",
                &node.position,
                Some(self.domain.shape_name(node.shape)),
            ));
        }
        let outcome = if workspace.buffers.threaded && rayon::current_thread_index().is_none() {
            rayon::join(|| self.run(source, boundary, solution, workspace), || ()).0
        } else {
            self.run(source, boundary, solution, workspace)
        };
        // One bad value spreads to every node, so the source is searched only after a failure.
        outcome.or_else(|error| self.domain.check_finite("the source", source).and(Err(error)))
    }

    fn run(
        &self,
        source: &[T],
        boundary: &[T],
        solution: &mut [T],
        workspace: &mut Workspace<T>,
    ) -> Result<Report, Error> {
        let (mut report, before) = (Report::default(), workspace.buffers.scratch.transforms());
        let level = T::of(self.level.constant(&self.domain, source, boundary, &mut workspace.targets, &mut report)?);
        let source = Source { values: Some(source), level };
        (report.iterations, report.residual) =
            self.solve_about(source, &|node| boundary[node], &|_| T::zero(), solution, workspace)?;
        for (place, floating) in self.level.floating.iter().enumerate() {
            let held = self.level.held(place, &self.domain, solution, &workspace.buffers.jets)?;
            let rise = T::of((workspace.targets[place] - held) / floating.gain);
            match &floating.response {
                Some(response) => solution.iter_mut().zip(response).for_each(|(u, &response)| *u += rise * response),
                None => solution.iter_mut().for_each(|u| *u += rise),
            }
        }
        report.transforms = workspace.buffers.scratch.transforms() - before;
        Ok(report)
    }

    /// Solves for u − c and adds c back. `rim` gives the mean of u − c on the boundary of each floating piece.
    /// Returns the iterations and the residual, and leaves the jets of u in the workspace.
    fn solve_about(
        &self,
        source: Source<'_, T>,
        data: &dyn Fn(usize) -> T,
        rim: &dyn Fn(usize) -> T,
        solution: &mut [T],
        workspace: &mut Workspace<T>,
    ) -> Result<(usize, f64), Error> {
        let (system, Workspace { buffers, rows, unknowns, krylov, .. }) = (&self.system, workspace);
        system.respond_to_source(source, solution, rows, buffers);
        rows.iter_mut().for_each(|row| *row = -*row);
        for (node, &[a, _, scale]) in system.conditions.iter().enumerate() {
            rows[system.condition_row(node)] += data(node) * scale - a * source.level;
        }
        rows[system.mean_index() + 1..].iter_mut().enumerate().for_each(|(place, row)| *row += rim(place));
        let demand = rows.iter().fold(0.0, |most, row| row.rounded().abs().max(most));

        let iterations = match (&self.inverse, krylov) {
            (Inverse::Direct(factors), _) => {
                factors.solve(rows, unknowns, buffers.threaded);
                0
            }
            (Inverse::Iterative(iterative), Some(krylov)) => {
                iterative.solve(system, rows, unknowns, (solution, buffers), krylov)?
            }
            (Inverse::Iterative(_), None) => return Err(Error::OtherWorkspace),
        };
        system.assemble(unknowns, source, solution, buffers);

        system.stencils.interpolate::<2>(solution, &mut buffers.jets, buffers.threaded);
        let miss = |node: usize| {
            let ([a, b, scale], jet) = (system.conditions[node], buffers.jets[node]);
            (a * jet[0] + b * jet[1] - data(node) * scale).rounded().abs()
        };
        let worst = (0..system.nodes()).max_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap_or(0);
        // The level adds only its round-off.
        let residual = miss(worst) / (demand + 1e-8 * source.level.rounded().abs()).max(1e-290);
        if residual < RESIDUAL {
            return Ok((iterations, residual));
        }
        let missed = miss(worst);
        system.stencils.interpolate::<JETS>(solution, &mut buffers.jets, buffers.threaded);
        if residual < 1.0 && buffers.jets.iter().any(|jet| missed < ROUGH_RESIDUAL * jet[JETS - 1].rounded().abs()) {
            return Ok((iterations, residual));
        }
        let node = &self.domain.nodes()[worst];
        Err(Error::Residual {
            shape: self.domain.shape_name(node.shape).to_owned(),
            position: rounded(&node.position),
            residual,
        })
    }

    /// Solves once for each floating piece, to learn how to raise it without changing the data.
    fn find_level_responses(&mut self) -> Result<(), Error> {
        if self.level.floating.is_empty() || self.level.is_plain() {
            return Ok(());
        }
        let (mut workspace, len) = (self.workspace(), self.domain.grid().len());
        crate::memory::check(
            &self.domain.grid().shape(),
            (self.level.floating.len() * len * size_of::<T>()) as f64,
            None,
        )?;
        for place in 0..self.level.floating.len() {
            let (source, mut response) = (Source { values: None, level: T::one() }, vec![T::zero(); len]);
            let rim = |other: usize| if other == place { T::zero() } else { -T::one() };
            self.solve_about(source, &|_| T::zero(), &rim, &mut response, &mut workspace)?;
            self.level.floating[place].gain =
                self.level.held(place, &self.domain, &response, &workspace.buffers.jets)?;
            self.level.floating[place].response = Some(response);
        }
        Ok(())
    }

    /// The domain it solves on.
    pub fn domain(&self) -> &Domain<D, T> {
        &self.domain
    }

    /// The discretisation.
    pub fn method(&self) -> Method {
        self.system.method
    }

    /// The kind of set-up that was done; never [`Setup::Auto`].
    pub fn setup(&self) -> Setup {
        if matches!(self.inverse, Inverse::Direct(_)) { Setup::Direct } else { Setup::Iterative }
    }

    /// Whether the set-up was read from a file or a cache.
    pub fn was_loaded(&self) -> bool {
        self.loaded
    }

    /// The doubts about the geometry and the conditions.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<const D: usize, T: Real> fmt::Debug for Solver<D, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Solver");
        fields
            .field("domain", &self.domain)
            .field("method", &self.method())
            .field("setup", &self.setup())
            .finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Workspace<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Workspace").finish_non_exhaustive()
    }
}

//! A finished set-up, and the solves that use it.

mod builder;
mod conservation;
mod engine;
mod estimate;
mod global;
mod level;
mod local;
mod problem;
mod report;
mod request;
mod saved;
mod stepping;

pub use builder::SolverBuilder;
pub use estimate::Estimate;
pub use report::Report;
pub use stepping::Gradients;

use crate::condition::BoundaryPoint;
use crate::domain::Domain;
use crate::error::{Error, check_length};
use crate::method::{Method, Setup};
use crate::solution::Solution;
use crate::warning::Warning;
use conservation::Conservation;
use engine::{Engine, Memory};
use ibse_spectral::Real;
use level::Level;
use problem::Checked;
use request::Request;
use std::fmt;

/// The set-up for one domain, operator and set of conditions. It is immutable, `Send` and `Sync`.
pub struct Solver<const D: usize, T = f64> {
    domain: Domain<D, T>,
    method: Method,
    engine: Engine<T>,
    level: Level<T>,
    conservation: Option<Conservation>,
    fingerprint: [u8; 32],
    loaded: bool,
    warnings: Vec<Warning>,
}

/// The working memory of [`Solver::solve_into`]. Its contents never affect a result.
pub struct Workspace<T = f64> {
    memory: Memory<T>,
    /// The trace of the latest solution.
    trace: Vec<f64>,
    targets: Vec<f64>,
}

impl<const D: usize, T: Real> Solver<D, T> {
    fn new(problem: &Checked<'_, D, T>, engine: Engine<T>, loaded: bool) -> Result<Self, Error> {
        let mut solver = Self {
            domain: problem.domain.clone(),
            method: problem.method,
            engine,
            level: Level::new(problem)?,
            conservation: Conservation::new(problem)?,
            fingerprint: problem.fingerprint,
            loaded,
            warnings: problem.warnings.clone(),
        };
        solver.find_level_responses()?;
        Ok(solver)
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
        let (mut values, mut workspace) = (vec![T::zero(); self.domain.grid().len()], self.workspace());
        let report = self.solve_into(source, boundary, &mut values, &mut workspace)?;
        let solved = self.engine.extension().map(|extension| (extension.clone(), workspace.trace));
        let mut solution = Solution::new(&self.domain, values, solved)?;
        solution.warnings = self.warnings.iter().cloned().chain(report.warnings()).collect();
        Ok(solution)
    }

    /// Allocates working memory for solves on the current rayon pool.
    #[inline(never)]
    pub fn workspace(&self) -> Workspace<T> {
        Workspace {
            memory: self.engine.memory(&self.domain),
            trace: vec![0.0; self.engine.trace_len()],
            targets: vec![0.0; self.level.floating.len()],
        }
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
        self.run(Request::new(Some(source), boundary), solution, workspace)
    }

    /// Checks a request and solves it. The solution's trace is left in the workspace.
    fn run(&self, request: Request<'_, T>, solution: &mut [T], workspace: &mut Workspace<T>) -> Result<Report, Error> {
        let (source, nodes) = (request.source.unwrap_or(&[]), self.domain.nodes());
        check_length("source", source.len(), self.domain.grid().len())?;
        check_length("solution", solution.len(), source.len())?;
        check_length("boundary data", request.boundary.len(), nodes.len())?;
        let sizes = [workspace.trace.len(), workspace.targets.len()];
        if !self.engine.fits(&workspace.memory, nodes.len())
            || sizes != [self.engine.trace_len(), self.level.floating.len()]
        {
            return Err(Error::OtherWorkspace);
        }
        if let Some(node) = request.boundary.iter().position(|g| !g.rounded().is_finite()).map(|node| &nodes[node]) {
            return Err(Error::not_finite(
                "the boundary data",
                &node.position,
                Some(self.domain.shape_name(node.shape)),
            ));
        }
        let outcome = if workspace.memory.is_threaded() && rayon::current_thread_index().is_none() {
            rayon::join(|| self.solve_level(request, solution, workspace), || ()).0
        } else {
            self.solve_level(request, solution, workspace)
        };
        // One bad value spreads to every node, so the source is searched only after a failure.
        outcome.or_else(|error| self.domain.check_finite("the source", source).and(Err(error)))
    }

    /// Solves about the data's level, and then raises each floating piece to its own.
    fn solve_level(
        &self,
        mut request: Request<'_, T>,
        solution: &mut [T],
        workspace: &mut Workspace<T>,
    ) -> Result<Report, Error> {
        let (domain, Workspace { memory, trace, targets }) = (&self.domain, workspace);
        let (mut doubts, source) = (Report::default(), request.source.unwrap_or(&[]));
        let missed = |piece: usize| self.engine.missed(domain, piece, request.source_trace);
        let level = self.level.constant(domain, (source, &missed), request.boundary, targets, &mut doubts)?;
        // A level would spread its round-off to where a field is zero, and spoil the guess from the last steps.
        request.level = if self.conservation.is_some() && self.level.floating.is_empty() { 0.0 } else { level };
        let report = self.engine.solve(domain, &request, (solution, trace), memory)?;
        for (place, floating) in self.level.floating.iter().enumerate() {
            let rise = (targets[place] - self.held(place, solution, trace, memory)?) / floating.gain;
            match &floating.response {
                Some((field, own)) => {
                    solution.iter_mut().zip(field).for_each(|(u, &response)| *u += T::of(rise) * response);
                    trace.iter_mut().zip(own).for_each(|(entry, response)| *entry += rise * response);
                }
                None => solution.iter_mut().for_each(|u| *u += T::of(rise)),
            }
        }
        if let Some(conservation) = &self.conservation {
            let gained =
                |piece: usize| [trace, request.source_trace].map(|trace| self.engine.missed(domain, piece, trace));
            conservation.apply(domain, &request, T::doubles_mut(solution), &gained)?;
        }
        Ok(Report { imbalance: doubts.imbalance, loose: doubts.loose, ..report })
    }

    /// The left side of a floating piece's balance law, for the latest solution.
    fn held(&self, place: usize, field: &[T], trace: &[f64], memory: &mut Memory<T>) -> Result<f64, Error> {
        let floating = &self.level.floating[place];
        if floating.has_robin() {
            self.engine.read_nodes(field, trace, memory)?;
        }
        let robin = floating.has_robin();
        let at_node = |node: usize| if robin { memory.at_node(node) } else { 0.0 };
        self.level.held(place, &self.domain, field, self.engine.missed(&self.domain, floating.piece, trace), at_node)
    }

    /// Solves once for each floating piece, to learn how to raise it without changing the data.
    fn find_level_responses(&mut self) -> Result<(), Error> {
        if self.level.floating.is_empty() || self.level.is_plain() {
            return Ok(());
        }
        let (count, len) = (self.level.floating.len(), self.domain.grid().len());
        crate::memory::check(&self.domain.grid().shape(), (count * len * size_of::<T>()) as f64, None)?;
        let mut memory = self.engine.memory(&self.domain);
        for place in 0..count {
            let (mut field, mut trace) = (vec![T::zero(); len], vec![0.0; self.engine.trace_len()]);
            let means: Vec<f64> = (0..count).map(|other| if other == place { 0.0 } else { -1.0 }).collect();
            let request = Request { level: 1.0, means: &means, ..Request::new(None, &[]) };
            self.engine.solve(&self.domain, &request, (&mut field, &mut trace), &mut memory)?;
            self.level.floating[place].gain = self.held(place, &field, &trace, &mut memory)?;
            self.level.floating[place].response = Some((field, trace));
        }
        Ok(())
    }

    /// The domain it solves on.
    pub fn domain(&self) -> &Domain<D, T> {
        &self.domain
    }

    /// The discretisation of the global extension; on a domain of the local one, the default.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The kind of set-up that was done; never [`Setup::Auto`].
    pub fn setup(&self) -> Setup {
        if self.engine.iterates() { Setup::Iterative } else { Setup::Direct }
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

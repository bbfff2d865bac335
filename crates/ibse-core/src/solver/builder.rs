//! Describing a problem, checking it, and setting it up.

use super::estimate::{Estimate, Sizes};
use super::level::{self, Level};
use super::{Inverse, Solver, saved};
use crate::condition::{BoundaryPoint, Condition, Conditions};
use crate::domain::Domain;
use crate::error::{Error, rounded};
use crate::iterative::Iterative;
use crate::method::{Form, Method, Setup};
use crate::system::System;
use crate::warning::Warning;
use crate::{columns, memory};
use ibse_spectral::Real;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The operator, the boundary conditions and the options of a [`Solver`].
#[derive(Clone)]
#[must_use]
pub struct SolverBuilder<const D: usize, T = f64> {
    domain: Domain<D, T>,
    diffusion: f64,
    decay: f64,
    conditions: Conditions<D>,
    method: Method,
    setup: Setup,
    solves: usize,
    memory_limit: Option<u64>,
    cache: Option<PathBuf>,
    progress: Arc<dyn Fn(f64) + Send + Sync>,
}

/// A problem that has passed every check that needs no solve.
pub(super) struct Checked<'a, const D: usize, T> {
    pub domain: &'a Domain<D, T>,
    pub method: Method,
    /// α and σ
    pub operator: [f64; 2],
    /// (a, b) at each node
    pub coefficients: Vec<(f64, f64)>,
    pub floating: Vec<usize>,
    pub fingerprint: [u8; 32],
    warnings: Vec<Warning>,
}

impl<const D: usize, T: Real> SolverBuilder<D, T> {
    pub(super) fn new(domain: &Domain<D, T>) -> Self {
        Self {
            domain: domain.clone(),
            diffusion: 1.0,
            decay: 0.0,
            conditions: Conditions::default(),
            method: Method::default(),
            setup: Setup::Auto,
            solves: 100,
            memory_limit: None,
            cache: None,
            progress: Arc::new(|_| ()),
        }
    }

    /// Sets σ > 0 in α·u − σ·Δu = f. The default is 1.
    pub fn diffusion(self, diffusion: f64) -> Self {
        Self { diffusion, ..self }
    }

    /// Sets α ≥ 0 in α·u − σ·Δu = f. The default is 0.
    pub fn decay(self, decay: f64) -> Self {
        Self { decay, ..self }
    }

    /// Sets the condition on every shape that has none of its own.
    pub fn condition(mut self, condition: Condition<D>) -> Self {
        self.conditions.everywhere = Some(condition);
        self
    }

    /// Sets the condition on the shape with this name.
    pub fn condition_on(mut self, shape: impl Into<String>, condition: Condition<D>) -> Self {
        self.conditions.named.push((shape.into(), condition));
        self
    }

    /// Sets all the conditions at once, for `ibse-time`.
    #[doc(hidden)]
    pub fn conditions(self, conditions: Conditions<D>) -> Self {
        Self { conditions, ..self }
    }

    /// Sets the discretisation.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the kind of set-up. The default is [`Setup::Auto`].
    pub fn setup(self, setup: Setup) -> Self {
        Self { setup, ..self }
    }

    /// Says how many solves will follow, which guides [`Setup::Auto`]. The default is 100.
    pub fn solves(self, solves: usize) -> Self {
        Self { solves, ..self }
    }

    /// Refuses a set-up that needs more than this many bytes. The default is the memory that is free.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Makes [`build`](Self::build) reuse a set-up from this folder, or else save one there.
    /// An entry that is damaged or unreadable is rebuilt.
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Calls `report` during the set-up, from any thread, with the share that is done.
    pub fn progress(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(report), ..self }
    }

    /// Checks the problem and predicts the cost of its set-up, without doing it.
    ///
    /// # Errors
    /// As for [`build`](Self::build), short of those that only the set-up can find.
    #[inline(never)]
    pub fn estimate(&self) -> Result<Estimate, Error> {
        self.choose(&self.check()?)
    }

    /// A hash of the grid, the nodes, the operator, the conditions and the method. Builders with the same fingerprint
    /// make interchangeable solvers.
    ///
    /// # Errors
    /// If the problem is not valid.
    #[inline(never)]
    pub fn fingerprint(&self) -> Result<[u8; 32], Error> {
        Ok(self.check()?.fingerprint)
    }

    /// Does the set-up.
    ///
    /// # Errors
    /// If a coefficient, condition or option is not valid, the set-up cannot fit in memory, the system is singular, or
    /// the cache cannot be written.
    #[inline(never)]
    pub fn build(&self) -> Result<Solver<D, T>, Error> {
        let problem = self.check()?;
        let estimate = self.choose(&problem)?;
        let Some(folder) = &self.cache else { return self.set_up(&problem, &estimate) };
        std::fs::create_dir_all(folder).map_err(|source| Error::Io { path: folder.clone(), source })?;
        let path = folder.join(saved::file_name(&problem, estimate.setup));
        self.read(&problem, &path).or_else(|_| {
            let solver = self.set_up(&problem, &estimate)?;
            solver.save(&path)?;
            Ok(solver)
        })
    }

    /// Reads the set-up that [`Solver::save`] wrote for this same problem, whichever kind it is.
    ///
    /// # Errors
    /// If the problem is not valid, or the file is unreadable, damaged or made for another problem.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Solver<D, T>, Error> {
        self.read(&self.check()?, path.as_ref())
    }

    #[inline(never)]
    fn read(&self, problem: &Checked<'_, D, T>, path: &Path) -> Result<Solver<D, T>, Error> {
        let bytes = std::fs::metadata(path).map_err(|source| Error::Io { path: path.to_owned(), source })?.len();
        memory::check(&self.domain.grid().shape(), bytes as f64, self.memory_limit)?;
        let system = problem.system();
        let inverse = saved::read(path, problem, &system)?;
        problem.finish(system, inverse, true)
    }

    fn set_up(&self, problem: &Checked<'_, D, T>, estimate: &Estimate) -> Result<Solver<D, T>, Error> {
        let share = Sizes::new(problem).share_before_factoring(estimate.setup);
        let progress = |done: f64| (self.progress)(done * share);
        // Inside the pool, handing work to another thread needs no system call.
        let solver = rayon::scope(|_| {
            let system = problem.system();
            let inverse = match estimate.setup {
                Setup::Iterative => Inverse::Iterative(Box::new(Iterative::new(&self.domain, &system, &progress)?)),
                _ => Inverse::Direct(columns::schur_complement(&system, &progress)?),
            };
            problem.finish(system, inverse, false)
        });
        (self.progress)(1.0);
        solver
    }

    /// The first kind of set-up that fits in memory, of those allowed, cheapest first.
    fn choose(&self, problem: &Checked<'_, D, T>) -> Result<Estimate, Error> {
        let iterable = D == 2 && size_of::<T>() == 8 && self.method.k() == 3 && self.method.form() == Form::Matched;
        let sizes = Sizes::new(problem);
        let [direct, iterative] = [Setup::Direct, Setup::Iterative].map(|setup| sizes.estimate(setup));
        let total = |estimate: &Estimate| estimate.setup_seconds + self.solves as f64 * estimate.solve_seconds;
        // The iteration can stall on features that the grid barely resolves, which is not worth risking on a small one.
        let risky = !self.domain.warnings().is_empty() && direct.unknowns < 4000;
        let shape = self.domain.grid().shape();
        let fits =
            |estimate: Estimate| memory::check(&shape, estimate.bytes as f64, self.memory_limit).map(|()| estimate);
        match self.setup {
            Setup::Iterative if !iterable => {
                let reason =
                    "the iterative set-up is for two dimensions, k = 3 and the matched form: use the direct one";
                Err(Error::Unsupported { reason })
            }
            Setup::Iterative => fits(iterative),
            Setup::Auto if iterable && !risky && total(&iterative) < total(&direct) => {
                fits(iterative).or_else(|_| fits(direct))
            }
            _ => fits(direct),
        }
    }

    fn check(&self) -> Result<Checked<'_, D, T>, Error> {
        self.method.validate()?;
        if !(self.diffusion > 0.0 && (self.diffusion / self.domain.spacing().powi(2)).is_normal()) {
            return Err(Error::parameter("the diffusion", self.diffusion, "positive and finite"));
        }
        if !(self.decay >= 0.0 && self.decay.is_finite()) {
            return Err(Error::parameter("the decay", self.decay, "zero or positive, and finite"));
        }
        let conditions = self.condition_of_each_shape()?;
        let mut warnings = self.domain.warnings().to_vec();
        let (mut coefficients, mut warned) = (Vec::new(), None);
        for node in self.domain.nodes() {
            let (position, normal) = (node.position.map(T::rounded), node.normal.map(T::rounded));
            let (a, b) =
                conditions[node.shape].at(&BoundaryPoint { position, normal, shape: node.shape, weight: node.weight });
            let shape = self.domain.shape_name(node.shape);
            if !(a.is_finite() && b.is_finite()) {
                return Err(Error::not_finite("a Robin coefficient", &position, Some(shape)));
            }
            if !(a.abs() + b.abs()).is_normal() {
                return Err(Error::EmptyCondition { shape: shape.to_owned(), position: rounded(&position) });
            }
            if b != 0.0 && self.method.k() == 0 {
                let reason = "k = 0 does not converge with Neumann or Robin conditions: use k = 1, 2 or 3";
                return Err(Error::Unsupported { reason });
            }
            if a != 0.0 && b != 0.0 && (a < 0.0) != (b < 0.0) && warned.replace(node.shape) != Some(node.shape) {
                warnings.push(Warning::RobinSign { shape: shape.to_owned(), position: rounded(&position) });
            }
            coefficients.push((a, b));
        }
        let operator = [self.decay, self.diffusion];
        let floating = level::floating_pieces(&self.domain, operator, &coefficients);
        let fingerprint = saved::fingerprint(&self.domain, self.method, operator, &coefficients, &floating);
        Ok(Checked {
            domain: &self.domain,
            method: self.method,
            operator,
            coefficients,
            floating,
            fingerprint,
            warnings,
        })
    }

    fn condition_of_each_shape(&self) -> Result<Vec<&Condition<D>>, Error> {
        self.conditions.named.iter().try_for_each(|(name, _)| self.domain.shape_index(name).map(drop))?;
        let condition =
            |name: &str| self.conditions.on(name).ok_or_else(|| Error::NoCondition { shape: name.to_owned() });
        self.domain.region().shapes().iter().map(|shape| condition(shape.name())).collect()
    }
}

impl<const D: usize, T: Real> Checked<'_, D, T> {
    fn system(&self) -> System<T> {
        System::new(self.domain, self.method, self.operator, &self.coefficients, &self.floating)
    }

    fn finish(&self, system: System<T>, inverse: Inverse<T>, loaded: bool) -> Result<Solver<D, T>, Error> {
        let mut solver = Solver {
            domain: self.domain.clone(),
            system,
            inverse,
            level: Level::new(self)?,
            fingerprint: self.fingerprint,
            loaded,
            warnings: self.warnings.clone(),
        };
        solver.find_level_responses()?;
        Ok(solver)
    }
}

impl<const D: usize, T: Real> fmt::Debug for SolverBuilder<D, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("SolverBuilder");
        fields.field("domain", &self.domain).field("diffusion", &self.diffusion).field("decay", &self.decay);
        fields.field("method", &self.method).finish_non_exhaustive()
    }
}

//! Describing a run, and setting it up afresh or from a checkpoint.

use crate::checkpoint::{self, Checkpoint};
use crate::equations::{Arrays, Equations, WEIGHT};
use crate::error::{Error, Warning};
use crate::field::Field;
use crate::health::Health;
use crate::stepper::{Clock, History, Stepper};
use ibse_core::{Domain, Estimate, Method, Setup, Solver, SolverBuilder, memory};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The solves of the self-start, with explicit terms.
const START_SOLVES: usize = 35;
/// The grid arrays that a field needs at the peak, which is during the self-start.
const ARRAYS: usize = 26;

/// Where the three states before the first come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// None are needed: the run starts itself at fourth order. It reads sources and boundary data up to 3.36 steps ahead.
    #[default]
    Auto,
    /// From each field's [`history`](Field::history).
    Exact,
    /// They equal the initial state, as in the paper's nonlinear runs. This is first order in time.
    Constant,
}

/// The fields and options of a [`Stepper`].
#[derive(Clone)]
#[must_use]
pub struct StepperBuilder<const D: usize> {
    pub(crate) domain: Domain<D>,
    pub(crate) fields: Vec<Field<D>>,
    pub(crate) method: Method,
    pub(crate) start: Start,
    pub(crate) identity: Vec<u8>,
    setup: Setup,
    steps: Option<usize>,
    cache: Option<PathBuf>,
    progress: Arc<dyn Fn(f64) + Send + Sync>,
}

/// The distinct solvers that a run needs, each with the first field that uses it, and the one of each field.
type Plan<const D: usize> = (Vec<(usize, SolverBuilder<D>)>, Vec<Option<usize>>);

impl<const D: usize> StepperBuilder<D> {
    pub(crate) fn new(domain: &Domain<D>) -> Self {
        Self {
            domain: domain.clone(),
            fields: Vec::new(),
            method: Method::default(),
            start: Start::Auto,
            identity: Vec::new(),
            setup: Setup::Auto,
            steps: None,
            cache: None,
            progress: Arc::new(|_| ()),
        }
    }

    /// Adds a field. Fields are numbered from 0 in this order.
    pub fn field(mut self, field: Field<D>) -> Self {
        self.fields.push(field);
        self
    }

    /// Sets the discretisation in space of the global extension.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets how the run starts.
    pub fn start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// Sets the kind of set-up.
    pub fn setup(self, setup: Setup) -> Self {
        Self { setup, ..self }
    }

    /// Says how many steps will follow, which guides [`Setup::Auto`]. Without it the run counts as long.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Reuses set-ups from this folder, and saves new ones there.
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Calls `report` during the set-up, from any thread, with the share that is done.
    pub fn progress(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(report), ..self }
    }

    /// Adds bytes that identify the closures to the fingerprint of checkpoints.
    ///
    /// The fingerprint covers the domain, the coefficients, the conditions and the method, but can only sample the
    /// closures, at t = 0. Put here whatever else they depend on.
    pub fn identity(self, identity: impl Into<Vec<u8>>) -> Self {
        Self { identity: identity.into(), ..self }
    }

    /// Checks the run and predicts the cost of each distinct set-up for a step of `dt`.
    ///
    /// # Errors
    /// If a field or option is not valid, or the run cannot fit in memory.
    #[inline(never)]
    pub fn estimate(&self, dt: f64) -> Result<Vec<Estimate>, Error> {
        self.estimate_plan(&self.plan(dt, None)?)
    }

    /// The memory that the fields take at the peak, beyond that of the set-ups.
    pub fn field_bytes(&self) -> u64 {
        let arrays: usize = self.fields.iter().map(|field| ARRAYS + if field.gradient { D + 2 } else { 0 }).sum();
        8 * arrays as u64 * self.domain.grid().len() as u64
    }

    /// Does the set-up and the start, for steps of `dt` from t = 0.
    ///
    /// # Errors
    /// If a field or option is not valid, the run cannot fit in memory, or it blows up within its start.
    #[inline(never)]
    pub fn build(&self, dt: f64) -> Result<Stepper<D>, Error> {
        self.start_from(Clock { dt, steps: 0, origin: (0, 0.0), ahead: 0 }, None, self.start)
    }

    /// Reads a checkpoint that [`Stepper::save`] wrote for this same run.
    ///
    /// # Errors
    /// If the run is not valid, or the file is unreadable, damaged or made for another problem.
    pub fn checkpoint(&self, path: impl AsRef<Path>) -> Result<Checkpoint, Error> {
        self.check_fields()?;
        memory::check(&self.domain.grid().shape(), self.field_bytes() as f64, None)?;
        checkpoint::read(self, path.as_ref())
    }

    /// Goes on from a checkpoint with steps of `dt`.
    ///
    /// With the checkpoint's own [step](Checkpoint::time_step), the run matches an unbroken
    /// one bit for bit. With another step it starts itself afresh from the checkpoint's state, and warns.
    ///
    /// # Errors
    /// As for [`build`](Self::build), and if the checkpoint was read for another problem.
    #[inline(never)]
    pub fn resume(&self, checkpoint: Checkpoint, dt: f64) -> Result<Stepper<D>, Error> {
        self.check_fields()?;
        if checkpoint.fingerprint != checkpoint::fingerprint(self)? {
            return Err(Error::Incomplete(
                "the checkpoint was read for another problem: read it with this builder".to_owned(),
            ));
        }
        let Checkpoint { clock, mut history, setups, .. } = checkpoint;
        if dt == clock.dt {
            let (equations, _, health) = self.set_up(dt, Some(&setups))?;
            // Another processor or release may have fitted a patch otherwise. The run then starts again from the values.
            if history.states[0].iter().enumerate().all(|(field, state)| state.len() == equations.len(field)) {
                return Ok(Stepper::new(equations, clock, history, health, checkpoint.fingerprint));
            }
            history.states[clock.ahead].iter_mut().for_each(|state| state.truncate(self.domain.grid().len()));
        }
        let state = std::mem::take(&mut history.states[clock.ahead]);
        drop(history);
        let mut stepper = self.start_from(
            Clock { dt, origin: (clock.steps, clock.time(0.0)), ahead: 0, ..clock },
            Some(state),
            Start::Auto,
        )?;
        stepper.health.notices.push(Warning::Restarted { from: clock.dt, to: dt });
        Ok(stepper)
    }

    fn start_from(&self, clock: Clock, state: Option<Arrays>, start: Start) -> Result<Stepper<D>, Error> {
        let (equations, initial, health) = self.set_up(clock.dt, None)?;
        let mut state = state.unwrap_or(initial);
        state.iter_mut().enumerate().for_each(|(field, state)| state.resize(equations.len(field), 0.0));
        let history = History { states: [state, Vec::new(), Vec::new(), Vec::new()], reactions: Default::default() };
        let mut stepper = Stepper::new(equations, clock, history, health, checkpoint::fingerprint(self)?);
        stepper.start(start)?;
        Ok(stepper)
    }

    /// The equations with their solvers, the initial state, and the run's watch.
    fn set_up(&self, dt: f64, setups: Option<&[Setup]>) -> Result<(Equations<D>, Arrays, Health), Error> {
        let plan = self.plan(dt, setups)?;
        self.estimate_plan(&plan)?;
        let (builders, solver_of) = plan;
        let mut equations = Equations::new(&self.domain, &self.fields, WEIGHT * dt, self.method.k() == 0, solver_of);
        let sample = |(index, field): (usize, &Field<D>)| {
            equations.sample(index, "initial state", 0.0, |point| field.initial_at(point))
        };
        let mut initial: Arrays = self.fields.iter().enumerate().map(sample).collect::<Result<_, _>>()?;
        let count = builders.len() as f64;
        for (done, (field, builder)) in builders.into_iter().enumerate() {
            let progress = self.progress.clone();
            let solver = builder
                .progress(move |share| progress((done as f64 + share) / count))
                .build()
                .map_err(self.blame(field))?;
            let workspace = solver.workspace();
            equations.solvers.push((solver, workspace));
        }
        initial.iter_mut().enumerate().for_each(|(field, state)| state.resize(equations.len(field), 0.0));
        let health = Health::new(&equations, self.method, &initial)?;
        Ok((equations, initial, health))
    }

    fn estimate_plan(&self, (builders, _): &Plan<D>) -> Result<Vec<Estimate>, Error> {
        let estimates = builders.iter().map(|(field, builder)| builder.estimate().map_err(self.blame(*field)));
        let estimates = estimates.collect::<Result<Vec<_>, _>>()?;
        let bytes = estimates.iter().map(|estimate| estimate.bytes).sum::<u64>() + self.field_bytes();
        memory::check(&self.domain.grid().shape(), bytes as f64, None)?;
        Ok(estimates)
    }

    fn plan(&self, dt: f64, setups: Option<&[Setup]>) -> Result<Plan<D>, Error> {
        self.check_fields()?;
        if !(dt > 0.0 && dt.is_normal()) {
            return Err(Error::Parameter {
                name: "the time step".to_owned(),
                value: dt,
                expected: "positive and finite",
            });
        }
        let (mut builders, mut fingerprints, mut solver_of) = (Vec::new(), Vec::new(), vec![None; self.fields.len()]);
        for (field, place) in solver_of.iter_mut().enumerate() {
            let Some(builder) = self.solver(field, WEIGHT * dt) else { continue };
            let fingerprint = builder.fingerprint().map_err(self.blame(field))?;
            *place = fingerprints.iter().position(|known| *known == fingerprint).or(Some(builders.len()));
            if *place == Some(builders.len()) {
                fingerprints.push(fingerprint);
                builders.push((field, builder.setup(setups.map_or(self.setup, |setups| setups[field]))));
            }
        }
        let solves = self.steps.map_or(usize::MAX, |steps| steps.saturating_add(START_SOLVES));
        let users = |place: usize| solver_of.iter().filter(|&&solver| solver == Some(place)).count();
        let counted = |(place, (field, builder)): (usize, (usize, SolverBuilder<D>))| {
            (field, builder.solves(solves.saturating_mul(users(place))))
        };
        Ok((builders.into_iter().enumerate().map(counted).collect(), solver_of))
    }

    /// The solver of a backward-Euler step of `tau`, for a field that diffuses.
    pub(crate) fn solver(&self, field: usize, tau: f64) -> Option<SolverBuilder<D>> {
        let field = Some(&self.fields[field]).filter(|field| field.diffusion > 0.0)?;
        let builder = Solver::builder(&self.domain)
            .in_time()
            .method(self.method)
            .conditions(field.conditions.clone())
            .diffusion(tau * field.diffusion)
            .decay(1.0 + tau * field.decay);
        Some(match &self.cache {
            Some(folder) => builder.cache(folder),
            None => builder,
        })
    }

    pub(crate) fn blame(&self, field: usize) -> impl Fn(ibse_core::Error) -> Error {
        move |source| Error::Field { field: self.fields[field].name.clone(), source }
    }

    fn check_fields(&self) -> Result<(), Error> {
        if self.fields.is_empty() {
            return Err(Error::Incomplete("the run has no field: add one with `field`".to_owned()));
        }
        for field in &self.fields {
            let name = &field.name;
            for (what, value) in [("diffusion", field.diffusion), ("decay", field.decay)] {
                if !(value >= 0.0 && value.is_finite()) {
                    return Err(Error::Parameter {
                        name: format!("the {what} of `{name}`"),
                        value,
                        expected: "zero or positive, and finite",
                    });
                }
            }
            if self.start == Start::Exact && field.history.is_none() {
                return Err(Error::Incomplete(format!(
                    "the exact start needs the history of `{name}`: give it, or use the default start"
                )));
            }
        }
        Ok(())
    }
}

impl<const D: usize> fmt::Debug for StepperBuilder<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("StepperBuilder");
        fields
            .field("domain", &self.domain)
            .field("fields", &self.fields)
            .field("start", &self.start)
            .finish_non_exhaustive()
    }
}

//! A run's whole state in a file. `docs/formats.md` describes the bytes.

use crate::builder::{Start, StepperBuilder};
use crate::equations::Arrays;
use crate::error::Error;
use crate::field::Term;
use crate::points::{Points, State};
use crate::stepper::{Clock, History, Stepper};
use ibse_core::storage::{Fingerprint, Reader, Writer};
use ibse_core::{Domain, Setup};
use std::array::from_fn;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

const GLOBAL: &[u8; 8] = b"IBSECHKP";

/// The local extension's states are longer than the grid, so its checkpoints are a format of their own.
fn magic<const D: usize>(domain: &Domain<D>) -> &'static [u8; 8] {
    if domain.local_order().is_some() { b"IBSECHKL" } else { GLOBAL }
}

/// A verified checkpoint, ready for [`StepperBuilder::resume`].
#[derive(Clone)]
pub struct Checkpoint {
    pub(crate) clock: Clock,
    pub(crate) history: History,
    /// The kind of set-up that each field used.
    pub(crate) setups: Vec<Setup>,
    pub(crate) fingerprint: [u8; 32],
}

impl Checkpoint {
    /// Whether the file at `path` begins as a checkpoint of the global extension does.
    pub fn is_global(path: impl AsRef<Path>) -> bool {
        let mut magic = [0; 8];
        File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok() && magic == *GLOBAL
    }

    /// The time it was written at.
    pub fn time(&self) -> f64 {
        self.clock.time(0.0)
    }

    /// The steps taken until then.
    pub fn steps(&self) -> usize {
        self.clock.steps
    }

    /// The time step in use then.
    pub fn time_step(&self) -> f64 {
        self.clock.dt
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Checkpoint").field("clock", &self.clock).finish_non_exhaustive()
    }
}

/// Hashes samples of a closure, coarsely enough that another machine's last bits do not matter.
fn hash_samples(hash: &mut Fingerprint, samples: impl Iterator<Item = f64>) {
    let samples: Vec<f64> = samples.collect();
    let size = samples.iter().fold(1e-12, |size, sample| sample.abs().max(size));
    hash.absolute(size.ln() / 256.0);
    samples.iter().for_each(|sample| hash.absolute(sample / size / 256.0));
}

/// Hashes everything that determines the run except its time step.
#[inline(never)]
pub(crate) fn fingerprint<const D: usize>(run: &StepperBuilder<D>) -> Result<[u8; 32], Error> {
    let (mut hash, domain, points) = (Fingerprint::default(), &run.domain, Points::new(&run.domain));
    hash.bytes(&run.identity);
    hash.count([Start::Auto, Start::Exact].iter().position(|&start| start == run.start).unwrap_or(2));
    let counts = domain.grid().shape().into_iter().chain([run.fields.len()]);
    counts.chain(domain.spans().flat_map(|span| [span.start, span.end])).for_each(|count| hash.count(count));
    domain.grid().origin().into_iter().for_each(|origin| hash.absolute(origin / domain.spacing()));
    hash.relative(domain.spacing());
    domain.local_order().into_iter().for_each(|order| hash.count(order));

    let initial: Arrays = run.fields.iter().map(|field| domain.sample(|point| field.initial_at(point))).collect();
    // Any fixed numbers serve as derivatives: the explicit terms are only being told apart.
    let ones = |used: bool| vec![1.0; if used { domain.grid().len() } else { 0 }];
    let gradients: Vec<[Vec<f64>; D]> = run.fields.iter().map(|field| from_fn(|_| ones(field.gradient))).collect();
    let evaluate = |term: &Option<Term<D>>, state: State<'_, D>| {
        let mut values = vec![0.0; domain.grid().len()];
        term.iter().for_each(|term| points.fill(&mut values, 0.0, state, |batch, part| term(batch, part)));
        values
    };
    for (index, field) in run.fields.iter().enumerate() {
        hash.bytes(field.name.as_bytes());
        [field.diffusion, field.decay].into_iter().for_each(|number| hash.relative(number));
        hash.count(usize::from(field.reaction.is_some()));
        if let Some(solver) = run.solver(index, 1.0) {
            hash.bytes(&solver.fingerprint().map_err(run.blame(index))?);
            hash_samples(&mut hash, domain.nodes().iter().map(|node| (field.boundary)(node, 0.0)));
        }
        let state = State { fields: &initial, gradients: &gradients };
        for values in [&initial[index], &evaluate(&field.source, State::NONE), &evaluate(&field.reaction, state)] {
            hash_samples(&mut hash, points.samples.iter().map(|&sample| values[sample]));
        }
    }
    Ok(hash.finish())
}

pub(crate) fn read<const D: usize>(run: &StepperBuilder<D>, path: &Path) -> Result<Checkpoint, Error> {
    let (fingerprint, len) = (fingerprint(run)?, run.domain.grid().len());
    let mut reader = Reader::open(path, magic(&run.domain), fingerprint)?;
    let steps = reader.indices(1, usize::MAX)?[0];
    let (origin, ahead, times) = (reader.indices(1, steps + 1)?[0], reader.indices(1, 4)?[0], reader.reals::<f64>(2)?);
    let clock = Clock { dt: times[0], steps, origin: (origin, times[1]), ahead };
    let setups =
        reader.indices(run.fields.len(), 2)?.into_iter().map(|kind| [Setup::Direct, Setup::Iterative][kind]).collect();
    let mut history = History { states: Default::default(), reactions: Default::default() };
    for field in &run.fields {
        let reaction_len = if field.reaction.is_some() { len } else { 0 };
        let beyond = if run.domain.local_order().is_some() { reader.indices(1, 1 << 40)?[0] } else { 0 };
        for state in &mut history.states {
            state.push(reader.reals(len + beyond)?);
        }
        history.reactions[0].push(vec![0.0; reaction_len]);
        for reactions in &mut history.reactions[1..] {
            reactions.push(reader.reals(reaction_len)?);
        }
    }
    reader.finish()?;
    Ok(Checkpoint { clock, history, setups, fingerprint })
}

impl<const D: usize> Stepper<D> {
    /// Writes a checkpoint. The file appears whole or not at all, so a run killed at any moment keeps its last one.
    ///
    /// # Errors
    /// If the run has failed, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        if self.stopped {
            return Err(Error::Stopped);
        }
        let (clock, equations) = (&self.clock, &self.equations);
        let mut writer = Writer::create(path.as_ref(), magic(&equations.domain), self.fingerprint)?;
        writer.indices(&[clock.steps, clock.origin.0, clock.ahead])?;
        writer.reals(&[clock.dt, clock.origin.1])?;
        let iterative = |solver: &Option<usize>| {
            solver.is_some_and(|solver| equations.solvers[solver].0.setup() == Setup::Iterative)
        };
        writer.indices(&equations.solver_of.iter().map(iterative).map(usize::from).collect::<Vec<_>>())?;
        for field in 0..equations.fields.len() {
            if equations.domain.local_order().is_some() {
                writer.indices(&[equations.len(field) - equations.domain.grid().len()])?;
            }
            for arrays in self.history.states.iter().chain(&self.history.reactions[1..]) {
                writer.reals(&arrays[field])?;
            }
        }
        Ok(writer.finish()?)
    }
}

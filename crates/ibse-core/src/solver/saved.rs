//! A set-up in a file: only the factors, since everything else is quick to rebuild from the problem.

use super::engine::Engine;
use super::problem::Checked;
use super::{Solver, global, local};
use crate::domain::Domain;
use crate::error::Error;
use crate::method::Setup;
use crate::storage::{Reader, Writer};
use ibse_spectral::Real;
use std::path::Path;

fn magic<const D: usize, T: Real>(domain: &Domain<D, T>) -> &'static [u8; 8] {
    if domain.patches().is_some() { b"IBSESETL" } else { b"IBSESETU" }
}

/// The name of a cache entry.
pub fn file_name<const D: usize, T: Real>(problem: &Checked<'_, D, T>, setup: Setup) -> String {
    let digits: String = problem.fingerprint[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{digits}-{}.setup", if setup == Setup::Iterative { "iterative" } else { "direct" })
}

/// The set-up, and whether it was taken from the file and not made afresh.
pub fn read<const D: usize, T: Real>(path: &Path, problem: &Checked<'_, D, T>) -> Result<(Engine<T>, bool), Error> {
    let mut reader = Reader::open(path, magic(problem.domain), problem.fingerprint)?;
    let setup = [Setup::Direct, Setup::Iterative][reader.indices(1, 2)?[0]];
    let read = match problem.domain.patches() {
        Some(patches) => {
            let (engine, loaded) = local::Engine::read(&patches.layout, problem, setup, &mut reader)?;
            (Engine::Local(Box::new(engine)), loaded)
        }
        None => (Engine::Global(Box::new(global::Engine::read(problem, setup, &mut reader)?)), true),
    };
    reader.finish()?;
    Ok(read)
}

impl<const D: usize, T: Real> Solver<D, T> {
    /// Saves the set-up for [`SolverBuilder::load`](crate::SolverBuilder::load). The file appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut writer = Writer::create(path.as_ref(), magic(&self.domain), self.fingerprint)?;
        writer.indices(&[usize::from(self.setup() == Setup::Iterative)])?;
        match &self.engine {
            Engine::Global(engine) => engine.write(&mut writer)?,
            Engine::Local(engine) => engine.write(&mut writer)?,
        }
        writer.finish()
    }
}

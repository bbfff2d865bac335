//! A set-up in a file: only the factors, since everything else is quick to rebuild from the problem.

use super::builder::Checked;
use super::{Inverse, Solver};
use crate::dense::Dense;
use crate::domain::Domain;
use crate::error::Error;
use crate::extension::Operator;
use crate::iterative::{self, Iterative};
use crate::method::{Form, Method, Setup};
use crate::storage::{Fingerprint, Reader, Writer};
use crate::system::System;
use ibse_kernel::Kernel;
use ibse_spectral::Real;
use std::path::Path;

const MAGIC: &[u8; 8] = b"IBSESETU";

/// Hashes everything that the factors depend on.
pub fn fingerprint<const D: usize, T: Real>(
    domain: &Domain<D, T>,
    method: Method,
    operator: [f64; 2],
    coefficients: &[(f64, f64)],
    floating: &[usize],
) -> [u8; 32] {
    let (grid, h, kernel) = (domain.grid(), domain.spacing(), Kernel::<f64>::new(method.kernel()));
    let mut hash = Fingerprint::default();
    let choices =
        [D, size_of::<T>(), method.k(), usize::from(method.form() == Form::Forced), kernel.width(), kernel.order()];
    let counts = [domain.nodes().len(), floating.len(), domain.spans().count()];
    let lists = choices.into_iter().chain(counts).chain(grid.shape()).chain(floating.iter().copied());
    lists.chain(domain.spans().flat_map(|span| [span.start, span.end])).for_each(|count| hash.count(count));
    let numbers = grid.period().map(T::rounded).into_iter().chain(operator);
    numbers.chain([Operator::new(grid, &method).theta]).for_each(|number| hash.relative(number));
    for (node, (a, b)) in domain.nodes().iter().zip(coefficients) {
        hash.count(node.shape);
        for axis in 0..D {
            hash.absolute((node.position[axis] - grid.origin()[axis]).rounded() / h);
            hash.absolute(node.normal[axis].rounded());
        }
        [a, &(b / h)].into_iter().for_each(|part| hash.absolute(part / (a.abs() + b.abs() / h)));
        hash.absolute((a.abs() + b.abs() / h).ln());
    }
    hash.finish()
}

/// The name of a cache entry.
pub fn file_name<const D: usize, T: Real>(problem: &Checked<'_, D, T>, setup: Setup) -> String {
    let digits: String = problem.fingerprint[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{digits}-{}.setup", if setup == Setup::Iterative { "iterative" } else { "direct" })
}

pub fn read<const D: usize, T: Real>(
    path: &Path,
    problem: &Checked<'_, D, T>,
    system: &System<T>,
) -> Result<Inverse<T>, Error> {
    let mut reader = Reader::open(path, MAGIC, problem.fingerprint)?;
    let inverse = match reader.indices(1, 2)?[..] {
        [0] => Inverse::Direct(Dense::read(&mut reader, system.size())?),
        _ => Inverse::Iterative(Box::new(Iterative::read(&mut reader, system, iterative::curves(problem.domain))?)),
    };
    reader.finish()?;
    Ok(inverse)
}

impl<const D: usize, T: Real> Solver<D, T> {
    /// Saves the set-up for [`SolverBuilder::load`](super::SolverBuilder::load). The file appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut writer = Writer::create(path.as_ref(), MAGIC, self.fingerprint)?;
        writer.indices(&[usize::from(self.setup() == Setup::Iterative)])?;
        match &self.inverse {
            Inverse::Direct(factors) => factors.write(&mut writer)?,
            Inverse::Iterative(iterative) => iterative.write(&mut writer)?,
        }
        writer.finish()
    }
}

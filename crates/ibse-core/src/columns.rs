//! Filling a matrix one operator application a column, with whole columns shared among the threads.

use crate::dense::Dense;
use crate::error::Error;
use crate::system::{Buffers, System};
use ibse_spectral::Real;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// A caller's report of how far a set-up has come, from 0 to 1.
pub type Progress<'a> = &'a (dyn Fn(f64) + Sync);

/// The scratch of one thread: a field and the buffers of an application.
pub type Bench<'a, T> = (&'a mut [T], &'a mut Buffers<T>);

/// Calls `fill(index, column, bench)` for every column of `matrix`.
pub fn fill<T: Real>(
    system: &System<T>,
    matrix: &mut [T],
    height: usize,
    progress: Progress<'_>,
    fill: impl Fn(usize, &mut [T], Bench<'_, T>) + Sync,
) {
    let (count, done) = (matrix.len() / height, AtomicUsize::new(0));
    let columns = Mutex::new(matrix.chunks_exact_mut(height).enumerate());
    let next = || columns.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        let (mut field, mut buffers) = (vec![T::zero(); system.field_len()], system.buffers(false));
        while let Some((index, column)) = next() {
            fill(index, column, (&mut field, &mut buffers));
            progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64);
        }
    };
    rayon::scope(|scope| (0..rayon::current_num_threads().min(count)).for_each(|_| scope.spawn(|_| work())));
}

/// The direct set-up: builds the Schur complement and factors it in place.
pub fn schur_complement<T: Real>(system: &System<T>, progress: Progress<'_>) -> Result<Dense<T>, Error> {
    let size = system.size();
    let mut matrix = vec![T::zero(); size * size];
    fill(system, &mut matrix, size, progress, |index, column, (field, buffers)| {
        let mut unit = vec![T::zero(); size];
        unit[index] = T::one();
        system.apply(&unit, field, column, buffers);
    });
    Dense::lu(size, matrix)
}

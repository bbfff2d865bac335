//! The buffers of a transform, and the loop that shares its passes among threads.

use crate::Complex;
use rayon::prelude::*;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// The working memory of an [`Fft`](crate::Fft): about two fields. Its contents never affect a result.
pub struct Scratch<T = f64> {
    pub(crate) layout: [usize; 3],
    /// Slab spectra as [group][mode][slab in group].
    pub(crate) loaded: Vec<Complex<T>>,
    /// Slab spectra after a multiplication, as [block][group][mode in block][slab in group].
    pub(crate) filtered: Vec<Complex<T>>,
    pub(crate) workers: Workers<T>,
    pub(crate) transforms: u64,
}

impl<T> Scratch<T> {
    /// How many transforms, forward or inverse, have used this scratch.
    pub fn transforms(&self) -> u64 {
        self.transforms
    }
}

impl<T> fmt::Debug for Scratch<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scratch").field("transforms", &self.transforms).finish_non_exhaustive()
    }
}

/// What one thread needs for one group of slabs or one block of columns.
pub struct Local<T> {
    pub values: Vec<T>,
    pub modes: Vec<Complex<T>>,
    pub line: Vec<Complex<T>>,
}

pub struct Workers<T>(pub Vec<Mutex<Local<T>>>);

impl<T: Send> Workers<T> {
    /// Calls `task` on every chunk of `data`; in parallel unless there is a single worker.
    pub fn each<X: Send>(&self, data: &mut [X], chunk: usize, task: impl Fn(usize, &mut [X], &mut Local<T>) + Sync) {
        let run = |(index, part): (usize, &mut [X])| {
            let worker = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
            task(index, part, &mut worker.lock().unwrap_or_else(PoisonError::into_inner));
        };
        if self.0.len() == 1 {
            data.chunks_mut(chunk).enumerate().for_each(run);
        } else {
            data.par_chunks_mut(chunk).enumerate().for_each(run);
        }
    }
}

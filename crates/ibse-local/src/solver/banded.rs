//! L·U of a matrix whose entries lie near its diagonal, without pivoting: it only has to precondition.

use crate::matrix::inner_inline;
use ibse_spectral::vectorised;

pub struct Banded {
    /// Row i holds the columns from `firsts[i]`, and starts at `starts[i]` in `entries`. The diagonal is inverted.
    firsts: Vec<usize>,
    starts: Vec<usize>,
    entries: Vec<f64>,
}

impl Banded {
    /// `row(i, add)` calls `add(column, entry)` for the entries of row i. Repeats add up.
    pub fn new(size: usize, row: impl Fn(usize, &mut dyn FnMut(usize, f64))) -> Self {
        let (mut firsts, mut starts, mut entries) = (Vec::with_capacity(size), vec![0], Vec::<f64>::new());
        let mut work = vec![0.0; size];
        for i in 0..size {
            let (mut first, mut end) = (i, i + 1);
            row(i, &mut |column, entry| {
                work[column] += entry;
                (first, end) = (first.min(column), end.max(column + 1));
            });
            let scale = work[first..end].iter().fold(0.0, |most: f64, entry| entry.abs().max(most));
            vectorised(
                #[inline(always)]
                || {
                    for k in first..i {
                        let upper = &entries[starts[k] + k - firsts[k]..starts[k + 1]];
                        let factor = work[k] * upper[0];
                        work[k] = factor;
                        if factor != 0.0 {
                            work[k + 1..]
                                .iter_mut()
                                .zip(&upper[1..])
                                .for_each(|(entry, upper)| *entry = upper.mul_add(-factor, *entry));
                            end = end.max(k + upper.len());
                        }
                    }
                },
            );
            work[i] = 1.0 / work[i].abs().max(1e-6 * scale).copysign(work[i]);
            entries.extend_from_slice(&work[first..end]);
            work[first..end].fill(0.0);
            firsts.push(first);
            starts.push(entries.len());
        }
        Self { firsts, starts, entries }
    }

    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    pub fn solve(&self, values: &mut [f64]) {
        let row = |i: usize| self.entries[self.starts[i]..self.starts[i + 1]].split_at(i - self.firsts[i]);
        vectorised(
            #[inline(always)]
            || {
                for i in 0..self.len() {
                    values[i] -= inner_inline(row(i).0, &values[self.firsts[i]..]);
                }
                for i in (0..self.len()).rev() {
                    let upper = row(i).1;
                    values[i] = (values[i] - inner_inline(&upper[1..], &values[i + 1..])) * upper[0];
                }
            },
        );
    }
}

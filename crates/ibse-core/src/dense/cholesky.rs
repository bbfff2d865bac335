//! Dense factors S·A·S = C·Cᵀ of a symmetric positive definite matrix, with S diagonal.
//!
//! C lies in the lower triangle of a column-major array. The upper one is left alone, so it takes no memory.

use super::{PANEL, as_f64, factor, scale_for, subtract};
use crate::error::Error;
use crate::storage::{Reader, Writer};
use ibse_spectral::{Real, vectorised};
use rayon::prelude::*;
use std::any::Any;

pub struct Cholesky<T> {
    size: usize,
    factor: Vec<T>,
    scales: Vec<f64>,
}

#[inline(always)]
fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [T::zero(); 16];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        (0..16).for_each(|lane| sums[lane] = a[lane].mul_add(b[lane], sums[lane]));
    }
    a_rest.iter().zip(b_rest).map(|(&a, &b)| a * b).chain(sums).fold(T::zero(), |sum, term| sum + term)
}

impl<T: Real> Cholesky<T> {
    /// Factors an `f64` matrix, given its lower triangle.
    pub fn new(size: usize, mut factor: Vec<T>) -> Result<Self, Error> {
        let entries = as_f64(&mut factor).ok_or(Error::Singular)?;
        let scales: Vec<f64> = entries.iter().step_by(size + 1).map(|entry| scale_for(entry.sqrt())).collect();
        entries.par_chunks_exact_mut(size).enumerate().for_each(|(j, column)| {
            column[j..].iter_mut().zip(&scales[j..]).for_each(|(entry, scale)| *entry *= scale * scales[j]);
        });
        factor::cholesky(entries, size)?;
        Ok(Self { size, factor, scales })
    }

    fn column(&self, j: usize) -> &[T] {
        &self.factor[j * self.size..][..self.size]
    }

    fn scale(&self, values: &mut [T]) {
        values.iter_mut().zip(self.scales.iter().cycle()).for_each(|(value, &scale)| *value *= T::of(scale));
    }

    /// Replaces `values` by A⁻¹ times them.
    pub fn solve(&self, values: &mut [T], threaded: bool) {
        let size = self.size;
        self.scale(values);
        for start in (0..size).step_by(PANEL) {
            let end = size.min(start + PANEL);
            let (panel, rest) = values[start..].split_at_mut(end - start);
            for j in 0..panel.len() {
                let column = &self.column(start + j)[start + j..end];
                let known = panel[j] / column[0];
                panel[j] = known;
                panel[j + 1..].iter_mut().zip(&column[1..]).for_each(|(entry, &factor)| *entry -= factor * known);
            }
            subtract(&self.factor[start * size + end..], size, panel, rest, threaded);
        }
        for start in (0..size).step_by(PANEL).rev() {
            let end = size.min(start + PANEL);
            let (panel, known) = values[start..].split_at_mut(end - start);
            let update = |(j, entry): (usize, &mut T)| {
                *entry -= vectorised(
                    #[inline(always)]
                    || dot(&self.column(start + j)[end..], known),
                );
            };
            if threaded && known.len() > 2 * PANEL {
                panel.par_iter_mut().enumerate().with_min_len(PANEL / rayon::current_num_threads()).for_each(update);
            } else {
                panel.iter_mut().enumerate().for_each(update);
            }
            for j in (0..panel.len()).rev() {
                let column = &self.column(start + j)[start + j..end];
                let later = column[1..].iter().zip(&panel[j + 1..]);
                panel[j] = later.rfold(panel[j], |sum, (&factor, &known)| sum - factor * known) / column[0];
            }
        }
        self.scale(values);
    }

    /// Does the same for each of `columns`, in one pass over the factor.
    pub fn solve_many(&self, mut columns: Vec<T>) -> Vec<T> {
        self.scale(&mut columns);
        let factor = (&self.factor as &dyn Any).downcast_ref::<Vec<f64>>();
        let (factor, entries) = factor.zip(as_f64(&mut columns)).expect("only `f64` has an iterative set-up");
        factor::substitute(factor, entries, self.size);
        self.scale(&mut columns);
        columns
    }

    pub fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        writer.reals(&self.scales)?;
        (0..self.size).try_for_each(|j| writer.reals(&self.column(j)[j..]))
    }

    pub fn read(reader: &mut Reader, size: usize) -> Result<Self, Error> {
        let (scales, mut factor) = (reader.reals(size)?, vec![T::zero(); size * size]);
        for (j, column) in factor.chunks_exact_mut(size).enumerate() {
            column[j..].copy_from_slice(&reader.reals(size - j)?);
        }
        Ok(Self { size, factor, scales })
    }
}

//! Least squares by Householder reflections, for the tall, narrow matrices of patches.
//!
//! Columns go through the reflections eight at a time, interleaved, so the work stays in the first-level cache. The
//! factors of the leading columns are those of a fit with fewer terms, so one factorisation serves every lower degree.

use crate::matrix::{Matrix, add_scaled, inner, inner_inline};
use ibse_spectral::vectorised;

const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

/// Applies I − v·vᵀ to each lane.
#[inline(always)]
fn reflect(v: &[f64], panel: &mut [Lanes]) {
    let mut sums = [[0.0; LANES]; 4];
    let ((fours, rest), (row_fours, row_rest)) = (v.as_chunks::<4>(), panel[..v.len()].as_chunks::<4>());
    for (v, rows) in fours.iter().zip(row_fours) {
        for k in 0..4 {
            sums[k] = std::array::from_fn(|lane| rows[k].0[lane].mul_add(v[k], sums[k][lane]));
        }
    }
    for (v, row) in rest.iter().zip(row_rest) {
        sums[0] = std::array::from_fn(|lane| row.0[lane].mul_add(*v, sums[0][lane]));
    }
    let sum: [f64; LANES] =
        std::array::from_fn(|lane| -((sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane])));
    for (v, row) in v.iter().zip(panel) {
        // Opaque, so that the compiler vectorises across the lanes and not across the rows.
        std::hint::black_box(());
        row.0 = std::array::from_fn(|lane| sum[lane].mul_add(*v, row.0[lane]));
    }
}

#[derive(Clone, Debug)]
pub struct Qr {
    /// Row k holds column k of R above its diagonal, and then the k-th reflection's vector.
    factors: Matrix,
    diagonal: Vec<f64>,
}

impl Qr {
    /// Factors a matrix with at least as many rows as columns.
    pub fn new(matrix: &Matrix) -> Self {
        let (mut factors, mut diagonal) = (Matrix::zeros(matrix.columns, matrix.rows), vec![0.0; matrix.columns]);
        let mut panel = vec![Lanes::default(); matrix.rows];
        vectorised(
            #[inline(always)]
            || {
                for first in (0..matrix.columns).step_by(LANES) {
                    let count = LANES.min(matrix.columns - first);
                    for (row, lanes) in panel.iter_mut().enumerate() {
                        let entries = &matrix.row(row)[first..];
                        let padded = || std::array::from_fn(|lane| entries.get(lane).copied().unwrap_or(0.0));
                        lanes.0 = entries.first_chunk().copied().unwrap_or_else(padded);
                    }
                    for k in 0..first {
                        reflect(&factors.row(k)[k..], &mut panel[k..]);
                    }
                    for (lane, k) in (first..first + count).enumerate() {
                        let column = factors.row_mut(k);
                        column.iter_mut().zip(&panel).for_each(|(entry, lanes)| *entry = lanes.0[lane]);
                        let v = &mut column[k..];
                        let size = inner_inline(v, v).sqrt().copysign(v[0]);
                        v[0] += size;
                        let scale = if size == 0.0 { 0.0 } else { 1.0 / (size * v[0]).sqrt() };
                        v.iter_mut().for_each(|entry| *entry *= scale);
                        diagonal[k] = -size;
                        if lane + 1 < count {
                            reflect(v, &mut panel[k..]);
                        }
                    }
                }
            },
        );
        Self { factors, diagonal }
    }

    /// The size of the k-th pivot.
    pub fn pivot(&self, k: usize) -> f64 {
        self.diagonal[k].abs()
    }

    /// Fits the first `terms` columns to `data`. The coefficients replace its head, and its tail has the residual's norm.
    pub fn solve(&self, terms: usize, data: &mut [f64]) {
        for k in 0..terms {
            let v = &self.factors.row(k)[k..];
            let share = inner(v, &data[k..]);
            add_scaled(&mut data[k..], -share, v);
        }
        for k in (0..terms).rev() {
            data[k] /= self.diagonal[k];
            let known = data[k];
            add_scaled(&mut data[..k], -known, self.factors.row(k));
        }
    }

    /// Turns rows that act on the first `terms` coefficients into rows that act on the data.
    pub fn pull_back(&self, terms: usize, functionals: &Matrix) -> Matrix {
        let mut weights = Matrix::zeros(functionals.rows, self.factors.columns);
        let mut panel = vec![Lanes::default(); weights.columns];
        vectorised(
            #[inline(always)]
            || {
                for first in (0..functionals.rows).step_by(LANES) {
                    let count = LANES.min(functionals.rows - first);
                    panel.fill(Lanes::default());
                    for k in 0..terms {
                        let mut sum = [0.0; LANES];
                        (0..count).for_each(|lane| sum[lane] = functionals.row(first + lane)[k]);
                        for (entry, known) in self.factors.row(k)[..k].iter().zip(&panel) {
                            sum = std::array::from_fn(|lane| known.0[lane].mul_add(-entry, sum[lane]));
                        }
                        panel[k].0 = sum.map(|sum| sum / self.diagonal[k]);
                    }
                    for k in (0..terms).rev() {
                        reflect(&self.factors.row(k)[k..], &mut panel[k..]);
                    }
                    for lane in 0..count {
                        weights
                            .row_mut(first + lane)
                            .iter_mut()
                            .zip(&panel)
                            .for_each(|(entry, lanes)| *entry = lanes.0[lane]);
                    }
                }
            },
        );
        weights
    }
}

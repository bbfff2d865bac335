//! Restarted GMRES that allocates nothing.

use crate::error::Error;
use crate::matrix::{add_scaled, inner};

const RESTART: usize = 120;
const MOST_ITERATIONS: usize = 600;

/// The Krylov vectors, and the triangle of the rotated Hessenberg matrix.
pub struct Gmres {
    vectors: Vec<f64>,
    triangle: Vec<f64>,
}

impl Gmres {
    pub fn new(size: usize) -> Self {
        Self { vectors: vec![0.0; (RESTART + 1) * size], triangle: vec![0.0; RESTART * (RESTART + 1) / 2] }
    }

    /// Adds A⁻¹·`residual` to `solution` until the residual's norm is `target`. Returns the iterations and that norm.
    pub fn solve(
        &mut self,
        mut apply: impl FnMut(&[f64], &mut [f64]),
        residual: &mut [f64],
        solution: &mut [f64],
        target: f64,
    ) -> Result<(usize, f64), Error> {
        let (size, first, mut iterations) = (residual.len(), inner(residual, residual).sqrt(), 0);
        let mut norm = first;
        while norm > target || norm.is_nan() {
            if iterations >= MOST_ITERATIONS || !norm.is_finite() {
                return Err(Error::NotConverged { iterations, residual: norm / first });
            }
            self.vectors.iter_mut().zip(&*residual).for_each(|(entry, value)| *entry = value / norm);
            let (mut rotations, mut right, mut count) = ([[0.0; 2]; RESTART], [0.0; RESTART + 1], 0);
            right[0] = norm;
            while count < RESTART && norm > target {
                let (known, next) = self.vectors.split_at_mut((count + 1) * size);
                let (next, column) = (&mut next[..size], &mut self.triangle[count * (count + 1) / 2..][..=count]);
                apply(&known[count * size..], next);
                for (entry, vector) in column.iter_mut().zip(known.chunks_exact(size)) {
                    *entry = inner(vector, next);
                    add_scaled(next, -*entry, vector);
                }
                let length = inner(next, next).sqrt();
                next.iter_mut().for_each(|entry| *entry /= length.max(f64::MIN_POSITIVE));
                for (k, [cos, sin]) in rotations[..count].iter().enumerate() {
                    (column[k], column[k + 1]) =
                        (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
                }
                let pivot = column[count].hypot(length);
                rotations[count] = [column[count] / pivot, length / pivot];
                column[count] = pivot;
                (right[count], right[count + 1]) =
                    (rotations[count][0] * right[count], -rotations[count][1] * right[count]);
                count += 1;
                norm = right[count].abs();
            }
            iterations += count;
            // The residual that is left is the last entry, turned back.
            let mut left = right[count];
            residual.fill(0.0);
            for k in (0..count).rev().filter(|_| norm > target) {
                add_scaled(residual, rotations[k][0] * left, &self.vectors[(k + 1) * size..]);
                left *= -rotations[k][1];
            }
            add_scaled(residual, left, &self.vectors);
            for k in (0..count).rev() {
                let column = &self.triangle[k * (k + 1) / 2..][..=k];
                let share = right[k] / column[k];
                add_scaled(&mut right[..k], -share, column);
                add_scaled(solution, share, &self.vectors[k * size..]);
            }
        }
        Ok((iterations, norm))
    }
}

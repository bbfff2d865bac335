//! The generalised conjugate residual method, which minimises the residual over the same space as GMRES.
//!
//! A solution is longer than a residual, since it carries the corner of its spectrum; so no field needs to be kept.
//! Convergence is judged by the true residual, and the iteration goes on from that if the running one has drifted.

use super::{add_scaled, dot};
use crate::error::Error;
use ibse_spectral::Real;

const MOST_ITERATIONS: usize = 200;
/// The relative residual to reach; 1e-8 shows in the error on fine grids.
const TOLERANCE: f64 = 1e-10;
/// The true residual carries its own round-off, and is good enough below this.
const ACCEPTED: f64 = 1e-9;
/// Tight bends and narrow necks need large forces, whose round-off can exceed that, in a direct solve too. It shows as a
/// true residual that stops falling although the running one has converged, and is accepted up to this.
const ROUND_OFF: f64 = 1e-7;

/// A linear system and its preconditioner.
pub trait Operator<T> {
    /// Writes A·`x`.
    fn apply(&mut self, x: &[T], image: &mut [T]);
    /// Writes an approximate solution x of A·x = `target`, and A·x.
    fn approximate(&mut self, target: &[T], x: &mut [T], image: &mut [T]);
}

pub struct Gcr<T> {
    directions: Vec<T>,
    /// The directions' images, orthonormal.
    images: Vec<T>,
    residual: Vec<T>,
}

fn norm<T: Real>(vector: &[T]) -> f64 {
    dot(vector, vector).sqrt()
}

fn scale<T: Real>(vector: &mut [T], factor: f64) {
    vector.iter_mut().for_each(|entry| *entry *= T::of(factor));
}

/// Takes out of `image` its part along each of `images`, and adds `sign` times the same multiples of `directions` to `x`.
fn project<T: Real>(directions: &[T], images: &[T], sign: f64, x: &mut [T], image: &mut [T]) {
    for (direction, known) in directions.chunks_exact(x.len()).zip(images.chunks_exact(image.len())) {
        let overlap = dot(known, image);
        add_scaled(image, -overlap, known);
        add_scaled(x, sign * overlap, direction);
    }
}

impl<T: Real> Gcr<T> {
    /// For `size` rows and solutions of `len` numbers.
    pub fn new(size: usize, len: usize) -> Self {
        // Reserved, not filled: most of it is never touched.
        let reserve = |len: usize| Vec::with_capacity(len * MOST_ITERATIONS);
        Self { directions: reserve(len), images: reserve(size), residual: vec![T::zero(); size] }
    }

    /// Solves A·`solution` = `rhs`, and returns the iterations.
    pub fn solve(&mut self, operator: &mut impl Operator<T>, rhs: &[T], solution: &mut [T]) -> Result<usize, Error> {
        let (len, size, residual) = (solution.len(), rhs.len(), &mut self.residual[..]);
        solution.fill(T::zero());
        // Working at unit size keeps the norms clear of overflow.
        let unit = rhs.iter().map(|entry| entry.rounded().abs()).max_by(f64::total_cmp).unwrap_or(0.0);
        if unit < f64::MIN_POSITIVE {
            return Ok(0);
        }
        residual.copy_from_slice(rhs);
        scale(residual, 1.0 / unit);
        let (initial, mut reached, mut done) = (norm(residual), 1.0, 0);
        loop {
            while norm(residual) > initial * TOLERANCE && done < MOST_ITERATIONS {
                self.directions.resize((done + 1) * len, T::zero());
                self.images.resize((done + 1) * size, T::zero());
                let (directions, direction) = self.directions.split_at_mut(done * len);
                let (images, image) = self.images.split_at_mut(done * size);
                operator.approximate(residual, direction, image);
                project(directions, images, -1.0, direction, image);
                let length = norm(image);
                scale(direction, 1.0 / length);
                scale(image, 1.0 / length);
                project(direction, image, 1.0, solution, residual);
                done += 1;
            }
            let converged = norm(residual) <= initial * TOLERANCE;
            operator.apply(solution, residual);
            residual.iter_mut().zip(rhs).for_each(|(entry, &rhs)| *entry = rhs / T::of(unit) - *entry);
            let before = std::mem::replace(&mut reached, norm(residual) / initial);
            let falling = reached < before / 2.0;
            if reached <= ACCEPTED || (converged && !falling && reached <= ROUND_OFF) {
                scale(solution, unit);
                return Ok(done);
            }
            if !falling {
                return Err(Error::NotConverged { iterations: done, residual: reached });
            }
            project(&self.directions[..done * len], &self.images, 1.0, solution, residual);
        }
    }
}

//! Closed splines X(t) = Σ c_k·B_k(t) of period 2π and odd degree up to 7, and their least-squares fit.

use crate::Point;
use crate::vector::{add, along, scale, sub};
use std::f64::consts::TAU;

const MAX_ORDER: usize = 8;

pub(super) struct Spline {
    degree: usize,
    /// The knots of one period from 0, continued by `degree` on both sides and one more at the end.
    knots: Vec<f64>,
    /// Coefficient k belongs to the B-spline that is centred on knot k.
    pub coefficients: Vec<Point<2>>,
}

impl Spline {
    /// The zero spline on `knots`, which increase from 0 to below 2π.
    pub fn new(degree: usize, knots: &[f64]) -> Self {
        let count = knots.len() as i64;
        let knot = |k: i64| knots[k.rem_euclid(count) as usize] + TAU * k.div_euclid(count) as f64;
        let extended = (-(degree as i64)..=count + degree as i64).map(knot).collect();
        Self { degree, knots: extended, coefficients: vec![[0.0; 2]; knots.len()] }
    }

    pub fn spans(&self) -> usize {
        self.coefficients.len()
    }

    /// The B-splines that do not vanish at `t`, by the Cox–de Boor recurrence: each one's index, value and slope.
    fn basis(&self, t: f64) -> impl Iterator<Item = (usize, f64, f64)> + Clone + use<> {
        let (degree, count, t) = (self.degree, self.spans(), t.rem_euclid(TAU));
        let span = self.knots[degree..degree + count].partition_point(|&knot| knot <= t).max(1) - 1;
        let at = span + degree;
        let (mut values, mut slopes) = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
        values[0] = 1.0;
        for order in 1..=degree {
            let (mut value, mut slope) = (0.0, 0.0);
            for k in 0..order {
                let (lo, hi) = (self.knots[at + k + 1 - order], self.knots[at + k + 1]);
                let share = values[k] / (hi - lo);
                (values[k], slopes[k]) = (value + (hi - t) * share, slope - order as f64 * share);
                (value, slope) = ((t - lo) * share, order as f64 * share);
            }
            (values[order], slopes[order]) = (value, slope);
        }
        let first = span + degree * count - degree / 2;
        (0..=degree).map(move |k| ((first + k) % count, values[k], slopes[k]))
    }

    /// The position and its derivative.
    pub fn at(&self, t: f64) -> (Point<2>, Point<2>) {
        self.basis(t).fold(([0.0; 2], [0.0; 2]), |(position, velocity), (k, value, slope)| {
            (along(position, value, self.coefficients[k]), along(velocity, slope, self.coefficients[k]))
        })
    }

    /// Takes the coefficients that bring X(`sites`) closest to `points`.
    pub fn fit(&mut self, sites: &[f64], points: &[Point<2>]) {
        let mut normal = Cyclic::new(self.spans(), self.degree);
        let bases: Vec<Vec<_>> =
            sites.iter().map(|&t| self.basis(t).map(|(k, value, _)| (k, value)).collect()).collect();
        for basis in &bases {
            for &(i, a) in basis {
                basis.iter().filter(|term| term.0 <= i).for_each(|&(j, b)| *normal.entry(i, j) += a * b);
            }
        }
        normal.factor();
        // The normal equations square the condition number; solving again for the residual wins the digits back.
        for _ in 0..3 {
            let mut change = vec![[0.0; 2]; self.spans()];
            for (basis, &point) in bases.iter().zip(points) {
                let fitted = basis.iter().fold([0.0; 2], |sum, &(k, value)| along(sum, value, self.coefficients[k]));
                basis.iter().for_each(|&(k, value)| change[k] = along(change[k], value, sub(point, fitted)));
            }
            normal.solve(&mut change);
            self.coefficients.iter_mut().zip(change).for_each(|(c, by)| *c = add(*c, by));
        }
    }
}

/// The lower triangle of a positive definite matrix whose band wraps round: only the last rows are full.
struct Cyclic {
    rows: Vec<Vec<f64>>,
}

impl Cyclic {
    fn new(size: usize, band: usize) -> Self {
        Self { rows: (0..size).map(|i| vec![0.0; 1 + if i + band >= size { i } else { i.min(band) }]).collect() }
    }

    fn first(&self, row: usize) -> usize {
        row + 1 - self.rows[row].len()
    }

    fn get(&self, i: usize, j: usize) -> f64 {
        self.rows[i][j - self.first(i)]
    }

    fn entry(&mut self, i: usize, j: usize) -> &mut f64 {
        let first = self.first(i);
        &mut self.rows[i][j - first]
    }

    /// Cholesky's factor, in place.
    fn factor(&mut self) {
        for i in 0..self.rows.len() {
            for j in self.first(i)..=i {
                let shared = self.first(i).max(self.first(j))..j;
                let rest = self.get(i, j) - shared.map(|k| self.get(i, k) * self.get(j, k)).sum::<f64>();
                let value = if i == j { rest.max(1e-14 * self.get(i, i)).sqrt() } else { rest / self.get(j, j) };
                // The full rows decay into subnormal numbers, which are slow.
                *self.entry(i, j) = if value.abs() < 1e-100 { 0.0 } else { value };
            }
        }
    }

    fn solve(&self, x: &mut [Point<2>]) {
        for i in 0..x.len() {
            let rest = (self.first(i)..i).fold(x[i], |rest, j| along(rest, -self.get(i, j), x[j]));
            x[i] = scale(rest, 1.0 / self.get(i, i));
        }
        for i in (0..x.len()).rev() {
            x[i] = scale(x[i], 1.0 / self.get(i, i));
            for j in self.first(i)..i {
                x[j] = along(x[j], -self.get(i, j), x[i]);
            }
        }
    }
}

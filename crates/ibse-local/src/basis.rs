//! Products of Chebyshev polynomials on a patch's bounding box, turned to its normal, in order of total degree.

use crate::lattice::{Point, dot};

/// One more than the highest degree of a fit, and one more again for its integral.
const DEGREES: usize = 15;
/// The most functions in a basis, rounded up to whole panels.
pub const MOST_TERMS: usize = 112;

type Line = [f64; DEGREES];

#[derive(Clone, Debug)]
pub struct Basis {
    /// The normal and the tangent.
    axes: [Point; 2],
    middle: [f64; 2],
    /// One over the box's half-widths.
    scale: [f64; 2],
    dimension: usize,
    pub degree: usize,
}

/// The number of polynomials of at most this total degree.
pub fn terms(dimension: usize, degree: usize) -> usize {
    if dimension == 1 { degree + 1 } else { (degree + 1) * (degree + 2) / 2 }
}

impl Basis {
    pub fn new(dimension: usize, degree: usize, normal: Point, points: impl Iterator<Item = Point>) -> Self {
        let axes = [normal, [-normal[1], normal[0]]];
        let mut bounds = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for point in points {
            for (bound, axis) in bounds.iter_mut().zip(axes) {
                *bound = [bound[0].min(dot(point, axis)), bound[1].max(dot(point, axis))];
            }
        }
        let (middle, scale) = (bounds.map(|[a, b]| a.midpoint(b)), bounds.map(|[a, b]| 2.0 / (b - a).max(1.0)));
        Self { axes, middle, scale, dimension, degree }
    }

    pub fn len(&self) -> usize {
        terms(self.dimension, self.degree)
    }

    /// The polynomials along one axis, and their derivatives of order less than `N`.
    #[inline(always)]
    fn line<const N: usize>(&self, axis: usize, point: Point, degree: usize) -> [Line; N] {
        let (x, scale) = ((dot(point, self.axes[axis]) - self.middle[axis]) * self.scale[axis], self.scale[axis]);
        let mut lines = [[0.0; DEGREES]; N];
        (lines[0][0], lines[0][1]) = (1.0, x);
        if N > 1 {
            lines[1][1] = scale;
        }
        for k in 2..=degree {
            for order in 0..N {
                let lower = if order > 0 { 2.0 * order as f64 * scale * lines[order - 1][k - 1] } else { 0.0 };
                lines[order][k] = 2.0 * x * lines[order][k - 1] + (lower - lines[order][k - 2]);
            }
        }
        lines
    }

    /// Adds `term(i, j)` for each product of degree i along the normal and j along the tangent.
    #[inline(always)]
    fn each(&self, sums: &mut [f64], term: impl Fn(usize, usize) -> f64) {
        if self.dimension == 1 {
            return sums[..=self.degree].iter_mut().enumerate().for_each(|(i, sum)| *sum += term(i, 0));
        }
        for total in 0..=self.degree.min(DEGREES - 1) {
            let part = &mut sums[total * (total + 1) / 2..][..=total];
            part.iter_mut().enumerate().for_each(|(j, sum)| *sum += term(total - j, j));
        }
    }

    /// Adds `weight` times each function's value.
    #[inline]
    pub fn add_values(&self, point: Point, weight: f64, sums: &mut [f64]) {
        let ([x], [y]) = (self.line(0, point, self.degree), self.line(1, point, self.degree));
        let x = x.map(|x| weight * x);
        self.each(sums, |i, j| x[i] * y[j]);
    }

    /// Adds each function's gradient times `direction`.
    pub fn add_slopes(&self, point: Point, direction: Point, sums: &mut [f64]) {
        let ([x, dx], [y, dy]) = (self.line(0, point, self.degree), self.line(1, point, self.degree));
        let [along, across] = self.axes.map(|axis| dot(axis, direction));
        self.each(sums, |i, j| along * dx[i] * y[j] + across * x[i] * dy[j]);
    }

    /// Adds `weight` times each function's Laplacian.
    #[inline]
    pub fn add_laplacians(&self, point: Point, weight: f64, sums: &mut [f64]) {
        let ([x, _, ddx], [y, _, ddy]) = (self.line(0, point, self.degree), self.line(1, point, self.degree));
        self.each(sums, |i, j| weight * (ddx[i] * y[j] + x[i] * ddy[j]));
    }

    /// Adds the flux through an `element` of boundary, its outward normal times its length, of a field whose divergence
    /// is each function. Round a loop these add up to the integral over what it encloses.
    pub fn add_fluxes(&self, point: Point, element: Point, sums: &mut [f64]) {
        let ([x], [y]) = (self.line(0, point, self.degree + 1), self.line(1, point, self.degree));
        let weight = dot(element, self.axes[0]) / self.scale[0];
        let integral = |i: usize| match i {
            0 => x[1],
            1 => 0.5 * x[1] * x[1],
            _ => 0.5 * (x[i + 1] / (i + 1) as f64 - x[i - 1] / (i - 1) as f64),
        };
        let integrals: Line = std::array::from_fn(|i| if i <= self.degree { weight * integral(i) } else { 0.0 });
        self.each(sums, |i, j| integrals[i] * y[j]);
    }

    /// The value at a point of the polynomial with these coefficients.
    pub fn value(&self, coefficients: &[f64], point: Point) -> f64 {
        let mut values = [0.0; MOST_TERMS];
        self.add_values(point, 1.0, &mut values);
        crate::matrix::inner(&values[..self.len()], coefficients)
    }

    /// Its gradient times `direction`.
    pub fn slope(&self, coefficients: &[f64], point: Point, direction: Point) -> f64 {
        let mut slopes = [0.0; MOST_TERMS];
        self.add_slopes(point, direction, &mut slopes);
        crate::matrix::inner(&slopes[..self.len()], coefficients)
    }
}

//! Chebyshev series Σ c_k·T_k(u) on [−1, 1], of degree 16 at most, fitted at the points u_j = −cos(πj/16).

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

pub(super) const DEGREE: usize = 16;
pub(super) const POINTS: usize = DEGREE + 1;

/// T_k(u_j), indexed `[k][j]`.
static TABLE: LazyLock<[[f64; POINTS]; POINTS]> =
    LazyLock::new(|| from_fn(|k| from_fn(|j| (PI * (k * (DEGREE - j) % (2 * DEGREE)) as f64 / DEGREE as f64).cos())));

pub(super) fn points() -> &'static [f64; POINTS] {
    &TABLE[1]
}

#[derive(Clone, Copy)]
pub(super) struct Series(pub [f64; POINTS]);

impl Series {
    /// The series with these values at [`points`].
    pub fn through(mut values: [f64; POINTS]) -> Self {
        values[0] *= 0.5;
        values[DEGREE] *= 0.5;
        let mut c = TABLE.map(|row| row.iter().zip(&values).map(|(t, v)| t * v).sum::<f64>() * (2.0 / DEGREE as f64));
        c[0] *= 0.5;
        c[DEGREE] *= 0.5;
        Self(c)
    }

    /// The series with these values at `sites`, which lie near [`points`], by the barycentric formula.
    pub fn through_sites(sites: &[f64; POINTS], values: &[f64; POINTS]) -> Self {
        let mut products = [1.0; POINTS];
        for (k, site) in sites.iter().enumerate() {
            for (j, product) in products.iter_mut().enumerate() {
                *product *= if j == k { 1.0 } else { sites[j] - site };
            }
        }
        Self::through(points().map(|u| {
            if let Some(j) = sites.iter().position(|&site| site == u) {
                return values[j];
            }
            let terms: [f64; POINTS] = from_fn(|j| 1.0 / (products[j] * (u - sites[j])));
            terms.iter().zip(values).map(|(t, v)| t * v).sum::<f64>() / terms.iter().sum::<f64>()
        }))
    }

    pub fn at(&self, u: f64) -> f64 {
        let (b1, b2) = self.0[1..].iter().rev().fold((0.0, 0.0), |(b1, b2), c| (2.0 * u * b1 + (c - b2), b1));
        u * b1 + (self.0[0] - b2)
    }

    /// The values at [`points`].
    pub fn values(&self) -> [f64; POINTS] {
        TABLE.iter().zip(self.0).fold([0.0; POINTS], |sum, (row, c)| from_fn(|j| sum[j] + c * row[j]))
    }

    /// The derivative times `factor`.
    pub fn derivative(&self, factor: f64) -> Self {
        let mut d = [0.0; POINTS + 1];
        for k in (1..POINTS).rev() {
            d[k - 1] = d[k + 1] + 2.0 * k as f64 * self.0[k];
        }
        d[0] *= 0.5;
        Self(from_fn(|k| factor * d[k]))
    }

    /// The integral from −1, less its term of degree 17.
    pub fn integral(&self) -> Self {
        let c = |k: usize| self.0.get(k).map_or(0.0, |&c| if k == 0 { 2.0 * c } else { c });
        let mut integral = Self(from_fn(|k| if k == 0 { 0.0 } else { (c(k - 1) - c(k + 1)) / (2 * k) as f64 }));
        integral.0[0] = -integral.at(-1.0);
        integral
    }

    /// The size of the largest coefficient from degree `from` on.
    pub fn tail(&self, from: usize) -> f64 {
        self.0[from..].iter().fold(0.0, |m, c| if c.is_nan() { f64::INFINITY } else { m.max(c.abs()) })
    }
}

//! The singular functions of a small hole: harmonic functions S, and for each a P with ΔP = S.
//!
//! A round hole has log r and poles at its centre. Any other has a log r at each of some points just inside its edge.

use crate::lattice::{Point, dot, minus};
use ibse_spectral::Complex;

#[derive(Clone, Debug)]
pub struct Terms {
    /// Of the logarithms, from the hole's centre.
    pub sources: Vec<Point>,
    pub poles: usize,
    pub radius: f64,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.sources.len() + 2 * self.poles
    }

    /// log(r/ℓ), with ℓ well beyond the hole, so that the logarithm's own share of a condition never vanishes.
    #[inline(always)]
    fn log(&self, square: f64) -> f64 {
        0.5 * (square.max(1e-300) / (8.0 + 4.0 * self.radius).powi(2)).ln()
    }

    /// Writes every S at a point, and then every P if there is room.
    pub fn values(&self, point: Point, values: &mut [f64]) {
        let (harmonic, particular) = values.split_at_mut(self.len());
        let (mut square, mut log) = (0.0, 0.0);
        for (term, &source) in self.sources.iter().enumerate() {
            square = dot(minus(point, source), minus(point, source));
            log = self.log(square);
            harmonic[term] = log;
            if let Some(value) = particular.get_mut(term) {
                *value = 0.25 * square * (log - 1.0);
            }
        }
        let ratio = Complex::new(point[0], -point[1]) * (self.radius / square);
        let mut power = ratio;
        for k in 1..=self.poles {
            (harmonic[2 * k - 1], harmonic[2 * k]) = (power.re, power.im);
            if !particular.is_empty() {
                let factor = square * if k == 1 { 0.5 * log } else { 0.25 / (1.0 - k as f64) };
                (particular[2 * k - 1], particular[2 * k]) = (factor * power.re, factor * power.im);
            }
            power *= ratio;
        }
    }

    /// The same for their gradients times `direction`.
    pub fn slopes(&self, point: Point, direction: Point, slopes: &mut [f64]) {
        let (harmonic, particular) = slopes.split_at_mut(self.len());
        let (mut square, mut log, mut outward) = (0.0, 0.0, 0.0);
        for (term, &source) in self.sources.iter().enumerate() {
            let arm = minus(point, source);
            (square, outward) = (dot(arm, arm), dot(arm, direction));
            log = self.log(square);
            harmonic[term] = outward / square;
            if let Some(slope) = particular.get_mut(term) {
                *slope = outward * (0.5 * log - 0.25);
            }
        }
        let inverse = Complex::new(point[0], -point[1]) / square;
        let (ratio, turn) = (inverse * self.radius, inverse * Complex::new(direction[0], direction[1]));
        let mut power = ratio;
        for k in 1..=self.poles {
            let slope = power * turn * -(k as f64);
            (harmonic[2 * k - 1], harmonic[2 * k]) = (slope.re, slope.im);
            if !particular.is_empty() {
                let (factor, more) = if k == 1 { (0.5 * log, 0.5) } else { (0.25 / (1.0 - k as f64), 0.0) };
                let slope = slope * (factor * square) + power * (outward * (2.0 * factor + more));
                (particular[2 * k - 1], particular[2 * k]) = (slope.re, slope.im);
            }
            power *= ratio;
        }
    }
}

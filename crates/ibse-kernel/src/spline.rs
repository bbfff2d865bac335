//! Piecewise polynomial kernels in exact arithmetic.
//!
//! With δ the central difference and r₊ = max(r, 0), the centred B-spline of order p is B_p = δ^p r₊^(p−1)/(p−1)!, and
//! B_p″ = δ²B_(p−2). Every kernel here is therefore a sum of terms
//!
//! ```text
//! weight · δ^differences r₊^degree / degree!
//! ```
//!
//! whose expansion about the left end of a cell has rational coefficients. Expanding cell by cell avoids the
//! cancellation of monomials in r, which costs five digits in the outermost cells.

use crate::ratio::Ratio;

#[derive(Clone, Copy, Debug)]
struct Term {
    weight: Ratio,
    /// Even, so that the knots are the integers.
    differences: usize,
    degree: usize,
}

/// A combination of B-splines and their even differences.
#[derive(Clone, Debug)]
pub(crate) struct Spline {
    terms: Vec<Term>,
}

impl Spline {
    /// δ_IB4 = (1 − d²/6)·B₄ convolved with itself to `factors` factors: (1 − d²/6)^factors · B_(4·factors).
    pub fn cubic_power(factors: usize) -> Self {
        let term = |i: usize| Term {
            weight: Ratio::new(sign(i) * binomial(factors, i), 6_i128.pow(i as u32)),
            differences: 4 * factors,
            degree: 4 * factors - 1 - 2 * i,
        };
        Self { terms: (0..=factors).map(term).collect() }
    }

    /// Σ_(i<q) c_i·(−δ²/4)^i·B_p, with c_i the Taylor coefficients of (arcsin √z / √z)^p.
    ///
    /// At z = sin²(κ/2), the symbol of −δ²/4, that series is the reciprocal of the symbol of B_p, so q terms of it
    /// make the kernel's symbol 1 + O(κ^2q).
    pub fn filtered(p: usize, q: usize) -> Self {
        // Both series are in z/4, which takes up the factor 4^−i.
        let arcsine = |i: usize| Ratio::new(binomial(2 * i, i), 16_i128.pow(i as u32) * (2 * i as i128 + 1));
        let mut series = vec![Ratio::ZERO; q];
        series[0] = Ratio::ONE;
        for _ in 0..p {
            series = (0..q).map(|i| (0..=i).fold(Ratio::ZERO, |sum, j| sum + series[j] * arcsine(i - j))).collect();
        }
        let term = |i| Term { weight: series[i] * Ratio::new(sign(i), 1), differences: p + 2 * i, degree: p - 1 };
        Self { terms: (0..q).map(term).collect() }
    }

    /// The convolution with B₂, which integrates twice and takes a second difference.
    pub fn widened(&self) -> Self {
        let widen = |term: &Term| Term { differences: term.differences + 2, degree: term.degree + 2, ..*term };
        Self { terms: self.terms.iter().map(widen).collect() }
    }

    pub fn width(&self) -> usize {
        self.terms.iter().map(|term| term.differences).max().unwrap_or(0)
    }

    pub fn degree(&self) -> usize {
        self.terms.iter().map(|term| term.degree).max().unwrap_or(0)
    }

    pub fn smoothness(&self) -> usize {
        self.terms.iter().map(|term| term.degree - 1).min().unwrap_or(0)
    }

    /// The derivative of the given order at the integer `knot`, as a limit from the right.
    pub fn derivative_at(&self, order: usize, knot: i128) -> Ratio {
        self.terms.iter().filter(|term| term.degree >= order).fold(Ratio::ZERO, |total, term| {
            let power = term.degree - order;
            let difference = (0..=term.differences)
                .map(|i| (i, knot + term.differences as i128 / 2 - i as i128))
                .filter(|&(_, r)| r >= 0)
                .map(|(i, r)| sign(i) * binomial(term.differences, i) * r.pow(power as u32))
                .sum();
            total + term.weight * Ratio::new(difference, factorial(power))
        })
    }
}

pub(crate) fn factorial(n: usize) -> i128 {
    (1..=n as i128).product()
}

fn binomial(n: usize, k: usize) -> i128 {
    (0..k as i64).fold(1, |product, i| product * (n as i64 - i) / (i + 1)).into()
}

fn sign(power: usize) -> i128 {
    if power.is_multiple_of(2) { 1 } else { -1 }
}

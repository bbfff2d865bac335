//! A kernel and its evaluation.
//!
//! A point at grid coordinate i + t, with t in [0, 1], gives grid point i − width/2 + 1 + j the weight
//! φ(t + width/2 − 1 − j). For a spline each of those is one polynomial in t, so all come from one Horner pass.

use std::ops::Neg;

use num_traits::{FromPrimitive, Num, ToPrimitive};

use crate::ratio::{Ratio, integer};
use crate::spline::{Spline, factorial};
use crate::{Error, MAX_WIDTH, peskin};

/// The named kernels. B_p is the centred cardinal B-spline of order p.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum KernelKind {
    /// Peskin's four-point kernel: second order, C¹.
    Peskin,
    /// δ_IB4, which is cubic Lagrange interpolation: four points, fourth order, C⁰.
    Cubic,
    /// The kernel of Stein, Guy and Thomases, δ_IB4 convolved with itself to four factors: 16 points, C⁶.
    FourthOrder,
    /// B₁₂ filtered to sixth order: 16 points, C¹⁰.
    #[default]
    SixthOrder,
}

/// A regularised delta function φ in one dimension, evaluated in the real scalar type `T`.
///
/// Building one derives its coefficients exactly, so build it once; evaluation allocates nothing. A derivative beyond
/// [`smoothness`](Self::smoothness) jumps at the integers, and takes its limit from the right there.
#[derive(Clone, Debug)]
pub struct Kernel<T = f64> {
    width: usize,
    order: usize,
    smoothness: usize,
    form: Form<T>,
}

#[derive(Clone, Debug)]
enum Form<T> {
    Peskin,
    Spline {
        exact: Spline,
        /// `tables[d][k][j]` multiplies t^k in the d-th derivative of weight j.
        tables: Vec<Vec<[T; MAX_WIDTH]>>,
    },
}

impl<T> Kernel<T>
where
    T: Copy + Num + Neg<Output = T> + PartialOrd + FromPrimitive + ToPrimitive,
{
    /// One of the named kernels.
    pub fn new(kind: KernelKind) -> Self {
        match kind {
            KernelKind::Peskin => Self { width: 4, order: 2, smoothness: 1, form: Form::Peskin },
            KernelKind::Cubic => Self::tabulate(Spline::cubic_power(1), 4),
            KernelKind::FourthOrder => Self::tabulate(Spline::cubic_power(4), 4),
            KernelKind::SixthOrder => Self::tabulate(Spline::filtered(12, 3), 6),
        }
    }

    /// The B-spline of order `spline_order`, filtered by central differences to accuracy of order `order`.
    ///
    /// It spans `spline_order + order − 2` points and has `spline_order − 2` continuous derivatives.
    /// [`KernelKind::SixthOrder`] is `spline(12, 6)`.
    ///
    /// # Errors
    /// Unless both are even, 2 ≤ `order` ≤ `spline_order`, and the width is at most [`MAX_WIDTH`].
    pub fn spline(spline_order: usize, order: usize) -> Result<Self, Error> {
        // No filter makes B_p reproduce polynomials of degree p, hence the upper bound.
        if !spline_order.is_multiple_of(2) || !order.is_multiple_of(2) || !(2..=spline_order).contains(&order) {
            return Err(Error::InvalidOrder { spline_order, order });
        }
        check_width(spline_order.saturating_add(order - 2))?;
        Ok(Self::tabulate(Spline::filtered(spline_order, order / 2), order))
    }

    /// This kernel convolved with the hat function B₂: the kernel ψ with ψ″(r) = φ(r + 1) − 2φ(r) + φ(r − 1).
    ///
    /// It is two points wider and two derivatives smoother. The hat adds 1/6 to the second moment, so its order is 2.
    ///
    /// # Errors
    /// For Peskin's kernel, and if the width would pass [`MAX_WIDTH`].
    pub fn widened(&self) -> Result<Self, Error> {
        let Form::Spline { exact, .. } = &self.form else { return Err(Error::NotASpline) };
        check_width(self.width + 2)?;
        Ok(Self::tabulate(exact.widened(), 2))
    }

    /// The number of grid points in the support. It is even.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The order of accuracy: polynomials of lower degree are interpolated exactly.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The number of continuous derivatives.
    pub fn smoothness(&self) -> usize {
        self.smoothness
    }

    /// φ(r).
    pub fn value(&self, r: T) -> T {
        self.derivative(0, r)
    }

    /// The derivative of φ of the given order at `r`; NaN if `r` is.
    pub fn derivative(&self, order: usize, r: T) -> T {
        let half = self.width as i128 / 2;
        if r >= integer(half) || r < -integer::<T>(half) {
            return T::zero();
        }
        let mut knots = (-half..half).rev().map(integer::<T>).enumerate();
        // Only NaN lies in no cell.
        let Some((j, knot)) = knots.find(|&(_, knot)| knot <= r) else { return r };
        self.weights(order, r - knot)[j]
    }

    /// All the weights for a point at grid coordinate i + `offset`, with `offset` in [0, 1].
    ///
    /// Entry j is the derivative of φ at `offset + width/2 − 1 − j`, the weight of grid point i − width/2 + 1 + j.
    /// Entries from `width` on are zero. Each entry is one smooth piece of φ, continued if `offset` strays outside
    /// [0, 1], so an offset out by round-off is harmless and one out by more does not give φ.
    #[inline]
    pub fn weights(&self, derivative: usize, offset: T) -> [T; MAX_WIDTH] {
        let mut weights = [T::zero(); MAX_WIDTH];
        match &self.form {
            Form::Peskin => weights[..4].copy_from_slice(&peskin::weights(derivative, offset)),
            Form::Spline { tables, .. } => {
                for row in tables.get(derivative).map_or(&[][..], Vec::as_slice).iter().rev() {
                    for (weight, &coefficient) in weights.iter_mut().zip(row) {
                        *weight = *weight * offset + coefficient;
                    }
                }
            }
        }
        weights
    }

    fn tabulate(exact: Spline, order: usize) -> Self {
        let (width, degree) = (exact.width(), exact.degree());
        let knot = |j: usize| width as i128 / 2 - 1 - j as i128;
        let at_knots: Vec<[Ratio; MAX_WIDTH]> =
            (0..=degree).map(|d| std::array::from_fn(|j| exact.derivative_at(d, knot(j)))).collect();
        let taylor = |(k, row): (usize, &[Ratio; MAX_WIDTH])| {
            let scale = Ratio::new(1, factorial(k));
            row.map(|derivative| (derivative * scale).to_scalar())
        };
        let tables = (0..=degree).map(|d| at_knots[d..].iter().enumerate().map(taylor).collect()).collect();
        Self { width, order, smoothness: exact.smoothness(), form: Form::Spline { exact, tables } }
    }
}

fn check_width(width: usize) -> Result<(), Error> {
    if width > MAX_WIDTH { Err(Error::TooWide { width }) } else { Ok(()) }
}

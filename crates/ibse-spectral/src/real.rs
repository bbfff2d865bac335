//! The scalar types that the solvers run on.

use crate::double_double::DoubleDouble;
use crate::line::{FastLine, Line};
use crate::stockham::StockhamLine;
use num_traits::{FromPrimitive, NumAssign, ToPrimitive};
use pulp::Simd;
use std::fmt::Debug;
use std::ops::Neg;
use std::sync::Arc;

/// What differs in kind between the scalar types. It also seals [`Real`].
pub trait Backend: Sized {
    /// The one-dimensional transforms of this length.
    #[doc(hidden)]
    fn line(len: usize) -> Arc<dyn Line<Self>>;
    /// Adds `a`·`b` to `sum`, entry by entry. Left to itself the compiler vectorises stencil loops the wrong way round.
    #[doc(hidden)]
    fn add_products<S: Simd>(simd: S, sum: &mut [Self; 16], a: &[Self; 16], b: &[Self; 16]);
    /// The same slice if the type is `f64`, and otherwise an empty one.
    #[doc(hidden)]
    fn doubles(_: &[Self]) -> &[f64] {
        &[]
    }
    /// Likewise.
    #[doc(hidden)]
    fn doubles_mut(_: &mut [Self]) -> &mut [f64] {
        &mut []
    }
}

/// A real scalar: `f64` or [`DoubleDouble`]. The trait is sealed.
pub trait Real:
    Backend
    + Copy
    + Debug
    + PartialOrd
    + NumAssign
    + Neg<Output = Self>
    + FromPrimitive
    + ToPrimitive
    + Send
    + Sync
    + 'static
{
    /// The distance from 1 to the next number.
    const EPSILON: f64;
    /// π to the type's precision.
    const PI: Self;
    /// Converts exactly from `f64`.
    fn of(value: f64) -> Self;
    /// The nearest `f64`.
    fn rounded(self) -> f64;
    /// `self·factor + term`, fused where the type allows it.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The sine and the cosine.
    fn sin_cos(self) -> (Self, Self);
}

impl Backend for f64 {
    fn doubles(values: &[Self]) -> &[f64] {
        values
    }

    fn doubles_mut(values: &mut [Self]) -> &mut [f64] {
        values
    }

    fn line(len: usize) -> Arc<dyn Line<Self>> {
        Arc::new(FastLine::new(len))
    }

    #[inline(always)]
    fn add_products<S: Simd>(simd: S, sum: &mut [Self; 16], a: &[Self; 16], b: &[Self; 16]) {
        let (sum, a, b) = (S::as_mut_simd_f64s(sum).0, S::as_simd_f64s(a).0, S::as_simd_f64s(b).0);
        for vector in 0..16 / S::F64_LANES {
            sum[vector] = simd.mul_add_e_f64s(a[vector], b[vector], sum[vector]);
        }
    }
}

impl Real for f64 {
    const EPSILON: f64 = f64::EPSILON;
    const PI: Self = std::f64::consts::PI;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        f64::mul_add(self, factor, term)
    }

    fn sin_cos(self) -> (Self, Self) {
        f64::sin_cos(self)
    }
}

impl Backend for DoubleDouble {
    fn line(len: usize) -> Arc<dyn Line<Self>> {
        Arc::new(StockhamLine::new(len))
    }

    fn add_products<S: Simd>(_: S, sum: &mut [Self; 16], a: &[Self; 16], b: &[Self; 16]) {
        sum.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (&a, &b))| *sum += a * b);
    }
}

//! The scalar types that the solvers run on.

use crate::double_double::DoubleDouble;
use crate::line::{FastLine, Line};
use crate::stockham::StockhamLine;
use num_traits::{FromPrimitive, NumAssign, ToPrimitive};
use std::fmt::Debug;
use std::ops::Neg;
use std::sync::Arc;

/// Chooses the one-dimensional transform of a scalar type, and seals [`Real`].
pub trait Transformable: Sized {
    fn line(len: usize) -> Arc<dyn Line<Self>>;
}

/// A real scalar: `f64` or [`DoubleDouble`]. The trait is sealed.
pub trait Real:
    Transformable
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

impl Transformable for f64 {
    fn line(len: usize) -> Arc<dyn Line<Self>> {
        Arc::new(FastLine::new(len))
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

impl Transformable for DoubleDouble {
    fn line(len: usize) -> Arc<dyn Line<Self>> {
        Arc::new(StockhamLine::new(len))
    }
}

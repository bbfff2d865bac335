//! Extended precision as the unevaluated sum of two `f64`.
//!
//! The arithmetic is the `qd` crate's. Its `+` and `-` operators lose accuracy under cancellation, so this wrapper
//! calls the accurate forms.

use crate::real::Real;
use num_traits::{FromPrimitive, Num, One, ToPrimitive, Zero};
use qd::Quad;
use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};
use std::sync::LazyLock;

/// A number with about 31 significant digits and the range of `f64`.
///
/// ```
/// use ibse_spectral::{DoubleDouble, Real};
///
/// let third = DoubleDouble::of(1.0) / DoubleDouble::of(3.0);
/// assert!((third * DoubleDouble::of(3.0) - DoubleDouble::of(1.0)).rounded().abs() < 1e-31);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct DoubleDouble(Quad);

impl DoubleDouble {
    /// The exponential.
    pub fn exp(self) -> Self {
        Self(self.0.exp())
    }

    /// The square root.
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $assign_name:ident, $assign:ident, $body:expr) => {
        impl $name for DoubleDouble {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self($body(self.0, other.0))
            }
        }
        impl $assign_name for DoubleDouble {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                self.0 = $body(self.0, other.0);
            }
        }
    };
}

fn remainder(a: Quad, b: Quad) -> Quad {
    a.sub_accurate((a / b).trunc() * b)
}

operator!(Add, add, AddAssign, add_assign, Quad::add_accurate);
operator!(Sub, sub, SubAssign, sub_assign, Quad::sub_accurate);
operator!(Mul, mul, MulAssign, mul_assign, Quad::mul);
operator!(Div, div, DivAssign, div_assign, Quad::div);
operator!(Rem, rem, RemAssign, rem_assign, remainder);

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl PartialEq for DoubleDouble {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for DoubleDouble {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.0.0, self.0.1).partial_cmp(&(other.0.0, other.0.1))
    }
}

impl Zero for DoubleDouble {
    fn zero() -> Self {
        Self(Quad::ZERO)
    }

    fn is_zero(&self) -> bool {
        self.0.0 == 0.0
    }
}

impl One for DoubleDouble {
    fn one() -> Self {
        Self(Quad::ONE)
    }
}

impl Num for DoubleDouble {
    type FromStrRadixErr = num_traits::ParseFloatError;

    /// Reads to the precision of `f64` only.
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(Self::of)
    }
}

impl FromPrimitive for DoubleDouble {
    fn from_i64(value: i64) -> Option<Self> {
        Self::from_i128(value.into())
    }

    fn from_u64(value: u64) -> Option<Self> {
        Self::from_i128(value.into())
    }

    fn from_i128(value: i128) -> Option<Self> {
        let high = value as f64;
        Some(Self(Quad(high, (value - high as i128) as f64)))
    }

    fn from_f64(value: f64) -> Option<Self> {
        Some(Self::of(value))
    }
}

impl ToPrimitive for DoubleDouble {
    fn to_i64(&self) -> Option<i64> {
        let whole = self.0.trunc();
        whole.0.to_i128()?.checked_add(whole.1.to_i128()?)?.to_i64()
    }

    fn to_u64(&self) -> Option<u64> {
        self.to_i64()?.to_u64()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(self.rounded())
    }
}

impl Real for DoubleDouble {
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
    const PI: Self = Self(Quad::PI);

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self(Quad::from_f64(value))
    }

    #[inline(always)]
    fn rounded(self) -> f64 {
        self.0.0
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    /// Taylor's series after reduction to [−π/4, π/4], where 14 terms reach 1e-32.
    fn sin_cos(self) -> (Self, Self) {
        let quarters = (self.rounded() / std::f64::consts::FRAC_PI_2).round();
        let angle = self - Self::PI * Self::of(quarters / 2.0);
        let square = angle * angle;
        static RATIOS: LazyLock<[DoubleDouble; 14]> = LazyLock::new(|| {
            std::array::from_fn(|i| DoubleDouble::one() / DoubleDouble::of(((2 * i + 2) * (2 * i + 3)) as f64))
        });
        let series = RATIOS.iter().rev().fold(Self::one(), |series, &ratio| Self::one() - series * square * ratio);
        let sin = angle * series;
        let cos = (Self::one() - sin * sin).sqrt();
        match quarters.rem_euclid(4.0) as u8 {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }
}

//! Exact fractions, so that a coefficient is rounded only when it becomes the caller's scalar.
//!
//! `i128` holds every intermediate value for kernels up to [`MAX_WIDTH`](crate::MAX_WIDTH); the tests build them all.

use std::ops::{Add, Mul};

use num_traits::{FromPrimitive, Num};

/// A fraction in lowest terms with a positive denominator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ratio {
    numerator: i128,
    denominator: i128,
}

impl Ratio {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    pub fn new(numerator: i128, denominator: i128) -> Self {
        let common = gcd(numerator, denominator);
        Self { numerator: numerator / common, denominator: denominator / common }
    }

    pub fn to_scalar<T: Num + FromPrimitive>(self) -> T {
        integer::<T>(self.numerator) / integer(self.denominator)
    }
}

impl Add for Ratio {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let common = gcd(self.denominator, other.denominator);
        let (own, others) = (self.denominator / common, other.denominator / common);
        Self::new(self.numerator * others + other.numerator * own, own * other.denominator)
    }
}

impl Mul for Ratio {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // Cancelling across first keeps the products small.
        let (a, b) = (Self::new(self.numerator, other.denominator), Self::new(other.numerator, self.denominator));
        Self::new(a.numerator * b.numerator, a.denominator * b.denominator)
    }
}

/// `n` as a scalar, through `from_i64` alone: the other conversions of extended-precision types often drop digits.
pub(crate) fn integer<T: Num + FromPrimitive>(n: i128) -> T {
    const LIMB: i128 = 1 << 62;
    match i64::try_from(n) {
        // A type that cannot hold the integer gets its NaN, never a wrong number.
        Ok(small) => T::from_i64(small).unwrap_or_else(|| T::zero() / T::zero()),
        Err(_) => integer::<T>(n / LIMB) * integer(LIMB) + integer(n % LIMB),
    }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

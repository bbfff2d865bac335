//! The kernels in double-double arithmetic, against the published coefficients and exact identities.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use ibse_kernel::{Kernel, KernelKind};
use num_traits::{FromPrimitive, Num, One, ToPrimitive, Zero};
use qd::Quad;

/// A scalar with the required traits and no more. Its conversions from and to f64 are the truncating defaults.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Wide(Quad);

macro_rules! operators {
    ($($name:ident $method:ident $inner:ident),*) => {$(
        impl $name for Wide {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(self.0.$inner(other.0))
            }
        }
    )*};
}
operators!(Add add add_accurate, Sub sub sub_accurate, Mul mul mul, Div div div, Rem rem rem);

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Zero for Wide {
    fn zero() -> Self {
        int(0)
    }
    fn is_zero(&self) -> bool {
        self.0.0 == 0.0
    }
}

impl One for Wide {
    fn one() -> Self {
        int(1)
    }
}

impl Num for Wide {
    type FromStrRadixErr = std::num::ParseIntError;
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        i64::from_str_radix(text, radix).map(int)
    }
}

impl FromPrimitive for Wide {
    fn from_i64(n: i64) -> Option<Self> {
        Some(int(n))
    }
    fn from_u64(n: u64) -> Option<Self> {
        n.to_i64().map(int)
    }
}

impl ToPrimitive for Wide {
    fn to_i64(&self) -> Option<i64> {
        self.0.0.to_i64()
    }
    fn to_u64(&self) -> Option<u64> {
        self.0.0.to_u64()
    }
}

fn int(n: i64) -> Wide {
    Wide(Quad(n as f64, (i128::from(n) - n as f64 as i128) as f64))
}

fn size(x: Wide) -> f64 {
    x.0.0.abs()
}

#[test]
fn the_fourth_order_kernel_is_the_published_one() {
    let fraction = |text: &str| {
        let (numerator, denominator) = text.split_once('/').unwrap();
        int(numerator.parse().unwrap()) / int(denominator.parse().unwrap())
    };
    let rows = include_str!("data/paper-coefficients.txt").lines().filter(|line| !line.starts_with('#'));
    let table: Vec<Vec<Wide>> = rows.map(|row| row.split(' ').map(fraction).collect()).collect();
    let (wide, double) = (Kernel::<Wide>::new(KernelKind::FourthOrder), Kernel::<f64>::new(KernelKind::FourthOrder));
    // 32 points in a cell determine its 16 coefficients.
    for i in 0..256 {
        let r = int(i) / int(32);
        let published = table.iter().rev().fold(int(0), |sum, row| sum * r + row[i as usize / 32]);
        // The published monomials cancel to five digits.
        assert!(size(wide.value(r) - published) < 1e-25, "r = {r:?}");
        assert!((double.value(r.0.0) - published.0.0).abs() < 4e-16, "r = {r:?}");
    }
}

#[test]
fn moments_hold_to_the_precision_of_the_scalar() {
    let named = [KernelKind::Peskin, KernelKind::Cubic, KernelKind::FourthOrder, KernelKind::SixthOrder];
    let others = [Kernel::spline(10, 8).unwrap(), Kernel::spline(10, 6).unwrap().widened().unwrap()];
    let offset = int(2) / int(7);
    for kernel in named.map(Kernel::<Wide>::new).into_iter().chain(others) {
        for power in 0..kernel.order() {
            let r = |j: usize| offset + int(kernel.width() as i64 / 2 - 1 - j as i64);
            let moment = (0..kernel.width()).fold(int(0), |m, j| m + kernel.value(r(j)) * num_traits::pow(r(j), power));
            assert!(size(moment - int((power == 0).into())) < 1e-30 * 5_f64.powi(power as i32));
        }
    }
}

#[test]
fn peskins_squares_sum_to_three_eighths() {
    let kernel = Kernel::<Wide>::new(KernelKind::Peskin);
    for i in 0..=13 {
        let squares = kernel.weights(0, int(i) / int(13)).into_iter().fold(int(0), |sum, w| sum + w * w);
        assert!(size(squares - int(3) / int(8)) < 1e-31);
    }
}

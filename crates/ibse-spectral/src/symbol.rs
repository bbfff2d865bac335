//! Operators that multiply the mode e^{iκ·x} by a number.

use crate::{Grid, Real};
use std::array::from_fn;

/// An operator on one grid's real fields, tabulated for [`Fft::apply`](crate::Fft::apply).
#[derive(Clone, Debug)]
pub struct Symbol<T = f64> {
    pub(crate) layout: [usize; 3],
    /// In the order of a spectrum, divided by the number of points so that no pass has to normalise.
    pub(crate) values: Vec<T>,
    /// Whether the symbol is i times `values`.
    pub(crate) imaginary: bool,
}

fn power<T: Real>(base: T, exponent: usize) -> T {
    num_traits::pow(base, exponent)
}

impl<T: Real> Symbol<T> {
    /// Folds one term for each axis with `join`, and maps the result with `finish`.
    fn separable<const D: usize>(
        grid: &Grid<D, T>,
        term: impl Fn(usize, usize) -> T,
        join: impl Fn(T, T) -> T,
        finish: impl Fn(T) -> T,
    ) -> Self {
        let shape = grid.shape();
        let modes: [usize; D] = from_fn(|axis| if axis == D - 1 { shape[axis] / 2 + 1 } else { shape[axis] });
        let mut values: Vec<T> = (0..modes[0]).map(|mode| term(0, mode)).collect();
        for (axis, &count) in modes.iter().enumerate().skip(1) {
            let inner = std::mem::take(&mut values);
            values.reserve_exact(inner.len() * count);
            for mode in 0..count {
                let outer = term(axis, mode);
                values.extend(inner.iter().map(|&value| join(value, outer)));
            }
        }
        let normal = T::one() / T::of(grid.len() as f64);
        values.iter_mut().for_each(|value| *value = finish(*value) * normal);
        Self { layout: grid.layout(), values, imaginary: false }
    }

    /// The operator whose symbol is `symbol(|κ|²)`.
    pub fn radial<const D: usize>(grid: &Grid<D, T>, symbol: impl Fn(T) -> T) -> Self {
        Self::separable(grid, |axis, mode| power(grid.wavenumber(axis, mode), 2), |a, b| a + b, symbol)
    }

    /// The operator whose symbol is `symbol` of the sum over the axes of `term(axis, mode)`, for `ibse-local`.
    #[doc(hidden)]
    pub fn summed<const D: usize>(
        grid: &Grid<D, T>,
        term: impl Fn(usize, usize) -> T,
        symbol: impl Fn(T) -> T,
    ) -> Self {
        Self::separable(grid, term, |a, b| a + b, symbol)
    }

    /// The partial derivative with these orders along the axes. An odd derivative drops the Nyquist mode of its axis.
    pub fn derivative<const D: usize>(grid: &Grid<D, T>, orders: [usize; D]) -> Self {
        let term = |axis: usize, mode: usize| {
            let dropped = orders[axis] % 2 == 1 && 2 * mode == grid.shape()[axis];
            if dropped { T::zero() } else { power(grid.wavenumber(axis, mode), orders[axis]) }
        };
        let turns = orders.iter().map(|order| order % 4).sum::<usize>() % 4;
        let signed = |value: T| if turns < 2 { value } else { -value };
        Self { imaginary: turns % 2 == 1, ..Self::separable(grid, term, |a, b| a * b, signed) }
    }

    /// The Laplacian Δ.
    pub fn laplacian<const D: usize>(grid: &Grid<D, T>) -> Self {
        Self::radial(grid, |square| -square)
    }

    /// The sum of the second differences along the axes, u(x − h) − 2u(x) + u(x + h), not divided by h².
    pub fn second_differences<const D: usize>(grid: &Grid<D, T>) -> Self {
        let half_sine =
            |axis: usize, mode: usize| (T::PI * T::of(mode as f64) / T::of(grid.shape()[axis] as f64)).sin_cos().0;
        Self::separable(grid, |axis, mode| power(half_sine(axis, mode), 2), |a, b| a + b, |sum| T::of(-4.0) * sum)
    }

    /// The Helmholtz operator α − σΔ.
    pub fn helmholtz<const D: usize>(grid: &Grid<D, T>, alpha: T, sigma: T) -> Self {
        Self::radial(grid, |square| alpha + sigma * square)
    }

    /// The extension operator Hᵏ, whose symbol is |κ|^{2k+2} + Θ.
    pub fn extension<const D: usize>(grid: &Grid<D, T>, k: usize, theta: T) -> Self {
        Self::radial(grid, |square| power(square, k) * square + theta)
    }

    /// The pseudo-inverse A_μ of the Laplacian: Δ⁻¹ on fields of zero mean, and μ on constants.
    pub fn pseudo_inverse<const D: usize>(grid: &Grid<D, T>, mu: T) -> Self {
        Self::radial(grid, |square| if square.is_zero() { mu } else { -T::one() / square })
    }

    /// The inverse operator. Modes that this one annihilates stay annihilated.
    #[must_use]
    pub fn inverse(mut self) -> Self {
        let points = T::of(self.layout.iter().product::<usize>() as f64);
        let one = if self.imaginary { -T::one() } else { T::one() };
        for value in self.values.iter_mut().filter(|value| !value.is_zero()) {
            *value = one / (*value * points) / points;
        }
        self
    }
}

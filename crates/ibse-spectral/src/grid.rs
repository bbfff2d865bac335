//! The periodic grid: point i along an axis is origin + i·period/shape, and fields are row-major.

use crate::{Error, Real};
use std::array::from_fn;

const MAX_POINTS: u64 = 1 << 40;

/// A uniform grid on a periodic box.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<const D: usize, T = f64> {
    shape: [usize; D],
    origin: [T; D],
    period: [T; D],
}

impl<const D: usize, T: Real> Grid<D, T> {
    /// A grid of `shape` points whose first is `origin`, in a box with sides `period`.
    ///
    /// # Errors
    /// If `D` is not 1, 2 or 3, an axis is empty or not finite, or there are more than 2⁴⁰ points.
    pub fn new(shape: [usize; D], origin: [T; D], period: [T; D]) -> Result<Self, Error> {
        let points = shape.iter().try_fold(1_usize, |product, &count| product.checked_mul(count));
        if !(1..=3).contains(&D) || !points.is_some_and(|points| (1..=MAX_POINTS).contains(&(points as u64))) {
            return Err(Error::Shape { shape: shape.to_vec(), limit: MAX_POINTS });
        }
        for axis in 0..D {
            let (origin, period) = (origin[axis].rounded(), period[axis].rounded());
            if !((1e-100..=1e100).contains(&period) && origin.abs() < 1e12 * period / shape[axis] as f64) {
                return Err(Error::Extent { axis, origin, period });
            }
        }
        Ok(Self { shape, origin, period })
    }

    /// The number of points along each axis.
    pub fn shape(&self) -> [usize; D] {
        self.shape
    }

    /// The first point.
    pub fn origin(&self) -> [T; D] {
        self.origin
    }

    /// The sides of the box.
    pub fn period(&self) -> [T; D] {
        self.period
    }

    /// The distance between neighbouring points along each axis.
    pub fn spacing(&self) -> [T; D] {
        from_fn(|axis| self.period[axis] / T::of(self.shape[axis] as f64))
    }

    /// The number of points.
    #[expect(clippy::len_without_is_empty, reason = "a grid is never empty")]
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// The indices along each axis of the point at `index` in a field.
    pub fn indices(&self, mut index: usize) -> [usize; D] {
        let mut indices = [0; D];
        for axis in (0..D).rev() {
            indices[axis] = index % self.shape[axis];
            index /= self.shape[axis];
        }
        indices
    }

    /// The place in a field of the point with these indices, which wrap round the box.
    pub fn index(&self, indices: [i64; D]) -> usize {
        (0..D).fold(0, |index, axis| {
            index * self.shape[axis] + indices[axis].rem_euclid(self.shape[axis] as i64) as usize
        })
    }

    /// The coordinates of the point at `index` in a field.
    pub fn point(&self, index: usize) -> [T; D] {
        let (indices, spacing) = (self.indices(index), self.spacing());
        from_fn(|axis| self.origin[axis] + T::of(indices[axis] as f64) * spacing[axis])
    }

    /// Every point, in the order of a field.
    pub fn points(&self) -> impl Iterator<Item = [T; D]> + '_ {
        (0..self.len()).map(|index| self.point(index))
    }

    /// The number of modes that a real field has: the last axis keeps only its non-negative wavenumbers.
    pub fn spectrum_len(&self) -> usize {
        self.len() / self.shape[D - 1] * (self.shape[D - 1] / 2 + 1)
    }

    /// The wave vector of the mode at `index` in a spectrum. The first axis varies fastest there.
    pub fn wave_vector(&self, mut index: usize) -> [T; D] {
        from_fn(|axis| {
            let mode = index % self.shape[axis];
            index /= self.shape[axis];
            self.wavenumber(axis, mode)
        })
    }

    pub(crate) fn wavenumber(&self, axis: usize, mode: usize) -> T {
        let count = self.shape[axis];
        let signed = if 2 * mode <= count { mode as f64 } else { mode as f64 - count as f64 };
        T::PI * T::of(2.0 * signed) / self.period[axis]
    }

    /// The shape as [slabs, lines in a slab, points in a line], with 1 for an axis that is absent.
    #[doc(hidden)]
    pub fn layout(&self) -> [usize; 3] {
        [if D > 1 { self.shape[0] } else { 1 }, if D > 2 { self.shape[1] } else { 1 }, self.shape[D - 1]]
    }
}

/// The smallest even size 2ᵃ·3ᵇ·5ᶜ, with c ≤ 1, that is at least `size`. Such sizes transform fastest.
pub fn fast_size(size: usize) -> usize {
    let odd_parts = (0..16).map(|power| 3_usize.pow(power)).flat_map(|odd| [odd, 5 * odd]);
    let doubled = |odd: usize| size.div_ceil(odd).max(2).checked_next_power_of_two()?.checked_mul(odd);
    odd_parts.filter_map(doubled).min().unwrap_or(size)
}

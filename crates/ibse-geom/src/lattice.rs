//! The periodic grid on which masks are made.

use crate::{Error, Point, check};

/// A periodic grid: point `i` is at `origin + i·period/shape`. Flat indices are row-major, the last axis contiguous.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice<const D: usize> {
    pub(crate) shape: [usize; D],
    pub(crate) origin: Point<D>,
    pub(crate) period: [f64; D],
}

/// Consecutive points of the domain along a lattice's last axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run<const D: usize> {
    /// The flat index of the first point.
    pub start: usize,
    /// The number of points, at least 1.
    pub len: usize,
    /// Where the first point is: in the frame of the enclosing shape, or in the box along axes on which its piece of
    /// the domain repeats.
    pub position: Point<D>,
}

impl<const D: usize> Lattice<D> {
    /// A lattice with `shape` points along each axis.
    ///
    /// # Errors
    /// An axis with no points, more than 2³⁶ points or 2²⁴ lines along the last axis, or a period that is not positive.
    pub fn new(shape: [usize; D], origin: [f64; D], period: [f64; D]) -> Result<Self, Error> {
        check::count("lattice", "dimensions", D, 1, 3)?;
        let product = |axes: &[usize]| axes.iter().fold(1usize, |p, &n| p.saturating_mul(n));
        check::count("lattice", "points", product(&shape), 1, usize::try_from(1u64 << 36).unwrap_or(usize::MAX / 2))?;
        check::count("lattice", "lines along the last axis", product(&shape[..D - 1]), 1, 1 << 24)?;
        check::coordinates("lattice", "a coordinate of the origin", &origin)?;
        for axis in 0..D {
            check::length("lattice", "the period", period[axis], [origin[axis]])?;
        }
        Ok(Self { shape, origin, period })
    }

    pub(crate) fn spacing(&self) -> [f64; D] {
        std::array::from_fn(|axis| self.period[axis] / self.shape[axis] as f64)
    }
}

/// The unwrapped index of a point at which its line, along the last axis, changes side of a boundary.
pub(crate) type Toggle<const D: usize> = [i64; D];

/// A lattice in a boundary's own coordinates, without end in every direction.
pub(crate) struct View<const D: usize> {
    pub shape: [usize; D],
    pub origin: Point<D>,
    pub spacing: [f64; D],
    /// How far to move the boundary along its normal: a few round-offs into the domain, so that points that lie on
    /// it are left out whatever the units.
    pub bias: f64,
    /// An index along the first axis near the walls, from which they all count their toggles.
    pub reference: i64,
}

impl<const D: usize> View<D> {
    pub fn coordinate(&self, axis: usize, index: i64) -> f64 {
        self.origin[axis] + index as f64 * self.spacing[axis]
    }

    /// The index of the first point at or beyond `x`.
    pub fn index(&self, axis: usize, x: f64) -> i64 {
        ((x - self.origin[axis]) / self.spacing[axis]).ceil() as i64
    }
}

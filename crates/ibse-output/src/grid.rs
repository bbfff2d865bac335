//! Where a field's values sit: point `[ix, iy, iz]` is at origin + index·spacing, and the last index varies fastest.

use crate::error::{Error, check_length, require};

/// A uniform periodic grid in one, two or three dimensions. The period of an axis is its points times its spacing.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub(crate) dimension: usize,
    // Axes beyond the dimension hold one point, at 0.
    pub(crate) shape: [usize; 3],
    pub(crate) origin: [f64; 3],
    pub(crate) spacing: [f64; 3],
}

impl Grid {
    /// A grid from one entry for each axis.
    ///
    /// # Errors
    /// If the lengths differ, an axis is empty, or the coordinates are not finite and distinct.
    pub fn new(shape: &[usize], origin: &[f64], spacing: &[f64]) -> Result<Self, Error> {
        let dimension = shape.len();
        require((1..=3).contains(&dimension), "a grid must have one, two or three axes")?;
        check_length("the origin", origin.len(), dimension)?;
        check_length("the spacing", spacing.len(), dimension)?;
        require(
            count(shape).is_some_and(|points| (1..isize::MAX as usize / 8).contains(&points)),
            "a grid must have a point on every axis and fit in memory",
        )?;
        let mut grid = Self { dimension, shape: [1; 3], origin: [0.0; 3], spacing: [spacing[0]; 3] };
        for axis in 0..dimension {
            let (n, start, h) = (shape[axis], origin[axis], spacing[axis]);
            let reach = start.abs() + n as f64 * h;
            require(h > 1e-300 && reach < 1e305, "a grid must have a finite origin and a finite, positive spacing")?;
            require(h > 1e-13 * reach, "the grid's spacing is lost in the round-off of its origin: move it nearer 0")?;
            (grid.shape[axis], grid.origin[axis], grid.spacing[axis]) = (n, start, h);
        }
        Ok(grid)
    }

    pub(crate) fn points(&self) -> usize {
        self.shape.iter().product()
    }

    pub(crate) fn strides(&self) -> [usize; 3] {
        [self.shape[1] * self.shape[2], self.shape[2], 1]
    }

    /// The coordinate of a fractional index.
    pub(crate) fn coordinate(&self, axis: usize, index: f64) -> f64 {
        self.origin[axis] + index * self.spacing[axis]
    }
}

/// The number of entries in an array of this shape, unless it overflows.
pub(crate) fn count(shape: &[usize]) -> Option<usize> {
    shape.iter().try_fold(1_usize, |product, &n| product.checked_mul(n))
}

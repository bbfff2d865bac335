//! What can be wrong with a grid or with the arguments of a transform.

/// Bad input to a grid or a transform.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grid has no points along an axis, too many in all, or an unsupported number of axes.
    #[error(
        "a grid of shape {shape:?} is not possible: use 1 to 3 axes of at least one point, and at most {limit} points in all"
    )]
    #[non_exhaustive]
    Shape {
        /// The points asked for along each axis.
        shape: Vec<usize>,
        /// The most points a grid may have.
        limit: u64,
    },
    /// An axis has no finite, positive extent that its points can resolve.
    #[error(
        "axis {axis} starts at {origin:e} and has period {period:e}: give finite numbers, a period between 1e-100 and \
         1e100, and an origin less than 1e12 grid spacings from zero"
    )]
    #[non_exhaustive]
    Extent {
        /// The axis at fault.
        axis: usize,
        /// Its first coordinate.
        origin: f64,
        /// Its period.
        period: f64,
    },
    /// A slice has the wrong length.
    #[error("the {what} has {found} values but this grid needs {expected}")]
    #[non_exhaustive]
    Length {
        /// The argument at fault.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The length it should have.
        expected: usize,
    },
    /// A symbol or scratch space belongs to a grid of another shape.
    #[error("the {what} was made for a grid of another shape: make one for this grid")]
    #[non_exhaustive]
    OtherGrid {
        /// The argument at fault.
        what: &'static str,
    },
}

//! Regularised delta functions φ and their derivatives, for immersed boundary methods.
//!
//! A kernel is an even function of r, a distance in grid spacings, that vanishes for |r| ≥ width/2. One of order n
//! reproduces polynomials of degree below n at any x:
//!
//! ```text
//! Σ_i φ(x − i)·i^m = x^m,    m = 0 … n − 1.
//! ```
//!
//! So Σ_i φ(x − i)·u_i interpolates grid values u_i with an error O(hⁿ), and the derivatives of φ give the derivatives
//! of that interpolant in grid units. The scalar type is a parameter, and results have its full precision.
//!
//! ```
//! use ibse_kernel::{Kernel, KernelKind};
//!
//! // Interpolate sin and its slope at x = 1.234 from samples 0.1 apart.
//! let kernel = Kernel::<f64>::new(KernelKind::SixthOrder);
//! let (h, x) = (0.1, 1.234_f64);
//! let cell = (x / h).floor();
//! let first = cell - (kernel.width() / 2) as f64 + 1.0;
//! let apply = |derivative| -> f64 {
//!     let weights = kernel.weights(derivative, x / h - cell);
//!     weights.iter().enumerate().map(|(j, w)| w * ((first + j as f64) * h).sin()).sum()
//! };
//! assert!((apply(0) - x.sin()).abs() < 1e-7);
//! assert!((apply(1) / h - x.cos()).abs() < 1e-7);
//! ```

mod kernel;
mod peskin;
mod ratio;
mod spline;

pub use kernel::{Kernel, KernelKind};

/// The most grid points along one axis that any kernel touches.
pub const MAX_WIDTH: usize = 16;

/// Why a kernel could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The family of [`Kernel::spline`] has no such member.
    #[error(
        "no kernel of order {order} is built on a B-spline of order {spline_order}: \
         choose two even numbers with 2 ≤ order ≤ spline order"
    )]
    #[non_exhaustive]
    InvalidOrder {
        /// The order of the B-spline asked for.
        spline_order: usize,
        /// The order of accuracy asked for.
        order: usize,
    },
    /// The support would exceed [`MAX_WIDTH`].
    #[error("the kernel would span {width} points and the limit is {MAX_WIDTH}: start from a spline of lower order")]
    #[non_exhaustive]
    TooWide {
        /// The width the kernel would have.
        width: usize,
    },
    /// Only piecewise polynomial kernels can be widened.
    #[error("Peskin's kernel is not a spline, so it cannot be widened: use any of the other kernels")]
    NotASpline,
}

//! Periodic grids, threaded real FFTs, and operators given by their symbols.
//!
//! A [`Grid`] has any size, origin and aspect in one to three dimensions. An [`Fft`] is its immutable plan; the caller
//! owns the [`Scratch`], and no transform allocates. A [`Symbol`] is an operator that is diagonal in Fourier space.
//! Fields are row-major slices: the last axis is contiguous.
//!
//! ```
//! use ibse_spectral::{Fft, Grid, Symbol};
//!
//! // Solve Δu = −5·sin(x)·cos(2y) on the torus.
//! let grid = Grid::<2>::new([32, 24], [0.0; 2], [std::f64::consts::TAU; 2])?;
//! let exact: Vec<f64> = grid.points().map(|[x, y]| x.sin() * (2.0 * y).cos()).collect();
//! let source: Vec<f64> = exact.iter().map(|u| -5.0 * u).collect();
//!
//! let fft = Fft::new(&grid);
//! let mut u = vec![0.0; grid.len()];
//! fft.apply(&Symbol::pseudo_inverse(&grid, 0.0), &source, &mut u, &mut fft.scratch())?;
//! assert!(u.iter().zip(&exact).all(|(u, exact)| (u - exact).abs() < 1e-14));
//! # Ok::<(), ibse_spectral::Error>(())
//! ```

mod double_double;
mod error;
mod fft;
mod grid;
mod line;
mod real;
mod scratch;
mod simd;
mod slab;
mod stages;
mod stockham;
mod symbol;

pub use double_double::DoubleDouble;
pub use error::Error;
pub use fft::Fft;
pub use grid::{Grid, fast_size};
pub use real::Real;
pub use rustfft::num_complex::Complex;
pub use scratch::Scratch;
#[doc(hidden)]
pub use simd::vectorised;
#[doc(hidden)]
pub use stages::{Slabs, Stages};
pub use symbol::Symbol;

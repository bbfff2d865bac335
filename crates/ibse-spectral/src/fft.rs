//! The real transform of a whole field: û(κ) = Σ u(x)·e^{−iκ·(x − origin)}.

use crate::stages::Stages;
use crate::{Complex, Error, Grid, Real, Scratch, Symbol};
use std::fmt;

/// The plan of a grid's transforms. It is immutable and can be shared among threads.
///
/// Transforms in two and three dimensions run on the current rayon pool, and give the same bits on any number of
/// threads.
#[derive(Clone)]
pub struct Fft<const D: usize, T = f64> {
    grid: Grid<D, T>,
    stages: Stages<T>,
}

impl<const D: usize, T: Real> Fft<D, T> {
    /// Plans the transforms of `grid`.
    pub fn new(grid: &Grid<D, T>) -> Self {
        Self { grid: grid.clone(), stages: Stages::new(grid.layout()) }
    }

    /// The grid it was planned for.
    pub fn grid(&self) -> &Grid<D, T> {
        &self.grid
    }

    /// Allocates the working memory that the other calls need.
    pub fn scratch(&self) -> Scratch<T> {
        self.stages.scratch(true)
    }

    /// Writes the unnormalised modes of `field`, in the order of [`Grid::wave_vector`].
    ///
    /// # Errors
    /// If an argument does not fit the grid.
    pub fn forward(&self, field: &[T], spectrum: &mut [Complex<T>], scratch: &mut Scratch<T>) -> Result<(), Error> {
        check("spectrum", spectrum.len(), self.grid.spectrum_len())?;
        self.check(field, scratch)?;
        self.load(field, scratch);
        self.stages.emit(scratch, spectrum);
        Ok(())
    }

    /// Undoes [`forward`](Self::forward).
    ///
    /// # Errors
    /// If an argument does not fit the grid.
    pub fn inverse(&self, spectrum: &[Complex<T>], field: &mut [T], scratch: &mut Scratch<T>) -> Result<(), Error> {
        check("spectrum", spectrum.len(), self.grid.spectrum_len())?;
        self.check(field, scratch)?;
        self.stages.absorb(scratch, spectrum);
        self.stages.store(scratch, self.stages.all(), field);
        Ok(())
    }

    /// Writes the operator `symbol` applied to `field`. This is faster than a forward and an inverse transform.
    ///
    /// # Errors
    /// If an argument does not fit the grid.
    pub fn apply(
        &self,
        symbol: &Symbol<T>,
        field: &[T],
        result: &mut [T],
        scratch: &mut Scratch<T>,
    ) -> Result<(), Error> {
        check("result", result.len(), self.grid.len())?;
        self.check(field, scratch)?;
        if symbol.layout != self.grid.layout() {
            return Err(Error::OtherGrid { what: "symbol" });
        }
        let all = self.stages.all();
        self.load(field, scratch);
        self.stages.multiply(scratch, symbol, all, all, T::zero());
        self.stages.store(scratch, all, result);
        Ok(())
    }

    /// The separate passes, for `ibse-core`.
    #[doc(hidden)]
    pub fn stages(&self) -> &Stages<T> {
        &self.stages
    }

    fn load(&self, field: &[T], scratch: &mut Scratch<T>) {
        let copy =
            |slab: usize, values: &mut [T]| values.copy_from_slice(&field[slab * values.len()..][..values.len()]);
        self.stages.load(scratch, self.stages.all(), &copy);
    }

    fn check(&self, field: &[T], scratch: &Scratch<T>) -> Result<(), Error> {
        if scratch.layout != self.grid.layout() {
            return Err(Error::OtherGrid { what: "scratch" });
        }
        check("field", field.len(), self.grid.len())
    }
}

impl<const D: usize, T: Real> fmt::Debug for Fft<D, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Fft").field("grid", &self.grid).finish_non_exhaustive()
    }
}

fn check(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, found, expected }) }
}

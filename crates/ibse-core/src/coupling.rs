//! Spreading and interpolation as a public tool.

use crate::error::{Error, check_length};
use crate::stencil::{JETS, Stencils};
use ibse_kernel::Kernel;
use ibse_spectral::{Grid, Real};

/// Couples a periodic grid to a set of points that carry normals.
///
/// [`interpolate`](Self::interpolate) gives D_j u = hʲ·∂ₙʲu at every point, with h the mean grid spacing, and
/// [`spread`](Self::spread) is its exact transpose. Stencils wrap round the box.
///
/// ```
/// use ibse_core::Coupling;
/// use ibse_kernel::{Kernel, KernelKind};
/// use ibse_spectral::Grid;
///
/// let grid = Grid::<1>::new([128], [0.0], [std::f64::consts::TAU])?;
/// let coupling = Coupling::new(&grid, &Kernel::new(KernelKind::SixthOrder), [([1.0], [-1.0])])?;
/// let field: Vec<f64> = grid.points().map(|[x]| x.sin()).collect();
/// let slope = coupling.interpolate(1, &field)?[0] / grid.spacing()[0];
/// assert!((slope + 1.0_f64.cos()).abs() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coupling<const D: usize, T = f64> {
    len: usize,
    stencils: Stencils<T>,
}

impl<const D: usize, T: Real> Coupling<D, T> {
    /// Tabulates `kernel` at `points`, each a position and a unit normal.
    ///
    /// # Errors
    /// If a position or normal is not finite.
    pub fn new(
        grid: &Grid<D, T>,
        kernel: &Kernel<T>,
        points: impl IntoIterator<Item = ([T; D], [T; D])>,
    ) -> Result<Self, Error> {
        let points: Vec<_> = points.into_iter().collect();
        let far = |axis: usize, value: T| (value / grid.spacing()[axis]).rounded().abs();
        for (position, normal) in &points {
            if !(0..D).all(|axis| far(axis, position[axis]) < 1e15 && normal[axis].rounded().is_finite()) {
                return Err(Error::not_finite("a point or its normal", position, None));
            }
        }
        Ok(Self { len: grid.len(), stencils: Stencils::with_kernel(grid, kernel, JETS, points.into_iter()) })
    }

    /// D_`order` of `field`, one value for each point.
    ///
    /// # Errors
    /// If `order` exceeds 3 or `field` does not fit the grid.
    pub fn interpolate(&self, order: usize, field: &[T]) -> Result<Vec<T>, Error> {
        self.check(order, field)?;
        let mut jets = vec![[T::zero(); JETS]; self.stencils.nodes.len()];
        self.stencils.interpolate::<JETS>(field, &mut jets, true);
        Ok(jets.iter().map(|jet| jet[order]).collect())
    }

    /// Adds the transpose of D_`order`, applied to `forces`, to `field`.
    ///
    /// # Errors
    /// If `order` exceeds 3 or a slice has the wrong length.
    pub fn spread(&self, order: usize, forces: &[T], field: &mut [T]) -> Result<(), Error> {
        self.check(order, field)?;
        check_length("list of forces", forces.len(), self.stencils.nodes.len())?;
        let jet = |node: usize| std::array::from_fn(|j| if j == order { forces[node] } else { T::zero() });
        self.stencils.spread_all(jet, field);
        Ok(())
    }

    fn check(&self, order: usize, field: &[T]) -> Result<(), Error> {
        if order >= JETS {
            return Err(Error::parameter("order", order as f64, "0, 1, 2 or 3"));
        }
        check_length("field", field.len(), self.len)
    }
}

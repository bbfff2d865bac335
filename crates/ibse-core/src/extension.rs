//! The extension operator H, with symbol |κ|^{2k+2} + Θ, and the smooth extension of a known function.

use crate::dense::Dense;
use crate::domain::Domain;
use crate::error::Error;
use crate::method::Method;
use crate::stencil::{Frame, JETS, Jet, Stencil, Stencils, WIDTH, cell, unit};
use crate::{Solution, memory};
use ibse_kernel::Kernel;
use ibse_spectral::{Fft, Grid, Real, Symbol};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::fmt;

/// H in grid units, so that nothing depends on the user's unit of length.
#[derive(Clone, Copy, Debug)]
pub struct Operator {
    k: usize,
    spacing: f64,
    /// Θ·h^{2k+2}
    pub theta: f64,
}

impl Operator {
    /// The default Θ is the box's lowest mode, or else the least that keeps H invertible in this precision.
    pub fn new<const D: usize, T: Real>(grid: &Grid<D, T>, method: &Method) -> Self {
        let (spacing, power) = (unit(grid), 2 * method.k() as i32 + 2);
        let longest = grid.period().iter().map(|period| period.rounded()).fold(0.0, f64::max);
        let default = (TAU * spacing / longest).powi(power).max(1e-3 * T::EPSILON * PI.powi(power));
        Self { k: method.k(), spacing, theta: method.theta().map_or(default, |theta| theta * spacing.powi(power)) }
    }

    /// The symbol of H⁻¹ at |κ|² = `square`.
    pub fn inverse_at<T: Real>(&self, square: T) -> T {
        let scaled = square * T::of(self.spacing * self.spacing);
        T::one() / ((0..self.k).fold(scaled, |power, _| power * scaled) + T::of(self.theta))
    }
}

/// Extends functions on a domain to periodic functions with k continuous derivatives on the whole box.
///
/// The extension is ξ = H⁻¹·Σ D_jᵀF_j, with the forces F chosen so that D_j ξ = D_j v for j = 0..k.
///
/// ```
/// use ibse_core::{Domain, Extension, Method};
/// use ibse_geom::Shape;
///
/// let domain = Domain::new([Shape::circle([0.0, 0.0], 1.0)?], 144)?;
/// let extended = Extension::new(&domain, Method::default())?.extend(|[x, y]| x * x + y)?;
/// assert!((extended.gradient_at([1.0, 0.0])?[0] - 2.0).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Extension<const D: usize, T = f64> {
    domain: Domain<D, T>,
    jets: usize,
    fft: Fft<D, T>,
    smoothing: Symbol<T>,
    stencils: Stencils<T>,
    gram: Dense<T>,
}

impl<const D: usize, T: Real> Extension<D, T> {
    /// Sets up with the k, kernel and Θ of `method`.
    ///
    /// # Errors
    /// If the method is not valid, the domain is one of the local extension, or the matrix cannot fit in memory.
    pub fn new(domain: &Domain<D, T>, method: Method) -> Result<Self, Error> {
        method.validate()?;
        if domain.patches().is_some() {
            return Err(Error::Unsupported {
                reason: "this is the global extension: make the domain with `Domain::new`",
            });
        }
        let (grid, jets) = (domain.grid(), method.k() + 1);
        let size = jets * domain.nodes().len();
        memory::check(&grid.shape(), ((size * size + 6 * grid.len()) * size_of::<T>()) as f64, None)?;
        let points = domain.nodes().iter().map(|node| (node.position, node.normal));
        let stencils = Stencils::with_kernel(grid, &Kernel::new(method.kernel()), jets, points);
        let operator = Operator::new(grid, &method);
        let (fft, smoothing) = (Fft::new(grid), Symbol::radial(grid, |square| operator.inverse_at(square)));

        let (mut scratch, mut response) = (fft.scratch(), vec![[T::zero(); JETS]; domain.nodes().len()]);
        let (mut spread, mut field) = (vec![T::zero(); grid.len()], vec![T::zero(); grid.len()]);
        let mut matrix = Vec::with_capacity(size * size);
        for column in 0..size {
            spread.fill(T::zero());
            stencils
                .spread_all(|node| from_fn(|j| T::of(f64::from(j < jets && node * jets + j == column))), &mut spread);
            fft.apply(&smoothing, &spread, &mut field, &mut scratch)?;
            stencils.interpolate::<JETS>(&field, &mut response, true);
            matrix.extend(response.iter().flat_map(|jet| &jet[..jets]));
        }
        Ok(Self { domain: domain.clone(), jets, fft, smoothing, stencils, gram: Dense::lu(size, matrix)? })
    }

    /// The field that equals `function` in the domain and its extension outside.
    /// `function` must be smooth for eight spacings past the boundary, where the stencils read it.
    ///
    /// # Errors
    /// If `function` is not finite where it is read.
    pub fn extend(&self, function: impl Fn([T; D]) -> T + Sync) -> Result<Solution<D, T>, Error> {
        let inside = self.domain.sample(&function);
        self.domain.check_finite("the function", &inside)?;
        let mut targets =
            (0..self.domain.nodes().len()).map(|node| self.jet(node, &function)).collect::<Result<Vec<_>, _>>()?;
        // H damps constants too, so the level is taken out and put back.
        let level = targets.iter().fold(T::zero(), |sum, jet| sum + jet[0]) / T::of(targets.len() as f64);
        targets.iter_mut().for_each(|jet| jet[0] -= level);
        let targets: Vec<T> = targets.iter().flat_map(|jet| &jet[..self.jets]).copied().collect();
        let mut forces = vec![T::zero(); targets.len()];
        self.gram.solve(&targets, &mut forces, true);

        let (mut spread, mut field) = (vec![T::zero(); inside.len()], vec![T::zero(); inside.len()]);
        let jet = |node: usize| from_fn(|j| if j < self.jets { forces[node * self.jets + j] } else { T::zero() });
        self.stencils.spread_all(jet, &mut spread);
        self.fft.apply(&self.smoothing, &spread, &mut field, &mut self.fft.scratch())?;
        field.iter_mut().for_each(|value| *value += level);
        self.domain.spans().for_each(|range| field[range.clone()].copy_from_slice(&inside[range]));
        Solution::from_smooth(&self.domain, field)
    }

    /// The jets of `function` at a node, sampled on the node's own patch so that it need not be periodic.
    fn jet(&self, node: usize, function: &impl Fn([T; D]) -> T) -> Result<Jet<T>, Error> {
        let (grid, position) = (self.domain.grid(), self.domain.nodes()[node].position);
        let (spacing, offset) = (grid.spacing(), cell(grid, position).1);
        let corner = from_fn(|axis| position[axis] - (offset[axis] + T::of(WIDTH as f64 / 2.0 - 1.0)) * spacing[axis]);
        let patch = Grid::new([WIDTH; D], corner, spacing.map(|spacing| spacing * T::of(WIDTH as f64)))?;
        let values: Vec<T> = patch.points().map(function).collect();
        if let Some(index) = values.iter().position(|value| !value.rounded().is_finite()) {
            let what = "the function, which an extension reads for eight spacings past the boundary,";
            return Err(Error::not_finite(what, &patch.point(index), None));
        }
        let stencil = Stencil { first: [0; 3], ..self.stencils.nodes[node].clone() };
        Ok(stencil.interpolate::<JETS>(&Frame::new(&patch), &values))
    }
}

impl<const D: usize, T: Real> fmt::Debug for Extension<D, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Extension").field("domain", &self.domain).finish_non_exhaustive()
    }
}

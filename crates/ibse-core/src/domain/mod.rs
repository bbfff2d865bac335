//! A region laid on a grid: its mask, its boundary nodes, and what can be computed from values in it.

mod continuation;
mod fit;
pub(crate) mod mask;
mod quadrature;

use crate::condition::BoundaryPoint;
use crate::error::{Error, check_length};
use crate::stencil::{cell, unit};
use crate::warning::Warning;
use crate::{Solution, memory};
use continuation::{Continuation, cube};
use ibse_geom::{Lattice, Region, Shape};
use ibse_kernel::{Kernel, KernelKind};
use ibse_spectral::{Grid, Real};
use mask::Mask;
use quadrature::Quadrature;
use rayon::prelude::*;
use std::array::from_fn;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The distance between boundary nodes in grid spacings: closer nodes make the system ill-conditioned, wider ones leak.
const NODE_SPACING: f64 = 2.0;
/// The same on a gently curved surface, where it costs no accuracy and saves over a third of the matrix.
const GENTLE_SPACING: f64 = 2.25;
/// A surface passes from the one to the other as its smallest bend, neck or gap grows between these many grid spacings.
const GENTLE_FROM: [f64; 2] = [8.0, 16.0];

/// The n that a region's geometry asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resolution {
    /// A smaller n is refused.
    pub least_n: usize,
    /// A smaller n may draw a warning. The solution itself can need more.
    pub good_n: usize,
}

impl Resolution {
    /// What the features of `region` need.
    pub fn of<const D: usize>(region: &Region<D>) -> Self {
        let [least_n, good_n] = fit::needs(region);
        Self { least_n, good_n }
    }
}

/// A domain on a periodic grid. Cloning is cheap.
#[derive(Clone)]
pub struct Domain<const D: usize, T = f64>(pub(crate) Arc<Parts<D, T>>);

pub(crate) struct Parts<const D: usize, T> {
    region: Region<D>,
    grid: Grid<D, T>,
    pub mask: Arc<Mask>,
    /// The position of each span's first point.
    starts: Vec<[T; D]>,
    nodes: Vec<BoundaryPoint<D, T>>,
    /// For each node, a nearby point of the domain, as an offset from the node's cell.
    anchors: Vec<[i64; D]>,
    /// The piece that each node bounds.
    pub node_pieces: Vec<usize>,
    /// The kernel that reads solutions between grid points.
    pub kernel: Kernel<T>,
    warnings: Vec<Warning>,
    continuation: OnceLock<Continuation<D>>,
    quadrature: OnceLock<Quadrature<D>>,
}

impl<const D: usize> Domain<D> {
    /// The domain that `shapes` bound, in a box fitted round it with `n` points along the longest side.
    ///
    /// # Errors
    /// If the shapes bound no domain, `n` is too small for them, or the grid cannot fit in memory.
    pub fn new(shapes: impl IntoIterator<Item = Shape<D>>, n: usize) -> Result<Self, Error> {
        Self::from_region(Region::new(shapes, [None; D])?, n)
    }

    /// Like [`new`](Self::new), for a region that may fix the box along some axes.
    ///
    /// # Errors
    /// If `n` is too small for the region, or the grid cannot fit in memory.
    pub fn from_region(region: Region<D>, n: usize) -> Result<Self, Error> {
        let (grid, spacing) = (fit::grid(&region, n)?, fit::nominal_spacing(&region, n));
        Self::lay(region, grid, spacing)
    }
}

impl<const D: usize, T: Real> Domain<D, T> {
    /// The domain that `shapes` bound on a given grid, whose scalar type the solvers then use.
    /// The geometry itself, and integrals, have the precision of `f64`.
    ///
    /// # Errors
    /// If the shapes bound no domain, the grid is too coarse for them or too uneven, or it cannot fit in memory.
    pub fn on_grid(shapes: impl IntoIterator<Item = Shape<D>>, grid: Grid<D, T>) -> Result<Self, Error> {
        let periods =
            from_fn(|axis| Some([grid.origin()[axis], grid.origin()[axis] + grid.period()[axis]].map(T::rounded)));
        let spacing = unit(&grid);
        Self::lay(Region::new(shapes, periods)?, grid, spacing)
    }

    #[inline(never)]
    fn lay(region: Region<D>, grid: Grid<D, T>, nominal_spacing: f64) -> Result<Self, Error> {
        let warnings = fit::check(&region, nominal_spacing)?;
        let (origin, period, spacing) = (grid.origin(), grid.period(), grid.spacing().map(T::rounded));
        let aspect = spacing.into_iter().fold(0.0, f64::max) / spacing.into_iter().fold(f64::INFINITY, f64::min);
        if aspect > 1.25 {
            let expected = "at most 1.25: raise n, or give the axes points in proportion to their periods";
            return Err(Error::parameter("the ratio of the grid's spacings", aspect, expected));
        }
        let shapes = 0..region.shapes().len();
        let apart = |shape: usize| node_spacing(&region, shape, unit(&grid));
        let count: f64 =
            shapes.clone().map(|shape| region.boundary_measure(shape) / apart(shape).powi(D as i32 - 1)).sum();
        // What even the plain Immersed Boundary method needs. In 3-D, placing the nodes is itself long work.
        let words = 8.0 * grid.len() as f64 + count * count;
        memory::check(&grid.shape(), words * size_of::<T>() as f64, None)?;

        let runs = region.mask(&Lattice::new(grid.shape(), origin.map(T::rounded), period.map(T::rounded))?)?;
        let mask = Mask::new(grid.layout(), runs.iter().map(|run| run.start..run.start + run.len));
        let unwrapped = |run: &ibse_geom::Run<D>| {
            let point = grid.point(run.start);
            let turns = |axis: usize| ((T::of(run.position[axis]) - point[axis]) / period[axis]).rounded().round();
            from_fn(|axis| point[axis] + T::of(turns(axis)) * period[axis])
        };
        let mut nodes = Vec::new();
        for shape in shapes {
            nodes.extend(region.nodes(shape, apart(shape))?.iter().map(|node| BoundaryPoint {
                position: node.position.map(T::of),
                normal: node.normal.map(T::of),
                shape,
                weight: node.weight,
            }));
        }
        let anchors: Option<Vec<_>> = nodes.iter().map(|node| anchor(&grid, &mask, node)).collect();
        let reason = "part of the boundary has no grid point of the domain beside it: raise n";
        let (anchors, node_pieces) = anchors.ok_or(Error::Unsupported { reason })?.into_iter().unzip();
        Ok(Self(Arc::new(Parts {
            starts: runs.iter().map(unwrapped).collect(),
            region,
            grid,
            mask: Arc::new(mask),
            nodes,
            anchors,
            node_pieces,
            kernel: Kernel::new(KernelKind::SixthOrder),
            warnings,
            continuation: OnceLock::new(),
            quadrature: OnceLock::new(),
        })))
    }

    /// The geometry.
    pub fn region(&self) -> &Region<D> {
        &self.0.region
    }

    /// The grid. Fields are slices over all its points, row-major.
    pub fn grid(&self) -> &Grid<D, T> {
        &self.0.grid
    }

    /// The mean grid spacing h.
    pub fn spacing(&self) -> f64 {
        unit(self.grid())
    }

    /// The boundary nodes, shape after shape. Boundary data has one value for each.
    pub fn nodes(&self) -> &[BoundaryPoint<D, T>] {
        &self.0.nodes
    }

    /// The place of the first shape with this name, as [`BoundaryPoint::shape`] and [`Solution::flux`] count shapes.
    ///
    /// # Errors
    /// If no shape has the name.
    pub fn shape_index(&self, name: &str) -> Result<usize, Error> {
        let names = || self.region().shapes().iter().map(Shape::name);
        let unknown = || Error::UnknownShape { name: name.to_owned(), known: names().map(str::to_owned).collect() };
        names().position(|known| known == name).ok_or_else(unknown)
    }

    /// The features of the geometry that this grid resolves poorly.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The grid points in the domain, as ascending ranges of indices into a field. None crosses the end of a line.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.0.mask.spans.iter().map(|span| span.range.clone())
    }

    /// The index and position of every grid point in the domain, in ascending order.
    ///
    /// Where a bounded domain crosses the box's edge, positions carry on past it, as the shapes were given.
    pub fn points(&self) -> impl Iterator<Item = (usize, [T; D])> + '_ {
        (0..self.0.starts.len()).flat_map(|span| self.span_points(span))
    }

    fn span_points(&self, span: usize) -> impl Iterator<Item = (usize, [T; D])> {
        let (start, spacing) = (self.0.starts[span], self.grid().spacing()[D - 1]);
        self.0.mask.spans[span].range.clone().enumerate().map(move |(step, index)| {
            let mut position = start;
            position[D - 1] += T::of(step as f64) * spacing;
            (index, position)
        })
    }

    /// A field with the values of `function` in the domain and zero outside.
    pub fn sample(&self, function: impl Fn([T; D]) -> T + Sync) -> Vec<T> {
        let mut field = vec![T::zero(); self.grid().len()];
        let (spans, len) = (&self.0.mask.spans, self.grid().shape()[D - 1]);
        field.par_chunks_mut(len).enumerate().for_each(|(line, values)| {
            let first = |line: usize| spans.partition_point(|span| span.range.start < line * len);
            for span in first(line)..first(line + 1) {
                self.span_points(span).for_each(|(index, position)| values[index - line * len] = function(position));
            }
        });
        field
    }

    /// The integral of a field over the domain, to high order. Values outside the domain are never read.
    ///
    /// # Errors
    /// If `field` does not fit the grid or is not finite in the domain.
    pub fn integrate(&self, field: &[T]) -> Result<f64, Error> {
        self.check_finite("the integrand", field)?;
        Ok(self.quadrature()?.sum(self.spans(), |index| field[index].rounded()))
    }

    /// Overwrites the points just outside the domain, ten deep, with a local polynomial continuation of the values
    /// inside, so that stencils and differences can straddle the boundary. Only the first call allocates.
    ///
    /// # Errors
    /// If `field` does not fit the grid.
    #[doc(hidden)]
    pub fn continue_outwards(&self, field: &mut [T]) -> Result<(), Error> {
        check_length("field", field.len(), self.grid().len())?;
        self.continuation().apply(field);
        Ok(())
    }

    /// Makes a field that is known only in the domain readable as a solution is: between grid points and on the
    /// boundary.
    ///
    /// # Errors
    /// If `field` does not fit the grid or is not finite in the domain.
    #[inline(never)]
    pub fn interpolant(&self, field: &[T]) -> Result<Solution<D, T>, Error> {
        self.check_finite("the field", field)?;
        let mut values = vec![T::zero(); field.len()];
        self.spans().for_each(|range| values[range.clone()].copy_from_slice(&field[range]));
        self.continuation().apply(&mut values);
        Solution::from_smooth(self, values)
    }

    pub(crate) fn check_finite(&self, what: &'static str, field: &[T]) -> Result<(), Error> {
        check_length("field", field.len(), self.grid().len())?;
        match self.points().find(|&(index, _)| !field[index].rounded().is_finite()) {
            Some((_, position)) => Err(Error::not_finite(what, &position, None)),
            None => Ok(()),
        }
    }

    pub(crate) fn shape_name(&self, shape: usize) -> &str {
        self.region().shapes()[shape].name()
    }

    // These two build outside the cell's lock: a rayon thread that waits inside it could steal a task that needs it.
    #[inline(never)]
    fn continuation(&self) -> &Continuation<D> {
        self.0.continuation.get().unwrap_or_else(|| {
            let built = Continuation::new(self);
            self.0.continuation.get_or_init(|| built)
        })
    }

    #[inline(never)]
    pub(crate) fn quadrature(&self) -> Result<&Quadrature<D>, Error> {
        if let Some(quadrature) = self.0.quadrature.get() {
            return Ok(quadrature);
        }
        let built = Quadrature::new(self)?;
        Ok(self.0.quadrature.get_or_init(|| built))
    }
}

/// The distance between the nodes of a shape, on a grid of spacing `h`.
fn node_spacing<const D: usize>(region: &Region<D>, shape: usize, h: f64) -> f64 {
    if D < 3 {
        return NODE_SPACING * h;
    }
    let features = region.features().iter().filter(|feature| feature.shape == shape || feature.other == shape);
    let smallest = features.map(|feature| feature.size / h).fold(f64::INFINITY, f64::min);
    let gentle = ((smallest - GENTLE_FROM[0]) / (GENTLE_FROM[1] - GENTLE_FROM[0])).clamp(0.0, 1.0);
    h * (NODE_SPACING + gentle * (GENTLE_SPACING - NODE_SPACING))
}

/// The point of the domain nearest to one spacing inside `node`, as an offset from the node's cell, and its piece.
fn anchor<const D: usize, T: Real>(
    grid: &Grid<D, T>,
    mask: &Mask,
    node: &BoundaryPoint<D, T>,
) -> Option<([i64; D], usize)> {
    let (whole, offset) = cell(grid, node.position);
    let aim: [f64; D] = from_fn(|axis| (offset[axis] - node.normal[axis]).rounded());
    let distance = |step: &[i64; D]| (0..D).map(|axis| (step[axis] as f64 - aim[axis]).powi(2)).sum::<f64>();
    let inside = |step: [i64; D]| Some((step, mask.piece(grid.index(from_fn(|axis| whole[axis] + step[axis])))?));
    let nearest = || cube(3).filter_map(inside).min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
    inside(aim.map(|value| value.round() as i64)).or_else(nearest)
}

impl<const D: usize, T: Real> fmt::Debug for Domain<D, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Domain");
        fields.field("grid", self.grid()).field("nodes", &self.nodes().len()).finish_non_exhaustive()
    }
}

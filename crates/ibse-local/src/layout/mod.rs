//! A region laid on a grid: its nodes, its patches and its small holes. Nothing here depends on the equation.

mod patches;

pub use patches::Patch;

use crate::error::Error;
use crate::holes::Hole;
use crate::lattice::{Cell, Kind, Lattice, Point, minus, widen};
use crate::stencil::Differences;
use ibse_geom::{FeatureKind, Node, Region, Run};
use ibse_spectral::Grid;
use std::ops::Range;

/// The distance between nodes, in spacings: at a tight bend, and elsewhere.
const NODE_SPACING: [f64; 2] = [0.25, 0.7];
/// The nodes that a radius of curvature should hold, for sums over the nodes to be integrals.
const NODES_IN_A_BEND: f64 = 4.0;

/// A node in this crate's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    /// The held grid point just inside it.
    pub anchor: Cell,
    /// From the anchor.
    pub point: Point,
    pub normal: Point,
    pub length: f64,
}

/// What the local extension needs to know of a region on a grid.
#[derive(Debug)]
pub struct Layout {
    pub(crate) lattice: Lattice,
    pub(crate) differences: Differences,
    /// The domain's points, without those of small holes.
    pub(crate) spans: Vec<Range<usize>>,
    pub(crate) nodes: Vec<Placed>,
    /// The nodes of each shape that patches follow, with that shape.
    pub(crate) curves: Vec<(usize, Range<usize>)>,
    pub(crate) patches: Vec<Patch>,
    /// The grid points whose stencil crosses the boundary, ascending.
    pub(crate) irregular: Vec<usize>,
    pub(crate) holes: Vec<Hole>,
    /// Along each axis, the domain's first and last cell, unless it repeats.
    pub(crate) extent: [Option<[i64; 2]>; 2],
    pub(crate) shared: crate::solver::Shared,
}

impl Layout {
    /// Lays `region` on `grid` for differences of this `order`, and returns the nodes of each shape too. `runs` is the
    /// region's [mask](Region::mask) on that grid.
    ///
    /// # Errors
    /// If the order is not 4, 6, 8, 10 or 12, there are three dimensions, or the grid misses part of the domain.
    pub fn new<const D: usize>(
        region: &Region<D>,
        grid: &Grid<D>,
        runs: &[Run<D>],
        order: usize,
    ) -> Result<(Self, Vec<Vec<Node<D>>>), Error> {
        if D > 2 {
            return Err(Error::Unsupported("the local extension is for one and two dimensions: use the global one"));
        }
        if !matches!(order, 4 | 6 | 8 | 10 | 12) {
            return Err(Error::Order(order));
        }
        if runs.iter().any(|run| run.start + run.len > grid.len()) {
            return Err(Error::Unsupported("the mask was made for another grid"));
        }
        let h = grid.spacing().iter().product::<f64>().powf(1.0 / D as f64);
        let spans: Vec<_> = runs.iter().map(|run| run.start..run.start + run.len).collect();
        let mut lattice = Lattice {
            shape: [grid.len() / grid.shape()[D - 1], grid.shape()[D - 1]],
            aspect: if D == 1 { [1.0; 2] } else { widen(&grid.spacing()).map(|spacing| spacing / h) },
            spacing: h,
            origin: widen(&grid.origin()),
            dimension: D,
            kinds: vec![Kind::Outside; grid.len()],
        };
        spans.iter().for_each(|span| lattice.kinds[span.clone()].fill(Kind::Inside));

        let (mut shapes, mut holes, mut curves, mut count) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (shape, plan) in crate::holes::plan(region, h)?.into_iter().enumerate() {
            let bend = region.features().iter().find(|f| f.shape == shape && f.kind == FeatureKind::Bend);
            let wanted = bend.map_or(f64::INFINITY, |bend| bend.size / NODES_IN_A_BEND);
            let nodes = match plan {
                Some(plan) => {
                    let (hole, nodes) = Hole::new(region, &mut lattice, plan, order, count)?;
                    holes.push(hole);
                    nodes
                }
                None => {
                    let nodes = region.nodes(shape, wanted.clamp(NODE_SPACING[0] * h, NODE_SPACING[1] * h))?;
                    curves.push((shape, count..count + nodes.len()));
                    nodes
                }
            };
            count += nodes.len();
            shapes.push(nodes);
        }
        let place = |node: &Node<D>| {
            let (point, normal) = (lattice.locate(&node.position), widen(&node.normal));
            let anchor = lattice.nearest(minus(point, normal.map(|part| 0.5 * part)))?;
            let length = if D == 1 { 1.0 } else { node.weight / h };
            Some(Placed { anchor, point: minus(point, lattice.point(anchor)), normal, length })
        };
        let nodes = shapes.iter().flatten().map(place).collect::<Option<Vec<_>>>();
        let nodes = nodes
            .ok_or(Error::Unsupported("part of the boundary has no grid point of the domain beside it: raise n"))?;
        let mut extent = [None; 2];
        for axis in (0..D).filter(|&axis| !region.repeats()[axis]) {
            let [low, high] = region.bounds()[axis].map(|x| (x - grid.origin()[axis]) / grid.spacing()[axis]);
            extent[axis + 2 - D] = Some([low.floor() as i64, high.ceil() as i64]);
        }
        let (differences, patches, irregular) = (Differences::new(order / 2), Vec::new(), Vec::new());
        let mut layout = Self {
            lattice,
            differences,
            spans,
            nodes,
            curves,
            patches,
            irregular,
            holes,
            extent,
            shared: Default::default(),
        };
        layout.finish();
        Ok((layout, shapes))
    }

    #[inline(never)]
    fn finish(&mut self) {
        (self.patches, self.irregular) = patches::lay(self);
        crate::holes::prepare(&mut self.holes, &self.lattice, 2 * self.differences.width + 1);
    }

    /// The order of the differences.
    pub fn order(&self) -> usize {
        2 * self.differences.width
    }

    /// The number of points whose stencil crosses the boundary.
    pub fn irregular_points(&self) -> usize {
        self.irregular.len()
    }

    /// The number of singular terms of all the small holes.
    pub fn singular_terms(&self) -> usize {
        self.holes.iter().map(|hole| hole.terms.len()).sum()
    }

    /// The shapes that are treated as small holes.
    pub fn small_holes(&self) -> impl Iterator<Item = usize> {
        self.holes.iter().map(|hole| hole.shape)
    }

    /// The index of a point of the domain beside this node.
    pub fn beside(&self, node: usize) -> Option<usize> {
        match self.holes.iter().find(|hole| hole.nodes.contains(&node)) {
            Some(hole) => hole.around.first().map(|point| point.index),
            None => {
                let node = self.nodes.get(node)?;
                let inside = |index: &usize| self.lattice.kinds[*index] == Kind::Inside;
                let search =
                    || self.lattice.search(node.anchor, node.point, 128).iter().map(|point| point.index).find(inside);
                Some(self.lattice.index(node.anchor)).filter(inside).or_else(search)
            }
        }
    }

    /// The degree of the patches' polynomials.
    pub(crate) fn degree(&self) -> usize {
        self.order() + 1
    }

    /// Whether a cell, as it stands and not an image of it, is in the domain or in a small hole.
    pub(crate) fn reaches(&self, cell: Cell) -> bool {
        let within = |axis: usize| self.extent[axis].is_none_or(|[low, high]| (low..=high).contains(&cell[axis]));
        within(0) && within(1) && self.lattice.holds(cell)
    }
}

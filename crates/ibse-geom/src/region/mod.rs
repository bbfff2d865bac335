//! A domain bounded by shapes in a box that is periodic along the axes that have a period.
//!
//! Normals point out of the domain. A connected piece of the domain is written in the frame of the shape that
//! encloses it: a hole given a period away is moved into that frame.

mod features;
mod images;
mod mask;
mod nesting;

pub use features::{Feature, FeatureKind};

use crate::boundary::{Boundary, Summary};
use crate::shape::Geometry;
use crate::vector::{Bounds, add, bounds_of, distance, dot, is_finite, magnitude, scale, shifted, sub};
use crate::{Error, Point, Shape, check};
use images::{Periods, images, separation};
use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

const MAX_SHAPES: usize = 5000;
/// The most periods that a shape may span, which bounds the images to search.
const MAX_SPAN: f64 = 32.0;

/// A point of the boundary with its share of a quadrature rule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node<const D: usize> {
    /// Where it is, never wrapped into the box.
    pub position: Point<D>,
    /// The unit normal, out of the domain.
    pub normal: Point<D>,
    /// The length or area that it stands for; 1 in one dimension.
    pub weight: f64,
    /// Positive where the domain is convex. On a surface, the principal curvature of largest size.
    pub curvature: f64,
}

/// Where a point lies with respect to the boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location<const D: usize> {
    /// The distance to the boundary or its periodic images, negative in the domain.
    pub distance: f64,
    /// The index of the closest shape.
    pub shape: usize,
    /// The closest point, on whichever image of that shape is nearest.
    pub closest: Point<D>,
}

/// A boundary in its place in the region.
struct Placed<const D: usize> {
    boundary: Arc<dyn Boundary<D>>,
    /// Where the boundary's own coordinates start.
    origin: Point<D>,
    /// 1 if the domain is inside or below it, else −1.
    sign: f64,
    /// The part of space that it borders on the domain's side: the index of the shape or lower wall that encloses
    /// that part, or `None` for what surrounds all shapes.
    piece: Option<usize>,
    /// The same on the other side.
    beyond: Option<usize>,
}

impl<const D: usize> Placed<D> {
    fn bounds(&self) -> Bounds<D> {
        shifted(self.boundary.summary().bounds, self.origin)
    }

    /// The uncertainty in its positions.
    fn round_off(&self) -> f64 {
        f64::EPSILON * (2.0 * magnitude(self.origin) + 12.0 * self.boundary.summary().size())
    }
}

struct Inner<const D: usize> {
    shapes: Vec<Shape<D>>,
    placed: Vec<Placed<D>>,
    periods: Periods<D>,
    features: Vec<Feature<D>>,
}

/// A domain: shapes that do not meet, with the side of each resolved. Cheap to clone.
#[derive(Clone)]
pub struct Region<const D: usize>(Arc<Inner<D>>);

impl<const D: usize> Region<D> {
    /// The domain that `shapes` bound. `periods[axis]` is `[lo, hi]` of the periodic box, where there is one.
    ///
    /// An outermost closed shape holds the domain, a shape within the domain is a hole, and walls hold the domain
    /// between them in pairs, unless an outermost shape's side says otherwise. Unnamed shapes become `"shape 1"`, ….
    ///
    /// # Errors
    /// No shapes or more than 5000; shapes that cross or touch each other or periodic images; sides that contradict
    /// each other; a wall that is not periodic or has no partner; a domain that repeats along an axis with no period.
    pub fn new(shapes: impl IntoIterator<Item = Shape<D>>, periods: [Option<[f64; 2]>; D]) -> Result<Self, Error> {
        let mut shapes: Vec<_> = shapes.into_iter().take(MAX_SHAPES + 1).collect();
        check::count("region", "shapes", shapes.len(), 1, MAX_SHAPES)?;
        for &[lo, hi] in periods.iter().flatten() {
            check::coordinates("box", "an end of a period", &[lo, hi])?;
            check::length("box", "a period's upper end less its lower", hi - lo, [lo, hi])?;
        }
        let mut placed = Vec::with_capacity(shapes.len());
        for (index, shape) in shapes.iter_mut().enumerate() {
            if shape.name.is_empty() {
                shape.name = format!("shape {}", index + 1);
            }
            placed.push(place(shape, &periods).map_err(|error| error.named(&shape.name))?);
        }
        features::refuse_crossings(&shapes, &placed, &periods)?;
        nesting::resolve(&mut shapes, &mut placed, &periods)?;
        let features = features::find(&shapes, &placed, &periods);
        Ok(Self(Arc::new(Inner { shapes, placed, periods, features })))
    }

    /// The shapes in the order given, each with a name and a side.
    pub fn shapes(&self) -> &[Shape<D>] {
        &self.0.shapes
    }

    /// The periods as given.
    pub fn periods(&self) -> [Option<[f64; 2]>; D] {
        self.0.periods
    }

    /// The tight bounding box of the domain; along an axis on which it repeats, the period.
    pub fn bounds(&self) -> [[f64; 2]; D] {
        let corners = self.0.placed.iter().flat_map(|p| [0, 1].map(|end| p.bounds().map(|range| range[end])));
        let (tight, repeats) = (bounds_of(corners), self.repeats());
        from_fn(|axis| self.0.periods[axis].filter(|_| repeats[axis]).unwrap_or(tight[axis]))
    }

    /// The axes along which the domain itself is periodic: along walls, and all of them outside every shape.
    pub fn repeats(&self) -> [bool; D] {
        from_fn(|axis| self.0.placed.iter().any(|p| self.piece_repeats(p.piece)[axis]))
    }

    fn piece_repeats(&self, piece: Option<usize>) -> [bool; D] {
        from_fn(|axis| piece.is_none_or(|shape| self.0.shapes[shape].wall_axis().is_some_and(|across| across != axis)))
    }

    /// The length, area or volume of the domain within one period.
    pub fn measure(&self) -> f64 {
        let Inner { shapes, placed, periods, .. } = &*self.0;
        let lengths = periods.map(|period| period.map_or(0.0, |[lo, hi]| hi - lo));
        let mut total = if placed.iter().any(|p| p.piece.is_none()) { lengths.iter().product() } else { 0.0 };
        let mut level = None;
        for (shape, p) in shapes.iter().zip(placed) {
            total += p.sign * p.boundary.summary().volume;
            if let Some(axis) = shape.wall_axis() {
                total += p.sign * (p.origin[axis] - *level.get_or_insert(p.origin[axis])) * lengths[1 - axis];
            }
        }
        total
    }

    /// The length or area of one shape's boundary: 2 for an interval, and NaN if there is no such shape.
    pub fn boundary_measure(&self, shape: usize) -> f64 {
        self.0.placed.get(shape).map_or(f64::NAN, |p| p.boundary.summary().measure)
    }

    /// Evenly spread nodes on one shape.
    ///
    /// A curve gets round(length/spacing) at equal arc length, in the direction of its parameter and starting at
    /// parameter 0. A surface gets one for each spacing² of area. An interval gets its two ends.
    ///
    /// # Errors
    /// No such shape, a spacing that is not positive, or more than 2²² nodes (2¹⁸ on a surface).
    pub fn nodes(&self, shape: usize, spacing: f64) -> Result<Vec<Node<D>>, Error> {
        self.rule(shape, spacing, |boundary| boundary.nodes(spacing))
    }

    /// A high-order rule on one shape, with points at most about `spacing` apart. On curves and intervals it is the
    /// same as [`nodes`](Self::nodes); on surfaces it is more accurate and less even.
    ///
    /// # Errors
    /// No such shape, a spacing that is not positive, or more than 2²² points.
    pub fn quadrature(&self, shape: usize, spacing: f64) -> Result<Vec<Node<D>>, Error> {
        self.rule(shape, spacing, |boundary| boundary.quadrature(spacing))
    }

    fn rule(
        &self,
        shape: usize,
        spacing: f64,
        make: impl Fn(&dyn Boundary<D>) -> Result<Vec<Node<D>>, Error>,
    ) -> Result<Vec<Node<D>>, Error> {
        let Some(placed) = self.0.placed.get(shape) else {
            let expected = format!("less than {}", self.0.placed.len());
            return Err(check::parameter("region", "the shape's index", shape as f64, expected));
        };
        let name = &self.0.shapes[shape].name;
        check::length(name, "the spacing of the nodes", spacing, [0.0])?;
        let mut nodes = make(&*placed.boundary).map_err(|error| error.named(name))?;
        for node in &mut nodes {
            node.position = add(node.position, placed.origin);
            node.normal = scale(node.normal, placed.sign);
            node.curvature *= placed.sign;
        }
        Ok(nodes)
    }

    /// The closest point of the boundary and the signed distance to it, which is NaN for a point that is not finite.
    pub fn locate(&self, point: Point<D>) -> Location<D> {
        let Inner { placed, periods, .. } = &*self.0;
        if !is_finite(point) {
            return Location { distance: f64::NAN, shape: 0, closest: point };
        }
        let spot = point.map(|x| [x, x]);
        let apart = |shape: usize| separation(spot, placed[shape].bounds(), periods);
        let first = (0..placed.len()).map(|s| (apart(s), s)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |m| m.1);
        let mut best = Location { distance: f64::INFINITY, shape: first, closest: point };
        for shape in std::iter::once(first).chain((0..placed.len()).filter(|&s| s != first)) {
            let Placed { boundary, origin, sign, .. } = &placed[shape];
            if apart(shape) > best.distance.abs() {
                continue;
            }
            for offset in images(spot, placed[shape].bounds(), periods, best.distance.abs()) {
                let origin = add(*origin, offset);
                let local = sub(point, origin);
                if let Some(foot) = boundary.summary().tree.closest(&**boundary, local, best.distance.abs()) {
                    let side = sign * dot(sub(local, foot.position), foot.normal);
                    let distance = distance(local, foot.position).copysign(side);
                    best = Location { distance, shape, closest: add(foot.position, origin) };
                }
            }
        }
        best
    }

    /// What limits the grid: at most one feature for each shape and kind.
    pub fn features(&self) -> &[Feature<D>] {
        &self.0.features
    }
}

/// Puts a shape where the user wrote it, building a wall on its period.
fn place<const D: usize>(shape: &Shape<D>, periods: &Periods<D>) -> Result<Placed<D>, Error> {
    let boundary = match &shape.geometry {
        Geometry::Closed(boundary) => boundary.clone(),
        Geometry::Wall { axis, build } => {
            let (axis, reason) = (1 - axis, "a wall repeats with the box");
            build(periods[axis].ok_or(Error::MissingPeriod { shape: String::new(), axis, reason })?)?
        }
    };
    let Summary { center, bounds, .. } = *boundary.summary();
    for (axis, period) in periods.iter().enumerate() {
        let Some([lo, hi]) = *period else { continue };
        let span = (bounds[axis][1] - bounds[axis][0]) / (hi - lo);
        if span > MAX_SPAN {
            return Err(check::parameter("", "its extent in periods of the box", span, "at most 32"));
        }
        check::length("", "the box's period", hi - lo, [center[axis]])?;
    }
    Ok(Placed { boundary, origin: center, sign: 1.0, piece: None, beyond: None })
}

impl<const D: usize> fmt::Debug for Region<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Region").field("shapes", &self.0.shapes).field("periods", &self.0.periods).finish()
    }
}

//! How close the shapes come: crossings, which are errors, and the small lengths that a grid has to resolve.

use super::Placed;
use super::images::{Periods, images, separation};
use crate::pair::{Pair, narrow_own};
use crate::vector::{add, magnitude, middle, sub};
use crate::{Error, Point, Shape};
use std::f64::consts::PI;

/// What a [`Feature`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FeatureKind {
    /// A closed shape's equivalent diameter: an interval's length, perimeter/π, or √(area/π).
    Size,
    /// The smallest radius of curvature. Flat walls and intervals have none.
    Bend,
    /// The narrowest width of the domain: its shortest chord at right angles to the boundary at both ends.
    Neck,
    /// The same across the outside, periodic images included.
    Gap,
}

/// A length of the geometry that a grid has to resolve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feature<const D: usize> {
    /// What is measured.
    pub kind: FeatureKind,
    /// The length.
    pub size: f64,
    /// The middle of the shape, the point of the bend, or the middle of the neck or gap.
    pub position: Point<D>,
    /// The index of the shape.
    pub shape: usize,
    /// The shape on the far side of a neck or gap, which may be the same one or its periodic image.
    pub other: usize,
}

fn pair<'a, const D: usize>(a: &'a Placed<D>, b: &'a Placed<D>, image: Point<D>) -> Pair<'a, D> {
    Pair { boundaries: [&*a.boundary, &*b.boundary], offset: add(sub(b.origin, a.origin), image) }
}

/// Whether this image of a shape is the shape itself. A wall's images along its length are.
fn is_itself<const D: usize>(shape: &Shape<D>, image: Point<D>) -> bool {
    shape.wall_axis().map_or(magnitude(image), |axis| image[axis]) == 0.0
}

pub(super) fn crossing<const D: usize>(a: &Shape<D>, b: &Shape<D>, image: Point<D>, position: Point<D>) -> Error {
    let (shape, other, position) = (a.name.clone(), b.name.clone(), position.to_vec());
    if is_itself(b, image) {
        Error::Crossing { shape, other, position }
    } else {
        Error::ImageCrossing { shape, other, position }
    }
}

pub(super) fn refuse_crossings<const D: usize>(
    shapes: &[Shape<D>],
    placed: &[Placed<D>],
    periods: &Periods<D>,
) -> Result<(), Error> {
    let facts: Vec<_> = placed.iter().map(|p| (p.bounds(), p.boundary.summary().size(), p.round_off())).collect();
    for (i, a) in placed.iter().enumerate() {
        for (j, b) in placed.iter().enumerate().skip(i) {
            let tolerance = 1e-9 * facts[i].1.min(facts[j].1) + facts[i].2 + facts[j].2;
            for image in images(facts[i].0, facts[j].0, periods, tolerance) {
                if i == j && is_itself(&shapes[i], image) {
                    continue;
                }
                if let Some([foot, _]) = pair(a, b, image).meeting(tolerance, |_, _| true) {
                    return Err(crossing(&shapes[i], &shapes[j], image, add(foot.position, a.origin)));
                }
            }
        }
    }
    Ok(())
}

pub(super) fn find<const D: usize>(shapes: &[Shape<D>], placed: &[Placed<D>], periods: &Periods<D>) -> Vec<Feature<D>> {
    let bounds: Vec<_> = placed.iter().map(Placed::bounds).collect();
    let mut features = Vec::new();
    for (shape, a) in placed.iter().enumerate() {
        let summary = a.boundary.summary();
        let mut push = |kind, size, position, other| {
            features.push(Feature { kind, size, position: add(position, a.origin), shape, other });
        };
        let closed = shapes[shape].wall_axis().is_none();
        if closed {
            let size = [summary.volume, summary.measure / PI, (summary.measure / PI).sqrt()][D - 1];
            push(FeatureKind::Size, size, middle(summary.bounds), shape);
        }
        if let Some((radius, position)) = summary.bend {
            push(FeatureKind::Bend, radius, position, shape);
        }
        for (kind, side) in [(FeatureKind::Neck, -1.0), (FeatureKind::Gap, 1.0)] {
            let space = |p: &Placed<D>| if side < 0.0 { p.piece } else { p.beyond };
            let (mut best, mut other) = (None, shape);
            if closed {
                narrow_own(&*a.boundary, side * a.sign, &mut best);
            }
            let mut facing: Vec<_> = (0..placed.len())
                .filter(|&j| space(&placed[j]) == space(a))
                .map(|j| (separation(bounds[shape], bounds[j], periods), j))
                .collect();
            // Nearest first, and only as many as can still improve on the best.
            while let Some(next) = (0..facing.len()).min_by(|&p, &q| facing[p].0.total_cmp(&facing[q].0)) {
                let j = facing.swap_remove(next).1;
                let before = best.map_or(f64::INFINITY, |w| w.0);
                for image in images(bounds[shape], bounds[j], periods, before) {
                    if j != shape || !is_itself(&shapes[shape], image) {
                        pair(a, &placed[j], image).narrow([side * a.sign, side * placed[j].sign], &mut best);
                    }
                }
                let after = best.map_or(f64::INFINITY, |w| w.0);
                if after < before {
                    other = j;
                }
                facing.retain(|f| f.0 < after);
            }
            if let Some((size, position)) = best {
                push(kind, size, position, other);
            }
        }
    }
    features
}

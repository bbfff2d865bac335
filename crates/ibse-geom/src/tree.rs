//! A hierarchy of balls and normal cones over a boundary's patches, for searches by distance and direction.

use crate::Point;
use crate::boundary::{Boundary, Foot};
use crate::vector::{add, along, bounds_of, distance, dot, middle, norm, scale, sub, tangential};

/// A stretch of boundary within `radius` of `foot.position` whose normals lie within `spread` of `foot.normal`.
/// In a leaf, `foot` is a point of the boundary and the stretch is nearly flat.
#[derive(Clone, Copy)]
pub(crate) struct Patch<const D: usize> {
    pub foot: Foot<D>,
    pub radius: f64,
    pub spread: f64,
}

#[derive(Clone)]
pub(crate) struct Tree<const D: usize> {
    /// Each patch with its children; the root comes last.
    cells: Vec<(Patch<D>, Option<[usize; 2]>)>,
}

impl<const D: usize> Tree<D> {
    pub fn new(mut leaves: Vec<Patch<D>>) -> Self {
        let mut tree = Self { cells: Vec::with_capacity(2 * leaves.len()) };
        if !leaves.is_empty() {
            tree.grow(&mut leaves);
        }
        tree
    }

    fn grow(&mut self, leaves: &mut [Patch<D>]) -> usize {
        let cell = if let [leaf] = leaves {
            (*leaf, None)
        } else {
            let bounds = bounds_of(leaves.iter().map(|p| p.foot.position));
            let position = middle(bounds);
            let normal = scale(leaves.iter().map(|p| p.foot.normal).fold([0.0; D], add), 1.0 / leaves.len() as f64);
            let radius = leaves.iter().map(|p| distance(p.foot.position, position) + p.radius).fold(0.0, f64::max);
            let spread = leaves.iter().map(|p| distance(p.foot.normal, normal) + p.spread).fold(0.0, f64::max);
            let side = |axis: usize| bounds[axis][1] - bounds[axis][0];
            let axis = (0..D).max_by(|&a, &b| side(a).total_cmp(&side(b))).unwrap_or(0);
            let half = leaves.len() / 2;
            leaves.select_nth_unstable_by(half, |a, b| a.foot.position[axis].total_cmp(&b.foot.position[axis]));
            let (low, high) = leaves.split_at_mut(half);
            let children = [self.grow(low), self.grow(high)];
            (Patch { foot: Foot { position, normal, place: 0.0 }, radius, spread }, Some(children))
        };
        self.cells.push(cell);
        self.cells.len() - 1
    }

    /// The point of `boundary` closest to `point`, if there is one within `limit`.
    pub fn closest(&self, boundary: &(impl Boundary<D> + ?Sized), point: Point<D>, mut limit: f64) -> Option<Foot<D>> {
        let least = |cell: usize| distance(self.cells[cell].0.foot.position, point) - self.cells[cell].0.radius;
        let mut best = None;
        let mut stack = Vec::with_capacity(32);
        stack.push(self.cells.len().checked_sub(1)?);
        while let Some(cell) = stack.pop() {
            if least(cell) >= limit {
                continue;
            }
            match self.cells[cell] {
                (_, Some([a, b])) => stack.extend(if least(a) < least(b) { [b, a] } else { [a, b] }),
                (patch, None) => {
                    let foot = descend(boundary, &patch, point);
                    if distance(foot.position, point) < limit {
                        (limit, best) = (distance(foot.position, point), Some(foot));
                    }
                }
            }
        }
        best
    }

    /// Walks the pairs of patches of this tree and of `other` moved by `offset`, nearer pairs first.
    /// `visit` learns whether both are leaves, and answers whether to look inside them.
    pub fn pairs(&self, other: &Self, offset: Point<D>, mut visit: impl FnMut(&Patch<D>, &Patch<D>, bool) -> bool) {
        let (Some(a), Some(b)) = (self.cells.len().checked_sub(1), other.cells.len().checked_sub(1)) else { return };
        let apart = |(a, b): (usize, usize)| {
            distance(self.cells[a].0.foot.position, add(other.cells[b].0.foot.position, offset))
        };
        let mut stack = vec![(a, b)];
        while let Some((a, b)) = stack.pop() {
            let ((first, left), (second, right)) = (&self.cells[a], &other.cells[b]);
            if !visit(first, second, left.is_none() && right.is_none()) {
                continue;
            }
            let [p, q] = match (left, right) {
                (Some(children), _) if right.is_none() || first.radius >= second.radius => children.map(|c| (c, b)),
                (_, Some(children)) => children.map(|c| (a, c)),
                _ => continue,
            };
            stack.extend(if apart(p) < apart(q) { [q, p] } else { [p, q] });
        }
    }
}

/// Slides from a patch's centre to a local minimum of the distance to `point`, with secant step lengths.
fn descend<const D: usize>(boundary: &(impl Boundary<D> + ?Sized), patch: &Patch<D>, point: Point<D>) -> Foot<D> {
    let round_off = 4.0 * f64::EPSILON * boundary.summary().size();
    let pull = |foot: &Foot<D>| tangential(sub(point, foot.position), foot.normal);
    let (mut foot, mut gain) = (patch.foot, 1.0);
    for _ in 0..60 {
        let (force, gap) = (pull(&foot), distance(foot.position, point));
        // Whatever lies well beyond this patch is found from another.
        let left = distance(foot.position, patch.foot.position) > 1.5 * patch.radius;
        if left || norm(force) <= 1e-12 * gap + round_off {
            break;
        }
        gain = f64::min(gain, patch.radius / norm(force));
        let next = boundary.slide(&foot, scale(force, gain));
        if distance(next.position, point) <= gap * (1.0 + 1e-15) + round_off {
            let moved = sub(next.position, foot.position);
            let stiffness = dot(moved, along(force, -1.0, pull(&next)));
            gain = if stiffness > 0.0 { dot(moved, moved) / stiffness } else { 4.0 * gain };
            foot = next;
        } else {
            gain *= 0.25;
        }
    }
    foot
}

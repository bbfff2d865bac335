//! Two boundaries side by side: where they meet, and their shortest double normals.
//!
//! A double normal is a chord at right angles to the boundary at both ends. The shortest ones are the widths of necks
//! and gaps, and the width of a convex shape. Both searches prune pairs of patches by their balls and cones, then
//! solve from the centres of those that remain by Gauss–Newton steps along both boundaries.

use crate::Point;
use crate::boundary::{Boundary, Foot};
use crate::tree::Patch;
use crate::vector::{add, along, distance, dot, lerp, norm, scale, solve_definite, sub, tangential, tangents};

/// The second boundary is moved by `offset` into the coordinates of the first.
pub(crate) struct Pair<'a, const D: usize> {
    pub boundaries: [&'a dyn Boundary<D>; 2],
    pub offset: Point<D>,
}

/// A double normal: its length and its midpoint.
pub(crate) type Width<const D: usize> = (f64, Point<D>);

type Residual<const D: usize> = [Point<D>; 2];

impl<const D: usize> Pair<'_, D> {
    fn chord(&self, a: &Foot<D>, b: &Foot<D>) -> Point<D> {
        sub(add(b.position, self.offset), a.position)
    }

    /// A place where the boundaries come within `tolerance`, among the pairs of points that `distinct` lets through.
    pub fn meeting(&self, tolerance: f64, distinct: impl Fn(&Foot<D>, &Foot<D>) -> bool) -> Option<[Foot<D>; 2]> {
        let [first, second] = self.boundaries.map(|b| &b.summary().tree);
        let mut found = None;
        first.pairs(second, self.offset, |a, b, leaves| {
            let chord = self.chord(&a.foot, &b.foot);
            let reach = a.radius + b.radius + tolerance;
            if found.is_some() || norm(chord) > reach {
                return false;
            }
            if leaves && distinct(&a.foot, &b.foot) {
                // Flat patches miss each other when one clears the slab that holds the other.
                let tilt = norm(tangential(b.foot.normal, a.foot.normal));
                let slab = a.radius * a.spread + b.radius * (b.spread + tilt) + tolerance;
                if dot(chord, a.foot.normal).abs() <= slab {
                    let gap = |p: &Foot<D>, q: &Foot<D>| [scale(self.chord(p, q), 1.0 / reach), [0.0; D]];
                    found = self.solve([a, b], tolerance / reach, gap).filter(|[p, q]| distinct(p, q));
                }
            }
            true
        });
        found
    }

    /// Shortens `best` to the shortest double normal that leaves each boundary along its normal times its entry of
    /// `sides`.
    pub fn narrow(&self, sides: [f64; 2], best: &mut Option<Width<D>>) {
        let [first, second] = self.boundaries.map(|b| &b.summary().tree);
        first.pairs(second, self.offset, |a, b, leaves| {
            let limit = best.map_or(f64::INFINITY, |w| w.0);
            let chord = self.chord(&a.foot, &b.foot);
            let (length, reach) = (norm(chord), a.radius + b.radius);
            let (out, back) = (scale(a.foot.normal, sides[0]), scale(b.foot.normal, sides[1]));
            // Any such chord is its length times either normal, and lies within `reach` of the one between centres.
            let askew = |direction: Point<D>, spread: f64| {
                distance(chord, scale(direction, length)) > length * (spread + 1e-4) + 2.0 * reach
            };
            if length - reach >= limit
                || norm(add(out, back)) > a.spread + b.spread + 1e-4
                || askew(out, a.spread)
                || askew(scale(back, -1.0), b.spread)
            {
                return false;
            }
            if leaves {
                let unit = if reach > 0.0 { 1.0 / reach } else { 0.0 };
                let misfit = |p: &Foot<D>, q: &Foot<D>| {
                    let facing = along(scale(p.normal, sides[0]), sides[1], q.normal);
                    [scale(tangential(self.chord(p, q), p.normal), unit), facing]
                };
                // The length is stationary at a double normal, so its error is the square of this tolerance.
                if let Some([p, q]) = self.solve([a, b], 1e-5, misfit) {
                    let width = sides[0] * dot(self.chord(&p, &q), p.normal);
                    if width > 0.0 && width < limit {
                        *best = Some((width, lerp(p.position, add(q.position, self.offset), 0.5)));
                    }
                }
            }
            true
        });
    }

    /// Points on or near the two patches at which `residual` is within `tolerance` of zero.
    fn solve(
        &self,
        patches: [&Patch<D>; 2],
        tolerance: f64,
        residual: impl Fn(&Foot<D>, &Foot<D>) -> Residual<D>,
    ) -> Option<[Foot<D>; 2]> {
        const PROBE: f64 = 1e-5;
        let inner = |a: &Residual<D>, b: &Residual<D>| dot(a[0], b[0]) + dot(a[1], b[1]);
        let unknowns = 2 * (D - 1);
        let mut feet = patches.map(|p| p.foot);
        let (mut least, mut stalls) = (f64::INFINITY, 0);
        for _ in 0..60 {
            let now = residual(&feet[0], &feet[1]);
            let size = inner(&now, &now).sqrt();
            if size <= tolerance {
                return Some(feet);
            }
            stalls += usize::from(size > 0.8 * least);
            least = least.min(size);
            if stalls > 3 || size.is_nan() {
                break;
            }
            // Unknown k moves end k % 2 along its tangent k / 2, in units of that patch's radius.
            let bases = feet.map(|foot| tangents(foot.normal));
            let direction = |k: usize| scale(bases[k % 2][k / 2], patches[k % 2].radius);
            let mut columns = [[[0.0; D]; 2]; 4];
            let (mut matrix, mut step) = ([[0.0; 4]; 4], [0.0; 4]);
            for k in 0..unknowns {
                let mut moved = feet;
                moved[k % 2] = self.boundaries[k % 2].slide(&feet[k % 2], scale(direction(k), PROBE));
                let then = residual(&moved[0], &moved[1]);
                columns[k] = [0, 1].map(|part| scale(sub(then[part], now[part]), 1.0 / PROBE));
                for j in 0..=k {
                    matrix[k][j] = inner(&columns[k], &columns[j]);
                }
                // Parallel stretches have a whole family of solutions; damping picks the nearest.
                matrix[k][k] = matrix[k][k] * (1.0 + 1e-11) + 1e-30;
                step[k] = -inner(&columns[k], &now);
            }
            solve_definite(&mut matrix, &mut step[..unknowns]);
            let damping = 1.0 / norm(step).max(1.0);
            for end in 0..2 {
                let by = (end..unknowns).step_by(2).fold([0.0; D], |v, k| along(v, damping * step[k], direction(k)));
                feet[end] = self.boundaries[end].slide(&feet[end], by);
                if distance(feet[end].position, patches[end].foot.position) > 2.5 * patches[end].radius {
                    return None;
                }
            }
        }
        None
    }
}

/// Shortens `best` to a shape's own shortest double normal, across its inside (`side` −1) or its outside (+1).
pub(crate) fn narrow_own<const D: usize>(boundary: &dyn Boundary<D>, side: f64, best: &mut Option<Width<D>>) {
    match boundary.summary().diameter {
        Some(width) if side < 0.0 && best.is_none_or(|b| width < b.0) => *best = Some((width, [0.0; D])),
        Some(_) => {}
        None => Pair { boundaries: [boundary; 2], offset: [0.0; D] }.narrow([side; 2], best),
    }
}

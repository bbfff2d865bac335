//! Which points of an outline are corners, and which of its edges are meant to be straight.
//!
//! On a smooth curve, however unevenly sampled, a point's two neighbours together turn about as much as it does, and
//! on a parabolic nose with turn t at least ⅔(π − t). A corner turns far more than its neighbours account for.
//! Turns are measured between arms long enough for the points' uncertainty not to matter.

use crate::Point;
use crate::vector::{add, along, angle, distance, lerp, scale, sub};
use std::f64::consts::PI;

const DEGREE: f64 = PI / 180.0;

#[derive(Clone, Copy, Default)]
struct Turn {
    /// The points at the ends of the arms, behind and ahead.
    ends: [usize; 2],
    arms: [f64; 2],
    angle: f64,
    /// How much of the angle may be scatter.
    doubt: f64,
}

impl Turn {
    /// The curvature that is beyond doubt.
    fn curvature(&self) -> f64 {
        2.0 * (self.angle.abs() - self.doubt).max(0.0) / (self.arms[0] + self.arms[1])
    }
}

pub(super) struct Turns(Vec<Turn>);

impl Turns {
    pub fn new(points: &[Point<2>], bound: impl Fn(Point<2>) -> f64) -> Self {
        let count = points.len();
        let bounds: Vec<_> = points.iter().map(|&p| bound(p)).collect();
        let mut turns = vec![Turn::default(); count];
        for side in 0..2 {
            let index = |k: usize| if side == 1 { k % count } else { count - 1 - k % count };
            let mut end = 0usize;
            for k in 0..count {
                let (i, farthest) = (index(k), k + (count / 8).max(1));
                let arm = |end: usize| distance(points[i], points[index(end)]);
                // Starting a little short of the previous arm's end keeps the walk linear.
                end = end.saturating_sub(8).max(k + 1);
                while end < farthest && arm(end) < 10.0 * bounds[i] {
                    end += 1;
                }
                (turns[i].ends[side], turns[i].arms[side]) = (index(end), arm(end));
            }
        }
        for (i, turn) in turns.iter_mut().enumerate() {
            turn.angle = angle(sub(points[i], points[turn.ends[0]]), sub(points[turn.ends[1]], points[i]));
            turn.doubt = 1.5 * bounds[i] * (1.0 / turn.arms[0] + 1.0 / turn.arms[1]);
        }
        Self(turns)
    }

    pub fn angle(&self, i: usize) -> f64 {
        self.0[i].angle
    }

    /// The first of the points that turn most, among those that pass `filter`.
    pub fn sharpest(&self, filter: impl Fn(usize) -> bool) -> Option<usize> {
        let sharper =
            |best: usize, i: usize| if self.angle(i).abs() > self.angle(best).abs() + 1e-6 { i } else { best };
        (0..self.0.len()).filter(|&i| filter(i)).reduce(sharper)
    }

    pub fn is_corner(&self, i: usize) -> bool {
        let here = &self.0[i];
        let sides = here.ends.map(|j| &self.0[j]);
        let (turn, reach) = (here.angle.abs(), 0.5 * (here.arms[0] + here.arms[1]));
        if turn < 2.0 * DEGREE + (2.5 * here.doubt).min(60.0 * DEGREE) {
            return false;
        }
        let opening = |turn: f64| turn.min(PI - turn);
        // A gentle bump between two inflections also turns more than its neighbours, but the next ones turn again.
        let stands_out = |outer: [&Turn; 2], total: f64, ratio: f64| {
            let near = outer[0].angle.abs() + outer[1].angle.abs();
            let far: f64 = (0..2).map(|end| self.0[outer[end].ends[end]].angle.abs()).sum();
            near < ratio * opening(total) && (total > 25.0 * DEGREE || near < 0.003 * total || far < 0.2 * total)
        };
        let polygonal = self.0.len() < 8 || [here, sides[0], sides[1]].iter().all(|t| t.angle.abs() > 44.0 * DEGREE);
        let abrupt = |side: &&Turn| {
            let straight = side.angle.abs() < 0.05 * opening(turn) + 0.5 * side.doubt
                && side.curvature() * reach < 0.25 * opening(turn);
            straight || (side.angle * here.angle < 0.0 && side.angle.abs() > 20.0 * DEGREE + side.doubt)
        };
        // A corner that falls between two points shares its turn between them.
        let shared = |end: usize| {
            let (partner, mut outer) = (sides[end], sides);
            outer[end] = &self.0[partner.ends[end]];
            let total = (here.angle + partner.angle).abs();
            let reach = reach + 0.5 * (partner.arms[0] + partner.arms[1]);
            let most = |t: &Turn| 2.0 * (t.angle.abs() + t.doubt) / (t.arms[0] + t.arms[1]) * reach;
            stands_out(outer, total, 0.1) && outer.into_iter().all(|t| most(t) < 0.1 * opening(total))
        };
        turn > 140.0 * DEGREE
            || stands_out(sides, turn, 0.3)
            || polygonal
            || (turn > 44.0 * DEGREE && sides.iter().any(abrupt))
            || shared(0)
            || shared(1)
    }

    /// If the edge after point `i` is a straight side between arcs, as drawing programs write them, the arcs' step.
    pub fn straight_side(&self, i: usize) -> Option<f64> {
        let next = (i + 1) % self.0.len();
        let ends = [&self.0[i], &self.0[next]];
        let length = ends[0].arms[1];
        let flat = |end: usize| {
            let (here, outer) = (ends[end], &self.0[ends[end].ends[end]]);
            length > 4.0 * here.arms[end]
                && here.angle.abs() < 0.22 * outer.curvature() * 0.5 * (length + here.arms[end])
        };
        (ends[0].ends[1] == next && flat(0) && flat(1)).then(|| ends[0].arms[0].min(ends[1].arms[1]))
    }

    /// The outline as a polygon with steps of about `step` where it is curved: straight between corners, and along
    /// cubic arcs where the points sample a smooth stretch.
    pub fn densified(&self, points: &[Point<2>], size: f64, step: f64) -> Vec<Point<2>> {
        let count = points.len();
        let corners: Vec<_> = (0..count).map(|i| self.is_corner(i)).collect();
        let angular = corners.contains(&true);
        let soft = |i: usize| {
            let turn = &self.0[i % count];
            let vertex = angular && turn.angle.abs() > 15.0 * DEGREE && turn.arms[0].max(turn.arms[1]) > size / 6.0;
            !corners[i % count] && !vertex && turn.doubt < 0.1
        };
        // The angle between an edge and the tangent at one of its ends, as on a circle through three points.
        let lean = |i: usize, side: usize| {
            let turn = &self.0[i % count];
            let in_run = (0..3).any(|first| (0..3).all(|k| soft(i + 2 * count + k - first)));
            in_run.then(|| turn.angle * turn.arms[side] / (turn.arms[0] + turn.arms[1]))
        };
        let mut polygon = Vec::with_capacity(count);
        for (i, &from) in points.iter().enumerate() {
            polygon.push(from);
            let to = points[(i + 1) % count];
            let pieces = (distance(from, to) / step).min(64.0) as usize;
            if pieces < 2 || self.straight_side(i).is_some() {
                continue;
            }
            let (a, b) = (lean(i, 1), lean(i + 1, 0));
            let (Some(a), Some(b)) = (a.or(b), b.or(a)) else { continue };
            let [x, y] = sub(to, from);
            let excess = |lean: f64| {
                let (sin, cos) = lean.sin_cos();
                sub(scale([cos * x - sin * y, sin * x + cos * y], 2.0 / (1.0 + cos)), [x, y])
            };
            polygon.extend((1..pieces).map(|k| {
                let u = k as f64 / pieces as f64;
                add(lerp(from, to, u), scale(along(scale(excess(-a), 1.0 - u), -u, excess(b)), u * (1.0 - u)))
            }));
        }
        polygon
    }
}

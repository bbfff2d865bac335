//! Surfaces given by a function: checking that they are smooth, and measuring them.

use super::buckets::Buckets;
use super::field::{Closure, Field};
use super::survey::{Survey, survey};
use super::{Surface, grid};
use crate::boundary::{Foot, Summary};
use crate::pair::Pair;
use crate::tree::{Patch, Tree};
use crate::vector::{Bounds, add, along, distance, dot, extent, lerp, magnitude, middle, scale, shifted, sub, unit};
use crate::{Error, Point, Shape, check};
use std::array::from_fn;
use std::sync::Arc;

pub(super) const KIND: &str = "implicit surface";

impl Shape<3> {
    /// The surface `function` = 0 within `bounds` (`[lo, hi]` for each axis), whose inside is `function` < 0. It may
    /// have several parts.
    ///
    /// # Errors
    /// A function that is NaN within the bounds, nowhere negative, or negative on their edge; a surface with an edge,
    /// a vanishing gradient, or parts thinner than about a hundredth of the whole.
    pub fn implicit(
        function: impl Fn(Point<3>) -> f64 + Send + Sync + 'static,
        bounds: [[f64; 2]; 3],
    ) -> Result<Self, Error> {
        check::coordinates(KIND, "a bound", bounds.as_flattened())?;
        for [lo, hi] in bounds {
            check::length(KIND, "an upper bound less its lower", hi - lo, [lo, hi])?;
        }
        let center = middle(bounds);
        let bounds = shifted(bounds, scale(center, -1.0));
        let closure = Closure { function: Arc::new(function), center, bounds, size: extent(bounds) };
        let survey = survey(&Field::Closure(closure.clone()), bounds, center)?;
        let field = Field::Closure(Closure { size: extent(survey.hull), ..closure });
        let surface = Cloud::new(field, &survey, center).into_surface(survey.hull, bounds)?;
        // Differences of f cannot tell sheets apart that are closer than their stencil is wide.
        let (itself, tolerance) = (Pair { boundaries: [&surface; 2], offset: [0.0; 3] }, 2e-3 * surface.summary.size());
        if let Some([foot, _]) = itself.meeting(tolerance, |a, b| dot(a.normal, b.normal) < -0.5) {
            return Err(Error::SelfCrossing { shape: KIND.into(), position: add(foot.position, center).to_vec() });
        }
        Ok(Self::closed(surface))
    }
}

/// The points where the survey's grid crosses the surface.
struct Cloud {
    field: Field,
    center: Point<3>,
    feet: Vec<Foot<3>>,
    /// The longest side of the survey's cells.
    cell: f64,
    size: f64,
}

impl Cloud {
    fn new(field: Field, survey: &Survey, center: Point<3>) -> Self {
        let feet = survey.grid.crossings(&field, survey.values.iter().copied()).into_iter().map(|c| c.1).collect();
        Self { field, center, feet, cell: magnitude(survey.grid.spacing), size: extent(survey.hull) }
    }

    fn fault(&self, fault: &'static str, at: Point<3>) -> Error {
        let remedy =
            "use a smooth f with a gradient that is not zero, and blend parts instead of using min, max or abs";
        Error::NotSmooth { shape: KIND.into(), position: add(at, self.center).to_vec(), fault, remedy }
    }

    fn into_surface(self, hull: Bounds<3>, limits: Bounds<3>) -> Result<Surface, Error> {
        self.refuse_edges()?;
        let curvatures: Vec<_> = self.feet.iter().map(|foot| self.field.curvature(foot).abs()).collect();
        let (curvature, sharpest) = self.peak(&curvatures, |foot| self.field.curvature(foot).abs());
        if curvature.is_nan() || curvature * self.size > 1e3 {
            return Err(self.fault("it has a point, an edge or a vanishing gradient", sharpest));
        }
        let mut bounds = [[0.0; 2]; 3];
        for (axis, end) in (0..6).map(|k| (k / 2, k % 2)) {
            let sign = [-1.0, 1.0][end];
            let height = |foot: &Foot<3>| sign * foot.position[axis];
            let (reach, at) = self.peak(&self.feet.iter().map(height).collect::<Vec<_>>(), height);
            if reach - sign * limits[axis][end] > 1e-9 * self.size + 4.0 * self.field.scales().1 {
                return Err(Error::CutByBounds { shape: KIND.into(), position: add(at, self.center).to_vec() });
            }
            bounds[axis][end] = sign * reach;
        }

        let rule = grid::weighted(&self.field, hull, grid::resolving(hull, 1.0 / curvature, 16.0))?;
        let (measure, inner) = (rule.iter().map(|point| point.1).sum::<f64>(), middle(bounds));
        let volumes: Point<3> = from_fn(|a| {
            rule.iter().map(|(foot, weight)| weight * (foot.position[a] - inner[a]) * foot.normal[a]).sum()
        });
        let volume = volumes.iter().sum::<f64>() / 3.0;
        // The divergence theorem along each axis gives the same volume only if the rule resolves the surface.
        if !volumes.iter().all(|v| (v - volume).abs() < 1e-3 * volume) {
            let remedy = "blend its edges more widely, and give small parts as shapes of their own";
            return Err(Error::TooDetailed {
                shape: KIND.into(),
                position: add(sharpest, self.center).to_vec(),
                remedy,
            });
        }
        let patches = self.patches(&curvatures);
        let summary = Summary {
            center: self.center,
            bounds,
            measure,
            volume,
            bend: Some((1.0 / curvature, sharpest)),
            anchors: patches.iter().map(|patch| patch.foot.position).collect(),
            diameter: None,
            tree: Tree::new(patches),
        };
        let slope = self.feet.iter().map(|foot| foot.place).sum::<f64>() / self.feet.len() as f64;
        Ok(Surface { field: self.field, hull, slope, summary })
    }

    /// The greatest `height` on the surface and its place, climbing from a few well separated high points.
    fn peak(&self, heights: &[f64], height: impl Fn(&Foot<3>) -> f64) -> (f64, Point<3>) {
        let mut order: Vec<_> = (0..heights.len()).collect();
        order.sort_unstable_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        let mut starts: Vec<Foot<3>> = Vec::new();
        for foot in order.into_iter().take(500).map(|i| self.feet[i]) {
            if starts.len() < 6 && starts.iter().all(|start| distance(start.position, foot.position) > 4.0 * self.cell)
            {
                starts.push(foot);
            }
        }
        let peaks = starts.into_iter().map(|start| self.field.climb(start, 0.5 * self.cell, &height));
        peaks.max_by(|a, b| a.0.total_cmp(&b.0)).map_or((f64::NAN, [0.0; 3]), |(value, foot)| (value, foot.position))
    }

    fn refuse_edges(&self) -> Result<(), Error> {
        let buckets = Buckets::new(self.feet.iter().map(|foot| foot.position), 1.5 * self.cell);
        for foot in &self.feet {
            // Where f is smooth and its gradient is not zero, differences over very different steps agree.
            let misfit =
                distance(self.field.sharp_gradient(foot.position), scale(foot.normal, foot.place)) / foot.place;
            if misfit.is_nan() || misfit > 0.01 {
                return Err(self.fault("it has an edge, or f jumps or has a vanishing gradient,", foot.position));
            }
            let turn = |other: &&Foot<3>| distance(other.normal, foot.normal);
            let neighbours = buckets.near(foot.position).map(|(i, _)| &self.feet[i]);
            if let Some(other) = neighbours.max_by(|a, b| turn(a).total_cmp(&turn(b)))
                && let Some(edge) = self.edge_between([foot, other].map(|f| (f.position, f.normal)))
            {
                return Err(self.fault("it has an edge", edge));
            }
        }
        Ok(())
    }

    /// Bisects towards the larger turn of the normal. On a smooth surface the turn halves each time.
    fn edge_between(&self, mut ends: [(Point<3>, Point<3>); 2]) -> Option<Point<3>> {
        let mut before = f64::INFINITY;
        loop {
            let apart = distance(ends[0].0, ends[1].0);
            if !(distance(ends[0].1, ends[1].1) > 0.03 && apart < 0.98 * before) {
                return None;
            }
            if apart < 1e-6 * self.size + 1e3 * self.field.scales().1 {
                return Some(ends[0].0);
            }
            let (mut point, mut gradient) = (lerp(ends[0].0, ends[1].0, 0.5), [0.0; 3]);
            for _ in 0..2 {
                gradient = self.field.sharp_gradient(point);
                point = along(point, -self.field.value(point) / dot(gradient, gradient), gradient);
            }
            let normal = unit(gradient);
            ends[usize::from(distance(normal, ends[0].1) > distance(normal, ends[1].1))] = (point, normal);
            before = apart;
        }
    }

    /// Gathers the points into nearly flat patches, which overlap enough to cover the surface between them.
    fn patches(&self, curvatures: &[f64]) -> Vec<Patch<3>> {
        let buckets = Buckets::new(self.feet.iter().map(|foot| foot.position), 7.0 * self.cell);
        let mut covered = vec![false; self.feet.len()];
        let mut patches = Vec::new();
        for (i, &foot) in self.feet.iter().enumerate() {
            if covered[i] {
                continue;
            }
            let (mut radius, mut spread) = (0f64, 0f64);
            for (j, apart) in buckets.near(foot.position) {
                let turn = distance(self.feet[j].normal, foot.normal);
                let same_sheet = dot(sub(self.feet[j].position, foot.position), foot.normal).abs() <= 0.2 * apart;
                if !covered[j] && turn < 0.3 && same_sheet && apart * curvatures[i].max(curvatures[j]) < 0.4 {
                    covered[j] = true;
                    (radius, spread) = (radius.max(apart), spread.max(turn + self.cell * curvatures[j]));
                }
            }
            patches.push(Patch { foot, radius: radius + self.cell, spread });
        }
        patches
    }
}

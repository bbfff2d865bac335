//! Where the lines of a grid cross an implicit surface, and the quadrature rule on those points.
//!
//! After Beale, Ying and Wilson: with a partition of unity ψ_a(n) over the axes, ∫g dS = Σ_a ∫∫ g·ψ_a/|n_a| over the
//! plane across axis a, and the trapezoid rule on that plane samples the crossings of the lines along a. Here
//! ψ_a = n_a⁸/Σ_b n_b⁸, which vanishes to high order where the lines graze the surface.

use super::field::Field;
use crate::boundary::Foot;
use crate::vector::{Bounds, extent, root};
use crate::{Error, Node, Point, check};
use std::array::from_fn;

const MAX_CELLS: usize = 1 << 30;

/// A grid that reaches past a box on all sides, offset so that symmetric surfaces do not pass through its points.
pub(super) struct Grid {
    origin: Point<3>,
    pub spacing: [f64; 3],
    pub shape: [usize; 3],
}

impl Grid {
    pub fn new(bounds: Bounds<3>, spacing: [f64; 3]) -> Self {
        let origin = from_fn(|a| bounds[a][0] - [0.382, 0.586, 0.732][a] * spacing[a]);
        let shape = from_fn(|a| (((bounds[a][1] - origin[a]) / spacing[a]) as usize).saturating_add(2));
        Self { origin, spacing, shape }
    }

    pub fn point(&self, index: [usize; 3]) -> Point<3> {
        from_fn(|a| self.origin[a] + index[a] as f64 * self.spacing[a])
    }

    pub fn indices(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let [nx, ny, nz] = self.shape;
        (0..nx).flat_map(move |i| (0..ny).flat_map(move |j| (0..nz).map(move |k| [i, j, k])))
    }

    /// Each crossing with the axis of its line, from the `values` of the field in the order of [`Self::indices`].
    pub fn crossings(&self, field: &Field, values: impl Iterator<Item = f64>) -> Vec<(usize, Foot<3>)> {
        let strides = [self.shape[1] * self.shape[2], self.shape[2], 1];
        // One plane of values is enough to look back along every axis.
        let mut recent = vec![0.0; strides[0]];
        let mut found = Vec::new();
        for (index, value) in self.indices().zip(values) {
            let slot = index[1] * strides[1] + index[2];
            for axis in (0..3).filter(|&axis| index[axis] > 0) {
                let before = recent[if axis == 0 { slot } else { slot - strides[axis] }];
                if (before < 0.0) != (value < 0.0) {
                    let point = self.point(index);
                    let at = |x: f64| from_fn(|a| if a == axis { x } else { point[a] });
                    let ends = ((point[axis] - self.spacing[axis], before), (point[axis], value));
                    let x = root(|x| field.value(at(x)), ends.0, ends.1, field.scales().1);
                    found.push((axis, field.foot(at(x))));
                }
            }
            recent[slot] = value;
        }
        found
    }
}

/// A spacing with `per_radius` steps in the tightest `bend`, within what a grid over `hull` can afford.
pub(super) fn resolving(hull: Bounds<3>, bend: f64, per_radius: f64) -> f64 {
    (bend / per_radius).min(extent(hull) / (5.0 * per_radius)).max(extent(hull) / (16.0 * per_radius))
}

/// The crossings of a grid with this spacing, with their weights.
pub(super) fn weighted(field: &Field, hull: Bounds<3>, spacing: f64) -> Result<Vec<(Foot<3>, f64)>, Error> {
    let grid = Grid::new(hull, [spacing; 3]);
    let cells = grid.shape.iter().fold(1usize, |product, &n| product.saturating_mul(n));
    check::count("", "cells to search at this spacing", cells, 1, MAX_CELLS)?;
    let crossings = grid.crossings(field, grid.indices().map(|index| field.value(grid.point(index))));
    let share = |axis: usize, n: Point<3>| n[axis].abs().powi(7) / n.iter().map(|x| x.powi(8)).sum::<f64>();
    Ok(crossings.into_iter().map(|(axis, foot)| (foot, spacing * spacing * share(axis, foot.normal))).collect())
}

pub(super) fn rule(field: &Field, hull: Bounds<3>, spacing: f64) -> Result<Vec<Node<3>>, Error> {
    let points = weighted(field, hull, spacing)?.into_iter().filter(|point| point.1 > 1e-13 * spacing * spacing);
    Ok(points.map(|(foot, weight)| field.node(&foot, weight)).collect())
}

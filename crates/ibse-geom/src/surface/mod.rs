//! Closed surfaces, all held as the zero set of a function that is negative inside.

mod analytic;
mod buckets;
mod field;
mod grid;
mod implicit;
mod nodes;
mod survey;

use crate::boundary::{Boundary, Foot, Summary};
use crate::lattice::{Toggle, View};
use crate::vector::Bounds;
use crate::{Error, Node, Point, check};
use field::Field;

/// The most evenly spread nodes on one surface; a dense solver is out of memory long before.
const MAX_NODES: usize = 1 << 18;

struct Surface {
    field: Field,
    /// A box that holds the surface.
    hull: Bounds<3>,
    /// A typical size of the gradient on the surface, which turns a distance into a value of the function.
    slope: f64,
    summary: Summary<3>,
}

impl Boundary<3> for Surface {
    fn summary(&self) -> &Summary<3> {
        &self.summary
    }

    fn slide(&self, from: &Foot<3>, step: Point<3>) -> Foot<3> {
        self.field.slide(from, step)
    }

    fn nodes(&self, spacing: f64) -> Result<Vec<Node<3>>, Error> {
        let count = check::nodes(self.summary.measure / (spacing * spacing))?;
        check::count("", "nodes at this spacing", count, 1, MAX_NODES)?;
        let spacing = (self.summary.measure / count as f64).sqrt();
        Ok(nodes::spread(&self.field, &self.quadrature(0.4 * spacing)?, count, spacing))
    }

    fn quadrature(&self, spacing: f64) -> Result<Vec<Node<3>>, Error> {
        check::nodes(1.5 * self.summary.measure / (spacing * spacing))?;
        let bend = self.summary.bend.map_or(spacing, |bend| bend.0);
        match self.field {
            Field::Ellipsoid { radii } => Ok(analytic::ellipsoid_rule(radii, spacing)),
            Field::Torus { major, minor } => Ok(analytic::torus_rule(major, minor, spacing)),
            Field::Closure(_) => {
                grid::rule(&self.field, self.hull, spacing.min(grid::resolving(self.hull, bend, 10.0)))
            }
        }
    }

    fn toggles(&self, view: &View<3>, out: &mut Vec<Toggle<3>>) {
        let [xs, ys, zs] = [0, 1, 2].map(|a| view.index(a, self.hull[a][0]) - 1..view.index(a, self.hull[a][1]) + 1);
        let level = view.bias * self.slope;
        for i in xs {
            for j in ys.clone() {
                let (x, y, mut inside) = (view.coordinate(0, i), view.coordinate(1, j), false);
                for k in zs.start..=zs.end {
                    if inside != (k < zs.end && self.field.value([x, y, view.coordinate(2, k)]) < level) {
                        inside = !inside;
                        out.push([i, j, k]);
                    }
                }
            }
        }
    }

    fn contains(&self, point: Point<3>) -> bool {
        self.field.value(point) < 0.0
    }
}

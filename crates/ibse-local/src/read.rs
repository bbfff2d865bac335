//! The value and the gradient of a field between grid points.

use crate::error::{Error, check_length};
use crate::extension::Extension;
use crate::lattice::{Cell, Point, add, minus, plus, sub};
use crate::nearest::Owners;
use crate::stencil::lagrange;

impl Extension {
    pub(crate) fn owners(&self) -> &Owners {
        self.owners.get_or_init(|| Owners::new(&self.layout))
    }

    /// The value, and the gradient times h, at `point` from `base`: by Lagrange's formula, with ghosts where it must.
    pub(crate) fn interpolate(
        &self,
        field: &[f64],
        trace: &[f64],
        base: Cell,
        point: Point,
        own: Option<(usize, Point)>,
    ) -> Option<[f64; 3]> {
        let (layout, lattice) = (&*self.layout, &self.layout.lattice);
        let (whole, fraction) = lattice.floor(point);
        let (cell, within) = (add(base, whole), minus(point, lattice.point(whole)));
        let square = self.owners().square(layout, cell, within)?;
        let [[x, dx], [y, dy]] = fraction.map(|fraction| lagrange(square.half, fraction));
        let sum = |value: &dyn Fn(Cell) -> f64| {
            let level = value([0, 0]);
            square.offsets(layout).fold([level, 0.0, 0.0], |[u, ux, uy], offset| {
                let ([i, j], value) = (square.place(offset), value(offset) - level);
                [
                    u + x[i] * y[j] * value,
                    ux + dx[i] * y[j] * value / lattice.aspect[0],
                    uy + x[i] * dy[j] * value / lattice.aspect[1],
                ]
            })
        };
        let ghosts = square.patch.map(|(patch, shift)| (self.polynomial(patch, field, trace), shift));
        let mut jet = sum(&|offset| match &ghosts {
            Some((polynomial, shift)) if !square.joins(offset) => polynomial.ghost(add(*shift, offset)),
            _ => field[lattice.index(add(cell, offset))],
        });
        let strengths = &trace[self.parts()[2].clone()];
        for terms in &self.singular {
            let hole = &layout.holes[terms.hole];
            for shift in terms.shifts(layout, cell, within) {
                let exact = own.filter(|own| own.0 == terms.hole && shift == sub(cell, hole.cell)).map(|own| own.1);
                let from_centre = exact.unwrap_or(minus(plus(lattice.point(shift), within), hole.centre));
                let [[u, ux], [_, uy]] =
                    [[1.0, 0.0], [0.0, 1.0]].map(|direction| terms.jet(hole, from_centre, direction, strengths));
                let seen = sum(&|offset| terms.sum(layout, add(shift, offset), strengths));
                jet = [jet[0] + u - seen[0], jet[1] + ux - seen[1], jet[2] + uy - seen[2]];
            }
        }
        Some(jet)
    }

    /// The value and the gradient at a position in the domain or on its boundary.
    ///
    /// # Errors
    /// If an argument has the wrong size, or the position is far outside.
    pub fn value_and_gradient<const D: usize>(
        &self,
        field: &[f64],
        trace: &[f64],
        position: [f64; D],
    ) -> Result<(f64, [f64; D]), Error> {
        self.check(field, trace)?;
        check_length("position", D, self.layout.lattice.dimension)?;
        let point = self.layout.lattice.locate(&position);
        let jet =
            point.iter().all(|x| x.abs() < 1e14).then(|| self.interpolate(field, trace, [0, 0], point, None)).flatten();
        let jet =
            jet.ok_or(Error::Unsupported("the point is outside the domain: move it inside or onto the boundary"))?;
        Ok((jet[0], std::array::from_fn(|axis| jet[3 - D + axis] / self.layout.lattice.spacing)))
    }
}

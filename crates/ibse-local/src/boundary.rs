//! A field on the boundary: the patches' polynomials at the nodes, mended by the boundary condition.

use crate::error::{Error, check_length};
use crate::extension::Extension;
use crate::fit::MOST_INPUTS;
use crate::lattice::{dot, plus, sub};

/// A field at one node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// u
    pub value: f64,
    /// ∂ₙu
    pub slope: f64,
    /// By how much the field departs there from a polynomial that obeys the condition and the equation, in the units of
    /// u. The error that the boundary makes is in proportion.
    pub misfit: f64,
    /// The share of the slope that comes from the polynomial and not from the condition, from 0 to 1.
    pub fitted: f64,
}

impl Extension {
    /// Reads a field at every node.
    ///
    /// # Errors
    /// If an argument has the wrong size.
    pub fn on_boundary(&self, field: &[f64], trace: &[f64], readings: &mut [Reading]) -> Result<(), Error> {
        self.check(field, trace)?;
        let (layout, lattice) = (&*self.layout, &self.layout.lattice);
        check_length("list of readings", readings.len(), layout.nodes.len())?;
        let mut record = |node: usize, [mut value, mut slope]: [f64; 2], mut misfit: f64| {
            let mut fitted = 1.0;
            if let Some(&[a, b]) = self.conditions.get(node) {
                let miss = a * value + b * slope - trace[node];
                (misfit, fitted) = (misfit.max(miss.abs()), a.abs());
                if a.abs() > b.abs() { value -= miss / a } else { slope -= miss / b }
            }
            readings[node] = Reading { value, slope: slope / lattice.spacing, misfit, fitted };
        };
        let mut memory = [0.0; MOST_INPUTS];
        for (number, patch) in layout.patches.iter().enumerate().filter(|(_, patch)| !patch.stretch.is_empty()) {
            let polynomial = self.polynomial(number, field, trace, &mut memory);
            let misfit = polynomial.misfit();
            for node in patch.stretch.clone() {
                let placed = &layout.nodes[node];
                let point = plus(lattice.point(sub(placed.anchor, patch.cell)), placed.point);
                record(node, polynomial.jet(point, placed.normal), misfit);
            }
        }
        for (number, hole) in layout.holes.iter().enumerate() {
            for (node, &rim) in hole.nodes.clone().zip(&hole.rim) {
                let jet =
                    self.interpolate((field, trace, None), hole.cell, plus(hole.centre, rim), Some((number, rim)));
                let [u, ux, uy] =
                    jet.ok_or(Error::Unsupported("a hole has no grid point of the domain beside it: raise n"))?;
                record(node, [u, dot([ux, uy], layout.nodes[node].normal)], 0.0);
            }
        }
        Ok(())
    }
}

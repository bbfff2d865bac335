//! The fits of all the patches under one set of boundary conditions, or under none.
//!
//! They read a field and its *trace*, which is what they need beyond its values: the scaled boundary data, h²·Δu at the
//! points near the boundary, and the strengths of the holes' terms, in that order. A trace is linear in its field.

use crate::error::{Error, check_length};
use crate::fit::{Fit, MOST_INPUTS, Recipe};
use crate::holes::singular::Singular;
use crate::lattice::{Cell, Point, add, minus, plus};
use crate::layout::Layout;
use crate::matrix::{Matrix, inner};
use crate::nearest::Owners;
use crate::rows::ghost_rows;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A patch's degree is lowered until its rows magnify their inputs by at most this: with conditions, and without.
pub const MOST_GAIN: [f64; 2] = [1e3, 1e4];

/// Carries fields across the boundary, so that they can be read and differentiated anywhere in the domain.
#[derive(Debug)]
pub struct Extension {
    pub(crate) layout: Arc<Layout>,
    /// At each node (a, b/h) over |a| + |b|/h, and one over that sum. Empty if the fits take values alone.
    pub(crate) conditions: Vec<[f64; 2]>,
    pub(crate) scales: Vec<f64>,
    pub(crate) fits: Vec<Fit>,
    /// The points at which some fit takes the Laplacian, and the places of each fit's among them.
    pub(crate) equation_points: Vec<usize>,
    pub(crate) equation_places: Vec<Vec<u32>>,
    pub(crate) singular: Vec<Singular>,
    /// For each patch, the holes whose terms it takes out, and its offset from each.
    pub(crate) near_holes: Vec<Vec<(usize, Cell)>>,
    pub(crate) owners: OnceLock<Owners>,
    pub(crate) gentle: OnceLock<Vec<Fit>>,
}

/// A patch's polynomial for one field.
pub(crate) struct Polynomial<'a> {
    extension: &'a Extension,
    patch: usize,
    fit: &'a Fit,
    strengths: &'a [f64],
    /// The coefficients, and after them the fit's residual in an orthonormal basis.
    pub coefficients: &'a [f64],
}

impl Extension {
    /// The extension of fields that obey no condition. Their trace is empty; [`fill`](Self::fill) them before reading.
    pub fn of_values(layout: &Arc<Layout>) -> Self {
        let fit = |patch: &crate::layout::Patch| {
            let recipe = (Recipe::Values, layout.degree());
            let mut fit = Fit::new(&layout.lattice, (&patch.points, &[]), patch.normal, &[], recipe);
            ghost_rows(layout, patch, &mut fit, MOST_GAIN[1]);
            fit
        };
        Self::gather(layout, Vec::new(), Vec::new(), layout.patches.par_iter().map(fit).collect(), Vec::new())
    }

    /// The extension of solutions under a·u + b·∂ₙu = g, and what its ghosts add to the Laplacian.
    pub(crate) fn with_conditions(
        layout: &Arc<Layout>,
        coefficients: &[[f64; 2]],
        particular: bool,
        guarded: bool,
    ) -> (Self, Vec<Matrix>) {
        let h = layout.lattice.spacing;
        let scales: Vec<f64> = coefficients.iter().map(|[a, b]| 1.0 / (a.abs() + b.abs() / h)).collect();
        let conditions: Vec<_> =
            coefficients.iter().zip(&scales).map(|([a, b], scale)| [a * scale, b / h * scale]).collect();
        let fit = |patch: &crate::layout::Patch| {
            let recipe = (Recipe::Equation, layout.degree());
            let mut fit = Fit::new(&layout.lattice, (&patch.points, &patch.nodes), patch.normal, &conditions, recipe);
            let rows = ghost_rows(layout, patch, &mut fit, MOST_GAIN[0]);
            (fit, rows)
        };
        let (mut fits, mut ghosts): (Vec<_>, Vec<_>) = layout.patches.par_iter().map(fit).unzip();
        if guarded {
            crate::guard::stabilise(layout, &mut fits, &mut ghosts);
        }
        let mut singular: Vec<_> =
            (0..layout.holes.len()).into_par_iter().map(|hole| Singular::new(layout, hole, 0, particular)).collect();
        for hole in 1..singular.len() {
            singular[hole].first = singular[hole - 1].first + singular[hole - 1].width;
        }
        (Self::gather(layout, conditions, scales, fits, singular), ghosts)
    }

    fn gather(
        layout: &Arc<Layout>,
        conditions: Vec<[f64; 2]>,
        scales: Vec<f64>,
        fits: Vec<Fit>,
        singular: Vec<Singular>,
    ) -> Self {
        let (mut places, mut equation_points) = (vec![0_u32; layout.lattice.len()], Vec::new());
        let mut place = |index: usize| {
            if places[index] == 0 {
                equation_points.push(index);
                places[index] = equation_points.len() as u32;
            }
            places[index] - 1
        };
        let patches = || layout.patches.iter().zip(&fits);
        let equation_places = patches()
            .map(|(patch, fit)| patch.points[..fit.counts[2]].iter().map(|point| place(point.index)).collect())
            .collect();
        let near = |patch: &crate::layout::Patch| {
            let shifts = |terms: &Singular| terms.shifts(layout, patch.cell, patch.centre);
            singular.iter().flat_map(|terms| shifts(terms).map(|shift| (terms.hole, shift))).collect()
        };
        let near_holes = layout.patches.iter().map(near).collect();
        let owners = OnceLock::new();
        Self {
            layout: layout.clone(),
            conditions,
            scales,
            fits,
            equation_points,
            equation_places,
            singular,
            near_holes,
            owners,
            gentle: OnceLock::new(),
        }
    }

    /// The layout it was made on.
    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    /// How many patches have a degree below the order's, for want of points or of stability.
    pub fn lowered_patches(&self) -> usize {
        self.fits.iter().filter(|fit| fit.basis.degree < self.layout.degree()).count()
    }

    /// For each [small hole](Layout::small_holes), the strengths of its harmonic terms in a trace. An empty trace has none.
    pub fn strengths<'a>(&'a self, trace: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        let all = trace.get(self.parts()[2].clone()).unwrap_or(&[]);
        self.singular
            .iter()
            .filter_map(move |terms| all.get(terms.first..)?.get(..self.layout.holes[terms.hole].terms.len()))
    }

    /// Where the boundary data, the Laplacians and the strengths lie in a trace.
    pub(crate) fn parts(&self) -> [Range<usize>; 3] {
        let (data, laplacians) = (self.conditions.len(), self.conditions.len() + self.equation_points.len());
        [
            0..data,
            data..laplacians,
            laplacians..laplacians + self.singular.last().map_or(0, |last| last.first + last.width),
        ]
    }

    pub(crate) fn check(&self, field: &[f64], trace: &[f64]) -> Result<(), Error> {
        check_length("field", field.len(), self.layout.lattice.len())?;
        check_length("trace", trace.len().min(self.parts()[2].end), self.parts()[2].end)
    }

    /// Carries a field through the small holes, from its values in the domain.
    ///
    /// # Errors
    /// If `field` does not fit the grid.
    pub fn fill(&self, field: &mut [f64]) -> Result<(), Error> {
        check_length("field", field.len(), self.layout.lattice.len())?;
        let field = std::cell::Cell::from_mut(field).as_slice_of_cells();
        for hole in &self.layout.holes {
            hole.fill(&self.layout.lattice, |index| field[index].get(), |index, value| field[index].set(value));
        }
        Ok(())
    }

    /// A patch's polynomial from its coefficients.
    pub(crate) fn fitted<'a>(&'a self, patch: usize, coefficients: &'a [f64], trace: &'a [f64]) -> Polynomial<'a> {
        Polynomial {
            extension: self,
            patch,
            fit: &self.fits[patch],
            strengths: &trace[self.parts()[2].clone()],
            coefficients,
        }
    }

    /// Fits one patch to the smooth part of a field.
    pub(crate) fn polynomial<'a>(
        &'a self,
        patch: usize,
        field: &[f64],
        trace: &'a [f64],
        coefficients: &'a mut [f64; MOST_INPUTS],
    ) -> Polynomial<'a> {
        self.polynomial_of(&self.fits[patch], patch, (field, trace), coefficients)
    }

    /// The same with a given fit.
    pub(crate) fn polynomial_of<'a>(
        &'a self,
        fit: &'a Fit,
        patch: usize,
        (field, trace): (&[f64], &'a [f64]),
        coefficients: &'a mut [f64; MOST_INPUTS],
    ) -> Polynomial<'a> {
        let place = &self.layout.patches[patch];
        let [data, laplacians, strengths] = self.parts().map(|range| &trace[range]);
        // About a level, a constant has no round-off.
        let level = field[place.points[0].index];
        let nodes =
            place.nodes[..fit.counts[0]].iter().map(|node| data[node.node] - self.conditions[node.node][0] * level);
        let values = place.points[..fit.counts[1]].iter().map(|point| field[point.index] - level);
        let laplacians = self.equation_places[patch][..fit.counts[2]].iter().map(|&place| laplacians[place as usize]);
        coefficients.iter_mut().zip(nodes.chain(values).chain(laplacians)).for_each(|(slot, input)| *slot = input);
        for &(hole, shift) in &self.near_holes[patch] {
            let terms = &self.singular[hole];
            terms.inputs(&self.layout, (place, fit, shift), &self.conditions, |input, row| {
                coefficients[input] -= inner(row, &strengths[terms.first..]);
            });
        }
        fit.solve(coefficients);
        coefficients[0] += level;
        Polynomial { fit, ..self.fitted(patch, coefficients, trace) }
    }
}

impl Polynomial<'_> {
    /// The size of the fit's weighted residual, which is that of the ghosts' error near the boundary.
    pub fn misfit(&self) -> f64 {
        let fit = self.fit;
        self.coefficients[fit.basis.len()..fit.inputs()].iter().fold(0.0, |sum: f64, part| sum.hypot(*part))
    }

    /// The field at a ghost, by its offset from the patch's cell.
    pub fn ghost(&self, offset: Cell) -> f64 {
        let Extension { layout, singular, near_holes, .. } = self.extension;
        let terms = |&(hole, shift): &(usize, Cell)| singular[hole].sum(layout, add(shift, offset), self.strengths);
        self.fit.basis.value(self.coefficients, layout.lattice.point(offset))
            + near_holes[self.patch].iter().map(terms).sum::<f64>()
    }

    /// The field, and its slope along `direction`, at a point from the patch's cell.
    pub fn jet(&self, point: Point, direction: Point) -> [f64; 2] {
        let Extension { layout, singular, near_holes, .. } = self.extension;
        let basis = &self.fit.basis;
        let mut jet = [basis.value(self.coefficients, point), basis.slope(self.coefficients, point, direction)];
        for &(hole, shift) in &near_holes[self.patch] {
            let from_centre = minus(plus(layout.lattice.point(shift), point), layout.holes[hole].centre);
            jet = plus(jet, singular[hole].jet(&layout.holes[hole], from_centre, direction, self.strengths));
        }
        jet
    }
}

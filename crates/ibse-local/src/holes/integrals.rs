//! What the small holes change in the quadrature.
//!
//! A hole's own area is taken out with a polynomial. What the weights then miss of a singular term S, its *defect*, is
//! found from Green's identity, with ΔP = S and a cut-off χ that is 1 at the hole:
//!
//! ```text
//! ∫χ·S = ∮(χ·∂ₙP − P·∂ₙχ) + ∫P·Δχ.
//! ```
//!
//! The weights round the hole are changed as little as will integrate the slowest terms too, since any function of a
//! solution has those.

use super::{Hole, MOST_STRENGTHS};
use crate::lattice::{Kind, Point, add, dot, minus, plus, sub};
use crate::layout::Layout;
use crate::matrix::{Matrix, add_scaled};
use crate::qr::Qr;
use rayon::prelude::*;
use std::f64::consts::PI;

/// The weights follow the logarithm and the dipoles. The grid sees too little of the higher poles.
const FOLLOWED: usize = 3;
/// A term is left out where the grid sees less of it, beyond what it sees of polynomials, than this share of its defect.
const VISIBLE: f64 = 0.1;
/// The polynomial's degree is lowered until its weights add up, in size, to at most this many times the hole's area.
const MOST_GAIN: f64 = 10.0;
/// The cut-off falls to zero over this many cells.
const CUT_OFF: i64 = 48;

/// The hole's area, in cells.
pub fn area(layout: &Layout, hole: &Hole) -> f64 {
    let nodes = layout.nodes[hole.nodes.clone()].iter().zip(&hole.rim);
    nodes.map(|(node, &rim)| -0.5 * node.length * dot(rim, node.normal)).sum()
}

/// Changes `weights` that ignore the holes, and returns the defects that remain. `walls` has points of the other
/// boundaries, each with its normal times its length.
pub fn mend(layout: &Layout, walls: &[[Point; 2]], weights: &mut [f64]) -> Vec<Vec<f64>> {
    let apply = |changes: Vec<Vec<f64>>, weights: &mut [f64]| {
        for (hole, change) in layout.holes.iter().zip(changes) {
            hole.around.iter().zip(change).for_each(|(point, change)| weights[point.index] += change);
            hole.filled.iter().for_each(|&offset| weights[layout.lattice.index(add(hole.cell, offset))] = 0.0);
        }
    };
    let holes = || layout.holes.par_iter();
    apply(holes().map(|hole| without_area(layout, hole, weights)).collect(), weights);
    apply(holes().map(|hole| following(layout, hole, &defects(layout, hole, walls, weights))).collect(), weights);
    holes().map(|hole| defects(layout, hole, walls, weights)).collect()
}

/// The change that takes out the hole's area, and moves the weights of its grid points into the domain.
fn without_area(layout: &Layout, hole: &Hole, weights: &[f64]) -> Vec<f64> {
    let (lattice, Some(mut fit)) = (&layout.lattice, hole.fit.clone()) else { return Vec::new() };
    let mut sums = Matrix::zeros(1, fit.basis.len());
    for (node, &rim) in layout.nodes[hole.nodes.clone()].iter().zip(&hole.rim) {
        fit.basis.add_fluxes(plus(hole.centre, rim), node.normal.map(|part| node.length * part), &mut sums.entries);
    }
    for &offset in &hole.filled {
        fit.basis.add_values(lattice.point(offset), weights[lattice.index(add(hole.cell, offset))], &mut sums.entries);
    }
    fit.pull_back_within(&sums, MOST_GAIN * (1.0 + area(layout, hole))).entries
}

/// The least change that leaves polynomials alone and removes the first defects, as far as the grid sees their terms.
fn following(layout: &Layout, hole: &Hole, defects: &[f64]) -> Vec<f64> {
    let Some(fit) = &hole.fit else { return Vec::new() };
    let (polynomials, rows, count) = (fit.basis.len(), hole.around.len(), hole.terms.len());
    // The logarithms of a hole that is not round are followed as one.
    let followed = if hole.terms.poles > 0 { FOLLOWED } else { 1 };
    let lumped =
        |terms: &[f64], term: usize| if followed > 1 { terms[term] } else { terms.iter().sum::<f64>() / count as f64 };
    let (mut columns, mut values) = (Matrix::zeros(rows + followed, polynomials + followed), vec![0.0; count]);
    for (row, point) in hole.around.iter().map(|point| layout.lattice.point(point.offset)).enumerate() {
        fit.basis.add_values(point, 1.0, columns.row_mut(row));
        hole.terms.values(minus(point, hole.centre), &mut values);
        (0..followed).for_each(|term| columns.row_mut(row)[polynomials + term] = lumped(&values, term));
    }
    let mut wanted = Matrix::zeros(1, polynomials + followed);
    for term in 0..followed {
        wanted.entries[polynomials + term] = lumped(defects, term);
        columns.row_mut(rows + term)[polynomials + term] = VISIBLE * lumped(defects, term).abs() + 1e-12;
    }
    Qr::new(&columns).pull_back(polynomials + followed, &wanted).entries
}

/// χ, χ′ and χ″ along one axis: a polynomial in cos x that is flat to the eighth order at 0 and at `reach`.
fn cut_off(x: f64, reach: Option<f64>) -> [f64; 3] {
    let Some(rate) = reach.map(|reach| PI / reach) else { return [1.0, 0.0, 0.0] };
    let (sin, cos) = (rate * x).clamp(-PI, PI).sin_cos();
    let (s, slope, bend) = (0.5 + 0.5 * cos, -0.5 * rate * sin, -0.5 * rate * rate * cos);
    let [first, second] = [140.0 * (s - s * s).powi(3), 420.0 * (s - s * s).powi(2) * (1.0 - 2.0 * s)];
    [s.powi(4) * (35.0 - s * (84.0 - s * (70.0 - 20.0 * s))), first * slope, second * slope * slope + first * bend]
}

fn defects(layout: &Layout, hole: &Hole, walls: &[[Point; 2]], weights: &[f64]) -> Vec<f64> {
    let (lattice, count) = (&layout.lattice, hole.terms.len());
    // Along each axis, the offsets to sum over, and the reach of the cut-off if the domain goes beyond them.
    let ranges = [0, 1].map(|axis| match layout.extent[axis].map(|ends| ends.map(|end| end - hole.cell[axis])) {
        Some([low, high]) if high.max(-low) <= CUT_OFF => (low..=high, None),
        Some([low, high]) => (low.max(-CUT_OFF)..=high.min(CUT_OFF + 1), Some(CUT_OFF as f64 * lattice.aspect[axis])),
        None => {
            let cells = CUT_OFF.min(lattice.shape[axis] as i64 / 2);
            (-cells..=cells + 1, Some(cells as f64 * lattice.aspect[axis]))
        }
    });
    let chi = |axis: usize, x: f64| cut_off(x, ranges[axis].1);
    let (mut defects, mut values) = (vec![0.0; count], [0.0; MOST_STRENGTHS]);
    let across: Vec<_> = ranges[1].0.clone().map(|j| (j, chi(1, lattice.point([0, j])[1] - hole.centre[1]))).collect();
    for i in ranges[0].0.clone() {
        let [x, _, ddx] = chi(0, lattice.point([i, 0])[0] - hole.centre[0]);
        for &(j, [y, _, ddy]) in &across {
            let index = lattice.index(add(hole.cell, [i, j]));
            if lattice.kinds[index] == Kind::Inside {
                hole.terms.values(minus(lattice.point([i, j]), hole.centre), &mut values[..2 * count]);
                let [of_s, of_p] = [-x * y, ddx * y + x * ddy].map(|factor| factor * weights[index]);
                let terms = values[..count].iter().zip(&values[count..]);
                defects.iter_mut().zip(terms).for_each(|(defect, (s, p))| *defect += of_s * s + of_p * p);
            }
        }
    }

    let centre = plus(lattice.point(hole.cell), hole.centre);
    let rims = layout.holes.iter().flat_map(|other| {
        let between = plus(lattice.point(sub(other.cell, hole.cell)), minus(other.centre, hole.centre));
        let nodes = layout.nodes[other.nodes.clone()].iter().zip(&other.rim);
        nodes.map(move |(node, &rim)| [plus(between, rim), node.normal.map(|part| node.length * part)])
    });
    for [mut point, element] in walls.iter().map(|&[point, element]| [minus(point, centre), element]).chain(rims) {
        for axis in (0..2).filter(|&axis| layout.extent[axis].is_none()) {
            let period = lattice.shape[axis] as f64 * lattice.aspect[axis];
            point[axis] -= period * (point[axis] / period).round();
        }
        if (0..2).any(|axis| ranges[axis].1.is_some_and(|reach| point[axis].abs() >= reach)) {
            continue;
        }
        let [[x, dx, _], [y, dy, _]] = [0, 1].map(|axis| chi(axis, point[axis]));
        hole.terms.slopes(point, element, &mut values[..2 * count]);
        add_scaled(&mut defects, x * y, &values[count..]);
        hole.terms.values(point, &mut values[..2 * count]);
        add_scaled(&mut defects, -dot([dx * y, x * dy], element), &values[count..]);
    }
    defects
}

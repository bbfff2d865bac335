//! What a small hole changes in the weights of the quadrature.
//!
//! The hole's own area is taken out with the polynomial that fills it. The weights round it are then changed as little
//! as will integrate the slowest singular terms too. For a term S with ΔP = S, the rule's defect is local: it is the flux of P
//! into the hole plus the sum of the truncation errors of P.

use super::Hole;
use super::singular::Singular;
use crate::lattice::{Kind, add, dot, plus};
use crate::layout::Layout;
use crate::matrix::{Matrix, add_scaled};
use crate::qr::Qr;

/// The weights follow the logarithm and the dipoles. The grid sees too little of the higher poles.
const FOLLOWED: usize = 3;
/// A term is left out where the grid sees less of it, beyond what it sees of polynomials, than this share of its defect.
const VISIBLE: f64 = 0.1;

/// The hole's area, in cells.
pub fn area(layout: &Layout, hole: &Hole) -> f64 {
    let nodes = layout.nodes[hole.nodes.clone()].iter().zip(&hole.rim);
    nodes.map(|(node, &rim)| -0.5 * node.length * dot(rim, node.normal)).sum()
}

/// What to add to the weights of the points `around` a hole, given `weights` that ignore it, and the defects
/// that then remain.
pub fn change(layout: &Layout, number: usize, weights: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (hole, lattice) = (&layout.holes[number], &layout.lattice);
    let Some(fit) = &hole.fit else { return Default::default() };
    let weight = |offset| weights[lattice.index(add(hole.cell, offset))];
    let nodes = || layout.nodes[hole.nodes.clone()].iter().zip(&hole.rim);
    let mut sums = Matrix::zeros(1, fit.basis.len());
    for (node, &rim) in nodes() {
        fit.basis.add_fluxes(plus(hole.centre, rim), node.normal.map(|part| node.length * part), &mut sums.entries);
    }
    hole.filled
        .iter()
        .for_each(|&offset| fit.basis.add_values(lattice.point(offset), weight(offset), &mut sums.entries));
    let mut change = fit.pull_back(&sums).entries;

    let (singular, count) = (Singular::new(layout, number, 0, true), hole.terms.len());
    let (mut defects, mut values) = (vec![0.0; count], vec![0.0; 2 * count]);
    for (node, &rim) in nodes() {
        hole.terms.slopes(rim, node.normal, &mut values);
        add_scaled(&mut defects, node.length, &values[count..]);
    }
    let (window, errors) = singular.truncation(layout);
    window
        .iter()
        .enumerate()
        .for_each(|(row, &offset)| add_scaled(&mut defects, weight(offset), &errors.row(row)[count..]));
    for &offset in
        hole.filled.iter().filter(|&&offset| lattice.kinds[lattice.index(add(hole.cell, offset))] == Kind::Filled)
    {
        singular.sample(layout, offset, &mut values);
        add_scaled(&mut defects, weight(offset), &values);
    }
    let table = singular.table(layout, hole.around.iter().map(|point| point.offset));
    change.iter().enumerate().for_each(|(row, &change)| add_scaled(&mut defects, -change, table.row(row)));

    // The least change that leaves polynomials alone, with a ridge for the terms that the grid barely sees.
    let (polynomials, rows) = (fit.basis.len(), hole.around.len());
    let followed = if hole.terms.poles > 0 { FOLLOWED } else { 1 };
    // The logarithms of a hole that is not round are followed as one.
    let lumped = |terms: &[f64], term: usize| {
        if followed > 1 { terms[term] } else { terms[..count].iter().sum::<f64>() / count as f64 }
    };
    let (mut columns, mut wanted) =
        (Matrix::zeros(rows + followed, polynomials + followed), Matrix::zeros(1, polynomials + followed));
    for (row, point) in hole.around.iter().enumerate() {
        fit.basis.add_values(lattice.point(point.offset), 1.0, columns.row_mut(row));
        (0..followed).for_each(|term| columns.row_mut(row)[polynomials + term] = lumped(table.row(row), term));
    }
    for term in 0..followed {
        wanted.entries[polynomials + term] = lumped(&defects, term);
        columns.row_mut(rows + term)[polynomials + term] = VISIBLE * lumped(&defects, term).abs() + 1e-12;
    }
    let more = Qr::new(&columns).pull_back(polynomials + followed, &wanted).entries;
    add_scaled(&mut change, 1.0, &more);
    (0..rows).for_each(|row| add_scaled(&mut defects, -more[row], table.row(row)));
    (change, defects)
}

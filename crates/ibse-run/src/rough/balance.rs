//! Making the domain's own quadrature see the exact total of data that is rough near the boundary.
//!
//! There the weights w swing from point to point, since they are made for smooth data. The solution does not follow
//! those swings, so the cure must not change the data's plain moments. On a few patches, each with a bump b, it is a
//! multiple of
//!
//! ```text
//! b·(w − p + ε),
//! ```
//!
//! where p is the polynomial nearest to w in the norm that b weights. That is the least change which has a given
//! Σ w·δ and no low moments. The small ε takes over where w is plain.

use super::cells::{Block, Cell, Cells};
use super::projection::Sums;
use super::search::Rough;
use crate::sampling::cube;
use ibse::core::Domain;
use std::array::from_fn;

/// The most patches. Each of their points costs one sum over the domain.
const PATCHES: usize = 4;
/// For each dimension, a patch's radius in spacings and the degree of the moments that it keeps.
const RADII: [i64; 3] = [9, 6, 4];
const DEGREES: [usize; 3] = [3, 3, 2];
/// The distance from the boundary, in spacings, over which a rough cell's claim to a patch falls by a factor e.
const REACH: f64 = 2.0;
const EPSILON: f64 = 1e-7;

/// Changes a field so that [`Domain::integrate`] gives `total`. `sums` are the integrals over the cells near `rough`
/// ones.
pub fn balance<const D: usize>(domain: &Domain<D>, rough: &Rough<D>, sums: &Sums<D>, total: f64, field: &mut [f64]) {
    let cells = Cells::of(domain);
    let (mut inside, mut unit) = (vec![false; field.len()], vec![0.0; field.len()]);
    domain.spans().for_each(|span| inside[span].fill(true));
    let (mut change, mut gain) = (Vec::new(), 0.0);
    for (centre, claim) in centres(&cells, rough, sums) {
        let radius = RADII[D - 1];
        let offset = |point: Cell<D>| from_fn(|axis| ((point[axis] - centre[axis]) as f64 - 0.5) / radius as f64);
        let bump = |offset: [f64; D]| (1.0 - offset.iter().map(|x| x * x).sum::<f64>()).max(0.0).powi(2);
        let square = Block(centre.map(|x| [x - radius, x + radius + 1].map(|end| end as f64)));
        let points = square.cells().map(|point| (cells.grid.index(point), offset(point)));
        let points: Vec<_> = points.filter(|&(index, offset)| inside[index] && bump(offset) > 0.0).collect();
        let weight = |&(index, _): &(usize, [f64; D])| {
            unit[index] = 1.0;
            let weight = domain.integrate(&unit).unwrap_or(f64::NAN) / cells.volume();
            unit[index] = 0.0;
            weight
        };
        let weights: Vec<f64> = points.iter().map(weight).collect();
        let (offsets, bumps): (Vec<_>, Vec<_>) = points.iter().map(|&(_, offset)| (offset, bump(offset))).unzip();
        for (point, swing) in swings(&offsets, &bumps, weights.clone()).into_iter().enumerate() {
            let amount = claim * bumps[point] * (swing + EPSILON);
            change.push((points[point].0, amount));
            gain += weights[point] * amount;
        }
    }
    let factor = (total - domain.integrate(field).unwrap_or(f64::NAN)) / cells.volume() / gain;
    if factor.is_finite() {
        change.into_iter().for_each(|(index, amount)| field[index] += factor * amount);
    }
}

/// Rough cells that are far from each other and have much data near the boundary, each with its claim to the change.
fn centres<const D: usize>(cells: &Cells<D>, rough: &Rough<D>, sums: &Sums<D>) -> Vec<(Cell<D>, f64)> {
    let claim = |&cell: &Cell<D>| {
        // A jump may lie on a face, with nothing in the cell that was found.
        let size: f64 = cells.around(&[cell], -1..=1).into_iter().map(|cell| sums.of(cell).magnitude).sum();
        (cell, size * (-cells.distance(Block::of(cell).centre()).abs() / REACH).exp())
    };
    let mut claims: Vec<_> = rough.cells.iter().map(claim).collect();
    claims.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (most, mut centres) = (claims[0].1, Vec::<(Cell<D>, f64)>::new());
    for (cell, claim) in claims.into_iter().take_while(|&(_, claim)| claim > 1e-2 * most) {
        let is_far = |(centre, _): &(Cell<D>, f64)| (0..D).any(|axis| (cell[axis] - centre[axis]).abs() > RADII[D - 1]);
        if centres.len() < PATCHES && centres.iter().all(is_far) {
            centres.push((cell, claim / most));
        }
    }
    centres
}

/// What is left of some `values` when the nearest polynomial is taken away, by Gram and Schmidt's process.
fn swings<const D: usize>(offsets: &[[f64; D]], bumps: &[f64], mut values: Vec<f64>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).zip(bumps).map(|((a, b), bump)| a * b * bump).sum::<f64>();
    let remove = |from: &mut [f64], unit: &[f64]| {
        let amount = dot(from, unit);
        from.iter_mut().zip(unit).for_each(|(value, part)| *value -= amount * part);
    };
    let (degree, mut basis) = (DEGREES[D - 1], Vec::<Vec<f64>>::new());
    for powers in cube::<D>(degree + 1).filter(|powers| powers.iter().sum::<usize>() <= degree) {
        let monomial = |offset: &[f64; D]| (0..D).map(|axis| offset[axis].powi(powers[axis] as i32)).product();
        let mut term: Vec<f64> = offsets.iter().map(monomial).collect();
        basis.iter().for_each(|unit| remove(&mut term, unit));
        let norm = dot(&term, &term).sqrt();
        if norm > 1e-6 {
            term.iter_mut().for_each(|value| *value /= norm);
            remove(&mut values, &term);
            basis.push(term);
        }
    }
    values
}

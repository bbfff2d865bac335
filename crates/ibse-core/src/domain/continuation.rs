//! Carries values known only in the domain a few points past its boundary.
//!
//! Round each boundary node a polynomial is fitted by least squares to the nearby points of the domain that connect to
//! it. Every outside point within a stencil's reach takes its value from the polynomial of the nearest node.

use super::Domain;
use super::mask::Mask;
use crate::condition::BoundaryPoint;
use crate::stencil::{WIDTH, cell};
use ibse_spectral::{Grid, Real};
use rayon::prelude::*;
use std::array::from_fn;

/// The most monomials in a fit: degree 4 in three dimensions.
const TERMS: usize = 35;
/// The radius of a fit, in spacings.
const RADIUS: i64 = 7;
/// How far a stencil anywhere on the boundary reaches from the nearest node.
const REACH: i64 = WIDTH as i64 / 2 + 2;
/// A degree is dropped if the points leave less than this share of a monomial independent of the earlier ones.
const INDEPENDENCE: f64 = 1e-4;

type Terms = [f64; TERMS];
/// A grid point's index, and its offset from a node's cell.
type Point<const D: usize> = (usize, [i8; D]);

/// The offsets in a cube, from `-radius` to `radius` along each axis.
fn cube<const D: usize>(radius: i64) -> impl Iterator<Item = [i64; D]> {
    let side = 2 * radius + 1;
    (0..side.pow(D as u32)).map(move |index| from_fn(|axis| index / side.pow((D - 1 - axis) as u32) % side - radius))
}

/// The point of the domain nearest to one spacing inside `node`, as an offset from the node's cell, and its piece.
pub fn anchor<const D: usize, T: Real>(
    grid: &Grid<D, T>,
    mask: &Mask,
    node: &BoundaryPoint<D, T>,
) -> Option<([i64; D], usize)> {
    let (whole, offset) = cell(grid, node.position);
    let aim: [f64; D] = from_fn(|axis| (offset[axis] - node.normal[axis]).rounded());
    let distance = |step: &[i64; D]| (0..D).map(|axis| (step[axis] as f64 - aim[axis]).powi(2)).sum::<f64>();
    let inside = |step: [i64; D]| Some((step, mask.piece(grid.index(from_fn(|axis| whole[axis] + step[axis])))?));
    let nearest = || cube(3).filter_map(inside).min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
    inside(aim.map(|value| value.round() as i64)).or_else(nearest)
}

/// Monomials in order of degree. Each is an earlier one times a coordinate.
#[derive(Debug)]
struct Basis {
    /// (earlier monomial, axis, degree)
    recipes: Vec<(usize, usize, usize)>,
}

impl Basis {
    fn new(dimension: usize) -> Self {
        let mut recipes = vec![(0, 0, 0)];
        let mut next = 0;
        while recipes[next].2 < if dimension < 3 { 5 } else { 4 } {
            let (_, last_axis, degree) = recipes[next];
            recipes.extend((last_axis..dimension).map(|axis| (next, axis, degree + 1)));
            next += 1;
        }
        Self { recipes }
    }

    fn at<const D: usize>(&self, offset: [i8; D], centre: [f64; D]) -> Terms {
        let point: [f64; D] = from_fn(|axis| (f64::from(offset[axis]) - centre[axis]) * 0.25);
        let mut terms = [1.0; TERMS];
        for (index, &(earlier, axis, _)) in self.recipes.iter().enumerate().skip(1) {
            terms[index] = terms[earlier] * point[axis];
        }
        terms
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[derive(Debug)]
struct Patch<const D: usize> {
    support: Vec<Point<D>>,
    targets: Vec<Point<D>>,
    centre: [f64; D],
    /// The rows of the Cholesky factor of the normal equations, one for each monomial in use.
    factor: Vec<Vec<f64>>,
}

impl<const D: usize> Patch<D> {
    fn new(basis: &Basis, support: Vec<Point<D>>, targets: Vec<Point<D>>) -> Self {
        let mean =
            |axis: usize| support.iter().map(|point| f64::from(point.1[axis])).sum::<f64>() / support.len() as f64;
        let centre = from_fn(mean);
        let mut factor: Vec<Vec<f64>> = (1..=basis.recipes.len()).map(|len| vec![0.0; len]).collect();
        for &(_, offset) in &support {
            let terms = basis.at(offset, centre);
            for (row, &term) in factor.iter_mut().zip(&terms) {
                row.iter_mut().zip(&terms).for_each(|(entry, other)| *entry += term * other);
            }
        }
        for i in 0..factor.len() {
            let (earlier, row) = factor.split_at_mut(i);
            let row = &mut row[0];
            for (j, other) in earlier.iter().enumerate() {
                row[j] = (row[j] - dot(&row[..j], other)) / other[j];
            }
            let pivot = row[i] - dot(&row[..i], &row[..i]);
            if pivot <= INDEPENDENCE * row[i] {
                factor.truncate(basis.recipes.partition_point(|recipe| recipe.2 < basis.recipes[i].2));
                break;
            }
            row[i] = pivot.sqrt();
        }
        Self { support, targets, centre, factor }
    }

    /// The coefficients (ΦᵀΦ)⁻¹·Σ φ(point)·value(point) over `points`.
    fn fit(&self, basis: &Basis, points: &[Point<D>], value: impl Fn(usize) -> f64) -> Terms {
        let mut sums = [0.0; TERMS];
        for &(index, offset) in points {
            let value = value(index);
            let terms = &basis.at(offset, self.centre)[..self.factor.len()];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * value);
        }
        for (i, row) in self.factor.iter().enumerate() {
            sums[i] = (sums[i] - dot(&row[..i], &sums)) / row[i];
        }
        for (i, row) in self.factor.iter().enumerate().rev() {
            sums[i] /= row[i];
            (0..i).for_each(|j| sums[j] -= row[j] * sums[i]);
        }
        sums
    }

    fn evaluate(&self, basis: &Basis, coefficients: &Terms, offset: [i8; D]) -> f64 {
        dot(&coefficients[..self.factor.len()], &basis.at(offset, self.centre))
    }
}

#[derive(Debug)]
pub struct Continuation<const D: usize> {
    basis: Basis,
    patches: Vec<Patch<D>>,
    /// Whether each grid point is within reach of a node.
    pub near: Vec<bool>,
}

impl<const D: usize> Continuation<D> {
    pub fn new<T: Real>(domain: &Domain<D, T>) -> Self {
        let grid = domain.grid();
        let mut inside = vec![false; grid.len()];
        domain.spans().for_each(|range| inside[range].fill(true));
        // The local extension's nodes are three times as close as these fits need.
        let nodes = domain.nodes().iter().step_by(if D > 1 && domain.patches().is_some() { 3 } else { 1 });
        let anchored =
            |node: &BoundaryPoint<D, T>| Some((cell(grid, node.position), anchor(grid, &domain.0.mask, node)?.0));
        let (cells, anchors): (Vec<_>, Vec<_>) = nodes.filter_map(anchored).unzip();
        let index = |node: usize, offset: [i64; D]| grid.index(from_fn(|axis| cells[node].0[axis] + offset[axis]));
        let distance = |node: usize, offset: [i64; D]| -> f64 {
            (0..D).map(|axis| (offset[axis] as f64 - cells[node].1[axis].rounded()).powi(2)).sum()
        };

        let mut nearest = vec![(f32::INFINITY, 0_u32, [0_i8; D]); grid.len()];
        let reach: Vec<[i64; D]> = cube(REACH).collect();
        for node in 0..cells.len() {
            for &offset in &reach {
                let (entry, distance) = (&mut nearest[index(node, offset)], distance(node, offset) as f32);
                // The margin settles a symmetric tie the same way whatever the round-off.
                if distance < entry.0 - 1e-3 {
                    *entry = (distance, node as u32, offset.map(|step| step as i8));
                }
            }
        }
        let mut targets = vec![Vec::new(); cells.len()];
        for (index, &(distance, node, offset)) in nearest.iter().enumerate() {
            if distance.is_finite() && !inside[index] {
                targets[node as usize].push((index, offset));
            }
        }

        // A flood from the node's own side, so that a fit never reaches across a gap.
        let support = |node: usize| {
            let slot =
                |offset: [i64; D]| offset.iter().fold(0, |slot, step| slot * (2 * REACH + 1) + step + REACH) as usize;
            let mut seen = vec![false; reach.len()];
            let mut found = vec![anchors[node]];
            seen[slot(found[0])] = true;
            let mut next = 0;
            while let Some(&from) = found.get(next) {
                for (axis, step) in (0..D).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                    let mut offset = from;
                    offset[axis] += step;
                    let fresh = !std::mem::replace(&mut seen[slot(offset)], true);
                    if fresh && distance(node, offset) < (RADIUS * RADIUS) as f64 + 0.01 && inside[index(node, offset)]
                    {
                        found.push(offset);
                    }
                }
                next += 1;
            }
            found.into_iter().map(|offset| (index(node, offset), offset.map(|step| step as i8))).collect()
        };
        let basis = Basis::new(D);
        let patches =
            targets.into_par_iter().enumerate().map(|(node, targets)| Patch::new(&basis, support(node), targets));
        Self { patches: patches.collect(), basis, near: nearest.iter().map(|entry| entry.0.is_finite()).collect() }
    }

    /// Overwrites the outside points near the boundary.
    pub fn apply<T: Real>(&self, values: &mut [T]) {
        for patch in &self.patches {
            let level = values[patch.support[0].0];
            let coefficients = patch.fit(&self.basis, &patch.support, |index| (values[index] - level).rounded());
            for &(index, offset) in &patch.targets {
                values[index] = level + T::of(patch.evaluate(&self.basis, &coefficients, offset));
            }
        }
    }

    /// The transpose: moves the weights of those outside points onto points of the domain.
    pub fn fold(&self, weights: &mut [f64]) {
        for patch in &self.patches {
            let coefficients = patch.fit(&self.basis, &patch.targets, |index| weights[index]);
            for &(index, offset) in &patch.support {
                weights[index] += patch.evaluate(&self.basis, &coefficients, offset);
            }
            patch.targets.iter().for_each(|&(index, _)| weights[index] = 0.0);
        }
    }
}

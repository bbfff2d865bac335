//! Weights on the domain's grid points that integrate to the order of the differences.
//!
//! The domain is a union of whole cells, bounded by a staircase through the nodes' anchors, plus one thin loop for each
//! patch between that staircase and the boundary. A cell is integrated by Lagrange's formula, with ghosts where it
//! must. A loop is integrated with the patch's polynomial, by the divergence theorem.

use crate::error::Error;
use crate::extension::Extension;
use crate::lattice::{Cell, Kind, Point, add, dot, minus, plus, step, sub, widen};
use crate::layout::{Layout, Patch};
use crate::matrix::Matrix;
use crate::stencil::{MOST, cell_rule, gauss};
use ibse_geom::{Node, Region};
use rayon::prelude::*;

/// The boundary's arcs are integrated on this many points for each node.
const FINER: usize = 3;

/// A patch's degree is lowered until its weights add up, in size, to at most this many cells.
const MOST_WEIGHT: f64 = 300.0;

/// A rule for integrals over the domain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quadrature {
    /// One for every grid point, zero outside the domain.
    pub weights: Vec<f64>,
    /// For each small hole, what the weights miss of the integral of each of its harmonic terms. A solution's integral
    /// is its weighted sum plus these times its [strengths](Extension::strengths).
    pub defects: Vec<Vec<f64>>,
}

/// A curve's fine points, as (position from the grid's origin, normal times length), carried on past both ends.
struct Curve {
    points: Vec<[Point; 2]>,
    /// How far one lap moves, in cells: a period along a wall, and otherwise nothing.
    lap: Cell,
    /// 1 if the domain is on its left.
    sense: f64,
}

impl Curve {
    fn new<const D: usize>(layout: &Layout, nodes: &[Node<D>]) -> Self {
        let lattice = &layout.lattice;
        let point = |node: &Node<D>| {
            [lattice.locate(&node.position), widen(&node.normal).map(|part| part * node.weight / lattice.spacing)]
        };
        let points: Vec<_> = nodes.iter().map(point).collect();
        let (span, ahead) = (minus(points[points.len() - 1][0], points[0][0]), minus(points[1][0], points[0][0]));
        let laps = |axis: usize| {
            ((span[axis] + ahead[axis]) / lattice.aspect[axis] / lattice.shape[axis] as f64).round() as i64
        };
        let lap = [0, 1].map(|axis| laps(axis) * lattice.shape[axis] as i64);
        Self { sense: dot(points[0][1], [ahead[1], -ahead[0]]).signum(), points, lap }
    }

    fn at(&self, layout: &Layout, place: i64) -> [Point; 2] {
        let count = self.points.len() as i64;
        let [position, element] = self.points[place.rem_euclid(count) as usize];
        [plus(position, layout.lattice.point(self.lap.map(|lap| lap * place.div_euclid(count)))), element]
    }
}

/// The corners of a staircase between two cells, both included.
fn staircase(from: Cell, to: Cell) -> Vec<Cell> {
    let (whole, mut cells) = (sub(to, from), vec![from]);
    while let Some(&last) = cells.last().filter(|&&last| last != to) {
        let done = sub(last, from);
        let axis = usize::from((2 * done[0].abs() + 1) * whole[1].abs() > (2 * done[1].abs() + 1) * whole[0].abs());
        cells.push(step(last, axis, whole[axis].signum()));
    }
    cells
}

/// The number of times that the staircases go round each cell, given the domain's area in cells.
fn windings(layout: &Layout, stairs: &[(Vec<Cell>, f64)], area: f64) -> Vec<i8> {
    let (lattice, count) = (&layout.lattice, layout.lattice.shape[1]);
    let (mut cells, mut firsts) = (vec![0_i8; lattice.len()], vec![0_i8; lattice.shape[0]]);
    for (edge, sense) in stairs.iter().flat_map(|(stair, sense)| stair.windows(2).map(|edge| (edge, *sense as i8))) {
        let (index, by) = (lattice.index(edge[0].min(edge[1])), sub(edge[1], edge[0]));
        cells[index] += sense * by[0] as i8;
        if index % count == 0 {
            firsts[index / count] -= sense * by[1] as i8;
        }
    }
    let mut first = 0;
    for (line, change) in cells.chunks_mut(count).zip(firsts) {
        first += change;
        line[0] = first;
        (1..count).for_each(|j| line[j] += line[j - 1]);
    }
    let excess = (cells.iter().map(|&cell| i64::from(cell)).sum::<i64>() as f64 - area) / cells.len() as f64;
    cells.iter_mut().for_each(|cell| *cell -= excess.round() as i8);
    cells
}

/// `join` over the offsets of a square about each cell, one axis after the other.
fn sweep<X: Copy + Send + Sync>(
    layout: &Layout,
    mut values: Vec<X>,
    empty: X,
    sense: i64,
    join: impl Fn(X, usize, X) -> X + Sync,
) -> Vec<X> {
    let (lattice, half) = (&layout.lattice, layout.differences.width + 1);
    let count = lattice.shape[1];
    for axis in lattice.axes() {
        let mut swept = vec![empty; values.len()];
        swept.par_chunks_mut(count).with_min_len(32).enumerate().for_each(|(line, sums)| {
            for place in 0..2 * half {
                let start = lattice.index(step([line as i64, 0], axis, sense * (place as i64 + 1 - half as i64)));
                let (head, tail) = values[start - start % count..][..count].split_at(start % count);
                let (early, late) = sums.split_at_mut(tail.len());
                early.iter_mut().zip(tail).for_each(|(sum, &value)| *sum = join(*sum, place, value));
                late.iter_mut().zip(head).for_each(|(sum, &value)| *sum = join(*sum, place, value));
            }
        });
        values = swept;
    }
    values
}

impl Extension {
    /// The integral of each of a patch's polynomials over its loop, and the loop's staircase.
    fn thin_loop(
        &self,
        number: usize,
        patch: &Patch,
        curve: &Curve,
        nodes: &std::ops::Range<usize>,
        sums: &mut [f64],
    ) -> Vec<Cell> {
        let (layout, basis) = (&*self.layout, &self.fits[number].basis);
        let (base, rule) = (layout.lattice.point(patch.cell), cell_rule(MOST / 2));
        let [from, to] = [patch.stretch.start, patch.stretch.end].map(|node| (FINER * (node - nodes.start)) as i64);
        let half = MOST as i64 / 2;
        for place in from + 1 - half..to + half {
            let share: f64 = (from..to).filter_map(|interval| rule.get((place - interval + half - 1) as usize)).sum();
            let [position, element] = curve.at(layout, place);
            basis.add_fluxes(minus(position, base), element.map(|part| share * part), sums);
        }
        let wraps = patch.stretch.end == nodes.end;
        let last = if wraps {
            add(layout.nodes[nodes.start].anchor, curve.lap)
        } else {
            layout.nodes[patch.stretch.end].anchor
        };
        let stair = staircase(layout.nodes[patch.stretch.start].anchor, last);
        let corners = stair.iter().rev().map(|&cell| layout.lattice.point(sub(cell, patch.cell)));
        let [start, end] = [from, to].map(|place| minus(curve.at(layout, place)[0], base));
        let (path, rule): (Vec<Point>, _) = ([end].into_iter().chain(corners).chain([start]).collect(), gauss());
        for (side, (x, weight)) in path.windows(2).flat_map(|side| rule.map(|point| (side, point))) {
            let along = minus(side[1], side[0]);
            let element = [along[1], -along[0]].map(|part| curve.sense * weight * part);
            basis.add_fluxes(plus(side[0], along.map(|part| x * part)), element, sums);
        }
        stair
    }

    /// The rule for integrals, from an extension [of values](Self::of_values).
    ///
    /// # Errors
    /// If the extension has conditions, or the region is not the layout's.
    pub fn quadrature<const D: usize>(&self, region: &Region<D>) -> Result<Quadrature, Error> {
        if !self.conditions.is_empty() {
            return Err(Error::Unsupported("the quadrature comes from an extension of values alone"));
        }
        let (layout, h) = (&*self.layout, self.layout.lattice.spacing);
        let mut curves = Vec::new();
        for (shape, nodes) in layout.curves.iter().filter(|_| D == 2) {
            let spacing = region.boundary_measure(*shape) / (FINER * nodes.len()) as f64;
            curves.push(Curve::new(layout, &region.nodes(*shape, spacing)?));
        }
        self.weights(&curves, region.measure() / h.powi(D as i32))
    }

    #[inline(never)]
    fn weights(&self, curves: &[Curve], area: f64) -> Result<Quadrature, Error> {
        let (layout, lattice) = (&*self.layout, &self.layout.lattice);
        let one_loop = |(number, patch): (usize, &Patch)| {
            let (basis, mut sums) = (&self.fits[number].basis, Matrix::zeros(1, self.fits[number].basis.len()));
            if lattice.dimension == 1 {
                basis.add_fluxes(patch.centre, patch.normal, &mut sums.entries);
                basis.add_fluxes([0.0; 2], patch.normal.map(|part| -part), &mut sums.entries);
            }
            let curve = curves
                .iter()
                .zip(&layout.curves)
                .find(|(_, (_, nodes))| !patch.stretch.is_empty() && nodes.contains(&patch.stretch.start));
            let stair = curve.map(|(curve, (_, nodes))| {
                (self.thin_loop(number, patch, curve, nodes, &mut sums.entries), curve.sense)
            });
            (sums, stair.unwrap_or_default())
        };
        let (mut sums, stairs): (Vec<_>, Vec<_>) = layout.patches.par_iter().enumerate().map(one_loop).unzip();
        let cells = if lattice.dimension == 1 {
            (0..lattice.len() as i64).map(|j| i8::from(lattice.holds([0, j]) && lattice.holds([0, j + 1]))).collect()
        } else {
            let holes: f64 = layout.holes.iter().map(|hole| crate::holes::integrals::area(layout, hole)).sum();
            windings(layout, &stairs, area + holes - sums.iter().map(|sums| sums.entries[0]).sum::<f64>())
        };

        let deep = sweep(
            layout,
            lattice.kinds.iter().map(|&kind| kind != Kind::Outside).collect(),
            true,
            1,
            |all, _, held| all & held,
        );
        let rules: Vec<_> = (0..=layout.differences.width + 1).map(cell_rule).collect();
        let whole =
            cells.iter().zip(&deep).map(|(&winding, &deep)| if deep { f64::from(winding) } else { 0.0 }).collect();
        let widest = rules[rules.len() - 1];
        let mut weights = sweep(layout, whole, 0.0, -1, |sum, place, winding| sum + widest[place] * winding);
        let mut ghosts = vec![std::collections::BTreeMap::new(); sums.len()];
        let shallow: Vec<usize> = (0..lattice.len()).filter(|&index| cells[index] != 0 && !deep[index]).collect();
        let middle = [if lattice.dimension == 1 { 0.0 } else { 0.5 * lattice.aspect[0] }, 0.5 * lattice.aspect[1]];
        let owners = self.owners();
        let squares: Vec<_> =
            shallow.par_iter().map(|&index| owners.square(layout, lattice.cell(index), middle)).collect();
        for (&index, square) in shallow.iter().zip(squares) {
            let square = square.ok_or(Error::Unsupported("part of the domain has no grid point near it: raise n"))?;
            for offset in square.offsets(layout) {
                let place = square.place(offset);
                let weight = lattice
                    .axes()
                    .fold(f64::from(cells[index]), |weight, axis| weight * rules[square.half][place[axis]]);
                match square.patch {
                    Some((patch, shift)) if !square.joins(offset) => {
                        *ghosts[patch].entry(add(shift, offset)).or_insert(0.0) += weight
                    }
                    _ => weights[lattice.index(add(lattice.cell(index), offset))] += weight,
                }
            }
        }
        let fold =
            |((sums, ghosts), fit): ((&mut Matrix, &std::collections::BTreeMap<Cell, f64>), &crate::fit::Fit)| {
                ghosts.iter().for_each(|(&offset, &weight)| {
                    fit.basis.add_values(lattice.point(offset), weight, &mut sums.entries)
                });
                let row = fit.pull_back(sums);
                // A tip that the grid cuts off can lie far beyond the points.
                if row.norm() > MOST_WEIGHT { fit.clone().pull_back_within(sums, MOST_WEIGHT) } else { row }
            };
        let folded: Vec<Matrix> = sums.par_iter_mut().zip(&ghosts).zip(&self.fits).map(fold).collect();
        for (patch, row) in layout.patches.iter().zip(folded) {
            patch.points.iter().zip(row.entries).for_each(|(point, weight)| weights[point.index] += weight);
        }
        let walls: Vec<_> = curves.iter().flat_map(|curve| curve.points.iter().copied()).collect();
        let mut defects = crate::holes::integrals::mend(layout, &walls, &mut weights);
        let volume = lattice.spacing.powi(lattice.dimension as i32);
        weights.iter_mut().chain(defects.iter_mut().flatten()).for_each(|weight| *weight *= volume);
        Ok(Quadrature { weights, defects })
    }
}

//! The integral of a rough formula over the domain.
//!
//! Each cell near a rough one is [integrated](super::adaptive) from the formula. In every other cell the
//! [interpolant](super::kernel) of the samples is good, and stands for it. Away from the boundary the interpolant's
//! integral is the grid's own sum, so
//!
//! ```text
//! ∫_Ω f = Σ w_i·f_i + Σ_{cells c near rough ones} ∫_c (f − I·f).
//! ```
//!
//! Near the boundary the weights w are not the interpolant's, and then all the cells are added up, those on the
//! boundary from the formula too.

use super::adaptive::{self, Effort, Sum};
use super::cells::{Block, Cell, Cells, Lie};
use super::data::Data;
use super::kernel::{self, CELLS, MEANS, POINTS};
use super::projection::Sums;
use super::search::{Rough, Unresolved};
use crate::filter;
use ibse::core::Domain;
use rayon::prelude::*;

/// The domain's weights are plain round a rough cell that is this many spacings from the boundary.
const DEEP: f64 = 16.0;

pub struct Total<const D: usize> {
    pub value: f64,
    /// ∫|f| over the cells that were integrated from the formula.
    pub magnitude: f64,
    pub shortfall: Option<Unresolved<D>>,
}

pub fn is_deep<const D: usize>(cells: &Cells<D>, rough: &Rough<D>) -> bool {
    rough.cells.par_iter().all(|&cell| cells.distance(Block::of(cell).centre()) < -DEEP)
}

/// `samples` is the field of the formula's values. `known` holds integrals over cells that need not be taken again.
pub fn total<const D: usize>(
    domain: &Domain<D>,
    data: &Data<D>,
    rough: &Rough<D>,
    mut samples: Vec<f64>,
    known: &Sums<D>,
) -> Result<Total<D>, Unresolved<D>> {
    let (cells, grid) = (data.cells, data.cells.grid);
    let failed = |_| Unresolved { place: Block::of(rough.cells[0]).centre(), reason: "it is not finite" };
    let corners = cells.around(&[&rough.cells[..], &rough.halo].concat(), 0..=1);
    let (rest, exact) = if is_deep(cells, rough) {
        // A sample that hits a tiny feature is so large that it would not cancel.
        corners.iter().for_each(|&point| samples[grid.index(point)] = 0.0);
        let near = cells.around(&corners, CELLS);
        let seen: f64 = near.iter().map(|&cell| kernel::combine(grid, cell, &[MEANS; D], |index| samples[index])).sum();
        (domain.integrate(&samples).map_err(failed)? / cells.volume() - seen, near)
    } else {
        // NaN marks what the interpolant cannot give, and spreads to all that is made from it.
        let mut means = vec![f64::NAN; grid.len()];
        domain.spans().for_each(|span| means[span.clone()].copy_from_slice(&samples[span]));
        corners.iter().for_each(|&point| means[grid.index(point)] = f64::NAN);
        for axis in 0..D {
            means = filter::along(grid, &means, axis, *POINTS.start(), &MEANS);
        }
        divide(cells, &means)
    };
    let near = cells.around(&rough.cells, -1..=1);
    let integrate = |&cell: &Cell<D>| match known.0.binary_search_by_key(&cell, |&(known, _)| known) {
        Ok(found) => known.0[found],
        Err(_) if near.binary_search(&cell).is_ok() => (cell, adaptive::integrate(data, cell, rough.effort, |_| ())),
        Err(_) => (cell, smooth(data, cell, rough.effort)),
    };
    let sums = Sums(exact.par_iter().map(integrate).collect());
    let sum = sums.total()?;
    let [value, magnitude] = [rest + sum.value, sum.magnitude].map(|sum| sum * cells.volume());
    Ok(Total { value, magnitude, shortfall: sums.shortfall() })
}

/// The sum of the finite `means` of the cells that are in the domain, and the other cells that may reach into it.
fn divide<const D: usize>(cells: &Cells<D>, means: &[f64]) -> (f64, Vec<Cell<D>>) {
    let (mut plain, mut others, mut blocks) = (0.0, Vec::new(), vec![cells.extent]);
    while let Some(block) = blocks.pop() {
        let (widths, centre) = (block.widths(), block.centre());
        let longest = widths.into_iter().fold(0.0, f64::max);
        match cells.lie(&block) {
            Lie::Outside => {}
            Lie::Astride if longest == 1.0 => others.extend(block.cells()),
            Lie::Astride => {
                blocks.extend(block.split(|axis| (2.0 * widths[axis] > longest).then_some(centre[axis].floor())))
            }
            Lie::Inside => {
                let (mut sum, mean) = (0.0, |cell| means[cells.grid.index(cell)]);
                block
                    .cells()
                    .for_each(|cell| if mean(cell).is_finite() { sum += mean(cell) } else { others.push(cell) });
                plain += sum;
            }
        }
    }
    (plain, others)
}

/// The integral over a cell in which the grid resolves the formula, so that a few points serve.
fn smooth<const D: usize>(data: &Data<D>, cell: Cell<D>, effort: Effort) -> Sum {
    let block = Block::of(cell);
    let enclosure = (!data.formula.is_smooth()).then(|| data.enclose(data.formula, &block));
    if enclosure.is_some_and(|enclosure| enclosure.range() == [0.0; 2]) {
        return Sum::default();
    }
    // Only the adaptive rule finds a hole that is smaller than the cell.
    if enclosure.is_some_and(|enclosure| !enclosure.is_smooth()) || (D < 3 && data.cells.lie(&block) != Lie::Inside) {
        return adaptive::integrate(data, cell, effort, |_| ());
    }
    let value = adaptive::blind(data, cell, if D < 3 { 5 } else { 4 });
    Sum { value, magnitude: value.abs(), shortfall: 0.0 }
}

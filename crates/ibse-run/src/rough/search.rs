//! Finding the cells in which a formula is rough: it jumps, kinks or is singular there, or has a feature that the grid
//! does not resolve.
//!
//! Blocks of cells are halved until their enclosures clear them, so smooth data costs a few enclosures and nothing can
//! hide between samples. An enclosure may be pessimistic, so what it accuses is then tested.

use super::adaptive::{self, Effort};
use super::cells::{Block, Cell, Lie};
use super::data::Data;
use rayon::prelude::*;

/// A cell is examined if an exponent changes by this much across it.
const STEEP: f64 = 1.0;
/// What is below this share of the largest sample is ignored.
const NEGLIGIBLE: f64 = 1e-14;
/// Three Gauss points along each axis miss a cell's integral by this share of the peak if a Gaussian exp(−r²/σ²) has σ
/// near 1.4 spacings. The samples of a wider one give its total to eight digits.
const UNRESOLVED: f64 = 1e-5;
/// Data repeats if it does so to this share of the largest sample.
const SEAM: f64 = 1e-6;
/// The steepest cells, which are tested for all.
const TESTED: usize = 2048;
/// The side of the largest block over which the range of a tabulated variable is taken.
const TABULATED: f64 = 8.0;
/// The halvings of a box in the domain that a jump must survive, and those of one on the boundary that may be tried.
const HALVINGS: [usize; 2] = [6, 20];

const MOST_CELLS: usize = 100_000;

/// A formula that could not be resolved, and where.
#[derive(Clone, Copy)]
pub struct Unresolved<const D: usize> {
    pub place: [f64; D],
    pub reason: &'static str,
}

pub struct Rough<const D: usize> {
    /// In order.
    pub cells: Vec<Cell<D>>,
    /// Cells in which the formula is smooth, but too steep for the interpolant of its samples.
    pub halo: Vec<Cell<D>>,
    pub effort: Effort,
}

struct Suspect<const D: usize> {
    cell: Cell<D>,
    /// Whether it may jump, kink or be singular.
    broken: bool,
    /// How large the feature may be.
    amplitude: f64,
}

/// The rough cells of a formula that has these `samples`, if there are any. An `eager` search takes all that is steep
/// to be unresolved.
pub fn search<const D: usize>(data: &Data<D>, samples: &[f64], eager: bool) -> Result<Option<Rough<D>>, Unresolved<D>> {
    // Samples that are not finite are for the caller to refuse.
    if !samples.iter().all(|sample| sample.is_finite()) {
        return Ok(None);
    }
    let largest = size(samples);
    let mut suspects = suspects(data, NEGLIGIBLE * largest);
    suspects.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    let (broken, steep): (Vec<_>, Vec<_>) = suspects.into_iter().partition(|suspect| suspect.broken);
    let confirmed =
        |suspect: &Suspect<D>| persists(data, Block::of(suspect.cell), Lie::Astride, [0; 2], &mut (48 << D));
    let (broken, cleared): (Vec<_>, Vec<_>) = broken.into_par_iter().partition(confirmed);

    // The tails of a peak need no digits of their own, so its size is found first.
    let mut effort = Effort::of(data, broken.len() + steep.len().min(TESTED));
    let mut peak = 0.0_f64;
    // Where the enclosure of a smooth formula has a false pole, it says nothing of what is steep.
    let poles = cleared.into_iter().filter(|suspect| data.cells.lie(&Block::of(suspect.cell)) == Lie::Inside);
    let steep: Vec<_> = poles.filter(|suspect| suspect.amplitude.is_infinite()).chain(steep).collect();
    for suspect in steep.iter().take(1 << D).chain(broken.iter().take(1 << D)) {
        peak = peak.max(adaptive::integrate(data, suspect.cell, effort, |_| ()).magnitude);
        effort.floor = 1e-2 * peak;
    }
    let unresolved = |suspect: &Suspect<D>| {
        let sum = adaptive::integrate(data, suspect.cell, effort, |_| ());
        let miss = (sum.value - adaptive::blind(data, suspect.cell, 3)).abs() + sum.shortfall;
        miss > (UNRESOLVED * peak.min(steep[0].amplitude)).max(1e-11 * sum.magnitude).max(NEGLIGIBLE * largest)
    };
    let narrow = eager || steep[..steep.len().min(TESTED)].par_iter().any(unresolved);
    let tails = steep.iter().filter(|suspect| narrow && suspect.amplitude > NEGLIGIBLE * peak);
    let mut cells: Vec<_> = broken.iter().chain(tails).map(|suspect| suspect.cell).collect();
    cells.extend(seams(data, largest));
    let Some(&first) = cells.first() else { return Ok(None) };
    let place = Block::of(first).centre();
    if cells.len() > MOST_CELLS {
        return Err(Unresolved { place, reason: "there are too many such cells" });
    }
    if data.cells.overlap() {
        return Err(Unresolved { place, reason: "the domain is longer than its box" });
    }
    cells.sort_unstable();
    cells.dedup();
    Ok(Some(Rough { effort: Effort { floor: effort.floor, ..Effort::of(data, cells.len()) }, cells, halo: Vec::new() }))
}

/// The largest magnitude but for a few, which may have hit a tiny feature or a pole and say nothing of the rest.
fn size(samples: &[f64]) -> f64 {
    let mut largest = [0.0; 9];
    for size in samples.iter().map(|sample| sample.abs()) {
        if size > largest[0] {
            largest[0] = size;
            largest.sort_unstable_by(f64::total_cmp);
        }
    }
    largest[0]
}

/// The cells that their enclosures do not clear of anything above `negligible`.
fn suspects<const D: usize>(data: &Data<D>, negligible: f64) -> Vec<Suspect<D>> {
    let mut found = Vec::new();
    let mut blocks = vec![data.cells.extent];
    while let Some(block) = blocks.pop() {
        let (widths, centre) = (block.widths(), block.centre());
        let longest = widths.into_iter().fold(0.0, f64::max);
        if !data.is_tabulated() || longest <= TABULATED {
            let (enclosure, steep) = data.enclose_steep(&block, STEEP);
            let [low, high] = enclosure.range();
            let broken = !enclosure.is_smooth() && high - low > negligible;
            if !broken && steep <= negligible {
                continue;
            }
            // Finding the boundary costs more than an enclosure, so the middle sizes go without.
            if (longest == 1.0 || longest > 4.0) && data.cells.lie(&block) == Lie::Outside {
                continue;
            }
            if longest == 1.0 {
                let (cell, amplitude) = (block.0.map(|[low, _]| low as i64), if broken { high - low } else { steep });
                found.push(Suspect { cell, broken, amplitude });
                continue;
            }
        }
        blocks.extend(block.split(|axis| (2.0 * widths[axis] > longest).then_some(centre[axis].floor())));
    }
    found
}

/// The cells at the edge of the box where the domain repeats and the formula does not, so that the data jumps or kinks.
fn seams<const D: usize>(data: &Data<D>, largest: f64) -> Vec<Cell<D>> {
    let mut found = Vec::new();
    for axis in (0..D).filter(|&axis| data.cells.repeats[axis] && data.varies_along(axis)) {
        let (mut edge, period) = (data.cells.extent, data.cells.extent.0[axis][1]);
        edge.0[axis] = [0.0, 1.0];
        found.extend(edge.cells().filter(|&cell| {
            let (here, mut there) = (Block::of(cell).centre(), Block::of(cell).centre());
            there[axis] += period;
            let change = data.at(data.formula, there) - data.at(data.formula, here);
            change.abs() > SEAM * largest && data.cells.lie(&Block::of(cell)) != Lie::Outside
        }));
    }
    found
}

/// Whether the formula is broken at some place strictly within the domain, and not only on the boundary or beyond it.
/// `halvings` counts those of boxes in the domain, and all of them.
fn persists<const D: usize>(
    data: &Data<D>,
    block: Block<D>,
    parent: Lie,
    halvings: [usize; 2],
    budget: &mut usize,
) -> bool {
    if data.enclose(data.formula, &block).is_smooth() {
        return false;
    }
    let lie = if parent == Lie::Inside { parent } else { data.cells.lie(&block) };
    match lie {
        Lie::Inside if halvings[0] >= HALVINGS[0] || *budget == 0 => return true,
        Lie::Astride if halvings[1] >= HALVINGS[1] || *budget == 0 => return false,
        Lie::Outside => return false,
        _ => {}
    }
    *budget = budget.saturating_sub(1 << D);
    let halvings = [halvings[0] + usize::from(lie == Lie::Inside), halvings[1] + 1];
    let mut parts = block.split(|axis| Some(block.centre()[axis]));
    if lie == Lie::Astride {
        // The deepest come first, or the budget would go on following the boundary.
        parts.retain(|part| !data.enclose(data.formula, part).is_smooth());
        parts.sort_by_cached_key(|part| (data.cells.distance(part.centre()) / part.widths()[0] * 16.0) as i64);
    }
    parts.into_iter().any(|part| persists(data, part, lie, halvings, budget))
}

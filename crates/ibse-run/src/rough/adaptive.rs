//! Integration over one cell, to a tolerance.
//!
//! The box with the largest error is halved until no error matters. A box's error is the difference between two
//! [rules](super::rule) of different orders, or, if something may hide between their points, the width of the formula's
//! enclosure times the volume.

use super::cells::{Block, Cell, Lie};
use super::data::Data;
use super::lines::Cutter;
use super::rule::Rule;
use crate::sampling::extremes;
use std::array::from_fn;
use std::collections::BinaryHeap;

/// A peak is sure to show among a rule's points once its exponent changes by less than this over the box.
const STEEP: f64 = 8.0;
/// The narrowest box, in spacings. Places have no digits for a narrower one.
const NARROWEST: f64 = 1e-10;

/// For each dimension, the boxes that all the rough cells of a formula may take together.
const MOST_BOXES: [usize; 3] = [1_000_000, 200_000, 100_000];

/// The same for the values of tabulated variables, which are far dearer than a formula's own arithmetic.
const MOST_READS: [usize; 3] = [10_000_000, 2_000_000, 30_000_000];

/// The points on a piece for the answer and for its check.
const fn orders(dimension: usize) -> (usize, usize) {
    if dimension < 3 { (8, 6) } else { (6, 4) }
}

/// What is asked of each cell.
#[derive(Clone, Copy)]
pub struct Effort {
    /// A share of the cell's ∫|f|. It bounds the poorer rule's error, and the answer is far better.
    pub tolerance: f64,
    /// A cell whose ∫|f| is less than this needs no digits of its own.
    pub floor: f64,
    pub boxes: usize,
    pub reads: usize,
}

impl Effort {
    /// For a formula that is rough in so many `cells`.
    pub fn of<const D: usize>(data: &Data<D>, cells: usize) -> Self {
        let [boxes, reads] = [MOST_BOXES, MOST_READS].map(|most| most[D - 1] / cells.max(4));
        let tolerance = match D {
            3 if cells > 32 => 1e-6,
            // A field is not known so well.
            2 | 3 if data.is_tabulated() => 1e-7,
            _ => 1e-9,
        };
        Self { tolerance, floor: 0.0, boxes: boxes.clamp(16, 8000), reads }
    }
}

/// What is known of ∫f over a part of the domain, in units of a cell's volume.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    /// NaN if the formula is not finite.
    pub value: f64,
    /// ∫|f|.
    pub magnitude: f64,
    /// The error that the limits on the work left.
    pub shortfall: f64,
}

impl Sum {
    pub fn add(&mut self, other: Self) {
        self.value += other.value;
        self.magnitude += other.magnitude;
        self.shortfall += other.shortfall;
    }
}

/// A place, and the formula's value there times the rule's weight.
pub type Mass<const D: usize> = ([f64; D], f64);

struct Part<'a, const D: usize> {
    block: Block<D>,
    rule: Rule<'a, D>,
    lie: Lie,
    /// The error, if something may hide in it.
    bound: Option<f64>,
    masses: Vec<Mass<D>>,
    sum: Sum,
}

impl<'a, const D: usize> Part<'a, D> {
    /// `None` if there is nothing in the box. One in which something may hide is not yet measured.
    fn new(data: &'a Data<'a, D>, block: Block<D>, parent: Lie, negligible: f64) -> Option<Self> {
        let (enclosure, steep) = data.enclose_steep(&block, STEEP);
        let [low, high] = enclosure.range();
        if [low, high] == [0.0; 2] {
            return None;
        }
        let lie = if parent == Lie::Inside { parent } else { data.cells.lie(&block) };
        if lie == Lie::Outside {
            return None;
        }
        let changes_sign = |switch: &usize| {
            let [low, high] = data.enclose(&data.switches[*switch], &block).range();
            low < 0.0 && high > 0.0
        };
        let switches = (0..data.switches.len()).filter(|_| !enclosure.is_smooth()).filter(changes_sign);
        let cutters = (lie == Lie::Astride).then_some(Cutter::Boundary).into_iter().chain(switches.map(Cutter::Switch));
        let rule = Rule::new(data, block, cutters.collect());
        let hidden = if rule.sees_all() { steep } else { high.max(0.0) - low.min(0.0) } * block.volume();
        let bound = (hidden > negligible).then_some(hidden);
        let mut part = Self { block, rule, lie, bound, masses: Vec::new(), sum: Sum::default() };
        if bound.is_none() {
            part.measure(data, low == high);
        }
        Some(part)
    }

    /// Applies the rules, and returns the spread of the values that they met.
    fn measure(&mut self, data: &Data<'a, D>, constant: bool) -> f64 {
        let (fine, coarse) = orders(D);
        let value = |place| {
            let value = data.at(data.formula, place);
            // Data need not be finite on the boundary, where round-off can put a point.
            if !value.is_finite() && data.cells.distance(place) > -1e-6 { 0.0 } else { value }
        };
        // Four points integrate the kernel exactly.
        let exact = constant && self.rule.is_plain();
        let (mut range, mut check) = ([f64::NAN; 2], 0.0);
        self.rule.visit(if exact { 4 } else { fine }, &mut |place, weight| {
            let value = value(place);
            range = extremes(&[range[0], range[1], value]);
            if value != 0.0 {
                self.masses.push((place, weight * value));
                self.sum.add(Sum { value: weight * value, magnitude: weight * value.abs(), shortfall: 0.0 });
            }
        });
        if !exact {
            self.rule.visit(coarse, &mut |place, weight| check += weight * value(place));
            self.sum.shortfall = (self.sum.value - check).abs();
        }
        (range[1] - range[0]).max(0.0)
    }
}

/// The integral over the part of a cell that is in the domain. `take` is given the points of its rule, box by box.
pub fn integrate<const D: usize>(
    data: &Data<D>,
    cell: Cell<D>,
    effort: Effort,
    mut take: impl FnMut(&[Mass<D>]),
) -> Sum {
    let data = &data.fork();
    let (mut parts, mut queue, mut magnitude) = (Vec::new(), BinaryHeap::new(), 0.0_f64);
    let (mut fresh, mut lie) = (vec![Block::of(cell)], Lie::Astride);
    let allowed = |magnitude: f64| effort.tolerance * magnitude.max(effort.floor);
    loop {
        for block in fresh.drain(..) {
            let Some(part) = Part::new(data, block, lie, 1e-3 * allowed(magnitude)) else { continue };
            if !(part.sum.magnitude + part.sum.shortfall).is_finite() {
                return Sum { value: f64::NAN, magnitude: 0.0, shortfall: f64::INFINITY };
            }
            magnitude += part.sum.magnitude;
            // Numbers that are not negative have the order of their bits.
            queue.push((part.bound.unwrap_or(part.sum.shortfall).to_bits(), parts.len()));
            parts.push(Some(part));
        }
        // A bound is the error itself, not that of a poorer rule.
        let matters = |&(error, index): &(u64, usize)| {
            let hidden = parts[index].as_ref().is_some_and(|part| part.bound.is_some());
            f64::from_bits(error) > allowed(magnitude) * if hidden { 1e-2 } else { 1.0 }
        };
        let Some((_, worst)) = std::iter::from_fn(|| queue.pop()).find(matters) else { break };
        if parts.len() >= effort.boxes || data.reads() >= effort.reads {
            break;
        }
        let cuttable = |part: &Part<D>, axis: usize| {
            part.block.widths()[axis] > NARROWEST && (part.lie == Lie::Astride || data.varies_along(axis))
        };
        if let Some(part) = parts[worst].take_if(|part| (0..D).any(|axis| cuttable(part, axis))) {
            let cuts: [_; D] = from_fn(|axis| cuttable(&part, axis).then_some(part.block.centre()[axis]));
            (fresh, lie) = (part.block.split(|axis| cuts[axis]), part.lie);
            magnitude -= part.sum.magnitude;
        }
    }
    let mut total = Sum::default();
    for mut part in parts.into_iter().flatten() {
        if let Some(bound) = part.bound {
            // Beside a pole the enclosure is infinite, and says less than the values do.
            let seen = part.measure(data, false) * part.block.volume();
            if bound > 4.0 * seen {
                part.sum.shortfall += if bound.is_finite() { bound } else { part.sum.magnitude };
            }
        }
        if part.sum.shortfall <= allowed(magnitude) {
            part.sum.shortfall = 0.0;
        }
        take(&part.masses);
        total.add(part.sum);
    }
    total
}

/// The integral over a cell by `count` points along each axis, which know of the boundary but of nothing in the
/// formula.
pub fn blind<const D: usize>(data: &Data<D>, cell: Cell<D>, count: usize) -> f64 {
    let (block, mut sum) = (Block::of(cell), 0.0);
    let cutters = if data.cells.lie(&block) == Lie::Inside { Vec::new() } else { vec![Cutter::Boundary] };
    Rule::new(data, block, cutters).visit(count, &mut |place, weight| sum += weight * data.at(data.formula, place));
    sum
}

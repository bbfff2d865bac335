//! A formula as a function of the place: its values at points and its bounds over boxes.

use super::cells::{Block, Cells};
use crate::sampling::extremes;
use ibse_formula::{Enclosure, Formula};
use ibse_problem::Variable;
use std::array::from_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Gives, at any place, a variable that is known from its values at the grid points.
pub type Reader<'a, const D: usize> = &'a (dyn Fn(Variable, [f64; D]) -> f64 + Sync);

pub struct Data<'a, const D: usize> {
    pub cells: &'a Cells<'a, D>,
    pub formula: &'a Formula<Variable>,
    /// The functions at whose zeros the formula jumps or kinks, innermost first.
    pub switches: Arc<[Formula<Variable>]>,
    time: f64,
    reader: Option<Reader<'a, D>>,
    /// Whether the cells lie along a curve, so that the position too has to be read.
    on_curve: bool,
    /// Places on the rims of holes, where a field can peak between any samples.
    rims: &'a [[f64; D]],
    /// How often the reader has been called.
    reads: AtomicUsize,
}

impl<'a, const D: usize> Data<'a, D> {
    /// A formula in the position and the time.
    pub fn new(cells: &'a Cells<'a, D>, formula: &'a Formula<Variable>, time: f64) -> Self {
        Self {
            cells,
            formula,
            switches: formula.switches().into(),
            time,
            reader: None,
            on_curve: false,
            rims: &[],
            reads: 0.into(),
        }
    }

    pub fn with_fields(self, reader: Option<Reader<'a, D>>) -> Self {
        Self { reader, ..self }
    }

    pub fn on_curve(self, reader: Reader<'a, D>) -> Self {
        Self { reader: Some(reader), on_curve: true, ..self }
    }

    pub fn with_rims(self, rims: &'a [[f64; D]]) -> Self {
        Self { rims, ..self }
    }

    /// A copy with a count of [`reads`](Self::reads) of its own.
    pub fn fork(&self) -> Self {
        Self { switches: self.switches.clone(), reads: 0.into(), ..*self }
    }

    pub fn reads(&self) -> usize {
        self.reads.load(Relaxed)
    }

    /// Whether a bound over a box takes work in proportion to its cells.
    pub fn is_tabulated(&self) -> bool {
        self.reader.is_some()
    }

    pub fn varies_along(&self, axis: usize) -> bool {
        self.is_tabulated() || self.formula.variables().contains(&Variable::Position(axis))
    }

    /// The formula, or one of its switches.
    pub fn at(&self, formula: &Formula<Variable>, place: [f64; D]) -> f64 {
        formula.at(|variable| self.read(variable, place))
    }

    pub fn enclose(&self, formula: &Formula<Variable>, block: &Block<D>) -> Enclosure {
        formula.enclose(|variable| self.range(variable, block))
    }

    /// The formula's enclosure, and the amplitude of what is steep by this `limit`.
    pub fn enclose_steep(&self, block: &Block<D>, limit: f64) -> (Enclosure, f64) {
        self.formula.enclose_steep(|variable| self.range(variable, block), limit)
    }

    fn read(&self, variable: Variable, place: [f64; D]) -> f64 {
        match variable {
            Variable::Time => self.time,
            Variable::Position(axis) if !self.on_curve => self.cells.coordinate(axis, place[axis]),
            _ => {
                self.reads.fetch_add(1, Relaxed);
                self.reader.map_or(f64::NAN, |reader| reader(variable, place))
            }
        }
    }

    fn range(&self, variable: Variable, block: &Block<D>) -> [f64; 2] {
        match variable {
            Variable::Time => [self.time; 2],
            Variable::Position(axis) if !self.on_curve => block.0[axis].map(|end| self.cells.coordinate(axis, end)),
            _ => self.sampled_range(variable, block),
        }
    }

    /// The range of a variable that the grid resolves, from samples at most a spacing apart.
    fn sampled_range(&self, variable: Variable, block: &Block<D>) -> [f64; 2] {
        let widths = block.widths();
        let gaps = widths.map(|width| if width == 0.0 { 0 } else { (width.ceil() as usize).max(2) });
        let strides: [usize; D] = from_fn(|axis| gaps[..axis].iter().map(|gaps| gaps + 1).product());
        let step = |index: usize, axis: usize| index / strides[axis] % (gaps[axis] + 1);
        let sample = |index: usize| {
            let along = |axis: usize| widths[axis] * step(index, axis) as f64 / gaps[axis].max(1) as f64;
            self.read(variable, from_fn(|axis| block.0[axis][0] + along(axis)))
        };
        let samples: Vec<f64> = (0..strides[D - 1] * (gaps[D - 1] + 1)).map(sample).collect();
        let longest = widths.into_iter().fold(0.0, f64::max);
        let beside_rim = |rim: &[f64; D]| {
            let nearest: [f64; D] = from_fn(|axis| rim[axis].max(block.0[axis][0]).min(block.0[axis][1]));
            (0..D).all(|axis| (nearest[axis] - rim[axis]).abs() < 0.5 * longest).then(|| self.read(variable, nearest))
        };
        let [low, high] = extremes(samples.iter().chain(&self.rims.iter().filter_map(beside_rim).collect::<Vec<_>>()));
        if low > high {
            return [f64::NAN; 2];
        }
        // A parabola passes its samples by at most an eighth of their second difference. Twice that is allowed, unless
        // the samples rise or fall so steadily that it cannot turn.
        let overshoot = |axis: usize| {
            let inner = (0..samples.len()).filter(|&index| (1..gaps[axis]).contains(&step(index, axis)));
            let bends = inner.map(|index| {
                let [before, after] = [index - strides[axis], index + strides[axis]].map(|index| samples[index]);
                let bend = (before - 2.0 * samples[index] + after).abs();
                if (after - before).abs() > 4.0 * bend { 0.0 } else { bend / 4.0 }
            });
            bends.fold(0.0, f64::max)
        };
        let margin: f64 = (0..D).map(overshoot).sum();
        [low - margin, high + margin]
    }
}

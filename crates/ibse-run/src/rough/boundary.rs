//! Rough data on the boundary.
//!
//! A curve's nodes are equally spaced in arc length s, so they form a periodic grid in one dimension, and g(x(s), n(s))
//! is [searched](super::search) and [projected](super::projection) on it as a source is. Then Σ weight·g_i = ∮g.
//!
//! A solver does not weigh its nodes evenly: it fits patches to them, or meets them on a grid that they are out of step
//! with. So that it sees the same total, the waves along the curve that are only a few spacings h long are then taken
//! out:
//!
//! ```text
//! ĝ(κ) ← ĝ(κ)·exp(−(κh/c)⁸).
//! ```

use super::cells::Cells;
use super::data::Data;
use super::kernel;
use super::projection::project;
use super::search::{Unresolved, search};

use crate::sampling::{extremes, largest};
use crate::terms::Shape;
use ibse::geom::Node;
use ibse::spectral::{Fft, Grid, Symbol};
use ibse_formula::Formula;
use ibse_problem::Variable;
use std::array::from_fn;

/// c, in radians a spacing.
const CUT_OFF: f64 = 0.8;
/// The least distance between nodes, in spacings, on a shape that the grid resolves.
const CLOSEST: f64 = 0.5;
/// A feature matters if it is this share of the data's range.
const NOTABLE: f64 = 0.05;

/// Data that could not be resolved: the position and the reason.
pub type Failure<const D: usize> = ([f64; D], &'static str);

/// A curve as smooth functions of the share of its length.
pub struct Curve<const D: usize> {
    grid: Grid<1>,
    /// What is left of each coordinate after its steady advance.
    positions: [Vec<f64>; D],
    normals: [Vec<f64>; D],
    /// How far a wall advances in one turn; 0 for a closed curve.
    advance: [f64; D],
}

impl<const D: usize> Curve<D> {
    /// `nodes` are equally spaced from the curve's start. `period` is the box's.
    pub fn new(nodes: &[Node<D>], period: [f64; D]) -> Option<Self> {
        let (first, last, count) = (nodes.first()?.position, nodes.last()?.position, nodes.len());
        let advance: [f64; D] = from_fn(|axis| ((last[axis] - first[axis]) / period[axis]).round() * period[axis]);
        let level = |axis: usize, (index, node): (usize, &Node<D>)| {
            node.position[axis] - advance[axis] * index as f64 / count as f64
        };
        Some(Self {
            grid: Grid::new([count], [0.0], [1.0]).ok()?,
            positions: from_fn(|axis| nodes.iter().enumerate().map(|node| level(axis, node)).collect()),
            normals: from_fn(|axis| nodes.iter().map(|node| node.normal[axis]).collect()),
            advance,
        })
    }

    fn read(&self, variable: Variable, share: f64) -> f64 {
        let interpolate = |table: &[f64]| kernel::interpolate(&self.grid, table, [share * table.len() as f64]);
        match variable {
            Variable::Position(axis) => interpolate(&self.positions[axis]) + share * self.advance[axis],
            Variable::Normal(axis) => interpolate(&self.normals[axis]),
            _ => f64::NAN,
        }
    }

    /// The list for a formula that has these `samples` at equally spaced nodes, and what could not be resolved.
    pub fn resolve(&self, formula: &Formula<Variable>, time: f64, samples: Vec<f64>) -> (Shape, Option<Failure<D>>) {
        let (count, mut shape) = (samples.len() as f64, Shape { values: samples, projected: Vec::new() });
        let Ok(grid) = Grid::new([shape.values.len()], [0.0], [1.0]) else { return (shape, None) };
        let (cells, reader) =
            (Cells::periodic(&grid), |variable, [place]: [f64; 1]| self.read(variable, place / count));
        let data = Data::new(&cells, formula, time).on_curve(&reader);
        let mut attempt = || {
            let Some(rough) = search(&data, &shape.values, false)? else { return Ok(None) };
            let projection = project(&data, &rough)?;
            for (index, value) in projection.values {
                shape.values[index] = value;
                shape.projected.push(index);
            }
            Ok(projection.sums.shortfall())
        };
        let located =
            |failed: Unresolved<1>| (from_fn(|axis| reader(Variable::Position(axis), failed.place)), failed.reason);
        let failure = attempt().unwrap_or_else(Some).map(located);
        (shape, failure)
    }
}

/// Takes the short waves out of a list over equally spaced nodes on a curve that is this many spacings long.
pub fn band_limit(values: &mut Vec<f64>, length: f64) {
    // The nodes of a small hole are closer than a curve's, and all of them count.
    let length = length.max(CLOSEST * values.len() as f64);
    let Ok(grid) = Grid::new([values.len()], [0.0], [length]) else { return };
    let symbol = Symbol::radial(&grid, |squared: f64| (-(squared / CUT_OFF.powi(2)).powi(4)).exp());
    let (fft, mut smooth) = (Fft::new(&grid), vec![0.0; values.len()]);
    let filtered = fft.apply(&symbol, values, &mut smooth, &mut fft.scratch()).is_ok();
    // The short waves of a kink or a small step do less harm than their loss would.
    let ([low, high], (change, _)) = (extremes(&*values), largest(values.iter().zip(&smooth).map(|(a, b)| a - b)));
    if filtered && change > NOTABLE * (high - low) {
        *values = smooth;
    }
}

/// Where a formula may jump, or have a feature that falls between the `nodes` of a rule on a surface.
pub fn rough_on_surface<const D: usize>(
    formula: &Formula<Variable>,
    time: f64,
    nodes: &[Node<D>],
    spacing: f64,
) -> Option<[f64; D]> {
    let sample = |node: &Node<D>| formula.at(Variable::values(&node.position, &node.normal, time));
    let [low, high] = extremes(&nodes.iter().map(sample).collect::<Vec<_>>());
    let feature = |node: &Node<D>| {
        let range = |variable| match variable {
            Variable::Position(axis) => [-spacing, spacing].map(|step| node.position[axis] + step),
            Variable::Normal(axis) => [-spacing, spacing].map(|step| node.normal[axis] + step * node.curvature),
            _ => [time; 2],
        };
        let (enclosure, steep) = formula.enclose_steep(range, 8.0);
        // A kink changes the data by little more than a smooth slope does, and a jump by much of its range.
        let [least, most] = enclosure.range();
        if enclosure.is_smooth() || most - least < 0.5 * (high - low) { steep } else { most - least }
    };
    let (size, at) = largest(nodes.iter().map(feature));
    (size > NOTABLE * (high - low).max(1e-6 * high.abs())).then(|| nodes[at].position)
}

//! Formulas over the domain's points.
//!
//! Values come in two orders. A *field* has one for every point of the grid. A *list* has one for each point of the
//! domain, in the order of [`Domain::points`].

use ibse::core::Domain;
use ibse_formula::{Formula, Hoisted, Input, Scratch};
use ibse_problem::Variable;
use rayon::prelude::*;
use std::array::from_fn;

/// The points that one thread takes at a time.
const TASK: usize = 1 << 12;

pub struct Points<const D: usize> {
    /// The place of each in a field.
    pub indices: Vec<usize>,
    coordinates: [Vec<f64>; D],
    grid_len: usize,
}

impl<const D: usize> Points<D> {
    pub fn new(domain: &Domain<D>) -> Self {
        Self {
            indices: domain.spans().flatten().collect(),
            coordinates: from_fn(|axis| domain.points().map(|(_, position)| position[axis]).collect()),
            grid_len: domain.grid().len(),
        }
    }

    pub fn position(&self, point: usize) -> [f64; D] {
        from_fn(|axis| self.coordinates[axis][point])
    }

    /// The list of a field's values.
    pub fn gather(&self, field: &[f64]) -> Vec<f64> {
        self.indices.iter().map(|&index| field[index]).collect()
    }

    /// The field that holds a list's values, and `outside` elsewhere.
    pub fn scatter(&self, list: &[f64], outside: f64) -> Vec<f64> {
        let mut field = vec![outside; self.grid_len];
        self.indices.iter().zip(list).for_each(|(&index, &value)| field[index] = value);
        field
    }

    /// A copy of a field with NaN outside the domain.
    pub fn masked(&self, field: &[f64]) -> Vec<f64> {
        self.scatter(&self.gather(field), f64::NAN)
    }

    /// The list of a formula's values. `lists` gives the fields and derivatives that it uses.
    pub fn evaluate<'a>(
        &self,
        formula: &Formula<Variable>,
        time: f64,
        lists: impl Fn(Variable) -> Option<&'a [f64]> + Sync,
    ) -> Vec<f64> {
        let mut values = vec![0.0; self.indices.len()];
        values.par_chunks_mut(TASK).enumerate().for_each_init(Scratch::new, |scratch, (task, out)| {
            let input = |variable| match variable {
                Variable::Position(axis) => Input::Slice(&self.coordinates[axis][task * TASK..]),
                Variable::Time => Input::Scalar(time),
                _ => lists(variable).map_or(Input::Scalar(f64::NAN), |list| Input::Slice(&list[task * TASK..])),
            };
            formula.evaluate(input, out, scratch);
        });
        values
    }

    /// For each point, the mean of a formula that uses no fields over these offsets from it.
    pub fn mean_over(&self, formula: &Formula<Variable>, time: f64, offsets: &[[f64; D]]) -> Vec<f64> {
        let mut means = vec![0.0; self.indices.len()];
        means.par_chunks_mut(TASK).enumerate().for_each_init(Scratch::new, |scratch, (task, means)| {
            let mut values = vec![0.0; means.len()];
            for offset in offsets {
                let shifted: [Vec<f64>; D] = from_fn(|axis| {
                    self.coordinates[axis][task * TASK..][..means.len()].iter().map(|x| x + offset[axis]).collect()
                });
                let input = |variable| match variable {
                    Variable::Position(axis) => Input::Slice(&shifted[axis][..]),
                    _ => Input::Scalar(time),
                };
                formula.evaluate(input, &mut values, scratch);
                means.iter_mut().zip(&values).for_each(|(mean, value)| *mean += value / offsets.len() as f64);
            }
        });
        means
    }

    /// A formula with the parts that depend on the position alone tabulated.
    pub fn hoist(&self, formula: &Formula<Variable>) -> Hoisted<Variable> {
        formula.hoist(|variable| match variable {
            Variable::Position(axis) => Some(&self.coordinates[axis][..]),
            _ => None,
        })
    }
}

/// The least and the greatest of some values, NaN aside.
pub fn extremes<'a>(values: impl IntoIterator<Item = &'a f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &x| [low.min(x), high.max(x)])
}

/// The largest magnitude, NaN aside, and which value has it.
pub fn largest(values: impl IntoIterator<Item = f64>) -> (f64, usize) {
    let larger =
        |best: (f64, usize), (at, value): (usize, f64)| if value.abs() > best.0 { (value.abs(), at) } else { best };
    values.into_iter().enumerate().fold((0.0, 0), larger)
}

/// Every way of choosing an index below `count` on each axis.
pub fn cube<const D: usize>(count: usize) -> impl Iterator<Item = [usize; D]> {
    (0..count.pow(D as u32)).map(move |index| from_fn(|axis| index / count.pow(axis as u32) % count))
}

//! The error that comes of sampling a source or an initial state on the grid.
//!
//! The solver sees a formula only through the interpolant of its values at the grid points. The *defect* is the mean
//! over each cell of the formula less that interpolant, and shows even a peak that falls between the points. Diffusion
//! on the periodic box then says, roughly, what the defect does to the solution.
//!
//! Where rough data is [resolved](crate::rough) it has the right total and moments, and errs only in its shortest
//! waves.

use super::filter;
use crate::case::{Case, uses_fields};
use crate::error::{Error, Result};
use crate::sampling::{cube, largest};
use crate::terms::Shape;
use ibse::spectral::{Fft, Symbol};
use ibse_problem::{Expression, Field, Variable};
use std::array::from_fn;
use std::f64::consts::PI;

/// The evaluations that a small grid may spend; a large one takes two a cell along each axis.
const BUDGET: f64 = 4e5;
/// The interpolant's points along an axis, from the cell's lower corner.
const STENCIL: std::ops::RangeInclusive<i64> = -7..=8;

/// The weight of the shortest waves in resolved data, set by heaters and steps whose solutions are known.
const RIPPLE: f64 = 2.0;

/// A size, and the place in a list of the point that is most to blame.
pub type Finding = (f64, usize);

/// The error that the source causes, given the `rate` at which the field forgets it.
pub fn of_source<const D: usize>(case: &Case<D>, field: &Field, time: f64, rate: f64) -> Result<Finding> {
    let mut worst = (0.0, 0);
    let varies = field.source.value.variables().contains(&Variable::Time);
    for &share in if varies { &[1.0, 0.618, 0.236][..] } else { &[1.0] } {
        let resolved = case.rough.source(case, field, share * time);
        let response = |squared: f64| 1.0 / (rate + field.diffusion.value * squared);
        let Some(defect) = defect(case, &field.source, share * time, resolved.as_ref())? else { continue };
        let sampled = (smoothed(case, &defect, response)?, largest(defect).1);
        worst = larger(larger(worst, sampled), ripple(case, resolved.as_ref(), response));
    }
    Ok(worst)
}

/// The share of what is left of the initial state at `time` that is error.
pub fn of_initial<const D: usize>(case: &Case<D>, field: &Field, time: f64, scale: f64) -> Result<Finding> {
    let Some(initial) = &field.initial else { return Ok((0.0, 0)) };
    let resolved = case.rough.initial(case, field);
    let Some(defect) = defect(case, initial, 0.0, resolved.as_ref())? else { return Ok((0.0, 0)) };
    let response = |squared: f64| (-field.diffusion.value * time * squared).exp();
    let (diffused, ripple) = (|list: &[f64]| smoothed(case, list, response), ripple(case, resolved.as_ref(), response));
    let values = resolved.map_or_else(|| case.points().evaluate(&initial.value, 0.0, |_| None), |shape| shape.values);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    // The box has no walls to lose anything through, so the defect is compared with the state diffused likewise.
    let left = diffused(&values.iter().map(|value| (value - mean).abs()).collect::<Vec<_>>())?;
    let (size, at) = larger((diffused(&defect)?, largest(defect).1), ripple);
    Ok((size / left.max(scale), at))
}

fn larger(a: Finding, b: Finding) -> Finding {
    if b.0 > a.0 { b } else { a }
}

/// The error beside a resolved feature, whose waves shorter than the grid's are lost. They are about as large as the
/// shortest that are kept, and the `response` to them is a function of |κ|².
fn ripple<const D: usize>(case: &Case<D>, resolved: Option<&Shape>, response: impl Fn(f64) -> f64) -> Finding {
    let Some(Shape { values, projected }) = resolved else { return (0.0, 0) };
    let (grid, points) = (case.domain.grid(), case.points());
    let field = points.scatter(values, f64::NAN);
    // Beside the boundary only a short difference fits.
    let [long, short] = [8, 2].map(|order| filter::roughness(grid, &field, order));
    let at = |index: usize| if long[index].is_nan() { short[index] } else { long[index] };
    let (size, worst) = largest(projected.iter().map(|&place| at(points.indices[place])));
    // The longer waves err as a high power of their wave number, and are what diffusion leaves.
    let wave = |share: f64| share.powi(8) * response((share * PI / case.domain.spacing()).powi(2));
    let (left, _) = largest((0..32).map(|step| wave(0.9_f64.powi(step))));
    (RIPPLE * size * left, projected.get(worst).copied().unwrap_or(0))
}

/// The largest value in the domain of a list after the operator whose symbol is this function of |κ|².
fn smoothed<const D: usize>(case: &Case<D>, list: &[f64], symbol: impl Fn(f64) -> f64) -> Result<f64> {
    let (grid, points) = (case.domain.grid(), case.points());
    let (fft, mut result) = (Fft::new(grid), vec![0.0; grid.len()]);
    fft.apply(&Symbol::radial(grid, symbol), &points.scatter(list, 0.0), &mut result, &mut fft.scratch())
        .map_err(Error::other)?;
    Ok(largest(points.gather(&result)).0)
}

/// The list of defects, 0 in cells that leave the domain. A formula that is uniform or uses fields has none, and
/// neither have the cells in which it is `resolved`.
fn defect<const D: usize>(
    case: &Case<D>,
    expression: &Expression,
    time: f64,
    resolved: Option<&Shape>,
) -> Result<Option<Vec<f64>>> {
    let (grid, points, formula) = (case.domain.grid(), case.points(), &expression.value);
    if uses_fields(expression) || !formula.variables().iter().any(|variable| matches!(variable, Variable::Position(_)))
    {
        return Ok(None);
    }
    let count = ((BUDGET / points.indices.len() as f64).powf(1.0 / D as f64) as usize).clamp(2, 64);
    let fraction = |index: usize| (index as f64 + 0.5) / count as f64;
    let offset = |indices: [usize; D]| from_fn(|axis| fraction(indices[axis]) * grid.spacing()[axis]);
    let means = points.mean_over(formula, time, &cube(count).map(offset).collect::<Vec<_>>());

    let lagrange =
        |node: i64, x: f64| STENCIL.filter(|&j| j != node).map(|j| (x - j as f64) / (node - j) as f64).product::<f64>();
    let weight = |node| (0..count).map(|index| lagrange(node, fraction(index))).sum::<f64>() / count as f64;
    let weights: Vec<f64> = STENCIL.map(weight).collect();
    let mut values = points.evaluate(formula, time, |_| None);
    resolved.iter().flat_map(|shape| &shape.projected).for_each(|&place| values[place] = f64::NAN);
    let (mut seen, mut whole) = (points.scatter(&values, 0.0), points.scatter(&vec![0.0; values.len()], f64::NAN));
    case.domain.continue_outwards(&mut seen).map_err(Error::other)?;
    for axis in 0..D {
        seen = filter::along(grid, &seen, axis, *STENCIL.start(), &weights);
        whole = filter::along(grid, &whole, axis, 0, &[1.0, 1.0]);
    }
    let defects = points.indices.iter().zip(means).map(|(&index, mean)| mean - seen[index] + whole[index]);
    Ok(Some(defects.map(|defect| if defect.is_finite() { defect } else { 0.0 }).collect()))
}

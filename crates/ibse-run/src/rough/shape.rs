//! A formula in the position, as a list that keeps its total.
//!
//! Near its rough cells the samples give way to the [projection](super::projection). If those cells are near the
//! boundary, where the domain's weights are not plain, the list is then [balanced](super::balance).

use super::balance::balance;
use super::cells::{Block, Cells};
use super::data::Data;
use super::projection::{Projection, Sums, project};
use super::search::{Unresolved, search};
use super::total::{is_deep, total};
use crate::case::Case;
use crate::terms::Shape;

use ibse_formula::Formula;
use ibse_problem::Variable;

/// Samples that miss the total by this share of ∫|f| near the rough cells are worth a warning.
const MISSED: f64 = 1e-3;

/// The list for a formula, and what could not be resolved. Samples that are not finite are left for the caller to
/// refuse.
pub fn resolve<const D: usize>(case: &Case<D>, formula: &Formula<Variable>) -> (Shape, Option<Unresolved<D>>) {
    let (cells, points) = (Cells::of(&case.domain), case.points());
    let (data, samples) = (Data::new(&cells, formula, 0.0), points.evaluate(formula, 0.0, |_| None));
    let attempt = || {
        let Some(rough) = search(&data, &samples, false)? else { return Ok(None) };
        let Projection { values, sums } = project(&data, &rough)?;
        let (mut field, mut projected) = (points.scatter(&samples, 0.0), Vec::new());
        for (index, value) in values {
            field[index] = value;
            projected.extend(points.indices.binary_search(&index).ok());
        }
        if !is_deep(&cells, &rough) {
            let exact = total(&case.domain, &data, &rough, points.scatter(&samples, 0.0), &sums)?.value;
            balance(&case.domain, &rough, &sums, exact, &mut field);
        }
        Ok(Some((Shape { values: points.gather(&field), projected }, sums.shortfall())))
    };
    match attempt() {
        Ok(Some(resolved)) => resolved,
        failed => (Shape { values: samples, projected: Vec::new() }, failed.err()),
    }
}

/// Where the samples of a formula in the position and the time miss its total, if they do.
pub fn missed<const D: usize>(case: &Case<D>, formula: &Formula<Variable>, time: f64) -> Option<[f64; D]> {
    let (cells, points) = (Cells::of(&case.domain), case.points());
    let (data, samples) = (Data::new(&cells, formula, time), points.evaluate(formula, time, |_| None));
    let attempt = || {
        let Some(rough) = search(&data, &samples, false)? else { return Ok(None) };
        let field = points.scatter(&samples, 0.0);
        let seen = case.domain.integrate(&field).unwrap_or(f64::NAN);
        let exact = total(&case.domain, &data, &rough, field, &Sums(Vec::new()))?;
        let place = Block::of(rough.cells[rough.cells.len() / 2]).centre();
        Ok(((exact.value - seen).abs() > MISSED * exact.magnitude).then_some(place))
    };
    attempt().unwrap_or_else(|failed: Unresolved<D>| Some(failed.place))
}

//! The largest difference between the solutions on two grids.
//!
//! The grids do not nest, so the finer solution is read at some of the coarser grid's points: points throughout the domain,
//! points beside the boundary, and those where it is roughest, since an error can be confined to a few cells.

use super::trial::Trial;
use crate::error::{Error, Result};
use crate::filter;
use crate::sampling::largest;
use rayon::prelude::*;

/// About the most points of each kind: throughout, beside the boundary, and rough. Three dimensions take a third, since
/// a value between grid points costs sixteen times as much there.
const MOST: [usize; 3] = [6000, 3000, 300];

/// The places, in the list of the domain's points, at which to compare a field with these `values`.
fn chosen<const D: usize>(trial: &Trial<D>, values: &[f64]) -> Vec<usize> {
    let (points, most) = (trial.case.points(), MOST.map(|most| if D == 3 { most / 3 } else { most }));
    let all = 0..points.indices.len();
    if all.len() <= most[0] + most[1] {
        return all.collect();
    }
    let roughness = points.gather(&filter::roughness(trial.case.domain.grid(), &points.masked(values), 4));
    let (beside, mut rough): (Vec<usize>, Vec<usize>) = all.clone().partition(|&point| roughness[point].is_nan());
    if rough.len() > most[2] {
        rough.select_nth_unstable_by(most[2], |&a, &b| roughness[b].total_cmp(&roughness[a]));
        rough.truncate(most[2]);
    }
    let beside = beside.iter().step_by((beside.len() / most[1]) | 1);
    all.clone().step_by((all.len() / most[0]) | 1).chain(beside.chain(&rough).copied()).collect()
}

/// For each field, the size of the difference and where it is. Runs with different steps are each first rid of their error
/// in time.
pub fn differences<const D: usize>(coarse: &Trial<D>, fine: &Trial<D>) -> Result<Vec<(f64, [f64; D])>> {
    let (points, mut found) = (coarse.case.points(), Vec::new());
    for (field, (ours, theirs)) in coarse.outcome.solutions.iter().zip(&fine.outcome.solutions).enumerate() {
        let errors = [coarse, fine].map(|trial| {
            trial.outcome.time_error_fields[field].as_ref().filter(|_| coarse.outcome.steps != fine.outcome.steps)
        });
        let errors = errors[0].zip(errors[1].and_then(|error| fine.case.domain.interpolant(error).ok()));
        let chosen = chosen(coarse, ours.values());
        let apart = |&point: &usize| {
            let (at, index) = (points.position(point), points.indices[point]);
            let in_time = errors
                .as_ref()
                .map_or(Ok(0.0), |(ours, theirs)| theirs.value_near(at).map(|theirs| ours[index] - theirs))?;
            theirs.value_near(at).map(|value| ours.values()[index] - value - in_time)
        };
        let apart: std::result::Result<Vec<f64>, _> = chosen.par_iter().map(apart).collect();
        let (size, at) = largest(apart.map_err(Error::other)?);
        found.push((size.min(f64::MAX), points.position(chosen[at])));
    }
    Ok(found)
}

//! The largest difference between the solutions on two grids.
//!
//! The grids do not nest, so one solution is read at some of the other's points: points throughout the domain, points on
//! the boundary, and those where it is roughest, since an error can be confined to a few cells.

use super::trial::Trial;
use crate::error::{Error, Result};
use crate::filter;
use crate::sampling::largest;
use rayon::prelude::*;

/// About the most points of each kind: throughout, on the boundary, and rough.
const MOST: [usize; 3] = [6000, 1200, 200];

/// For each field, the size of the difference and where it is, at points of the `coarse` grid.
pub fn differences<const D: usize>(coarse: &Trial<D>, fine: &Trial<D>) -> Result<Vec<(f64, [f64; D])>> {
    let (domain, points) = (&coarse.case.domain, coarse.case.points());
    // A value between grid points costs sixteen times as much in three dimensions.
    let stride = |count: usize, kind: usize| (count / (MOST[kind] / if D == 3 { 3 } else { 1 })) | 1;
    let mut found = Vec::new();
    for (ours, theirs) in coarse.outcome.solutions.iter().zip(&fine.outcome.solutions) {
        let count = points.indices.len();
        let mut chosen: Vec<usize> = (0..count).step_by(stride(count, 0)).collect();
        if chosen.len() < count {
            let roughness = points.gather(&filter::roughness(domain.grid(), &points.masked(ours.values()), 4));
            let mut rough: Vec<usize> = (0..count).filter(|&point| roughness[point] > 0.0).collect();
            if rough.len() > MOST[2] {
                rough.select_nth_unstable_by(MOST[2], |&a, &b| roughness[b].total_cmp(&roughness[a]));
            }
            chosen.extend(rough.iter().take(MOST[2]));
        }
        let mut samples: Vec<_> =
            chosen.iter().map(|&point| (points.position(point), Some(ours.values()[points.indices[point]]))).collect();
        // Half a cell within, where the nearest grid points are.
        let depth = if D == 1 { 0.0 } else { 0.5 * domain.spacing() };
        let nodes = domain.nodes().iter().step_by(stride(domain.nodes().len(), 1));
        let within = nodes.map(|node| std::array::from_fn(|axis| node.position[axis] - depth * node.normal[axis]));
        let within: Vec<[f64; D]> = within.collect();
        samples.par_extend(within.into_par_iter().filter(|&at| domain.check_contains(at).is_ok()).map(|at| (at, None)));
        let apart = |&(at, known): &([f64; D], Option<f64>)| {
            Ok(known.map_or_else(|| ours.value_near(at), Ok)? - theirs.value_near(at)?)
        };
        let apart: std::result::Result<Vec<f64>, ibse::core::Error> = samples.par_iter().map(apart).collect();
        let (size, at) = largest(apart.map_err(Error::other)?);
        found.push((size.min(f64::MAX), samples[at].0));
    }
    Ok(found)
}

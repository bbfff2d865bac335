//! Finding an implicit surface within its bounds.
//!
//! The function is sampled on a grid, which closes in on the inside if the bounds are loose. A part or cavity smaller
//! than a cell leaves a local extreme among the samples, and a descent from there exposes it.

use super::field::Field;
use super::grid::Grid;
use super::implicit::KIND;
use crate::vector::{Bounds, add, bounds_of};
use crate::{Error, Point};
use std::array::from_fn;

/// The samples of the function on a grid that sees every part of the surface.
pub(super) struct Survey {
    pub grid: Grid,
    pub values: Vec<f64>,
    /// A box that holds the surface with a margin of a cell or two.
    pub hull: Bounds<3>,
}

pub(super) fn survey(field: &Field, bounds: Bounds<3>, center: Point<3>) -> Result<Survey, Error> {
    let placed = |p: Point<3>| add(p, center).to_vec();
    let (mut window, mut cells, mut round) = (bounds, 56.0, 0);
    loop {
        let grid = Grid::new(window, window.map(|[lo, hi]| (hi - lo) / cells));
        let values: Vec<_> = grid.indices().map(|index| field.value(grid.point(index))).collect();
        let samples = || grid.indices().map(|index| grid.point(index)).zip(&values);
        if let Some((point, _)) = samples().find(|sample| sample.1.is_nan()) {
            return Err(Error::NotFinite { shape: KIND.into(), at: placed(point) });
        }
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        if round == 0 {
            let depth = values.iter().filter(|v| v.is_finite()).fold(0f64, |depth, &v| depth.min(v));
            if let Some(point) = faces(bounds).find(|&p| field.value(p) < 1e-7 * depth) {
                return Err(Error::CutByBounds { shape: KIND.into(), position: placed(point) });
            }
        }
        let hidden = hidden_parts(field, &grid, &values);
        let inside = bounds_of(samples().filter(|sample| *sample.1 < 0.0).map(|sample| sample.0).chain(hidden.clone()));
        if inside[0][0] > inside[0][1] {
            return Err(Error::Empty { shape: KIND.into(), least });
        }
        let hull: Bounds<3> = from_fn(|a| {
            let margin = 2.0 * grid.spacing[a];
            [(inside[a][0] - margin).max(bounds[a][0]), (inside[a][1] + margin).min(bounds[a][1])]
        });
        let loose = (0..3).any(|a| hull[a][1] - hull[a][0] < 0.6 * (window[a][1] - window[a][0]));
        // The margin may have cut off a tip that was too thin for the grid before.
        let clipped = faces(hull).find(|&p| field.value(p) < 0.0 && (0..3).all(|a| !bounds[a].contains(&p[a])));
        match clipped.or(hidden.first().copied()) {
            _ if loose && clipped.is_none() && round < 8 => window = hull,
            None => return Ok(Survey { grid, values, hull }),
            Some(_) if cells < 100.0 => cells = 168.0,
            Some(point) => {
                let remedy = "a part is too small or thin for the whole, so give it as a shape of its own";
                return Err(Error::TooDetailed { shape: KIND.into(), position: placed(point), remedy });
            }
        }
        round += 1;
    }
}

/// Points on the six faces of a box.
fn faces(bounds: Bounds<3>) -> impl Iterator<Item = Point<3>> {
    const STEPS: usize = 49;
    (0..6 * STEPS * STEPS).map(move |flat| {
        let (face, within) = (flat / (STEPS * STEPS), [flat / STEPS % STEPS, flat % STEPS]);
        from_fn(|a| match (a + 3 - face / 2) % 3 {
            0 => bounds[a][face % 2],
            k => bounds[a][0] + (bounds[a][1] - bounds[a][0]) * (within[k - 1] as f64 + 0.5) / STEPS as f64,
        })
    })
}

/// Points at which the function has the opposite sign to all the samples around them.
fn hidden_parts(field: &Field, grid: &Grid, values: &[f64]) -> Vec<Point<3>> {
    let strides = [grid.shape[1] * grid.shape[2], grid.shape[2], 1];
    let is_dip = |&(flat, index): &(usize, [usize; 3])| {
        let further = |other: usize| values[other] / values[flat] > 1.0;
        (0..3).all(|a| {
            index[a] > 0 && index[a] + 1 < grid.shape[a] && further(flat - strides[a]) && further(flat + strides[a])
        })
    };
    let mut dips: Vec<_> = grid.indices().enumerate().filter(is_dip).collect();
    dips.sort_by(|a, b| values[a.0].abs().total_cmp(&values[b.0].abs()));
    let descend = |&(flat, index): &(usize, [usize; 3])| {
        let (start, mut step) = (grid.point(index), 0.5);
        let (mut point, mut best) = (start, 1.0);
        for _ in 0..200 {
            let moved =
                |k: usize| from_fn(|a| point[a] + f64::from(a == k / 2) * [step, -step][k % 2] * grid.spacing[a]);
            let nearby =
                (0..6).map(moved).filter(|p: &Point<3>| (0..3).all(|a| (p[a] - start[a]).abs() < grid.spacing[a]));
            match nearby.map(|p| (field.value(p) / values[flat], p)).find(|next| next.0 < best) {
                Some((value, found)) if value < 0.0 => return Some(found),
                Some(better) => (best, point) = better,
                None if step < 1e-6 => break,
                None => step *= 0.5,
            }
        }
        None
    };
    dips.iter().take(256).filter_map(descend).collect()
}

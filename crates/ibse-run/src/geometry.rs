//! A problem's region, with advice for an outline that is not smooth.

use crate::error::{Error, Result};
use crate::format::number;
use ibse::core::{Domain, Resolution};
use ibse::geom::{self, Region};
use ibse::spectral::fast_size;
use ibse_problem::{ErrorKind, Geometry, Problem};

/// Evaluates `$body` with `$region` bound to the region of a [`Geometry`], whatever its dimension.
macro_rules! with_region {
    ($geometry:expr, $region:ident => $body:expr) => {
        match $geometry {
            ibse_problem::Geometry::One($region) => $body,
            ibse_problem::Geometry::Two($region) => $body,
            ibse_problem::Geometry::Three($region) => $body,
        }
    };
}
pub(crate) use with_region;

/// The most outlines that one piece of advice smooths. Each costs a rebuilding of the region.
const MOST_REMEDIES: usize = 12;
/// The spacings that the radius of a re-entrant bend should span: a solution is steep there.
const RE_ENTRANT_SPAN: f64 = 9.0;
/// A re-entrant bend raises the advised n no further than this. The solve itself says if that is too few.
const MOST_RAISED_N: f64 = 1024.0;

pub fn build(problem: &Problem) -> Result<Geometry> {
    problem.geometry().map_err(|error| {
        let advice = remedy(&error).and_then(|_| advice(problem)).unwrap_or_default();
        Error::from(error).followed_by(&advice)
    })
}

/// The outline at fault and the smoothing length that mends it.
fn remedy(error: &ibse_problem::Error) -> Option<(&str, f64)> {
    use geom::Error::{Corner, Noisy, Smoothing};
    match error.kind() {
        ErrorKind::Geometry(
            Corner { shape, smooth, .. } | Noisy { shape, smooth, .. } | Smoothing { shape, works: smooth, .. },
        ) => Some((shape, *smooth)),
        _ => None,
    }
}

/// The n that the region needs once every outline has its remedy, if that gives a region.
fn advice(problem: &Problem) -> Option<String> {
    let (mut problem, mut remedies) = (problem.clone(), Vec::new());
    while remedies.len() <= MOST_REMEDIES {
        match problem.geometry() {
            Ok(geometry) => {
                let n = with_region!(&geometry, region => advised_n(region));
                return Some(format!("\nwith {}, use n = {n} or more", remedies.join(" and ")));
            }
            Err(error) => {
                let (name, smooth) = remedy(&error)?;
                problem.shapes.iter_mut().find(|shape| shape.name == name)?.set_smooth(smooth);
                remedies.push(format!("smooth = {} on `{name}`", number(smooth, 9)));
            }
        }
    }
    None
}

fn advised_n<const D: usize>(region: &Region<D>) -> usize {
    let n = Resolution::of(region).good_n;
    if n as f64 >= MOST_RAISED_N {
        return n;
    }
    let Ok(h) = Domain::from_region(region.clone(), n).map(|domain| domain.spacing()) else { return n };
    let nodes = (0..region.shapes().len()).filter_map(|shape| region.nodes(shape, h / 4.0).ok()).flatten();
    let curvature = nodes.map(|node| -node.curvature).fold(0.0, f64::max);
    fast_size((n as f64 * h * curvature * RE_ENTRANT_SPAN).min(MOST_RAISED_N) as usize).max(n)
}

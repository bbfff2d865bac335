//! The grid for a region: its box, where the user gave none, and the n that its features need.

use crate::error::Error;
use crate::warning::{Shortfall, Warning};
use ibse_geom::{Feature, FeatureKind, Region};
use ibse_spectral::{Grid, fast_size};
use std::array::from_fn;

/// The fewest points along the longest side.
pub const LEAST_N: usize = 16;
const MOST_N: usize = 1 << 30;

/// The room between the domain and its periodic image, as a share of the domain's longest side. The extension has to
/// join two unrelated sides across it, so a fixed number of spacings would not converge. `docs/method.md` has the
/// measurements.
const ROOM: f64 = 0.4;
/// The least room in spacings, so that the stencils of the two sides barely meet. It yields on the coarsest grids.
const ROOM_POINTS: f64 = 14.0;

/// The spacing that `n` points along the longest side give, and the room that goes with it.
fn spacing<const D: usize>(region: &Region<D>, n: usize) -> (f64, [f64; D]) {
    let (n, extents) = (n as f64, region.bounds().map(|[low, high]| high - low));
    let longest = extents.iter().copied().fold(0.0, f64::max);
    // The error goes as the jump across the room, which is less on a short axis, over the room's fourth power.
    let room = extents.map(|extent| ROOM * longest * (extent / longest).sqrt().sqrt());
    let points = ROOM_POINTS.min(n / 3.0);
    let along = |axis: usize| match region.periods()[axis] {
        Some([low, high]) => (high - low) / n,
        None => ((extents[axis] + room[axis]) / n).max(extents[axis] / (n - points)),
    };
    let spacing = (0..D).map(along).fold(0.0, f64::max);
    (spacing, room.map(|room| room.max(points * spacing)))
}

/// The grid with `n` points along its longest side.
pub fn grid<const D: usize>(region: &Region<D>, n: usize) -> Result<Grid<D>, Error> {
    if !(LEAST_N..=MOST_N).contains(&n) {
        return Err(Error::parameter("n", n as f64, "between 16 and 2^30"));
    }
    let (spacing, room) = spacing(region, n);
    let axes: [(usize, f64, f64); D] = from_fn(|axis| match region.periods()[axis] {
        Some([low, high]) => ((((high - low) / spacing).round() as usize).max(1), low, high - low),
        None => {
            let [low, high] = region.bounds()[axis];
            let count = fast_size(((high - low + room[axis]) / spacing - 1e-6).ceil() as usize).min(n);
            (count, (low + high - count as f64 * spacing) / 2.0, count as f64 * spacing)
        }
    });
    Ok(Grid::new(axes.map(|axis| axis.0), axes.map(|axis| axis.1), axes.map(|axis| axis.2))?)
}

/// The spacings that a feature must span to be solved at all, and to cost no accuracy.
fn spans(kind: FeatureKind) -> [f64; 2] {
    match kind {
        FeatureKind::Bend => [0.0, 2.0],
        FeatureKind::Neck => [2.5, 6.0],
        FeatureKind::Gap => [2.0, 8.0],
        _ => [2.5, 8.0],
    }
}

/// The largest spacing that a feature allows at a level of `spans`.
fn allowed<const D: usize>(feature: &Feature<D>, level: usize) -> f64 {
    feature.size / spans(feature.kind)[level] * (1.0 + 1e-9)
}

/// The least n that can be solved, and the least, of a size that transforms fast, at which no feature costs accuracy.
pub fn needs<const D: usize>(region: &Region<D>) -> [usize; 2] {
    let [least, good] = [0, 1].map(|level| {
        let allowed = region.features().iter().map(|feature| allowed(feature, level)).fold(f64::INFINITY, f64::min);
        let (mut low, mut high) = (LEAST_N, 1 << 40);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if spacing(region, middle).0 <= allowed { (low, middle) } else { (middle + 1, high) };
        }
        low
    });
    [least, fast_size(good)]
}

/// Refuses a grid of this `spacing` if a feature is too small for it, and warns of the worst that costs accuracy.
pub fn check<const D: usize>(region: &Region<D>, spacing: f64) -> Result<Vec<Warning>, Error> {
    let shortfall = |feature: &Feature<D>| {
        let [least_n, good_n] = needs(region);
        let [shape, other] = [feature.shape, feature.other].map(|shape| region.shapes()[shape].name().to_owned());
        let position = feature.position.to_vec();
        Shortfall { kind: feature.kind, shape, other, position, size: feature.size, spacing, least_n, good_n }
    };
    let worst = |level: usize| {
        let feature = region.features().iter().min_by(|a, b| allowed(a, level).total_cmp(&allowed(b, level)))?;
        (allowed(feature, level) < spacing).then(|| shortfall(feature))
    };
    match worst(0) {
        Some(shortfall) => Err(Error::TooCoarse(Box::new(shortfall))),
        None => Ok(worst(1).map(Warning::Coarse).into_iter().collect()),
    }
}

/// The spacing by which features are judged: the nominal one, so that the n which [`needs`] gives always passes.
pub fn nominal_spacing<const D: usize>(region: &Region<D>, n: usize) -> f64 {
    spacing(region, n).0
}

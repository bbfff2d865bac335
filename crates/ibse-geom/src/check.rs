//! The limits on numbers that every constructor shares.

use crate::error::number;
use crate::vector::magnitude;
use crate::{Error, Point};

/// Lengths and coordinates stay below this and lengths above its inverse, so that no product of a few overflows.
const LARGEST: f64 = 1e30;
/// A shape's least size as a fraction of its distance from the origin: positions keep six digits within it.
const RESOLUTION: f64 = 1e-10;
/// The most nodes or quadrature points on one shape.
const MAX_NODES: usize = 1 << 22;

pub(crate) fn parameter(shape: &str, what: &'static str, value: f64, expected: impl Into<String>) -> Error {
    Error::Parameter { shape: shape.into(), what, value, expected: expected.into() }
}

pub(crate) fn coordinates(shape: &str, what: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|x| x.is_nan() || x.abs() > LARGEST) {
        Some(&bad) => Err(parameter(shape, what, bad, "finite, and at most 1e30 in size")),
        None => Ok(()),
    }
}

/// A positive length that the coordinates near `place` can resolve.
pub(crate) fn length<const D: usize>(
    shape: &str,
    what: &'static str,
    value: f64,
    place: Point<D>,
) -> Result<(), Error> {
    if !(1.0 / LARGEST..=LARGEST).contains(&value) {
        return Err(parameter(shape, what, value, "positive, from 1e-30 to 1e30"));
    }
    let least = RESOLUTION * magnitude(place);
    if value < least {
        return Err(parameter(shape, what, value, format!("at least {} so far from the origin", number(least))));
    }
    Ok(())
}

pub(crate) fn count(shape: &str, what: &'static str, count: usize, least: usize, most: usize) -> Result<(), Error> {
    if (least..=most).contains(&count) {
        Ok(())
    } else {
        Err(Error::Count { shape: shape.into(), what, count, least, most })
    }
}

/// The whole number of nodes nearest to `wanted`, and at least one.
pub(crate) fn nodes(wanted: f64) -> Result<usize, Error> {
    // The nudge keeps round-off from deciding when `wanted` is a half, as round inputs often make it.
    let nearest = ((wanted * (1.0 + 1e-8)).round() as usize).max(1);
    count("shape", "nodes at this spacing", nearest, 1, MAX_NODES).map(|()| nearest)
}

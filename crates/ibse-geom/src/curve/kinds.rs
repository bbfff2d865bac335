//! The closed curves that are given by a formula.

use super::panel::Panel;
use super::{Curve, Path};
use crate::vector::{distance, is_finite, magnitude, sub};
use crate::{Error, Point, Shape, check};
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

/// The even steps at which a user's function is sampled before any are added.
pub(super) const SAMPLES: usize = 1024;

/// Every circle is a multiple of this one, which keeps plates with hundreds of holes quick to build.
static UNIT_CIRCLE: LazyLock<Result<Vec<Panel>, Error>> =
    LazyLock::new(|| path("circle", [0.0; 2], 64, &|s| Ok([s.cos(), s.sin()])).trace());

fn path<'a>(
    kind: &'static str,
    center: Point<2>,
    samples: usize,
    function: &'a dyn Fn(f64) -> Result<Point<2>, Error>,
) -> Path<'a> {
    Path { kind, function, center, advance: [0.0; 2], samples, accuracy: 0.0, offset: 0.0 }
}

impl Shape<2> {
    /// A circle, anticlockwise from its rightmost point.
    ///
    /// # Errors
    /// A centre that is not finite or a radius that is not positive.
    pub fn circle(center: Point<2>, radius: f64) -> Result<Self, Error> {
        check::coordinates("circle", "a coordinate of the centre", &center)?;
        check::length("circle", "the radius", radius, center)?;
        let panels = UNIT_CIRCLE.as_ref().map_err(Error::clone)?.iter().map(|panel| panel.scaled(radius));
        let mut curve = Curve::new(panels.collect(), center, 1.0, [0.0; 2]);
        let summary = &mut curve.summary;
        (summary.measure, summary.volume) = (TAU * radius, PI * radius * radius);
        (summary.bounds, summary.bend) = ([[-radius, radius]; 2], Some((radius, [radius, 0.0])));
        summary.diameter = Some(2.0 * radius);
        Ok(Self::closed(curve))
    }

    /// An ellipse whose first semi-axis makes `angle` radians with the x axis, anticlockwise from that axis's end.
    ///
    /// # Errors
    /// A centre or angle that is not finite, or radii that are not positive or differ more than a thousandfold.
    pub fn ellipse(center: Point<2>, radii: [f64; 2], angle: f64) -> Result<Self, Error> {
        check::coordinates("ellipse", "a coordinate of the centre", &center)?;
        check::coordinates("ellipse", "the angle", &[angle])?;
        radii.iter().try_for_each(|&radius| check::length("ellipse", "a radius", radius, center))?;
        let ratio = (radii[0] / radii[1]).max(radii[1] / radii[0]);
        if ratio > 1000.0 {
            return Err(check::parameter("ellipse", "the ratio of the radii", ratio, "at most 1000"));
        }
        let (sin, cos) = angle.sin_cos();
        let function = |s: f64| {
            let (x, y) = (radii[0] * s.cos(), radii[1] * s.sin());
            Ok([cos * x - sin * y, sin * x + cos * y])
        };
        Ok(Self::closed(Curve::new(path("ellipse", center, 64, &function).trace()?, center, 1.0, [0.0; 2])))
    }

    /// The curve at the distance `radius(θ)` from `center`, for θ from 0 to 2π.
    ///
    /// # Errors
    /// A radius that is not finite and positive, or a curve that does not close or has a corner.
    pub fn polar(center: Point<2>, radius: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self, Error> {
        const KIND: &str = "polar curve";
        check::coordinates(KIND, "a coordinate of the centre", &center)?;
        let function = |theta: f64| match radius(theta) {
            r if r <= 0.0 => Err(Error::Radius { shape: KIND.into(), theta, radius: r }),
            r => Ok([r * theta.cos(), r * theta.sin()]),
        };
        // A positive radius cannot make the curve cross itself.
        Ok(Self::closed(Curve::new(path(KIND, center, SAMPLES, &function).trace()?, center, 1.0, [0.0; 2])))
    }

    /// The closed curve `position(s)` for s from 0 to 2π, in either direction and at any speed.
    ///
    /// # Errors
    /// A curve that is not finite, does not close, is traced more than once, meets itself, or has a corner or cusp.
    pub fn curve(position: impl Fn(f64) -> Point<2> + Send + Sync + 'static) -> Result<Self, Error> {
        let center = position(0.0);
        if !is_finite(center) {
            return Err(Error::NotFinite { shape: "curve".into(), at: vec![0.0] });
        }
        check::coordinates("curve", "a coordinate", &center)?;
        // The number 2π falls short of a full turn by its own sine, which shows where the speed is infinite, as at
        // the ends of a superellipse's axes.
        let end = position(TAU);
        let short = distance(position(TAU.sin()), end) < 1e-3 * distance(center, end);
        let function = |s: f64| Ok(if short && s >= TAU { [0.0; 2] } else { sub(position(s), center) });
        let path = Path { offset: magnitude(center), ..path("curve", center, SAMPLES, &function) };
        Curve::closed(&path).map(Self::closed)
    }
}

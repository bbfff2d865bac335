//! Spheres, ellipsoids and tori, whose parametrisations give spectral quadrature rules.

use super::Surface;
use super::field::Field;
use crate::boundary::Summary;
use crate::tree::{Patch, Tree};
use crate::vector::{distance, magnitude, norm};
use crate::{Error, Node, Point, Shape, check};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

impl Shape<3> {
    /// A sphere.
    ///
    /// # Errors
    /// A centre that is not finite or a radius that is not positive.
    pub fn sphere(center: Point<3>, radius: f64) -> Result<Self, Error> {
        Self::ellipsoid(center, [radius; 3]).map_err(|error| error.named("sphere"))
    }

    /// An ellipsoid with its semi-axes along x, y and z.
    ///
    /// # Errors
    /// A centre that is not finite, or radii that are not positive or differ more than thirtyfold.
    pub fn ellipsoid(center: Point<3>, radii: [f64; 3]) -> Result<Self, Error> {
        check::coordinates("ellipsoid", "a coordinate of the centre", &center)?;
        radii.iter().try_for_each(|&radius| check::length("ellipsoid", "a radius", radius, center))?;
        let (least, most) = (radii[0].min(radii[1]).min(radii[2]), magnitude(radii));
        if most > 30.0 * least {
            return Err(check::parameter("ellipsoid", "the ratio of the radii", most / least, "at most 30"));
        }
        let (field, round) = (Field::Ellipsoid { radii }, least == most);
        let longest = radii.iter().position(|&radius| radius == most);
        let tip = from_fn(|axis| if Some(axis) == longest { most } else { 0.0 });
        let area = || rings(radii, least / 10.0).map(|(_, weight)| weight).sum();
        let summary = Summary {
            center,
            bounds: radii.map(|radius| [-radius, radius]),
            measure: if round { 4.0 * PI * most * most } else { area() },
            volume: 4.0 / 3.0 * PI * radii.iter().product::<f64>(),
            bend: Some((least * least / most, tip)),
            anchors: vec![tip],
            diameter: Some(2.0 * least),
            tree: patches(&field, PI, |theta, phi| on_ellipsoid(radii, theta, phi)),
        };
        Ok(Self::closed(Surface { field, hull: summary.bounds, slope: 2.0 / least, summary }))
    }

    /// A torus about the z axis: a tube of radius `minor` round a circle of radius `major`.
    ///
    /// # Errors
    /// A centre that is not finite, radii that are not positive, or `minor` outside 0.005 to 0.995 of `major`.
    pub fn torus(center: Point<3>, major: f64, minor: f64) -> Result<Self, Error> {
        check::coordinates("torus", "a coordinate of the centre", &center)?;
        check::length("torus", "the major radius", major, center)?;
        check::length("torus", "the minor radius", minor, center)?;
        if !(0.005..=0.995).contains(&(minor / major)) {
            let expected = "from 0.005 to 0.995; at 1 the tube touches itself";
            return Err(check::parameter("torus", "the minor radius over the major", minor / major, expected));
        }
        let (field, outer, inner) = (Field::Torus { major, minor }, major + minor, [major - minor, 0.0, 0.0]);
        let summary = Summary {
            center,
            bounds: [[-outer, outer], [-outer, outer], [-minor, minor]],
            measure: TAU * TAU * major * minor,
            volume: TAU * PI * major * minor * minor,
            bend: Some((minor.min(major - minor), inner)),
            anchors: vec![inner],
            diameter: None,
            tree: patches(&field, TAU, |theta, phi| on_torus(major, minor, theta, phi)),
        };
        Ok(Self::closed(Surface { field, hull: summary.bounds, slope: 2.0 * minor, summary }))
    }
}

fn on_ellipsoid([a, b, c]: [f64; 3], theta: f64, phi: f64) -> Point<3> {
    [a * theta.sin() * phi.cos(), b * theta.sin() * phi.sin(), c * theta.cos()]
}

fn on_torus(major: f64, minor: f64, theta: f64, phi: f64) -> Point<3> {
    let radius = major + minor * theta.cos();
    [radius * phi.cos(), radius * phi.sin(), minor * theta.sin()]
}

/// Patches from halving the rectangle 0 ≤ θ ≤ `range`, 0 ≤ φ ≤ 2π until each is small beside its curvature.
fn patches(field: &Field, range: f64, position: impl Fn(f64, f64) -> Point<3>) -> Tree<3> {
    let quarter = |k: u8, range: f64| [f64::from(k) * range / 4.0, f64::from(k + 1) * range / 4.0];
    let mut stack: Vec<_> = (0..16).map(|k| [quarter(k / 4, range), quarter(k % 4, TAU)]).collect();
    let mut leaves = Vec::new();
    while let Some(cell) = stack.pop() {
        let at = |axis: usize, k: usize| cell[axis][0] + 0.5 * k as f64 * (cell[axis][1] - cell[axis][0]);
        let feet: [_; 9] = from_fn(|k| field.foot(position(at(0, k / 3), at(1, k % 3))));
        let foot = feet[4];
        let radius = 1.05 * feet.iter().map(|f| distance(f.position, foot.position)).fold(0.0, f64::max);
        let spread = 1.1 * feet.iter().map(|f| distance(f.normal, foot.normal)).fold(0.0, f64::max);
        if spread <= 0.45 && radius * field.curvature(&foot).abs() <= 0.7 {
            leaves.push(Patch { foot, radius, spread });
            continue;
        }
        let axis =
            usize::from(distance(feet[3].position, feet[5].position) > distance(feet[1].position, feet[7].position));
        stack.extend([0, 1].map(|k| from_fn(|a| if a == axis { [at(a, k), at(a, k + 1)] } else { cell[a] })));
    }
    Tree::new(leaves)
}

/// The number of steps of at most `spacing` in `length`, offset so that round inputs do not fall on a tie.
fn steps(length: f64, spacing: f64) -> usize {
    (length / spacing + 1.0137) as usize
}

/// Fejér's first rule in cos θ times the trapezoid rule in φ: positions and weights.
fn rings(radii: [f64; 3], spacing: f64) -> impl Iterator<Item = (Point<3>, f64)> {
    let count = steps(PI * magnitude(radii), spacing);
    (0..count).flat_map(move |i| {
        let theta = PI * (i as f64 + 0.5) / count as f64;
        let series: f64 = (1..=count / 2).map(|k| (2.0 * k as f64 * theta).cos() / (4 * k * k - 1) as f64).sum();
        let around = steps(TAU * radii[0].max(radii[1]) * theta.sin(), spacing) + 12;
        let solid_angle = 2.0 * (1.0 - 2.0 * series) / count as f64 * TAU / around as f64;
        (0..around).map(move |j| {
            let p = on_ellipsoid(radii, theta, TAU * j as f64 / around as f64);
            let stretch = radii.iter().product::<f64>() * norm::<3>(from_fn(|a| p[a] / (radii[a] * radii[a])));
            (p, solid_angle * stretch)
        })
    })
}

pub(super) fn ellipsoid_rule(radii: [f64; 3], spacing: f64) -> Vec<Node<3>> {
    let field = Field::Ellipsoid { radii };
    rings(radii, spacing.min(field.scales().0 / 4.0)).map(|(p, weight)| field.node(&field.foot(p), weight)).collect()
}

/// The trapezoid rule in both angles.
pub(super) fn torus_rule(major: f64, minor: f64, spacing: f64) -> Vec<Node<3>> {
    let field = Field::Torus { major, minor };
    let count = steps(TAU * minor, spacing).max(12);
    let mut nodes = Vec::new();
    for theta in (0..count).map(|i| TAU * i as f64 / count as f64) {
        let circle = TAU * (major + minor * theta.cos());
        let around = steps(circle, spacing) + 12;
        let weight = TAU * minor / count as f64 * circle / around as f64;
        let feet = (0..around).map(|j| field.foot(on_torus(major, minor, theta, TAU * j as f64 / around as f64)));
        nodes.extend(feet.map(|foot| field.node(&foot, weight)));
    }
    nodes
}

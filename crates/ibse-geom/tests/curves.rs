//! Single curves: accuracy, independence of the parametrisation, and faults.

mod common;

use common::*;
use ibse_geom::{Error, FeatureKind, Lattice, Region, Shape};
use proptest::prelude::*;
use std::f64::consts::{PI, TAU};

const ELLIPSE_PERIMETER: f64 = 9.688_448_220_547_675;

fn assert_is_ellipse(shape: Shape<2>) {
    let region = alone(shape);
    close(region.measure(), TAU, 2e-12);
    close(region.boundary_measure(0), ELLIPSE_PERIMETER, 1e-12);
    close(feature(&region, 0, FeatureKind::Bend).unwrap(), 0.5, 1e-6);
    close(feature(&region, 0, FeatureKind::Neck).unwrap(), 2.0, 1e-8);
    assert_eq!(feature(&region, 0, FeatureKind::Gap), None);
    let nodes = region.nodes(0, 0.01).unwrap();
    assert_eq!(nodes.len(), 969);
    close(distance(nodes[0].position, [2.0, 0.0]), 0.0, 1e-14);
    for node in &nodes {
        let [x, y] = node.position;
        let size = (x / 4.0).hypot(y);
        close(x * x / 4.0 + y * y, 1.0, 2e-12);
        close(distance(node.normal, [x / 4.0 / size, y / size]), 0.0, 1e-10);
        close(node.curvature, 0.25 / size.powi(3), 1e-6);
    }
    // The trapezoid rule reaches round-off only if the nodes are at equal arc length.
    close(nodes.iter().map(|n| n.weight * n.position[0] * n.normal[0]).sum(), TAU, 1e-11);
}

#[test]
fn an_ellipse_is_the_same_however_it_is_given() {
    assert_is_ellipse(Shape::ellipse([0.0; 2], [2.0, 1.0], 0.0).unwrap());
    assert_is_ellipse(Shape::polar([0.0; 2], |t| 2.0 / t.cos().hypot(2.0 * t.sin())).unwrap());
    let warps: [fn(f64) -> f64; 6] = [
        |s| -s,
        |s| s + 0.999 * s.sin(),
        |s| s - s.sin(),
        |s| s * s / TAU,
        |s| PI + PI * (400.0 * (s - 3.0)).tanh(),
        |s| 2.0 * (1e3 * (s / 2.0).sin()).atan2((s / 2.0).cos()),
    ];
    for warp in warps {
        assert_is_ellipse(Shape::curve(move |s| [2.0 * warp(s).cos(), warp(s).sin()]).unwrap());
    }
}

#[test]
fn finitely_smooth_and_finely_detailed_curves_work() {
    let region = alone(Shape::polar([0.0; 2], |t| 1.0 + 0.2 * (t - 0.3).sin().abs().powi(3)).unwrap());
    close(region.measure(), PI + 0.2 * 8.0 / 3.0 + 0.02 * 5.0 * PI / 8.0, 1e-12);
    let region = alone(Shape::polar([0.0; 2], |t| 1.0 + 0.02 * (100.0 * t).cos()).unwrap());
    close(region.measure(), PI * 1.0002, 1e-12);
    let bump = alone(Shape::polar([0.0; 2], |t| 1.0 + 0.01 * (-((t - 1.0) / 0.002).powi(2)).exp()).unwrap());
    close(bump.measure(), PI + 2e-5 * PI.sqrt() * (1.0 + 0.005 / 2f64.sqrt()), 1e-12);
    let squircle = Shape::curve(|s| [s.cos(), s.sin()].map(|x| x.signum() * x.abs().sqrt()));
    close(alone(squircle.unwrap()).measure(), 3.708_149_354_602_744, 1e-12);
    let thin = alone(Shape::ellipse([0.0; 2], [1.0, 1e-3], 0.4).unwrap());
    close(feature(&thin, 0, FeatureKind::Neck).unwrap(), 2e-3, 1e-6);
}

#[test]
fn faults_are_named_and_placed() {
    let corner = |shape: Result<Shape<2>, Error>, at: &[[f64; 2]]| match shape {
        Err(Error::NotSmooth { position: p, .. }) => {
            assert!(at.iter().any(|&q| distance([p[0], p[1]], q) < 1e-4), "{p:?}")
        }
        other => panic!("{other:?}"),
    };
    corner(Shape::curve(|s| [s.cos(), s.sin() * (s / 2.0).sin()]), &[[1.0, 0.0]]);
    corner(Shape::curve(|s| [-s.cos(), s.sin() * (s / 2.0).cos().powi(2)]), &[[1.0, 0.0]]);
    corner(Shape::curve(|s| [(1.0 - s.cos()) * s.cos(), (1.0 - s.cos()) * s.sin()]), &[[0.0, 0.0]]);
    corner(Shape::polar([0.0; 2], |t| 1.0 + 0.01 * ((t - 1.0) / 2.0).sin().abs()), &[[1f64.cos(), 1f64.sin()]]);
    corner(Shape::polar([0.0; 2], |t| if (t - PI).abs() < PI / 2.0 { 2.0 } else { 1.0 }), &[[0.0, 1.0]]);
    corner(Shape::curve(|s| [s.cos(), 0.0]), &[[-1.0, 0.0], [1.0, 0.0]]);

    assert!(matches!(Shape::curve(|s| [s.cos(), (2.0 * s).sin()]), Err(Error::SelfCrossing { .. })));
    let limacon = |b: f64| Shape::curve(move |s| [(b + s.cos()) * s.cos(), (b + s.cos()) * s.sin()]);
    assert!(matches!(limacon(0.5), Err(Error::SelfCrossing { .. })));
    assert!(matches!(limacon(0.99), Err(Error::SelfCrossing { .. })));
    assert!(limacon(1.05).is_ok());
    let waist = |w: f64| Shape::curve(move |s| [s.cos(), s.sin() * (w + s.cos().powi(2))]);
    assert!(matches!(waist(0.0), Err(Error::SelfCrossing { .. })));
    assert!(matches!(waist(-1e-5), Err(Error::SelfCrossing { .. })));
    close(feature(&alone(waist(1e-5).unwrap()), 0, FeatureKind::Neck).unwrap(), 2e-5, 1e-9);
    assert!(matches!(Shape::curve(|s| [(2.0 * s).cos(), (2.0 * s).sin()]), Err(Error::Retraced { times: 2, .. })));
    assert!(matches!(Shape::polar([0.0; 2], |t| 1.0 + 0.01 * t), Err(Error::NotClosed { .. })));
    assert!(matches!(Shape::polar([0.0; 2], |t| 0.5 + t.cos()), Err(Error::Radius { .. })));
    assert!(matches!(Shape::polar([0.0; 2], |t| 1.0 + t.cos().sqrt()), Err(Error::NotFinite { .. })));
    assert!(matches!(Shape::curve(|_| [1.0, 1.0]), Err(Error::Parameter { .. })));
    assert!(matches!(Shape::circle([0.0; 2], f64::NAN), Err(Error::Parameter { .. })));
    let message = Shape::circle([0.0; 2], -1.0).unwrap_err().named("pipe").to_string();
    assert!(message.starts_with("pipe: the radius is -1; it must be positive"), "{message}");
}

#[test]
fn the_mask_is_right_next_to_the_curve() {
    let lattice = Lattice::new([16, 16], [-8.0; 2], [16.0; 2]).unwrap();
    let count = |shape: Shape<2>| alone(shape).mask(&lattice).unwrap().iter().map(|run| run.len).sum::<usize>();
    // Twelve lattice points lie on the circle of radius 5, four of them where lines touch it.
    for (radius, expected) in [(5.0 - 1e-13, 69), (5.0, 69), (5.0 + 1e-13, 81)] {
        assert_eq!(count(Shape::circle([0.0; 2], radius).unwrap()), expected);
        assert_eq!(
            count(Shape::curve(move |s| [radius * (1.0 - s).cos(), radius * (1.0 - s).sin()]).unwrap()),
            expected
        );
    }
}

fn wavy(modes: &[(f64, f64)]) -> impl Fn(f64) -> f64 + Clone + use<> {
    let modes = modes.to_vec();
    move |t| 1.0 + modes.iter().zip(1..).map(|(m, k)| m.0 * (f64::from(k) * t + m.1).cos()).sum::<f64>()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn random_curves_have_the_right_mask_and_closest_points(
        modes in prop::collection::vec((-0.12..0.12, 0.0..TAU), 7),
        point in prop::array::uniform2(-2.0..2.0),
    ) {
        let r = wavy(&modes);
        let region = alone(Shape::polar([0.0; 2], r.clone()).unwrap());
        let inside = |[x, y]: [f64; 2]| x.hypot(y) < r(y.atan2(x));
        check_mask(&region, [45, 38], [-0.7, 0.4], [4.0, 4.1], inside);
        let found = region.locate(point);
        let least = region.nodes(0, 1e-3).unwrap().iter().map(|n| distance(n.position, point)).fold(9.0, f64::min);
        prop_assert!((-1e-12..1e-4).contains(&(least - found.distance.abs())));
        prop_assert_eq!(found.distance < 0.0, inside(point));
    }

    #[test]
    fn scaling_and_shifting_change_only_round_off(modes in prop::collection::vec((-0.1..0.1, 0.0..TAU), 6)) {
        let r = wavy(&modes);
        let make = |scale: f64, shift: f64| {
            let r = r.clone();
            let curve = Shape::curve(move |s| [shift + scale * r(s) * s.cos(), shift + scale * r(s) * s.sin()]);
            Region::new([curve.unwrap(), Shape::circle([shift; 2], 0.2 * scale).unwrap()], [None; 2]).unwrap()
        };
        let plain = make(1.0, 0.0);
        for (scale, shift, tolerance) in [(1e-9, 0.0, 1e-10), (1e3, 0.0, 1e-10), (1.0, 1e6, 2e-6)] {
            let other = make(scale, shift);
            prop_assert_eq!(plain.features().len(), other.features().len());
            for (a, b) in plain.features().iter().zip(other.features()) {
                close(b.size / scale / a.size, 1.0, 1e4 * tolerance);
            }
            for (a, b) in plain.nodes(0, 0.05).unwrap().iter().zip(other.nodes(0, 0.05 * scale).unwrap()) {
                close(distance(a.position, b.position.map(|x| (x - shift) / scale)), 0.0, 1e-2 * tolerance);
                close(distance(a.normal, b.normal), 0.0, tolerance);
            }
        }
    }
}

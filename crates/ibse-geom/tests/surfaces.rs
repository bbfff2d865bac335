//! Surfaces: measures, nodes, masks, nesting and faults.

mod common;

use common::*;
use ibse_geom::FeatureKind::{Bend, Gap, Neck};
use ibse_geom::{Error, Node, Region, Shape, Side};
use std::f64::consts::{PI, TAU};

const BOUNDS: [[f64; 2]; 3] = [[-3.0, 3.0]; 3];

fn ball(p: [f64; 3], center: [f64; 3], radius: f64) -> f64 {
    distance(p, center).powi(2) - radius * radius
}

fn ring([x, y, z]: [f64; 3]) -> f64 {
    (x.hypot(y) - 1.8).hypot(z) - 0.7
}

fn egg([x, y, z]: [f64; 3]) -> f64 {
    (x / 2.0).powi(2) + (y / 1.5).powi(2) + z * z - 1.0
}

fn integral(nodes: &[Node<3>]) -> f64 {
    nodes.iter().map(|n| n.weight * (n.position[0] + 0.3).sin().exp() * (n.position[1] - n.position[2]).cos()).sum()
}

#[test]
fn implicit_surfaces_agree_with_their_analytic_twins() {
    let twins = [
        (Shape::sphere([0.0; 3], 2.0), Shape::implicit(|p| ball(p, [0.0; 3], 2.0), [[-2.0, 2.0]; 3])),
        (Shape::ellipsoid([0.0; 3], [2.0, 1.5, 1.0]), Shape::implicit(egg, [[-300.0, 500.0]; 3])),
        (Shape::torus([0.0; 3], 1.8, 0.7), Shape::implicit(ring, BOUNDS)),
    ];
    for (exact, implicit) in twins {
        let (exact, implicit) = (alone(exact.unwrap()), alone(implicit.unwrap()));
        close(implicit.measure() / exact.measure(), 1.0, 1e-6);
        close(implicit.boundary_measure(0) / exact.boundary_measure(0), 1.0, 1e-6);
        for (a, b) in exact.bounds().as_flattened().iter().zip(implicit.bounds().as_flattened()) {
            close(*a, *b, 1e-9);
        }
        assert_eq!(exact.features().len(), implicit.features().len());
        for (a, b) in exact.features().iter().zip(implicit.features()) {
            close(a.size, b.size, 1e-5);
        }
        let rule = exact.quadrature(0, 0.1).unwrap();
        close(rule.iter().map(|n| n.weight * n.position[2] * n.normal[2]).sum(), exact.measure(), 1e-11);
        close(integral(&implicit.quadrature(0, 0.05).unwrap()), integral(&rule), 1e-4);
        for node in implicit.nodes(0, 0.4).unwrap() {
            let found = exact.locate(std::array::from_fn(|a| node.position[a] + 0.2 * node.normal[a]));
            close(found.distance, 0.2, 1e-12);
            close(distance(found.closest, node.position), 0.0, 1e-10);
        }
    }
}

#[test]
fn nodes_are_even_and_their_weights_are_of_high_order() {
    let shapes = [Shape::sphere([0.0; 3], 2.0), Shape::torus([0.0; 3], 1.8, 0.7), Shape::implicit(egg, BOUNDS)];
    for region in shapes.map(|shape| alone(shape.unwrap())) {
        let exact = integral(&region.quadrature(0, 0.025).unwrap());
        let errors = [0.3, 0.15].map(|spacing| {
            let nodes = region.nodes(0, spacing).unwrap();
            assert_eq!(nodes.len() as f64, (region.boundary_measure(0) / (spacing * spacing)).round());
            for (i, node) in nodes.iter().enumerate() {
                assert!(nodes[..i].iter().all(|other| distance(other.position, node.position) > 0.8 * spacing));
                close(node.weight / (spacing * spacing), 1.0, 0.5);
            }
            (integral(&nodes) - exact).abs() / region.boundary_measure(0)
        });
        assert!(errors[0] < 2e-4 && errors[1] < 1e-4 / 16.0, "{errors:?}");
    }
}

#[test]
fn nodes_do_not_depend_on_units_or_place() {
    let both = |scale: f64, shift: f64| {
        let function = move |p: [f64; 3]| egg(p.map(|x| (x - shift) / scale));
        [
            Shape::sphere([shift; 3], 2.0 * scale),
            Shape::implicit(function, BOUNDS.map(|b| b.map(|x| shift + scale * x))),
        ]
        .map(|shape| alone(shape.unwrap()).nodes(0, 0.4 * scale).unwrap())
    };
    let plain = both(1.0, 0.0).concat();
    for (scale, shift) in [(1e-3, 0.0), (1.0, 1e6)] {
        for (a, b) in plain.iter().zip(both(scale, shift).concat()) {
            close(distance(a.position, b.position.map(|x| (x - shift) / scale)), 0.0, 1e-7);
            close(a.curvature, b.curvature * scale, 1e-5);
        }
    }
}

#[test]
fn cavities_parts_and_exteriors() {
    let pair = |p| ball(p, [-1.0, 0.0, 0.0], 0.6).min(ball(p, [0.8, 0.0, 0.0], 0.9));
    let shapes = [Shape::sphere([0.0; 3], 2.5), Shape::implicit(pair, BOUNDS)].map(Result::unwrap);
    let region = Region::new(shapes, [None; 3]).unwrap();
    close(region.measure(), 4.0 / 3.0 * PI * (15.625 - 0.216 - 0.729), 1e-5);
    for (shape, kind, size) in [(0, Neck, 0.8), (1, Neck, 0.3), (1, Gap, 1.2), (1, Bend, 0.6)] {
        close(feature(&region, shape, kind).unwrap(), size, 1e-6);
    }
    assert!(region.nodes(1, 0.3).unwrap().iter().all(|n| n.curvature < -1.1));
    check_mask(&region, [20, 21, 22], [0.01; 3], [6.0; 3], |p| ball(p, [0.0; 3], 2.5) < 0.0 && pair(p) > 0.0);

    let torus = Shape::torus([0.0; 3], 1.8, 0.7).unwrap().with_side(Side::Outside);
    let region = Region::new([torus], [Some([0.0, TAU]); 3]).unwrap();
    close(feature(&region, 0, Neck).unwrap(), TAU - 5.0, 1e-7);
    check_mask(&region, [20, 21, 22], [0.0; 3], [TAU; 3], |p| ring(p.map(|x| (x + PI).rem_euclid(TAU) - PI)) > 0.0);
}

#[test]
fn faults_are_refused() {
    let error = |function: fn([f64; 3]) -> f64| Shape::implicit(function, BOUNDS).unwrap_err();
    assert!(matches!(error(|p| egg(p) + 2.0), Error::Empty { .. }));
    assert!(matches!(error(|p| -egg(p)), Error::CutByBounds { .. }));
    assert!(matches!(error(|p| ball(p, [1.1, 0.03, 0.03], 1.9001)), Error::CutByBounds { .. }));
    assert!(matches!(error(|p| egg(p).sqrt()), Error::NotFinite { .. }));
    assert!(matches!(error(|p| egg(p).min(ball(p, [2.7; 3], 1e-3))), Error::TooDetailed { .. }));
    let touching = error(|p| ball(p, [0.0, 0.0, 1.0], 1.0) * ball(p, [0.0, 0.0, -1.0], 1.0));
    assert!(matches!(touching, Error::SelfCrossing { .. }));
    let rough: [fn([f64; 3]) -> f64; 6] = [
        |p| egg(p).powi(3),
        |p| egg(p).signum(),
        |p| p[0].abs().max(p[1].abs()).max(p[2].abs()) - 1.0,
        |p| ball(p, [0.1, 0.0, 0.0], 1.0).min(ball(p, [0.0; 3], 1.0)),
        |p| ball(p, [0.0, 0.0, 1.9], 2.0).max(ball(p, [0.0, 0.0, -1.9], 2.0)),
        |[x, y, z]| y * y + z * z - x * x * (1.0 - x * x),
    ];
    for (index, function) in rough.into_iter().enumerate() {
        let result = Shape::implicit(function, BOUNDS);
        assert!(matches!(result, Err(Error::NotSmooth { .. })), "{index}: {result:?}");
    }
    assert!(Shape::torus([0.0; 3], 1.0, 1.0).is_err());

    let sphere = |center, radius| Shape::sphere(center, radius).unwrap();
    for other in [sphere([1.0, 1.0, 0.2], 1.0), sphere([1.0, 2.0, 2.0], 2.0), sphere([0.2, 0.4, 0.4], 0.4)] {
        assert!(matches!(Region::new([sphere([0.0; 3], 1.0), other], [None; 3]), Err(Error::Crossing { .. })));
    }
    assert!(matches!(Region::new([sphere([0.0; 3], PI)], [Some([0.0, TAU]); 3]), Err(Error::ImageCrossing { .. })));
}

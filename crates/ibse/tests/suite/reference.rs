//! Steady errors and orders against those of an independent NumPy prototype of the method.

use crate::common::*;
use ibse::spectral::{DoubleDouble, Real};

#[test]
fn dirichlet_disk() {
    let cases = [
        (Method::paper(1), 1.6, [6.4e-3, 2.4e-3, 6.7e-4, 1.9e-4]),
        (Method::paper(2), 2.7, [4.3e-3, 6.4e-4, 8.8e-5, 1.2e-5]),
        (Method::paper(3), 3.7, [2.4e-3, 1.8e-4, 1.2e-5, 8.8e-7]),
        (Method::default(), 3.9, [1e-3, 4.2e-5, 1.9e-6, 1.1e-7]),
    ];
    for (method, least_order, references) in cases {
        let errors = [32, 64, 128, 256].map(|n| {
            let solver =
                Solver::builder(&boxed([disk(2.0)], n)).method(method).condition(Condition::dirichlet()).build();
            solver
                .unwrap()
                .solve(|_| 4.0, |_| 0.0)
                .unwrap()
                .max_error(|[x, y]| 4.0 - (x - PI).powi(2) - (y - PI).powi(2))
        });
        assert_within_two(&errors, &references);
        assert!(order(&errors) > least_order, "{method:?}: {errors:?}");
    }
}

#[test]
fn neumann_disk() {
    let cases = [
        (Method::paper(1), 0.7, [3.0e-2, 1.8e-2, 9.3e-3, 5.4e-3]),
        (Method::paper(2), 1.8, [2.9e-3, 5.7e-4, 1.6e-4, 4.2e-5]),
        (Method::paper(3), 2.8, [2.0e-3, 2.3e-4, 2.9e-5, 2.9e-6]),
        (Method::default(), 2.9, [1e-3, 1.2e-4, 1.4e-5, 1.1e-6]),
    ];
    for (method, least_order, references) in cases {
        let errors = [32, 64, 128, 256].map(|n| Case { method, ..Case::new(&[NEUMANN]) }.error(&boxed([disk(1.0)], n)));
        assert_within_two(&errors, &references);
        assert!(order(&errors) > least_order, "{method:?}: {errors:?}");
    }
}

#[test]
fn star_annulus_and_channel() {
    let cases = [
        (vec![star()], Case { method: Method::paper(3), ..Case::new(&[DIRICHLET]) }, [5.6e-5, 3.7e-6, 2.8e-7]),
        (vec![star()], Case::new(&[DIRICHLET]), [6.6e-6, 4.1e-7, 4.8e-8]),
        (vec![star()], Case::new(&[(1.0, 1.0)]), [4.4e-5, 1.5e-5, 7.0e-7]),
        (vec![disk(2.2), disk(0.8)], Case::new(&[DIRICHLET, NEUMANN]), [5.7e-5, 6.6e-6, 5.9e-7]),
        (channel(), Case::new(&[DIRICHLET; 3]), [2.4e-5, 1.1e-6, 7.4e-8]),
    ];
    for (shapes, case, references) in cases {
        assert_within_two(&[64, 128, 256].map(|n| case.error(&boxed(shapes.clone(), n))), &references);
    }
    assert_within_two(
        &[Case { setup: Setup::Iterative, ..Case::new(&[DIRICHLET]) }.error(&boxed([star()], 512))],
        &[4.5e-9],
    );
}

/// u″ = sin x outside [3, 4], with u = 0 at both ends.
fn line_error<T: Real>(method: Method, n: usize) -> f64 {
    let (period, sin) = (T::PI * T::of(2.0), |x: T| x.sin_cos().0);
    let hole = Shape::interval(3.0, 4.0).unwrap().with_side(Side::Outside);
    let domain = Domain::on_grid([hole], Grid::new([n], [T::zero()], [period]).unwrap()).unwrap();
    let solver = Solver::builder(&domain).method(method).condition(Condition::dirichlet()).build().unwrap();
    let (left, right) = (T::of(4.0), T::of(3.0) + period);
    solver.solve(|[x]| -sin(x), |_| T::zero()).unwrap().max_error(|[x]| {
        let along = (if x < T::of(3.5) { x + period } else { x } - left) / (right - left);
        sin(left) + along * (sin(right) - sin(left)) - sin(x)
    })
}

#[test]
fn one_dimension() {
    let errors = [(0, 1 << 22), (1, 4096), (2, 1024), (3, 512)].map(|(k, n)| line_error::<f64>(Method::paper(k), n));
    assert_within_two(&errors, &[4.18e-7, 1.2e-7, 5.5e-7, 6.2e-7]);
    let with_theta = |theta| line_error::<f64>(Method::paper(3).with_theta(theta), 1 << 16);
    assert_within_two(&[line_error::<f64>(Method::paper(3), 1 << 16), with_theta(1e30)], &[3e-12, 1.23e-7]);
    assert!(with_theta(1e30) > 6e-8);
}

#[test]
fn extended_precision_stays_fourth_order_past_the_floor_of_f64() {
    let errors = [1 << 14, 1 << 15, 1 << 16, 1 << 17].map(|n| line_error::<DoubleDouble>(Method::default(), n));
    assert!(order(&errors) > 3.7 && errors[3] < 1e-16, "{errors:?}");
}

#[test]
fn torsion_has_its_integral_flux_and_probes() {
    let domain = Domain::new([Shape::ellipse([0.0, 0.0], [2.0, 1.0], 0.0).unwrap()], 256).unwrap();
    let solver = Solver::builder(&domain).condition(Condition::dirichlet()).build().unwrap();
    let phi = solver.solve(|_| 2.0, |_| 0.0).unwrap();
    assert_close(2.0 * phi.integral().unwrap(), 1.6 * PI, 2e-6);
    assert_close(phi.flux(0).unwrap(), -4.0 * PI, 1e-4);
    assert_close(phi.value_at([0.0, 0.0]).unwrap(), 0.8, 2e-7);
    assert_close(phi.value_at([2.0, 0.0]).unwrap(), 0.0, 2e-7);
    assert_close(phi.gradient_at([0.0, 1.0]).unwrap()[1], -1.6, 5e-5);
    let slope = phi.derivative(0).unwrap();
    assert!(domain.points().all(|(index, [x, _])| (slope[index] + 0.4 * x).abs() < 1e-4));
    assert!(phi.warnings().is_empty() && phi.to_array()[[0, 0]].is_nan());
}

#[test]
fn robin_coefficients_may_vary_along_the_boundary() {
    let coefficients = |node: &BoundaryPoint<2>| (1.5 + node.normal[0], 1.0 + 0.5 * node.position[1].sin());
    let errors = [48, 96, 192].map(|n| {
        let solver =
            Solver::builder(&boxed([disk(2.0)], n)).condition(Condition::varying(coefficients)).build().unwrap();
        solver.solve(source, |node| robin(coefficients(node), node)).unwrap().max_error(exact)
    });
    assert!(order(&errors) > 2.8 && errors[2] < 1e-5, "{errors:?}");
}

#[test]
fn the_fitted_box_is_near_the_best() {
    let error = |region| Case::new(&[DIRICHLET]).error(&Domain::from_region(region, 96).unwrap());
    let with_room = |room: f64| {
        error(Region::new([disk(2.0)], [Some([PI - 2.0 * (1.0 + room), PI + 2.0 * (1.0 + room)]); 2]).unwrap())
    };
    let fitted = error(Region::new([disk(2.0)], [None; 2]).unwrap());
    assert!(with_room(0.2) > 5.0 * fitted, "half the room would do");
    assert!([0.6, 1.0].into_iter().all(|room| fitted < 4.0 * with_room(room)), "more room would pay");
}

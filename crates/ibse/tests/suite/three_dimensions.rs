//! Orders and known answers in three dimensions, on grids small enough to be quick.

use crate::common::*;
use crate::time_accuracy::run;

#[test]
fn a_ball_and_a_torus_converge_at_fourth_and_third_order() {
    for shape in [Shape::sphere([PI; 3], 1.7).unwrap(), Shape::torus([PI; 3], 1.5, 0.7).unwrap()] {
        for (condition, least_order) in [(DIRICHLET, 3.5), (NEUMANN, 2.6)] {
            let errors = [20, 40].map(|n| Case::new(&[condition]).error(&boxed([shape.clone()], n)));

            assert!(order(&errors) > least_order && errors[1] < 2e-3, "{errors:?}");
        }
    }
}

#[test]
fn the_ball_matches_the_prototype_with_its_flux_and_probes() {
    let domain = boxed([Shape::sphere([PI; 3], 2.0).unwrap()], 32);
    let u = Case::new(&[DIRICHLET]).solve(&domain);
    assert_within_two(&[u.max_error(exact)], &[3.4e-4]);
    assert_close(u.flux(0).unwrap(), -domain.integrate(&domain.sample(source)).unwrap(), 1e-2);
    assert_close(u.value_at([PI, PI, PI + 2.0]).unwrap(), exact([PI, PI, PI + 2.0]), 5e-4);
    assert_close(domain.integrate(&domain.sample(|[x, _, _]| (x - PI).powi(2))).unwrap(), 4.0 * PI * 32.0 / 15.0, 1e-4);
}

#[test]
fn an_implicit_surface_with_a_cavity_takes_robin_conditions() {
    let blob = |p: [f64; 3]| p.iter().map(|x| (x - PI).powi(2) + 0.05 * (x - PI).powi(4)).sum::<f64>() - 5.5;
    let shapes = [Shape::implicit(blob, [[0.5, 5.8]; 3]).unwrap(), Shape::ellipsoid([PI; 3], [0.9, 0.7, 0.8]).unwrap()];
    let error = Case::new(&[(2.0, 1.0), DIRICHLET]).error(&boxed(shapes, 36));
    assert!(error < 3e-3, "{error:e}");
}

#[test]
fn a_quenched_ball_follows_its_series() {
    let domain = Domain::new([Shape::sphere([0.0; 3], 1.0).unwrap()], 32).unwrap();
    let field = Field::new("u").initial(|_| 1.0).condition(Condition::dirichlet());
    let u = run(Stepper::builder(&domain).field(field), 0.1, 40).solution(0).unwrap();
    let series = |weight: &dyn Fn(f64) -> f64| {
        (1..20).map(f64::from).map(|k| weight(k) * (-0.1 * (k * PI).powi(2)).exp()).sum::<f64>()
    };
    assert_close(u.value_at([0.0; 3]).unwrap(), series(&|k| -2.0 * (k * PI).cos()), 2e-4);
    assert_close(u.integral().unwrap(), series(&|k| 8.0 / (PI * k * k)), 5e-4);
}

#[test]
fn insulating_spheres_have_rayleighs_conductivity() {
    let radius: f64 = 0.3;
    let sphere = Shape::sphere([0.5; 3], radius).unwrap().with_side(Side::Outside);
    let domain = Domain::on_grid([sphere], Grid::new([40; 3], [0.0; 3], [1.0; 3]).unwrap()).unwrap();
    // The temperature is x + χ, with χ periodic.
    let solver = Solver::builder(&domain).condition(Condition::neumann()).build().unwrap();
    let cell = solver.solve(|_| 0.0, |node| -node.normal[0]).unwrap();
    let conductivity = domain.region().measure() + domain.integrate(&cell.derivative(0).unwrap()).unwrap();
    // Rayleigh (1892), with Runge's corrected coefficient 1.569 = 3·0.523.
    let share = 4.0 / 3.0 * PI * radius.powi(3);
    assert_close(conductivity, 1.0 + 3.0 * share / (-2.0 - share + 1.569 / 4.0 * share.powf(10.0 / 3.0)), 2e-4);
}

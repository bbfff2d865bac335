//! Errors and orders of time-dependent runs.

use crate::common::*;

pub fn run<const D: usize>(builder: ibse::time::StepperBuilder<D>, end: f64, steps: usize) -> Stepper<D> {
    let mut run = builder.build(end / steps as f64).unwrap();
    (0..steps).for_each(|_| run.step().unwrap());
    run
}

#[test]
fn heat_outside_a_hole_matches_the_prototype() {
    let cases = [
        (Method::paper(1), [2.9e-3, 1.1e-3, 3.1e-4]),
        (Method::paper(2), [2.1e-4, 6.3e-5, 7.0e-6]),
        (Method::paper(3), [2.9e-5, 2.9e-6, 2.1e-7]),
        (Method::default(), [3.8e-6, 1.2e-6, 1.6e-7]),
    ];
    let field = Field::new("u")
        .history(|p, t| exact(p) * t.cos())
        .source(|p, t| source(p) * t.cos() - exact(p) * t.sin())
        .condition(Condition::dirichlet())
        .boundary(|node, t| exact(node.position) * t.cos());
    for ((method, references), start) in cases.into_iter().flat_map(|case| [(case, Start::Exact), (case, Start::Auto)])
    {
        let errors = [(64, 3), (128, 5), (256, 9)].map(|(n, steps)| {
            let builder = Stepper::builder(&boxed([disk(0.25).with_side(Side::Outside)], n)).field(field.clone());
            run(builder.method(method).start(start), 0.1, steps)
                .solution(0)
                .unwrap()
                .max_error(|p| exact(p) * 0.1_f64.cos())
        });
        assert_within_two(&errors, &references);
    }
}

/// Its derivative is not zero at t = 0, so a poor start shows.
fn wave(t: f64) -> (f64, f64) {
    ((5.0 * t + 1.0).cos(), -5.0 * (5.0 * t + 1.0).sin())
}

fn waving(name: &str, condition: (f64, f64)) -> Field<2> {
    let field =
        Field::new(name).initial(|p| exact(p) * wave(0.0).0).condition(Condition::robin(condition.0, condition.1));
    field.boundary(move |node, t| robin(condition, node) * wave(t).0)
}

fn assert_fourth_order(fields: &[Field<2>], steps: [usize; 3]) {
    let builder =
        fields.iter().cloned().fold(Stepper::builder(&boxed([disk(1.5)], 128)), |builder, field| builder.field(field));
    let (runs, reference) = (steps.map(|steps| run(builder.clone(), 0.5, steps)), run(builder, 0.5, 3 * steps[2]));
    for field in 0..fields.len() {
        let error = runs[2].solution(field).unwrap().max_error(|p| exact(p) * wave(0.5).0);
        // Against a much shorter step on the same grid, so that the error in space cancels.
        let (fine, points) = (reference.values(field).unwrap(), || reference.domain().spans().flatten());
        let distance = |values: &[f64]| points().map(|i| (values[i] - fine[i]).abs()).fold(0.0, f64::max);
        let errors = runs.each_ref().map(|run| distance(run.values(field).unwrap()));
        assert!(order(&errors) > 3.6 && error < 5e-4, "field {field}: {errors:?}, {error:e}");
    }
}

#[test]
fn the_self_start_is_fourth_order_for_linear_problems() {
    let forcing = |p, t| (0.3 * source(p) + 2.0 * exact(p)) * wave(t).0 + exact(p) * wave(t).1;
    assert_fourth_order(
        &[DIRICHLET, NEUMANN].map(|condition| waving("u", condition).diffusion(0.3).decay(2.0).source(forcing)),
        [8, 16, 32],
    );
}

#[test]
fn the_self_start_is_fourth_order_for_a_nonlinear_system() {
    // Both fields equal the same wave. w does not diffuse, and both gradients are used.
    let slope = |p: [f64; 2], t: f64| gradient(p)[0] * wave(t).0;
    let u = waving("u", DIRICHLET)
        .with_gradient()
        .reaction(|at| -0.2 * at.value(0) * at.gradient(0)[0] + 0.1 * at.gradient(1)[0])
        .source(move |p, t| {
            source(p) * wave(t).0 + exact(p) * wave(t).1 + (0.2 * exact(p) * wave(t).0 - 0.1) * slope(p, t)
        });
    let w = waving("w", DIRICHLET)
        .diffusion(0.0)
        .decay(1.0)
        .with_gradient()
        .reaction(|at| at.value(0).sin())
        .source(|p, t| exact(p) * (wave(t).0 + wave(t).1) - (exact(p) * wave(t).0).sin());
    assert_fourth_order(&[u, w], [24, 48, 96]);
}

#[test]
fn a_field_that_does_not_diffuse_is_read_in_the_domain_only() {
    // The initial state and the explicit term are both NaN just past the boundary.
    let inside = |[x, y]: [f64; 2]| 1.0 + 0.0 * (1.0 - x.hypot(y)).sqrt();
    let w = Field::new("w")
        .diffusion(0.0)
        .initial(move |p| inside(p) * p[0].cos())
        .reaction(move |at| -inside(at.position()) * at.value(0));
    let domain = Domain::new([Shape::circle([0.0, 0.0], 1.0).unwrap()], 64).unwrap();
    let w = run(Stepper::builder(&domain).field(w), 1.0, 100).solution(0).unwrap();
    assert_close(w.value_at([1.0, 0.0]).unwrap(), 1.0_f64.cos() / 1.0_f64.exp(), 1e-7);
    // ∫cos x over the unit disk is 2π·J₁(1).
    assert_close(w.integral().unwrap(), TAU * 0.440_050_585_744_933_5 / 1.0_f64.exp(), 1e-7);
}

#[test]
fn fields_with_the_same_operator_share_a_set_up() {
    let fields =
        [waving("a", DIRICHLET), waving("b", NEUMANN), waving("c", DIRICHLET), waving("d", DIRICHLET).diffusion(2.0)];
    let builder =
        fields.into_iter().fold(Stepper::builder(&boxed([disk(1.5)], 32)), |builder, field| builder.field(field));
    let run = run(builder, 0.1, 5);
    assert_eq!(run.solvers().count(), 3);
    assert_eq!(run.values(0).unwrap(), run.values(2).unwrap());
}

#[test]
fn a_constant_does_not_drift() {
    for condition in [DIRICHLET, NEUMANN] {
        let field = waving("u", condition).initial(|_| 300.0).boundary(move |_, _| 300.0 * condition.0);
        let run = run(Stepper::builder(&boxed([star()], 64)).field(field), 1.0, 200);
        assert!(run.solution(0).unwrap().max_error(|_| 300.0) < 1e-10);
        assert_eq!(run.warnings(), []);
    }
}

#[test]
fn the_drift_of_an_insulated_total_falls_as_the_cube_of_the_spacing() {
    for shape in [disk(2.0), star()] {
        let drifts = [64, 128, 256].map(|n| {
            let domain = boxed([shape.clone()], n);
            let bump = |[x, y]: [f64; 2]| (-8.0 * ((x - PI - 0.2).powi(2) + (y - PI).powi(2))).exp();
            let field = Field::new("u").initial(bump).condition(Condition::neumann());
            let total = run(Stepper::builder(&domain).field(field), 1.0, 200).solution(0).unwrap().integral().unwrap();
            (total / domain.integrate(&domain.sample(bump)).unwrap() - 1.0).abs()
        });
        println!("relative drift at n = 64, 128, 256: {drifts:?}");
        assert!(order(&drifts) > 3.0, "{drifts:?}");
    }
}

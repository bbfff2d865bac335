//! Runs stay bounded when they should, and say so when they do not or cannot be trusted.

use crate::common::*;
use crate::time_accuracy::run;
use ibse::time::{Error, Warning};

fn noise([x, y]: [f64; 2]) -> f64 {
    (1e4 * (x * 1.3 + y * y)).sin()
}

#[test]
fn rough_data_does_not_grow_over_thousands_of_steps() {
    let ellipse = Shape::ellipse([3.0, 3.2], [2.3, 1.2], 0.4).unwrap();
    for shapes in [vec![star()], vec![ellipse], channel()] {
        let domain = boxed(shapes, 48);
        for (ratio, (a, b)) in
            [1e-3, 1e-2, 0.1, 1.0, 10.0].into_iter().flat_map(|ratio| [(ratio, DIRICHLET), (ratio, NEUMANN)])
        {
            let field = Field::new("u")
                .diffusion(ratio * domain.spacing().powi(2) / 0.48)
                .initial(noise)
                .condition(Condition::robin(a, b));
            let mut run = Stepper::builder(&domain).field(field).build(1.0).unwrap();
            let sizes = [1500, 3000].map(|steps| {
                (run.steps()..steps).for_each(|_| run.step().unwrap());
                run.solution(0).unwrap().max_error(|_| 0.0)
            });
            assert!(sizes[0] < 1.0 && sizes[1] < 1.01 * sizes[0] + 1e-12, "σ/h² = {ratio}, a = {a}: {sizes:?}");
        }
    }
}

#[test]
fn round_off_from_rough_data_on_a_fine_grid_is_no_blow_up() {
    let domain = boxed([disk(0.4).with_side(Side::Outside)], 512);
    let field =
        Field::new("u").diffusion(0.04 * domain.spacing().powi(2)).initial(noise).condition(Condition::dirichlet());
    assert!(run(Stepper::builder(&domain).field(field), 200.0, 200).solution(0).unwrap().max_error(|_| 0.0) < 0.5);
}

fn quenched(n: usize) -> ibse::time::StepperBuilder<2> {
    Stepper::builder(&boxed([disk(2.0)], n)).field(Field::new("u").initial(|_| 1.0).condition(Condition::dirichlet()))
}

#[test]
fn methods_known_to_grow_draw_a_warning() {
    let warns = |method, dt| {
        quenched(32).method(method).build(dt).unwrap().warnings().iter().any(|w| matches!(w, Warning::Unstable { .. }))
    };
    assert!(warns(Method::paper(3), 1e-4) && warns(Method::new(1).with_form(Form::Matched), 0.1));
    assert!(!warns(Method::paper(3), 0.1) && !warns(Method::default(), 1e-4));
}

#[test]
fn early_output_after_a_jump_draws_a_warning() {
    let early = |end, steps| matches!(run(quenched(64), end, steps).warnings()[..], [Warning::TooEarly { .. }]);
    assert!(early(0.2, 10) && early(0.01, 40));
    assert_eq!(run(quenched(64), 0.2, 25).warnings(), []);
    let smooth = Field::new("u")
        .initial(|[x, y]| x + y)
        .condition(Condition::dirichlet())
        .boundary(|node, _| node.position.iter().sum());
    assert_eq!(run(Stepper::builder(&boxed([disk(2.0)], 64)).field(smooth), 1e-3, 5).warnings(), []);
}

fn reacting(reaction: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> ibse::time::StepperBuilder<2> {
    let field = Field::new("u")
        .initial(|_| 1.0)
        .condition(Condition::neumann())
        .reaction(move |at| reaction(at.value(0), at.time()));
    Stepper::builder(&boxed([disk(2.0)], 32)).field(field)
}

fn failure(builder: ibse::time::StepperBuilder<2>, dt: f64, steps: usize) -> Error {
    let outcome = builder.build(dt).and_then(|mut run| {
        let error = (0..steps).try_for_each(|_| run.step());
        assert!(matches!(run.step(), Err(Error::Stopped)) && run.solution(0).is_ok());
        error
    });
    outcome.unwrap_err()
}

#[test]
fn a_blow_up_stops_the_run_with_its_time_and_cause() {
    // u′ = u² is infinite at t = 1.
    assert!(
        matches!(failure(reacting(|u, _| u * u), 0.01, 200), Error::BlewUp { time, .. } if (1.0..1.2).contains(&time))
    );
    // An instability is caught long before it overflows.
    assert!(failure(reacting(|u, _| -100.0 * u), 0.01, 100).to_string().contains("time step is too long"));
    assert!(failure(reacting(|u, _| -1.0 - u.sqrt()), 0.01, 200).to_string().contains("root or logarithm"));
    // Honest growth is no blow-up.
    assert_close(run(reacting(|u, _| u), 40.0, 2000).solution(0).unwrap().range()[1].ln(), 40.0, 1e-4);
}

#[test]
fn a_step_too_long_for_the_solution_draws_a_warning() {
    let warnings = |steps| run(reacting(|_, t| (10.0 * t).cos()), 3.0, steps).warnings();
    assert!(matches!(warnings(30)[..], [Warning::LongStep { .. }]));
    assert_eq!(warnings(600), []);
}

#[test]
fn bad_data_is_told_from_a_blow_up() {
    let with =
        |field: Field<2>| Stepper::builder(&boxed([disk(2.0)], 32)).field(field.condition(Condition::dirichlet()));
    let cases = [
        (Field::new("u").initial(|[x, _]| (x - 3.0).ln()), "initial state"),
        (Field::new("u").source(|_, t| (0.5 - t).sqrt()), "source"),
        (Field::new("u").boundary(|_, t| (0.5 - t).sqrt()), "boundary data"),
        (Field::new("u").reaction(|at| at.gradient(0)[0]), "explicit term"),
    ];
    for (field, expected) in cases {
        assert!(
            matches!(failure(with(field), 0.1, 10), Error::NotFinite { what, .. } if what == expected),
            "{expected}"
        );
    }
    assert!(matches!(with(Field::new("u")).build(0.0), Err(Error::Parameter { .. })));
    assert!(matches!(with(Field::new("u").diffusion(-1.0)).build(0.1), Err(Error::Parameter { .. })));
    assert!(matches!(with(Field::new("u")).start(Start::Exact).build(0.1), Err(Error::Incomplete(_))));
    assert!(
        matches!(with(Field::new("u")).field(Field::new("v")).build(0.1), Err(Error::Field { field, .. }) if field == "v")
    );
}

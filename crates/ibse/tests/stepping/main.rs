//! Chosen steps and the estimate of the error in time, as a program uses them.

mod estimates;
mod saved;

use ibse::prelude::*;
use ibse::time::{Error, StepperBuilder};

fn rod(n: usize) -> Domain<1> {
    Domain::local([Shape::interval(-1.0, 1.0).unwrap()], n).unwrap()
}

fn run(builder: &StepperBuilder<1>, dt: f64, end: f64) -> Stepper<1> {
    let mut run = builder.build(dt).unwrap();
    run.advance_to(end).unwrap();
    run
}

fn cooling() -> StepperBuilder<1> {
    let u = Field::new("u").initial(|[x]| (std::f64::consts::PI * x).sin()).diffusion(0.1);
    Stepper::builder(&rod(64)).field(u.condition(Condition::dirichlet()))
}

#[test]
fn a_run_lands_on_any_times_however_close() {
    let mut run = cooling().tolerance(1e-9).build(1.0).unwrap();
    let crowd = (1..400).map(|count| 0.4 + 0.000_37 * f64::from(count));
    for time in [0.1, 0.1 + 1e-9, 0.3337].into_iter().chain(crowd).chain([2.0]) {
        run.advance_to(time).unwrap();
        let exact =
            |[x]: [f64; 1]| (std::f64::consts::PI * x).sin() * (-0.1 * std::f64::consts::PI.powi(2) * time).exp();
        assert!(run.time() == time && run.solution(0).unwrap().max_error(exact) < 1e-7, "{time}");
    }
    assert!(run.steps() < 2500, "{}", run.steps());
}

#[test]
fn a_jump_that_was_not_announced_is_passed() {
    let u = Field::new("u").condition(Condition::dirichlet()).boundary(|_, t| f64::from(t > 0.3));
    let builder = Stepper::builder(&rod(64)).field(u).tolerance(1e-6);
    let [told, untold] = [builder.clone().jumps([0.3]), builder].map(|builder| run(&builder, 1.0, 0.5));
    let middle = |run: &Stepper<1>| run.solution(0).unwrap().value_at([0.0]).unwrap();
    assert!((middle(&told) - 0.227_688_4).abs() < 1e-4 && (middle(&told) - middle(&untold)).abs() < 1e-5);
}

#[test]
fn bad_controls_are_refused() {
    let chosen = || cooling().tolerance(1e-6);
    let bad = [cooling().tolerance(0.0), chosen().jumps([f64::NAN]), chosen().limit_step(0.0..1.0, 0.0)];
    assert!(bad.iter().all(|builder| matches!(builder.build(0.1), Err(Error::Parameter { .. }))));
    assert!(matches!(cooling().jumps([0.5]).build(0.1), Err(Error::Incomplete(_))));
    for (builder, time) in [(chosen(), 0.1), (chosen(), f64::NAN), (chosen(), f64::INFINITY), (cooling(), 0.55)] {
        let mut run = run(&builder, 0.1, 0.5);
        assert!(matches!(run.advance_to(time), Err(Error::Parameter { .. })) && run.error(0).is_none());
        run.advance_to(0.7).unwrap();
    }
}

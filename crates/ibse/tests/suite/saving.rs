//! Saved set-ups and checkpoints come back whole, or not at all.

use crate::common::*;
use ibse::core::{Error, Fault, SolverBuilder};
use ibse::time::{StepperBuilder, Warning};
use std::fs;
use std::path::{Path, PathBuf};

/// Files of format version 1. Every later release has to open them, so never regenerate them.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn small_domain() -> Domain<2> {
    boxed([Shape::circle([3.0, 3.2], 1.1).unwrap()], 24)
}

fn steady() -> SolverBuilder<2> {
    Solver::builder(&small_domain()).condition(Condition::robin(1.0, 0.5))
}

fn answer(solver: &Solver<2>) -> Solution<2> {
    solver.solve(source, |node| robin((1.0, 0.5), node)).unwrap()
}

fn evolving(rate: f64) -> StepperBuilder<2> {
    let u = Field::new("u")
        .initial(exact)
        .condition(Condition::dirichlet())
        .boundary(|node, t| exact(node.position) * t.cos());
    let w = Field::new("w").diffusion(0.0).reaction(move |at| rate * at.value(0));
    Stepper::builder(&small_domain())
        .field(u.with_gradient().reaction(|at| 0.1 * at.gradient(0)[1] - at.value(1)))
        .field(w)
}

fn advance(mut run: Stepper<2>, steps: usize) -> Stepper<2> {
    (run.steps()..steps).for_each(|_| run.step().unwrap());
    run
}

#[test]
fn a_loaded_set_up_gives_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    for setup in [Setup::Direct, Setup::Iterative] {
        let (solver, path) = (steady().setup(setup).build().unwrap(), folder.path().join("saved"));
        solver.save(&path).unwrap();
        let loaded = steady().load(&path).unwrap();
        assert_eq!((loaded.setup(), answer(&loaded).values()), (setup, answer(&solver).values()));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_damaged_or_foreign_set_up_is_never_used() {
    let (folder, good) = (tempfile::tempdir().unwrap(), fs::read(fixture("direct-v1.setup")).unwrap());
    let fault = |builder: SolverBuilder<2>, bytes: &[u8]| {
        fs::write(folder.path().join("file"), bytes).unwrap();
        match builder.load(folder.path().join("file")) {
            Err(Error::Saved { fault, .. }) => fault,
            other => panic!("{other:?}"),
        }
    };
    for place in [0, 9, 20, 50, good.len() / 2, good.len() - 1] {
        let mut altered = good.clone();
        altered[place] ^= 1;
        assert_eq!(fault(steady(), &altered), if place == 0 { Fault::Foreign } else { Fault::Damaged });
        assert_eq!(fault(steady(), &good[..place]), Fault::Damaged);
    }
    let moved = Solver::builder(&boxed([Shape::circle([3.000_001, 3.2], 1.1).unwrap()], 24))
        .condition(Condition::robin(1.0, 0.5));
    let methods = [Method::paper(3), Method::default().with_theta(2.0)].map(|method| steady().method(method));
    for other in
        [moved, steady().decay(1e-9), steady().condition(Condition::robin(1.0, 0.6))].into_iter().chain(methods)
    {
        assert_eq!(fault(other, &good), Fault::OtherProblem);
    }
}

#[test]
fn a_cache_is_reused_and_mended() {
    let folder = tempfile::tempdir().unwrap();
    let loaded = || steady().cache(folder.path()).build().unwrap().was_loaded();
    assert_eq!([loaded(), loaded()], [false, true]);
    fs::write(fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path(), "junk").unwrap();
    assert_eq!([loaded(), loaded()], [false, true]);
}

#[test]
fn a_resumed_run_matches_an_unbroken_one_bit_for_bit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint");
    for (start, setup) in [(Start::Auto, Setup::Direct), (Start::Constant, Setup::Iterative)] {
        let build = || evolving(1.0).start(start).setup(setup).build(0.01).unwrap();
        let unbroken = advance(build(), 12);
        for stop in [0, 1, 3, 7] {
            advance(build(), stop).save(&path).unwrap();
            let builder = evolving(1.0).start(start);
            let resumed = advance(builder.resume(builder.checkpoint(&path).unwrap(), 0.01).unwrap(), 12);
            assert_eq!(resumed.time(), unbroken.time());
            assert!(
                (0..2).all(|field| resumed.values(field).unwrap() == unbroken.values(field).unwrap()),
                "stopped at {stop}"
            );
        }
    }
}

#[test]
fn a_run_can_resume_with_another_step() {
    let (builder, unbroken) = (evolving(1.0), advance(evolving(1.0).build(0.01).unwrap(), 30));
    let resumed =
        advance(builder.resume(builder.checkpoint(fixture("run-v1.checkpoint")).unwrap(), 0.008).unwrap(), 35);
    assert_close(resumed.time(), 0.3, 1e-15);
    assert!(resumed.warnings().iter().any(|warning| matches!(warning, Warning::Restarted { .. })));
    small_domain()
        .spans()
        .flatten()
        .for_each(|i| assert_close(resumed.values(0).unwrap()[i], unbroken.values(0).unwrap()[i], 1e-5));
}

#[test]
fn a_checkpoint_of_another_run_is_refused() {
    for other in [evolving(1.01), evolving(1.0).identity("other"), evolving(1.0).start(Start::Constant)] {
        let error = other.checkpoint(fixture("run-v1.checkpoint")).unwrap_err();
        assert!(matches!(error, ibse::time::Error::Core(Error::Saved { fault: Fault::OtherProblem, .. })));
    }
}

#[test]
fn files_of_version_one_still_open() {
    let fresh = answer(&steady().build().unwrap());
    for name in ["direct-v1.setup", "iterative-v1.setup"] {
        let loaded = answer(&steady().load(fixture(name)).unwrap());
        small_domain().spans().flatten().for_each(|i| assert_close(loaded.values()[i], fresh.values()[i], 1e-8));
    }
    let (builder, unbroken) = (evolving(1.0), advance(evolving(1.0).build(0.01).unwrap(), 20));
    let checkpoint = builder.checkpoint(fixture("run-v1.checkpoint")).unwrap();
    assert_eq!((checkpoint.steps(), checkpoint.time_step()), (10, 0.01));
    let resumed = advance(builder.resume(checkpoint, 0.01).unwrap(), 20);
    small_domain()
        .spans()
        .flatten()
        .for_each(|i| assert_close(resumed.values(1).unwrap()[i], unbroken.values(1).unwrap()[i], 1e-10));
}

#[test]
fn files_of_the_local_extension_still_open() {
    let domain = patched([Shape::circle([3.0, 3.2], 1.1).unwrap()], 20, 4);
    let builder = Solver::builder(&domain).condition(Condition::robin(1.0, 0.5));
    let loaded = answer(&builder.load(fixture("local-v1.setup")).unwrap());
    let fresh = answer(&builder.build().unwrap());
    domain.spans().flatten().for_each(|i| assert_close(loaded.values()[i], fresh.values()[i], 1e-10));
    let u = Field::new("u").initial(|_| 1.0).source(|_, t| 2.0 * t).condition(Condition::neumann());
    let builder = Stepper::builder(&domain).field(u);
    let checkpoint = builder.checkpoint(fixture("local-v1.checkpoint")).unwrap();
    assert_eq!(checkpoint.steps(), 10);
    let resumed = advance(builder.resume(checkpoint, 0.01).unwrap(), 20);
    assert!(resumed.solution(0).unwrap().max_error(|_| 1.04) < 1e-11);
}

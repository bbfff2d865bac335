//! Checkpoints with a deep history. The fixtures are never to be made again.

use crate::*;
use ibse::time::Warning;
use std::path::Path;

fn burgers(domain: &Domain<1>) -> StepperBuilder<1> {
    let u = Field::new("u").diffusion(0.2).initial(|[x]| 1.0 - x * x).condition(Condition::dirichlet());
    let u = u.with_gradient().reaction(|at| -at.value(0) * at.gradient(0)[0]);
    Stepper::builder(domain).field(u)
}

fn kinds() -> [(&'static str, StepperBuilder<1>, f64); 2] {
    let global = Domain::new([Shape::interval(-1.0, 1.0).unwrap()], 48).unwrap();
    [
        ("chosen-local-v1.checkpoint", burgers(&rod(48)).tolerance(1e-6).estimate_error(), 1.0),
        ("estimated-global-v1.checkpoint", burgers(&global).estimate_error(), 0.02),
    ]
}

fn resumed(builder: &StepperBuilder<1>, path: &Path, dt: f64) -> Stepper<1> {
    let mut run = builder.resume(builder.checkpoint(path).unwrap(), dt).unwrap();
    run.advance_to(1.0).unwrap();
    run
}

#[test]
fn a_resumed_run_has_the_same_state_and_estimate() {
    let folder = tempfile::tempdir().unwrap();
    for ((_, builder, dt), time) in kinds().iter().flat_map(|kind| [0.0, 0.04, 0.5].map(|time| (kind, time))) {
        let mut whole = run(builder, *dt, time);
        whole.save(folder.path().join("saved")).unwrap();
        whole.advance_to(1.0).unwrap();
        let resumed = resumed(builder, &folder.path().join("saved"), *dt);
        assert_eq!((whole.values(0).unwrap(), whole.error(0)), (resumed.values(0).unwrap(), resumed.error(0)));
    }
}

#[test]
fn the_fixtures_resume() {
    for (name, builder, dt) in kinds() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
        let (resumed, whole) = (resumed(&builder, &path, dt), run(&builder, dt, 1.0));
        let at = |run: &Stepper<1>| [run.values(0).unwrap(), run.error(0).unwrap()].map(|values| values[30]);
        let ([value, error], [expected, expected_error]) = (at(&resumed), at(&whole));
        assert!((value - expected).abs() < 1e-5 && (0.2..5.0).contains(&(error / expected_error)), "{name}");
    }
}

#[test]
fn a_checkpoint_without_an_estimate_says_what_the_estimate_covers() {
    let (folder, builder) = (tempfile::tempdir().unwrap(), burgers(&rod(48)));
    let mut whole = run(&builder, 0.02, 0.5);
    whole.save(folder.path().join("saved")).unwrap();
    whole.advance_to(1.0).unwrap();
    let resumed = resumed(&builder.estimate_error(), &folder.path().join("saved"), 0.02);
    assert_eq!(whole.values(0).unwrap(), resumed.values(0).unwrap());
    assert!(matches!(resumed.warnings()[..], [Warning::PartlyEstimated { .. }]));
    assert!(resumed.error(0).unwrap().iter().all(|error| error.abs() < 1e-6));
}

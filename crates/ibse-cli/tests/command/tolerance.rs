//! Asking for a tolerance, and the estimates of the error.

use crate::*;
use serde_json::json;

/// A wave in a star, with no n.
const WAVE: &str = "
shapes.star.polar.r = '1 + 0.2*cos(5*theta)'
output.integrals.zero = 'u - sin(4*x + 3*y)'
[fields.u]
source = '25*sin(4*x + 3*y)'
exact = 'sin(4*x + 3*y)'
boundary.star = { dirichlet = 'sin(4*x + 3*y)' }
";

/// Fisher's travelling wave on a line, with no n and no step.
const FRONT: &str = "
shapes.line.interval = [-20, 40]
output.integrals.total = 'u'
[fields.u]
source = 'u*(1 - u)'
initial = '(1 + exp(x/sqrt(6)))^-2'
exact = '(1 + exp(x/sqrt(6) - 5*t/6))^-2'
boundary.line = { dirichlet = '(1 + exp(x/sqrt(6) - 5*t/6))^-2' }
[time]
end = 10
";

/// The error and its estimate, as shares of the range.
fn errors(report: &Value) -> [f64; 2] {
    let [error, estimate, max, min] =
        ["max_error", "error_estimate", "max", "min"].map(|key| report["fields"]["u"][key].as_f64().unwrap());
    [error, estimate].map(|size| size / (max - min))
}

#[track_caller]
fn assert_honest(report: &Value) {
    let [error, estimate] = errors(report);
    assert!(estimate > error / 3.0 && estimate < 3.0 * error, "{estimate:e} for {error:e}");
}

#[test]
fn a_tolerance_is_met_on_a_grid_no_finer_than_it_needs() {
    for (problem, flags, tolerance) in [
        (WAVE, "", 1e-6),
        (WAVE, "--tolerance 1e-10", 1e-10),
        (WAVE, "--tolerance 1e-4 --extension global", 1e-4),
        (FRONT, "", 1e-4),
        (FRONT, "--tolerance 1e-7", 1e-7),
    ] {
        let report = Desk::new(problem).json(&format!("solve p.toml {flags}"));
        assert_eq!(
            (&report["accuracy"], &report["warnings"]),
            (&json!({ "tolerance": tolerance, "met": true }), &json!([]))
        );
        let [error, _] = errors(&report);
        assert!(error < tolerance && error > tolerance / 1e3, "{flags}: {error:e}");
        assert_honest(&report);
    }
}

#[test]
fn a_given_n_is_kept_without_a_tolerance_and_is_the_start_with_one() {
    let desk = Desk::new(WAVE);
    let kept = desk.json("solve p.toml --n 40");
    assert!(kept["n"] == 40 && kept.get("accuracy").is_none());
    assert_honest(&kept);
    assert_eq!(desk.json("solve p.toml --n 150 --tolerance 1e-4")["n"], 150);
    assert!(desk.json("solve p.toml --n 40 --tolerance 1e-8")["n"].as_u64().unwrap() > 40);
}

#[test]
fn the_error_of_the_users_steps_is_estimated_for_fields_and_integrals() {
    let report = Desk::new(&format!("{FRONT}steps = 200")).json("solve p.toml --n 256");
    assert_honest(&report);
    let primitive = |x: f64| {
        let z = x / 6_f64.sqrt() - 50.0 / 6.0;
        6_f64.sqrt() * (z - z.exp().ln_1p() + 1.0 / (1.0 + z.exp()))
    };
    let error = (report["integrals"]["total"].as_f64().unwrap() - primitive(40.0) + primitive(-20.0)).abs();
    near(&report["integral_errors"]["total"], 1.25 * error, 0.75 * error);
}

#[test]
fn a_grid_too_large_to_refine_is_checked_on_coarser_ones() {
    let wave = "source = '160000*sin(400*x)'\nexact = 'sin(400*x)'\nboundary.s.dirichlet = 'sin(400*x)'";
    assert_honest(
        &Desk::new(&format!("shapes.s.ellipse.radii = [1, 0.7]\n[fields.u]\n{wave}")).json("solve p.toml --n 864"),
    );
}

#[test]
fn what_is_in_the_way_of_a_tolerance_is_named() {
    let rod = "shapes.s.interval = [0, 1]\n[fields.u]\nboundary.s.dirichlet = 0\nsource = 'exp(x)'";
    let singular = "shapes.s.interval = [0, 1]\n[fields.u]\nboundary.s.dirichlet = 0\nsource = 'x^-1.7'";
    for (problem, flags, cause) in [
        (rod, "--tolerance 1e-17", "round-off"),
        (singular, "--tolerance 1e-9 --n 200000", "cap on work"),
        (&format!("{FRONT}steps = 100"), "--tolerance 1e-7", "time step is too long"),
        (FRONT, "--n 32", "too coarse"),
    ] {
        let report = Desk::new(problem).json(&format!("solve p.toml {flags}"));
        assert!(report["accuracy"]["met"] == false && warns(&report, cause), "{cause}: {report}");
    }
}

#[test]
fn on_a_chosen_grid_the_extremes_are_those_of_the_whole_domain() {
    let report = Desk::new(&DISK.replace("grid.n = 48", "").replace("= 0", "= 'x + 0.3*y'")).json("solve p.toml");
    near(&report["fields"]["u"]["max"], 1.0 + 1.09 / 4.0, 1e-9);
    near(&report["fields"]["u"]["min"], -1.09_f64.sqrt(), 1e-7);
}

#[test]
fn a_search_that_is_resumed_goes_on_from_its_grid() {
    let desk = Desk::new(&FRONT.replace("output.", "output.every = 2.5\noutput."));
    let whole = desk.json("solve p.toml --tolerance 1e-6 --out run");
    let values = desk.files("run")["u.npy"].clone();
    let again = desk.json("solve p.toml --tolerance 1e-6 --out run --resume");
    assert!(
        whole["n"].as_u64().unwrap() > 48 && again["fields"] == whole["fields"] && desk.files("run")["u.npy"] == values
    );
    desk.write("p.toml", desk.read("p.toml").replace("end = 10", "end = 15"));
    let later = desk.json("solve p.toml --tolerance 1e-6 --out run --resume");
    assert!(later["time"] == 15.0 && later["accuracy"]["met"] == true && errors(&later)[0] < 1e-6, "{later}");
    assert_eq!(desk.read("run/history.csv").lines().count(), 8);
}

#[test]
fn a_study_extrapolates_probes_fluxes_and_integrals() {
    let problem = "shapes.s.interval = [0, 1]\noutput.probes = [0.5]\n[fields.u]\nboundary.s.dirichlet = 0\nsource = 'pi^2*sin(pi*x)'";
    let desk = Desk::new(&format!("{problem}\n[method]\norder = 4"));
    let study = desk.json("converge p.toml --n 64,128,256");
    let [last, limit] = [&study["runs"][2], &study["extrapolated"]]
        .map(|numbers| numbers["fields"]["u"]["probes"][0].as_f64().unwrap() - 1.0);
    assert!(limit.abs() < 0.3 * last.abs(), "{limit:e} from {last:e}");
    let text = String::from_utf8(desk.run("converge p.toml").stdout).unwrap();
    assert!(
        ["u at (0.5)", "flux_in of u through s", "integral of u", "limit"].iter().all(|part| text.contains(part)),
        "{text}"
    );
}

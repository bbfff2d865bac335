//! Steps that the solver chooses.

use crate::*;
use ibse_run::ErrorKind;

#[test]
fn a_quench_meets_each_tolerance_in_few_steps() {
    let term = |k: i32| format!("4/({k}*pi)*sin({k}*pi*x)*exp(-({k}*pi)^2*t)");
    let exact = format!("exact = '{}'", [1, 3, 5, 7, 9].map(term).join(" + "));
    let text = file(&ROD.replace("48", "512"), "end = 0.05", &["initial = 1", COLD, &exact]);
    for (tolerance, most) in [(1e-3, 60), (1e-5, 200)] {
        let report = solve(&text, &Options::new().tolerance(tolerance));
        assert_right(&report, tolerance * 0.77);
        assert!(report["steps"].as_u64().unwrap() < most && report["time"] == 0.05, "{report}");
    }
}

#[test]
fn a_front_arrives_on_time() {
    // Its errors of phase add up and never fade.
    let front = |t: &str| format!("'1/(1 + exp((x - 0.4*sqrt(2)*{t})/sqrt(2)))'");
    let lines = [
        "source = 'u*(1 - u)*(u - 0.1)'".to_owned(),
        format!("initial = {}\nexact = {}\nboundary.s.dirichlet = {1}", front("0"), front("t")),
    ];
    let text = file("grid.n = 256\nshapes.s.interval = [-10, 50]", "end = 70", &[&lines[0], &lines[1]]);
    assert_right(&solve(&text, &Options::new()), 1e-4);
    assert_right(&solve(&text, &Options::new().tolerance(1e-6)), 1e-6);
}

#[test]
fn steps_grow_as_a_field_settles_under_both_extensions() {
    let text = file(DISK, "end = 1e4", &["initial = 'x'", "source = 4", "exact = '1 - x^2 - y^2'", COLD]);
    for options in [Options::new(), global().n(48)] {
        let report = solve(&text, &options);
        assert!(of_u(&report, "max_error") < 1e-4 && report["steps"].as_u64().unwrap() < 200, "{report}");
    }
}

#[test]
fn steps_keep_to_the_limit_of_a_stiff_explicit_term() {
    let lines = ["initial = 2", "source = '200*(cos(t) - u) - sin(t)'", "exact = 'cos(t)'", INSULATED];
    let report = solve(&file(ROD, "end = 5", &lines), &Options::new());
    // The limit is 0.7/200.
    assert!(of_u(&report, "max_error") < 1e-5 && report["steps"].as_u64().unwrap() < 3500, "{report}");
}

#[test]
fn frames_fall_on_their_times_and_meet_the_tolerance() {
    let top = format!("{ROD}\noutput = {{ every = 0.07, probes = [[0.5]] }}");
    let text = file(&top, "end = 0.3", &["initial = 'sin(pi*x)'", COLD]);
    let folder = tempfile::tempdir().unwrap();
    let report = solve(&text, &Options::new().out(folder.path()));
    let history = std::fs::read_to_string(folder.path().join("history.csv")).unwrap();
    let rows: Vec<Vec<f64>> =
        history.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
    assert_eq!(rows.iter().map(|row| row[0]).collect::<Vec<_>>(), [0.0, 0.07, 0.14, 0.21, 0.28, 0.3]);
    assert!(rows.iter().all(|row| (row[2] * (std::f64::consts::PI.powi(2) * row[0]).exp() - 1.0).abs() < 1e-4));
    assert_eq!(report["fields"], solve(&text, &Options::new())["fields"]);
}

#[test]
fn a_tolerance_out_of_reach_gives_the_best_answer_and_says_why() {
    let text = file(ROD, "end = 1", &["initial = 'x'", "decay = 1", "diffusion = 0", "exact = 'x*exp(-t)'"]);
    let report = solve(&text, &Options::new().tolerance(1e-15));
    assert!(of_u(&report, "max_error") < 1e-11 && warning(&report, "round-off").is_some(), "{report}");
}

#[test]
fn a_term_that_chatters_meets_the_cap_and_says_so() {
    let lines = ["initial = 0", "diffusion = 0", "source = '(u < 0.5) - 0.3'", "exact = 0.5"];
    let report = solve(&file(&ROD.replace("48", "24"), "end = 3", &lines), &Options::new().tolerance(1e-6));
    assert!(of_u(&report, "max_error") < 1e-3 && warning(&report, "cap of 1000000 steps").is_some(), "{report}");
}

#[test]
fn a_true_blow_up_is_an_error_with_its_time() {
    let error =
        attempt(&file(ROD, "end = 2", &["initial = 1", "source = 'u^2'", INSULATED]), &Options::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::Failed && error.message().contains("equation itself blows up"), "{error}");
    let time = error.message().split("t = ").nth(1).unwrap().split(' ').next().unwrap();
    assert!((time.parse::<f64>().unwrap() - 1.0).abs() < 1e-4, "{error}");
}

#[test]
fn check_and_converge_take_open_steps() {
    let lines = ["initial = 'sin(5*pi*x)'", "exact = 'sin(5*pi*x)*exp(-25*pi^2*t)'", COLD];
    let problem =
        Problem::parse(file(&format!("{ROD}\nmethod.order = 4"), "end = 0.004", &lines), "a.toml", &[]).unwrap();
    let forecast: Value = serde_json::from_str(&ibse_run::check(&problem, &Options::new()).unwrap().to_json()).unwrap();
    assert!((20..1000).contains(&forecast["steps"].as_u64().unwrap()));
    let study = ibse_run::converge(&problem, &[128, 256], &Options::new()).unwrap();
    let study: Value = serde_json::from_str(&study.to_json()).unwrap();
    assert!(of_u(&study, "1/order") > 3.5 && warning(&study, "time step").is_none(), "{study}");
}

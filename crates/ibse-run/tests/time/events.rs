//! Data that samples in time would miss.

use crate::*;

/// Rates that add up to 10 by t = 1, all of it between the multiples of 0.01 or in step with them.
const RATES: [&str; 7] = [
    "(t >= 0.103)*(t < 0.104)*1e4",
    "(t >= 0.1)*(t < 0.125)*400",
    "(abs(t - 0.7071) < 5e-8)*1e8",
    "max(0, 1 - abs(t - 0.555)/0.002)*5000",
    "exp(-((t - 0.3333)/1e-5)^2)*1e6/sqrt(pi)",
    "10 - 10*cos(200*pi*t)",
    "20*(sin(200*pi*t - 1) > 0)",
];

#[test]
fn a_source_between_the_steps_gives_all_its_heat() {
    for (rate, time) in RATES.into_iter().flat_map(|rate| [(rate, "end = 1"), (rate, "end = 1, steps = 100")]) {
        let source = format!("source = '{rate}'");
        assert_right(
            &solve(&file(ROD, time, &["initial = 20", "exact = 30", &source, INSULATED]), &Options::new()),
            1e-4,
        );
    }
}

#[test]
fn so_does_a_flux() {
    for (rate, time) in RATES[..5].iter().flat_map(|rate| [(rate, "end = 1"), (rate, "end = 1, steps = 100")]) {
        let flux = format!("boundary.s.neumann = '({rate})*(x > 0.5)'");
        let report = solve(&file(ROD, time, &["initial = 20", &flux]), &Options::new());
        assert!((of_u(&report, "integral") - 30.0).abs() < 1e-3, "{rate}: {report}");
    }
}

#[test]
fn a_disk_gets_its_millisecond_of_heat() {
    let heated = [&format!("source = '{}'", RATES[0]), INSULATED, "initial = 20", "exact = 30"];
    let report = solve(&file(DISK, "end = 1, steps = 100", &heated), &Options::new());
    assert_right(&report, 1e-9);
    assert_eq!(report["steps"], 100);
    let flux = format!("boundary.s.neumann = '{}/2'", RATES[0]);
    let report = solve(&file(DISK, "end = 1, steps = 100", &[&flux, "initial = 20"]), &Options::new());
    assert!((of_u(&report, "integral") / std::f64::consts::PI - 30.0).abs() < 1e-4, "{report}");
}

#[test]
fn a_smooth_pulse_early_in_a_run_is_resolved() {
    // The source is J₀(j₁r), the slowest mode, to 1e-7.
    let square = "(x^2 + y^2)*5.783185962946785/4";
    let mode = (1..=7).rfold("1".to_owned(), |inner, k| format!("(1 - {square}/{}*{inner})", k * k));
    let source = format!("source = '{mode}*exp(-((t - 0.3)/0.02)^2)/(0.02*sqrt(pi))'");
    let exact = format!("exact = '{mode}*exp(-0.5783185962946785*(t - 0.3) + (0.005783185962946785)^2)'");
    let text = file(DISK, "end = 2, step = 0.05", &["diffusion = 0.1", "initial = 0", &source, &exact, COLD]);
    assert_right(&solve(&text, &Options::new()), 4e-5);
    let report = solve(&text, &global());
    let message = warning(&report, "the source of `u` changes too fast near t = ").unwrap();
    let time: f64 = message.split("t = ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((time - 0.3).abs() < 0.04, "{message}");
}

#[test]
fn a_pulse_on_a_few_points_or_in_a_reaction_is_found() {
    let small = "source = 'sin(t) + (abs(x - 0.71) < 0.03)*(t > 0.5031)*(t < 0.5032)*1e4'";
    let report = solve(&file(ROD, "end = 1, steps = 100", &["diffusion = 0", "initial = 0", small]), &Options::new());
    assert!(of_u(&report, "max") > 1.45, "{report}");
    let lines = ["initial = 1", "source = '-u*(t > 0.5031)*(t < 0.5032)*1e4'", "exact = 'exp(-1)'", INSULATED];
    assert_right(&solve(&file(ROD, "end = 1, steps = 100", &lines), &Options::new()), 1e-5);
}

#[test]
fn a_pulse_behind_a_switch_is_found() {
    let source = format!("source = '(u > 15)*{}'", RATES[0]);
    let flux = format!("boundary.s.neumann = '(nx == 1)*{}'", RATES[0]);
    for lines in [[&source, INSULATED], [&flux, ""]] {
        let report = solve(&file(ROD, "end = 1", &["initial = 20", lines[0], lines[1]]), &Options::new());
        assert!((of_u(&report, "integral") - 30.0).abs() < 1e-3 && report["steps"].as_u64().unwrap() < 600, "{report}");
    }
}

#[test]
fn equal_steps_of_the_global_extension_warn_and_name_the_formula() {
    for rate in RATES {
        let (source, flux) = (format!("source = '{rate}'"), format!("boundary.s.neumann = '{rate}'"));
        for (lines, named) in [([&source, INSULATED], "the source of `u`"), ([&flux, ""], "data of `u` on `s`")] {
            let report = solve(&file(ROD, "end = 1, steps = 100", &["initial = 20", lines[0], lines[1]]), &global());
            assert!(warning(&report, named).is_some_and(|message| message.contains("t = ")), "{rate}: {report}");
        }
    }
}

#[test]
fn data_that_the_steps_see_draws_no_warning() {
    for rate in ["sin(20*t)", "exp(-30*t)", "t*(1 - t)*sin(x + t)", "abs(x - 2)*(t > 0)", "(t < 5)", "max(t, t + 0)"] {
        let lines = ["initial = 'x'", &format!("source = '{rate}'"), "diffusion = 0"];
        assert_eq!(warning(&solve(&file(ROD, "end = 1, steps = 200", &lines), &global()), "source"), None);
    }
}

#[test]
fn data_too_fast_to_follow_draws_a_warning() {
    for rate in ["sin(1e9*t)", "(abs(t - 0.3) < 1e-13)*1e13", "1e13*exp(-(1e13*(t - 0.3))^2)"] {
        let lines = ["initial = 0", &format!("source = '{rate}'"), "diffusion = 0"];
        assert!(
            warning(&solve(&file(ROD, "end = 1", &lines), &Options::new()), "too many steps or too short").is_some()
        );
    }
}

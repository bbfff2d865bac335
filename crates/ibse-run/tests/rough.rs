//! Data that jumps or is smaller than a cell, against closed forms.

use ibse_run::{Extension, Options, Problem, solve};
use serde_json::Value;
use std::f64::consts::PI;

const DISK: &str = "shapes.s.circle = { radius = 1 }\n";
/// u = 1 − r².
const DOME: &str = "fields.u = { source = 4, boundary.s.dirichlet = 0 }\n";
const TIME: &str = "time = { end = 0.1, steps = 20 }\n";

fn run_with(text: &str, options: &Options) -> Value {
    let results = solve(&Problem::parse(text, "a.toml", &[]).unwrap(), options).unwrap();
    serde_json::from_str(&results.report().to_json()).unwrap()
}

fn run(text: &str, n: usize, extension: Extension) -> Value {
    run_with(text, &Options::new().n(n).extension(extension))
}

fn local(text: &str, n: usize) -> Value {
    run(text, n, Extension::Local)
}

/// Asserts that the number at a path in the report is within a share of `expected`.
#[track_caller]
fn near(report: &Value, path: &str, expected: f64, share: f64) {
    let value = report.pointer(path).and_then(Value::as_f64).unwrap();
    assert!((value / expected - 1.0).abs() <= share, "{path} is {value}, not {expected}: {report}");
}

fn warns(report: &Value, part: &str) -> bool {
    report["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(part))
}

/// A disk of unit power.
fn heater([x, y]: [f64; 2], radius: f64) -> String {
    format!("((x - ({x}))^2 + (y - ({y}))^2 < {radius}^2)/(pi*{radius}^2)")
}

/// Green's function of the unit disk.
fn green([a, b]: [f64; 2], [x, y]: [f64; 2]) -> f64 {
    let image = (x * x + y * y) * (a * a + b * b) - 2.0 * (a * x + b * y) + 1.0;
    (image / ((x - a).powi(2) + (y - b).powi(2))).ln() / (4.0 * PI)
}

/// The area of the unit disk beyond a line at this distance from its centre.
fn segment(distance: f64) -> f64 {
    distance.acos() - distance * (1.0 - distance * distance).sqrt()
}

/// Numbers from 0 to 1.
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn heated(source: &str) -> String {
    format!("{DISK}output.probes = [[-0.6, -0.3]]\nfields.u = {{ source = '{source}', boundary.s.dirichlet = 0 }}")
}

#[test]
fn a_heater_smaller_than_a_cell_keeps_its_power() {
    for (extension, share) in [(Extension::Local, 1e-9), (Extension::Global, 3e-4)] {
        let report = run(&heated(&heater([0.3, 0.2], 0.002)), 128, extension);
        near(&report, "/fields/u/flux_in/s", -1.0, share);
        near(&report, "/fields/u/probes/0", green([0.3, 0.2], [-0.6, -0.3]), share);
        // The peak of u is still beyond the grid.
        assert!(warns(&report, "under-resolved") && !warns(&report, "its total"), "{report}");
    }
}

#[test]
fn heaters_of_any_size_and_profile_act_as_they_should_from_afar() {
    let mut next = random(1);
    for case in 0..12 {
        let ([x, y], size) = ([0.4 * next(), 0.4 * next()], 10_f64.powf(-1.4 - 4.0 * next()));
        let squared = format!("((x - {x})^2 + (y - {y})^2)/{size}^2");
        let source = match case % 4 {
            0 => heater([x, y], size),
            1 => format!("exp(-{squared})/(pi*{size}^2)"),
            2 => format!("max(0, 1 - {squared})*2/(pi*{size}^2)"),
            _ => format!("1/cosh({squared})^2/(pi*{size}^2)"),
        };
        // A large smooth source must not hide it.
        let report = local(&heated(&format!("400 + {source}")), 96);
        near(&report, "/fields/u/flux_in/s", -1.0 - 400.0 * PI, 1e-11);
        near(&report, "/fields/u/probes/0", 55.0 + green([x, y], [-0.6, -0.3]), 1e-9);
    }
}

#[test]
fn a_heater_beside_the_boundary_keeps_its_power_and_its_place() {
    // These are 6, 3 and 1 spacings deep.
    for (depth, share) in [(0.13, 1e-3), (0.066, 3e-2), (0.022, 0.1)] {
        let centre = [0.8, 0.6].map(|x| x * (1.0 - depth));
        let report = local(&heated(&heater(centre, 0.002)), 128);
        near(&report, "/fields/u/flux_in/s", -1.0, 1e-9);
        near(&report, "/fields/u/probes/0", green(centre, [-0.6, -0.3]), share);
    }
}

#[test]
fn a_source_that_jumps_across_the_boundary_keeps_its_total() {
    let mut next = random(2);
    for _ in 0..4 {
        let ((sin, cos), distance) = ((6.0 * next()).sin_cos(), 0.9 * next());
        // The root has no value outside the domain.
        let source = format!("({cos}*x + ({sin})*y > {distance})*(sqrt(1.000001 - x^2 - y^2) >= 0)");
        near(&local(&heated(&source), 48), "/fields/u/flux_in/s", -segment(distance), 1e-9);
    }
}

#[test]
fn the_error_of_a_jump_stays_beside_it_and_the_indicator_tells_it() {
    let exact = "max(0.16 - x^2 - y^2, 0) - 0.16*log(max(x^2 + y^2, 0.16))";
    let field = format!("[fields.u]\nsource = '4*(x^2 + y^2 < 0.16)'\nexact = '{exact}'\nboundary.s.dirichlet = 0");
    for (extension, share) in [(Extension::Local, 1e-9), (Extension::Global, 1e-5)] {
        let report = run(&format!("{DISK}output.probes = [[0.8, 0]]\n{field}"), 96, extension);
        near(&report, "/fields/u/probes/0", -0.16 * 0.64_f64.ln(), share);
        let [error, max] = ["max_error", "max"].map(|key| report["fields"]["u"][key].as_f64().unwrap());
        near(&report, "/fields/u/error_indicator", error / max, 0.6);
        assert_eq!(report["warnings"], serde_json::json!([]));
    }
}

#[test]
fn heaters_in_one_and_three_dimensions() {
    let field = |source: &str| format!("fields.u = {{ source = '{source}', boundary.s.dirichlet = 0 }}");
    let rod = format!("shapes.s.interval = [0, 1]\noutput.probes = [[0.9]]\n{}", field("5e4*(abs(x - 0.45) < 1e-5)"));
    near(&local(&rod, 128), "/fields/u/probes/0", 0.045, 1e-9);

    let source = field("((x - 0.1)^2 + y^2 + z^2 < 1e-6)/(4e-9*pi/3)");
    let output = "output.integrals = { cap = 'x > 0.7', bead = '(x - 0.3)^2 + y^2 + z^2 < 1e-6' }";
    let report = run(&format!("shapes.s.sphere.radius = 1\n{output}\n{source}"), 24, Extension::Global);
    // The ball's radius is only eight spacings.
    near(&report, "/fields/u/flux_in/s", -1.0, 6e-2);
    near(&report, "/integrals/bead", 4e-9 * PI / 3.0, 1e-8);
    near(&report, "/integrals/cap", PI * 0.09 * 2.7 / 3.0, 1e-8);
}

#[test]
fn in_time_the_strength_may_vary() {
    let spot = heater([0.1, 0.05], 1e-3);
    let window = "(abs(y) < 1e-3)*(x > 0)/(2*asin(1e-3))";
    let clock = "fields.v = { diffusion = 0, initial = 0, source = 1 }";
    for (initial, source, flux, total) in [
        (&spot[..], "0".to_owned(), "0".to_owned(), 1.0),
        ("x + y > 0", "0".to_owned(), "0".to_owned(), PI / 2.0),
        ("0", format!("3*t^2*{spot} + x*t"), "0".to_owned(), 1e-3),
        ("0", format!("(2*v - 1)*{spot}"), "0".to_owned(), -0.09),
        ("0", "0".to_owned(), format!("2*t*{window}"), 0.01),
    ] {
        let field = format!("initial = '{initial}', source = '{source}', boundary.s.neumann = '{flux}'");
        for (extension, share) in [(Extension::Local, 1e-5), (Extension::Global, 2e-2)] {
            let report = run(&format!("{DISK}{TIME}{clock}\nfields.u = {{ {field} }}"), 64, extension);
            near(&report, "/fields/u/integral", total, share);
            assert!(!warns(&report, "its total"), "{report}");
        }
    }
}

#[test]
fn boundary_data_keeps_its_total() {
    let mut next = random(3);
    for case in 0..4 {
        let (middle, half) = (2.0 * next(), if case < 2 { next() } else { 1e-3 * next() });
        let window = format!("(abs(atan2(y, x) - {middle}) < {half})/(2*{half})");
        for (extension, share) in [(Extension::Local, 2e-5), (Extension::Global, 1e-2)] {
            let solve =
                |field: String| run(&format!("{DISK}output.probes = [[0, 0]]\n[fields.u]\n{field}"), 64, extension);
            // What enters, decays.
            let report = solve(format!("decay = 1\nboundary.s.neumann = '{window}'"));
            near(&report, "/fields/u/flux_in/s", 1.0, 1e-9);
            near(&report, "/fields/u/integral", 1.0, share);
            near(&solve(format!("boundary.s.dirichlet = '{window}'")), "/fields/u/probes/0", 0.5 / PI, share);
        }
    }
}

#[test]
fn a_step_at_the_edge_of_a_periodic_box_is_a_jump_too() {
    let channel = "grid.x = [0, 1]\nshapes = { a.wall.y = 0, b.wall.y = 1 }\n";
    let field = "fields.u = { source = 'x < 0.3', boundary = { a.dirichlet = 0, b.neumann = '(x < 0.25)*(y == 1)' } }";
    let report = local(&format!("{channel}{field}"), 64);
    near(&report, "/fields/u/flux_in/b", 0.25, 1e-10);
    near(&report, "/fields/u/flux_in/a", -0.55, 1e-4);
}

#[test]
fn integrands_may_jump_and_have_small_windows() {
    let cases = [
        ("x + 2*y > 0.3", segment(0.3 / 5_f64.sqrt())),
        ("u*(x > 0)", PI / 4.0),
        ("u > 0.5", PI / 2.0),
        ("u > 0.9999", PI * 1e-4),
        ("max(u - 0.5, 0)", PI / 8.0),
        ("u_x^2 + u_y^2 > 1", 0.75 * PI),
        ("u*((x - 0.3)^2 + (y - 0.2)^2 < 1e-8)", PI * 1e-8 * (0.87 - 0.5e-8)),
        ("u*exp(-((x - 0.3)^2 + (y - 0.2)^2)/1e-8)", PI * 1e-8 * (0.87 - 1e-8)),
        ("exp(-((x - 0.3)^2 + (y - 0.2)^2)/0.005)", PI * 0.005),
        ("abs(x - 0.3) + abs(y - 0.1) < 1e-4", 2e-8),
        ("abs(sqrt(x^2 + y^2) - 0.5) < 1e-5", 2.0 * PI * 1e-5),
        ("(x > 0.01)*(y > 0.02)*(x + y < 0.5)", 0.47 * 0.47 / 2.0),
        ("x^2 + y^2 > 0.9999", PI * 1e-4),
        ("(x - 1)^2 + y^2 < 1e-6", PI * 0.5e-6 - 1e-9 / 3.0),
        ("abs(atan2(y, x)) < 1", 1.0),
        ("(x^2 + y^2 < 0.25)/sqrt(x^2 + y^2 + 1e-30)", PI),
    ];
    let integrals: String =
        cases.iter().zip(0..).map(|((text, _), i)| format!("output.integrals.i{i} = '{text}'\n")).collect();
    for (extension, share) in [(Extension::Local, 1e-8), (Extension::Global, 1e-4)] {
        let report = run(&format!("{DISK}{DOME}{integrals}"), 64, extension);
        // The global extension's error in u is a large part of so low a peak.
        let sound = cases.iter().enumerate().filter(|&(i, _)| i != 3 || extension == Extension::Local);
        sound.for_each(|(i, &(_, exact))| near(&report, &format!("/integrals/i{i}"), exact, share));
        assert_eq!(report["warnings"], serde_json::json!([]));
    }
}

#[test]
fn integrals_see_the_field_round_a_hole_smaller_than_a_cell() {
    let output = "output.integrals = { energy = 'u_x^2 + u_y^2', hot = 'u > 0.6' }";
    let field = "fields.u.boundary = { s.dirichlet = 0, h.dirichlet = 1 }";
    let report = local(&format!("{DISK}shapes.h.circle.radius = 0.001\n{output}\n{field}"), 64);
    near(&report, "/integrals/energy", -2.0 * PI / 0.001_f64.ln(), 2e-5);
    near(&report, "/integrals/hot", PI * (0.001_f64.powf(1.2) - 1e-6), 1e-6);
}

#[test]
fn what_cannot_be_resolved_is_named() {
    let moving = "(x - t)^2 + (y - 0.01)^2 < 1e-6";
    for (field, parts) in [
        (
            format!("initial = 0, source = '(t < 0.001)*({moving})', boundary.s.neumann = 0"),
            ["source of `u`", "changes"],
        ),
        (
            "initial = 0, boundary.s.neumann = 'abs(y - t) < 1e-4'".to_owned(),
            ["boundary data of `u` on `s`", "changes"],
        ),
        (
            format!("diffusion = 0, initial = '{}'", heater([0.3, 0.2], 1e-3)),
            ["initial state of `u`", "does not diffuse"],
        ),
    ] {
        let report = local(&format!("{DISK}{TIME}fields.u = {{ {field} }}"), 48);
        assert!(parts.iter().all(|part| warns(&report, part)), "{report}");
    }
    let report = local(&format!("{DISK}{DOME}output.integrals.pole = '1/((x - 0.3)^2 + (y - 0.2)^2)'"), 48);
    assert!(warns(&report, "integrand of `pole`") && warns(&report, "near (0.3"), "{report}");
}

#[test]
fn data_that_is_smooth_in_the_domain_is_only_sampled() {
    let smooth = "exp(-(x^2 + y^2)/0.02)*sin(9*x) + 1/(x*x - 3*x + 2.3)";
    let fields = |source: &str| local(&heated(source), 64)["fields"]["u"]["probes"].clone();
    for same in [format!("({smooth})*(x^2 + y^2 <= 1)"), format!("{smooth} + (x > 1.1)")] {
        assert_eq!(fields(&same), fields(smooth), "{same}");
    }
    // At a point of the grid, a field that only decays is its source's sample.
    let rod = "shapes.s.interval = [-1, 1]\nfields.u = { diffusion = 1e-30, decay = 1, boundary.s.dirichlet = 0, ";
    let gaussian = "source = 'exp(-(x/0.08)^2)', exact = 'exp(-(x/0.08)^2)' }";
    assert!(local(&format!("{rod}{gaussian}"), 64)["fields"]["u"]["max_error"].as_f64().unwrap() < 1e-12);
}

#[test]
fn the_error_of_a_field_is_not_taken_for_a_rough_integrand() {
    let report = run(&format!("{DISK}{DOME}output.integrals.error = 'abs(u - 1 + x^2 + y^2)'"), 48, Extension::Global);
    assert!(report["integrals"]["error"].as_f64().unwrap() < 1e-3 && !warns(&report, "integrand"), "{report}");
}

#[test]
fn threads_and_resuming_change_no_bit() {
    let field = "initial = 'x > 0.1', source = 'cos(t)*(y > 0.9)', boundary.s.neumann = 't*(y < 0)'";
    let output = "output = { every = 0.05, integrals.hot = 'u > 0.5' }";
    let text = format!("{DISK}time = {{ end = 0.1, step = 0.005 }}\n{output}\nfields.u = {{ {field} }}");
    let finish = |threads: usize, stops: &[&str]| {
        let (folder, pool) = (tempfile::tempdir().unwrap(), rayon::ThreadPoolBuilder::new().num_threads(threads));
        let stage = |(index, end): (usize, &&str)| {
            run_with(&text.replace("end = 0.1", end), &Options::new().n(32).out(folder.path()).resume(index > 0))
        };
        let reports: Vec<_> = pool.build().unwrap().install(|| stops.iter().enumerate().map(stage).collect());
        ["fields", "integrals"].map(|key| reports[stops.len() - 1][key].clone())
    };
    assert_eq!(finish(1, &["end = 0.1"]), finish(3, &["end = 0.05", "end = 0.1"]));
}

//! Fields that are carried without diffusion.

use crate::*;

const LINE: &str = "grid.n = 128\nshapes.s.interval = [-1, 1]";

/// The reports under the local extension and the global one. `T` is the time in `exact`.
fn both(top: &str, end: f64, source: &str, exact: &str) -> [Value; 2] {
    let [initial, exact] = ["0", "t"].map(|time| exact.replace('T', time));
    let field = format!("diffusion = 0\nsource = '{source}'\ninitial = '{initial}'\nexact = '{exact}'");
    [Options::new(), global()]
        .map(|options| solve(&file(top, &format!("end = {end}, step = '0.1*h'"), &[&field]), &options))
}

#[test]
fn a_blob_that_has_left_does_not_come_back() {
    let pipe = "grid.n = 256\nshapes.s.interval = [0, 1]";
    let disk = DISK.replace("32", "56");
    let cases = [
        (pipe, 1.25, "-u_x", "exp(-200*(x - 0.5 - T)^2)"),
        (pipe, 3.0, "u_x", "20 + exp(-200*(x - 0.5 + T)^2)"),
        (&disk, 3.0, "-0.8*u_x - 0.6*u_y", "exp(-15*((x - 0.8*T)^2 + (y - 0.6*T)^2))"),
    ];
    for (top, end, source, exact) in cases {
        for report in both(top, end, source, exact) {
            assert!(of_u(&report, "max_error") < 1e-5 && warning(&report, "carried in").is_none(), "{report}");
        }
    }
}

#[test]
fn a_blob_is_accurate_on_its_way_with_chosen_steps() {
    let lines =
        ["diffusion = 0", "source = '-u_x'", "initial = 'exp(-40*(x + 0.3)^2)'", "exact = 'exp(-40*(x + 0.3 - t)^2)'"];
    assert_right(&solve(&file(&LINE.replace("128", "192"), "end = 0.8", &lines), &Options::new()), 1e-4);
}

#[test]
fn outflow_and_flow_along_a_wall_need_no_condition() {
    let cases = [
        (LINE, 3.0, "-x*u_x", "sin(3*x*exp(-T))", 1e-8),
        (LINE, 1.0, "-(1 - x^2)*u_x", "(x - tanh(T))/(1 - x*tanh(T))", 2e-6),
        (&DISK.replace("32", "48"), 3.0, "y*u_x - x*u_y", "sin(2*(x*cos(T) + y*sin(T)))", 6e-5),
        (&DISK.replace("32", "48"), 1.0, "-x*u_x - y*u_y", "sin((2*x + y)*exp(-T))", 2e-5),
    ];
    for (top, end, source, exact, bound) in cases {
        both(top, end, source, exact).iter().for_each(|report| assert_right(report, bound));
    }
}

#[test]
fn a_guess_at_what_enters_draws_a_warning() {
    for (source, exact) in [("-u_x", "sin(x - T)"), ("1 - u_x", "T")] {
        for report in both(LINE, 3.0, source, exact) {
            assert!(warning(&report, "carried in through the boundary near [-1.0000]").is_some(), "{report}");
            assert!(of_u(&report, "max").abs() < 3.01 && of_u(&report, "min").abs() < 3.01);
        }
    }
    let wave =
        ["diffusion = 0\ninitial = 0\nsource = 'v_x'", "[fields.v]", "diffusion = 0\ninitial = 0\nsource = 'u_x'"];
    assert!(warning(&solve(&file(LINE, "end = 0.1", &wave), &Options::new()), "as a wave").is_some());
}

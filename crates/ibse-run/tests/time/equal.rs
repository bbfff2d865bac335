//! The warning about the error of the user's own steps.

use crate::*;

/// The error arises before t = 1, and by the end the field has long been still.
fn early(steps: usize) -> String {
    let lines = ["initial = 'x'", "diffusion = 0", "source = '8*exp(-4*t)*u'", "exact = 'x*exp(2 - 2*exp(-4*t))'"];
    file(ROD, &format!("end = 5, steps = {steps}"), &lines)
}

#[test]
fn an_early_error_is_warned_of_and_quoted_truly() {
    for (steps, options) in [(60, Options::new()), (60, global()), (400, Options::new().tolerance(1e-7))] {
        let report = solve(&early(steps), &options);
        let message = warning(&report, "the error in time of `u`").unwrap_or_else(|| panic!("{report}"));
        let quoted: f64 = message.split("about ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
        assert!((0.5..2.0).contains(&(quoted / of_u(&report, "max_error"))), "{report}");
    }
}

#[test]
fn an_error_within_the_tolerance_is_not() {
    assert_right(&solve(&early(400), &Options::new()), 1e-3);
    assert_right(&solve(&early(4000), &Options::new().tolerance(1e-7)), 1e-7);
}

//! What formulas mean, and what is said about those that mean nothing.

use std::f64::consts::{E, FRAC_PI_2, PI};

use ibse_formula::{Error, ErrorKind, Formula, MAX_DEPTH, MAX_LENGTH, Scope};

fn parse(text: &str) -> Result<Formula<usize>, Error> {
    let mut scope = Scope::new();
    scope.variable("x", 0).variable("y", 1).constant("radius", 2.0).constant("θ₀", 0.25);
    scope.unavailable("t", "nothing moves").constant("h", 1.0).variable("h", 2);
    Formula::parse(text, &scope)
}

fn value(text: &str) -> f64 {
    parse(text).unwrap().at(|index| [3.0, -0.5][index])
}

#[test]
fn operators_bind_as_in_mathematics() {
    #[rustfmt::skip]
    let cases = [
        ("-x^2", -9.0), ("2^3^2", 512.0), ("2**3**2", 512.0), ("2^-1", 0.5), ("-2^2", -4.0), ("2^-x*8", 1.0),
        ("1-2-x", -4.0), ("12/x/2", 2.0), ("1/2*x", 1.5), ("1+2*x", 7.0), ("x--x", 6.0), ("+x", 3.0), ("y^-3", -8.0),
        ("x^0", 1.0), ("x^1", 3.0), ("x^13", 1594323.0), ("x+1>3", 1.0), ("x<3", 0.0), ("x<=3", 1.0), ("x>=4", 0.0),
        ("x==3", 1.0), ("x!=3", 0.0), (".5e1+1.+2E-1", 6.2), ("radius*θ₀", 0.5), (" x\n+\t1 ", 4.0),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn functions_have_their_known_values() {
    #[rustfmt::skip]
    let cases = [
        ("sin(pi/6)", 0.5), ("cos(pi/3)", 0.5), ("tan(pi/4)", 1.0), ("asin(y)", -PI / 6.0), ("acos(y)", PI / 1.5),
        ("atan(1)", PI / 4.0), ("atan2(x, 0)", FRAC_PI_2), ("sinh(log(2))", 0.75), ("cosh(log(2))", 1.25),
        ("tanh(log(2))", 0.6), ("exp(1)", E), ("log(e)", 1.0), ("log10(1000)", 3.0), ("sqrt(x*12)", 6.0),
        ("abs(y)", 0.5), ("sign(y)", -1.0), ("sign(0)", 0.0), ("min(x, 1, y)", -0.5), ("max(y, x)", 3.0),
        ("erf(1)", 0.842_700_792_949_714_9), ("(x + 1)^0.5", 2.0), ("4^y", 0.5),
    ];
    for (text, expected) in cases {
        assert!((value(text) - expected).abs() < 1e-15, "{text}");
    }
}

#[test]
fn nothing_hides_a_nan() {
    for text in ["min(N,1)", "min(1,N)", "max(N,1)", "max(1,N)", "sign(N)", "N<1", "N>=1", "N!=1", "N^0", "1^N", "0*N"]
    {
        for nan in ["sqrt(y)", "sqrt(-1)"] {
            assert!(value(&text.replace('N', nan)).is_nan(), "{text}");
        }
    }
}

#[test]
fn faults_have_a_place_and_a_remedy() {
    for (text, place, remedy) in [
        ("2x", "x", "`2*x`"),
        ("x(1+y)", "x", "`x*(…)`"),
        ("ln(x)", "ln", "`log`"),
        ("sqr(x)", "sqr", "`sqrt`"),
        ("1 − x", "−", "`-`"),
        ("x²", "²", "`x^2`"),
        ("2*π", "π", "`pi`"),
        ("raduis", "raduis", "`radius`"),
        ("1+sin(x, y)", "sin(x, y)", "1 argument, but has 2"),
        ("max(x)", "max(x)", "2 or more"),
        ("cos()", "cos()", "has 0"),
        ("sin x", "sin", "`sin(x)`"),
        ("0 < x <= 1", "<=", "(a < x)*(x < b)"),
        ("1,5", ",", "1.5"),
        ("1.2.3", "1.2.3", "not a number"),
        ("1e999", "1e999", "too large"),
        ("(x", "(", "never closed"),
        ("x)", ")", "closes nothing"),
        ("x+", "", "ends too soon"),
        (" ", "", "empty"),
        ("x*t", "t", "nothing moves"),
        ("h/2", "h", "two meanings"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(&text[error.span()], place, "{text}");
        assert!(error.to_string().contains(remedy), "{text}: {error}");
    }
}

#[test]
fn limits_admit_long_formulas_and_refuse_absurd_ones() {
    let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(MAX_DEPTH)), 3.0);
    for text in [nested(MAX_DEPTH + 1), "-".repeat(50_000), "x^".repeat(40_000), "(".repeat(90_000)] {
        assert_eq!(parse(&text).unwrap_err().kind(), &ErrorKind::TooDeep);
    }
    assert_eq!(value(&["x"; 10_000].join("+")), 30_000.0);
    assert_eq!(parse(&["x"; 40_000].join("+")).unwrap_err().kind(), &ErrorKind::TooManyOperations);
    assert_eq!(parse(&"1".repeat(MAX_LENGTH + 1)).unwrap_err().kind(), &ErrorKind::TooLong(MAX_LENGTH + 1));
}

#[test]
fn a_thousand_shared_parts_can_be_live_at_once() {
    let sum = (1..=1000).map(|k| format!("(x+{k})")).collect::<Vec<_>>().join("+");
    assert_eq!(value(&format!("{sum}+{sum}")), 2.0 * (3000.0 + 500_500.0));
}

#[test]
fn compilation_folds_shares_and_lists_variables() {
    let canonical = |text| parse(text).unwrap().canonical(|index| index.to_string());
    assert_eq!(canonical("(radius^2 + 1)*x"), canonical("5 * (x)"));
    assert_eq!(canonical("x^2"), canonical("x*x"));
    assert_eq!(canonical("sin(x*y) + sin(y*x)").matches("sin").count(), 1);
    assert_ne!(canonical("x - y"), canonical("y - x"));
    assert_eq!(parse("y*x*y").unwrap().variables(), [1, 0]);
    assert_eq!((parse("radius/4").unwrap().as_constant(), parse("0*x").unwrap().as_constant()), (Some(0.5), None));
}

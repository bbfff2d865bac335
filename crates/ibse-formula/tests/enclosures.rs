//! Enclosures hold every value, are tight enough to use, and find what sampling misses.

use ibse_formula::{Formula, Scope};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

type Ranges = [[f64; 2]; 2];

fn parse(text: &str) -> Formula<usize> {
    Formula::parse(text, Scope::new().variable("x", 0).variable("y", 1)).unwrap()
}

fn formulas() -> impl Strategy<Value = String> {
    const FUNCTIONS: &str = "- sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt abs sign erf";
    let numbers = vec!["0", "1", "2", "0.5", "(-1)", "(-2.5)", "3", "17", "18", "(-17)", "(-18)", "pi", "1e300"];
    prop_oneof![3 => select(vec!["x", "y"]), 2 => select(numbers)].prop_map(String::from).prop_recursive(4, 16, 2, |inner| {
        let operator = select(vec!["+", "-", "*", "/", "^", "+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!="]);
        prop_oneof![
            4 => (select(FUNCTIONS.split(' ').collect::<Vec<_>>()), inner.clone()).prop_map(|(f, a)| format!("({f}({a}))")),
            5 => (inner.clone(), operator, inner.clone()).prop_map(|(a, operator, b)| format!("({a}{operator}{b})")),
            1 => (select(vec!["min", "max", "atan2"]), inner.clone(), inner).prop_map(|(f, a, b)| format!("{f}({a},{b})")),
        ]
    })
}

fn range() -> impl Strategy<Value = [f64; 2]> {
    let awkward = vec![0.0, -0.0, 1.0, -1.0, 0.5, 2.0, std::f64::consts::FRAC_PI_2, 1e-300, 800.0, -1e17];
    let start = prop_oneof![2 => -4.0..4.0, 1 => select(awkward)];
    let width = prop_oneof![0.0..3.0, select(vec![0.0, 1e-15, 1e-3, 0.1, 1.0, 20.0, 1e300])];
    (start, width, any::<bool>())
        .prop_map(|(at, width, up): (f64, f64, _)| if up { [at, at + width] } else { [at - width, at] })
}

/// Evenly spaced values, the ends, and the special numbers between them.
fn samples([low, high]: [f64; 2]) -> impl Iterator<Item = f64> {
    let even = (0..7).map(move |step| low + (high - low) * f64::from(step) / 7.0);
    even.chain([low, high, 0.0, -0.0, 1.0, -1.0, 2.0]).filter(move |value| (low..=high).contains(value))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 50_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_value_is_enclosed(text in formulas(), ranges in [range(), range()]) {
        let formula = parse(&text);
        let enclosure = formula.enclose(|key| ranges[key]);
        let [low, high] = enclosure.range();
        prop_assert!(low <= high);
        for point in samples(ranges[0]).flat_map(|x| samples(ranges[1]).map(move |y| [x, y])) {
            let value = formula.at(|key| point[key]);
            let held = if value.is_nan() { enclosure.may_be_nan() } else { low <= value && value <= high };
            prop_assert!(held && (value.is_finite() || !enclosure.is_smooth()), "{value} at {point:?}: {enclosure:?}");
        }
    }
}

#[test]
fn a_variable_that_is_used_once_gives_the_exact_range() {
    let cases = [
        ("(x - 1)^2", [0.0, 3.0], [0.0, 4.0]),
        ("exp(-1e6*(x - 0.3)^2)", [0.0, 1.0], [0.0, 1.0]),
        ("sin(x)", [1.0, 2.0], [1_f64.sin(), 1.0]),
        ("cos(x)", [1.0, 4.0], [-1.0, 1_f64.cos()]),
        ("cosh(x)", [-1.0, 2.0], [1.0, 2_f64.cosh()]),
        ("x^18", [-2.0, 1.0], [0.0, 262_144.0]),
        ("x^1.5", [-1.0, 4.0], [0.0, 8.0]),
        ("2^-x", [-1.0, 2.0], [0.25, 2.0]),
        ("1/x", [-4.0, -2.0], [-0.5, -0.25]),
        ("acos(x)", [0.0, 2.0], [0.0, 0_f64.acos()]),
        ("atan2(x, 1)", [-1.0, 0.0], [-1_f64.atan(), 0.0]),
        ("max(1, abs(x))", [3.0, -2.0], [1.0, 3.0]),
    ];
    for (text, over, expected) in cases {
        let range = parse(text).enclose(|_| over).range();
        assert!(
            (0..2).all(|end| (range[end] - expected[end]).abs() <= 1e-14 * expected[end].abs()),
            "{text}: {range:?}"
        );
    }
}

#[test]
fn each_kind_of_break_is_seen_in_its_own_box_only() {
    let breaks = "x<1 x<=1 x>1 x>=1 x==1 x!=1 abs(x-1) sign(x-1) min(x,1) max(x,2-x) 1/(x-1) (x-1)^-17 tan(pi*x/2) \
                  sqrt((x-1)^2) ((x-1)^2)^0.7 (x-1)^(x/x) log((x-1)^2) log10(x-1) asin(1/x) acos(1/x) atan2(x-1,-1) \
                  atan(1/(x-1)) sin(x)*(x>1) max(abs(x-1),-1)";
    for text in breaks.split(' ') {
        let smooth = |over: [f64; 2]| parse(text).enclose(|_| over).is_smooth();
        assert!(!parse(text).is_smooth() && !smooth([0.5, 1.5]) && smooth([1.1, 2.0]), "{text}");
        assert!(!(smooth([0.5, 1.0]) && smooth([1.0, 1.5])), "{text}");
    }
}

#[test]
fn a_break_that_cannot_affect_the_result_does_not_count() {
    for text in ["(x > 0)*(y > 5)", "abs(x) < 3", "max(abs(x), y + 4)", "x*sign(y - 1)", "x + sqrt(y - 1)"] {
        assert!(parse(text).enclose(|key| [[-1.0, 1.0], [1.0, 1.0]][key]).is_smooth(), "{text}");
    }
    for text in ["(y > 5)*sqrt(x)", "x + log(y - 1)"] {
        assert!(!parse(text).enclose(|key| [[-1.0, 1.0], [1.0, 1.0]][key]).is_smooth(), "{text}");
    }
    assert!(parse("x").enclose(|_| [0.0, f64::NAN]).may_be_nan());
    assert!(parse("2^x*sin(y)/3 - x^20 + tanh(erf(atan(x)))*abs(-2)").is_smooth());
}

#[test]
fn bisection_finds_a_tiny_heater_in_few_boxes() {
    let heater = parse("sin(x) + 1e9*(abs(x - 0.3) < 1e-7)*(abs(y - 0.6) < 1e-7)");
    let (mut pending, mut found, mut visited) = (vec![[[0.0, 1.0]; 2]], Vec::<Ranges>::new(), 0);
    while let Some(ranges) = pending.pop() {
        visited += 1;
        let widths = ranges.map(|[low, high]: [f64; 2]| high - low);
        let axis = usize::from(widths[1] > widths[0]);
        if heater.enclose(|key| ranges[key]).is_smooth() {
            continue;
        } else if widths[axis] < 1e-7 {
            found.push(ranges);
            continue;
        }
        pending.extend([0, 1].map(|end| {
            let mut half = ranges;
            half[axis][end] = ranges[axis][0] + widths[axis] / 2.0;
            half
        }));
    }
    assert!(!found.is_empty() && visited < 300, "{visited}");
    assert!(found.iter().all(|[x, y]| (x[0] - 0.3).abs() < 2e-7 && (y[0] - 0.6).abs() < 2e-7));
}

#[test]
fn a_formula_of_many_registers_is_enclosed() {
    for count in [20, 300] {
        let terms: Vec<String> = (1..=count).map(|k| format!("(x + {k})")).collect();
        let formula = parse(&format!("max({}) + {}", terms.join(","), terms.join("+")));
        assert_eq!(formula.enclose(|_| [0.0, 1.0]).range(), [0.0, 1.0].map(|x| formula.at(|_| x)));
    }
}

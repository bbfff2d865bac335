//! Random formulas against a direct evaluation, and random text against the parser.

use ibse_formula::{Formula, Input, Scope, Scratch};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const AT: [f64; 4] = [0.7, -1.3, 0.4, 2.5];

fn parse(text: &str) -> Result<Formula<usize>, ibse_formula::Error> {
    Formula::parse(text, Scope::new().variable("x", 0).variable("y", 1).variable("t", 2).variable("u", 3))
}

/// A formula and its value at `AT`.
fn formulas() -> impl Strategy<Value = (String, f64)> {
    let variable = (0..4usize).prop_map(|index| (["x", "y", "t", "u"][index].to_owned(), AT[index]));
    let number = (0..4u8).prop_map(|n| (n.to_string(), f64::from(n)));
    prop_oneof![3 => variable, 1 => number].prop_recursive(6, 60, 2, |inner| {
        (inner.clone(), inner, 0..8).prop_map(|((p, a), (q, b), choice)| match choice {
            0 => (format!("({p}+{q})"), a + b),
            1 => (format!("({p}-{q})"), a - b),
            2 => (format!("({p}*{q})"), a * b),
            3 => (format!("({p}/{q})"), a / b),
            4 => (format!("sin({p})"), a.sin()),
            5 => (format!("(-{p}^2)"), -(a * a)),
            6 => (format!("sqrt({p})"), a.sqrt()),
            _ => (format!("({p}*{q}-{p})"), a * b - a),
        })
    })
}

fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_way_of_evaluating_agrees((text, expected) in formulas(), start in 0..600usize) {
        let formula = parse(&text).unwrap();
        prop_assert!(same(formula.at(|key| AT[key]), expected));

        let columns = AT.map(|first| (0..600).map(|i| first + f64::from(i) / 100.0).collect::<Vec<_>>());
        let columns = &columns;
        let from = |start: usize| move |key: usize| {
            if key == 2 { Input::Scalar(AT[2]) } else { Input::Slice(&columns[key][start..]) }
        };
        let (mut whole, mut part, mut scratch) = (vec![0.0; 600], vec![0.0; 600 - start], Scratch::new());
        formula.evaluate(from(0), &mut whole, &mut scratch);
        let hoisted = formula.hoist(|key| (key < 2).then(|| &columns[key][..]));
        let changing = |key| if key < 2 { Input::Scalar(f64::NAN) } else { from(start)(key) };
        hoisted.evaluate(start, changing, &mut part, &mut scratch);
        for (i, &value) in whole.iter().enumerate() {
            let single = formula.at(|key| columns[key][if key == 2 { 0 } else { i }]);
            prop_assert!(same(value, single) && (i < start || same(part[i - start], single)));
        }
    }

    #[test]
    fn any_text_compiles_or_has_a_fault_inside_it(
        text in prop_oneof!["\\PC{0,30}", "(x|y|e|1|2\\.|e-|min\\(|sin\\(|[-+*/^(),<=!. é−]){0,16}"],
    ) {
        match parse(&text) {
            Ok(formula) => {
                let bracketed = parse(&format!("({text})")).unwrap();
                prop_assert!(same(formula.at(|key| AT[key]), bracketed.at(|key| AT[key])));
            }
            Err(error) => prop_assert!(text.get(error.span()).is_some()),
        }
    }
}

#[test]
fn points_past_the_end_of_a_slice_are_nan() {
    let (formula, mut out) = (parse("2*x").unwrap(), [0.0; 2]);
    formula.evaluate(|_| Input::Slice(&[4.0]), &mut out, &mut Scratch::new());
    assert!(out[0] == 8.0 && out[1].is_nan());
    formula.hoist(|_| Some(&[4.0][..])).evaluate(5, |_| Input::Scalar(0.0), &mut out, &mut Scratch::new());
    assert!(out[0].is_nan());
}

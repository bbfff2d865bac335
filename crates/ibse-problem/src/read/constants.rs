//! `[constants]` and their overrides, evaluated in order of dependence.

use ibse_formula::{Formula, Scope};
use toml::de::DeValue;

use super::value::Value;
use crate::{ErrorKind, Place, Result};

pub(super) fn resolve(written: &[Value], overrides: &[&str]) -> Result<Vec<(String, f64)>> {
    let overrides = overrides.iter().map(|text| Override::parse(text, written)).collect::<Result<Vec<_>>>()?;
    let mut values = written.to_vec();
    for Override { index, formula, place } in &overrides {
        values[*index] = Value { raw: formula, place: place.clone(), ..values[*index].clone() };
    }

    let mut scope = Scope::new();
    for (index, value) in values.iter().enumerate() {
        if Formula::parse(value.name, Scope::new().variable(value.name, ())).is_ok_and(|f| f.variables().len() == 1) {
            scope.variable(value.name, index);
        } else {
            let reason = "cannot be written in a formula; use letters, digits and `_`, and start with a letter";
            return Err(value.invalid_key(reason));
        }
    }
    for name in ["x", "y", "z", "t"] {
        scope.unavailable(name, "a constant is one number, and may use only other constants");
    }
    let formulas = values.iter().map(|value| value.formula(&scope)).collect::<Result<Vec<_>>>()?;
    let numbers = evaluate(&values, &formulas)?;
    Ok(values.iter().map(|value| value.name.to_owned()).zip(numbers).collect())
}

/// Depth first, on a stack of its own so that a long chain of constants is safe.
fn evaluate(values: &[Value], formulas: &[Formula<usize>]) -> Result<Vec<f64>> {
    // NaN stands for "not yet known": a finished constant is finite.
    let mut numbers = vec![f64::NAN; values.len()];
    for first in 0..values.len() {
        let mut path = vec![first];
        while let Some(&current) = path.last() {
            let Some(&needed) = formulas[current].variables().iter().find(|&&used| numbers[used].is_nan()) else {
                numbers[current] = values[current].finite(formulas[current].at(|used| numbers[used]))?;
                path.pop();
                continue;
            };
            if let Some(start) = path.iter().position(|&index| index == needed) {
                let cycle = path[start..].iter().chain([&needed]).map(|&index| values[index].name.to_owned());
                return Err(ErrorKind::Cycle(cycle.collect()).at(&values[needed].place));
            }
            path.push(needed);
        }
    }
    Ok(numbers)
}

struct Override {
    index: usize,
    formula: DeValue<'static>,
    place: Place,
}

impl Override {
    fn parse(text: &str, constants: &[Value]) -> Result<Self> {
        let whole = Place::whole("--set".to_owned(), text.to_owned());
        let Some((name, formula)) = text.split_once('=') else {
            return Err(ErrorKind::invalid("--set", "takes NAME=VALUE, as in `--set R=2`").at(&whole));
        };
        let Some(index) = constants.iter().position(|constant| constant.name == name.trim()) else {
            let known = constants.iter().map(|constant| constant.name);
            return Err(ErrorKind::unknown("constant", name.trim(), known).at(&whole.at(0..name.len())));
        };
        // Formulas are quoted in the file, so people quote them here too, and not every shell removes the quotes.
        let formula = DeValue::String(formula.trim().trim_matches(['"', '\'']).to_owned().into());
        Ok(Self { index, formula, place: whole.at(name.len() + 1..text.len()) })
    }
}

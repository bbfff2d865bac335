//! What the names in a formula mean.

use std::collections::BTreeMap;
use std::f64::consts::{E, PI};

use crate::ErrorKind;

#[derive(Clone, Debug)]
enum Meaning<V> {
    Defined(Binding<V>),
    Unavailable(String),
    Ambiguous,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding<V> {
    Constant(f64),
    Variable(V),
}

/// The names a formula may use. `V` is the caller's key for a variable: an index, say, or an enum.
///
/// A name given here hides `pi` or `e`. A name defined twice is an error in any formula that uses it. Functions are
/// told apart by their brackets, so they never clash with these names.
#[derive(Clone, Debug)]
pub struct Scope<V> {
    names: BTreeMap<String, Meaning<V>>,
}

impl<V> Default for Scope<V> {
    fn default() -> Self {
        Self { names: BTreeMap::new() }
    }
}

impl<V: Copy> Scope<V> {
    /// A scope with only `pi` and `e`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a name whose value is asked for by `key` at each evaluation.
    pub fn variable(&mut self, name: &str, key: V) -> &mut Self {
        self.define(name, Binding::Variable(key))
    }

    /// Adds a name whose value is folded into the formula.
    pub fn constant(&mut self, name: &str, value: f64) -> &mut Self {
        self.define(name, Binding::Constant(value))
    }

    /// Gives the reason why a name that is meaningful elsewhere cannot be used here. A definition takes precedence.
    pub fn unavailable(&mut self, name: &str, reason: &str) -> &mut Self {
        self.names.entry(name.to_owned()).or_insert_with(|| Meaning::Unavailable(reason.to_owned()));
        self
    }

    fn define(&mut self, name: &str, binding: Binding<V>) -> &mut Self {
        let meaning = match self.names.get(name) {
            None | Some(Meaning::Unavailable(_)) => Meaning::Defined(binding),
            Some(_) => Meaning::Ambiguous,
        };
        self.names.insert(name.to_owned(), meaning);
        self
    }

    pub(crate) fn resolve(&self, name: &str) -> Result<Binding<V>, ErrorKind> {
        match self.names.get(name) {
            Some(Meaning::Defined(binding)) => Ok(*binding),
            Some(Meaning::Ambiguous) => Err(ErrorKind::Ambiguous(name.to_owned())),
            Some(Meaning::Unavailable(reason)) => {
                Err(ErrorKind::Unavailable { name: name.to_owned(), reason: reason.clone() })
            }
            None if name == "pi" => Ok(Binding::Constant(PI)),
            None if name == "e" => Ok(Binding::Constant(E)),
            None => Err(ErrorKind::UnknownName { name: name.to_owned(), suggestion: self.suggest(name) }),
        }
    }

    fn suggest(&self, name: &str) -> Option<String> {
        let defined = self.names.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Defined(_)));
        let spelt_out = match name {
            "π" => "pi",
            "θ" => "theta",
            other => other,
        };
        nearest_name(spelt_out, defined.map(|(name, _)| name.as_str()).chain(["pi", "e"])).map(str::to_owned)
    }
}

/// The candidate that `name` most likely misspells, if any is near enough to be worth suggesting.
pub fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The edit distance is quadratic in the length.
    const LONGEST: usize = 128;
    if name.len() > LONGEST {
        return None;
    }
    let name = name.to_lowercase();
    let scored = candidates.into_iter().filter(|candidate| candidate.len() <= LONGEST).filter_map(|candidate| {
        let other = candidate.to_lowercase();
        let lengths = [name.chars().count(), other.chars().count()];
        let distance = strsim::osa_distance(&name, &other);
        let abbreviates = lengths[0].min(lengths[1]) >= 3 && (other.starts_with(&name) || name.starts_with(&other));
        (distance <= (lengths[0].max(lengths[1]) + 1) / 3 || abbreviates).then_some((distance, candidate))
    });
    scored.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}

//! Reasons to doubt a result, each reported once.

mod data;
mod filter;
mod periodic;
mod resolution;

pub use resolution::Indicator;

use crate::case::Case;
use crate::console::{self, number};
use crate::measure;
use crate::sampling::{extremes, largest};
use ibse::core::{self, Solution};
use ibse::time;
use ibse_problem::{Field, Integral, Place, Problem};
use serde::{Deserialize, Serialize};

/// An error of this share of a field's range draws a warning.
const POOR: f64 = 1e-3;
/// The topic of the warnings that a resumed run is not the unbroken one.
pub const RESTARTED: &str = "restarted";

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Warning {
    /// Only the first warning on a topic is kept.
    pub topic: String,
    message: String,
    #[serde(skip)]
    place: Option<Place>,
}

#[derive(Clone, Debug, Default)]
pub struct Warnings(pub Vec<Warning>);

impl Warnings {
    pub fn add(&mut self, topic: impl Into<String>, message: String, place: Option<&Place>) {
        self.extend([Warning { topic: topic.into(), message, place: place.cloned() }]);
    }

    pub fn extend(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.has(&warning.topic) {
                self.0.push(warning);
            }
        }
    }

    fn has(&self, topic: &str) -> bool {
        self.0.iter().any(|known| known.topic == topic)
    }

    /// Takes over the warnings of one run among several. Those that an earlier run gave word for word are dropped.
    pub fn absorb(&mut self, other: Self, run: &str) {
        for Warning { message, place, .. } in other.0 {
            self.add(&message, format!("{run}: {message}"), place.as_ref());
        }
    }

    pub fn messages(&self) -> Vec<String> {
        self.0.iter().map(|warning| warning.message.clone()).collect()
    }

    pub fn print(&self) {
        for warning in &self.0 {
            console::complain(&format!("warning: {}", warning.message), warning.place.as_ref());
        }
    }

    /// Adds a warning of the solver, placed at its shape or else its field.
    pub fn of_solver(&mut self, warning: &core::Warning, problem: &Problem, field: Option<&Field>) {
        match (warning, warning.shape(), field) {
            // `of_problem` has given it already, at its condition.
            (core::Warning::RobinSign { .. }, ..) => {}
            (_, None, Some(field)) => {
                let message = format!("field `{}`: {warning}", field.name);
                self.add(message.clone(), message, Some(&field.place));
            }
            (_, name, _) => {
                let shape = problem.shapes.iter().find(|shape| Some(&shape.name[..]) == name);
                self.add(warning.to_string(), warning.to_string(), shape.map(|shape| &shape.place));
            }
        }
    }

    /// Adds a warning of the stepper, each kind once for a field.
    pub fn of_stepper(&mut self, warning: &time::Warning, problem: &Problem) {
        let (kind, name) = match warning {
            time::Warning::Core(warning) => return self.of_solver(warning, problem, None),
            time::Warning::Unstable { field, .. } => ("unstable", field),
            time::Warning::TooEarly { field, .. } => ("too early", field),
            time::Warning::LongStep { field, .. } => ("long step", field),
            time::Warning::Restarted { .. } => return self.add(RESTARTED, warning.to_string(), None),
            _ => return self.add(warning.to_string(), warning.to_string(), None),
        };
        let place = problem.fields.iter().find(|field| field.name == *name).map(|field| &field.place);
        self.add(format!("{kind} {name}"), warning.to_string(), place);
    }
}

/// The doubts that need no solve.
pub fn of_problem<const D: usize>(case: &Case<D>, warnings: &mut Warnings) {
    let problem = case.problem;
    for warning in &problem.warnings {
        warnings.add(&warning.value, warning.value.clone(), Some(&warning.place));
    }
    case.domain.warnings().iter().for_each(|warning| warnings.of_solver(warning, problem, None));
    if let Some(k) = problem.method.k.as_ref().filter(|k| k.value == 0) {
        let message = "with k = 0 the solution has a kink at the boundary, so `flux_in` and gradients there are not \
                       meaningful, and values are only first order: use k = 3";
        warnings.add("k = 0", message.to_owned(), Some(&k.place));
    }
    for field in problem.fields.iter().filter(|field| !field.conditions.is_empty()) {
        let condition = Case::condition(field);
        let feeds = |(a, b): (f64, f64)| (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0);
        for nodes in case.domain.nodes().chunk_by(|a, b| a.shape == b.shape) {
            let Some(node) = nodes.iter().find(|node| feeds(condition.at(node))) else { continue };
            let message = format!(
                "the Robin condition of `{}` on `{}` has a·b < 0 at {}, so the boundary gains more as the field rises; \
                 this is usually a slip of sign, since n points out of the domain",
                field.name,
                problem.shapes[node.shape].name,
                console::point(&node.position)
            );
            warnings.add(message.clone(), message, Some(&field.conditions[node.shape].place));
        }
    }
    periodic::check(case, warnings);
}

/// What errors are measured against: a range of values, with floors for a field that is constant to round-off, or is
/// passing through zero or dying away after having had the range `peak`.
fn scale([low, high]: [f64; 2], peak: f64) -> f64 {
    (high - low).max(1e-6 * low.abs().max(high.abs())).max(1e-2 * peak)
}

/// Warns if `error` is large beside the list `exact`.
pub fn of_error(field: &Field, exact: &[f64], error: f64, peak: f64, warnings: &mut Warnings) {
    let [low, high] = extremes(exact);
    // A uniform solution has no range, so its level stands in, and 1 for a level of 0.
    let level = if high == 0.0 { 1.0 } else { high.abs() };
    let share = error / if low == high { level } else { scale([low, high], peak) };
    if share > POOR {
        let message = format!(
            "`{}` is far from `exact`: max_error is {error:.1e}, or {share:.1e} of its range; check that `exact` \
             solves the problem, then raise n or shorten the step",
            field.name
        );
        warnings.add(format!("error {}", field.name), message, field.exact.as_ref().map(|exact| &exact.place));
    }
}

/// Warns of an integrand, given as a list, that jumps or is singular: the rule is of high order only for smooth ones.
pub fn of_integrand<const D: usize>(
    case: &Case<D>,
    integral: &Integral,
    solutions: &[Solution<D>],
    values: &[f64],
    warnings: &mut Warnings,
) {
    let points = case.points();
    let roughness = points.gather(&filter::roughness(case.domain.grid(), &points.scatter(values, f64::NAN), 8));
    let rough: f64 = roughness.iter().filter(|value| value.is_finite()).sum();
    let share = |values: &[f64]| rough / values.iter().map(|value| value.abs()).sum::<f64>();
    // An integrand such as (u − exact)², or the gradient of a constant, is rough because it is nothing but error. It
    // gives itself away by growing many times over when the fields are nudged.
    let size = case.domain.region().measure().powf(1.0 / D as f64);
    let nudge = |field: usize, order: i32| 0.1 * scale(solutions[field].range(), 0.0) / size.powi(order);
    let nudged = || measure::nudged_integrand(case, integral, solutions, case.end(), nudge);
    if share(values) > POOR && !nudged().is_ok_and(|nudged| share(&nudged) < 0.1 * share(values)) {
        let message = format!(
            "the integrand of `{}` jumps or varies too fast for the grid near {}, so the integral may be off by {}%: \
             make it smooth, or compare with a larger n",
            integral.name,
            console::point(&points.position(largest(roughness.iter().copied()).1)),
            number(100.0 * share(values), 1)
        );
        warnings.add(format!("integrand {}", integral.name), message, Some(&integral.integrand.place));
    }
}

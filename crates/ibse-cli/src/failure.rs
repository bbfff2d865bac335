//! Why a command stopped: a message, the place in the file that it is about, and the exit status.

use ibse::{core, time};
use ibse_problem::{Field, Place, Problem};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub place: Option<Place>,
    pub status: u8,
    /// Whether the linear algebra gave up, so that another kind of set-up may succeed.
    pub stalled: bool,
}

impl Failure {
    /// The input is at fault.
    pub fn input(message: impl ToString) -> Self {
        Self { message: message.to_string(), place: None, status: 2, stalled: false }
    }

    pub fn other(message: impl ToString) -> Self {
        Self { status: 1, ..Self::input(message) }
    }

    pub fn at(self, place: &Place) -> Self {
        Self { place: Some(place.clone()), ..self }
    }

    /// An error of the solver, placed at the key or shape that it is about.
    pub fn of_solver(error: core::Error, problem: &Problem, field: Option<&Field>) -> Self {
        use core::Error::*;
        let shape = error.shape().and_then(|name| problem.shapes.iter().position(|shape| shape.name == name));
        let condition = field.zip(shape).and_then(|(field, shape)| field.conditions.get(shape));
        let method = &problem.method;
        let place = match &error {
            Memory { .. } | Grid(_) | Parameter { .. } if field.is_none() => Some(&problem.grid.place),
            Memory { .. } => Some(&problem.grid.place),
            Unsupported { reason, .. } if reason.starts_with("k = ") => method.k.as_ref().map(|k| &k.place),
            Unsupported { .. } | Io { .. } | Saved { .. } => None,
            _ => (condition.map(|condition| &condition.place))
                .or(shape.map(|shape| &problem.shapes[shape].place))
                .or(field.map(|field| &field.place)),
        };
        Self {
            message: field.map_or_else(|| error.to_string(), |field| format!("field `{}`: {error}", field.name)),
            place: place.cloned(),
            status: if matches!(error, Singular | NotConverged { .. } | Io { .. }) { 1 } else { 2 },
            stalled: matches!(error, Singular | NotConverged { .. } | Residual { .. }),
        }
    }

    /// An error of the stepper, placed likewise.
    pub fn of_stepper(error: time::Error, problem: &Problem) -> Self {
        let named = |name: &str| problem.fields.iter().find(|field| field.name == name);
        match error {
            time::Error::Core(error) => Self::of_solver(error, problem, None),
            time::Error::Field { field, source, .. } => Self::of_solver(source, problem, named(&field)),
            time::Error::NotFinite { ref field, what, .. } => {
                let place = named(field).map(|field| match (what, &field.initial, &field.exact) {
                    ("source" | "explicit term", ..) => &field.source.place,
                    ("initial state", Some(initial), _) => &initial.place,
                    ("history", _, Some(exact)) => &exact.place,
                    _ => &field.place,
                });
                Self { place: place.cloned(), ..Self::input(&error) }
            }
            time::Error::Parameter { .. } | time::Error::Incomplete(_) => {
                Self { place: problem.time.as_ref().map(|time| time.place.clone()), ..Self::input(error) }
            }
            _ => Self::other(error),
        }
    }
}

impl From<ibse_problem::Error> for Failure {
    fn from(error: ibse_problem::Error) -> Self {
        Self { place: error.place().cloned(), ..Self::input(error.kind()) }
    }
}

impl From<ibse_output::Error> for Failure {
    fn from(error: ibse_output::Error) -> Self {
        Self::other(error)
    }
}

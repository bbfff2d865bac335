//! Why a formula was refused, and where.

use std::ops::Range;

use crate::{MAX_DEPTH, MAX_LENGTH, MAX_OPERATIONS};

/// A fault in a formula, with its place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{kind}")]
pub struct Error {
    kind: ErrorKind,
    span: Range<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, span: Range<usize>) -> Self {
        Self { kind, span }
    }

    pub(crate) fn syntax(message: impl Into<String>, span: Range<usize>) -> Self {
        Self::new(ErrorKind::Syntax(message.into()), span)
    }

    /// What is wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The bytes of the formula at fault. The range is empty where something is missing.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// The kinds of fault in a formula.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text does not follow the grammar.
    #[error("{0}")]
    Syntax(String),
    /// A name is not in the scope.
    #[error("unknown name `{name}`{}", remedy(.suggestion, "it is neither a constant nor a variable here"))]
    #[non_exhaustive]
    UnknownName {
        /// The name as written.
        name: String,
        /// The nearest name in the scope.
        suggestion: Option<String>,
    },
    /// A function does not exist.
    #[error("unknown function `{name}`{}", remedy(.suggestion, &crate::operation::list_of_functions()))]
    #[non_exhaustive]
    UnknownFunction {
        /// The name as written.
        name: String,
        /// The nearest function.
        suggestion: Option<String>,
    },
    /// A name was given to [`Scope::unavailable`](crate::Scope::unavailable).
    #[error("`{name}` cannot be used here: {reason}")]
    #[non_exhaustive]
    Unavailable {
        /// The name.
        name: String,
        /// The scope's reason.
        reason: String,
    },
    /// The scope defines a name twice.
    #[error("`{0}` has two meanings here, so it is unclear which is meant; rename the one you defined")]
    Ambiguous(String),
    /// A function has the wrong number of arguments.
    #[error("`{function}` takes {expected}, but has {found} (commas separate arguments; the decimal mark is a point)")]
    #[non_exhaustive]
    Arguments {
        /// The function.
        function: String,
        /// What it takes, in words.
        expected: &'static str,
        /// How many it was given.
        found: usize,
    },
    /// The text, of this many bytes, is longer than [`MAX_LENGTH`].
    #[error("the formula is {0} bytes long and the limit is {MAX_LENGTH}; shorten it")]
    TooLong(usize),
    /// The nesting is deeper than [`MAX_DEPTH`].
    #[error("the formula is nested more than {MAX_DEPTH} deep; remove brackets, signs or powers")]
    TooDeep,
    /// There are more than [`MAX_OPERATIONS`] operations.
    #[error("the formula has more than {MAX_OPERATIONS} operations; use fewer terms")]
    TooManyOperations,
}

fn remedy(suggestion: &Option<String>, otherwise: &str) -> String {
    suggestion.as_ref().map_or_else(|| format!("; {otherwise}"), |name| format!("; did you mean `{name}`?"))
}

//! Why a layout, a set-up or a solve was refused.

/// Bad input, or a solve that cannot be trusted. Each message names the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message says what its fields are")]
pub enum Error {
    /// The shapes do not fit the grid.
    #[error(transparent)]
    Geometry(#[from] ibse_geom::Error),
    /// The order is not one that is built.
    #[error("the order is {0}, but it must be 4, 6, 8, 10 or 12")]
    Order(usize),
    /// The request is beyond the method.
    #[error("{0}")]
    Unsupported(&'static str),
    /// A number is out of range.
    #[error("{name} is {value}, but it must be {expected}")]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64, expected: &'static str },
    /// A slice has the wrong length.
    #[error("the {what} has {found} values, but it must have {expected}")]
    #[non_exhaustive]
    Length { what: &'static str, found: usize, expected: usize },
    /// The iteration stalled, or its data is not finite.
    #[error("the iterative solve reached only {residual:.1e} in {iterations} iterations: use the direct set-up")]
    #[non_exhaustive]
    NotConverged { iterations: usize, residual: f64 },
}

pub(crate) fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, found, expected }) }
}

//! Looking for reasons to distrust a result.

mod data;
pub mod filter;
mod patches;
mod periodic;
mod problem;
mod resolution;
mod results;
mod scale;

pub use problem::of_problem;
pub use resolution::{Indicator, RESOLUTION};
pub use results::{of_error, of_integrand};
pub use scale::scale;

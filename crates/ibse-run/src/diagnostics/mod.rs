//! Looking for reasons to distrust a result.

mod data;
mod filter;
mod patches;
mod periodic;
mod problem;
mod resolution;
mod results;
mod scale;

pub use problem::of_problem;
pub use resolution::Indicator;
pub use results::{of_error, of_integrand};

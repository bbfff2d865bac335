//! The output folder.

mod files;
mod journal;
mod series;

pub use files::{Folder, make_writable};
pub use series::{RunState, Series};

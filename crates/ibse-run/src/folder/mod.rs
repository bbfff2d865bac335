//! The output folder.

mod files;
mod journal;
mod manifest;
mod names;
mod series;
mod state;

pub use files::{Folder, checkpoint_in, make_writable};
pub use series::Series;
pub use state::{Ledger, Miss, RunState};

pub fn grid_of_run(_: &std::path::Path) -> Option<usize> {
    None
}

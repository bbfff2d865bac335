//! The output folder.

mod files;
mod journal;
mod manifest;
mod names;
mod series;
mod state;

pub use files::{Folder, checkpoint_in, grid_of_run, make_writable};
pub use series::Series;
pub use state::{Ledger, Miss, RunState};

//! How wrong a result is, and the search for a grid on which it is right enough.

mod comparison;
mod estimate;
mod ladder;
mod search;
mod trial;
mod verdict;

pub use estimate::Estimate;
pub use ladder::Goal;
pub use search::find;
pub use trial::Trial;
pub use verdict::judge;

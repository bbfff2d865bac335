//! The local extension: high-order centred differences on a curved domain, with ghost values from polynomials.

mod basis;
mod boundary;
mod error;
mod extension;
mod fit;
mod gradient;
mod guard;
mod holes;
mod lattice;
mod layout;
mod matrix;
mod nearest;
mod qr;
mod quadrature;
mod read;
mod rows;
mod solver;
mod stencil;

pub use boundary::Reading;
pub use error::Error;
pub use extension::Extension;
pub use holes::small_above;
pub use layout::Layout;
pub use quadrature::Quadrature;
pub use read::Tables;
pub use solver::{Data, Outcome, Problem, Solver, Workspace};

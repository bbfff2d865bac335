//! Why a command stopped, and its exit status.

use crate::console::printable;
use ibse_run::{Error, ErrorKind};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub status: u8,
}

impl Failure {
    /// The input is at fault.
    pub fn input(message: impl ToString) -> Self {
        Self { message: printable(&message.to_string()), status: 2 }
    }

    pub fn other(message: impl ToString) -> Self {
        Self { status: 1, ..Self::input(message) }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error.kind() == ErrorKind::Input { Self::input(error) } else { Self::other(error) }
    }
}

//! What can go wrong in reading and writing.

use std::io;
use std::path::{Path, PathBuf};

/// Why a file could not be written or read back.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a write.
    #[error("cannot write {path:?}: {cause}; check that its directory exists, is writable and has room")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The operating system refused a read.
    #[error("cannot read {path:?}: {cause}; restore the file, or run again from the start")]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file is not as this crate wrote it.
    #[error("cannot use {path:?}: {reason}; restore the file, or run again from the start")]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A slice does not have the length that the other arguments call for.
    #[error("{what} has {found} entries: pass {expected}")]
    #[non_exhaustive]
    Length {
        /// The slice.
        what: &'static str,
        /// The length called for.
        expected: usize,
        /// Its length.
        found: usize,
    },
    /// An argument is outside its range.
    #[error("{requirement}")]
    #[non_exhaustive]
    Argument {
        /// What the argument has to satisfy.
        requirement: &'static str,
    },
}

impl Error {
    pub(crate) fn write(path: &Path, cause: io::Error) -> Self {
        Self::Write { path: path.into(), cause }
    }

    pub(crate) fn read(path: &Path, cause: io::Error) -> Self {
        Self::Read { path: path.into(), cause }
    }

    pub(crate) fn format(path: &Path, reason: impl Into<String>) -> Self {
        Self::Format { path: path.into(), reason: reason.into() }
    }
}

pub(crate) fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

pub(crate) fn require(condition: bool, requirement: &'static str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::Argument { requirement }) }
}

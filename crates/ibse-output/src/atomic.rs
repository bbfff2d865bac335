//! Files that appear whole or not at all, with this crate's errors.

use std::io::{self, Write};
use std::path::Path;

use ibse_file::Draft;

use crate::Error;

/// Writes `bytes` to `path`, so that a reader or a crash sees either the old file or the whole new one.
///
/// # Errors
/// If the file cannot be written. Its directory must exist.
pub fn write_atomic(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    write_with(path.as_ref(), |file| file.write_all(bytes))
}

pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut Draft) -> io::Result<()>) -> Result<(), Error> {
    let write = || {
        let mut file = Draft::create(path)?;
        fill(&mut file)?;
        file.commit()
    };
    write().map_err(|cause| Error::write(path, cause))
}

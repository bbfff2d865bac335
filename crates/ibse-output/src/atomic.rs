//! Files that appear whole or not at all: written beside their destination, synced, then renamed over it.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::Error;

/// Writes `bytes` to `path`, so that a reader or a crash sees either the old file or the whole new one.
///
/// # Errors
/// If the file cannot be written. Its directory must exist.
pub fn write_atomic(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    write_with(path.as_ref(), |file| file.write_all(bytes))
}

/// A file that is removed when dropped, unless committed.
pub(crate) type Draft = BufWriter<NamedTempFile>;

pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut Draft) -> io::Result<()>) -> Result<(), Error> {
    let write = || {
        let mut file = draft(path)?;
        fill(&mut file)?;
        commit(file, path)
    };
    write().map_err(|cause| Error::write(path, cause))
}

pub(crate) fn draft(path: &Path) -> io::Result<Draft> {
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opening the file here gives it the permissions of any other; tempfile's own are private to the user.
    let create = |name: &Path| std::fs::File::create_new(name);
    let file = tempfile::Builder::new().prefix(".ibse-").suffix(".tmp").make_in(directory, create)?;
    Ok(BufWriter::with_capacity(1 << 16, file))
}

pub(crate) fn commit(draft: Draft, path: &Path) -> io::Result<()> {
    let file = draft.into_inner()?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

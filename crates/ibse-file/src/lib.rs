//! Files that appear whole or not at all, and that outlast a power cut once they have appeared.
//!
//! A [`Draft`] is written beside its destination. Committing it syncs the file, renames it, and syncs the folder, which
//! is where the new name is stored.
//!
//! ```
//! use std::io::Write;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("result.txt");
//!
//! let mut draft = ibse_file::Draft::create(&path)?;
//! draft.write_all(b"42")?;
//! assert!(!path.exists());
//! draft.commit()?;
//! assert_eq!(std::fs::read(&path)?, b"42");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".ibse-";

/// A buffered file under a temporary name. It is removed when dropped, unless committed.
#[derive(Debug)]
pub struct Draft {
    // Fields drop in this order, and Windows cannot remove an open file.
    file: BufWriter<File>,
    temporary: Temporary,
    destination: PathBuf,
}

#[derive(Debug)]
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        // After a commit there is nothing left under this name.
        let _ = fs::remove_file(&self.0);
    }
}

impl Draft {
    /// Starts a file that will replace whatever is at `path`.
    ///
    /// # Errors
    /// If no file can be made in the folder of `path`.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let destination = std::path::absolute(path)?;
        let temporary = destination.with_file_name(name(RandomState::new().hash_one(std::process::id())));
        let file = BufWriter::with_capacity(1 << 16, File::create_new(&temporary)?);
        Ok(Self { file, temporary: Temporary(temporary), destination })
    }

    /// Puts the file in place, and waits until the disk holds both its contents and its name.
    ///
    /// # Errors
    /// If the system refuses any of that.
    pub fn commit(self) -> io::Result<()> {
        self.file.into_inner()?.sync_all()?;
        fs::rename(&self.temporary.0, &self.destination)?;
        sync_parent(&self.destination)
    }
}

impl Write for Draft {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Whether this is the temporary name of a [`Draft`], such as a killed process leaves behind.
///
/// Such a name ends in a 64-bit check of the rest, so no other file has one by chance.
pub fn is_draft(file_name: &str) -> bool {
    let random = file_name.strip_prefix(PREFIX).and_then(|rest| u64::from_str_radix(rest.get(..16)?, 16).ok());
    random.is_some_and(|random| name(random) == file_name)
}

/// Makes a folder and those above it, and waits until the disk holds their names.
///
/// # Errors
/// If the system refuses any of that.
pub fn create_folder(path: impl AsRef<Path>) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let missing: Vec<&Path> = path.ancestors().take_while(|folder| !folder.exists()).collect();
    fs::create_dir_all(&path)?;
    missing.into_iter().try_for_each(sync_parent)
}

fn name(random: u64) -> String {
    let check = (random ^ u64::from_be_bytes(*b"ibse.tmp")).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    format!("{PREFIX}{random:016x}-{check:016x}.tmp")
}

fn sync_parent(path: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match path.parent().map_or(Ok(()), |folder| File::open(folder)?.sync_all()) {
        // Windows, some network file systems and a folder that may not be listed offer no way to do it.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        result => result,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    #[test]
    fn only_a_draft_has_the_name_of_one() {
        let folder = tempfile::tempdir().unwrap();
        let _drafts = [(); 2].map(|()| Draft::create(folder.path().join("a")).unwrap());
        let names = names(folder.path());
        assert!(names.len() == 2 && names.iter().all(|name| is_draft(name)));
        let spliced = format!("{}{}", &names[0][..23], &names[1][23..]);
        for other in [".ibse-backup", ".ibse-a1B2c3.tmp", ".ibse-ééééééé€", &spliced, &format!("{}~", names[0])]
        {
            assert!(!is_draft(other), "{other}");
        }
    }

    #[test]
    fn a_draft_that_is_dropped_or_refused_leaves_nothing() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("a/b");
        create_folder(folder.join("taken")).unwrap();
        drop(Draft::create(folder.join("dropped")).unwrap());
        assert!(Draft::create(folder.join("taken")).unwrap().commit().is_err());
        assert_eq!(names(&folder), ["taken"]);
    }
}

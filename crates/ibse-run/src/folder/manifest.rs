//! The record of what runs have written in a folder, which is the only warrant for removing anything from it.
//!
//! A line is a file's path from the folder, a tab and a digest of its contents. It is added once the file is in place,
//! and the last line for a path stands. A line with no digest covers any contents: the checkpoint and the journal have
//! such lines, and so has every file of release 0.1.0, whose line `frames` stands for all the frames.

use super::names::{CHECKPOINT, FRAMES, JOURNAL, MANIFEST, SUMMARY, frame_index};
use crate::error::{Error, Result};
use ibse_file::is_draft;
use ibse_output::write_atomic;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// The digest of each file that has one.
type Lines = BTreeMap<String, Option<String>>;

/// Notes a file that has just been written.
pub fn record(folder: &Path, name: &str) -> Result<()> {
    let append = || {
        let digest = (![CHECKPOINT, JOURNAL].contains(&name)).then(|| digest(&folder.join(name))).transpose()?;
        File::options().append(true).create(true).open(folder.join(MANIFEST))?.write_all(line(name, &digest).as_bytes())
    };
    append().map_err(|error| {
        Error::other(format!("cannot note `{name}` in `{}`: {error}", folder.join(MANIFEST).display()))
    })
}

/// Removes the recorded files that are not `kept` and are still as they were written, and the drafts of a killed run.
pub fn clear(folder: &Path, kept: impl Fn(&str) -> bool) -> Result<()> {
    let (kept, mut stale): (Vec<_>, Vec<_>) = read(folder).into_iter().partition(|(name, _)| kept(name));
    // A kill must leave neither a summary nor a checkpoint without the files that go with it.
    stale.sort_by_key(|(name, _)| (name != SUMMARY, name != CHECKPOINT));
    for (name, recorded) in &stale {
        let path = folder.join(name);
        if path.is_file() && recorded.as_ref().is_none_or(|recorded| digest(&path).is_ok_and(|now| now == *recorded)) {
            remove(&path)?;
        }
    }
    for folder in [folder, &folder.join(FRAMES)] {
        names_in(folder).filter(|name| is_draft(name)).try_for_each(|name| remove(&folder.join(name)))?;
    }
    if stale.iter().any(|(name, _)| frame_index(name).is_some()) {
        // This fails, as it should, if anything is left in there.
        let _ = fs::remove_dir(folder.join(FRAMES));
    }
    write(folder, kept.into_iter().collect())
}

/// Drops the lines that later ones replace, and waits until the disk holds the rest.
pub fn settle(folder: &Path) -> Result<()> {
    write(folder, read(folder))
}

fn read(folder: &Path) -> Lines {
    let (text, mut lines) = (fs::read(folder.join(MANIFEST)).unwrap_or_default(), Lines::new());
    // A line that a kill cut short could be the name of another file.
    for line in String::from_utf8_lossy(&text).split_inclusive('\n').filter(|line| line.ends_with('\n')) {
        let line = line.trim_end_matches(['\r', '\n']);
        let (name, digest) =
            line.split_once('\t').map_or((line, None), |(name, digest)| (name, Some(digest.to_owned())));
        if name == FRAMES {
            let names = names_in(&folder.join(FRAMES)).map(|name| format!("{FRAMES}/{name}"));
            lines.extend(names.filter(|name| frame_index(name).is_some()).map(|name| (name, None)));
        } else if frame_index(name).is_some() || Path::new(name).file_name().is_some_and(|plain| plain == name) {
            lines.insert(name.to_owned(), digest);
        }
    }
    lines
}

fn write(folder: &Path, lines: Lines) -> Result<()> {
    let text: String = lines.iter().map(|(name, digest)| line(name, digest)).collect();
    Ok(write_atomic(folder.join(MANIFEST), text.as_bytes())?)
}

fn line(name: &str, digest: &Option<String>) -> String {
    digest.as_ref().map_or_else(|| format!("{name}\n"), |digest| format!("{name}\t{digest}\n"))
}

fn digest(path: &Path) -> io::Result<String> {
    Ok(blake3::Hasher::new().update_reader(File::open(path)?)?.finalize().to_hex()[..32].to_owned())
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok())
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(Error::other(format!("cannot remove `{}`, left by an earlier run: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

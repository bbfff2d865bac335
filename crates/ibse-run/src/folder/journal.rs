//! What a run has recorded at each frame, so that a resumed run can write the series of an unbroken one.
//!
//! A line is a checksum, a space and a JSON object. Lines are only appended, so a frame costs the same however many
//! came before it, and a line that a kill cut short fails its checksum.

use super::state::Ledger;
use crate::error::{Error, Result};
use crate::warnings::Warning;
use ibse_output::write_atomic;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Entry {
    /// The number in the name of the frame's file.
    pub frame: usize,
    /// The stepper's count, sub-steps included, and its time.
    pub ticks: usize,
    pub time: f64,
    /// The user's count.
    pub steps: usize,
    /// False for a frame that is there only because the run ended; a later end drops it.
    pub regular: bool,
    /// The least and greatest value of each field.
    pub ranges: Vec<[f64; 2]>,
    /// The widest range that each field has been seen to have.
    pub peaks: Vec<f64>,
    /// A digest of the probes and integrands, and their values; `None` is not finite.
    pub columns: String,
    pub row: Vec<Option<f64>>,
    /// The warnings of the run so far, and those about this frame alone that no earlier frame gave.
    pub lasting: Vec<Warning>,
    pub warnings: Vec<Warning>,
    /// Whether the run resolves rough data. Release 0.1.0 only sampled it.
    #[serde(default)]
    pub resolves: bool,
    #[serde(default)]
    pub ledger: Ledger,
    /// The grid, which a search for one goes on from.
    #[serde(default)]
    pub n: Option<usize>,
}

pub struct Journal {
    path: PathBuf,
    file: File,
}

pub fn digest(text: &str) -> String {
    blake3::hash(text.as_bytes()).to_hex()[..16].to_owned()
}

/// The entries that are whole. Of several for one moment, the last stands.
pub fn read(path: &Path) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    for line in String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).lines() {
        let json = line.split_once(' ').filter(|(checksum, json)| *checksum == digest(json));
        if let Some(entry) = json.and_then(|(_, json)| serde_json::from_str::<Entry>(json).ok()) {
            entries.pop_if(|last| last.ticks == entry.ticks);
            entries.push(entry);
        }
    }
    entries
}

fn line(entry: &Entry) -> Result<String> {
    let json = serde_json::to_string(entry).map_err(Error::other)?;
    Ok(format!("{} {json}\n", digest(&json)))
}

impl Journal {
    /// Replaces the journal by one that holds `entries`.
    pub fn create(path: PathBuf, entries: &[Entry]) -> Result<Self> {
        write_atomic(&path, entries.iter().map(line).collect::<Result<String>>()?.as_bytes())?;
        let file = File::options().append(true).open(&path).map_err(|error| unwritable(&path, error))?;
        Ok(Self { path, file })
    }

    pub fn append(&mut self, entry: &Entry) -> Result<()> {
        let written = self.file.write_all(line(entry)?.as_bytes()).and_then(|()| self.file.sync_data());
        written.map_err(|error| unwritable(&self.path, error))
    }
}

fn unwritable(path: &Path, error: std::io::Error) -> Error {
    Error::other(format!("cannot write `{}`: {error}", path.display()))
}

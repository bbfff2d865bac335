//! Columns of numbers as CSV: one line of names, then rows whose digits read back to the same bits.

use std::io::Write;
use std::path::Path;

use crate::atomic::write_with;
use crate::error::{Error, check_length, require};
use crate::names::{distinct, printable};

/// A table that grows by rows and is saved whole. For a run in time, the first column is the time.
///
/// ```
/// # use ibse_output::Table;
/// # let directory = tempfile::tempdir().unwrap();
/// # let path = directory.path().join("history.csv");
/// let mut table = Table::new(&["t", "heat"])?;
/// table.push(&[0.0, 1.0])?;
/// table.push(&[0.5, 0.6])?;
/// table.write_csv(&path)?;
///
/// // A run that resumes from t = 0.25 keeps the first row and goes on from there.
/// let table = Table::resume(&path, &["t", "heat"], 0.25)?;
/// assert_eq!(table.rows().collect::<Vec<_>>(), [[0.0, 1.0]]);
/// # Ok::<(), ibse_output::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    header: Vec<String>,
    values: Vec<f64>,
}

impl Table {
    /// An empty table with these columns.
    ///
    /// A name that a spreadsheet would run as a formula gets a leading `'`, and so does any such part of it after a `;`.
    /// Control characters are written as escapes, and a repeated name is numbered.
    ///
    /// # Errors
    /// If there are no columns.
    pub fn new(columns: &[impl AsRef<str>]) -> Result<Self, Error> {
        require(!columns.is_empty(), "a table must have at least one column")?;
        Ok(Self { header: distinct(columns, &[], inert, str::to_owned), values: Vec::new() })
    }

    /// The table saved at `path`, up to the first row whose first column exceeds `time`.
    ///
    /// # Errors
    /// If the file cannot be read, has other columns, or is not whole.
    pub fn resume(path: impl AsRef<Path>, columns: &[impl AsRef<str>], time: f64) -> Result<Self, Error> {
        require(!time.is_nan(), "the time to resume from must be a number")?;
        let (path, mut table) = (path.as_ref(), Self::new(columns)?);
        let bytes = std::fs::read(path).map_err(|cause| Error::read(path, cause))?;
        // A number that has lost its last digits still parses.
        if !bytes.ends_with(b"\n") {
            return Err(Error::format(path, "its last line is cut short"));
        }
        let malformed = |error: csv::Error| Error::format(path, error.to_string());
        let mut reader = csv::Reader::from_reader(&bytes[..]);
        // The names may have been saved with fewer of their parts marked as text.
        let unmarked = |name: &str| name.replace('\'', "");
        if !reader.headers().map_err(malformed)?.iter().map(unmarked).eq(table.header.iter().map(|name| unmarked(name)))
        {
            return Err(Error::format(path, format!("its columns are not {:?}", table.header)));
        }
        for (index, record) in reader.records().enumerate() {
            let row: Result<Vec<f64>, _> = record.map_err(malformed)?.iter().map(str::parse).collect();
            let row = row.map_err(|_| Error::format(path, format!("row {} is not all numbers", index + 1)))?;
            if row.first().is_some_and(|&first| first > time) {
                break;
            }
            table.push(&row)?;
        }
        Ok(table)
    }

    /// Adds a row.
    ///
    /// # Errors
    /// Unless it has one number for each column.
    pub fn push(&mut self, row: &[f64]) -> Result<(), Error> {
        check_length("the row", row.len(), self.header.len())?;
        self.values.extend_from_slice(row);
        Ok(())
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.header.len())
    }

    /// Saves the whole table.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_with(path.as_ref(), |file| {
            writeln!(file, "{}", self.header.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(","))?;
            for row in self.rows() {
                writeln!(file, "{}", row.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(","))?;
            }
            Ok(())
        })
    }
}

/// Where `;` separates cells, a spreadsheet splits a name there even within quotes, since those do not start its cell.
fn inert(name: &str) -> String {
    let part = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    printable(name).split(';').map(part).collect::<Vec<_>>().join(";")
}

fn quoted(name: &str) -> String {
    if name.is_empty() || name.contains([',', ';', '"']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name.to_owned()
    }
}

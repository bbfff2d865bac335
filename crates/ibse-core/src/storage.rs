//! The container of saved set-ups and checkpoints: a magic word, a version, a fingerprint, a body and a checksum.
//!
//! `docs/formats.md` describes the bytes. This module serves `ibse-time` too and is not part of the stable interface.

use crate::error::{Error, Fault};
use ibse_file::Draft;
use ibse_spectral::Real;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
const HEADER: u64 = 8 + 4 + 32;
/// Numbers converted at a time.
const BATCH: usize = 1 << 13;

/// A hash of what a file was made for.
#[derive(Clone, Debug, Default)]
pub struct Fingerprint(blake3::Hasher);

impl Fingerprint {
    /// Adds bytes, with their length.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.update(bytes);
    }

    /// Adds a count.
    pub fn count(&mut self, count: usize) {
        self.0.update(&(count as u64).to_le_bytes());
    }

    /// Adds a number of order one, to 2⁻²⁶, so that the last bits of another machine's sine do not matter.
    pub fn absolute(&mut self, value: f64) {
        self.0.update(&((value * f64::from(1 << 26)).round() as i64).to_le_bytes());
    }

    /// Adds a number of any size, to 40 bits.
    pub fn relative(&mut self, value: f64) {
        self.0.update(&((value + 0.0).to_bits().wrapping_add(1 << 11) >> 12).to_le_bytes());
    }

    /// The hash.
    pub fn finish(&self) -> [u8; 32] {
        self.0.finalize().into()
    }
}

fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}

/// How many `f64` make one `T`.
fn words<T>() -> usize {
    size_of::<T>() / 8
}

/// Writes a file that appears whole under its name, or not at all.
#[derive(Debug)]
pub struct Writer {
    path: PathBuf,
    file: Draft,
    checksum: blake3::Hasher,
}

impl Writer {
    /// Starts a file beside `path`.
    pub fn create(path: &Path, magic: &[u8; 8], fingerprint: [u8; 32]) -> Result<Self, Error> {
        let file = Draft::create(path).map_err(io_error(path))?;
        let mut writer = Self { path: path.to_owned(), file, checksum: blake3::Hasher::new() };
        writer.put(&[&magic[..], &VERSION.to_le_bytes(), &fingerprint].concat())?;
        Ok(writer)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.checksum.update(bytes);
        self.file.write_all(bytes).map_err(io_error(&self.path))
    }

    /// Writes whole numbers.
    pub fn indices(&mut self, values: &[usize]) -> Result<(), Error> {
        values.iter().try_for_each(|&value| self.put(&(value as u64).to_le_bytes()))
    }

    /// Writes real numbers exactly.
    pub fn reals<T: Real>(&mut self, values: &[T]) -> Result<(), Error> {
        let mut bytes = Vec::new();
        for batch in values.chunks(BATCH) {
            bytes.clear();
            for &value in batch {
                let parts = [value.rounded(), (value - T::of(value.rounded())).rounded()];
                parts[..words::<T>()].iter().for_each(|part| bytes.extend(part.to_le_bytes()));
            }
            self.put(&bytes)?;
        }
        Ok(())
    }

    /// Adds the checksum, puts the file in place, and waits for the disk.
    pub fn finish(mut self) -> Result<(), Error> {
        self.put(self.checksum.finalize().as_bytes())?;
        self.file.commit().map_err(io_error(&self.path))
    }
}

/// Reads a file whose checksum and fingerprint have been verified.
#[derive(Debug)]
pub struct Reader {
    path: PathBuf,
    file: BufReader<File>,
    /// Bytes of the body not yet read.
    left: u64,
}

impl Reader {
    /// Opens and verifies a file.
    pub fn open(path: &Path, magic: &[u8; 8], fingerprint: [u8; 32]) -> Result<Self, Error> {
        let failed = io_error(path);
        let refused = |fault: Fault| Err(Error::Saved { path: path.to_owned(), fault });
        let mut file = File::open(path).map_err(&failed)?;
        let len = file.metadata().map_err(&failed)?.len();
        let mut header = Vec::new();
        (&mut file).take(HEADER).read_to_end(&mut header).map_err(&failed)?;
        // The magic word's last letter tells the extension.
        if !magic[..7].iter().zip(&header).all(|(expected, found)| expected == found) {
            return refused(Fault::Foreign);
        }
        let Some(left) = len.checked_sub(HEADER + 32) else { return refused(Fault::Damaged) };
        let (mut checksum, mut stored) = (blake3::Hasher::new(), [0; 32]);
        checksum.update(&header).update_reader((&mut file).take(left)).map_err(&failed)?;
        file.read_exact(&mut stored).map_err(&failed)?;
        if checksum.finalize() != stored {
            return refused(Fault::Damaged);
        }
        let version = u32::from_le_bytes([header[8], header[9], header[10], header[11]]);
        if version != VERSION {
            return refused(Fault::Version(version));
        }
        if header[7] != magic[7] || header[12..] != fingerprint {
            return refused(Fault::OtherProblem);
        }
        file.seek(io::SeekFrom::Start(HEADER)).map_err(&failed)?;
        Ok(Self { path: path.to_owned(), file: BufReader::new(file), left })
    }

    fn damaged(&self) -> Error {
        Error::Saved { path: self.path.clone(), fault: Fault::Damaged }
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>, Error> {
        self.left = self.left.checked_sub(8 * count as u64).ok_or_else(|| self.damaged())?;
        let mut bytes = vec![0; 8 * count];
        self.file.read_exact(&mut bytes).map_err(io_error(&self.path))?;
        Ok(bytes)
    }

    /// Reads `count` whole numbers, each less than `bound`.
    pub fn indices(&mut self, count: usize, bound: usize) -> Result<Vec<usize>, Error> {
        let index = |&word: &[u8; 8]| usize::try_from(u64::from_le_bytes(word)).ok().filter(|&index| index < bound);
        self.take(count)?.as_chunks().0.iter().map(index).collect::<Option<_>>().ok_or_else(|| self.damaged())
    }

    /// Reads `count` real numbers.
    pub fn reals<T: Real>(&mut self, count: usize) -> Result<Vec<T>, Error> {
        let mut values = Vec::with_capacity(count.min(self.left as usize / 8));
        while values.len() < count {
            let bytes = self.take(BATCH.min(count - values.len()) * words::<T>())?;
            let part = |word: &[u8; 8]| T::of(f64::from_le_bytes(*word));
            let number = |words: &[[u8; 8]]| words[1..].iter().fold(part(&words[0]), |sum, word| sum + part(word));
            values.extend(bytes.as_chunks().0.chunks(words::<T>()).map(number));
        }
        Ok(values)
    }

    /// Checks that the body has been read to its end.
    pub fn finish(self) -> Result<(), Error> {
        if self.left == 0 { Ok(()) } else { Err(self.damaged()) }
    }
}

//! NumPy's .npy format, version 1.0: a magic string, a padded Python dictionary, then little-endian f64 in row-major
//! order.

use std::io::Write;
use std::path::Path;

use crate::atomic::write_with;
use crate::error::{Error, check_length};
use crate::grid::Grid;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";

/// Writes a field as an array that NumPy indexes `[ix, iy, iz]`.
///
/// # Errors
/// If `values` does not fill the grid, or the file cannot be written.
pub fn write_npy(path: impl AsRef<Path>, grid: &Grid, values: &[f64]) -> Result<(), Error> {
    check_length("the field", values.len(), grid.points())?;
    write_with(path.as_ref(), |file| {
        file.write_all(&header(grid))?;
        values.iter().try_for_each(|value| file.write_all(&value.to_le_bytes()))
    })
}

/// Reads back, bit for bit, a field that [`write_npy`] wrote on this grid.
///
/// # Errors
/// If the file cannot be read, has another shape or type, or has been cut short or added to.
pub fn read_npy(path: impl AsRef<Path>, grid: &Grid) -> Result<Vec<f64>, Error> {
    let (path, header) = (path.as_ref(), header(grid));
    let mismatch = || Error::format(path, format!("it is not a whole float64 array of shape {}", tuple(grid)));
    let size = std::fs::metadata(path).map_err(|cause| Error::read(path, cause))?.len();
    if size != header.len() as u64 + 8 * grid.points() as u64 {
        return Err(mismatch());
    }
    let bytes = std::fs::read(path).map_err(|cause| Error::read(path, cause))?;
    let data = bytes.strip_prefix(&header[..]).filter(|data| data.len() == 8 * grid.points()).ok_or_else(mismatch)?;
    Ok(data.as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk)).collect())
}

fn header(grid: &Grid) -> Vec<u8> {
    let dictionary = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {}, }}", tuple(grid));
    // The data start on a multiple of 64 bytes.
    let prefix = MAGIC.len() + 2;
    let length = (prefix + dictionary.len() + 1).next_multiple_of(64) - prefix;
    let text = format!("{dictionary:<width$}\n", width = length - 1);
    [MAGIC, &(length as u16).to_le_bytes(), text.as_bytes()].concat()
}

fn tuple(grid: &Grid) -> String {
    match (grid.dimension, grid.shape) {
        (1, [nx, ..]) => format!("({nx},)"),
        (2, [nx, ny, _]) => format!("({nx}, {ny})"),
        (_, [nx, ny, nz]) => format!("({nx}, {ny}, {nz})"),
    }
}

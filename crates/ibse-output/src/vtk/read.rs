//! Reading back our own image data.

use std::array::from_fn;
use std::path::Path;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::window::Window;
use super::xml::GHOSTS;
use crate::error::Error;
use crate::grid::{Grid, count};

/// Reads back, bit for bit, the fields that [`write_vti`](crate::write_vti) or [`ImageData`](crate::ImageData) wrote on
/// this grid, in their order. Points that were blanked are NaN.
///
/// # Errors
/// If the file cannot be read, was written on another grid, or is not whole.
pub fn read_vti(path: impl AsRef<Path>, grid: &Grid) -> Result<Vec<Vec<f64>>, Error> {
    let path = path.as_ref();
    let text = std::fs::read_to_string(path).map_err(|cause| Error::read(path, cause))?;
    fields(&text, grid).ok_or_else(|| Error::format(path, "it is not whole image data on this grid"))
}

fn fields(text: &str, grid: &Grid) -> Option<Vec<Vec<f64>>> {
    let arrays = |start: String| text.lines().zip(text.lines().skip(1)).filter(move |(tag, _)| tag.starts_with(&start));
    let ghosts = arrays(format!(r#"<DataArray type="UInt8" Name="{GHOSTS}""#)).next();
    let window = window(text, grid, ghosts.is_some()).filter(|_| text.ends_with("</VTKFile>\n"))?;
    let decode = |line: &str, size: usize| {
        STANDARD.decode(line).ok().filter(|bytes| Some(bytes.len()) == window.points().checked_mul(size).map(|n| n + 8))
    };
    let hidden = match ghosts {
        Some((_, line)) => decode(line, 1)?.split_off(8),
        None => vec![0; window.points()],
    };
    let field = |(_, line): (&str, &str)| {
        let (bytes, mut field) = (decode(line, 8)?, vec![f64::NAN; grid.points()]);
        let points = window.indices(grid).zip(bytes[8..].as_chunks().0).zip(&hidden);
        points
            .filter(|(_, flag)| **flag == 0)
            .for_each(|((index, &value), _)| field[index] = f64::from_le_bytes(value));
        Some(field)
    };
    arrays(r#"<DataArray type="Float64""#.to_owned()).map(field).collect()
}

/// Only a `blanked` file may show something other than the grid's own box.
fn window(text: &str, grid: &Grid, blanked: bool) -> Option<Window> {
    let extent: [u32; 6] = attribute(text, "WholeExtent")?;
    let shape = from_fn(|axis| extent[2 * axis + 1] as usize + 1);
    if !blanked {
        return (shape == grid.shape).then(|| Window::of(grid));
    }
    let [origin, spacing]: [[f64; 3]; 2] = [attribute(text, "Origin")?, attribute(text, "Spacing")?];
    let start: [f64; 3] = from_fn(|axis| (origin[axis] - grid.origin[axis]) / grid.spacing[axis]);
    let fits = |axis: usize| {
        let aligned = start[axis].abs() < 1e15 && (start[axis] - start[axis].round()).abs() < 0.01;
        aligned && (spacing[axis] / grid.spacing[axis] - 1.0).abs() < 1e-9 && shape[axis] >= grid.shape[axis]
    };
    let whole = count(&shape).is_some_and(|points| points < text.len());
    (whole && (0..3).all(fits)).then(|| Window { start: start.map(|steps| steps.round() as i64), shape })
}

fn attribute<T: FromStr, const N: usize>(text: &str, name: &str) -> Option<[T; N]> {
    let (value, _) = text.split_once(&format!(" {name}=\""))?.1.split_once('"')?;
    value.split(' ').map(|word| word.parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}

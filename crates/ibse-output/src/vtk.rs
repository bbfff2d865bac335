//! VTK's XML image data (.vti) and ParaView's collections of it (.pvd).
//!
//! Arrays are point data with x varying fastest, the reverse of the order fields come in. Each is its length in bytes
//! (a u64) followed by its values, little-endian, in base64, which unlike raw bytes keeps the file well-formed XML.

use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use crate::atomic::write_with;
use crate::error::{Error, check_length, require};
use crate::grid::Grid;
use crate::names::{distinct, is_unprintable, printable};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// Writes named fields and the mask (1 in the domain, 0 outside) as VTK image data.
///
/// Fields keep their names, with control characters written as escapes. The mask's array is `mask`, or `mask_2` if a
/// field has that name.
///
/// # Errors
/// If the mask or a field does not fill the grid, or the file cannot be written.
pub fn write_vti(path: impl AsRef<Path>, grid: &Grid, mask: &[bool], fields: &[(&str, &[f64])]) -> Result<(), Error> {
    check_length("the mask", mask.len(), grid.points())?;
    fields.iter().try_for_each(|(_, values)| check_length("a field", values.len(), grid.points()))?;
    let names: Vec<&str> = fields.iter().map(|&(name, _)| name).chain(["mask"]).collect();
    // VTK cannot read an array with no name.
    let clean = |name: &str| if name.is_empty() { "_".into() } else { printable(name) };
    let names: Vec<String> = distinct(&names, &[], clean, str::to_owned).iter().map(|name| escape(name)).collect();

    let extent = extent(grid);
    let [origin, spacing] = [grid.origin, grid.spacing].map(|triple| triple.map(|x| format!("{x:?}")).join(" "));
    write_with(path.as_ref(), |file| {
        writeln!(file, "{DECLARATION}")?;
        writeln!(file, r#"<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)?;
        writeln!(file, r#"<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">"#)?;
        writeln!(file, "<Piece Extent=\"{extent}\">\n<PointData Scalars=\"{}\">", names[0])?;
        for ((_, values), name) in fields.iter().zip(&names) {
            write_array(file, grid, "Float64", name, |i| values[i].to_le_bytes())?;
        }
        write_array(file, grid, "UInt8", &names[fields.len()], |i| [u8::from(mask[i])])?;
        writeln!(file, "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>")
    })
}

/// Reads back, bit for bit, the fields that [`write_vti`] wrote on this grid, in their order.
///
/// # Errors
/// If the file cannot be read, was written on another grid, or is not whole.
pub fn read_vti(path: impl AsRef<Path>, grid: &Grid) -> Result<Vec<Vec<f64>>, Error> {
    let path = path.as_ref();
    let text = std::fs::read_to_string(path).map_err(|cause| Error::read(path, cause))?;
    let mismatch = || Error::format(path, "it is not whole image data on this grid");
    if !text.contains(&format!("WholeExtent=\"{}\"", extent(grid))) || !text.ends_with("</VTKFile>\n") {
        return Err(mismatch());
    }
    let ([nx, ny, nz], [x_stride, y_stride, _]) = (grid.shape, grid.strides());
    let decode = |line: &str| {
        let bytes = STANDARD.decode(line).ok().filter(|bytes| bytes.len() == 8 + 8 * nx * ny * nz)?;
        let mut field = vec![0.0; grid.points()];
        for (i, &value) in bytes[8..].as_chunks().0.iter().enumerate() {
            field[i % nx * x_stride + i / nx % ny * y_stride + i / (nx * ny)] = f64::from_le_bytes(value);
        }
        Some(field)
    };
    let arrays = text.lines().zip(text.lines().skip(1));
    let fields = arrays.filter(|(tag, _)| tag.starts_with(r#"<DataArray type="Float64""#));
    fields.map(|(_, line)| decode(line).ok_or_else(mismatch)).collect()
}

fn extent(grid: &Grid) -> String {
    grid.shape.map(|n| format!("0 {}", n - 1)).join(" ")
}

/// Writes a series in time for ParaView: each frame is a time and the path of a .vti file, relative to this file and
/// with `/` between directories.
///
/// # Errors
/// If a time is not finite, a path holds control characters, or the file cannot be written.
pub fn write_pvd(path: impl AsRef<Path>, frames: &[(f64, impl AsRef<str>)]) -> Result<(), Error> {
    for (time, name) in frames {
        require(time.is_finite(), "the time of every frame must be finite")?;
        require(!name.as_ref().contains(is_unprintable), "a frame's path must be printable: use `file_stems`")?;
    }
    write_with(path.as_ref(), |file| {
        writeln!(file, "{DECLARATION}")?;
        writeln!(file, "<VTKFile type=\"Collection\" version=\"1.0\" byte_order=\"LittleEndian\">\n<Collection>")?;
        for (time, name) in frames {
            writeln!(file, r#"<DataSet timestep="{time:?}" part="0" file="{}"/>"#, escape(name.as_ref()))?;
        }
        writeln!(file, "</Collection>\n</VTKFile>")
    })
}

fn write_array<const SIZE: usize>(
    file: &mut impl Write,
    grid: &Grid,
    kind: &str,
    name: &str,
    bytes: impl Fn(usize) -> [u8; SIZE],
) -> io::Result<()> {
    writeln!(file, r#"<DataArray type="{kind}" Name="{name}" format="binary">"#)?;
    let mut encoder = EncoderWriter::new(file, &STANDARD);
    encoder.write_all(&((grid.points() * SIZE) as u64).to_le_bytes())?;
    let ([nx, ny, nz], [x_stride, y_stride, _]) = (grid.shape, grid.strides());
    let mut row = Vec::new();
    for iz in 0..nz {
        for iy in 0..ny {
            row.clear();
            row.extend((0..nx).flat_map(|ix| bytes(ix * x_stride + iy * y_stride + iz)));
            encoder.write_all(&row)?;
        }
    }
    writeln!(encoder.finish()?, "\n</DataArray>")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

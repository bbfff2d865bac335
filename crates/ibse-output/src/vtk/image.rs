//! Writing image data.

use std::array::from_fn;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::window::Window;
use super::xml::{DECLARATION, GHOSTS, escape};
use crate::atomic::write_with;
use crate::error::{Error, check_length, require};
use crate::grid::Grid;
use crate::names::{distinct, printable};

/// VTK's flags in its arrays of ghosts.
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 32;
/// A domain that spans more periods than this along an axis is left wrapped there, to bound the size of the file.
const MOST_PERIODS: usize = 3;

/// A domain made ready for ParaView, once for all its frames.
///
/// Its files show the domain in one piece where it lies, even across the edge of the grid's box. What is outside the
/// domain is blanked, and holds values from nearby inside it, so that no contour meets a NaN or a false step.
#[derive(Clone, Debug)]
pub struct ImageData {
    grid: Grid,
    window: Window,
    /// Which points of the window are in the domain.
    mask: Vec<bool>,
    blanked: bool,
}

impl ImageData {
    /// `coordinates` has a list for each axis, with an entry for each grid point in the domain. Where the domain
    /// crosses the edge of the box, they carry on past it.
    ///
    /// # Errors
    /// If the lengths do not match, there are no points, or a coordinate is not finite.
    pub fn new(grid: &Grid, coordinates: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        check_length("the list of axes", coordinates.len(), grid.dimension)?;
        let (mut window, count) = (Window::of(grid), coordinates[0].as_ref().len());
        require(count > 0, "a domain must hold at least one grid point")?;
        let mut places = vec![0; count];
        for (axis, list) in coordinates.iter().map(AsRef::as_ref).enumerate() {
            check_length("a list of coordinates", list.len(), count)?;
            let steps = || list.iter().map(|x| ((x - grid.origin[axis]) / grid.spacing[axis]).round());
            require(steps().all(|step| step.abs() < 1e15), "a domain's coordinates must be finite, and near the grid")?;
            let [low, high] = [f64::min, f64::max].map(|pick| steps().reduce(pick).unwrap_or(0.0) as i64);
            let (span, period) = (high - low + 1, grid.shape[axis]);
            if (low < 0 || high >= period as i64) && span <= (MOST_PERIODS * period) as i64 {
                window.shape[axis] = period.max(span as usize);
                window.start[axis] = low - (window.shape[axis] as i64 - span) / 2;
            }
            let (start, length, stride) = (window.start[axis], window.shape[axis] as i64, window.strides()[axis]);
            for (place, step) in places.iter_mut().zip(steps()) {
                *place += (step as i64 - start).rem_euclid(length) as usize * stride;
            }
        }
        let mut mask = vec![false; window.points()];
        places.into_iter().for_each(|place| mask[place] = true);
        Ok(Self { grid: grid.clone(), window, mask, blanked: true })
    }

    /// Writes named fields and the mask as a .vti file, with the names that [`write_vti`] gives them. A field's values
    /// outside the domain are not used.
    ///
    /// # Errors
    /// If a field does not fill the grid, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>, fields: &[(&str, &[f64])]) -> Result<(), Error> {
        let Self { grid, window, mask, blanked } = self;
        fields.iter().try_for_each(|(_, values)| check_length("a field", values.len(), grid.points()))?;
        let names: Vec<&str> = fields.iter().map(|&(name, _)| name).chain(["mask"]).collect();
        // VTK cannot read an array with no name.
        let clean = |name: &str| if name.is_empty() { "_".into() } else { printable(name) };
        let names: Vec<_> = distinct(&names, &[GHOSTS], clean, str::to_owned).iter().map(|name| escape(name)).collect();

        let extent = window.shape.map(|n| format!("0 {}", n - 1)).join(" ");
        let origin: [f64; 3] = from_fn(|axis| grid.coordinate(axis, window.start[axis] as f64));
        let [origin, spacing] = [origin, grid.spacing].map(|triple| triple.map(|x| format!("{x:?}")).join(" "));
        write_with(path.as_ref(), |file| {
            writeln!(file, "{DECLARATION}")?;
            writeln!(
                file,
                r#"<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
            )?;
            writeln!(file, r#"<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">"#)?;
            writeln!(file, "<Piece Extent=\"{extent}\">\n<PointData Scalars=\"{}\">", names[0])?;
            for ((_, field), name) in fields.iter().zip(&names) {
                let mut values: Vec<f64> = window.indices(grid).map(|index| field[index]).collect();
                if *blanked {
                    window.fill(&mut values, mask);
                }
                write_array(file, "Float64", name, &values, f64::to_le_bytes)?;
            }
            write_array(file, "UInt8", &names[fields.len()], mask, |inside| [u8::from(inside)])?;
            if *blanked {
                write_array(file, "UInt8", GHOSTS, mask, |inside| [if inside { 0 } else { HIDDEN_POINT }])?;
                // Many of VTK's filters look only at the cells' flags.
                writeln!(file, "</PointData>\n<CellData>")?;
                let cells = window.whole_cells(mask);
                write_array(file, "UInt8", GHOSTS, &cells, |whole| [if whole { 0 } else { HIDDEN_CELL }])?;
            }
            writeln!(file, "</{}Data>\n</Piece>\n</ImageData>\n</VTKFile>", if *blanked { "Cell" } else { "Point" })
        })
    }
}

/// Writes named fields and the mask (1 in the domain, 0 outside) as VTK image data: the grid's own box, with every value
/// as it is given. For a file to look at, use [`ImageData`].
///
/// Fields keep their names, with control characters written as escapes. The mask's array is `mask`, or `mask_2` if a
/// field has that name.
///
/// # Errors
/// If the mask or a field does not fill the grid, or the file cannot be written.
pub fn write_vti(path: impl AsRef<Path>, grid: &Grid, mask: &[bool], fields: &[(&str, &[f64])]) -> Result<(), Error> {
    check_length("the mask", mask.len(), grid.points())?;
    let window = Window::of(grid);
    let mask = window.indices(grid).map(|index| mask[index]).collect();
    ImageData { grid: grid.clone(), window, mask, blanked: false }.write(path, fields)
}

fn write_array<T: Copy, const SIZE: usize>(
    file: &mut impl Write,
    kind: &str,
    name: &str,
    values: &[T],
    bytes: impl Fn(T) -> [u8; SIZE],
) -> io::Result<()> {
    writeln!(file, r#"<DataArray type="{kind}" Name="{name}" format="binary">"#)?;
    let mut encoder = BufWriter::new(EncoderWriter::new(file, &STANDARD));
    encoder.write_all(&((values.len() * SIZE) as u64).to_le_bytes())?;
    values.iter().try_for_each(|&value| encoder.write_all(&bytes(value)))?;
    writeln!(encoder.into_inner()?.finish()?, "\n</DataArray>")
}

//! ParaView's series in time.

use std::io::Write;
use std::path::Path;

use super::xml::{DECLARATION, escape};
use crate::atomic::write_with;
use crate::error::{Error, require};
use crate::names::is_unprintable;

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

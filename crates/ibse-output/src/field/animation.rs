//! Animated GIFs. The colours a frame can hold are known beforehand, so one palette serves all frames and each can be
//! written as it comes.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use gif::{DisposalMethod, Encoder, EncodingError, Frame, Repeat};
use ibse_file::Draft;

use super::Scene;
use crate::draw::colour::{ColourMap, GRID_LINE, INK, MISSING, Rgb, SERIES, WHITE, mix};
use crate::draw::number::rounded;
use crate::error::{Error, require};

/// Hundredths of a second for each frame.
const DELAY: u16 = 8;
/// The index that lets the previous frame show. The palette ends before it.
const UNCHANGED: u8 = 255;

/// A looping GIF of a field in time, at 12.5 frames a second. It holds one frame in memory.
///
/// The file appears at [`finish`](Self::finish). An animation that is dropped before that leaves nothing behind.
///
/// ```
/// # use ibse_output::{Animation, Grid, Scene};
/// # let directory = tempfile::tempdir().unwrap();
/// # let path = directory.path().join("wave.gif");
/// let grid = Grid::new(&[64], &[0.0], &[std::f64::consts::TAU / 64.0])?;
/// let scene = Scene::new(&grid, &[true; 64], &[], &[])?;
/// let mut animation = Animation::new(&path, &scene, "u", [-1.0, 1.0])?;
/// for t in [0.0, 0.1, 0.2] {
///     let u: Vec<f64> = (0..64).map(|i| (f64::from(i) * std::f64::consts::TAU / 64.0 - t).sin()).collect();
///     animation.push(t, &u)?;
/// }
/// animation.finish()?;
/// # Ok::<(), ibse_output::Error>(())
/// ```
pub struct Animation<'a> {
    path: PathBuf,
    scene: &'a Scene,
    title: String,
    range: [f64; 2],
    palette: Palette,
    /// Made with the first frame, which fixes the size.
    encoder: Option<Encoder<Draft>>,
    /// What a viewer shows after the frames so far.
    shown: Vec<u8>,
    /// Whether a write failed, leaving part of a frame in the file.
    broken: bool,
}

impl<'a> Animation<'a> {
    /// Starts an animation whose colours, or vertical axis in one dimension, span `range` in every frame. Pass the
    /// least and greatest value of the whole run: values beyond the range are clipped to it.
    ///
    /// # Errors
    /// Unless the range is finite and in order.
    pub fn new(path: impl AsRef<Path>, scene: &'a Scene, title: &str, range: [f64; 2]) -> Result<Self, Error> {
        let ordered = range.iter().all(|end| end.is_finite()) && range[0] <= range[1];
        require(ordered, "an animation's range must be two finite numbers, the smaller first")?;
        let (path, palette) = (path.as_ref().into(), Palette::new(&ColourMap::new(Some(range))));
        Ok(Self { path, scene, title: title.into(), range, palette, encoder: None, shown: Vec::new(), broken: false })
    }

    /// Adds a frame, with its time in the title.
    ///
    /// # Errors
    /// If `values` does not fill the grid, or the file cannot be written.
    pub fn push(&mut self, time: f64, values: &[f64]) -> Result<(), Error> {
        let note = format!("    t = {}", rounded(time, 6));
        let canvas = self.scene.render([&self.title, &note], values, Some(self.range))?;
        let indices: Vec<u8> = canvas.pixels().map(|colour| self.palette.index(colour)).collect();
        let [width, height] = canvas.size().map(|side| side as u16);
        let written = self.write(indices, width, height);
        self.broken |= written.is_err();
        written.map_err(|error| self.failure(error))
    }

    /// Completes the file and puts it in place.
    ///
    /// # Errors
    /// If there are no frames, or the file cannot be written.
    pub fn finish(mut self) -> Result<(), Error> {
        require(!self.broken, "an animation cannot be finished after a failed write: start it again")?;
        let encoder = self.encoder.take().ok_or(Error::Argument { requirement: "an animation must have a frame" })?;
        let file = encoder.into_inner().map_err(|error| self.failure(error))?;
        file.commit().map_err(|cause| Error::write(&self.path, cause))
    }

    fn write(&mut self, indices: Vec<u8>, width: u16, height: u16) -> Result<(), EncodingError> {
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            empty => {
                let mut colours = self.palette.colours.concat();
                colours.resize(3 * 256, 0);
                let mut encoder = Encoder::new(Draft::create(&self.path)?, width, height, &colours)?;
                encoder.set_repeat(Repeat::Infinite)?;
                empty.insert(encoder)
            }
        };
        let mut buffer = indices.clone();
        let mut last = UNCHANGED;
        for (index, &shown) in buffer.iter_mut().zip(&self.shown) {
            // Long runs compress best, so an unchanged pixel that continues a run of its colour keeps it.
            if *index == shown && *index != last {
                *index = UNCHANGED;
            }
            last = *index;
        }
        self.shown = indices;
        let (buffer, transparent, dispose) = (buffer.into(), Some(UNCHANGED), DisposalMethod::Keep);
        encoder.write_frame(&Frame { width, height, buffer, transparent, dispose, delay: DELAY, ..Frame::default() })
    }

    fn failure(&self, error: EncodingError) -> Error {
        let cause = if let EncodingError::Io(cause) = error { cause } else { io::Error::other(error) };
        Error::write(&self.path, cause)
    }
}

impl fmt::Debug for Animation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Animation").field("path", &self.path).finish_non_exhaustive()
    }
}

struct Palette {
    colours: Vec<Rgb>,
    /// One more than the index of the nearest entry, for each 24-bit colour met so far. Few pages of it are touched.
    nearest: Vec<u8>,
}

impl Palette {
    /// The colour map, and the blends that anti-aliasing makes of text, outlines and lines.
    fn new(map: &ColourMap) -> Self {
        let ramp = |count: u8| (0..count).map(move |i| f32::from(i) / f32::from(count - 1));
        let mut colours = vec![map.background, GRID_LINE, MISSING];
        colours.extend(ramp(16).map(|share| mix(WHITE, INK, share)));
        colours.extend(ramp(12).map(|share| mix(WHITE, SERIES[0], share)));
        // Finer steps are hard to see and make the file much larger.
        colours.extend(ramp(73).map(|fraction| map.colour(fraction)));
        colours.extend(ramp(19).flat_map(|fraction| [0.25, 0.5, 0.75].map(|ink| mix(map.colour(fraction), INK, ink))));
        Self { colours, nearest: vec![0; 1 << 24] }
    }

    fn index(&mut self, colour: Rgb) -> u8 {
        let known = &mut self.nearest[u32::from_be_bytes([0, colour[0], colour[1], colour[2]]) as usize];
        if *known == 0 {
            let distance = |entry: &Rgb| (0..3).map(|i| u32::from(entry[i].abs_diff(colour[i])).pow(2)).sum::<u32>();
            *known = self.colours.iter().zip(1..=UNCHANGED).min_by_key(|(entry, _)| distance(entry)).map_or(1, |e| e.1);
        }
        *known - 1
    }
}

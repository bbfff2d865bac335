//! Glyphs of GNU Unifont (900 kB, SIL Open Font License), for the characters that the main font lacks.

use std::sync::{LazyLock, Mutex, PoisonError};

use unifont_bitmap::Unifont;

/// The rows of a glyph, and how many of them are above the baseline.
const ROWS: usize = 16;
const ASCENT: f32 = 14.0;
/// The samples along each side of a pixel.
const SAMPLES: i32 = 4;

static FONT: LazyLock<Mutex<Box<Unifont>>> = LazyLock::new(|| Mutex::new(Box::new(Unifont::open())));

pub(super) struct Bitmap {
    /// Row after row, with the leftmost dot in a byte's highest bit.
    bytes: Vec<u8>,
    /// The side of a dot, in pixels.
    dot: f32,
}

impl Bitmap {
    /// The glyph for a line `size` pixels high.
    pub fn new(c: char, size: f32) -> Self {
        let bytes = FONT.lock().unwrap_or_else(PoisonError::into_inner).load_bitmap(c.into()).get_bytes().to_vec();
        Self { bytes, dot: (0.86 * size / ROWS as f32).max(1.0) }
    }

    fn columns(&self) -> usize {
        8 * self.bytes.len() / ROWS
    }

    pub fn width(&self) -> f32 {
        self.columns() as f32 * self.dot
    }

    /// Calls `ink` with each pixel, counted right and down from the start of the baseline, and the share of it covered.
    pub fn draw(&self, mut ink: impl FnMut(i32, i32, f32)) {
        let dot = |pixel: i32, sample: i32| (pixel as f32 + (sample as f32 + 0.5) / SAMPLES as f32) / self.dot;
        let is_set = |column: usize, row: usize| {
            let bit = row * self.columns() + column;
            column < self.columns() && row < ROWS && self.bytes[bit / 8] & (0x80 >> (bit % 8)) != 0
        };
        for j in 0..(ROWS as f32 * self.dot).ceil() as i32 {
            for i in 0..self.width().ceil() as i32 {
                let set = (0..SAMPLES * SAMPLES)
                    .filter(|k| is_set(dot(i, k % SAMPLES) as usize, dot(j, k / SAMPLES) as usize));
                ink(i, j - (ASCENT * self.dot).round() as i32, set.count() as f32 / (SAMPLES * SAMPLES) as f32);
            }
        }
    }
}

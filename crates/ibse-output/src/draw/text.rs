//! One line of text in DejaVu Sans, which is compiled in (750 kB, Bitstream Vera licence) so that pictures are the same
//! on every machine. What it lacks is drawn as a [`Bitmap`]. Sizes are line heights in pixels.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use unicode_normalization::char::is_combining_mark;

use super::bitmap::Bitmap;
use super::canvas::Canvas;
use super::colour::INK;
use crate::names::printable;

pub(crate) const SMALL: f32 = 18.0;
pub(crate) const LABEL: f32 = 20.0;
pub(crate) const TITLE: f32 = 24.0;

static FONT: LazyLock<Option<FontRef<'static>>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).ok());

enum Glyph {
    Outline(ab_glyph::Glyph),
    /// With the distance along the baseline at which it starts.
    Bitmap(Bitmap, f32),
}

impl Glyph {
    fn start(&self) -> f32 {
        match self {
            Self::Outline(glyph) => glyph.position.x,
            Self::Bitmap(_, start) => *start,
        }
    }
}

/// The glyphs along a baseline that starts at the origin, and their total width.
fn lay_out(text: &str, size: f32) -> (Vec<Glyph>, f32) {
    let Some(font) = FONT.as_ref() else { return (Vec::new(), 0.0) };
    let mut x = 0.0;
    let place = |c: char| {
        // The font's own superscripts are too small to read on an axis.
        let lowered = super::number::from_superscript(c);
        let (size, y) = if lowered.is_some() { (0.78 * size, (-0.33 * size).round()) } else { (size, 0.0) };
        let glyph = font.glyph_id(lowered.unwrap_or(c)).with_scale_and_position(size, point(x, y));
        // Glyph 0 is the box that stands for a missing character.
        if glyph.id.0 == 0 {
            let bitmap = Bitmap::new(c, size);
            // A mark is drawn to lie over the letter before it.
            let start = if is_combining_mark(c) { (x - bitmap.width()).max(0.0) } else { x };
            x = start + bitmap.width();
            return Glyph::Bitmap(bitmap, start);
        }
        x += font.as_scaled(size).h_advance(glyph.id);
        Glyph::Outline(glyph)
    };
    (text.chars().map(place).collect(), x)
}

pub(crate) fn width(text: &str, size: f32) -> i32 {
    lay_out(text, size).1.ceil() as i32
}

/// A user's text made printable, and cut with an ellipsis if it is wider than `room`.
pub(crate) fn fit(text: &str, size: f32, room: i32) -> String {
    let mut text = printable(&text.chars().take(400).collect::<String>());
    let (glyphs, width) = lay_out(&text, size);
    if width > room as f32 {
        let kept = glyphs.iter().skip(1).take_while(|next| next.start() + size <= room as f32).count();
        text = text.chars().take(kept).chain(['…']).collect();
    }
    text
}

impl Canvas {
    /// Writes from `x` rightwards, with digits centred on the height `y`.
    pub fn text(&mut self, text: &str, size: f32, [x, y]: [i32; 2]) {
        self.glyphs(text, size, |along, down| [x + along, y + down]);
    }

    pub fn centred_text(&mut self, text: &str, size: f32, [x, y]: [i32; 2]) {
        self.text(text, size, [x - width(text, size) / 2, y]);
    }

    /// Writes upwards, centred on the point.
    pub fn upright_text(&mut self, text: &str, size: f32, [x, y]: [i32; 2]) {
        let start = y + width(text, size) / 2;
        self.glyphs(text, size, |along, down| [x + down, start - along]);
    }

    fn glyphs(&mut self, text: &str, size: f32, place: impl Fn(i32, i32) -> [i32; 2]) {
        let baseline = (0.32 * size).round() as i32;
        let mut ink = |along: i32, down: i32, coverage: f32| {
            let [x, y] = place(along, down + baseline);
            self.blend(x, y, INK, coverage);
        };
        for glyph in lay_out(text, size).0 {
            match glyph {
                Glyph::Bitmap(bitmap, start) => {
                    bitmap.draw(|i, j, coverage| ink(start.round() as i32 + i, j, coverage))
                }
                Glyph::Outline(glyph) => {
                    let Some(outline) = FONT.as_ref().and_then(|font| font.outline_glyph(glyph)) else { continue };
                    let corner = outline.px_bounds().min;
                    outline
                        .draw(|i, j, coverage| ink(corner.x as i32 + i as i32, corner.y as i32 + j as i32, coverage));
                }
            }
        }
    }
}

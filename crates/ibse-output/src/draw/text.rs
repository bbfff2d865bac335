//! One line of text in DejaVu Sans, which is compiled in (750 kB, Bitstream Vera licence) so that pictures are the same
//! on every machine. Sizes are line heights in pixels.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

use super::canvas::Canvas;
use super::colour::INK;
use crate::names::printable;

pub(crate) const SMALL: f32 = 18.0;
pub(crate) const LABEL: f32 = 20.0;
pub(crate) const TITLE: f32 = 24.0;

static FONT: LazyLock<Option<FontRef<'static>>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).ok());

/// The glyphs along a baseline that starts at the origin, and their total width.
fn lay_out(text: &str, size: f32) -> (Vec<Glyph>, f32) {
    let Some(font) = FONT.as_ref() else { return (Vec::new(), 0.0) };
    let mut x = 0.0;
    let place = |c: char| {
        // The font's own superscripts are too small to read on an axis.
        let lowered = super::number::from_superscript(c);
        let (size, y) = if lowered.is_some() { (0.78 * size, (-0.33 * size).round()) } else { (size, 0.0) };
        let glyph = font.glyph_id(lowered.unwrap_or(c)).with_scale_and_position(size, point(x, y));
        x += font.as_scaled(size).h_advance(glyph.id);
        glyph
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
        let kept = glyphs.iter().skip(1).take_while(|next| next.position.x + size <= room as f32).count();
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
        for outline in lay_out(text, size).0.into_iter().filter_map(|glyph| FONT.as_ref()?.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|i, j, coverage| {
                let [x, y] = place(corner.x as i32 + i as i32, corner.y as i32 + j as i32 + baseline);
                self.blend(x, y, INK, coverage);
            });
        }
    }
}

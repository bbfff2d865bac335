//! An opaque anti-aliased drawing surface. Pixel (i, j) covers [i, i + 1] × [j, j + 1].

use std::io::{self, Write};
use std::path::Path;

use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::colour::{Rgb, mix};
use crate::Error;
use crate::atomic::write_with;

pub(crate) type Point = [f32; 2];

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Rgb,
    pub width: f32,
    /// The lengths of a dash and of a gap.
    pub dash: Option<[f32; 2]>,
}

pub(crate) struct Canvas {
    pixmap: Pixmap,
}

impl Canvas {
    /// A white canvas.
    pub fn new(width: i32, height: i32) -> Result<Self, Error> {
        let sensible = |side: i32| (1..=16_000).contains(&side);
        let pixmap = (sensible(width) && sensible(height)).then(|| Pixmap::new(width as u32, height as u32)).flatten();
        let requirement = "a picture must be under 16,000 pixels a side: use fewer panels or series";
        let mut pixmap = pixmap.ok_or(Error::Argument { requirement })?;
        pixmap.fill(Color::WHITE);
        Ok(Self { pixmap })
    }

    pub fn size(&self) -> [i32; 2] {
        [self.pixmap.width() as i32, self.pixmap.height() as i32]
    }

    /// The colours row by row.
    pub fn pixels(&self) -> impl Iterator<Item = Rgb> {
        self.pixmap.data().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b])
    }

    /// Covers a share of one pixel, if it is on the canvas.
    pub fn blend(&mut self, x: i32, y: i32, colour: Rgb, share: f32) {
        let [width, height] = self.size();
        if (0..width).contains(&x) && (0..height).contains(&y) {
            let pixel = &mut self.pixmap.data_mut()[4 * (y * width + x) as usize..][..3];
            let mixed = mix([pixel[0], pixel[1], pixel[2]], colour, share);
            pixel.copy_from_slice(&mixed);
        }
    }

    /// Fills whole pixels, which keeps axes and ticks crisp.
    pub fn block(&mut self, [x, y]: [i32; 2], [width, height]: [i32; 2], colour: Rgb) {
        for j in y..y + height {
            for i in x..x + width {
                self.blend(i, j, colour, 1.0);
            }
        }
    }

    /// Copies another canvas with its top left corner at `[x, y]`.
    pub fn paste(&mut self, other: &Self, [x, y]: [i32; 2]) {
        let width = other.size()[0];
        for (k, colour) in (0..).zip(other.pixels()) {
            self.blend(x + k % width, y + k / width, colour, 1.0);
        }
    }

    pub fn polyline(&mut self, points: &[Point], pen: Pen) {
        // The rasteriser's cost is quadratic in the edges that share a row.
        const PIECE: usize = 512;
        let stroke = Stroke {
            width: pen.width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash: pen.dash.and_then(|dash| StrokeDash::new(dash.to_vec(), 0.0)),
            ..Stroke::default()
        };
        for start in (0..points.len()).step_by(PIECE) {
            if let Some(path) = path(&points[start..points.len().min(start + PIECE + 1)]) {
                self.pixmap.stroke_path(&path, &paint(pen.colour), &stroke, Transform::identity(), None);
            }
        }
    }

    pub fn polygon(&mut self, corners: &[Point], colour: Rgb) {
        if let Some(path) = path(corners) {
            self.pixmap.fill_path(&path, &paint(colour), FillRule::Winding, Transform::identity(), None);
        }
    }

    pub fn write_png(&self, path: &Path) -> Result<(), Error> {
        write_with(path, |file| self.encode(file))
    }

    fn encode(&self, file: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(file, self.pixmap.width(), self.pixmap.height());
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels().flatten().collect::<Vec<u8>>())?;
        Ok(writer.finish()?)
    }
}

fn path(points: &[Point]) -> Option<tiny_skia::Path> {
    let (&[x, y], rest) = points.split_first()?;
    let mut builder = PathBuilder::new();
    builder.move_to(x, y);
    rest.iter().for_each(|&[x, y]| builder.line_to(x, y));
    builder.finish()
}

fn paint([r, g, b]: Rgb) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, 255);
    paint
}

//! The frame round a rectangle of data, with its ticks and labels.

use super::axis::Tick;
use super::canvas::Canvas;
use super::colour::{GRID_LINE, INK};
use super::text::{self, LABEL, SMALL};

/// Pixels above a frame for a title, below it for ticks and a label, and round the whole picture.
pub(crate) const ABOVE: i32 = 52;
pub(crate) const BELOW: i32 = 62;
pub(crate) const MARGIN: i32 = 16;

/// The length of a tick and the space before its label.
const TICK: i32 = 6;
const TICK_AND_GAP: i32 = 11;

#[derive(Clone, Debug)]
pub(crate) struct Axes {
    /// Of the data's rectangle. The frame lies just outside it.
    pub size: [i32; 2],
    pub ticks: [Vec<Tick>; 2],
    pub labels: [String; 2],
}

impl Axes {
    /// The pixels needed to the left of the data.
    pub fn left(&self) -> i32 {
        (MARGIN + 28 + ticks_width(&self.ticks[1])).max(self.overhang())
    }

    /// The pixels needed to the right of the data.
    pub fn overhang(&self) -> i32 {
        MARGIN.max(ticks_width(&self.ticks[0]) / 2)
    }

    /// Draws round data whose top left corner is at `[x, y]`.
    pub fn draw(&self, canvas: &mut Canvas, [x, y]: [i32; 2]) {
        let [width, height] = self.size;
        outline(canvas, [x, y], self.size);
        for tick in &self.ticks[0] {
            let at = x + pixel(tick.fraction, width);
            canvas.block([at, y + height], [1, tick_length(tick)], INK);
            canvas.centred_text(&tick.label, SMALL, [at, y + height + 20]);
        }
        for tick in &self.ticks[1] {
            let at = y + pixel(1.0 - tick.fraction, height);
            canvas.block([x - tick_length(tick), at], [tick_length(tick), 1], INK);
            canvas.text(&tick.label, SMALL, [x - TICK_AND_GAP - text::width(&tick.label, SMALL), at]);
        }
        let [across, up] = [0, 1].map(|axis| text::fit(&self.labels[axis], LABEL, self.size[axis].max(200)));
        canvas.centred_text(&across, LABEL, [x + width / 2, y + height + 44]);
        let beside = [x - ticks_width(&self.ticks[1]) - 18, y + height / 2];
        // A lone letter reads better the right way up.
        if up.chars().count() == 1 {
            canvas.centred_text(&up, LABEL, beside);
        } else {
            canvas.upright_text(&up, LABEL, beside);
        }
    }

    /// Rules a canvas of the data's size at the labelled ticks.
    pub fn rule(&self, canvas: &mut Canvas) {
        let [width, height] = self.size;
        let major = |axis: usize| self.ticks[axis].iter().filter(|tick| !tick.label.is_empty());
        major(0).for_each(|tick| canvas.block([pixel(tick.fraction, width), 0], [1, height], GRID_LINE));
        major(1).for_each(|tick| canvas.block([0, pixel(1.0 - tick.fraction, height)], [width, 1], GRID_LINE));
    }
}

/// Frames a colour bar and puts its ticks on the right.
pub(crate) fn frame_bar(canvas: &mut Canvas, [x, y]: [i32; 2], [width, height]: [i32; 2], ticks: &[Tick]) {
    outline(canvas, [x, y], [width, height]);
    for tick in ticks {
        let at = y + pixel(1.0 - tick.fraction, height);
        canvas.block([x + width, at], [TICK, 1], INK);
        canvas.text(&tick.label, SMALL, [x + width + TICK_AND_GAP, at]);
    }
}

/// The width of a column of ticks with their labels.
pub(crate) fn ticks_width(ticks: &[Tick]) -> i32 {
    TICK_AND_GAP + ticks.iter().map(|tick| text::width(&tick.label, SMALL)).max().unwrap_or(0)
}

fn outline(canvas: &mut Canvas, [x, y]: [i32; 2], [width, height]: [i32; 2]) {
    canvas.block([x - 1, y - 1], [width + 2, 1], INK);
    canvas.block([x - 1, y + height], [width + 2, 1], INK);
    canvas.block([x - 1, y], [1, height], INK);
    canvas.block([x + width, y], [1, height], INK);
}

/// The pixel at a fraction of a length; the two ends fall on the frame.
fn pixel(fraction: f64, length: i32) -> i32 {
    (fraction * (f64::from(length) + 0.02) - 0.01).floor() as i32
}

fn tick_length(tick: &Tick) -> i32 {
    if tick.label.is_empty() { TICK - 2 } else { TICK + 1 }
}

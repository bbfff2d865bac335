//! One line of a plot: its data, its style and how it is drawn.

use std::f32::consts::TAU;

use crate::draw::axis::bounds;
use crate::draw::canvas::{Canvas, Pen, Point};
use crate::draw::colour::{SERIES, WHITE};

/// Points joined by a line, which breaks at any point that is not finite, or not positive on a logarithmic axis.
#[derive(Clone, Debug)]
pub struct Series {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) style: Option<usize>,
    pub(super) markers: bool,
    pub(super) dashed: bool,
    pub(super) slope: Option<f64>,
}

impl Series {
    /// A solid line through points (x, y). With an empty label it stays out of the legend.
    pub fn new(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().collect();
        Self { label: label.into(), points, style: None, markers: false, dashed: false, slope: None }
    }

    /// Marks every point.
    #[must_use]
    pub fn markers(self) -> Self {
        Self { markers: true, ..self }
    }

    /// Dashes the line and leaves its markers hollow.
    #[must_use]
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// Takes the colour and marker of this index, which repeat after eight, instead of those of its place in the plot.
    /// Use it to pair a dashed series with a solid one.
    #[must_use]
    pub fn style(self, index: usize) -> Self {
        Self { style: Some(index), ..self }
    }

    /// Adds a dotted line of this slope just below the series: y ∝ x^slope on logarithmic axes.
    #[must_use]
    pub fn reference_slope(self, slope: f64) -> Self {
        Self { slope: Some(slope), ..self }
    }
}

/// A line ready to draw, in positions along the axes.
pub(super) struct Trace {
    pub label: String,
    pub positions: Vec<[f64; 2]>,
    pub style: usize,
    pub line: Line,
    pub markers: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Line {
    Solid,
    Dashed,
    Dotted,
}

impl Trace {
    /// Draws an unbroken run of pixel positions.
    pub fn draw(&self, canvas: &mut Canvas, run: &[Point]) {
        canvas.polyline(&thinned(run), self.pen());
        // A point with no neighbours would otherwise be invisible.
        if self.markers || run.len() == 1 {
            let mut run = run.to_vec();
            run.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < 1.0);
            run.into_iter().for_each(|point| self.mark(canvas, point));
        }
    }

    /// Draws the legend's sample, from `[x, y]` rightwards.
    pub fn sample(&self, canvas: &mut Canvas, [x, y]: Point, length: f32) {
        canvas.polyline(&[[x, y], [x + length, y]], self.pen());
        if self.markers {
            self.mark(canvas, [x + length / 2.0, y]);
        }
    }

    fn pen(&self) -> Pen {
        let (width, dash) = match self.line {
            Line::Solid => (2.2, None),
            Line::Dashed => (2.0, Some([7.0, 6.0])),
            Line::Dotted => (1.8, Some([0.6, 4.4])),
        };
        Pen { colour: SERIES[self.style % SERIES.len()], width, dash }
    }

    fn mark(&self, canvas: &mut Canvas, [x, y]: Point) {
        // Regular polygons, as corners, a turn and a radius that gives them about the same weight.
        const SHAPES: [(u8, f32, f32); 8] = [
            (20, 0.0, 4.8),
            (4, 0.125, 6.0),
            (3, 0.75, 6.8),
            (4, 0.0, 6.0),
            (3, 0.25, 6.8),
            (5, 0.75, 5.6),
            (3, 0.0, 6.8),
            (3, 0.5, 6.8),
        ];
        let (corners, turn, radius) = SHAPES[self.style % SHAPES.len()];
        let polygon = |radius: f32| -> Vec<Point> {
            let angles = (0..corners).map(|i| TAU * (turn + f32::from(i) / f32::from(corners)));
            angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect()
        };
        canvas.polygon(&polygon(radius), self.pen().colour);
        if self.line == Line::Dashed {
            canvas.polygon(&polygon(0.58 * radius), WHITE);
        }
    }
}

/// The first, extreme and last points of each stretch within one column of pixels, which draw the same line.
fn thinned(run: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in run.chunk_by(|a, b| a[0].floor() == b[0].floor()) {
        let by_height = |&i: &usize, &j: &usize| column[i][1].total_cmp(&column[j][1]);
        let extremes = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        let mut indices = [0, extremes[0].unwrap_or(0), extremes[1].unwrap_or(0), column.len() - 1];
        indices.sort_unstable();
        kept.extend(indices.map(|i| column[i]));
    }
    kept.dedup();
    kept
}

/// The ends of a line of the given slope that passes `gap` below the points and goes no farther than they do.
pub(super) fn reference_line(points: &[[f64; 2]], slope: f64, gap: f64) -> Option<Vec<[f64; 2]>> {
    let finite = || points.iter().filter(|point| point.iter().all(|x| x.is_finite()));
    let [left, right] = bounds(finite().map(|point| point[0]))?;
    let [bottom, top] = bounds(finite().map(|point| point[1]))?;
    let [intercept, _] = bounds(finite().map(|[x, y]| y - slope * (x - left)))?;
    // Where the series levels off, as at round-off, the line stops; a level series still gets a short one.
    let floor = bottom.min(top - 4.0 * gap);
    let end = |x: f64| {
        let y = intercept + slope * (x - left);
        if y < floor { [x + (floor - y) / slope, floor - gap] } else { [x, y - gap] }
    };
    (left < right).then(|| {
        if slope == 0.0 { vec![[left, bottom - gap], [right, bottom - gap]] } else { vec![end(left), end(right)] }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_line_has_its_slope_and_stops_with_the_series() {
        let stalling = [[1.0, -1.0], [2.0, -5.0], [3.0, -9.0], [4.0, -9.0], [5.0, f64::NEG_INFINITY]];
        assert_eq!(reference_line(&stalling, -4.0, 0.5), Some(vec![[1.0, -1.5], [3.0, -9.5]]));
    }

    #[test]
    fn thinning_keeps_a_spike() {
        let run: Vec<Point> = (0..10_000).map(|i| [i as f32 / 1e3, if i == 4567 { 9.0 } else { 0.0 }]).collect();
        let kept = thinned(&run);
        assert!(kept.len() <= 40 && kept.contains(&run[4567]));
    }
}

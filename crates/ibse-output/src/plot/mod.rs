//! Line plots. The axes cover all the data, and the legend stands below them, where it can hide none.

mod series;

use std::path::Path;

pub use series::Series;
use series::{Line, Trace, reference_line};

use crate::draw::axes::{ABOVE, Axes, BELOW, MARGIN};
use crate::draw::axis::{Axis, Room, Scale, bounds};
use crate::draw::canvas::{Canvas, Point};
use crate::draw::number::rounded;
use crate::draw::text::{self, SMALL, TITLE};
use crate::error::{Error, require};

/// Of the data's rectangle.
const SIZE: [i32; 2] = [640, 440];
const LEGEND_ROW: i32 = 27;
const SAMPLE: i32 = 40;

/// A plot of one or more [`Series`].
///
/// ```
/// # use ibse_output::{Plot, Scale, Series};
/// # let directory = tempfile::tempdir().unwrap();
/// # let path = directory.path().join("convergence.png");
/// let errors = [(64.0, 4.2e-5), (128.0, 1.9e-6), (256.0, 1.1e-7)];
/// Plot::new("Poisson's equation in a disk")
///     .x_axis("n", Scale::Log2)
///     .y_axis("maximum error", Scale::Log)
///     .series(Series::new("IBSE-3", errors).markers().reference_slope(-4.0))
///     .write_png(&path)?;
/// # Ok::<(), ibse_output::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    labels: [String; 2],
    scales: [Scale; 2],
    /// Ranges on linear axes that stand in for those of the data.
    ranges: [Option<[f64; 2]>; 2],
    series: Vec<Series>,
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(title: impl Into<String>) -> Self {
        let (labels, scales) = Default::default();
        Self { title: title.into(), labels, scales, ranges: [None; 2], series: Vec::new() }
    }

    /// Labels and scales the horizontal axis.
    #[must_use]
    pub fn x_axis(mut self, label: impl Into<String>, scale: Scale) -> Self {
        (self.labels[0], self.scales[0]) = (label.into(), scale);
        self
    }

    /// Labels and scales the vertical axis.
    #[must_use]
    pub fn y_axis(mut self, label: impl Into<String>, scale: Scale) -> Self {
        (self.labels[1], self.scales[1]) = (label.into(), scale);
        self
    }

    /// Adds a series. The legend says how many of its points a logarithmic axis cannot show.
    #[must_use]
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Writes the plot as a PNG.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_png(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.render("")?.write_png(path.as_ref())
    }

    /// Writes several plots as one PNG, in rows of `columns`.
    ///
    /// # Errors
    /// Unless there are 1 to 64 plots and at least one column, or if the file cannot be written.
    pub fn write_panels(path: impl AsRef<Path>, plots: &[Self], columns: usize) -> Result<(), Error> {
        require(
            (1..=64).contains(&plots.len()) && columns > 0,
            "a picture takes 1 to 64 panels, in 1 or more columns",
        )?;
        let panels = plots.iter().map(|plot| plot.render("")).collect::<Result<Vec<_>, _>>()?;
        let largest = |panels: &[Canvas], axis: usize| panels.iter().map(|panel| panel.size()[axis]).max().unwrap_or(0);
        let pitch = largest(&panels, 0);
        let height = panels.chunks(columns).map(|row| largest(row, 1)).sum();
        let mut canvas = Canvas::new(pitch * columns.min(plots.len()) as i32, height)?;
        let mut y = 0;
        for row in panels.chunks(columns) {
            // Flush right, since the panels differ in the width of their labels on the left.
            (1..).zip(row).for_each(|(column, panel)| canvas.paste(panel, [column * pitch - panel.size()[0], y]));
            y += largest(row, 1);
        }
        canvas.write_png(path.as_ref())
    }

    pub(crate) fn ranges(self, ranges: [Option<[f64; 2]>; 2]) -> Self {
        Self { ranges, ..self }
    }

    /// The picture, with `note` after the title.
    pub(crate) fn render(&self, note: &str) -> Result<Canvas, Error> {
        let traces = self.traces();
        let [x, y] = [0, 1].map(|axis| {
            let data = || extent(&traces, axis);
            let margin = if axis == 0 && self.ranges[0].is_some() { 0.0 } else { 0.05 };
            Axis::new(self.scales[axis], self.ranges[axis].or_else(data), margin)
        });
        let ticks = [x.ticks(Room::Across(SIZE[0]), &self.few_abscissae()), y.ticks(Room::Up(SIZE[1]), &[])];
        let axes = Axes { size: SIZE, ticks, labels: self.labels.clone() };

        // A canvas of its own clips the data to the frame.
        let mut data = Canvas::new(SIZE[0], SIZE[1])?;
        axes.rule(&mut data);
        let pixel = |fraction: f64, length: i32| (fraction.clamp(-8.0, 8.0) * f64::from(length)) as f32;
        for trace in &traces {
            for run in trace.positions.split(|point| !is_shown(point)) {
                let place = |p: &[f64; 2]| [pixel(x.fraction(p[0]), SIZE[0]), pixel(1.0 - y.fraction(p[1]), SIZE[1])];
                trace.draw(&mut data, &run.iter().map(place).collect::<Vec<Point>>());
            }
        }

        let entries: Vec<&Trace> = traces.iter().filter(|trace| !trace.label.is_empty()).collect();
        let pitch = entries.iter().map(|trace| text::width(&trace.label, SMALL)).max().unwrap_or(0) + SAMPLE + 30;
        let columns = ((SIZE[0] + 20) / pitch).max(1);
        let rows = entries.len().div_ceil(columns as usize).min(1000) as i32;
        let (left, bottom) = (axes.left(), ABOVE + SIZE[1] + BELOW);
        let mut canvas = Canvas::new(left + SIZE[0] + axes.overhang() + 8, bottom + rows * LEGEND_ROW + MARGIN / 2)?;
        canvas.paste(&data, [left, ABOVE]);
        axes.draw(&mut canvas, [left, ABOVE]);
        let title = text::fit(&self.title, TITLE, SIZE[0] - text::width(note, TITLE)) + note;
        canvas.text(&title, TITLE, [left, ABOVE / 2 + 2]);
        for (i, trace) in (0..).zip(entries) {
            let [x, y] = [left + i / rows * pitch, bottom + i % rows * LEGEND_ROW + LEGEND_ROW / 2];
            trace.sample(&mut canvas, [x as f32, y as f32], SAMPLE as f32);
            canvas.text(&trace.label, SMALL, [x + SAMPLE + 10, y]);
        }
        Ok(canvas)
    }

    /// The series, then their reference lines.
    fn traces(&self) -> Vec<Trace> {
        let trace = |(index, series): (usize, &Series)| {
            let position = |&(x, y): &(f64, f64)| [self.scales[0].position(x), self.scales[1].position(y)];
            let lost = series.points.iter().filter(|p| is_shown(&[p.0, p.1]) && !is_shown(&position(p))).count();
            let note = if lost == 0 { String::new() } else { format!(" ({lost} not shown: ≤ 0)") };
            let room = SIZE[0] - SAMPLE - 10 - text::width(&note, SMALL);
            Trace {
                label: text::fit(&series.label, SMALL, room) + &note,
                positions: series.points.iter().map(position).collect(),
                style: series.style.unwrap_or(index),
                line: if series.dashed { Line::Dashed } else { Line::Solid },
                markers: series.markers,
            }
        };
        let mut traces: Vec<Trace> = self.series.iter().enumerate().map(trace).collect();
        let gap = extent(&traces, 1).map_or(0.0, |[low, high]| 0.04 * high - 0.04 * low);
        let reference = |(series, trace): (&Series, &Trace)| {
            let slope = series.slope?;
            let positions = reference_line(&trace.positions, slope, gap)?;
            let label = format!("slope {}", rounded(slope, 3));
            Some(Trace { label, positions, style: trace.style, line: Line::Dotted, markers: false })
        };
        let references: Vec<Trace> = self.series.iter().zip(&traces).filter_map(reference).collect();
        traces.extend(references);
        traces
    }

    /// The distinct x of all series in order, or none if there are too many to label.
    fn few_abscissae(&self) -> Vec<f64> {
        let mut values = Vec::new();
        for &(x, _) in self.series.iter().flat_map(|series| &series.points) {
            if x.is_finite() && !values.contains(&x) {
                values.push(x);
            }
            if values.len() > 9 {
                return Vec::new();
            }
        }
        values.sort_by(f64::total_cmp);
        values
    }
}

fn is_shown(point: &[f64; 2]) -> bool {
    point.iter().all(|position| position.is_finite())
}

fn extent(traces: &[Trace], axis: usize) -> Option<[f64; 2]> {
    bounds(traces.iter().flat_map(|trace| &trace.positions).filter(|point| is_shown(point)).map(|point| point[axis]))
}

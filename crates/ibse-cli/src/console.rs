//! The terminal: results on standard output; warnings, errors and progress on standard error.

use crate::failure::{Failure, Result};
use ibse_problem::Place;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

/// Prints a result. A reader that has gone away, such as `head`, is no fault.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a message on standard error, with the line of the file that it is about.
pub fn complain(message: &str, place: Option<&Place>) {
    let text = place.map_or_else(|| printable(message), |place| place.render(message));
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Names come from the user's file, and their control characters must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

pub fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map_err(Failure::other)
}

/// A number to `digits` significant digits, without trailing zeros.
pub fn number(value: f64, digits: usize) -> String {
    let short = rounded(value, digits) + 0.0;
    if short == 0.0 || (1e-3..1e7).contains(&short.abs()) { short.to_string() } else { format!("{short:e}") }
}

pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A point to the precision of its largest coordinate.
pub fn point(position: &[f64]) -> String {
    let size = position.iter().fold(0.0, |size, x| x.abs().max(size));
    let coordinates = position.iter().map(|&x| number(if x.abs() < 1e-9 * size { 0.0 } else { x }, 6));
    format!("({})", coordinates.collect::<Vec<_>>().join(", "))
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{} ms", number(1e3 * seconds, 2)),
        ..120.0 => format!("{} s", number(seconds, 2)),
        ..7200.0 => format!("{} min", number(seconds / 60.0, 2)),
        _ => format!("{} h", number(seconds / 3600.0, 2)),
    }
}

/// A bar that shows only on a terminal, once the work has proved long, and is wiped when its last clone is dropped.
#[derive(Clone)]
pub struct Progress {
    bar: Option<ProgressBar>,
    began: Instant,
}

impl Progress {
    const LENGTH: u64 = 1_000_000;
    const DELAY: Duration = Duration::from_millis(300);

    pub fn new(task: &'static str, quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{prefix:>9} {bar:40} {percent:>3}%  {eta} left").ok();
        let bar = |style| ProgressBar::new(Self::LENGTH).with_style(style).with_prefix(task);
        let shown = style.filter(|_| !quiet && io::stderr().is_terminal());
        Self { bar: shown.map(|style| bar(style).with_finish(ProgressFinish::AndClear)), began: Instant::now() }
    }

    /// Says what share of the work is done. The whole of it wipes the bar.
    pub fn set(&self, share: f64) {
        let Some(bar) = &self.bar else { return };
        if share >= 1.0 {
            bar.finish_and_clear();
        } else if self.began.elapsed() > Self::DELAY {
            bar.set_position((share * Self::LENGTH as f64) as u64);
        }
    }
}

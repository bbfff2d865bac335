//! The terminal: results on standard output; warnings, errors and progress on standard error.

use ibse_run::{Options, Stage};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The positions of a bar.
const LENGTH: u64 = 1_000_000;
/// A bar shows only once the work has proved long.
const DELAY: Duration = Duration::from_millis(300);

/// Prints a result. A reader that has gone away, such as `head`, is no fault.
pub fn print(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

pub fn complain(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Names come from the user, and their control characters must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Options that print each warning as it comes and, on a terminal, show progress. Dropping them wipes the bar.
pub fn options(quiet: bool) -> Options {
    let current = Arc::new(Mutex::new(None::<Progress>));
    let beside = current.clone();
    let options = Options::new().on_warning(move |warning| {
        let print = || complain(&format!("warning: {warning}"));
        match &*beside.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(Progress { bar: Some(bar), .. }) => bar.suspend(print),
            _ => print(),
        }
    });
    if quiet || !io::stderr().is_terminal() {
        return options;
    }
    options.on_progress(move |stage, share| {
        let mut current = current.lock().unwrap_or_else(PoisonError::into_inner);
        current.take_if(|progress| progress.stage != stage || share >= 1.0);
        if share < 1.0 {
            current.get_or_insert_with(|| Progress { stage, began: Instant::now(), bar: None }).set(share);
        }
    })
}

/// The stage that is under way. Its bar is wiped when it is dropped.
struct Progress {
    stage: Stage,
    began: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    fn set(&mut self, share: f64) {
        if self.bar.is_none() && self.began.elapsed() > DELAY {
            let style = ProgressStyle::with_template("{prefix:>9} {bar:40} {percent:>3}%  {eta} left").ok();
            let bar = ProgressBar::new(LENGTH).with_elapsed(self.began.elapsed()).with_finish(ProgressFinish::AndClear);
            self.bar = style.map(|style| bar.with_style(style).with_prefix(self.stage.to_string()));
        }
        self.bar.iter().for_each(|bar| bar.set_position((share * LENGTH as f64) as u64));
    }
}

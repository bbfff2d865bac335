//! One solve or run of a study, and the folder that keeps the finished ones.

use crate::Result;
use ibse::prelude::*;
use ibse_output::write_atomic;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

/// Whose choices a case is solved with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// The forced form, the fourth-order kernel, and the paper's history before t = 0.
    Paper,
    /// The library's defaults, with its self-start.
    Default,
}

impl Variant {
    /// Both, in the order of a table's columns.
    pub const BOTH: [Self; 2] = [Self::Paper, Self::Default];

    /// IBSE-k in this variant.
    pub fn method(self, k: usize) -> Method {
        if self == Self::Paper { Method::paper(k) } else { Method::new(k) }
    }

    pub(super) fn start(self, papers: Start) -> Start {
        if self == Self::Paper { papers } else { Start::Auto }
    }

    pub(super) fn label(self) -> &'static str {
        if self == Self::Paper { "paper's form" } else { "default" }
    }
}

/// What a case found.
#[derive(Clone, Debug)]
pub struct Measured {
    /// The largest error at the grid points in the domain; NaN where no exact solution is known.
    pub error: f64,
    /// The values that the study goes on to compare or draw.
    pub samples: Vec<f64>,
}

/// What a folder knows of a case.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// It ran to its end.
    Solved(Measured),
    /// The library would not give an answer, for this reason in a word or two.
    Refused(String),
    /// It has not been run.
    Missing,
}

/// A problem, a method and a grid.
pub struct Case {
    pub(super) name: String,
    /// The side of a square grid with as many points.
    pub(super) side: usize,
    /// A rough time on one core, good for ordering cases and for leaving out the long ones.
    pub(super) seconds: f64,
    pub(super) solve: Box<dyn Fn() -> Result<Measured> + Send + Sync>,
}

/// Seconds for an FFT of this many points.
pub(super) fn fft_seconds(points: usize) -> f64 {
    1.5e-10 * points as f64 * (points as f64).log2()
}

/// Seconds to set up and solve on an n × n grid, with a boundary of this length.
pub(super) fn plane_seconds(method: Method, n: usize, perimeter: f64, solves: usize) -> f64 {
    let nodes = perimeter * n as f64 / (2.0 * TAU);
    let direct = 4.0 * nodes * (method.k() + 2) as f64 + 12.0 * solves as f64;
    let iterative = if method.form() == Form::Matched { 1500.0 + 100.0 * solves as f64 } else { f64::INFINITY };
    direct.min(iterative) * fft_seconds(n * n)
}

pub(super) fn name(problem: &str, variant: Variant, k: usize, n: usize) -> String {
    format!("{problem}-{variant:?}-k{k}-n{n}").to_lowercase()
}

/// The domain that `shape` bounds in the paper's box, [0, 2π]².
pub(super) fn in_box(shape: Shape<2>, n: usize) -> Result<Domain<2>> {
    Ok(Domain::on_grid([shape], Grid::new([n; 2], [0.0; 2], [TAU; 2])?)?)
}

/// Why the library refused, if that is a finding about the method. Other errors, such as a lack of memory, are not.
fn refusal(error: &(dyn std::error::Error + 'static)) -> Option<&'static str> {
    use ibse::{core, time};
    match error.downcast_ref() {
        Some(time::Error::BlewUp { .. }) => return Some("blew up"),
        Some(time::Error::Core(source) | time::Error::Field { source, .. }) => return refusal(source),
        _ => (),
    }
    match error.downcast_ref()? {
        core::Error::TooCoarse(_) => Some("too coarse"),
        core::Error::Residual { .. } => Some("residual"),
        core::Error::Singular => Some("singular"),
        core::Error::NotConverged { .. } => Some("stalled"),
        core::Error::Unbalanced { .. } => Some("unbalanced"),
        _ => None,
    }
}

/// A folder of finished cases: `NAME.f64` holds the error and then the samples, little-endian, and `NAME.txt` a refusal.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
}

impl Store {
    /// Opens or makes the store of an output folder.
    ///
    /// # Errors
    /// If the folder cannot be made.
    pub fn open(out: &Path) -> Result<Self> {
        let folder = out.join("cases");
        std::fs::create_dir_all(&folder).map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
        Ok(Self { folder })
    }

    fn path(&self, case: &Case, extension: &str) -> PathBuf {
        self.folder.join(format!("{}.{extension}", case.name))
    }

    /// What is known of a case. One whose file cannot be read is missing, and so is run again.
    pub fn outcome(&self, case: &Case) -> Outcome {
        let bytes = std::fs::read(self.path(case, "f64")).unwrap_or_default();
        if let ([error, samples @ ..], []) = bytes.as_chunks() {
            let samples = samples.iter().copied().map(f64::from_le_bytes).collect();
            return Outcome::Solved(Measured { error: f64::from_le_bytes(*error), samples });
        }
        let text = std::fs::read_to_string(self.path(case, "txt")).unwrap_or_default();
        text.lines().next().map_or(Outcome::Missing, |reason| Outcome::Refused(reason.to_owned()))
    }

    /// The result of a case that ran to its end.
    pub fn measured(&self, case: &Case) -> Option<Measured> {
        if let Outcome::Solved(measured) = self.outcome(case) { Some(measured) } else { None }
    }

    /// The error of a case that ran to its end.
    pub fn error(&self, case: &Case) -> Option<f64> {
        self.measured(case).map(|measured| measured.error)
    }

    /// Runs a case and keeps its outcome.
    ///
    /// # Errors
    /// If it fails for another reason than a refusal, or its file cannot be written.
    pub fn run(&self, case: &Case) -> Result<()> {
        match rayon::scope(|_| (case.solve)()) {
            Ok(Measured { error, samples }) => {
                let bytes: Vec<u8> = [error].into_iter().chain(samples).flat_map(f64::to_le_bytes).collect();
                write_atomic(self.path(case, "f64"), &bytes)?;
            }
            Err(error) => {
                let reason = refusal(&*error).ok_or_else(|| format!("{}: {error}", case.name))?;
                write_atomic(self.path(case, "txt"), format!("{reason}\n{error}\n").as_bytes())?;
            }
        }
        Ok(())
    }
}

//! The folder of `--out`.
//!
//! A manifest there names the files that the last run may have written. Only those, our own frames and our own
//! temporary files are ever deleted. `summary.json` is removed first and written last, so it marks a finished run.

use crate::case::Case;
use crate::error::{Error, Result};
use crate::format;
use crate::report::Report;
use ibse::core::Solution;
use ibse_file::{Draft, create_folder, is_draft};
use ibse_output::{Grid, Scene, file_stems, write_atomic, write_npy, write_vti};
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const MANIFEST: &str = ".ibse.files";
const SUMMARY: &str = "summary.json";
const SOLUTION: &str = "solution.vti";
pub(super) const CHECKPOINT: &str = "checkpoint.ibse";
pub(super) const JOURNAL: &str = "journal.txt";
pub(super) const COLLECTION: &str = "solution.pvd";
pub(super) const HISTORY: &str = "history.csv";
pub(super) const FRAMES: &str = "frames";

pub struct Folder {
    pub(super) path: PathBuf,
    pub resume: bool,
    /// For each field, its name and the stem of its files.
    pub(super) names: Vec<(String, String)>,
    /// Everything that this run may write.
    files: Vec<String>,
    pub(super) grid: Grid,
    mask: Vec<bool>,
    /// Keeps a second run out, where the system can lock a folder.
    _lock: Option<File>,
}

/// Makes a folder if need be, and proves that it can be written. `flag` is what named it.
pub fn make_writable(path: &Path, flag: &str) -> Result<()> {
    create_folder(path).and_then(|()| Draft::create(path.join(MANIFEST))).map(drop).map_err(|error| {
        Error::input(format!("cannot write in `{}`: {error}; give `{flag}` a writable folder", path.display()))
    })
}

impl Folder {
    /// Changes nothing in a folder that exists.
    pub fn open<const D: usize>(case: &Case<D>, path: &Path, resume: bool) -> Result<Self> {
        if resume && !path.join(CHECKPOINT).is_file() {
            let message = format!("there is no checkpoint in `{}`: run without `--resume` first", path.display());
            return Err(Error::input(message));
        }
        let (grid, fields) = (case.domain.grid(), &case.problem.fields);
        let mut mask = vec![false; grid.len()];
        case.domain.spans().for_each(|span| mask[span].fill(true));
        let grid = Grid::new(&grid.shape(), &grid.origin(), &grid.spacing()).map_err(Error::input)?;

        make_writable(path, "--out")?;
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            let message = format!("another run is writing in `{}`: wait, or give another `--out`", path.display());
            return Err(Error::input(message));
        }
        let names: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
        let stems = file_stems(&names, &[]);
        let mut files = [SUMMARY, SOLUTION].map(String::from).to_vec();
        files.extend(stems.iter().flat_map(|stem| [format!("{stem}.npy"), format!("{stem}.png")]));
        if case.problem.time.is_some() {
            files.extend([CHECKPOINT, JOURNAL, COLLECTION, HISTORY, FRAMES].map(String::from));
        }
        files.extend(stems.iter().filter(|_| case.problem.output.every.is_some()).map(|stem| format!("{stem}.gif")));
        let blocked = |name: &&String| fs::metadata(path.join(name)).is_ok_and(|it| it.is_dir() != (*name == FRAMES));
        if let Some(name) = files.iter().find(blocked) {
            let message = format!("`{}` is in the way: move it, or give another `--out`", path.join(name).display());
            return Err(Error::input(message));
        }
        let names = names.into_iter().zip(stems).collect();
        Ok(Self { path: path.to_owned(), resume, names, files, grid, mask, _lock: lock })
    }

    pub fn checkpoint(&self) -> PathBuf {
        self.path.join(CHECKPOINT)
    }

    /// Removes all that an earlier run left.
    pub fn clear(&self) -> Result<()> {
        self.clear_except(&[], &|_| false)
    }

    /// Removes what an earlier run left, other than the `kept` files and frames, and claims this run's files.
    pub(super) fn clear_except(&self, kept: &[&str], keeps_frame: &dyn Fn(usize) -> bool) -> Result<()> {
        let manifest = fs::read_to_string(self.path.join(MANIFEST)).unwrap_or_default();
        let is_plain = |name: &&str| Path::new(name).file_name().is_some_and(|plain| plain == *name);
        let mut earlier: Vec<&str> = manifest.lines().filter(is_plain).collect();
        if self.resume {
            // The checkpoint has shown that the folder is this problem's, whatever became of the manifest.
            earlier.extend([SUMMARY, FRAMES]);
        }
        // A kill must leave neither a summary nor a checkpoint without the files that go with it.
        earlier.sort_by_key(|name| (*name != SUMMARY, *name != CHECKPOINT));
        for name in earlier.into_iter().filter(|name| !kept.contains(name)) {
            let path = self.path.join(name);
            if name == FRAMES {
                sweep(&path, |name| is_draft(name) || frame_index(name).is_some_and(|index| !keeps_frame(index)))?;
                // This fails, as it should, if anything is left in there.
                let _ = fs::remove_dir(path);
            } else {
                remove(&path)?;
            }
        }
        sweep(&self.path, is_draft)?;
        Ok(write_atomic(self.path.join(MANIFEST), (self.files.join("\n") + "\n").as_bytes())?)
    }

    pub fn write_results<const D: usize>(
        &self,
        case: &Case<D>,
        solutions: &[Solution<D>],
        report: &Report,
    ) -> Result<()> {
        let scene = self.scene(case)?;
        for ((name, stem), values) in self.names.iter().zip(self.write_state(case, SOLUTION, solutions)?) {
            write_npy(self.path.join(format!("{stem}.npy")), &self.grid, &values)?;
            let title = report.time.map_or(name.clone(), |time| format!("{name}    t = {}", format::number(time, 6)));
            scene.write_png(self.path.join(format!("{stem}.png")), &title, &values)?;
        }
        Ok(write_atomic(self.path.join(SUMMARY), (report.to_json() + "\n").as_bytes())?)
    }

    /// Writes a .vti file, and returns the fields as it holds them: NaN outside the domain.
    pub(super) fn write_state<const D: usize>(
        &self,
        case: &Case<D>,
        file: &str,
        solutions: &[Solution<D>],
    ) -> Result<Vec<Vec<f64>>> {
        let masked: Vec<_> = solutions.iter().map(|solution| case.points().masked(solution.values())).collect();
        let named: Vec<_> =
            self.names.iter().zip(&masked).map(|((name, _), values)| (&name[..], &values[..])).collect();
        write_vti(self.path.join(file), &self.grid, &self.mask, &named)?;
        Ok(masked)
    }

    pub(super) fn scene<const D: usize>(&self, case: &Case<D>) -> Result<Scene> {
        let nodes = || case.boundary_rules().map(|boundary_rules| boundary_rules.iter().flatten());
        let points: Vec<f64> = nodes()?.flat_map(|node| node.position).collect();
        let normals: Vec<f64> = nodes()?.flat_map(|node| node.normal).collect();
        Ok(Scene::new(&self.grid, &self.mask, &points, &normals)?)
    }
}

/// A frame's path from the folder.
pub(super) fn frame_file(index: usize) -> String {
    format!("{FRAMES}/frame-{index:06}.vti")
}

fn frame_index(name: &str) -> Option<usize> {
    let index = name.strip_prefix("frame-")?.strip_suffix(".vti")?.parse().ok()?;
    frame_file(index).ends_with(name).then_some(index)
}

fn sweep(folder: &Path, is_stale: impl Fn(&str) -> bool) -> Result<()> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_str().is_some_and(&is_stale))
        .try_for_each(|entry| remove(&entry.path()))
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound && !path.is_dir() => {
            Err(Error::other(format!("cannot remove `{}`, left by an earlier run: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

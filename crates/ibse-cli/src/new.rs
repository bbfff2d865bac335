//! `ibse new`.

use crate::console;
use crate::failure::{Failure, Result};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

const STARTER: &str = include_str!("starter.toml");

/// Writes the starter, and returns what to tell the user.
pub fn run(name: &Path) -> Result<String> {
    if name.file_name().is_none() || name.to_string_lossy().ends_with(is_separator) {
        return Err(Failure::input(format!(
            "`{}` names a folder: give a file's name, such as `plate`",
            name.display()
        )));
    }
    let mut path = name.as_os_str().to_owned();
    if !name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        path.push(".toml");
    }
    let path = PathBuf::from(path);
    let shown = console::printable(&path.to_string_lossy());
    let mut file = File::create_new(&path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Failure::input(format!("`{shown}` already exists: choose another name")),
        _ => Failure::input(format!("cannot write `{shown}`: {error}")),
    })?;
    file.write_all(STARTER.as_bytes()).map_err(|error| Failure::other(format!("cannot write `{shown}`: {error}")))?;
    Ok(format!("Wrote {shown}. Edit it, or solve it as it is:\n  ibse solve {shown} --out results"))
}

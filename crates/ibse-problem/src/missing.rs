//! What may have been meant by a path that cannot be read.

use std::io;
use std::path::Path;

use crate::{Error, ErrorKind};

/// The most names in a folder among which a misspelling is looked for.
const SEARCHED: usize = 2000;

/// The system's reason, followed by a remedy if there is a likely one.
pub(crate) fn unreadable(path: &Path, source: io::Error) -> Error {
    let source = match remedy(path).filter(|_| !path.is_file()) {
        Some(remedy) => io::Error::new(source.kind(), format!("{source}; {remedy}")),
        None => source,
    };
    ErrorKind::Io { path: path.to_owned(), source }.nowhere()
}

fn remedy(path: &Path) -> Option<String> {
    let text = path.to_string_lossy();
    if let Some(control) = text.chars().find(|c| c.is_control()) {
        return Some(format!(
            "the path holds the control character {control:?}, since a backslash within double quotes starts an escape: \
             write paths with `/`, or in single quotes"
        ));
    }
    let slashed = text.replace('\\', "/");
    match (similar(Path::new(&slashed)), !cfg!(windows) && slashed != text) {
        (Some(name), _) => Some(format!("did you mean `{name}`?")),
        (None, true) => Some("a backslash does not separate folders on this system: write paths with `/`".to_owned()),
        (None, false) => None,
    }
}

/// A file whose name is that of `path` with an extension added, or else nearly that name.
fn similar(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let extended = ["", ".toml", ".csv", ".txt", ".dat"].map(|ending| path.with_file_name(format!("{name}{ending}")));
    let misspelt = || {
        // The extension is left out of the comparison, since it would make any two short names alike.
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, "toml"));
        let files = folder.read_dir().ok()?.take(SEARCHED).flatten().filter(|entry| entry.path().is_file());
        let mut names: Vec<String> = files.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort_unstable();
        let alike =
            || names.iter().filter_map(|name| name.rsplit_once('.')).filter(|it| it.1.eq_ignore_ascii_case(extension));
        let nearest = ibse_formula::nearest_name(stem, alike().map(|(stem, _)| stem))?;
        alike()
            .find(|(stem, _)| *stem == nearest)
            .map(|(stem, extension)| path.with_file_name(format!("{stem}.{extension}")))
    };
    extended.into_iter().find(|path| path.is_file()).or_else(misspelt).map(|path| path.display().to_string())
}

//! The page of results: `paper.md` in a folder, with its pictures in `paper/` beside it.
//!
//! A study's tables stand between the lines `<!-- begin NAME -->` and `<!-- end NAME -->`. Only that part is rewritten,
//! so the same code fills a fresh page and refreshes the manual's.

use super::{Store, Study};
use crate::Result;
use ibse_output::write_atomic;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const HEADING: &str = "# The results of the IBSE paper

Errors are the largest at the grid points in the domain. In brackets is the order from the row above, and in italics the
library's reason for refusing a case.
";

/// Writes or refreshes these studies on the page in `folder`, and returns the page's path.
///
/// # Errors
/// If the page has only one of a study's two marks, or a file cannot be read or written.
pub fn write(studies: &[&Study], store: &Store, folder: &Path) -> Result<PathBuf> {
    let (path, pictures) = (folder.join("paper.md"), folder.join("paper"));
    std::fs::create_dir_all(&pictures).map_err(|error| format!("cannot make {}: {error}", pictures.display()))?;
    let mut page = match std::fs::read_to_string(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => HEADING.to_owned(),
        read => read.map_err(|error| format!("cannot read {}: {error}", path.display()))?,
    };
    for study in studies {
        let report = (study.report)(store, &pictures)?;
        page = splice(&page, study.name, &report).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    write_atomic(&path, page.as_bytes())?;
    Ok(path)
}

fn splice(page: &str, name: &str, report: &str) -> Result<String> {
    let [begin, end] = ["begin", "end"].map(|word| format!("<!-- {word} {name} -->"));
    match (page.find(&begin), page.find(&end)) {
        (Some(from), Some(to)) if from < to => Ok(format!("{}{begin}\n\n{report}{}", &page[..from], &page[to..])),
        (None, None) => Ok(format!("{page}\n## {name}\n\n{begin}\n\n{report}{end}\n")),
        _ => Err(format!("`{begin}` must be followed by `{end}`: restore the one that is missing").into()),
    }
}

#[cfg(test)]
mod tests {
    use super::splice;

    #[test]
    fn only_the_marked_part_is_rewritten() {
        let page = splice("before\n", "disk", "old\n").unwrap() + "after\n";
        assert_eq!(splice(&page, "disk", "new\n").unwrap(), page.replace("old", "new"));
        assert!(splice(&page.replace("<!-- end disk -->", ""), "disk", "new\n").is_err());
    }
}

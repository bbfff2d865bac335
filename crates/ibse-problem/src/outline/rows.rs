//! Lines to rows: comments, empty rows and a spreadsheet's `sep=` line.

use super::cells::Separator;
use crate::error::at_most;
use crate::{Place, Result, limits};

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// Where the line starts in the file.
    pub start: usize,
    pub line: &'a str,
    /// The line without its comment; empty if it is all comment.
    pub data: &'a str,
}

impl Row<'_> {
    pub fn place(&self, whole: &Place) -> Place {
        whole.at(self.start..self.start + self.line.len())
    }
}

/// Lines of title, and of comment among which a header is looked for.
const HEADING_LINES: usize = 1000;

/// The rows of `text` that are not empty, and the separator if it declares one. Its lines lie where those of `whole` do.
pub(super) fn split<'a>(text: &'a str, whole: &Place) -> Result<(Vec<Row<'a>>, Option<Separator>)> {
    let (mut rows, mut declared) = (Vec::new(), None);
    let (mut next, mut comments) = (0, 0);
    let is_padding = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"');
    for line in text.split('\n') {
        let mut row = Row { start: next, line, data: without_comment(line) };
        next += line.len() + 1;
        if line.chars().all(is_padding) {
            continue;
        }
        if let (true, Some(separator)) = (rows.is_empty(), declaration(line)) {
            declared = Some(separator);
            continue;
        }
        if row.data.chars().all(is_padding) {
            if comments == HEADING_LINES || line.len() > limits::OUTLINE_LINE_BYTES {
                continue;
            }
            (row.data, comments) = ("", comments + 1);
        }
        let count = (rows.len() - comments.min(rows.len())).saturating_sub(HEADING_LINES);
        at_most(limits::OUTLINE_LINE_BYTES, "bytes in a line (each point needs its own)", line.len())
            .and_then(|()| at_most(limits::POINTS, "points", count))
            .map_err(|error| error.or_at(&row.place(whole)))?;
        rows.push(row);
    }
    Ok((rows, declared))
}

fn declaration(line: &str) -> Option<Separator> {
    let (key, rest) = line.trim_start_matches([' ', '"']).split_at_checked(4)?;
    let separator = rest.chars().next().filter(|_| key.eq_ignore_ascii_case("sep="))?;
    Some(if separator == ' ' { Separator::Spaces } else { Separator::Character(separator) })
}

/// A comment starts a line or a cell, so `1.#INF` and `50%` are left to be refused as numbers.
fn without_comment(line: &str) -> &str {
    let starts_cell = |at: usize| at == 0 || line[..at].ends_with(|c: char| c.is_whitespace() || ",;|\"".contains(c));
    let is_comment = |rest: &str| {
        rest.starts_with(['%', '!']) || rest.starts_with("//") || rest.strip_prefix('#').is_some_and(|r| !is_error(r))
    };
    let start = line
        .match_indices(['#', '%', '!', '/'])
        .map(|(at, _)| at)
        .find(|&at| starts_cell(at) && is_comment(&line[at..]));
    &line[..start.unwrap_or(line.len())]
}

/// Whether a `#` begins a spreadsheet's `#N/A`, `#DIV/0!` or `#####`, which stands where a coordinate should be.
pub(super) fn is_error(after_hash: &str) -> bool {
    let word = after_hash.split(|c: char| c.is_whitespace() || ",;|\"".contains(c)).next().unwrap_or("");
    let shouted =
        word.ends_with(['!', '?']) && word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase);
    let overflowed = word.len() >= 2 && word.chars().all(|c| c == '#') && {
        let rest = &after_hash[word.len()..];
        rest.starts_with([',', ';', '\t']) && rest.contains(|c: char| c == '#' || c.is_ascii_digit())
    };
    shouted || overflowed || ["N/A", "NV", "N/D", "N/B"].contains(&word)
}

//! Places in a file, and messages that point at them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A value and where it was written. A default has the place of the table that left it out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Located<T> {
    /// The value.
    pub value: T,
    /// Where it was written.
    pub place: Place,
}

struct Source {
    name: String,
    text: String,
}

/// A stretch of a problem file, an outline file or an override. It shares the text, so it is cheap to clone.
#[derive(Clone)]
pub struct Place {
    source: Arc<Source>,
    span: Range<usize>,
}

/// Characters of a long line that are shown before the place, and from it onwards.
const SHOWN: [usize; 2] = [70, 70];

impl Place {
    /// The whole of a text whose lines end in `\n`.
    pub(crate) fn whole(name: String, text: String) -> Self {
        Self { span: 0..text.len(), source: Arc::new(Source { name, text }) }
    }

    /// Other bytes of the same file, widened to whole characters.
    pub(crate) fn at(&self, span: Range<usize>) -> Self {
        let text = &self.source.text;
        let start = (0..=span.start.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let end = (span.end.max(start)..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len());
        Self { source: Arc::clone(&self.source), span: start..end }
    }

    /// Bytes counted from the start of this place.
    pub(crate) fn within(&self, span: Range<usize>) -> Self {
        self.at(self.span.start + span.start..self.span.start + span.end)
    }

    pub(crate) fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// The whole line on which the place starts, split there.
    pub(crate) fn split_line(&self) -> (&str, &str) {
        let (before, after) = self.source.text.split_at(self.span.start);
        (before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""))
    }

    /// The file's name as it was given, or `--set` for an override.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        1 + self.source.text[..self.span.start].matches('\n').count()
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        1 + self.split_line().0.chars().count()
    }

    /// `message`, then the file, line and column, then the line itself with the place underlined.
    ///
    /// There is no final newline, and no `error:` or `warning:` unless `message` starts with one.
    pub fn render(&self, message: impl fmt::Display) -> String {
        // Control characters from a file must not reach a terminal.
        let printable = |text: &str| text.replace(char::is_control, " ");
        let (before, after) = self.split_line();
        let before = match before.char_indices().nth_back(SHOWN[0]) {
            Some((cut, _)) => format!("…{}", &before[cut..]),
            None => before.to_owned(),
        };
        let after = match after.char_indices().nth(SHOWN[1]) {
            Some((cut, _)) => format!("{}…", &after[..cut]),
            None => after.to_owned(),
        };
        let marks = "^".repeat(self.text().chars().take(after.chars().count()).count().max(1));
        let indent = " ".repeat(before.chars().count());
        let number = self.line().to_string();
        let gutter = " ".repeat(number.len());
        let message = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
        let line = printable(&(before + &after));
        format!("{message}\n{gutter}--> {self}\n{gutter} |\n{number} | {line}\n{gutter} | {indent}{marks}")
    }

    pub(crate) fn holding<T>(&self, value: T) -> Located<T> {
        Located { value, place: self.clone() }
    }
}

/// `file:line:column`.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}[{:?}]", self.file(), self.span)
    }
}

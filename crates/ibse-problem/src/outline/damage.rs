//! Naming what keeps a row from being a point.

use super::cells::number;
use super::rows::is_error;
use crate::error::shortened;

/// The cause and the remedy, if the text has a mark of some well-known slip.
pub(super) fn diagnose(text: &str) -> Option<String> {
    let words = || text.split(|c: char| c.is_whitespace() || ",;|\"".contains(c));
    if let Some(word) = words().find(|word| is_error_value(word)) {
        let remedy =
            "mend that cell in the spreadsheet (`####` needs a wider column) and save again, or delete the row";
        return Some(format!("`{}` is a spreadsheet's error, not a coordinate; {remedy}", shortened(word)));
    }
    if let Some(quote) = text.chars().find(|c| "“”„‘’‚«»″′".contains(*c)) {
        let remedy = "remove such marks, or use straight quotes (\"), and edit the file in a plain text editor";
        return Some(format!("`{quote}` is a word processor's curly quote; {remedy}"));
    }
    if let Some(bracket) = text.chars().find(|c| "()[]{}<>".contains(*c)) {
        let remedy = "write one point on each line, all with brackets or all without, or start the line with `#`";
        return Some(format!("the bracket `{bracket}` is not understood here; {remedy}"));
    }
    let (word, suffix) = words().find_map(|word| {
        let digits = word.trim_end_matches(|c: char| c.is_alphabetic() || "%°".contains(c));
        // `1.O` and `1e` are mistyped numbers.
        let suffix =
            Some(&word[digits.len()..]).filter(|suffix| !["", "O", "o", "l", "I", "e", "E"].contains(suffix))?;
        number(digits).map(|_| (shortened(word), shortened(suffix)))
    })?;
    let remedy = "write all the coordinates in one unit of length and leave its name out, or start the line with `#`";
    Some(format!("`{word}` ends in `{suffix}`; {remedy}"))
}

/// Excel's `#DIV/0!` and its kin, and LibreOffice's `Err:502`.
pub(super) fn is_error_value(word: &str) -> bool {
    word.strip_prefix('#').is_some_and(|rest| is_error(rest) || (rest.len() >= 2 && rest.chars().all(|c| c == '#')))
        || word.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
}

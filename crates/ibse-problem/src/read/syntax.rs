//! TOML syntax, with remedies for the slips that people make in problem files.

use toml::de::{DeTable, DeValue};

use crate::{ErrorKind, Place, Result};

pub(super) fn parse(whole: &Place) -> Result<DeValue<'_>> {
    DeTable::parse(whole.text()).map(|table| DeValue::Table(table.into_inner())).map_err(|error| {
        let place = whole.at(error.span().unwrap_or(0..0));
        let message = error.message().trim();
        let remedy = remedy(message, &place).map_or(String::new(), |remedy| format!("; {remedy}"));
        ErrorKind::Syntax(format!("{message}{remedy}")).at(&place)
    })
}

fn remedy(message: &str, place: &Place) -> Option<&'static str> {
    let (before, after) = place.split_line();
    let after = after.split('#').next().unwrap_or(after);
    let line = format!("{before}{after}");
    let is_digit = |c: char| c.is_ascii_digit();
    let decimal_comma = |(whole, rest): (&str, &str)| whole.ends_with(is_digit) && rest.starts_with(is_digit);
    Some(if message.contains("recurs") {
        "tables and arrays may be nested at most 80 deep"
    } else if message.contains("duplicate") {
        "give each key and each [table] once"
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes (\"), not a word processor's"
    } else if line.contains(|c: char| (c.is_whitespace() && !c.is_ascii()) || c == '\u{200b}') {
        "this line has a no-break or invisible space; retype it with ordinary spaces"
    } else if line.contains(['−', '–']) {
        "write the keyboard's minus sign `-`"
    } else if line.contains('\\') {
        "write paths with `/`, or in single quotes"
    } else if !line.contains(['[', '{', '"']) && line.split_once(',').is_some_and(decimal_comma) {
        "the decimal mark is a point, as in `1.5`"
    } else if before.contains('=') {
        "formulas and words go in quotes, as in \"2*pi\", and numbers look like 0.5 or 1e-3"
    } else if !line.is_ascii() {
        "a name with anything but A-Z, digits, `_` and `-` goes in quotes"
    } else {
        return None;
    })
}

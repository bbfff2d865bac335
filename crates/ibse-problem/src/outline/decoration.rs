//! Brackets round each point, and a unit after each number.
//!
//! They are overwritten with spaces, so every line keeps its place in the file. Only what most points have is taken for
//! decoration: on a few rows it is a sign of damage, and is refused.

use super::rows::Row;

const OPENING: [char; 3] = ['(', '[', '{'];
const CLOSING: [char; 3] = [')', ']', '}'];
const UNITS: [&str; 14] = ["mm", "cm", "m", "km", "µm", "μm", "um", "nm", "in", "inch", "ft", "mil", "px", "pt"];

/// The text of a file with these `rows`, less its decoration, if it has any.
pub(super) fn remove(text: &str, rows: &[Row]) -> Option<String> {
    let numeric = || rows.iter().filter(|row| row.data.contains(|c: char| c.is_ascii_digit()));
    let mostly = |has: &dyn Fn(&str) -> bool| 2 * numeric().filter(|row| has(row.data)).count() > numeric().count();
    let bracketed = mostly(&|data| {
        data.trim_start().trim_start_matches('"').starts_with(OPENING) && within_brackets(data).is_some()
    });
    let unit = UNITS.into_iter().find(|unit| mostly(&|data| places_of(unit, data).next().is_some()));
    if !bracketed && unit.is_none() {
        return None;
    }
    let mut plain = text.as_bytes().to_vec();
    for row in rows {
        let data = &mut plain[row.start..][..row.data.len()];
        if let Some([start, end]) = within_brackets(row.data).filter(|_| bracketed) {
            data[..start].fill(b' ');
            data[end..].fill(b' ');
        }
        unit.iter().for_each(|unit| places_of(unit, row.data).for_each(|at| data[at..][..unit.len()].fill(b' ')));
    }
    String::from_utf8(plain).ok()
}

/// The bytes of `(1, 2)`, `"(1, 2)"`, `[[1, 2],` or a lone `]` that are within the brackets, if no more brackets are among them.
fn within_brackets(data: &str) -> Option<[usize; 2]> {
    let rest = data.trim_start_matches(|c: char| c.is_whitespace() || c == '"' || OPENING.contains(&c));
    let inner = rest.trim_end_matches(|c: char| c.is_whitespace() || CLOSING.contains(&c) || ",;\"".contains(c));
    let start = data.len() - rest.len();
    // One bracket alone may be what is left of a line that was cut short.
    let closed = inner.is_empty() || rest[inner.len()..].contains(CLOSING);
    (closed && !inner.contains(OPENING) && !inner.contains(CLOSING)).then_some([start, start + inner.len()])
}

/// Where a unit follows a number, as in `1.5mm` or `1.5 mm`.
fn places_of<'a>(unit: &'a str, data: &'a str) -> impl Iterator<Item = usize> + 'a {
    data.match_indices(unit).map(|(at, _)| at).filter(move |&at| {
        let after_number = data[..at]
            .trim_end_matches([' ', '\u{a0}', '\u{202f}'])
            .ends_with(|c: char| c.is_ascii_digit() || c == '.');
        after_number && !data[at + unit.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '/')
    })
}

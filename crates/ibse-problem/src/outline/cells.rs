//! Rows to cells, and cells to numbers.

use super::rows::Row;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Character(char),
    /// Any run of white space.
    Spaces,
}

impl Separator {
    /// In order of preference: a comma may be a decimal mark, and spaces may be padding.
    pub const ALL: [Self; 5] =
        [Self::Character(';'), Self::Character('\t'), Self::Character('|'), Self::Character(','), Self::Spaces];

    /// The separator that makes the most rows into numbers.
    pub fn detect(rows: &[Row]) -> Self {
        let score = |separator: &Self| -> usize {
            let sample = rows.iter().step_by(rows.len() / 2000 + 1).map(|row| separator.split(row.data));
            let scores = sample.map(|cells| match count_numbers(&cells) {
                0 | 1 => 0,
                // Commas cut `1,5 2,5` into two numbers and a remnant, so a whole row of numbers counts for more.
                numbers if numbers == cells.len() => 3,
                _ if cells.iter().any(|cell| number(cell).is_none() && !cell.contains(char::is_alphabetic)) => 1,
                _ => 2,
            });
            scores.sum()
        };
        Self::ALL.into_iter().rev().max_by_key(score).unwrap_or(Self::Spaces)
    }

    /// The cells, without padding or quotes, and without the empty ones at the end.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let is_boundary = |c: char| {
            quoted ^= c == '"';
            !quoted && if let Self::Character(separator) = self { c == separator } else { c.is_whitespace() }
        };
        let pieces = line.split(is_boundary).filter(|piece| self != Self::Spaces || !piece.is_empty());
        let mut cells: Vec<&str> = pieces.map(|piece| unquoted(piece.trim())).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

fn unquoted(cell: &str) -> &str {
    let inside = |quote: char| cell.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(cell, str::trim)
}

pub(super) fn count_numbers(cells: &[&str]) -> usize {
    cells.iter().filter(|cell| number(cell).is_some()).count()
}

/// A finite number with either decimal mark, and an exponent as C or Fortran writes it.
pub(super) fn number(cell: &str) -> Option<f64> {
    let value = cell.parse().ok().or_else(|| {
        // A comma at the end of a number is a separator.
        if cell.ends_with(',') {
            return None;
        }
        let mut text = cell.replace(',', ".").replace(['D', 'd'], "e").replace('−', "-");
        // Fortran drops the letter from an exponent of three digits: 0.12-100.
        if let [.., b'0'..=b'9', b'+' | b'-', b'1'..=b'3', b'0'..=b'9', b'0'..=b'9'] = text.as_bytes()
            && text.contains('.')
        {
            text.insert(text.len() - 4, 'e');
        }
        text.parse().ok()
    });
    value.filter(|value: &f64| value.is_finite())
}

/// Whether a number reads like `12,345`.
pub(super) fn could_be_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+', '−']).split_once(mark).is_some_and(|(head, tail)| {
        let digits = tail.len() == 3 && tail.bytes().all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&head.len()) && !head.starts_with('0')
    })
}

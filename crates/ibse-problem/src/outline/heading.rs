//! The lines above the numbers: telling a title from a damaged point, and reading a header's names.

use super::Table;
use super::cells::{Separator, count_numbers, number};
use super::damage::is_error_value;
use super::rows::Row;
use crate::Result;

/// Whether the points start at this row: numbers, with at most a label in front or a remark behind.
pub(super) fn is_point(cells: &[&str]) -> bool {
    let filled: Vec<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
    let is_number = |index: usize| filled.get(index).is_some_and(|cell| number(cell).is_some());
    // A data frame with unnamed columns has the header `,0,1`.
    let numbered_header = cells.first() == Some(&"") && cells[1..].iter().zip(0..).all(|(c, n)| *c == n.to_string());
    let adjacent = (is_number(0) || is_number(2)) && is_number(1);
    adjacent && !numbered_header && filled.len() <= 2 * count_numbers(cells)
}

/// Refuses a line of the heading that may have been meant as a point.
pub(super) fn check(table: &Table, columns: [usize; 2]) -> Result<()> {
    match table.heading.iter().find(|row| resembles_point(table, row, columns)) {
        Some(row) => Err(table.damaged(
            row,
            row.data,
            "this line is neither a point like those below nor clearly a title; correct it, or start it with `#`",
        )),
        None => Ok(()),
    }
}

fn resembles_point(table: &Table, row: &Row, columns: [usize; 2]) -> bool {
    const NOT_NUMBERS: [&str; 10] = ["nan", "-nan", "inf", "-inf", "na", "n/a", "null", "none", "#n/a", "infinity"];
    let cells = table.separator.split(row.data);
    let is_count = matches!(cells[..], [only] if only.parse() == Ok(table.body.len()));
    let is_numbered_header = cells.first() == Some(&"") && cells.get(1..3) == Some(&["0", "1"]);
    if is_count || is_numbered_header || is_date(row.data) {
        return false;
    }
    let words = row.data.split(|c: char| c.is_whitespace() || ",;|\"".contains(c)).filter(|word| !word.is_empty());
    let words: Vec<&str> = words.collect();
    let is_numeric = |word: &&str| {
        let lettered = word.contains(|c: char| c.is_alphabetic() && !"eEdD".contains(c));
        let digits = word.contains(|c: char| c.is_ascii_digit()) && !word.starts_with(char::is_alphabetic);
        (digits && !lettered)
            || word.starts_with('#')
            || is_error_value(word)
            || NOT_NUMBERS.contains(&word.to_lowercase().as_str())
    };
    if !words.is_empty() && words.iter().take(2).all(is_numeric) {
        return true;
    }
    // `NACA 2412` is a title, and so is `Points: 61`; `l.5 0.25` is not.
    let is_designation = |cell: &str| cell.len() >= 2 && cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_coordinate = |cell: &str| number(cell).is_some() && !is_designation(cell);
    let is_word = |cell: &str| {
        let initials = cell.len() >= 2 && cell.chars().all(char::is_uppercase);
        initials || cell.chars().filter(|c| c.is_alphabetic()).count() >= 4 || cell.ends_with([':', '='])
    };
    let is_garbled = |cell: &str| {
        let decimal = cell.contains(['.', ',']) && cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        decimal || (number(cell).is_none() && cell.starts_with(|c: char| c.is_ascii_digit()) && cell.len() <= 3)
    };
    cells.len() == table.body[1].1.len() && {
        let [x, y] = columns.map(|column| cells[column]);
        let titled = table.separator == Separator::Spaces && (is_word(x) || is_word(y));
        let integers = table.column(columns[1]).all(is_designation) && count_numbers(&[x, y]) > 0;
        !titled && (integers || [x, y].into_iter().any(|cell| is_coordinate(cell) || is_garbled(cell)))
    }
}

/// Whether a line starts like `2024-01-31` or `31.01.2024`.
fn is_date(line: &str) -> bool {
    let first = line.trim().split([' ', ',', ';', '\t', 'T']).next().unwrap_or("");
    let lengths: Vec<usize> = first.split(['-', '/', '.']).map(str::len).collect();
    matches!(lengths[..], [4, 2, 2] | [1 | 2, 1 | 2, 4]) && !first.contains(char::is_alphabetic)
}

/// The names of the columns.
pub(super) struct Header<'a> {
    pub row: Row<'a>,
    pub names: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Name {
    Axis(usize),
    Radius,
    Angle,
    Other,
}

/// The lowest line of the heading that names two coordinates. It may be a comment, as NumPy writes it.
pub(super) fn header<'a>(table: &Table<'a>) -> Option<Header<'a>> {
    let width = table.body[0].1.len();
    let (comments, plain): (Vec<_>, Vec<_>) = table.heading.iter().rev().partition(|row| row.data.is_empty());
    plain.into_iter().chain(comments).find_map(|row: &Row<'a>| {
        let uncommented = row.line.trim_start().trim_start_matches(['#', '%', '!', '/']);
        // As in `columns: y x`.
        let listed = uncommented.rsplit(':').next().unwrap_or(uncommented);
        let separators = || [table.separator].into_iter().chain(Separator::ALL);
        let readings = [uncommented, row.line, row.data, listed].into_iter().flat_map(|text| {
            separators().map(move |separator| {
                let is_unit = |cell: &&str| separator == Separator::Spaces && cell.starts_with(['(', '[']);
                separator.split(text).into_iter().filter(|cell| !is_unit(cell)).map(name).collect::<Vec<_>>()
            })
        });
        let coordinates = |names: &[Name]| names.iter().filter(|&&name| name != Name::Other).count();
        let mut readings = readings.filter(|names| coordinates(names) >= 2);
        let names = readings.find(|names| names.len() == width || coordinates(names) == names.len())?;
        Some(Header { row: *row, names })
    })
}

/// Reads `x`, `X (mm)`, `x/c`, `pos_x`, `PosX`, `xcoord` and the like.
fn name(cell: &str) -> Name {
    let cell = cell.split(['(', '[']).next().unwrap_or(cell).to_lowercase();
    let mut names = cell.split(|c: char| !c.is_alphabetic()).filter_map(|word| {
        let affixes = ["coordinates", "coordinate", "coords", "coord", "position", "point", "pos", "value", "val"];
        let bare = affixes.iter().find_map(|affix| word.strip_suffix(affix).or(word.strip_prefix(affix)));
        match bare.unwrap_or(word) {
            "x" | "xs" | "lon" | "longitude" | "east" | "easting" => Some(Name::Axis(0)),
            "y" | "ys" | "lat" | "latitude" | "north" | "northing" => Some(Name::Axis(1)),
            "z" | "zs" => Some(Name::Axis(2)),
            "r" | "rho" | "radius" => Some(Name::Radius),
            "theta" | "θ" | "phi" | "φ" | "angle" => Some(Name::Angle),
            _ => None,
        }
    });
    match (names.next(), names.next()) {
        (Some(name), None) => name,
        _ => Name::Other,
    }
}

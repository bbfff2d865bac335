//! Which columns hold x and y.

use std::collections::BTreeMap;

use super::Table;
use super::cells::number;
use super::heading::{Header, Name, header};
use crate::{Located, Result};

pub(super) fn find(table: &Table, warnings: &mut Vec<Located<String>>) -> Result<[usize; 2]> {
    let width = common_width(table)?;
    refuse_summary(table)?;
    let Some(Header { row, names }) = header(table) else { return unnamed(table, width) };
    let named = |axis| -> Vec<usize> { (0..names.len()).filter(|&at| names[at] == Name::Axis(axis)).collect() };
    let axes = [0, 1, 2].map(named);
    if axes.iter().any(|columns| columns.len() > 1) {
        return Err(table.fault(&row, "the header names a coordinate twice; keep one column for x and one for y"));
    }
    let mut columns = axes.concat();
    if columns.len() < 2 {
        if names.contains(&Name::Radius) && names.contains(&Name::Angle) {
            return Err(table.fault(&row, "these are polar coordinates; convert them to columns x and y"));
        }
        return unnamed(table, width);
    }
    if names.len() + 1 == width && (is_index(table, 0) || is_label(table, 0)) {
        columns.iter_mut().for_each(|column| *column += 1);
    } else if names.len() != width {
        let [first, second] = unnamed(table, width)?;
        return Ok(if columns[0] < columns[1] { [first, second] } else { [second, first] });
    }
    let [x, y, z] = columns[..] else {
        // A title such as `x y data` can have as many words as there are columns, and name the wrong ones.
        let is_extra = |&column: &usize| {
            (table.body.len() > 4 && is_index(table, column)) || first_change(table, column, &columns).is_none()
        };
        let numeric = columns.iter().all(|&column| table.column(column).all(|cell| number(cell).is_some()));
        return if numeric && columns.iter().any(is_extra) {
            unnamed(table, width)
        } else {
            Ok([columns[0], columns[1]])
        };
    };
    let Some(varying) = first_change(table, z, &columns) else { return Ok([x, y]) };
    let (plane, kept) = match [x, y].map(|column| first_change(table, column, &columns)) {
        [_, None] => ("x and z", [x, z]),
        [None, _] => ("y and z", [y, z]),
        _ => {
            let message = "z changes here, but an outline is flat; give every point the same z, or remove that column";
            return Err(table.fault(&table.body[varying].0, message));
        }
    };
    warnings
        .push(row.place(table.whole).holding(format!("only {plane} vary, so they are read as the plane's x and y")));
    Ok(kept)
}

/// Refuses a row such as `Total,1.5,2.5`, which has a word where the rows above have their number.
fn refuse_summary(table: &Table) -> Result<()> {
    let is_numbered = |cells: &[&str]| cells[0].parse::<i64>().is_ok();
    let numbered = table.body.iter().take_while(|(_, cells)| is_numbered(cells)).count();
    match table.body.get(numbered) {
        Some((row, cells)) if numbered >= 3 && number(cells[0]).is_none() => Err(table
            .fault(row, "this row does not start with a number like those above; correct it, or start it with `#`")),
        _ => Ok(()),
    }
}

/// The number of cells in every row.
fn common_width(table: &Table) -> Result<usize> {
    let mut counts = BTreeMap::new();
    for (_, cells) in &table.body {
        *counts.entry(cells.len()).or_insert(0) += 1;
    }
    let width = counts.into_iter().filter(|&(width, _)| width >= 2).max_by_key(|&(_, rows)| rows).map_or(2, |(w, _)| w);
    match table.body.iter().find(|(_, cells)| cells.len() != width) {
        None => Ok(width),
        Some((row, cells)) => {
            let counts = format!("the other rows have {width} cells, and this one has {}", cells.len());
            Err(table.damaged(row, row.data, counts + "; correct it, or start it with `#` if it is not a point"))
        }
    }
}

/// With no names, what is left once an index or label and a constant column are set aside.
fn unnamed(table: &Table, width: usize) -> Result<[usize; 2]> {
    let mut columns: Vec<usize> = (0..width).filter(|&at| table.column(at).any(|cell| !cell.is_empty())).collect();
    let (first, last) = (columns.first().copied().unwrap_or(0), width - 1);
    // Only one of each goes: `0,25,0,75` may be two numbers with decimal commas.
    let mut set_aside = |is_extra: &dyn Fn(usize, &[usize]) -> bool, order: &[usize]| {
        let extra = order.iter().find(|&&column| columns.contains(&column) && is_extra(column, &columns));
        if let Some(extra) = extra.filter(|_| columns.len() > 2) {
            columns.retain(|column| column != extra);
        }
    };
    set_aside(&|column, _| is_label(table, column), &[first, last]);
    set_aside(&|column, others| first_change(table, column, others).is_none(), &[last, last - 1, first]);
    set_aside(&|column, _| is_index(table, column), &[first, last]);
    if let [x, y] = columns[..] {
        return Ok([x, y]);
    }
    let damaged = table.body.iter().find(|(_, cells)| columns.iter().any(|&column| number(cells[column]).is_none()));
    let message = format!(
        "it is unclear which of these {width} columns are x and y, since the others are not just an index and a \
         constant z; name them in a header such as `id,x,y`. With decimal commas, separate columns by `;`"
    );
    Err(match damaged {
        Some((row, _)) => table.damaged(row, row.data, message),
        None => table.fault(&table.body[0].0, message),
    })
}

fn is_label(table: &Table, column: usize) -> bool {
    table.column(column).all(|cell| number(cell).is_none())
}

/// Whole numbers that only rise, which no coordinate of a closed curve does. The last may return to the first.
fn is_index(table: &Table, column: usize) -> bool {
    let whole = |cell| number(cell).filter(|value| value.fract() == 0.0);
    let Some(mut values) = table.column(column).map(whole).collect::<Option<Vec<f64>>>() else { return false };
    if values.first() == values.last() {
        values.pop();
    }
    values.is_sorted_by(|a, b| a < b)
}

/// The first row where a column leaves its first value by more than round-off on the scale of `columns`.
fn first_change(table: &Table, column: usize, columns: &[usize]) -> Option<usize> {
    let reach = |column: usize| {
        let first = number(table.body[0].1[column]).unwrap_or(0.0);
        table.column(column).filter_map(number).fold(0.0, |reach: f64, value| reach.max((value - first).abs()))
    };
    let tolerance = 1e-9 * columns.iter().map(|&column| reach(column)).fold(0.0, f64::max);
    let first = number(table.body[0].1[column]);
    table.column(column).position(|cell| !first.zip(number(cell)).is_some_and(|(a, b)| (a - b).abs() <= tolerance))
}

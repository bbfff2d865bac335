//! In-place factorisations of square column-major arrays.
//!
//! faer does the arithmetic, a panel of columns at a time, and rayon shares out the panels. With fixed panels the bits do
//! not depend on the number of threads, and a set-up can run inside a caller's rayon task or on a busy machine, where
//! faer's own spinning threads stall. These functions are not generic, so that faer is compiled once, here.

use crate::error::Error;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::{cholesky::llt, lu::partial_pivoting, matmul::matmul, triangular_solve};
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use ibse_spectral::Real;
use rayon::prelude::*;

/// The columns of a panel: enough for a matrix product to run at full speed, once the matrix has many panels.
fn panel_width(size: usize) -> usize {
    (size / 12).next_multiple_of(48).clamp(48, 384)
}

fn view(columns: &[f64], size: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(columns, size, columns.len() / size)
}

fn view_mut(columns: &mut [f64], size: usize) -> MatMut<'_, f64> {
    let count = columns.len() / size;
    MatMut::from_column_major_slice_mut(columns, size, count)
}

/// Right-looking elimination. `factor(first, panel)` finishes the panel that starts at column `first`, and
/// `update((first, panel, result), other_first, other)` applies it to a later one. The next panel is finished while the
/// rest are updated, so no thread waits for it.
fn by_panels<R: Send + Sync>(
    entries: &mut [f64],
    size: usize,
    factor: impl Fn(usize, &mut [f64]) -> R + Sync,
    update: impl Fn((usize, &[f64], &R), usize, &mut [f64]) + Sync,
) -> Vec<R> {
    let width = panel_width(size);
    let mut results = vec![factor(0, &mut entries[..width.min(size) * size])];
    for first in (0..size - width.min(size)).step_by(width) {
        let (panel, later) = entries[first * size..].split_at_mut(width * size);
        let (next, rest) = later.split_at_mut(later.len().min(width * size));
        let done = (first, &*panel, &results[first / width]);
        let finish_next = || {
            update(done, first + width, next);
            factor(first + width, next)
        };
        let others = rest.par_chunks_mut(width * size).with_max_len(1).enumerate();
        let update_rest = || others.for_each(|(index, other)| update(done, first + (index + 2) * width, other));
        let result = rayon::join(finish_next, update_rest).0;
        results.push(result);
    }
    results
}

/// The exchanges, one for each of the first `count` rows in turn, that put rows in the given order.
fn exchanges(order: &[usize], count: usize) -> Vec<usize> {
    let (mut rows, mut places): (Vec<usize>, Vec<usize>) = (0..order.len()).map(|row| (row, row)).unzip();
    let exchange = |place: usize| {
        let other = places[order[place]];
        rows.swap(place, other);
        places[rows[other]] = other;
        other
    };
    (0..count).map(exchange).collect()
}

fn exchange<X>(rows: &mut [X], exchanges: &[usize]) {
    exchanges.iter().enumerate().for_each(|(row, &other)| rows.swap(row, other));
}

/// P·L·U with partial pivoting; row i of the factors is row `order[i]` of the matrix.
#[inline(never)]
pub fn lu(entries: &mut [f64], order: &mut [usize]) {
    let size = order.len();
    let factor = |first: usize, panel: &mut [f64]| {
        let (rows, width, params) = (size - first, panel.len() / size, Default::default());
        let mut memory =
            MemBuffer::new(partial_pivoting::factor::lu_in_place_scratch::<usize, f64>(rows, width, Par::Seq, params));
        let (panel, mut order) = (view_mut(panel, size).get_mut(first.., ..), vec![0; rows]);
        partial_pivoting::factor::lu_in_place(
            panel,
            &mut order,
            &mut vec![0; rows],
            Par::Seq,
            MemStack::new(&mut memory),
            params,
        );
        exchanges(&order, width)
    };
    let pivots = by_panels(entries, size, factor, |(first, panel, pivots), _, other| {
        other.chunks_exact_mut(size).for_each(|column| exchange(&mut column[first..], pivots));
        let (triangle, lower) = view(panel, size).get(first.., ..).split_at_row(pivots.len());
        let (mut upper, rest) = view_mut(other, size).get_mut(first.., ..).split_at_row_mut(pivots.len());
        triangular_solve::solve_unit_lower_triangular_in_place(triangle, upper.rb_mut(), Par::Seq);
        matmul(rest, Accum::Add, lower, upper.rb(), -1.0, Par::Seq);
    });
    let panels = || (0..size).step_by(panel_width(size)).zip(&pivots);
    entries.par_chunks_exact_mut(size).enumerate().for_each(|(j, column)| {
        panels().filter(|(first, _)| *first > j).for_each(|(first, pivots)| exchange(&mut column[first..], pivots));
    });
    panels().for_each(|(first, pivots)| exchange(&mut order[first..], pivots));
}

/// C·Cᵀ of a symmetric positive definite matrix, from its lower triangle.
#[inline(never)]
pub fn cholesky(entries: &mut [f64], size: usize) -> Result<(), Error> {
    let factor = |first: usize, panel: &mut [f64]| {
        let (width, params) = (panel.len() / size, Default::default());
        let mut memory = MemBuffer::new(llt::factor::cholesky_in_place_scratch::<f64>(width, Par::Seq, params));
        let (mut triangle, lower) = view_mut(panel, size).get_mut(first.., ..).split_at_row_mut(width);
        let outcome = llt::factor::cholesky_in_place(
            triangle.rb_mut(),
            Default::default(),
            Par::Seq,
            MemStack::new(&mut memory),
            params,
        );
        triangular_solve::solve_lower_triangular_in_place(triangle.rb(), lower.transpose_mut(), Par::Seq);
        outcome.is_ok()
    };
    let definite = by_panels(entries, size, factor, |(_, panel, _), first, other| {
        let (lower, other) = (view(panel, size).get(first.., ..), view_mut(other, size).get_mut(first.., ..));
        let beside = lower.get(..other.ncols(), ..);
        matmul(other, Accum::Add, lower, beside.transpose(), -1.0, Par::Seq);
    });

    if definite.contains(&false) { Err(Error::Singular) } else { Ok(()) }
}

/// Replaces each of `columns` by (C·Cᵀ)⁻¹ times it.
#[inline(never)]
pub fn substitute(factors: &[f64], columns: &mut [f64], size: usize) {
    columns.par_chunks_mut(24 * size).for_each(|columns| {
        triangular_solve::solve_lower_triangular_in_place(view(factors, size), view_mut(columns, size), Par::Seq);
        triangular_solve::solve_upper_triangular_in_place(
            view(factors, size).transpose(),
            view_mut(columns, size),
            Par::Seq,
        );
    });
}

/// Gaussian elimination with partial pivoting.
pub fn eliminate<T: Real>(entries: &mut [T], order: &mut [usize]) {
    let size = order.len();
    for j in 0..size {
        let magnitude = |row: &usize| entries[j * size + row].rounded().abs();
        let pivot = (j..size).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or(j);
        order.swap(j, pivot);
        entries.chunks_exact_mut(size).for_each(|column| column.swap(j, pivot));
        let (column, later) = entries[j * size..].split_at_mut(size);
        let pivot = column[j];
        column[j + 1..].iter_mut().for_each(|entry| *entry /= pivot);
        later.par_chunks_exact_mut(size).for_each(|other| {
            let factor = other[j];
            other[j + 1..].iter_mut().zip(&column[j + 1..]).for_each(|(entry, &lower)| *entry -= factor * lower);
        });
    }
}

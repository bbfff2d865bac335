//! In-place factorisations of square column-major arrays.
//!
//! The calls to faer are not generic, so that its large routines are compiled once, here, and not in every user's crate.

use crate::error::Error;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::{cholesky::llt, lu::partial_pivoting, triangular_solve};
use faer::{MatMut, MatRef, Par};
use ibse_spectral::Real;
use rayon::prelude::*;

fn parallelism(size: usize) -> Par {
    if size < 256 || rayon::current_num_threads() == 1 { Par::Seq } else { Par::rayon(0) }
}

/// P·L·U with partial pivoting; row i of the factors is row `order[i]` of the matrix.
#[inline(never)]
pub fn lu(entries: &mut [f64], order: &mut [usize]) {
    let (size, params) = (order.len(), Default::default());
    let par = parallelism(size);
    let mut memory =
        MemBuffer::new(partial_pivoting::factor::lu_in_place_scratch::<usize, f64>(size, size, par, params));
    let matrix = MatMut::from_column_major_slice_mut(entries, size, size);
    partial_pivoting::factor::lu_in_place(matrix, order, &mut vec![0; size], par, MemStack::new(&mut memory), params);
}

/// L·U of a symmetric positive definite matrix, from its lower triangle.
#[inline(never)]
pub fn cholesky(entries: &mut [f64], size: usize) -> Result<(), Error> {
    let (par, params) = (parallelism(size), Default::default());
    let mut memory = MemBuffer::new(llt::factor::cholesky_in_place_scratch::<f64>(size, par, params));
    let matrix = MatMut::from_column_major_slice_mut(entries, size, size);
    llt::factor::cholesky_in_place(matrix, Default::default(), par, MemStack::new(&mut memory), params)
        .map_err(|_| Error::Singular)?;
    cholesky_to_lu(entries, size);
    Ok(())
}

/// Replaces each of `columns` by (L·U)⁻¹ times it.
#[inline(never)]
pub fn substitute(factors: &[f64], columns: &mut [f64], size: usize) {
    let (factors, count) = (MatRef::from_column_major_slice(factors, size, size), columns.len() / size);
    let mut columns = MatMut::from_column_major_slice_mut(columns, size, count);
    triangular_solve::solve_unit_lower_triangular_in_place(factors, columns.as_mut(), parallelism(size));
    triangular_solve::solve_upper_triangular_in_place(factors, columns, parallelism(size));
}

/// Rewrites the lower triangle C of C·Cᵀ as L = C/d and U = d·Cᵀ, with d its diagonal, so that one routine solves both.
fn cholesky_to_lu(entries: &mut [f64], size: usize) {
    const TILE: usize = 32;
    let diagonal: Vec<f64> = entries.iter().step_by(size + 1).copied().collect();
    let (mut lowers, mut uppers) = (Vec::new(), Vec::new());
    for (j, column) in entries.chunks_exact_mut(size).enumerate() {
        let (upper, lower) = column.split_at_mut(j + 1);
        upper[j] *= upper[j];
        uppers.push(upper);
        lowers.push(lower);
    }
    uppers.par_chunks_mut(TILE).enumerate().for_each(|(tile, columns)| {
        for i in 0..tile * TILE + columns.len() {
            for (j, upper) in (tile * TILE..).zip(columns.iter_mut()).filter(|(j, _)| *j > i) {
                upper[i] = lowers[i][j - i - 1] * diagonal[i];
            }
        }
    });
    lowers.par_iter_mut().zip(&diagonal).for_each(|(lower, pivot)| lower.iter_mut().for_each(|entry| *entry /= pivot));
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

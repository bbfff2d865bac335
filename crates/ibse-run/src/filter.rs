//! Short stencils along the axes of a periodic grid. A stencil that meets a NaN gives NaN.

use ibse::spectral::Grid;
use rayon::prelude::*;

/// Σ weights[j]·field[i + first + j] along one axis.
pub fn along<const D: usize>(grid: &Grid<D>, field: &[f64], axis: usize, first: i64, weights: &[f64]) -> Vec<f64> {
    let (count, stride) = (grid.shape()[axis], grid.shape()[axis + 1..].iter().product::<usize>());
    let mut result = vec![0.0; field.len()];
    // Within a block, a shift along the axis is a rotation.
    let blocks = result.par_chunks_mut(count * stride).zip(field.par_chunks(count * stride));
    blocks.for_each(|(result, field)| {
        for (shift, weight) in (first..).zip(weights) {
            let (wrapped, direct) = field.split_at(shift.rem_euclid(count as i64) as usize * stride);
            let (head, tail) = result.split_at_mut(direct.len());
            head.iter_mut().zip(direct).for_each(|(sum, value)| *sum += weight * value);
            tail.iter_mut().zip(wrapped).for_each(|(sum, value)| *sum += weight * value);
        }
    });
    result
}

/// The sum over the axes of |central difference of this even `order`|/2^order, which is the amplitude of a wave two
/// points long and falls as (κh/2)^order for longer ones.
pub fn roughness<const D: usize>(grid: &Grid<D>, field: &[f64], order: usize) -> Vec<f64> {
    let mut weights = vec![0.5_f64.powi(order as i32)];
    for j in 0..order {
        weights.push(-weights[j] * (order - j) as f64 / (j + 1) as f64);
    }
    let mut total = vec![0.0; field.len()];
    for axis in 0..D {
        let differences = along(grid, field, axis, -(order as i64) / 2, &weights);
        total.iter_mut().zip(differences).for_each(|(total, difference)| *total += difference.abs());
    }
    total
}

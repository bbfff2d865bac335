//! The cardinal kernel L of Lagrange interpolation through the eight nearest points of a grid, in each direction:
//!
//! ```text
//! (I·f)(x) = Σ_i f_i·L(x − i),      Σ_i p(i)·L(x − i) = p(x) for every polynomial p of degree below 8.
//! ```

use super::cells::Cell;
use ibse::spectral::Grid;
use std::array::from_fn;
use std::ops::RangeInclusive;

pub const WIDTH: usize = 8;
/// The grid points that serve a cell, from its lower corner.
pub const POINTS: RangeInclusive<i64> = -3..=4;
/// The cells that a grid point serves.
pub const CELLS: RangeInclusive<i64> = -4..=3;
/// The integral over a cell of the kernel of each of its points.
pub const MEANS: [f64; WIDTH] = {
    let [a, b, c, d] = [-191.0 / 120_960.0, 1879.0 / 120_960.0, -9531.0 / 120_960.0, 68_323.0 / 120_960.0];
    [a, b, c, d, d, c, b, a]
};

/// The kernels of a cell's points at this fraction of the way across it.
pub fn weights(fraction: f64) -> [f64; WIDTH] {
    let mut weights = [-5040.0, 720.0, -240.0, 144.0, -144.0, 240.0, -720.0, 5040.0].map(f64::recip);
    let (mut before, mut after) = (1.0, 1.0);
    for point in 0..WIDTH {
        weights[point] *= before;
        weights[WIDTH - 1 - point] *= after;
        before *= fraction + 3.0 - point as f64;
        after *= fraction - 4.0 + point as f64;
    }
    weights
}

/// Calls `visit` for each row of a cell's points along the last axis, with its count, the product of the other axes'
/// `weights`, and its steps along them.
pub fn rows<const D: usize>(weights: &[[f64; WIDTH]; D], mut visit: impl FnMut(usize, f64, [usize; D])) {
    for row in 0..WIDTH.pow(D as u32 - 1) {
        let steps: [usize; D] = from_fn(|axis| row / WIDTH.pow(axis as u32) % WIDTH);
        visit(row, (0..D - 1).map(|axis| weights[axis][steps[axis]]).product(), steps);
    }
}

/// For each axis, what each of a cell's points adds to an index into the grid.
pub fn offsets<const D: usize>(grid: &Grid<D>, cell: Cell<D>) -> [[usize; WIDTH]; D] {
    let shape = grid.shape();
    from_fn(|axis| {
        let (count, stride) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
        let first = (cell[axis] + POINTS.start()).rem_euclid(count as i64) as usize;
        from_fn(|step| stride * if first + step < count { first + step } else { (first + step) % count })
    })
}

/// Σ weights·`value(index)` over a cell's points.
pub fn combine<const D: usize>(
    grid: &Grid<D>,
    cell: Cell<D>,
    weights: &[[f64; WIDTH]; D],
    value: impl Fn(usize) -> f64,
) -> f64 {
    let (offsets, mut sum) = (offsets(grid, cell), 0.0);
    rows(weights, |_, factor, steps| {
        let start: usize = (0..D - 1).map(|axis| offsets[axis][steps[axis]]).sum();
        let row = offsets[D - 1].iter().zip(weights[D - 1]).map(|(offset, weight)| weight * value(start + offset));
        sum += factor * row.sum::<f64>();
    });
    sum
}

/// The interpolant of a field at a place. A constant comes back to the last bit, so that comparisons with it hold.
pub fn interpolate<const D: usize>(grid: &Grid<D>, field: &[f64], place: [f64; D]) -> f64 {
    let cell = place.map(|x| x.floor() as i64);
    let (fractions, level): ([f64; D], _) = (from_fn(|axis| place[axis] - cell[axis] as f64), field[grid.index(cell)]);
    if fractions == [0.0; D] {
        return level;
    }
    level + combine(grid, cell, &fractions.map(weights), |index| field[index] - level)
}

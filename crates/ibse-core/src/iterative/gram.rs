//! The Gram matrix K = D·H⁻¹·Dᵀ in two dimensions, with no FFT for each column.
//!
//! One FFT gives the Green's function of H on the grid. The block of two nodes is a 31×31 patch of it, contracted with
//! the cross-correlations of the nodes' stencils along each axis.

use crate::stencil::{FACTORIALS, JETS, Stencil, WIDTH};
use crate::system::System;
use ibse_spectral::{Real, vectorised};
use rayon::prelude::*;
use std::array::from_fn;

/// The lags between two stencils, and one more to make a whole number of vectors.
const LAGS: usize = 2 * WIDTH;
/// A number for each pair of powers (i, i′), at i·JETS + i′.
type Pairs = [f64; JETS * JETS];
/// A node's weights as [axis][point], each repeated to fill the pairs that it takes part in.
type Expanded = [[Pairs; WIDTH]; 2];

fn expand<T: Real>(stencil: &Stencil<T>, power: impl Fn(usize) -> usize) -> Expanded {
    let weight =
        |axis: usize, point: usize, power: usize| [stencil.leading[0][point][power], stencil.last[power][point]][axis];
    from_fn(|axis| from_fn(|point| from_fn(|pair| weight(axis, point, power(pair)).rounded())))
}

/// The Green's function, shifted and continued past the box so that no patch wraps.
struct Green {
    shape: [usize; 2],
    values: Vec<f64>,
}

impl Green {
    fn new<T: Real>(system: &System<T>) -> Self {
        let ([rows, _, columns], stages) = (system.stencils.frame.layout, &system.stages);
        let (mut scratch, mut field) = (stages.scratch(true), vec![T::zero(); rows * columns]);
        stages.load(&mut scratch, stages.all(), &|slab, values| {
            values.fill(T::zero());
            values[0] = T::of(f64::from(slab == 0));
        });
        stages.multiply(&mut scratch, &system.smoothing, stages.all(), stages.all(), T::zero());
        stages.store(&mut scratch, stages.all(), &mut field);
        let back = |index: usize, count: usize| (index + WIDTH * count - (WIDTH - 1)) % count;
        let places: Vec<usize> = (0..columns + LAGS).map(|column| back(column, columns)).collect();
        let row = |row: usize| {
            let line = &field[back(row, rows) * columns..];
            places.iter().map(move |&place| line[place].rounded())
        };
        Self { shape: [rows, columns], values: (0..rows + LAGS).flat_map(row).collect() }
    }

    /// The patch between stencils that start at these points.
    fn patch(&self, target: [usize; 3], source: [usize; 3]) -> &[f64] {
        let lag = |slot: usize, count: usize| {
            target[slot] + if target[slot] < source[slot] { count } else { 0 } - source[slot]
        };
        &self.values[lag(0, self.shape[0]) * (self.shape[1] + LAGS) + lag(2, self.shape[1])..]
    }
}

#[inline(always)]
fn add_product(sum: &mut Pairs, a: &Pairs, b: &Pairs) {
    for pair in 0..sum.len() {
        sum[pair] = a[pair].mul_add(b[pair], sum[pair]);
    }
}

/// Σ target(s + lag − 15)·source(s) for each lag.
#[inline(always)]
fn correlate(target: &[Pairs; WIDTH], source: &[Pairs; WIDTH], sums: &mut [Pairs; LAGS]) {
    for lag in 0..WIDTH {
        let (mut behind, mut ahead) = ([0.0; JETS * JETS], [0.0; JETS * JETS]);
        for point in 0..=lag {
            add_product(&mut behind, &target[point], &source[point + WIDTH - 1 - lag]);
            add_product(&mut ahead, &target[point + WIDTH - 1 - lag], &source[point]);
        }
        (sums[lag], sums[LAGS - 2 - lag]) = (behind, ahead);
    }
}

/// Σ_lag factor(lag, i)·vectors[lag] for four values of i at once, which keeps the sums in registers.
#[inline(always)]
fn contract(vectors: &[Pairs; LAGS], factors: impl Fn(usize) -> [f64; 4]) -> [Pairs; 4] {
    let mut sums = [[0.0; JETS * JETS]; 4];
    for (lag, vector) in vectors[..LAGS - 1].iter().enumerate() {
        let factors = factors(lag);
        for i in 0..4 {
            add_product(&mut sums[i], &[factors[i]; JETS * JETS], vector);
        }
    }
    sums
}

/// The lower triangle of K, column-major, with the jets of a node together.
pub fn lower_triangle<T: Real>(system: &System<T>) -> Vec<T> {
    let (green, stencils) = (Green::new(system), &system.stencils.nodes);
    let (size, stride) = (JETS * stencils.len(), green.shape[1] + LAGS);
    let targets: Vec<Expanded> = stencils.iter().map(|stencil| expand(stencil, |pair| pair / JETS)).collect();
    let mut matrix = vec![T::zero(); size * size];
    matrix.par_chunks_mut(JETS * size).with_max_len(4).enumerate().for_each(|(node, columns)| {
        let source = expand(&stencils[node], |pair| pair % JETS);
        let [mut along_x, mut along_y, mut halfway] = [[[0.0; JETS * JETS]; LAGS]; 3];
        vectorised(
            #[inline(always)]
            || {
                for other in node..stencils.len() {
                    correlate(&targets[other][0], &source[0], &mut along_x);
                    correlate(&targets[other][1], &source[1], &mut along_y);
                    let patch = green.patch(stencils[other].first, stencils[node].first);
                    for (four, sums) in halfway.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                        *sums = contract(&along_x, |lag| patch[lag * stride + 4 * four..].as_chunks().0[0]);
                    }
                    let mut block = [[0.0; JETS]; JETS];
                    for i in 0..JETS {
                        let products = contract(&along_y, |lag| halfway[lag].as_chunks().0[i]);
                        for (i_source, product) in products.iter().enumerate() {
                            for (j, row) in block.iter_mut().enumerate().skip(i) {
                                (i_source..JETS).for_each(|j_source| {
                                    row[j_source] += product[(j - i) * JETS + j_source - i_source]
                                });
                            }
                        }
                    }
                    for (j, row) in block.iter().enumerate() {
                        for (j_source, entry) in row.iter().enumerate() {
                            columns[j_source * size + other * JETS + j] =
                                T::of(entry * FACTORIALS[j] * FACTORIALS[j_source]);
                        }
                    }
                }
            },
        );
    });
    matrix
}

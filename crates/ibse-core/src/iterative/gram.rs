//! The Gram matrix K = D·H⁻¹·Dᵀ in two dimensions, with no FFT for each column.
//!
//! One FFT gives the Green's function of H on the grid. The block of two nodes is a 31×31 patch of it, contracted with
//! the cross-correlations of the nodes' stencils along each axis.

use crate::stencil::{FACTORIALS, JETS, Stencil, WIDTH};
use crate::system::System;
use ibse_spectral::Real;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use std::array::from_fn;

/// The lags between two stencils, and one more to make a whole number of vectors.
const LAGS: usize = 2 * WIDTH;
/// A number for each pair of powers (i, i′), at i·JETS + i′.
type Pairs = [f64; JETS * JETS];
/// A node's weights as [axis][point], each repeated to fill the pairs that it takes part in.
type Expanded = Aligned<[[Pairs; WIDTH]; 2]>;

/// Keeps a vector from straddling two cache lines.
#[repr(align(64))]
struct Aligned<X>(X);

fn expand<T: Real>(stencil: &Stencil<T>, power: impl Fn(usize) -> usize) -> Expanded {
    let weight =
        |axis: usize, point: usize, power: usize| [stencil.leading[0][point][power], stencil.last[power][point]][axis];
    Aligned(from_fn(|axis| from_fn(|point| from_fn(|pair| weight(axis, point, power(pair)).rounded()))))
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
fn add_product<T: Real>(simd: impl Simd, sum: &mut [T; WIDTH], a: &[T; WIDTH], b: &[T; WIDTH]) {
    T::add_products(simd, sum, a, b);
}

/// Σ target(s + lag − 15)·source(s) for each lag.
#[inline(always)]
fn correlate(simd: impl Simd, target: &[Pairs; WIDTH], source: &[Pairs; WIDTH], sums: &mut [Pairs; LAGS]) {
    *sums = [[0.0; JETS * JETS]; LAGS];
    // Four source points at a time, with a sliding window of sums, so that most operands stay in registers.
    for (block, sources) in source.as_chunks::<4>().0.iter().enumerate() {
        let (sums, mut window) = (&mut sums[WIDTH - 4 - 4 * block..][..WIDTH + 3], [[0.0; JETS * JETS]; 3]);
        window.copy_from_slice(&sums[..3]);
        for (point, weights) in target.iter().enumerate() {
            let [mut a, mut b, mut c] = window;
            let mut d = sums[point + 3];
            add_product(simd, &mut a, weights, &sources[3]);
            add_product(simd, &mut b, weights, &sources[2]);
            add_product(simd, &mut c, weights, &sources[1]);
            add_product(simd, &mut d, weights, &sources[0]);
            (sums[point], window) = (a, [b, c, d]);
        }
        sums[WIDTH..].copy_from_slice(&window);
    }
}

/// Σ_lag factors[lag·stride + i]·vectors[lag] for four values of i at once, which keeps the sums in registers.
#[inline(always)]
fn contract(simd: impl Simd, vectors: &[Pairs; LAGS], factors: &[f64], stride: usize) -> [Pairs; 4] {
    let mut sums = [[0.0; JETS * JETS]; 4];
    for (lag, vector) in vectors[..LAGS - 1].iter().enumerate() {
        let factors = &factors[lag * stride..][..4];
        for i in 0..4 {
            add_product(simd, &mut sums[i], &[factors[i]; JETS * JETS], vector);
        }
    }
    sums
}

/// The columns of one source node, from the diagonal down.
struct Columns<'a, T> {
    green: &'a Green,
    stencils: &'a [Stencil<T>],
    targets: &'a [Expanded],
    node: usize,
    entries: &'a mut [T],
}

impl<T: Real> WithSimd for Columns<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { green, stencils, targets, node, entries } = self;
        let (size, source) = (JETS * stencils.len(), expand(&stencils[node], |pair| pair % JETS));
        let mut sums = Aligned([[[0.0; JETS * JETS]; LAGS]; 3]);
        let [along_x, along_y, halfway] = &mut sums.0;
        for other in node..stencils.len() {
            correlate(simd, &targets[other].0[0], &source.0[0], along_x);
            correlate(simd, &targets[other].0[1], &source.0[1], along_y);
            let patch = green.patch(stencils[other].first, stencils[node].first);
            for (four, sums) in halfway.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                *sums = contract(simd, along_x, &patch[4 * four..], green.shape[1] + LAGS);
            }
            // The powers along the two axes add, so each product lands in the block shifted by its pair along x.
            let mut block = [[0.0; 2 * JETS]; 2 * JETS];
            for i in 0..JETS {
                let products = contract(simd, along_y, &halfway.as_flattened()[JETS * i..], JETS * JETS);
                for (shift, product) in products.iter().enumerate() {
                    for (pair, term) in product.iter().enumerate() {
                        block[i + pair / JETS][shift + pair % JETS] += term;
                    }
                }
            }
            for (source_order, column) in entries.chunks_exact_mut(size).enumerate() {
                for (order, entry) in column[other * JETS..][..JETS].iter_mut().enumerate() {
                    *entry = T::of(block[order][source_order] * FACTORIALS[order] * FACTORIALS[source_order]);
                }
            }
        }
    }
}

/// The lower triangle of K, column-major, with the jets of a node together.
pub fn lower_triangle<T: Real>(system: &System<T>) -> Vec<T> {
    let (green, stencils) = (Green::new(system), &system.stencils.nodes);
    let targets: Vec<Expanded> = stencils.iter().map(|stencil| expand(stencil, |pair| pair / JETS)).collect();
    let size = JETS * stencils.len();
    let mut matrix = vec![T::zero(); size * size];
    matrix.par_chunks_mut(JETS * size).with_max_len(4).enumerate().for_each(|(node, entries)| {
        Arch::new().dispatch(Columns { green: &green, stencils, targets: &targets, node, entries });
    });
    matrix
}

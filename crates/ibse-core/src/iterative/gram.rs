//! The Gram matrix K = D·H⁻¹·Dᵀ in two dimensions, with no FFT for each column.
//!
//! One FFT gives the Green's function of H on the grid. The block of two nodes is a patch of it, contracted with the
//! cross-correlations of the nodes' stencils along each axis. The sixth-order kernel is a filter on the grid times a
//! narrower B-spline, so the filter goes into the function, and the patch shrinks from 31 points a side to 23.
//!
//! The function is huge and nearly flat, and the round-off of that contraction would cost iterations. So the first axis is
//! summed by parts, on differences, and the level of what remains is kept out of the second.

use crate::condition::BoundaryPoint;
use crate::domain::Domain;
use crate::stencil::{FACTORIALS, JETS, Stencil, WIDTH};
use crate::system::System;
use ibse_kernel::{Kernel, KernelKind};
use ibse_spectral::Real;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use std::array::from_fn;

/// The filter that turns B₁₂ into the sixth-order kernel.
const FILTER: [f64; 5] = [41.0 / 240.0, -71.0 / 60.0, 121.0 / 40.0, -71.0 / 60.0, 41.0 / 240.0];
/// The most lags between two stencils, and one more to make a whole number of vectors.
const LAGS: usize = 2 * WIDTH;
/// The source nodes that share a pass over the targets, whose weights and patches are then in cache.
const SOURCES: usize = 8;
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
    width: usize,
    values: Vec<f64>,
    /// Each value less the one in the next row.
    differences: Vec<f64>,
}

impl Green {
    /// For stencils of this `width`, each of which leaves out `filter`.
    fn new<T: Real>(system: &System<T>, width: usize, filter: &[f64]) -> Self {
        let ([rows, _, columns], stages) = (system.stencils.frame.layout, &system.stages);
        let (mut scratch, mut field) = (stages.scratch(true), vec![T::zero(); rows * columns]);
        let twice = |count: usize| {
            let mut line = vec![0.0; count];
            for (i, j) in (0..filter.len()).flat_map(|i| (0..filter.len()).map(move |j| (i, j))) {
                line[(i + filter.len() * count - j) % count] += filter[i] * filter[j];
            }
            line
        };
        let (across, along) = (twice(rows), twice(columns));
        stages.load(&mut scratch, stages.all(), &|slab, values| {
            values.iter_mut().zip(&along).for_each(|(value, along)| *value = T::of(across[slab] * along));
        });
        stages.multiply(&mut scratch, &system.smoothing, stages.all(), stages.all(), T::zero());
        stages.store(&mut scratch, stages.all(), &mut field);
        let back = |index: usize, count: usize| (index + width * count - (width - 1)) % count;
        let places: Vec<usize> = (0..columns + LAGS).map(|column| back(column, columns)).collect();
        let line = |row: usize| &field[back(row, rows) * columns..];
        let table = |entry: &(dyn Fn(T, T) -> T + Sync)| {
            let mut table = vec![0.0; (rows + LAGS) * places.len()];
            table.par_chunks_mut(places.len()).enumerate().for_each(|(row, entries)| {
                let (here, next) = (line(row), line(row + 1));
                entries
                    .iter_mut()
                    .zip(&places)
                    .for_each(|(to, &place)| *to = entry(here[place], next[place]).rounded());
            });
            table
        };
        Self {
            shape: [rows, columns],
            width,
            values: table(&|here, _| here),
            differences: table(&|here, next| here - next),
        }
    }

    /// Where the patch starts between stencils that start at these points.
    fn patch(&self, target: [usize; 3], source: [usize; 3]) -> usize {
        let lag = |slot: usize, count: usize| {
            target[slot] + if target[slot] < source[slot] { count } else { 0 } - source[slot]
        };
        lag(0, self.shape[0]) * (self.shape[1] + LAGS) + lag(2, self.shape[1])
    }
}

#[inline(always)]
fn add_product<T: Real>(simd: impl Simd, sum: &mut [T; WIDTH], a: &[T; WIDTH], b: &[T; WIDTH]) {
    T::add_products(simd, sum, a, b);
}

/// Σ target(s + lag − width + 1)·source(s) for each lag.
#[inline(always)]
fn correlate(simd: impl Simd, target: &[Pairs], source: &[Pairs], sums: &mut [Pairs]) {
    let width = target.len();
    sums.fill([0.0; JETS * JETS]);
    // Four source points at a time, with a sliding window of sums, so that most operands stay in registers.
    for (block, sources) in source.as_chunks::<4>().0.iter().enumerate() {
        let (sums, mut window) = (&mut sums[width - 4 - 4 * block..][..width + 3], [[0.0; JETS * JETS]; 3]);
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
        sums[width..].copy_from_slice(&window);
    }
}

/// Σ_lag factors[lag·stride + i]·vectors[lag] for four values of i at once, which keeps the sums in registers.
#[inline(always)]
fn contract(simd: impl Simd, vectors: &[Pairs], factors: &[f64], stride: usize) -> [Pairs; 4] {
    let mut sums = [[0.0; JETS * JETS]; 4];
    for (lag, vector) in vectors.iter().enumerate() {
        let factors = &factors[lag * stride..][..4];
        for i in 0..4 {
            add_product(simd, &mut sums[i], &[factors[i]; JETS * JETS], vector);
        }
    }
    sums
}

/// The columns of a few source nodes, from the diagonal down.
struct Columns<'a, T> {
    green: &'a Green,
    stencils: &'a [Stencil<T>],
    targets: &'a [Expanded],
    first: usize,
    entries: &'a mut [T],
}

impl<T: Real> WithSimd for Columns<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { green, stencils, targets, first, entries } = self;
        let (size, nodes) = (JETS * stencils.len(), first..stencils.len().min(first + SOURCES));
        let sources: Vec<Expanded> =
            stencils[nodes.clone()].iter().map(|stencil| expand(stencil, |pair| pair % JETS)).collect();
        let mut sums = Aligned([[[0.0; JETS * JETS]; LAGS]; 3]);
        let (width, last) = (green.width, 2 * green.width - 2);
        let [along_x, along_y, halfway] = &mut sums.0;
        for (other, node) in
            (first..stencils.len()).flat_map(|other| (first..nodes.end.min(other + 1)).map(move |node| (other, node)))
        {
            let source = &sources[node - first];
            correlate(simd, &targets[other].0[0][..width], &source.0[0][..width], &mut along_x[..=last]);
            correlate(simd, &targets[other].0[1][..width], &source.0[1][..width], &mut along_y[..=last]);
            let (patch, stride) = (green.patch(stencils[other].first, stencils[node].first), green.shape[1] + LAGS);
            let mut total = [0.0; JETS * JETS];
            for weights in &mut along_x[..last] {
                add_product(simd, &mut total, weights, &[1.0; JETS * JETS]);
                *weights = total;
            }

            for (four, sums) in halfway[..2 * width].as_chunks_mut::<4>().0.iter_mut().enumerate() {
                *sums = contract(simd, &along_x[..last], &green.differences[patch + 4 * four..], stride);
            }
            // The weights add up to 1 for the first pair, which gets the last row, and to 0 for the others.
            let row = &green.values[patch + last * stride..][..=last];
            let level = row[width - 1];
            halfway.iter_mut().zip(row).for_each(|(sums, value)| sums[0] += value - level);
            // The powers along the two axes add, so each product lands in the block shifted by its pair along x.
            let mut block = [[0.0; 2 * JETS]; 2 * JETS];
            for i in 0..JETS {
                let products = contract(simd, &along_y[..=last], &halfway.as_flattened()[JETS * i..], JETS * JETS);
                for (shift, product) in products.iter().enumerate() {
                    for (pair, term) in product.iter().enumerate() {
                        block[i + pair / JETS][shift + pair % JETS] += term;
                    }
                }
            }
            block[0][0] += level;
            for (source_order, column) in
                entries[(node - first) * JETS * size..].chunks_exact_mut(size).take(JETS).enumerate()
            {
                for (order, entry) in column[other * JETS..][..JETS].iter_mut().enumerate() {
                    *entry = T::of(block[order][source_order] * FACTORIALS[order] * FACTORIALS[source_order]);
                }
            }
        }
    }
}

/// The lower triangle of K, column-major, with the jets of a node together.
pub fn lower_triangle<const D: usize, T: Real>(domain: &Domain<D, T>, system: &System<T>) -> Vec<T> {
    let (kernel, filter) = match system.method.kernel() {
        KernelKind::SixthOrder => (Kernel::spline(12, 2).expect("B₁₂ is a kernel"), &FILTER[..]),
        other => (Kernel::new(other), &[1.0][..]),
    };
    let green = Green::new(system, kernel.width(), filter);
    let stencil = |node: &BoundaryPoint<D, T>| {
        Stencil::new(domain.grid(), node.position, node.normal, JETS, |power, at| kernel.weights(power, at))
    };
    let stencils = &domain.nodes().iter().map(stencil).collect::<Vec<_>>();
    let targets: Vec<Expanded> = stencils.iter().map(|stencil| expand(stencil, |pair| pair / JETS)).collect();
    let size = JETS * stencils.len();
    let mut matrix = vec![T::zero(); size * size];
    matrix.par_chunks_mut(SOURCES * JETS * size).with_max_len(1).enumerate().for_each(|(task, entries)| {
        Arch::new().dispatch(Columns { green: &green, stencils, targets: &targets, first: task * SOURCES, entries });
    });
    matrix
}

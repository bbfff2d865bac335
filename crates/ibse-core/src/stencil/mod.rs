//! Interpolation of normal derivatives, D_j u = hʲ·∂ₙʲu, and its transpose, spreading.
//!
//! Along each axis a node has the polynomial Σ_i φ⁽ⁱ⁾(r)·(n·h/h_axis)ⁱ·tⁱ/i!, with r = (node − grid point)/h_axis.
//! The row of D_j is j! times the coefficient of tʲ in the product of these over the axes, in any dimension.
//!
//! Axes follow the grid's layout [slabs, lines, points]; an absent axis has one point of weight 1.

mod set;

pub use set::Stencils;

use ibse_kernel::{Kernel, MAX_WIDTH};
use ibse_spectral::{Grid, Real};
use pulp::{Arch, Simd, WithSimd};

use std::array::from_fn;

/// The value and three normal derivatives.
pub const JETS: usize = 4;
pub const WIDTH: usize = MAX_WIDTH;
pub const FACTORIALS: [f64; JETS] = [1.0, 1.0, 2.0, 6.0];

pub type Jet<T> = [T; JETS];
/// A polynomial in t for each point of a line along the last axis, as [power][point].
pub type Lines<T> = [[T; WIDTH]; JETS];

/// The weights of a kernel's derivative, centred in a line of `WIDTH` points.
pub fn centred<T: Real>(kernel: &Kernel<T>, derivative: usize, offset: T) -> [T; WIDTH] {
    let mut weights = kernel.weights(derivative, offset);
    weights.rotate_right((WIDTH - kernel.width()) / 2);
    weights
}

/// The mean spacing h, the unit of length of the jets.
pub fn unit<const D: usize, T: Real>(grid: &Grid<D, T>) -> f64 {
    grid.spacing().iter().map(|spacing| spacing.rounded()).sum::<f64>() / D as f64
}

/// The cell that holds `position`, not wrapped into the box, and the offset within it.
pub fn cell<const D: usize, T: Real>(grid: &Grid<D, T>, position: [T; D]) -> ([i64; D], [T; D]) {
    let (origin, spacing) = (grid.origin(), grid.spacing());
    let scaled: [T; D] = from_fn(|axis| (position[axis] - origin[axis]) / spacing[axis]);
    let whole = scaled.map(|value| value.rounded().floor());
    (whole.map(|value| value as i64), from_fn(|axis| scaled[axis] - T::of(whole[axis])))
}

/// The weights of one node.
#[derive(Clone, Debug)]
pub struct Stencil<T> {
    /// The first grid point along each axis.
    pub first: [usize; 3],
    /// The first two axes, as [axis][point][power].
    pub leading: [[Jet<T>; WIDTH]; 2],
    pub last: Lines<T>,
}

impl<T: Real> Stencil<T> {
    /// `weights(derivative, offset)` gives a centred line of the kernel; `jets` of them are used.
    pub fn new<const D: usize>(
        grid: &Grid<D, T>,
        position: [T; D],
        normal: [T; D],
        jets: usize,
        weights: impl Fn(usize, T) -> [T; WIDTH],
    ) -> Self {
        let zero = T::zero();
        let mut stencil = Self { first: [0; 3], leading: [[[zero; JETS]; WIDTH]; 2], last: [[zero; WIDTH]; JETS] };
        stencil.leading.iter_mut().for_each(|axis| axis[0][0] = T::one());
        let (whole, offset) = cell(grid, position);
        for axis in 0..D {
            let slot = if axis == D - 1 { 2 } else { axis };
            stencil.first[slot] = (whole[axis] + 1 - WIDTH as i64 / 2).rem_euclid(grid.shape()[axis] as i64) as usize;
            let slope = normal[axis] * T::of(unit(grid)) / grid.spacing()[axis];
            let mut factor = T::one();
            for power in 0..jets {
                let line = weights(power, offset[axis]).map(|weight| weight * factor);
                match stencil.leading.get_mut(slot) {
                    Some(points) => points.iter_mut().zip(line).for_each(|(point, weight)| point[power] = weight),
                    None => stencil.last[power] = line,
                }
                factor *= slope / T::of(power as f64 + 1.0);
            }
        }
        stencil
    }

    /// The first `J` jets of `field`, and zeros.
    pub fn interpolate<const J: usize>(&self, frame: &Frame, field: &[T]) -> Jet<T> {
        let mut jet = [[T::zero(); JETS]];
        Arch::new().dispatch(Interpolation::<T, J> { frame, nodes: std::slice::from_ref(self), field, jets: &mut jet });
        jet[0]
    }

    #[inline(always)]
    fn jet<const J: usize>(&self, simd: impl Simd, frame: &Frame, field: &[T]) -> Jet<T> {
        let [_, lines, points] = frame.layout;
        let mut sums = [[T::zero(); WIDTH]; J];
        if frame.counts[1] == 1 {
            self.add_lines(simd, &mut sums, frame, 0, field);
        } else {
            for (weights, slab) in self.leading[0].iter().zip(wrapped(self.first[0], frame.layout[0])) {
                let mut plane = [[T::zero(); WIDTH]; J];
                self.add_lines(simd, &mut plane, frame, 1, &field[slab * lines * points..]);
                for power in 0..J {
                    for lower in 0..=power {
                        add_scaled(simd, &mut sums[power], weights[power - lower], &plane[lower]);
                    }
                }
            }
        }
        let mut jet = [T::zero(); JETS];
        for order in 0..J {
            let mut terms = [T::zero(); WIDTH];
            for (power, sum) in sums[..=order].iter().enumerate() {
                T::add_products(simd, &mut terms, sum, &self.last[order - power]);
            }
            let quarters: [T; 4] = from_fn(|i| (terms[i] + terms[i + 4]) + (terms[i + 8] + terms[i + 12]));
            jet[order] = ((quarters[0] + quarters[1]) + (quarters[2] + quarters[3])) * T::of(FACTORIALS[order]);
        }
        jet
    }

    #[inline(always)]
    fn add_lines<const J: usize>(
        &self,
        simd: impl Simd,
        sums: &mut [[T; WIDTH]; J],
        frame: &Frame,
        axis: usize,
        field: &[T],
    ) {
        let points = frame.layout[2];
        let weights = &self.leading[axis][..frame.counts[axis]];
        for (weights, line) in weights.iter().zip(wrapped(self.first[axis], frame.layout[axis])) {
            let line = &field[line * points..][..points];
            let copy;
            let values = match line[self.first[2]..].first_chunk::<WIDTH>() {
                Some(values) => values,
                None => {
                    copy = read_wrapped(line, self.first[2]);
                    &copy
                }
            };
            for power in 0..J {
                add_scaled(simd, &mut sums[power], weights[power], values);
            }
        }
    }

    /// Folds a node's forces into its weights along the last axis, ready for [`Stencils::spread`].
    pub fn charge(&self, forces: &Jet<T>) -> Lines<T> {
        let mut lines = [[T::zero(); WIDTH]; JETS];
        for (power, line) in lines.iter_mut().enumerate() {
            for order in power..JETS {
                let force = forces[order] * T::of(FACTORIALS[order]);
                line.iter_mut().zip(&self.last[order - power]).for_each(|(sum, &weight)| *sum += force * weight);
            }
        }
        lines
    }
}

/// The indices from `first` onwards, round a period of `count`.
#[inline(always)]
fn wrapped(first: usize, count: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(first), move |&index| Some(if index + 1 == count { 0 } else { index + 1 }))
}

#[inline(never)]
fn read_wrapped<T: Real>(line: &[T], first: usize) -> [T; WIDTH] {
    let mut values = [T::zero(); WIDTH];
    values.iter_mut().zip(wrapped(first, line.len())).for_each(|(value, point)| *value = line[point]);
    values
}

#[inline(always)]
fn add_scaled<T: Real>(simd: impl Simd, sum: &mut [T; WIDTH], factor: T, values: &[T; WIDTH]) {
    T::add_products(simd, sum, &[factor; WIDTH], values);
}

/// The first `J` jets of a field at some nodes.
struct Interpolation<'a, T, const J: usize> {
    frame: &'a Frame,
    nodes: &'a [Stencil<T>],
    field: &'a [T],
    jets: &'a mut [Jet<T>],
}

impl<T: Real, const J: usize> WithSimd for Interpolation<'_, T, J> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (jet, node) in self.jets.iter_mut().zip(self.nodes) {
            *jet = node.jet::<J>(simd, self.frame, self.field);
        }
    }
}

/// A grid's layout, and how many points a stencil has along its first two axes.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub layout: [usize; 3],
    pub counts: [usize; 2],
}

impl Frame {
    pub fn new<const D: usize, T: Real>(grid: &Grid<D, T>) -> Self {
        Self { layout: grid.layout(), counts: from_fn(|axis| if axis + 1 < D { WIDTH } else { 1 }) }
    }

    pub fn slab_len(&self) -> usize {
        self.layout[1] * self.layout[2]
    }
}

//! Interpolation of normal derivatives, D_j u = hʲ·∂ₙʲu, and its transpose, spreading.
//!
//! Along each axis a node has the polynomial Σ_i φ⁽ⁱ⁾(r)·(n·h/h_axis)ⁱ·tⁱ/i!, with r = (node − grid point)/h_axis.
//! The row of D_j is j! times the coefficient of tʲ in the product of these over the axes, in any dimension.
//!
//! Axes follow the grid's layout [slabs, lines, points]; an absent axis has one point of weight 1.

use ibse_kernel::{Kernel, MAX_WIDTH};
use ibse_spectral::{Grid, Real, Slabs};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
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
            for power in 0..=order {
                T::add_products(simd, &mut terms, &sums[power], &self.last[order - power]);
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

/// Adds the polynomial product's part of one line.
#[inline(always)]
fn deposit<T: Real>(simd: impl Simd, line: &mut [T], first: usize, weights: &Jet<T>, charge: &Lines<T>) {
    if let Some(part) = line[first..].first_chunk_mut::<WIDTH>() {
        let mut values = *part;
        for power in 0..JETS {
            add_scaled(simd, &mut values, weights[power], &charge[power]);
        }
        *part = values;
    } else {
        deposit_wrapped(line, first, weights, charge);
    }
}

#[inline(never)]
fn deposit_wrapped<T: Real>(line: &mut [T], first: usize, weights: &Jet<T>, charge: &Lines<T>) {
    for (step, point) in wrapped(first, line.len()).take(WIDTH).enumerate() {
        (0..JETS).for_each(|power| line[point] += weights[power] * charge[power][step]);
    }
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

/// The nodes' charges, added to one slab.
struct Spreading<'a, T> {
    stencils: &'a Stencils<T>,
    charges: &'a [Option<Lines<T>>],
    slab: usize,
    values: &'a mut [T],
}

impl<T: Real> WithSimd for Spreading<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { stencils: Stencils { frame, nodes, reaching }, charges, slab, values } = self;
        let [_, lines, points] = frame.layout;
        for &(node, point) in &reaching[slab] {
            let (Some(charge), stencil) = (&charges[node], &nodes[node]) else { continue };
            let outer = &stencil.leading[0][point];
            if frame.counts[1] == 1 {
                deposit(simd, values, stencil.first[2], outer, charge);
                continue;
            }
            let mut plane = [[T::zero(); WIDTH]; JETS];
            for (power, line) in plane.iter_mut().enumerate() {
                for total in power..JETS {
                    add_scaled(simd, line, outer[total - power], &charge[total]);
                }
            }
            for (weights, line) in stencil.leading[1].iter().zip(wrapped(stencil.first[1], lines)) {
                deposit(simd, &mut values[line * points..][..points], stencil.first[2], weights, &plane);
            }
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

/// The stencils of many nodes.
#[derive(Clone, Debug)]
pub struct Stencils<T> {
    pub frame: Frame,
    pub nodes: Vec<Stencil<T>>,
    /// For each slab, the nodes that reach it and with which of their points.
    reaching: Vec<Vec<(usize, usize)>>,
}

impl<T: Real> Stencils<T> {
    pub fn new(frame: Frame, nodes: Vec<Stencil<T>>) -> Self {
        let mut stencils = Self { frame, nodes, reaching: Vec::new() };
        let mut reaching = vec![Vec::new(); frame.layout[0]];
        for node in 0..stencils.nodes.len() {
            stencils.slabs(node).enumerate().for_each(|(point, slab)| reaching[slab].push((node, point)));
        }
        stencils.reaching = reaching;
        stencils
    }

    /// The stencils of `kernel` at `points`, each a position and a unit normal.
    pub fn with_kernel<const D: usize>(
        grid: &Grid<D, T>,
        kernel: &Kernel<T>,
        jets: usize,
        points: impl Iterator<Item = ([T; D], [T; D])>,
    ) -> Self {
        let weights = |derivative: usize, offset: T| centred(kernel, derivative, offset);
        Self::new(Frame::new(grid), points.map(|(at, normal)| Stencil::new(grid, at, normal, jets, weights)).collect())
    }

    fn slabs(&self, node: usize) -> impl Iterator<Item = usize> {
        wrapped(self.nodes[node].first[0], self.frame.layout[0]).take(self.frame.counts[0])
    }

    /// Adds the slabs that `node` reaches to `slabs`.
    pub fn mark(&self, node: usize, slabs: &mut Slabs) {
        self.slabs(node).for_each(|slab| slabs.insert(slab));
    }

    /// Writes the first `J` jets of `field` at every node.
    pub fn interpolate<const J: usize>(&self, field: &[T], jets: &mut [Jet<T>], threaded: bool) {
        const BATCH: usize = 64;
        let batch =
            |(jets, nodes)| Arch::new().dispatch(Interpolation::<T, J> { frame: &self.frame, nodes, field, jets });
        if threaded && jets.len() > BATCH {
            jets.par_chunks_mut(BATCH).zip(self.nodes.par_chunks(BATCH)).for_each(batch);
        } else {
            batch((jets, &self.nodes));
        }
    }

    /// Prepares `forces(node)` for spreading; a node with no force gets `None`.
    pub fn charge(&self, charges: &mut [Option<Lines<T>>], forces: impl Fn(usize) -> Jet<T>) {
        for (index, (charge, node)) in charges.iter_mut().zip(&self.nodes).enumerate() {
            let forces = forces(index);
            *charge = if forces.iter().all(T::is_zero) { None } else { Some(node.charge(&forces)) };
        }
    }

    /// Adds the spread forces to the `values` of one slab.
    pub fn spread(&self, charges: &[Option<Lines<T>>], slab: usize, values: &mut [T]) {
        Arch::new().dispatch(Spreading { stencils: self, charges, slab, values });
    }

    /// Adds the spread `forces` to a whole field.
    pub fn spread_all(&self, forces: impl Fn(usize) -> Jet<T>, field: &mut [T]) {
        let mut charges = vec![None; self.nodes.len()];
        self.charge(&mut charges, forces);
        let slabs = field.par_chunks_mut(self.frame.slab_len()).enumerate();
        slabs.for_each(|(slab, values)| self.spread(&charges, slab, values));
    }
}

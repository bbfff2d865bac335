//! The stencils of a whole boundary: interpolation node by node, and spreading slab by slab.

use super::{Frame, Interpolation, JETS, Jet, Lines, Stencil, WIDTH, add_scaled, centred, wrapped};
use ibse_kernel::Kernel;
use ibse_spectral::{Grid, Real, Slabs};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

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

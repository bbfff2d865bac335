//! The iterative set-up: a preconditioner that costs about 80 operator applications at any n.
//!
//! In terms of the boundary jets c = Dξ, with forces F = K⁻¹c and K = D·H⁻¹·Dᵀ, the system A is nearly local along
//! each curve. Its local part P is probed as a band matrix. The lowest Fourier modes Z of each curve, with U and the λ,
//! are solved exactly by Q = Z·(ZᵀAZ)⁻¹·Zᵀ. The preconditioner is z = Qr; z += P⁻¹(r − Az); z += Q(r − Az).

mod banded;
mod gram;
mod krylov;
mod probe;

use crate::columns::{self, Bench, Progress};
use crate::dense::{Cholesky, Dense};
use crate::domain::Domain;
use crate::error::Error;
use crate::stencil::JETS;
use crate::storage::{Reader, Writer};
use crate::system::System;
use banded::Banded;
use ibse_spectral::Real;
use krylov::{Gcr, Operator};
use probe::probe;
use std::f64::consts::TAU;
use std::ops::Range;

fn dot<T: Real>(a: &[T], b: &[T]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [T::zero(); 4];
    a_fours.iter().zip(b_fours).for_each(|(a, b)| (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]));
    a_rest.iter().zip(b_rest).map(|(&a, &b)| a * b).chain(sums).map(T::rounded).sum()
}

fn add_scaled<T: Real>(sum: &mut [T], factor: f64, vector: &[T]) {
    sum.iter_mut().zip(vector).for_each(|(sum, &entry)| *sum += T::of(factor) * entry);
}

/// The nodes of each curve.
pub fn curves<const D: usize, T: Real>(domain: &Domain<D, T>) -> Vec<Range<usize>> {
    let first = |shape: usize| domain.nodes().partition_point(|node| node.shape < shape);
    (0..domain.region().shapes().len()).map(|shape| first(shape)..first(shape + 1)).collect()
}

/// The columns of Z that belong to curves.
pub fn coarse_len(curves: &[Range<usize>]) -> usize {
    curves.iter().map(|curve| waves(curve.len()).count()).sum()
}

/// The jet and the wave of each of a curve's coarse modes.
fn waves(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    // Only the value of the extension reaches far: more modes of its derivatives save no iterations.
    let counts = [(nodes / 40).clamp(21, 49), 5, 1, 1].map(|count| count.min(nodes / 3) | 1);
    (0..JETS).flat_map(move |jet| (0..counts[jet]).map(move |wave| (jet, wave)))
}

/// Z, column-major.
fn coarse_modes<T: Real>(system: &System<T>, curves: &[Range<usize>]) -> Vec<T> {
    let size = system.size();
    let mut modes = vec![T::zero(); size * (coarse_len(curves) + size - system.mean_index())];
    let mut columns = modes.chunks_exact_mut(size);
    for curve in curves {
        for ((jet, wave), column) in waves(curve.len()).zip(&mut columns) {
            for (step, node) in curve.clone().enumerate() {
                let (sin, cos) = (TAU * (wave.div_ceil(2) * step) as f64 / curve.len() as f64).sin_cos();
                column[node * JETS + jet] = T::of(if wave > 0 && wave % 2 == 0 { sin } else { cos });
            }
        }
    }
    columns.zip(system.mean_index()..).for_each(|(column, row)| column[row] = T::one());
    modes
}

/// The unknowns, F = K⁻¹c, for each column of jets.
fn to_forces<T: Real>(system: &System<T>, gram: &Cholesky<T>, jets: &[T]) -> Vec<T> {
    let (size, nodal) = (system.size(), system.mean_index());
    let forces = gram.solve_many(jets.chunks(size).flat_map(|column| &column[..nodal]).copied().collect::<Vec<T>>());
    let mut unknowns = jets.to_vec();
    unknowns
        .chunks_mut(size)
        .zip(forces.chunks(nodal))
        .for_each(|(column, forces)| column[..nodal].copy_from_slice(forces));
    unknowns
}

pub struct Iterative<T> {
    size: usize,
    curves: Vec<Range<usize>>,
    gram: Cholesky<T>,
    bands: Vec<Banded>,
    /// Z, the unknowns that have those jets, and their images AZ.
    modes: Vec<T>,
    forces: Vec<T>,
    images: Vec<T>,
    /// ZᵀAZ
    coarse: Dense<T>,
}

/// The working memory of an iterative solve.
pub struct Krylov<T> {
    gcr: Gcr<T>,
    vectors: Vectors<T>,
}

struct Vectors<T> {
    rest: Vec<T>,
    band: Vec<f64>,
    projection: Vec<T>,
    weights: Vec<T>,
}

/// The system with its preconditioner, during one solve.
struct Preconditioned<'a, T> {
    setup: &'a Iterative<T>,
    system: &'a System<T>,
    bench: Bench<'a, T>,
    vectors: &'a mut Vectors<T>,
}

impl<T: Real> Preconditioned<'_, T> {
    /// Solves the coarse system for `rest`, into `weights`.
    fn project(&mut self) {
        let Vectors { rest, projection, weights, .. } = self.vectors;
        projection
            .iter_mut()
            .zip(self.setup.modes.chunks(rest.len()))
            .for_each(|(entry, mode)| *entry = T::of(dot(mode, rest)));
        self.setup.coarse.solve(projection, weights, false);
    }
}

fn combine<T: Real>(sum: &mut [T], sign: f64, columns: &[T], weights: &[T]) {
    columns
        .chunks(sum.len())
        .zip(weights)
        .for_each(|(column, weight)| add_scaled(sum, sign * weight.rounded(), column));
}

impl<T: Real> Operator<T> for Preconditioned<'_, T> {
    fn apply(&mut self, x: &[T], image: &mut [T]) {
        self.system.apply(x, self.bench.0, image, self.bench.1);
    }

    fn approximate(&mut self, target: &[T], x: &mut [T], image: &mut [T]) {
        let (setup, nodal) = (self.setup, self.system.mean_index());
        self.vectors.rest.copy_from_slice(target);
        self.project();
        let Vectors { rest, band, weights, .. } = self.vectors;
        combine(rest, -1.0, &setup.images, weights);
        for (curve, matrix) in setup.curves.iter().zip(&setup.bands) {
            matrix.solve(&mut rest[curve.start * JETS..curve.end * JETS], band);
        }
        x[..nodal].copy_from_slice(&rest[..nodal]);
        setup.gram.solve(&mut x[..nodal], self.bench.1.threaded);
        x[nodal..].fill(T::zero());
        self.system.apply_and_record(x, self.bench.0, image, self.bench.1);
        self.vectors.rest.copy_from_slice(target);
        add_scaled(&mut self.vectors.rest, -1.0, image);
        self.project();
        combine(x, 1.0, &setup.forces, &self.vectors.weights);
        combine(image, 1.0, &setup.images, &self.vectors.weights);
    }
}

impl<T: Real> Iterative<T> {
    pub fn new<const D: usize>(
        domain: &Domain<D, T>,
        system: &System<T>,
        progress: Progress<'_>,
    ) -> Result<Self, Error> {
        let (size, curves) = (system.size(), curves(domain));
        let gram = Cholesky::new(system.mean_index(), gram::lower_triangle(domain, system))?;
        let bands = probe(domain, system, &gram, &curves, &|done| progress(0.5 + 0.3 * done));
        let modes = coarse_modes(system, &curves);
        let (plain, len) = (to_forces(system, &gram, &modes), size + system.stages.corner_len());
        let mut both = vec![T::zero(); modes.len() / size * (len + size)];
        columns::fill(
            system,
            &mut both,
            len + size,
            &|done| progress(0.8 + 0.2 * done),
            |index, column, (field, buffers)| {
                let (unknowns, rows) = column.split_at_mut(len);
                unknowns[..size].copy_from_slice(&plain[index * size..][..size]);
                system.apply_and_record(unknowns, field, rows, buffers);
            },
        );
        let part =
            |range: Range<usize>| both.chunks(len + size).flat_map(|column| &column[range.clone()]).copied().collect();
        let (forces, images): (Vec<T>, Vec<T>) = (part(0..len), part(len..len + size));
        let products = images.chunks(size).flat_map(|image| modes.chunks(size).map(|mode| T::of(dot(mode, image))));
        let coarse = Dense::lu(modes.len() / size, products.collect())?;
        Ok(Self { size, curves, gram, bands, modes, forces, images, coarse })
    }

    pub fn coarse_len(&self) -> usize {
        self.modes.len() / self.size
    }

    /// The unknowns of the system and the corner that follows them.
    pub fn unknowns_len(&self) -> usize {
        self.forces.len() / self.coarse_len()
    }

    pub fn krylov(&self) -> Krylov<T> {
        let (size, coarse) = (self.size, || vec![T::zero(); self.coarse_len()]);
        let vectors =
            Vectors { rest: vec![T::zero(); size], band: vec![0.0; size], projection: coarse(), weights: coarse() };
        Krylov { gcr: Gcr::new(size, self.unknowns_len()), vectors }
    }

    /// Solves A·`unknowns` = `rhs`, and returns the iterations.
    pub fn solve(
        &self,
        system: &System<T>,
        rhs: &[T],
        unknowns: &mut [T],
        bench: Bench<'_, T>,
        krylov: &mut Krylov<T>,
    ) -> Result<usize, Error> {
        krylov.gcr.solve(
            &mut Preconditioned { setup: self, system, bench, vectors: &mut krylov.vectors },
            rhs,
            unknowns,
        )
    }

    pub fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        self.gram.write(writer)?;
        self.bands.iter().try_for_each(|band| band.write(writer))?;
        writer.reals(&self.forces)?;
        writer.reals(&self.images)?;
        self.coarse.write(writer)
    }

    pub fn read(reader: &mut Reader, system: &System<T>, curves: Vec<Range<usize>>) -> Result<Self, Error> {
        let (size, modes) = (system.size(), coarse_modes(system, &curves));
        let gram = Cholesky::read(reader, system.mean_index())?;
        let bands = curves.iter().map(|curve| Banded::read(reader, curve.len())).collect::<Result<_, _>>()?;
        let (forces, images) =
            (reader.reals(modes.len() / size * (size + system.stages.corner_len()))?, reader.reals(modes.len())?);
        Ok(Self { coarse: Dense::read(reader, modes.len() / size)?, size, curves, gram, bands, modes, forces, images })
    }
}

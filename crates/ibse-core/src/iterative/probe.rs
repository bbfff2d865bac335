//! Finding the local part of the system by probing: one application excites many well-separated nodes at once.

use super::banded::{Banded, REACH};
use super::to_forces;
use crate::columns::{self, Progress};
use crate::dense::Cholesky;
use crate::domain::Domain;
use crate::stencil::JETS;
use crate::system::{Symbols, System};
use ibse_spectral::Real;
use std::f64::consts::PI;
use std::ops::Range;

/// The least distance, in nodes, between two sources of one probe. A wider band saves fewer iterations than its probes cost.
const RUN: usize = 2 * REACH + 2;
/// The probed operator is screened over this many spacings. The bare Laplacian's response is too wide to probe.
const SCREENING: f64 = 16.0;

/// Node `step` of each of a curve's nearly equal runs, counted along the curve.
fn sources(nodes: usize, step: usize) -> impl Iterator<Item = usize> {
    let runs = (nodes / RUN).max(1);
    (0..runs).filter_map(move |run| Some(run * nodes / runs + step).filter(|&node| node < (run + 1) * nodes / runs))
}

/// Probes for P on every curve at once.
pub fn probe<const D: usize, T: Real>(
    domain: &Domain<D, T>,
    system: &System<T>,
    gram: &Cholesky<T>,
    curves: &[Range<usize>],
    progress: Progress<'_>,
) -> Vec<Banded> {
    let size = system.size();
    let steps = curves.iter().map(|curve| curve.len().div_ceil((curve.len() / RUN).max(1))).max().unwrap_or(0);
    let mut jets = vec![T::zero(); size * steps * JETS];
    for (index, column) in jets.chunks_mut(size).enumerate() {
        for curve in curves {
            sources(curve.len(), index / JETS)
                .for_each(|node| column[(curve.start + node) * JETS + index % JETS] = T::one());
        }
    }
    let screened = system.alpha + system.sigma / T::of((SCREENING * domain.spacing()).powi(2));
    let (symbols, forces) =
        (Symbols::new(domain, &system.method, screened, system.sigma, true), to_forces(system, gram, &jets));
    let mut responses = vec![T::zero(); jets.len()];
    columns::fill(system, &mut responses, size, progress, |index, rows, (field, buffers)| {
        system.probe(&symbols, &forces[index * size..][..size], &jets[index * size..][..size], field, rows, buffers);
    });

    let band = |curve: &Range<usize>| {
        let (nodes, mut band) = (curve.len(), Banded::zeros(curve.len()));
        for (index, response) in responses.chunks(size).enumerate() {
            for (source, lag) in
                sources(nodes, index / JETS).flat_map(|source| (0..=REACH.min(nodes / 2)).map(move |lag| (source, lag)))
            {
                let taper = (PI * lag as f64 / RUN as f64).cos();
                for row in [source + lag, source + nodes - lag]
                    .into_iter()
                    .flat_map(|node| node % nodes * JETS..(node % nodes + 1) * JETS)
                {
                    band.set(row, source * JETS + index % JETS, taper * response[curve.start * JETS + row].rounded());
                }
            }
        }
        band.factor();
        band
    };
    curves.iter().map(band).collect()
}

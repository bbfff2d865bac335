//! The nearly local part of one curve's system: a cyclic band matrix, with its LU factors.
//!
//! Taking the nodes alternately from the two ends of the curve turns the cyclic band into an ordinary one of twice the
//! width.

use super::add_scaled;
use crate::error::Error;
use crate::stencil::JETS;
use crate::storage::{Reader, Writer};
use ibse_spectral::Real;

/// The farthest node, along the curve, that a node is coupled to.
pub const REACH: usize = 4;
/// The diagonals on each side of the main one.
const SIDE: usize = (2 * REACH + 1) * JETS - 1;
/// The entries kept for a column: pivoting doubles the upper band.
const HEIGHT: usize = 3 * SIDE + 1;

pub struct Banded {
    nodes: usize,
    entries: Vec<f64>,
    /// How far below the diagonal each pivot was found.
    pivots: Vec<usize>,
}

/// Where the entry (row, column) is kept.
fn slot(row: usize, column: usize) -> usize {
    column * HEIGHT + 2 * SIDE + row - column
}

impl Banded {
    pub fn zeros(nodes: usize) -> Self {
        Self { nodes, entries: vec![0.0; nodes * JETS * HEIGHT], pivots: Vec::new() }
    }

    /// The place of the curve's unknown node·JETS + jet in the band's order.
    fn place(&self, unknown: usize) -> usize {
        let node = unknown / JETS;
        JETS * if 2 * node < self.nodes { 2 * node } else { 2 * (self.nodes - node) - 1 } + unknown % JETS
    }

    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        let slot = slot(self.place(row), self.place(column));
        self.entries[slot] = value;
    }

    pub fn factor(&mut self) {
        let (size, entries) = (self.nodes * JETS, &mut self.entries);
        for j in 0..size {
            let rows = j..size.min(j + SIDE + 1);
            let magnitude = |&row: &usize| entries[slot(row, j)].abs();
            let pivot = rows.clone().max_by(|a, b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or(j);
            self.pivots.push(pivot - j);
            entries.swap(slot(j, j), slot(pivot, j));
            let diagonal = entries[slot(j, j)];
            entries[slot(j, j)..][1..rows.len()].iter_mut().for_each(|entry| *entry /= diagonal);
            for column in j + 1..size.min(j + 2 * SIDE + 1) {
                entries.swap(slot(j, column), slot(pivot, column));
                let (before, after) = entries.split_at_mut(slot(j, column));
                let factor = -after[0];
                add_scaled(&mut after[1..], factor, &before[slot(j, j)..][1..rows.len()]);
            }
        }
    }

    /// Solves in place, with `work` as scratch.
    pub fn solve<T: Real>(&self, values: &mut [T], work: &mut [f64]) {
        let size = values.len();
        values.iter().enumerate().for_each(|(unknown, value)| work[self.place(unknown)] = value.rounded());
        for j in 0..size {
            work.swap(j, size.min(j + self.pivots[j] + 1) - 1);
            let known = work[j];
            add_scaled(&mut work[j + 1..size], -known, &self.entries[slot(j, j) + 1..][..SIDE]);
        }
        for j in (0..size).rev() {
            work[j] /= self.entries[slot(j, j)];
            let (known, first) = (work[j], j.saturating_sub(2 * SIDE));
            add_scaled(&mut work[first..j], -known, &self.entries[slot(first, j)..]);
        }
        values.iter_mut().enumerate().for_each(|(unknown, value)| *value = T::of(work[self.place(unknown)]));
    }

    pub fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        writer.indices(&self.pivots)?;
        writer.reals(&self.entries)
    }

    pub fn read(reader: &mut Reader, nodes: usize) -> Result<Self, Error> {
        Ok(Self {
            nodes,
            pivots: reader.indices(nodes * JETS, SIDE + 1)?,
            entries: reader.reals(nodes * JETS * HEIGHT)?,
        })
    }
}

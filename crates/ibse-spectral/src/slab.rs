//! The transform of one slab: the points that share their first index, or the whole field in one dimension.
//!
//! A slab's modes are ordered with the last axis slowest.

use crate::line::Line;
use crate::{Complex, Real};
use std::sync::Arc;

#[derive(Clone)]
pub struct SlabFft<T> {
    lines: usize,
    points: usize,
    along: Arc<dyn Line<T>>,
    across: Arc<dyn Line<T>>,
}

/// Writes the transpose of `from`, whose rows have `width` entries.
fn transpose<T: Copy>(from: &[T], to: &mut [T], width: usize) {
    for (column, line) in to.chunks_exact_mut(from.len() / width).enumerate() {
        line.iter_mut().zip(from.chunks_exact(width)).for_each(|(entry, row)| *entry = row[column]);
    }
}

impl<T: Real> SlabFft<T> {
    pub fn new(lines: usize, points: usize) -> Self {
        Self { lines, points, along: T::line(points), across: T::line(lines) }
    }

    pub fn len(&self) -> usize {
        self.lines * self.points
    }

    pub fn modes(&self) -> usize {
        self.lines * (self.points / 2 + 1)
    }

    pub fn scratch_len(&self) -> usize {
        let plane = if self.lines > 1 { self.modes() } else { 0 };
        plane + self.along.real_scratch().max(self.across.complex_scratch())
    }

    pub fn forward(&self, values: &mut [T], modes: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        if self.lines == 1 {
            return self.along.real_forward(values, modes, scratch);
        }
        let half = self.points / 2 + 1;
        let (plane, scratch) = scratch.split_at_mut(self.modes());
        for (line, row) in values.chunks_exact_mut(self.points).zip(plane.chunks_exact_mut(half)) {
            self.along.real_forward(line, row, scratch);
        }
        transpose(plane, modes, half);
        self.across.forward(modes, scratch);
    }

    pub fn inverse(&self, modes: &mut [Complex<T>], values: &mut [T], scratch: &mut [Complex<T>]) {
        if self.lines == 1 {
            return self.along.real_inverse(modes, values, scratch);
        }
        let (plane, scratch) = scratch.split_at_mut(self.modes());
        self.across.inverse(modes, scratch);
        transpose(modes, plane, self.lines);
        for (line, row) in values.chunks_exact_mut(self.points).zip(plane.chunks_exact_mut(self.points / 2 + 1)) {
            self.along.real_inverse(row, line, scratch);
        }
    }
}

//! The domain's grid points in batches, as sources and explicit terms see them.

use ibse_core::Domain;
use rayon::prelude::*;
use std::ops::Range;

/// Grid points that one thread takes at a time.
const TASK: usize = 1 << 13;

/// The fields and their derivatives on the whole grid. A derivative that was not asked for is empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State<'a, const D: usize> {
    pub fields: &'a [Vec<f64>],
    pub gradients: &'a [[Vec<f64>; D]],
}

impl<const D: usize> State<'_, D> {
    pub const NONE: Self = Self { fields: &[], gradients: &[] };
}

#[derive(Clone, Debug)]
struct Span<const D: usize> {
    range: Range<usize>,
    /// How many points of the domain come before it.
    first: usize,
    position: [f64; D],
}

/// Consecutive points of the domain along the last axis, at one time. Fields are numbered in the order they were added.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a, const D: usize> {
    span: &'a Span<D>,
    spacing: f64,
    time: f64,
    state: State<'a, D>,
}

impl<'a, const D: usize> Batch<'a, D> {
    /// The time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The place of the batch's first point in the sequence of [`Domain::points`].
    pub fn first(&self) -> usize {
        self.span.first
    }

    /// The position of one of its points.
    pub fn position(&self, point: usize) -> [f64; D] {
        let mut position = self.span.position;
        position[D - 1] += point as f64 * self.spacing;
        position
    }

    /// A field's values, if there is such a field.
    pub fn values(&self, field: usize) -> Option<&'a [f64]> {
        self.state.fields.get(field)?.get(self.range())
    }

    /// A field's derivative along an axis, if the field was made [`with_gradient`](crate::Field::with_gradient).
    pub fn derivatives(&self, field: usize, axis: usize) -> Option<&'a [f64]> {
        self.state.gradients.get(field)?.get(axis)?.get(self.range())
    }

    pub(crate) fn local(&'a self, point: usize) -> Local<'a, D> {
        Local { batch: self, point }
    }

    /// Its indices on the grid.
    pub(crate) fn range(&self) -> Range<usize> {
        self.span.range.clone()
    }
}

/// One point of the domain at one time. Fields are numbered in the order they were added.
#[derive(Clone, Copy, Debug)]
pub struct Local<'a, const D: usize> {
    batch: &'a Batch<'a, D>,
    point: usize,
}

impl<const D: usize> Local<'_, D> {
    /// The time.
    pub fn time(&self) -> f64 {
        self.batch.time
    }

    /// The position.
    pub fn position(&self) -> [f64; D] {
        self.batch.position(self.point)
    }

    /// A field's value. With no such field it is NaN, which stops the run.
    pub fn value(&self, field: usize) -> f64 {
        self.batch.values(field).map_or(f64::NAN, |values| values[self.point])
    }

    /// A field's gradient. Unless the field was made [`with_gradient`](crate::Field::with_gradient) it is NaN, which stops
    /// the run.
    pub fn gradient(&self, field: usize) -> [f64; D] {
        std::array::from_fn(|axis| self.batch.derivatives(field, axis).map_or(f64::NAN, |values| values[self.point]))
    }
}

/// The batches of a domain.
pub(crate) struct Points<const D: usize> {
    spans: Vec<Span<D>>,
    spacing: f64,
    /// Whole lines, so that no span is split between tasks.
    task: usize,
    /// A few hundred of the points, spread through the domain.
    pub samples: Vec<usize>,
    /// How many points there are.
    pub count: usize,
}

impl<const D: usize> Points<D> {
    pub fn new(domain: &Domain<D>) -> Self {
        let (mut spans, mut points, mut first) = (Vec::new(), domain.points(), 0);
        for range in domain.spans() {
            let len = range.len();
            spans.extend(points.next().map(|(_, position)| Span { range, first, position }));
            points.by_ref().take(len - 1).for_each(drop);
            first += len;
        }
        let samples = domain.spans().flatten().step_by((first / 256) | 1).collect();
        let line = domain.grid().shape()[D - 1];
        Self {
            spans,
            spacing: domain.grid().spacing()[D - 1],
            task: TASK.next_multiple_of(line),
            samples,
            count: first,
        }
    }

    /// Calls `fill` with every batch and its part of `field`, in parallel.
    pub fn fill(
        &self,
        field: &mut [f64],
        time: f64,
        state: State<'_, D>,
        fill: impl Fn(&Batch<'_, D>, &mut [f64]) + Sync,
    ) {
        let task = |(task, part): (usize, &mut [f64])| {
            let (offset, before) =
                (task * self.task, |end: usize| self.spans.partition_point(|span| span.range.start < end));
            for span in &self.spans[before(offset)..before(offset + part.len())] {
                fill(
                    &Batch { span, spacing: self.spacing, time, state },
                    &mut part[span.range.start - offset..span.range.end - offset],
                );
            }
        };
        if self.worth_threads(field.len()) {
            field.par_chunks_mut(self.task).enumerate().for_each(task);
        } else {
            task((0, field));
        }
    }

    pub fn worth_threads(&self, len: usize) -> bool {
        len > self.task && rayon::current_num_threads() > 1
    }
}

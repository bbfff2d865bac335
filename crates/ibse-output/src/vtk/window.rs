//! The part of the endless periodic lattice that a file shows. Its points are counted as VTK does, with x fastest.

use std::array::from_fn;

use crate::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The lattice indices of its first point. The grid's own box starts at 0.
    pub start: [i64; 3],
    pub shape: [usize; 3],
}

impl Window {
    /// The grid's own box.
    pub fn of(grid: &Grid) -> Self {
        Self { start: [0; 3], shape: grid.shape }
    }

    pub fn points(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn strides(&self) -> [usize; 3] {
        [1, self.shape[0], self.shape[0] * self.shape[1]]
    }

    /// For each point in turn, its index in a field on the grid.
    pub fn indices(&self, grid: &Grid) -> impl Iterator<Item = usize> + use<> {
        let [xs, ys, zs]: [Vec<usize>; 3] = from_fn(|axis| {
            let wrapped = |step| (self.start[axis] + step as i64).rem_euclid(grid.shape[axis] as i64) as usize;
            (0..self.shape[axis]).map(|step| wrapped(step) * grid.strides()[axis]).collect()
        });
        let rows: Vec<usize> = zs.iter().flat_map(|z| ys.iter().map(move |y| y + z)).collect();
        rows.into_iter().flat_map(move |row| xs.clone().into_iter().map(move |x| row + x))
    }

    /// Gives each point that is not `known` the value of a known one nearby: the nearest along x, or if that line has
    /// none, along y and then z.
    pub fn fill(&self, values: &mut [f64], known: &[bool]) {
        let mut known = known.to_vec();
        for (count, stride) in self.shape.into_iter().zip(self.strides()) {
            for first in (0..values.len()).step_by(count * stride).flat_map(|block| block..block + stride) {
                let (at, mut before) = (|step: usize| first + step * stride, None);
                for next in (0..=count).filter(|&step| step == count || known[at(step)]) {
                    for step in before.map_or(0, |before| before + 1)..next {
                        let ends = before.into_iter().chain((next < count).then_some(next));
                        if let Some(nearest) = ends.min_by_key(|end| end.abs_diff(step)) {
                            values[at(step)] = values[at(nearest)];
                        }
                    }
                    before = (next < count).then_some(next).or(before);
                }
                (0..count).for_each(|step| known[at(step)] = before.is_some());
            }
        }
    }

    /// For each cell, whether all its corners are `shown`. An axis of one point has one layer of cells.
    pub fn whole_cells(&self, shown: &[bool]) -> Vec<bool> {
        let (mut whole, mut stride) = (shown.to_vec(), 1);
        for count in self.shape.into_iter().filter(|&count| count > 1) {
            let blocks = whole.chunks(count * stride);
            whole = blocks.flat_map(|block| block.iter().zip(&block[stride..]).map(|(a, b)| a & b)).collect();
            stride *= count - 1;
        }
        whole
    }
}

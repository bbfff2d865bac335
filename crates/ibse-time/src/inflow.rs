//! Fields that are carried without diffusion, and so have no condition where their flow enters.
//!
//! The explicit term N carries a field at the velocity a = −∂N/∂(∇u), which is found by nudging the gradient. Where
//! a·n < 0, values beyond the boundary are not the run's to know, and a polynomial that guesses them magnifies noise
//! without bound. There a derivative takes only points of the domain, more of them upstream than down, and is 0 at the
//! first point: what enters is what is already at the boundary. Elsewhere h⁹·∂¹⁰u/1260 makes the centred difference an
//! upwind one of ninth order, which damps the waves too short for the grid that a boundary reflects.

use ibse_core::Domain;
use std::array::from_fn;

/// The points on either side that the damping takes.
const REACH: usize = 5;
const DAMPING: [f64; REACH] = [210.0, -120.0, 45.0, -10.0, 1.0];
/// A flow enters if it crosses the boundary at this share of its greatest speed.
const ENTERS: f64 = 1e-3;

/// The points of the domain that follow one on its way to the boundary, up to the reach, and the node that is met there.
#[derive(Clone, Copy)]
struct Arm {
    len: u8,
    node: u32,
}

/// The point of the domain nearest to a node, and along each axis a neighbour with its weight in a linear extrapolation.
#[derive(Clone, Copy)]
struct Anchor<const D: usize> {
    index: usize,
    neighbours: [(usize, f64); D],
}

pub struct Inflow<const D: usize> {
    domain: Domain<D>,
    /// For each point of the domain and each axis, the arms backwards and forwards.
    arms: Vec<[[Arm; 2]; D]>,
    anchors: Vec<Option<Anchor<D>>>,
    entering: Vec<bool>,
    pub velocity: [Vec<f64>; D],
    /// The explicit term with the gradient as it was, and that gradient along one axis.
    pub rate: Vec<f64>,
    pub kept: Vec<f64>,
}

fn shifted<const D: usize>(domain: &Domain<D>, cell: [usize; D], axis: usize, steps: i64) -> usize {
    domain.grid().index(from_fn(|other| cell[other] as i64 + if other == axis { steps } else { 0 }))
}

impl<const D: usize> Inflow<D> {
    pub fn new(domain: &Domain<D>) -> Self {
        let grid = domain.grid();
        let (mut inside, mut nearest) = (vec![false; grid.len()], vec![(f64::INFINITY, 0); grid.len()]);
        domain.spans().for_each(|span| inside[span].fill(true));
        let mut anchors = Vec::new();
        for (node, point) in (0..).zip(domain.nodes()) {
            let at: [f64; D] = from_fn(|axis| (point.position[axis] - grid.origin()[axis]) / grid.spacing()[axis]);
            let mut best: Option<(f64, usize, [f64; D])> = None;
            for corner in 0..7_i64.pow(D as u32) {
                let cell: [i64; D] = from_fn(|axis| at[axis].round() as i64 + corner / 7_i64.pow(axis as u32) % 7 - 3);
                let (index, offset) = (grid.index(cell), from_fn(|axis| at[axis] - cell[axis] as f64));
                let distance = offset.iter().map(|part| part * part).sum::<f64>();
                if distance < nearest[index].0 {
                    nearest[index] = (distance, node);
                }
                if inside[index] && best.is_none_or(|best| distance < best.0) {
                    best = Some((distance, index, offset));
                }
            }
            anchors.push(best.map(|(_, index, offset)| {
                let neighbour = |axis: usize| {
                    let sides = [-1, 1].map(|side| (shifted(domain, grid.indices(index), axis, side), side as f64));
                    let side = sides.into_iter().find(|side| inside[side.0]);
                    side.map_or((index, 0.0), |(other, side)| (other, side * offset[axis]))
                };
                Anchor { index, neighbours: from_fn(neighbour) }
            }));
        }
        let arm = |index: usize, axis: usize, side: i64| {
            let at = |steps: usize| shifted(domain, grid.indices(index), axis, side * steps as i64);
            let len = (1..=REACH).take_while(|&steps| inside[at(steps)]).count();
            Arm { len: len as u8, node: nearest[at(len)].1 }
        };
        let arms = domain.spans().flatten().map(|index| from_fn(|axis| [-1, 1].map(|side| arm(index, axis, side))));
        let zeros = || vec![0.0; grid.len()];
        Self {
            domain: domain.clone(),
            arms: arms.collect(),
            entering: vec![false; anchors.len()],
            anchors,
            velocity: from_fn(|_| zeros()),
            rate: zeros(),
            kept: zeros(),
        }
    }

    /// Finds where the [`velocity`](Self::velocity) enters. Returns whether it moves at all, and whether it enters.
    pub fn survey(&mut self) -> [bool; 2] {
        let speeds = self.domain.spans().flatten().flat_map(|index| self.velocity.iter().map(move |part| part[index]));
        let fastest = speeds.fold(0.0, |most, speed| speed.abs().max(most));
        for ((entering, anchor), node) in self.entering.iter_mut().zip(&self.anchors).zip(self.domain.nodes()) {
            let Some(Anchor { index, neighbours }) = *anchor else { continue };
            let outwards =
                |index: usize| (0..D).map(|axis| self.velocity[axis][index] * node.normal[axis]).sum::<f64>();
            let changes = neighbours.map(|(other, weight)| (outwards(other) - outwards(index), weight));
            // The margin is of first order and the extrapolation's error of second, so a flow along a wall never enters.
            let crossing = changes.iter().map(|(change, weight)| weight * change + 0.5 * change.abs()).sum::<f64>();
            *entering = outwards(index) + crossing < -ENTERS * fastest;
        }
        [fastest > 0.0, self.entering.contains(&true)]
    }

    /// Makes a gradient an upwind one. `values` go on past the boundary if they are `continued`.
    pub fn lean(&self, values: &[f64], continued: bool, gradient: &mut [Vec<f64>; D]) {
        let (grid, mut arms) = (self.domain.grid(), self.arms.iter());
        let (shape, units) = (grid.shape(), grid.spacing().map(f64::recip));
        let strides: [usize; D] = from_fn(|axis| shape[axis + 1..].iter().product());
        let cut = |arm: Arm| usize::from(arm.len) < REACH;
        for span in self.domain.spans() {
            let mut cell = grid.indices(span.start);
            for (index, arms) in span.zip(arms.by_ref()) {
                for (axis, &[back, forth]) in arms.iter().enumerate() {
                    let (sense, up, down) = match self.velocity[axis][index] {
                        0.0 => continue,
                        speed if speed > 0.0 => (1, back, forth),
                        _ => (-1, forth, back),
                    };
                    let wraps = cell[axis] < REACH || cell[axis] + REACH >= shape[axis];
                    let at = |steps: i64| match wraps {
                        true => values[shifted(&self.domain, cell, axis, sense * steps)] - values[index],
                        false => values[(index as i64 + sense * steps * strides[axis] as i64) as usize] - values[index],
                    };
                    let unit = sense as f64 * units[axis];
                    if [up, down].into_iter().any(|arm| cut(arm) && self.entering[arm.node as usize]) {
                        gradient[axis][index] = unit * upwind(at, up.len.min(down.len + 2).into(), down.len.into());
                    } else if continued || !(cut(up) || cut(down)) {
                        let tenth = (1..).zip(DAMPING).map(|(k, weight)| weight * (at(k) + at(-k))).sum::<f64>();
                        gradient[axis][index] -= unit * tenth / 1260.0;
                    }
                }
                cell[D - 1] += 1;
            }
        }
    }

    /// The node at which an entering field is furthest from uniform and steady, given its explicit term, and how much it
    /// changes there in a cell or in the time to cross one.
    pub fn unevenness(&self, values: &[f64], rate: &[f64]) -> Option<(usize, f64)> {
        let change = |Anchor { index, neighbours }: Anchor<D>| {
            let speed = self.velocity.iter().fold(0.0, |sum: f64, part| sum.hypot(part[index]));
            let changes = neighbours.map(|(other, _)| (values[other] - values[index]).abs());
            changes.into_iter().fold(rate[index].abs() * self.domain.spacing() / speed, f64::max)
        };
        let entering = self.anchors.iter().enumerate().filter(|(node, _)| self.entering[*node]);
        entering.filter_map(|(node, anchor)| Some((node, change((*anchor)?)))).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// The slope of the polynomial through the points from `behind` steps upstream to fewer downstream, `ahead` at the most.
/// `at` gives their differences from the point itself.
fn upwind(at: impl Fn(i64) -> f64, behind: i64, ahead: i64) -> f64 {
    const FACTORIALS: [f64; 2 * REACH] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0, 362_880.0];
    let (ahead, factorial) = (ahead.min(behind - 1).max(0), |k: i64| FACTORIALS[k as usize]);
    let sign = |k: i64| if k % 2 == 0 { -1.0 } else { 1.0 };
    let term = |k: i64| sign(k) * at(k) / (k as f64 * factorial(behind + k) * factorial(ahead - k));
    factorial(behind) * factorial(ahead) * (-behind..=ahead).filter(|&k| k != 0).map(term).sum::<f64>()
}

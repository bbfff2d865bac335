//! The pieces of the domain on which a solution is known only up to a constant.

use crate::case::Case;
use crate::sampling::cube;
use ibse::core::BoundaryPoint;
use ibse_problem::Field;
use std::array::from_fn;

const OUTSIDE: usize = usize::MAX;
const UNLABELLED: usize = usize::MAX - 1;

/// Removes the mean of the list `differences` on each connected piece that has only Neumann conditions, if the problem
/// is steady and the field has no decay.
pub fn remove_free_constants<const D: usize>(case: &Case<D>, field: &Field, differences: &mut [f64]) {
    let condition = Case::condition(field);
    let holds = |node: &&BoundaryPoint<D>| condition.at(node).0 != 0.0;
    if case.problem.time.is_some() || field.decay.value > 0.0 || case.domain.nodes().iter().all(|node| holds(&node)) {
        return;
    }
    let (labels, count) = label(case);
    let mut free = vec![true; count];
    for piece in case.domain.nodes().iter().filter(holds).filter_map(|node| piece_of(case, &labels, node)) {
        free[piece] = false;
    }
    let pieces = || case.points().indices.iter().map(|&index| labels[index]);
    let mut sums = vec![(0.0, 0.0); count];
    for (piece, difference) in pieces().zip(differences.iter()) {
        sums[piece] = (sums[piece].0 + difference, sums[piece].1 + 1.0);
    }
    for (piece, difference) in pieces().zip(differences).filter(|&(piece, _)| free[piece]) {
        *difference -= sums[piece].0 / sums[piece].1;
    }
}

/// The piece of every grid point, and the number of pieces. Points touch diagonally and round the box too.
fn label<const D: usize>(case: &Case<D>) -> (Vec<usize>, usize) {
    let (grid, inside) = (case.domain.grid(), &case.points().indices);
    let (mut labels, mut count) = (vec![OUTSIDE; grid.len()], 0);
    inside.iter().for_each(|&index| labels[index] = UNLABELLED);
    let steps: Vec<[usize; D]> = cube(3).collect();
    for &seed in inside {
        if labels[seed] != UNLABELLED {
            continue;
        }
        labels[seed] = count;
        let mut pending = vec![seed];
        while let Some(centre) = pending.pop().map(|index| grid.indices(index)) {
            for step in &steps {
                let next = grid.index(from_fn(|axis| (centre[axis] + step[axis]) as i64 - 1));
                if labels[next] == UNLABELLED {
                    labels[next] = count;
                    pending.push(next);
                }
            }
        }
        count += 1;
    }
    (labels, count)
}

/// The piece of the grid point nearest to one spacing inside a node, if that point is in the domain.
fn piece_of<const D: usize>(case: &Case<D>, labels: &[usize], node: &BoundaryPoint<D>) -> Option<usize> {
    let grid = case.domain.grid();
    let steps = |axis: usize| (node.position[axis] - grid.origin()[axis]) / grid.spacing()[axis] - node.normal[axis];
    Some(labels[grid.index(from_fn(|axis| steps(axis).round() as i64))]).filter(|&label| label != OUTSIDE)
}

//! Evenly spread nodes on a surface, with weights of high order.
//!
//! The nodes are chosen farthest first from a fine quadrature rule, then pushed apart along the surface. Each point
//! of the fine rule hands its weight to the nodes around it, in the shares in which a local quartic fit to those
//! nodes would give its value.

use super::buckets::Buckets;
use super::field::Field;
use crate::Node;
use crate::boundary::Foot;
use crate::vector::{along, distance, dot, scale, solve_definite, sub, tangential, tangents};
use std::collections::BinaryHeap;

/// The number of monomials of degree up to 4 in two variables.
const TERMS: usize = 15;

pub(super) fn spread(field: &Field, fine: &[Node<3>], count: usize, spacing: f64) -> Vec<Node<3>> {
    let mut feet: Vec<_> = choose(fine, count, spacing).into_iter().map(|i| field.foot(fine[i].position)).collect();
    relax(field, &mut feet, spacing);
    feet.iter().zip(weights(&feet, fine, spacing)).map(|(foot, weight)| field.node(foot, weight)).collect()
}

/// Indices into `fine`, in increasing order, each in its turn the farthest from those already chosen.
fn choose(fine: &[Node<3>], count: usize, spacing: f64) -> Vec<usize> {
    let buckets = Buckets::new(fine.iter().map(|node| node.position), 1.2 * spacing);
    let mut clearance = vec![1.2 * spacing; fine.len()];
    // A fixed jitter settles the ties of a symmetric surface, which round-off would settle differently in other units.
    let key =
        |i: usize, clearance: f64| (clearance * (1.0 + 0.01 * (i as f64 * 0.618_033_988_749_895).fract())).to_bits();
    let mut heap: BinaryHeap<_> = (0..fine.len()).map(|i| (key(i, clearance[i]), i)).collect();
    let mut chosen = Vec::with_capacity(count);
    while let Some((stale, i)) = heap.pop().filter(|_| chosen.len() < count) {
        if stale != key(i, clearance[i]) {
            heap.push((key(i, clearance[i]), i));
            continue;
        }
        chosen.push(i);
        buckets.near(fine[i].position).for_each(|(j, apart)| clearance[j] = clearance[j].min(apart));
    }
    chosen.sort_unstable();
    chosen
}

/// Lets springs between close nodes even them out.
fn relax(field: &Field, feet: &mut Vec<Foot<3>>, spacing: f64) {
    // A little longer than the 1.07 of a hexagonal packing, so that the springs stay compressed.
    let rest = 1.25 * spacing;
    for _ in 0..5 {
        let buckets = Buckets::new(feet.iter().map(|foot| foot.position), 1.8 * spacing);
        let others = |i: usize| buckets.near(feet[i].position).map(|near| near.0).filter(|&j| j != i).collect();
        let neighbours: Vec<Vec<_>> = (0..feet.len()).map(others).collect();
        for _ in 0..8 {
            let moved = feet.iter().zip(&neighbours).map(|(foot, near)| {
                let push = near.iter().fold([0.0; 3], |push, &j| {
                    let apart = distance(foot.position, feet[j].position).max(1e-3 * spacing);
                    // The springs stiffen as they shorten, or a close pair could stay held by its neighbours.
                    let force = (rest / apart - 1.0).max(0.0) * (spacing / apart).powi(2).min(2.0);
                    along(push, force, sub(foot.position, feet[j].position))
                });
                field.slide(foot, scale(tangential(push, foot.normal), 0.2))
            });
            *feet = moved.collect();
        }
    }
}

fn weights(feet: &[Foot<3>], fine: &[Node<3>], spacing: f64) -> Vec<f64> {
    let reach = 3.3 * spacing;
    let buckets = Buckets::new(feet.iter().map(|foot| foot.position), reach);
    let mut weights = vec![0.0; feet.len()];
    let mut stencil = Vec::new();
    for point in fine {
        let [s, t] = tangents(point.normal);
        stencil.clear();
        stencil.extend(buckets.near(point.position).filter_map(|(i, apart)| {
            // Nodes that face away are on another sheet, or round a bend where the tangent plane is no chart.
            let facing = dot(feet[i].normal, point.normal) - 0.2;
            let offset = scale(sub(feet[i].position, point.position), 1.0 / reach);
            let taper = facing * (1.0 - (apart / reach).powi(2)).powi(3);
            (facing > 0.0).then(|| (i, taper, monomials(dot(offset, s), dot(offset, t))))
        }));
        match [15, 10, 6, 3, 1].into_iter().find_map(|terms| shares(&stencil, terms)) {
            Some(shares) => {
                stencil.iter().zip(shares).for_each(|(node, share)| weights[node.0] += share * point.weight)
            }
            None => {
                let apart = |i: &usize| distance(feet[*i].position, point.position);
                if let Some(i) = (0..feet.len()).min_by(|a, b| apart(a).total_cmp(&apart(b))) {
                    weights[i] += point.weight;
                }
            }
        }
    }
    weights
}

/// The monomials in order of degree.
fn monomials(x: f64, y: f64) -> [f64; TERMS] {
    let (xx, xy, yy) = (x * x, x * y, y * y);
    [1.0, x, y, xx, xy, yy, xx * x, xx * y, x * yy, y * yy, xx * xx, xx * xy, xx * yy, xy * yy, yy * yy]
}

/// What each node contributes at the origin to a weighted fit of the first `terms` monomials, if that fit is stable.
fn shares(stencil: &[(usize, f64, [f64; TERMS])], terms: usize) -> Option<Vec<f64>> {
    if stencil.len() < terms + terms / 3 {
        return None;
    }
    let mut normal = [[0.0; TERMS]; TERMS];
    for (_, taper, basis) in stencil {
        for (row, &factor) in normal[..terms].iter_mut().zip(basis) {
            *row = along(*row, taper * factor, *basis);
        }
    }
    let mut dual = [0.0; TERMS];
    dual[0] = 1.0;
    solve_definite(&mut normal, &mut dual[..terms]);
    let shares: Vec<_> = stencil.iter().map(|(_, taper, basis)| taper * dot(dual, *basis)).collect();
    (shares.iter().map(|share| share.abs()).sum::<f64>() < 3.0).then_some(shares)
}

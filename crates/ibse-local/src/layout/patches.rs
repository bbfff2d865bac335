//! The patches along the boundary, and the ghosts that each supplies.
//!
//! A *crossing* is a held grid point whose neighbour along an axis is outside. It belongs to the nearest patch, which
//! supplies every ghost beyond it on that line, so the two sides of a narrow gap never share one.

use super::Layout;
use crate::fit::{MOST_NODES, NearNode, points_needed};
use crate::lattice::{Cell, Kind, Lattice, Point, Reached, add, distance, plus, rank, step};
use rayon::prelude::*;
use std::ops::Range;

/// The distance between the centres of patches, in spacings.
const PATCH_SPACING: f64 = 3.0;

/// One use of a ghost by the stencil of one row.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Places in the patch's lists.
    pub row: usize,
    pub ghost: usize,
    pub axis: usize,
    /// From the row's point to the ghost.
    pub steps: i64,
}

#[derive(Debug)]
pub struct Patch {
    /// Offsets and points count from this cell.
    pub cell: Cell,
    pub centre: Point,
    pub normal: Point,
    /// Both nearest first.
    pub points: Vec<Reached>,
    pub nodes: Vec<NearNode>,
    /// The nodes of its own stretch of boundary.
    pub stretch: Range<usize>,
    pub ghosts: Vec<Cell>,
    /// The places, among the irregular points, of the rows that read its ghosts.
    pub rows: Vec<usize>,
    pub links: Vec<Link>,
}

/// A point's index, an axis and a sense, in one number.
fn crossing(index: usize, axis: usize, sense: i64) -> usize {
    4 * index + 2 * axis + usize::from(sense > 0)
}

fn directions(lattice: &Lattice) -> impl Iterator<Item = (usize, i64)> + use<> {
    lattice.axes().flat_map(|axis| [(axis, -1), (axis, 1)])
}

/// Every crossing, ascending.
fn crossings(lattice: &Lattice) -> Vec<usize> {
    let [lines, count] = lattice.shape;
    let line = |line: usize| &lattice.kinds[line % lines * count..][..count];
    let mut found = Vec::new();
    let mut compare = |here: &[Kind], there: &[Kind], first: [usize; 2], axis: usize| {
        for (chunk, (here, there)) in here.chunks(32).zip(there.chunks(32)).enumerate() {
            if here.iter().zip(there).fold(true, |same, (a, b)| same & (a == b)) {
                continue;
            }
            for (j, (&a, &b)) in (32 * chunk..).zip(here.iter().zip(there)) {
                match (a == Kind::Outside, b == Kind::Outside) {
                    (false, true) => found.push(crossing(first[0] + j, axis, 1)),
                    (true, false) => found.push(crossing(first[1] + j, axis, -1)),
                    _ => {}
                }
            }
        }
    };
    for i in 0..lines {
        compare(line(i), line(i + 1), [i * count, (i + 1) % lines * count], 0);
        compare(line(i), &line(i)[1..], [i * count, i * count + 1], 1);
        compare(&line(i)[count - 1..], line(i), [i * count + count - 1, i * count], 1);
    }
    found.sort_unstable();
    found
}

impl Patch {
    /// `anchored` lists (the index of its anchor, node) in order.
    fn new(
        layout: &Layout,
        anchored: &[(usize, usize)],
        cell: Cell,
        [centre, normal]: [Point; 2],
        stretch: Range<usize>,
    ) -> Self {
        let lattice = &layout.lattice;
        let points = lattice.search(cell, centre, points_needed(lattice.dimension, layout.degree()));
        let mut nodes = Vec::new();
        for reached in &points {
            let (from, first) =
                (lattice.point(reached.offset), anchored.partition_point(|pair| pair.0 < reached.index));
            for &(_, node) in anchored[first..].iter().take_while(|pair| pair.0 == reached.index) {
                let placed = &layout.nodes[node];
                let point = plus(from, placed.point);
                let distance = reached.distance - distance(from, centre) + distance(point, centre);
                nodes.push(NearNode { node, point, normal: placed.normal, distance, length: placed.length });
            }
        }
        nodes.sort_by_key(|node| rank(node.distance));
        nodes.truncate(MOST_NODES);
        Self { cell, centre, normal, points, nodes, stretch, ghosts: Vec::new(), rows: Vec::new(), links: Vec::new() }
    }

    /// The crossings within `reach`, each with its distance and its point's offset.
    fn claims(&self, lattice: &Lattice, reach: f64) -> Vec<(usize, u32, Cell)> {
        let mut claims = Vec::new();
        for point in self.points.iter().take_while(|point| point.distance < reach) {
            let from = lattice.point(point.offset);
            for (axis, sense) in directions(lattice) {
                if !lattice.holds(step(add(self.cell, point.offset), axis, sense)) {
                    let middle = plus(from, lattice.point(step([0, 0], axis, sense)).map(|part| 0.5 * part));
                    let far = point.distance - distance(from, self.centre) + distance(middle, self.centre);
                    claims.push((crossing(point.index, axis, sense), rank(far), point.offset));
                }
            }
        }
        claims
    }

    /// Supplies the ghosts beyond a crossing. Until the rows are numbered, `rows` holds their indices on the grid.
    fn supply(&mut self, lattice: &Lattice, width: i64, crossing: usize, offset: Cell) {
        fn place<X: PartialEq>(list: &mut Vec<X>, item: X) -> usize {
            list.iter().position(|known| *known == item).unwrap_or_else(|| {
                list.push(item);
                list.len() - 1
            })
        }
        let (axis, sense) = (crossing / 2 % 2, if crossing % 2 == 1 { 1 } else { -1 });
        let ghosts: Vec<usize> =
            (1..=width).map(|beyond| place(&mut self.ghosts, step(offset, axis, sense * beyond))).collect();
        for back in 0..width {
            let cell = add(self.cell, step(offset, axis, -sense * back));
            if !lattice.holds(cell) {
                break;
            }
            let row = place(&mut self.rows, lattice.index(cell));
            let link = |(steps, &ghost): (i64, &usize)| Link { row, ghost, axis, steps: sense * steps };
            self.links.extend((back + 1..=width).zip(&ghosts).map(link));
        }
    }
}

/// The patches, and the irregular points.
pub fn lay(layout: &Layout) -> (Vec<Patch>, Vec<usize>) {
    let lattice = &layout.lattice;
    let followed = || layout.curves.iter().flat_map(|(_, nodes)| nodes.clone());
    let mut anchored: Vec<_> = followed().map(|node| (lattice.index(layout.nodes[node].anchor), node)).collect();
    anchored.sort_unstable();
    let mut stretches = Vec::new();
    for (_, nodes) in &layout.curves {
        let length = layout.nodes[nodes.start].length * nodes.len() as f64;
        let count = if lattice.dimension == 1 {
            nodes.len()
        } else {
            ((length / PATCH_SPACING).round() as usize).max(4).min(nodes.len())
        };
        let end = |patch: usize| nodes.start + patch * nodes.len() / count;
        stretches.extend((0..count).map(|patch| end(patch)..end(patch + 1)));
    }
    let make = |stretch: Range<usize>| {
        let node = &layout.nodes[stretch.start.midpoint(stretch.end)];
        let patch = Patch::new(layout, &anchored, node.anchor, [node.point, node.normal], stretch);
        let claims = patch.claims(lattice, 4.5);
        (patch, claims)
    };
    let (mut patches, claims): (Vec<_>, Vec<_>) = stretches.into_par_iter().map(make).unzip();

    let crossings = crossings(lattice);
    let mut owners = vec![(u32::MAX, 0, [0, 0]); crossings.len()];
    for (patch, claims) in claims.into_iter().enumerate() {
        for (crossing, far, offset) in claims {
            if let Ok(place) = crossings.binary_search(&crossing) {
                owners[place] = owners[place].min((far, patch, offset));
            }
        }
    }
    for (&crossing, &(far, mut owner, offset)) in crossings.iter().zip(&owners) {
        if far == u32::MAX {
            // No patch reaches this point of a tip that the grid cuts off.
            let mut cell = lattice.cell(crossing / 4);
            for axis in lattice.axes() {
                let low = layout.extent[axis].map_or(0, |[low, _]| low);
                cell[axis] = low + (cell[axis] - low).rem_euclid(lattice.shape[axis] as i64);
            }
            owner = patches.len();
            patches.push(Patch::new(layout, &anchored, cell, [[0.0; 2], [0.0, 1.0]], 0..0));
        }
        patches[owner].supply(lattice, layout.differences.width as i64, crossing, offset);
    }
    let mut irregular: Vec<usize> = patches.iter().flat_map(|patch| patch.rows.iter().copied()).collect();
    irregular.sort_unstable();
    irregular.dedup();
    for row in patches.iter_mut().flat_map(|patch| &mut patch.rows) {
        *row = irregular.partition_point(|index| index < row);
    }
    (patches, irregular)
}

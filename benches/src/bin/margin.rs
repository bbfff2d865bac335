//! The error against the room left round a domain, at a fixed number of points: the table behind the fitted box.

use ibse::prelude::*;
use ibse_benches::{Outcome, exact, source, star};
use std::f64::consts::PI;

const N: usize = 128;

/// The error in a square box whose side exceeds the shape's longer one by the share `room`.
fn error(shape: &Shape<2>, room: f64, exact: fn([f64; 2]) -> f64, source: fn([f64; 2]) -> f64) -> Outcome<f64> {
    let bounds = Region::new([shape.clone()], [None; 2])?.bounds();
    let side = (1.0 + room) * bounds.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let grid = Grid::new([N; 2], bounds.map(|[low, high]| (low + high - side) / 2.0), [side; 2])?;
    let solver = Solver::builder(&Domain::on_grid([shape.clone()], grid)?).condition(Condition::dirichlet()).build()?;
    Ok(solver.solve(source, |node| exact(node.position))?.max_error(exact))
}

fn main() -> Outcome {
    let (star, disk) = (star()?, Shape::circle([PI, PI], 2.0)?);
    let paraboloid = |[x, y]: [f64; 2]| 4.0 - (x - PI).powi(2) - (y - PI).powi(2);
    println!("| Room | Star | Disk | Disk, paraboloid |");
    for room in [0.1, 0.2, 0.3, 0.4, 0.6, 1.0] {
        let (first, second) = (error(&star, room, exact, source)?, error(&disk, room, exact, source)?);
        println!("| {room} | {first:.1e} | {second:.1e} | {:.1e} |", error(&disk, room, paraboloid, |_| 4.0)?);
    }
    Ok(())
}

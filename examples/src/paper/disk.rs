//! Poisson's equation in a disk centred in the box, with a Dirichlet and with a Neumann condition.

use super::case::{Case, Measured, Store, Variant, in_box, name, plane_seconds};
use super::figures::{Refinement, figure};
use crate::Result;
use ibse::prelude::*;
use std::f64::consts::{PI, TAU};
use std::path::Path;

const DIRICHLET: Refinement =
    Refinement { title: "Disk, Dirichlet", ks: &[1, 2, 3], powers: [4, 11], gain: 1, case: dirichlet };
const NEUMANN: Refinement = Refinement { title: "Disk, Neumann", gain: 0, case: neumann, ..DIRICHLET };

fn solver(radius: f64, condition: Condition<2>, method: Method, n: usize) -> Result<Solver<2>> {
    let domain = in_box(Shape::circle([PI, PI], radius)?, n)?;
    Ok(Solver::builder(&domain).method(method).condition(condition).solves(1).build()?)
}

/// Δu = −4 in the disk of radius 2, with u = 0 on its edge. The samples are u along y = π, across the whole box.
pub fn dirichlet(variant: Variant, k: usize, n: usize) -> Case {
    let solve = move || {
        let u = solver(2.0, Condition::dirichlet(), variant.method(k), n)?.solve(|_| 4.0, |_| 0.0)?;
        let error = u.max_error(|[x, y]| 4.0 - (x - PI).powi(2) - (y - PI).powi(2));
        Ok(Measured { error, samples: u.values().chunks(n).map(|line| line[n / 2]).collect() })
    };
    let seconds = plane_seconds(variant.method(k), n, 2.0 * TAU, 1);
    Case { name: name("dirichlet", variant, k, n), side: n, seconds, solve: Box::new(solve) }
}

/// u = exp(sin x) + cos y in the disk of radius 1, from its Laplacian and its normal derivative.
///
/// These fix u only up to a constant, so the error is taken about its mean over the grid points in the disk.
pub fn neumann(variant: Variant, k: usize, n: usize) -> Case {
    let solve = move || {
        let u = solver(1.0, Condition::neumann(), variant.method(k), n)?.solve(
            |[x, y]| y.cos() + x.sin().exp() * (x.sin() - x.cos().powi(2)),
            |&BoundaryPoint { position: [x, y], normal, .. }| normal[0] * x.cos() * x.sin().exp() - normal[1] * y.sin(),
        )?;
        let exact = |[x, y]: [f64; 2]| x.sin().exp() + y.cos();
        let offsets: Vec<f64> = u.domain().points().map(|(index, point)| u.values()[index] - exact(point)).collect();
        let mean = offsets.iter().sum::<f64>() / offsets.len() as f64;
        Ok(Measured { error: u.max_error(|point| exact(point) + mean), samples: Vec::new() })
    };
    let seconds = plane_seconds(variant.method(k), n, TAU, 1);
    Case { name: name("neumann", variant, k, n), side: n, seconds, solve: Box::new(solve) }
}

pub(super) fn cases() -> Vec<Case> {
    DIRICHLET.cases().chain(NEUMANN.cases()).collect()
}

pub(super) fn report(store: &Store, pictures: &Path) -> Result<String> {
    let plots = [DIRICHLET.plot(store), NEUMANN.plot(store)];
    Ok(figure(pictures, "disk", "Error against n in a disk", &plots)? + &DIRICHLET.table(store) + &NEUMANN.table(store))
}

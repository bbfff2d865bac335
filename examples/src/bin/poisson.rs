//! Poisson's equation in a five-pointed star, and its convergence table.
//!
//! To measure the error, choose the answer first: u = exp(sin x) + cos y. It solves
//!
//! ```text
//! −Δu = cos y + exp(sin x)·(sin x − cos²x)   in the star r < 2 + 0.4·cos 5θ,
//! ```
//!
//! with its own values on the edge. The default method is fourth order, so each doubling of n should divide the error by
//! about 16.

use ibse::prelude::*;
use ibse_examples::{Result, print_convergence};
use std::f64::consts::{PI, TAU};

fn exact([x, y]: [f64; 2]) -> f64 {
    x.sin().exp() + y.cos()
}

fn source([x, y]: [f64; 2]) -> f64 {
    y.cos() + x.sin().exp() * (x.sin() - x.cos().powi(2))
}

fn error(n: usize) -> Result<f64> {
    // There is no mesh: the shape goes into a periodic box with n × n points. `Domain::new([star], n)` would fit one.
    let star = Shape::polar([0.0, 0.0], |angle| 2.0 + 0.4 * (5.0 * angle).cos())?;
    let domain = Domain::on_grid([star], Grid::new([n, n], [-PI, -PI], [TAU, TAU])?)?;

    // The set-up depends on the kind of condition but not on the data, so it could serve any number of solves.
    // Saying that only one follows lets the builder choose a lighter one.
    let solver = Solver::builder(&domain).condition(Condition::dirichlet()).solves(1).build()?;

    let u = solver.solve(source, |node| exact(node.position))?;
    Ok(u.max_error(exact))
}

fn errors() -> Result<Vec<(usize, f64)>> {
    [32, 64, 128, 256, 512].into_iter().map(|n| Ok((n, error(n)?))).collect()
}

fn main() -> Result<()> {
    print_convergence(&errors()?);
    Ok(())
}

#[test]
fn converges_at_fourth_order() {
    let errors = errors().unwrap();
    assert!(ibse_examples::order(errors[0], errors[4]) > 3.7 && errors[4].1 < 1e-8, "{errors:?}");
}

//! A travelling front of Fisher's equation crosses a plate with a hole, and its convergence table.
//!
//! ```text
//! u_t = Δu + u·(1 − u)
//! ```
//!
//! has the plane wave u = (1 + exp(s/√6 − 5t/6))⁻², with s the distance along its direction. Its values on the plate's
//! two edges are the boundary data. Diffusion is stepped implicitly and the reaction explicitly, both at fourth order, so
//! doubling n and the steps together should divide the error by about 16.

use ibse::prelude::*;
use ibse_examples::{Result, print_convergence};

const END: f64 = 4.0;

fn front([x, y]: [f64; 2], t: f64) -> f64 {
    (1.0 + ((0.8 * x + 0.6 * y) / 6_f64.sqrt() - 5.0 * t / 6.0).exp()).powi(-2)
}

fn error(n: usize) -> Result<f64> {
    // A shape inside another is a hole.
    let shapes = [Shape::ellipse([0.0, 0.0], [10.0, 7.0], 0.0)?, Shape::circle([2.0, 0.0], 3.0)?];
    let domain = Domain::on_grid(shapes, Grid::new([n, n], [-15.0, -15.0], [30.0, 30.0])?)?;

    // Fields are numbered in the order they are added, so `at.value(0)` is u.
    let u = Field::new("u")
        .diffusion(1.0)
        .reaction(|at| at.value(0) * (1.0 - at.value(0)))
        .initial(|point| front(point, 0.0))
        .condition(Condition::dirichlet())
        .boundary(|node, t| front(node.position, t));

    // The run starts itself from the initial state, and one set-up serves every step.
    let steps = n / 2;
    let mut run = Stepper::builder(&domain).field(u).steps(steps).build(END / steps as f64)?;
    while run.steps() < steps {
        run.step()?;
    }
    Ok(run.solution(0)?.max_error(|point| front(point, END)))
}

fn errors() -> Result<Vec<(usize, f64)>> {
    [32, 64, 128, 256].into_iter().map(|n| Ok((n, error(n)?))).collect()
}

fn main() -> Result<()> {
    print_convergence(&errors()?);
    Ok(())
}

#[test]
fn converges_at_fourth_order() {
    let errors = errors().unwrap();
    assert!(ibse_examples::order(errors[1], errors[3]) > 3.7 && errors[3].1 < 5e-7, "{errors:?}");
}

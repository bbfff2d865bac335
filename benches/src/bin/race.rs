//! Our side of the race that `race.py` runs: `race star|lobed|plate direct|iterative N THREADS` prints the error, the
//! seconds to the first answer and the seconds of a further solve. Both times include evaluating f and g.

use ibse::prelude::*;
use ibse_benches::{Outcome, exact, on_threads, repeated, source, star};
use std::f64::consts::PI;

type Function = fn([f64; 2]) -> f64;

/// The phase of the lobed domain's solution, sin(πφ), and the square of its gradient.
fn phase(point: [f64; 2]) -> (f64, f64) {
    let [x, y] = point.map(|coordinate| (coordinate - PI) / 4.0 + 1.0);
    (9.0 * x * x + 4.0 * y * y, (4.5 * x).powi(2) + (2.0 * y).powi(2))
}

fn holes() -> impl Iterator<Item = [f64; 2]> {
    (0..20).map(|hole| [PI + 0.8 * (f64::from(hole % 5) - 2.0), PI + 0.8 * (f64::from(hole / 5) - 1.5)])
}

fn shapes(problem: &str) -> Outcome<Vec<Shape<2>>> {
    let lobes = |theta: f64| 0.5 * (2.0 * theta).sin().powi(2) + 0.15 * (2.0 * theta).cos().powi(3) + 2.0;
    Ok(match problem {
        "star" => vec![star()?],
        "lobed" => vec![Shape::polar([PI, PI], lobes)?],
        _ => [Shape::circle([PI, PI], 2.6)]
            .into_iter()
            .chain(holes().map(|hole| Shape::circle(hole, 0.2)))
            .collect::<Result<_, _>>()?,
    })
}

/// The solution and minus its Laplacian.
fn functions(problem: &str) -> Outcome<(Function, Function)> {
    let oscillating_source = |point: [f64; 2]| {
        let (phase, square) = phase(point);
        let (sin, cos) = (PI * phase).sin_cos();
        PI * (PI * square * sin - 1.625 * cos)
    };
    let with_sinks =
        |[x, y]: [f64; 2]| exact([x, y]) + holes().map(|[a, b]| 0.1 * (x - a).hypot(y - b).ln()).sum::<f64>();
    match problem {
        "star" => Ok((exact, source)),
        "lobed" => Ok((|point| (PI * phase(point).0).sin(), oscillating_source)),
        "plate" => Ok((with_sinks, source)),
        _ => Err("the problems are star, lobed and plate".into()),
    }
}

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [problem, setup, n, threads] = &arguments[..] else { return Err("usage: race PROBLEM SETUP N THREADS".into()) };
    let ((exact, source), n) = (functions(problem)?, n.parse()?);
    let setup = if setup == "direct" { Setup::Direct } else { Setup::Iterative };
    on_threads(threads.parse()?, || {
        let mut answer = None;
        let first = repeated(0.4, || {
            let solver = Solver::builder(&Domain::new(shapes(problem)?, n)?)
                .condition(Condition::dirichlet())
                .setup(setup)
                .build()?;
            answer = Some((solver.solve(source, |node| exact(node.position))?, solver));
            Ok(())
        })?;
        let (solution, solver) = answer.ok_or("no answer")?;
        let (domain, mut workspace, mut u) = (solver.domain(), solver.workspace(), solution.values().to_vec());
        let further = repeated(0.1, || {
            let data: Vec<f64> = domain.nodes().iter().map(|node| exact(node.position)).collect();
            Ok(solver.solve_into(&domain.sample(source), &data, &mut u, &mut workspace).map(drop)?)
        })?;
        println!("{:e} {first:e} {further:e}", solution.max_error(exact));
        Ok(())
    })
}

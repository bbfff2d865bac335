//! Costs in FFT units, as rows of the tables on the performance page.
//!
//! `units STUDY N...`. Peak memory is that of the process, so give the sizes in rising order.

use ibse::prelude::*;
use ibse_benches::{
    Outcome, boxed, exact, fft_unit, handover_nanoseconds, on_threads, peak_gigabytes, repeated, source, star, timed,
};
use std::f64::consts::PI;

const THREADS: usize = 2;

fn peak() -> String {
    peak_gigabytes().map_or("?".to_owned(), |gigabytes| format!("{gigabytes:.2}"))
}

/// The FFT unit, a step, a step's source alone, and the direct set-up of the paper's heat problem, in seconds.
fn heat_seconds(n: usize) -> Outcome<[f64; 4]> {
    let domain = boxed(Shape::circle([PI, PI], 0.25)?.with_side(Side::Outside), n)?;
    let dt = 0.1 / (0.2 / domain.spacing()).ceil();
    let builder = Solver::builder(&domain).condition(Condition::dirichlet()).setup(Setup::Direct);
    let builder = builder.decay(1.0).diffusion(0.48 * dt);
    let setup = repeated(2.0, || Ok(builder.build().map(drop)?))?;

    // The source is timed apart, so the step runs with none. Its cost does not depend on the values.
    let field = Field::new("u").initial(exact).condition(Condition::dirichlet());
    let field = field.boundary(|node, t| exact(node.position) * t.cos());
    let mut run = Stepper::builder(&domain).field(field).setup(Setup::Direct).start(Start::Constant).build(dt)?;
    let step = repeated(3.0, || Ok(run.step()?))?;
    let forcing = repeated(0.3, || {
        std::hint::black_box(domain.sample(|p| source(p) * dt.cos() - exact(p) * dt.sin()));
        Ok(())
    })?;
    Ok([fft_unit(domain.grid())?, step, forcing, setup])
}

fn heat(n: usize) -> Outcome {
    let [_, lone_step, _, lone_setup] = on_threads(1, || heat_seconds(n))?;
    let [unit, step, forcing, setup] = on_threads(THREADS, || heat_seconds(n))?;
    print!("| {n} | {:.3} | {:.1} | {:.1} | {:.0} ", 1e3 * unit, step / unit, forcing / unit, setup / unit);
    print!("| {setup:.2} | {:.2} | {:.2} |", lone_step / step, lone_setup / setup);
    Ok(())
}

/// Prints the columns from the unknowns to the error, for a Dirichlet or pure Neumann problem.
fn steady<const D: usize>(shape: Shape<D>, n: usize, setup: Setup, neumann: bool) -> Outcome {
    let condition = if neumann { Condition::neumann() } else { Condition::dirichlet() };
    let (solver, set_up) =
        timed(|| Ok(Solver::builder(&boxed(shape, n)?).condition(condition).setup(setup).build()?))?;
    let domain = solver.domain();
    let slope = |axis: usize, x: f64| [x.cos() * x.sin().exp(), -x.sin(), x.cos()][axis];
    let flux = |node: &BoundaryPoint<D>| (0..D).map(|axis| node.normal[axis] * slope(axis, node.position[axis])).sum();
    let data: Vec<f64> =
        domain.nodes().iter().map(|node| if neumann { flux(node) } else { exact(node.position) }).collect();
    let (f, mut u, mut workspace) = (domain.sample(source), vec![0.0; domain.grid().len()], solver.workspace());
    let (report, first) = timed(|| Ok(solver.solve_into(&f, &data, &mut u, &mut workspace)?))?;
    let further = repeated(2.0, || Ok(solver.solve_into(&f, &data, &mut u, &mut workspace).map(drop)?))?;
    let (peak, unit) = (peak(), fft_unit(domain.grid())?);
    let mean = if neumann { domain.integrate(&domain.sample(exact))? / domain.region().measure() } else { 0.0 };
    let error = Solution::from_smooth(domain, u)?.max_error(|point| exact(point) - mean);
    print!("| {n} | {} | {:.3} | {:.2} | {:.0} ", 4 * data.len(), 1e3 * unit, set_up + first, (set_up + first) / unit);
    print!("| {:.1} | {} | {peak} | {error:.1e} |", further / unit, report.iterations);
    Ok(())
}

/// The seconds of a first answer and of a step in the star, under one extension, and the first answer's error.
fn star_seconds(n: usize, local: bool) -> Outcome<[f64; 3]> {
    let lay = || -> Outcome<Domain<2>> {
        let grid = Grid::new([n; 2], [0.0; 2], [2.0 * PI; 2])?;
        Ok(if local { LocalExtension::new().on_grid([star()?], grid)? } else { Domain::on_grid([star()?], grid)? })
    };
    let mut solution = None;
    let first = repeated(1.0, || {
        solution = None;
        let solver = Solver::builder(&lay()?).condition(Condition::dirichlet()).solves(1).build()?;
        solution = Some(solver.solve(source, |node| exact(node.position))?);
        Ok(())
    })?;
    let error = solution.take().ok_or("no answer")?.max_error(exact);
    if n > 1024 || (n > 512 && !local) {
        return Ok([first, f64::NAN, error]);
    }
    let field = Field::new("u").initial(exact).condition(Condition::dirichlet());
    let domain = lay()?;
    let builder = Stepper::builder(&domain).field(field.boundary(|node, t| exact(node.position) * t.cos()));
    let mut run = builder.build(domain.spacing() / 8.0)?;
    (0..60).try_for_each(|_| run.step())?;
    Ok([first, repeated(1.0, || Ok(run.step()?))?, error])
}

fn extension(n: usize, local: bool) -> Outcome {
    let [first, step, error] = star_seconds(n, local)?;
    let bytes = peak_gigabytes().unwrap_or(f64::NAN) * 1e9 / (n * n) as f64;
    print!("| {n} | {error:.1e} | {:.3} | {:.3} | {bytes:.0} |", 1e3 * first, 1e3 * step);
    Ok(())
}

fn main() -> Outcome {
    let usage = "usage: units local|global|heat|star|star-direct|ball|ball-neumann|torus|torus-neumann N...";
    let study = std::env::args().nth(1).ok_or(usage)?;
    let neumann = study.ends_with("-neumann");
    if study == "heat" {
        println!(
            "| n | FFT, ms | Step | Source | Direct set-up | Set-up, s | Step, 2 threads over 1 | Set-up, likewise |"
        );
    } else if study == "local" || study == "global" {
        println!("| n | Error | First answer, ms | Step, ms | Peak bytes a point |");
    } else {
        println!("| n | Unknowns | FFT, ms | First answer, s | In units | Further solve | Iterations | GB | Error |");
    }
    for n in std::env::args().skip(2) {
        let n = n.parse()?;
        match study.trim_end_matches("-neumann") {
            "heat" => heat(n),
            "local" | "global" => on_threads(THREADS, || extension(n, study == "local")),
            "star" => on_threads(THREADS, || steady(star()?, n, Setup::Iterative, neumann)),
            "star-direct" => on_threads(THREADS, || steady(star()?, n, Setup::Direct, neumann)),
            "ball" => on_threads(THREADS, || steady(Shape::sphere([PI; 3], 2.0)?, n, Setup::Direct, neumann)),
            "torus" => on_threads(THREADS, || steady(Shape::torus([PI; 3], 1.5, 0.7)?, n, Setup::Direct, neumann)),
            _ => Err(usage.into()),
        }?;
        println!(" (handover {:.0} ns)", handover_nanoseconds());
    }
    Ok(())
}

//! Criterion benchmarks of the kernels, the FFT, spreading, the set-up and the solve.

use criterion::Criterion;
use ibse::core::Coupling;
use ibse::kernel::Kernel;
use ibse::prelude::*;
use ibse::spectral::{Complex, Fft, Symbol};
use ibse_benches::{Outcome, boxed, exact, on_threads, source, star};
use std::hint::black_box;

fn kernels(criterion: &mut Criterion) {
    for kind in [KernelKind::Peskin, KernelKind::FourthOrder, KernelKind::SixthOrder] {
        let kernel = Kernel::<f64>::new(kind);
        criterion
            .bench_function(&format!("weights/{kind:?}"), |bench| bench.iter(|| kernel.weights(1, black_box(0.3))));
    }
}

fn transforms(criterion: &mut Criterion, domain: &Domain<2>) {
    let (grid, n) = (domain.grid(), domain.grid().shape()[0]);
    let (fft, symbol, field) = (Fft::new(grid), Symbol::laplacian(grid), domain.sample(exact));
    let (mut scratch, mut spectrum, mut result) =
        (fft.scratch(), vec![Complex::default(); grid.spectrum_len()], field.clone());
    criterion
        .bench_function(&format!("fft/{n}"), |bench| bench.iter(|| fft.forward(&field, &mut spectrum, &mut scratch)));
    criterion.bench_function(&format!("operator/{n}"), |bench| {
        bench.iter(|| fft.apply(&symbol, &field, &mut result, &mut scratch))
    });
}

fn coupling(criterion: &mut Criterion, domain: &Domain<2>) -> Outcome {
    let nodes = domain.nodes().iter().map(|node| (node.position, node.normal));
    let coupling = Coupling::new(domain.grid(), &Kernel::new(KernelKind::SixthOrder), nodes)?;
    let (mut field, forces) = (domain.sample(exact), vec![1.0; domain.nodes().len()]);
    criterion.bench_function("interpolate", |bench| bench.iter(|| coupling.interpolate(3, &field)));
    criterion.bench_function("spread", |bench| bench.iter(|| coupling.spread(3, &forces, &mut field)));
    Ok(())
}

fn solver(criterion: &mut Criterion, domain: &Domain<2>, setup: Setup) -> Outcome {
    let builder = Solver::builder(domain).condition(Condition::dirichlet()).setup(setup);
    let (solver, f) = (builder.build()?, domain.sample(source));
    let data: Vec<f64> = domain.nodes().iter().map(|node| exact(node.position)).collect();
    let (mut u, mut workspace) = (f.clone(), solver.workspace());
    solver.solve_into(&f, &data, &mut u, &mut workspace)?;
    criterion.bench_function(&format!("set-up/{setup:?}"), |bench| bench.iter(|| builder.build()));
    criterion.bench_function(&format!("solve/{setup:?}"), |bench| {
        bench.iter(|| solver.solve_into(&f, &data, &mut u, &mut workspace))
    });
    Ok(())
}

fn main() -> Outcome {
    on_threads(2, || {
        let (mut criterion, domain) =
            (Criterion::default().sample_size(10).configure_from_args(), boxed(star()?, 256)?);
        kernels(&mut criterion);
        transforms(&mut criterion, &domain);
        transforms(&mut criterion, &boxed(star()?, 1024)?);
        coupling(&mut criterion, &domain)?;
        solver(&mut criterion, &domain, Setup::Direct)?;
        solver(&mut criterion, &domain, Setup::Iterative)?;
        criterion.final_summary();
        Ok(())
    })
}

//! A repeated solve and a step allocate nothing. One test, since the count is that of the whole process.

use ibse::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn allocations(mut work: impl FnMut()) -> usize {
    // The first calls wake rayon's threads and build the quadrature.
    (0..5).for_each(|_| work());
    let region = stats_alloc::Region::new(ALLOCATOR);
    (0..10).for_each(|_| work());
    region.change().allocations + region.change().reallocations
}

#[test]
fn repeated_solves_and_steps_allocate_nothing() {
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        assert_eq!(allocations(|| drop(std::hint::black_box(vec![1_u8]))), 10);
        let [disk, hole] = [1.0, 0.01].map(|radius| Shape::circle([0.0, 0.0], radius).unwrap());
        for domain in [Domain::new([disk.clone()], 128).unwrap(), Domain::local([disk, hole], 128).unwrap()] {
            let (f, g) = (domain.sample(|[x, _]| x), vec![0.0; domain.nodes().len()]);
            for (condition, setup) in
                [(Condition::dirichlet(), Setup::Direct), (Condition::neumann(), Setup::Iterative)]
            {
                let solver = Solver::builder(&domain).condition(condition).setup(setup).build().unwrap();
                let (mut u, mut workspace) = (f.clone(), solver.workspace());
                assert_eq!(allocations(|| assert!(solver.solve_into(&f, &g, &mut u, &mut workspace).is_ok())), 0);
            }
            let u = Field::new("u").condition(Condition::neumann()).source(|[x, _], t| x * t).with_gradient();
            let w = Field::new("w").diffusion(0.0).with_gradient().reaction(|at| at.gradient(0)[0]);
            let mut run =
                Stepper::builder(&domain).field(u.reaction(|at| at.gradient(1)[1])).field(w).build(0.01).unwrap();
            assert_eq!(allocations(|| run.step().unwrap()), 0);
        }
    });
}

//! Compiles the `f64` solvers here, once, rather than in every program that uses them.
//!
//! Generic code is compiled by its user, which takes half a minute for each dimension. But rustc reuses a dependency's
//! instance of a generic function that is marked `#[inline(never)]`, as these entry points are.

use crate::core::SolverBuilder;
use crate::prelude::*;
use crate::time::StepperBuilder;
use std::hint::black_box;

fn instantiate<const D: usize>() {
    black_box([
        Domain::<D>::from_region as *const (),
        LocalExtension::domain::<D> as *const (),
        Domain::<D>::interpolant as *const (),
        SolverBuilder::<D>::estimate as *const (),
        SolverBuilder::<D>::build as *const (),
        Solver::<D>::solve_sampled as *const (),
        Solution::<D>::flux as *const (),
        StepperBuilder::<D>::estimate as *const (),
        StepperBuilder::<D>::build as *const (),
        StepperBuilder::<D>::resume as *const (),
        Stepper::<D>::step as *const (),
        Stepper::<D>::step_towards as *const (),
        Stepper::<D>::warnings as *const (),
    ]);
}

/// Does nothing when it runs. It is public only so that it is compiled.
#[inline(never)]
pub fn all_dimensions() {
    instantiate::<1>();
    instantiate::<2>();
    instantiate::<3>();
}

//! Solves by the local extension: by iteration, or with the factors of its capacitance matrix.

use super::problem::Checked;
use super::report::Report;
use super::request::Request;
use crate::dense::Dense;
use crate::domain::Domain;
use crate::error::{Error, rounded};
use crate::method::Setup;
use crate::storage::{Reader, Writer};
use ibse_local::{Data, Layout, Problem, Reading, Solver, Workspace};
use ibse_spectral::Real;
use std::sync::{Arc, Mutex, PoisonError};

/// A smaller grid is not worth waking another thread for.
const THREADED_FROM: usize = 1 << 13;

pub struct Engine {
    pub solver: Solver,
    pub factors: Option<Dense<f64>>,
}

pub struct Memory {
    workspace: Workspace,
    pub readings: Vec<Reading>,
    pub threaded: bool,
}

fn solver<const D: usize, T: Real>(
    layout: &Arc<Layout>,
    checked: &Checked<'_, D, T>,
    setup: Setup,
) -> Result<Solver, Error> {
    let mut problem = Problem::new(checked.coefficients.iter().map(|&(a, b)| [a, b]).collect());
    [problem.decay, problem.diffusion] = checked.operator;
    problem.floating = checked.floating.iter().map(|&piece| checked.domain.spans_of(piece).collect()).collect();
    (problem.in_time, problem.iterative, problem.tolerance) =
        (checked.in_time, setup == Setup::Iterative, checked.tolerance);
    Ok(Solver::new(layout, &problem)?)
}

#[inline(never)]
fn factor(solver: &Solver, progress: &(dyn Fn(f64) + Sync)) -> Result<Dense<f64>, Error> {
    let done = Mutex::new(0.0);
    let matrix = solver.capacitance(&|share| {
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += share;
        progress(*done);
    });
    Dense::lu(solver.unknowns(), matrix)
}

impl Engine {
    pub fn new<const D: usize, T: Real>(
        layout: &Arc<Layout>,
        problem: &Checked<'_, D, T>,
        setup: Setup,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Error> {
        let solver = solver(layout, problem, setup)?;
        Ok(Self { factors: (setup == Setup::Direct).then(|| factor(&solver, progress)).transpose()?, solver })
    }

    /// Also says whether the file's factors served. Where a patch's degree was a close call, another processor or
    /// release can have decided otherwise, so they are tested and if need be made again.
    pub fn read<const D: usize, T: Real>(
        layout: &Arc<Layout>,
        problem: &Checked<'_, D, T>,
        setup: Setup,
        reader: &mut Reader,
    ) -> Result<(Self, bool), Error> {
        let solver = solver(layout, problem, setup)?;
        if setup == Setup::Iterative {
            return Ok((Self { solver, factors: None }, true));
        }
        let size = reader.indices(1, 1 << 24)?[0];
        let saved = Dense::read(reader, size)?;
        let serves =
            size == solver.unknowns() && solver.is_inverse(&|rows, unknowns| saved.solve(rows, unknowns, false));
        let factors = Some(if serves { saved } else { factor(&solver, &|_| ())? });
        Ok((Self { solver, factors }, serves))
    }

    pub fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        let Some(factors) = &self.factors else { return Ok(()) };
        writer.indices(&[self.solver.unknowns()])?;
        factors.write(writer)
    }

    pub fn memory(&self, points: usize, nodes: usize) -> Memory {
        let threaded = points >= THREADED_FROM && rayon::current_num_threads() > 1;
        Memory { workspace: self.solver.workspace(), readings: vec![Reading::default(); nodes], threaded }
    }

    pub fn fits(&self, memory: &Memory, nodes: usize) -> bool {
        self.solver.fits(&memory.workspace) && memory.readings.len() == nodes
    }

    pub fn solve<const D: usize, T: Real>(
        &self,
        domain: &Domain<D, T>,
        request: &Request<'_, T>,
        (field, trace): (&mut [T], &mut [f64]),
        memory: &mut Memory,
    ) -> Result<Report, Error> {
        let mut data = Data::new(request.source.map_or(&[], T::doubles), T::doubles(request.boundary));
        (data.level, data.means, data.source_trace, data.guess) =
            (request.level, request.means, request.source_trace, request.guess);
        let (field, threaded) = (T::doubles_mut(field), memory.threaded);
        let outcome = match &self.factors {
            Some(factors) => {
                let inverse = |rows: &[f64], unknowns: &mut [f64]| factors.solve(rows, unknowns, threaded);
                self.solver.solve_directly(&inverse, &data, field, trace, &mut memory.workspace)
            }
            None => self.solver.solve(&data, field, trace, &mut memory.workspace),
        };
        match outcome {
            Ok(outcome) => {
                let (residual, iterations, transforms) = (outcome.residual, outcome.iterations, outcome.transforms);
                Ok(Report { residual, iterations, transforms, ..Report::default() })
            }
            Err(ibse_local::Error::NotConverged { residual, .. }) if !residual.is_finite() => {
                let node = &domain.nodes()[0];
                let (shape, position) = (domain.shape_name(node.shape).to_owned(), rounded(&node.position));
                Err(Error::Residual { shape, position, residual })
            }
            Err(error) => Err(error.into()),
        }
    }
}

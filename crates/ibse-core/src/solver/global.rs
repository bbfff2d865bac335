//! Solves by the global extension: the IBSE system, and the inverse of its Schur complement.

use super::problem::Checked;
use super::report::Report;
use super::request::Request;
use crate::columns;
use crate::dense::Dense;
use crate::domain::Domain;
use crate::error::{Error, rounded};
use crate::iterative::{self, Iterative, Krylov};
use crate::method::Setup;
use crate::stencil::JETS;
use crate::storage::{Reader, Writer};
use crate::system::{Buffers, Source, System};
use ibse_spectral::Real;

/// A solve is refused if it misses a boundary condition by this share of its size. Condition numbers reach 1e15 in
/// solves that are accurate, so they are no guide.
const RESIDUAL: f64 = 1e-4;
/// Data that is rough at the grid's scale needs large forces, whose round-off misses the conditions by up to 1e-2. That
/// is accepted while it stays below this share of h³·∂ₙ³u, which measures the truncation error of the same solve.
const ROUGH_RESIDUAL: f64 = 0.1;

enum Inverse<T> {
    Direct(Dense<T>),
    Iterative(Box<Iterative<T>>),
}

pub struct Engine<T> {
    system: System<T>,
    inverse: Inverse<T>,
    layout: [usize; 3],
}

pub struct Memory<T> {
    /// After a solve, its jets are those of the solution.
    pub buffers: Buffers<T>,
    rows: Vec<T>,
    unknowns: Vec<T>,
    krylov: Option<Krylov<T>>,
    /// The sizes of the solver that made it.
    signature: [usize; 7],
}

fn system<const D: usize, T: Real>(problem: &Checked<'_, D, T>) -> System<T> {
    System::new(problem.domain, problem.method, problem.operator, &problem.coefficients, &problem.floating)
}

impl<T: Real> Engine<T> {
    pub fn new<const D: usize>(
        problem: &Checked<'_, D, T>,
        setup: Setup,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Error> {
        let system = system(problem);
        let inverse = match setup {
            Setup::Iterative => Inverse::Iterative(Box::new(Iterative::new(problem.domain, &system, progress)?)),
            _ => Inverse::Direct(columns::schur_complement(&system, progress)?),
        };
        Ok(Self { system, inverse, layout: problem.domain.grid().layout() })
    }

    pub fn read<const D: usize>(problem: &Checked<'_, D, T>, setup: Setup, reader: &mut Reader) -> Result<Self, Error> {
        let system = system(problem);
        let inverse = match setup {
            Setup::Direct => Inverse::Direct(Dense::read(reader, system.size())?),
            _ => Inverse::Iterative(Box::new(Iterative::read(reader, &system, iterative::curves(problem.domain))?)),
        };
        Ok(Self { system, inverse, layout: problem.domain.grid().layout() })
    }

    pub fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        match &self.inverse {
            Inverse::Direct(factors) => factors.write(writer),
            Inverse::Iterative(iterative) => iterative.write(writer),
        }
    }

    pub fn iterative(&self) -> Option<&Iterative<T>> {
        if let Inverse::Iterative(iterative) = &self.inverse { Some(iterative) } else { None }
    }

    pub fn memory(&self) -> Memory<T> {
        let iterative = self.iterative();
        Memory {
            buffers: self.system.buffers(self.system.stages.worth_threads() && rayon::current_num_threads() > 1),
            rows: vec![T::zero(); self.system.size()],
            unknowns: vec![T::zero(); iterative.map_or(self.system.size(), Iterative::unknowns_len)],
            krylov: iterative.map(Iterative::krylov),
            signature: self.signature(),
        }
    }

    fn signature(&self) -> [usize; 7] {
        let ([slabs, lines, points], system) = (self.layout, &self.system);
        let coarse = self.iterative().map_or(0, Iterative::coarse_len);
        [slabs, lines, points, system.nodes(), system.size(), system.rims.len(), coarse]
    }

    pub fn fits(&self, memory: &Memory<T>) -> bool {
        memory.signature == self.signature()
    }

    pub fn solve<const D: usize>(
        &self,
        domain: &Domain<D, T>,
        request: &Request<'_, T>,
        solution: &mut [T],
        memory: &mut Memory<T>,
    ) -> Result<Report, Error> {
        let (system, Memory { buffers, rows, unknowns, krylov, .. }) = (&self.system, memory);
        let (source, before) =
            (Source { values: request.source, level: T::of(request.level) }, buffers.scratch.transforms());
        let data = |node: usize| request.boundary.get(node).copied().unwrap_or(T::zero());
        system.respond_to_source(source, solution, rows, buffers);
        rows.iter_mut().for_each(|row| *row = -*row);
        for (node, &[a, _, scale]) in system.conditions.iter().enumerate() {
            rows[system.condition_row(node)] += data(node) * scale - a * source.level;
        }
        rows[system.mean_index() + 1..]
            .iter_mut()
            .enumerate()
            .for_each(|(place, row)| *row += T::of(request.means.get(place).copied().unwrap_or(0.0)));
        let demand = rows.iter().fold(0.0, |most, row| row.rounded().abs().max(most));

        let iterations = match (&self.inverse, krylov) {
            (Inverse::Direct(factors), _) => {
                factors.solve(rows, unknowns, buffers.threaded);
                0
            }
            (Inverse::Iterative(iterative), Some(krylov)) => {
                iterative.solve(system, rows, unknowns, (solution, buffers), krylov)?
            }
            (Inverse::Iterative(_), None) => return Err(Error::OtherWorkspace),
        };
        system.assemble(unknowns, source, solution, buffers);

        system.stencils.interpolate::<2>(solution, &mut buffers.jets, buffers.threaded);
        let miss = |node: usize| {
            let ([a, b, scale], jet) = (system.conditions[node], buffers.jets[node]);
            (a * jet[0] + b * jet[1] - data(node) * scale).rounded().abs()
        };
        let worst = (0..system.nodes()).max_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap_or(0);
        // The level adds only its round-off.
        let residual = miss(worst) / (demand + 1e-8 * source.level.rounded().abs()).max(1e-290);
        let report = |buffers: &Buffers<T>| Report {
            iterations,
            residual,
            transforms: buffers.scratch.transforms() - before,
            ..Report::default()
        };
        if residual < RESIDUAL {
            return Ok(report(buffers));
        }
        let missed = miss(worst);
        system.stencils.interpolate::<JETS>(solution, &mut buffers.jets, buffers.threaded);
        if residual < 1.0 && buffers.jets.iter().any(|jet| missed < ROUGH_RESIDUAL * jet[JETS - 1].rounded().abs()) {
            return Ok(report(buffers));
        }
        let node = &domain.nodes()[worst];
        Err(Error::Residual {
            shape: domain.shape_name(node.shape).to_owned(),
            position: rounded(&node.position),
            residual,
        })
    }
}

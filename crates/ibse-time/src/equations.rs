//! The two halves of the equations: the implicit solve of (1 + τ·decay − τ·diffusion·Δ)u = r, and the explicit terms.

use crate::error::Error;
use crate::field::Field;
use crate::points::{Points, State};
use ibse_core::{Domain, Gradients, Solver, Workspace};
use std::array::from_fn;

/// τ/Δt: BDF4's weight on the new time level.
pub const WEIGHT: f64 = 12.0 / 25.0;

/// One array for each field; empty for a field that has no such term. A state's array goes on past the grid's points, with
/// what its solver needs to read it near the boundary.
pub type Arrays = Vec<Vec<f64>>;

/// Why a part of a step failed, before the step and its history are known.
pub enum Failure {
    /// The right-hand side of this field is not finite, or its solve missed the boundary condition.
    Field(usize),
    Other(Error),
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Other(error.into())
    }
}

pub struct Equations<const D: usize> {
    pub domain: Domain<D>,
    pub fields: Vec<Field<D>>,
    pub points: Points<D>,
    pub tau: f64,
    /// Whether the method is plain Immersed Boundary, which evolves the whole box.
    pub whole_box: bool,
    pub solvers: Vec<(Solver<D>, Workspace)>,
    /// For each field that diffuses, its place in `solvers`.
    pub solver_of: Vec<Option<usize>>,
    data: Vec<f64>,
    differentiator: Option<Gradients<D>>,
    gradients: Vec<[Vec<f64>; D]>,
}

impl<const D: usize> Equations<D> {
    /// The caller adds the solvers, once the cheaper checks have passed.
    pub fn new(
        domain: &Domain<D>,
        fields: &[Field<D>],
        tau: f64,
        whole_box: bool,
        solver_of: Vec<Option<usize>>,
    ) -> Self {
        let grid = domain.grid();
        Self {
            domain: domain.clone(),
            fields: fields.to_vec(),
            points: Points::new(domain),
            tau,
            whole_box,
            solvers: Vec::new(),
            solver_of,
            data: vec![0.0; domain.nodes().len()],
            differentiator: fields.iter().any(|field| field.gradient).then(|| Gradients::new(domain)),
            gradients: fields
                .iter()
                .map(|field| from_fn(|_| vec![0.0; if field.gradient { grid.len() } else { 0 }]))
                .collect(),
        }
    }

    /// The solver of a field that diffuses.
    pub fn solver(&self, field: usize) -> Option<&Solver<D>> {
        Some(&self.solvers.get(self.solver_of[field]?)?.0)
    }

    /// The length of a field's states.
    pub fn len(&self, field: usize) -> usize {
        self.solver(field).map_or(self.domain.grid().len(), Solver::state_len)
    }

    /// A state of zeros for every field.
    pub fn zeros(&self) -> Arrays {
        (0..self.fields.len()).map(|field| vec![0.0; self.len(field)]).collect()
    }

    /// An array of zeros for every field that has an explicit term.
    pub fn zero_reactions(&self) -> Arrays {
        self.fields
            .iter()
            .map(|field| vec![0.0; if field.reaction.is_some() { self.domain.grid().len() } else { 0 }])
            .collect()
    }

    /// `state` on the grid: in the domain, and outside too where the method evolves it and it is finite.
    pub fn sample(
        &self,
        field: usize,
        what: &'static str,
        time: f64,
        state: impl Fn([f64; D]) -> f64 + Sync,
    ) -> Result<Vec<f64>, Error> {
        let mut values = self.domain.sample(&state);
        self.check_finite(field, what, time, &values)?;
        if self.whole_box {
            let inside = values;
            values = self
                .domain
                .grid()
                .points()
                .map(state)
                .map(|value| if value.is_finite() { value } else { 0.0 })
                .collect();
            self.domain.spans().for_each(|range| values[range.clone()].copy_from_slice(&inside[range]));
        }
        values.resize(self.len(field), 0.0);
        Ok(values)
    }

    pub fn check_finite(&self, field: usize, what: &'static str, time: f64, values: &[f64]) -> Result<(), Error> {
        match self.domain.points().find(|&(index, _)| !values[index].is_finite()) {
            Some((_, position)) => Err(self.not_finite(field, what, time, position)),
            None => Ok(()),
        }
    }

    fn not_finite(&self, field: usize, what: &'static str, time: f64, position: [f64; D]) -> Error {
        Error::NotFinite { field: self.fields[field].name.clone(), what, position: position.to_vec(), time }
    }

    /// Writes a field's source in the domain, and checks it.
    pub fn source(&self, field: usize, time: f64, values: &mut [f64]) -> Result<(), Error> {
        values.fill(0.0);
        if let Some(source) = &self.fields[field].source {
            self.points.fill(values, time, State::NONE, |batch, part| source(batch, part));
        }
        self.check_finite(field, "source", time, values)
    }

    /// Solves for one field with the boundary data of `time`. `guess` is empty, or near what follows the grid's points in
    /// the solution.
    pub fn solve(
        &mut self,
        field: usize,
        time: f64,
        [rhs, guess]: [&[f64]; 2],
        solution: &mut [f64],
    ) -> Result<(), Failure> {
        let Some(solver) = self.solver_of[field] else {
            let factor = 1.0 / (1.0 + self.tau * self.fields[field].decay);
            self.points.fill(solution, time, State::NONE, |batch, part| {
                part.iter_mut().zip(&rhs[batch.range()]).for_each(|(value, rhs)| *value = factor * rhs);
            });
            let finite = self
                .domain
                .spans()
                .all(|range| solution[range].iter().fold(true, |all, value| all & value.is_finite()));
            return if finite { Ok(()) } else { Err(Failure::Field(field)) };
        };
        for (node, point) in self.domain.nodes().iter().enumerate() {
            self.data[node] = (self.fields[field].boundary)(point, time);
            if !self.data[node].is_finite() {
                return Err(self.not_finite(field, "boundary data", time, point.position).into());
            }
        }
        let (solver, workspace) = &mut self.solvers[solver];
        solver.advance(rhs, &self.data, guess, solution, workspace).map(drop).map_err(|source| match source {
            ibse_core::Error::NotFinite { .. } | ibse_core::Error::Residual { .. } => Failure::Field(field),
            source => Error::Field { field: self.fields[field].name.clone(), source }.into(),
        })
    }

    /// Writes the explicit terms of `state`. It is `solved` if it came from solves, whose extension then reads it.
    /// Otherwise, as for a field that does not diffuse, only its values in the domain are used.
    pub fn react(&mut self, state: &Arrays, solved: bool, time: f64, reactions: &mut Arrays) -> Result<(), Error> {
        if let Some(differentiator) = &mut self.differentiator {
            for (field, gradient) in
                self.gradients.iter_mut().enumerate().filter(|(field, _)| self.fields[*field].gradient)
            {
                let solver = self.solver_of[field].filter(|_| solved).map(|solver| &self.solvers[solver].0);
                differentiator.write(solver, &state[field], gradient)?;
            }
        }
        for (field, values) in self.fields.iter().zip(reactions) {
            if let Some(reaction) = &field.reaction {
                self.points.fill(values, time, State { fields: state, gradients: &self.gradients }, |batch, part| {
                    reaction(batch, part)
                });
            }
        }
        Ok(())
    }
}

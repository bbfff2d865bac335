//! What a run in time asks of either extension. It serves `ibse-time`, and is not part of the stable interface.
//!
//! A *state* is a field on the grid followed by its [trace](super::engine). Sums of states are states.

use super::request::Request;
use super::{Report, Solver, Workspace};
use crate::domain::Domain;
use crate::error::{Error, check_length};
use crate::solution::Solution;
use ibse_spectral::{Fft, Scratch, Symbol};
use std::array::from_fn;

#[doc(hidden)]
impl<const D: usize> Solver<D> {
    /// The length of a state.
    pub fn state_len(&self) -> usize {
        self.domain.grid().len() + self.engine.trace_len()
    }

    /// Writes the state that solves with a `source` which is itself a state. `guess` is empty, or near its trace.
    #[inline(never)]
    pub fn advance(
        &self,
        source: &[f64],
        boundary: &[f64],
        guess: &[f64],
        state: &mut [f64],
        workspace: &mut Workspace,
    ) -> Result<Report, Error> {
        check_length("source", source.len(), self.state_len())?;
        check_length("state", state.len(), self.state_len())?;
        let len = self.domain.grid().len();
        let ((source, source_trace), (field, trace)) = (source.split_at(len), state.split_at_mut(len));
        let report =
            self.run(Request { source_trace, guess, ..Request::new(Some(source), boundary) }, field, workspace)?;
        trace.copy_from_slice(&workspace.trace);
        Ok(report)
    }

    /// A copy of a state that can be read.
    pub fn solution(&self, state: &[f64]) -> Result<Solution<D>, Error> {
        check_length("state", state.len(), self.state_len())?;
        let (field, trace) = state.split_at(self.domain.grid().len());
        Solution::new(
            &self.domain,
            field.to_vec(),
            self.engine.extension().map(|extension| (extension.clone(), trace.to_vec())),
        )
    }
}

/// The working memory for gradients on one domain.
pub struct Gradients<const D: usize> {
    domain: Domain<D>,
    /// The global extension's states are smooth on the whole box.
    spectral: Option<(Fft<D>, Scratch, [Symbol; D])>,
    /// A copy of a field, continued past the boundary.
    continued: Vec<f64>,
}

impl<const D: usize> Gradients<D> {
    /// Allocates it.
    pub fn new(domain: &Domain<D>) -> Self {
        let grid = domain.grid();
        let spectral = domain.patches().is_none().then(|| {
            let symbols = from_fn(|axis| Symbol::derivative(grid, from_fn(|other| usize::from(other == axis))));
            let fft = Fft::new(grid);
            let scratch = fft.scratch();
            (fft, scratch, symbols)
        });
        Self { domain: domain.clone(), spectral, continued: vec![0.0; grid.len()] }
    }

    /// Writes the gradient in the domain of a state of `solver`, or with none, of values that are known only in the domain.
    pub fn write(
        &mut self,
        solver: Option<&Solver<D>>,
        state: &[f64],
        gradient: &mut [Vec<f64>; D],
    ) -> Result<(), Error> {
        let (field, trace) = state.split_at(self.continued.len().min(state.len()));
        check_length("field", field.len(), self.continued.len())?;
        let mut gradient = gradient.each_mut().map(Vec::as_mut_slice);
        if let Some(extension) = solver.and_then(|solver| solver.engine.extension()) {
            return Ok(extension.gentle_gradient(field, trace, &mut gradient)?);
        }
        if let (Some(_), Some((fft, scratch, symbols))) = (solver, &mut self.spectral) {
            return Ok(symbols
                .iter()
                .zip(gradient)
                .try_for_each(|(symbol, out)| fft.apply(symbol, field, out, scratch))?);
        }
        self.continued.copy_from_slice(field);
        if let Some(patches) = self.domain.patches() {
            patches.of_values().fill(&mut self.continued)?;
            return Ok(patches.of_values().gradient(&self.continued, &[], &mut gradient)?);
        }
        self.domain.continue_outwards(&mut self.continued)?;
        gradient
            .into_iter()
            .enumerate()
            .try_for_each(|(axis, out)| self.domain.differentiate(&self.continued, axis, out))
    }
}

//! The description of one field: its coefficients, conditions, data and terms.

use crate::points::{Batch, Local};
use ibse_core::{BoundaryPoint, Condition, Conditions};
use std::fmt;
use std::sync::Arc;

pub(crate) type Term<const D: usize> = Arc<dyn Fn(&Batch<'_, D>, &mut [f64]) + Send + Sync>;
type InTime<P> = Arc<dyn Fn(&P, f64) -> f64 + Send + Sync>;

/// One unknown of a run. Until told otherwise it diffuses at rate 1, starts at 0, and has zero boundary data.
#[derive(Clone)]
#[must_use]
pub struct Field<const D: usize> {
    pub(crate) name: String,
    pub(crate) diffusion: f64,
    pub(crate) decay: f64,
    pub(crate) conditions: Conditions<D>,
    pub(crate) boundary: InTime<BoundaryPoint<D>>,
    pub(crate) initial: Option<InTime<[f64; D]>>,
    pub(crate) history: Option<InTime<[f64; D]>>,
    pub(crate) source: Option<Term<D>>,
    pub(crate) reaction: Option<Term<D>>,
    pub(crate) gradient: bool,
    pub(crate) expected_range: f64,
}

impl<const D: usize> Field<D> {
    /// A field that messages call `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            diffusion: 1.0,
            decay: 0.0,
            conditions: Conditions::default(),
            boundary: Arc::new(|_, _| 0.0),
            initial: None,
            history: None,
            source: None,
            reaction: None,
            gradient: false,
            expected_range: 0.0,
        }
    }

    /// Sets the diffusion. With 0 the field is stepped point by point and needs no condition.
    pub fn diffusion(self, diffusion: f64) -> Self {
        Self { diffusion, ..self }
    }

    /// Sets the rate of linear decay, which is implicit.
    pub fn decay(self, decay: f64) -> Self {
        Self { decay, ..self }
    }

    /// Sets the condition on every shape that has none of its own.
    pub fn condition(mut self, condition: Condition<D>) -> Self {
        self.conditions.everywhere = Some(condition);
        self
    }

    /// Sets the condition on the shape with this name.
    pub fn condition_on(mut self, shape: impl Into<String>, condition: Condition<D>) -> Self {
        self.conditions.named.push((shape.into(), condition));
        self
    }

    /// Sets the boundary data g(node, t).
    pub fn boundary(self, data: impl Fn(&BoundaryPoint<D>, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { boundary: Arc::new(data), ..self }
    }

    /// Sets the state at t = 0. It has to be finite in the domain only, and may break the boundary condition.
    pub fn initial(self, state: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Self {
        Self { initial: Some(Arc::new(move |&point, _| state(point))), ..self }
    }

    /// Gives u(x, t) for t ≤ 0, which [`Start::Exact`](crate::Start::Exact) needs. It is the initial state too, if none is
    /// set.
    pub fn history(self, state: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { history: Some(Arc::new(move |&point, time| state(point, time))), ..self }
    }

    /// Sets the source f(x, t).
    pub fn source(self, source: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static) -> Self {
        self.source_batch(move |batch, values| {
            values
                .iter_mut()
                .enumerate()
                .for_each(|(point, value)| *value = source(batch.position(point), batch.time()));
        })
    }

    /// Sets the source as a function that fills the values of a whole batch of points. The batch holds no fields.
    pub fn source_batch(self, source: impl Fn(&Batch<'_, D>, &mut [f64]) + Send + Sync + 'static) -> Self {
        Self { source: Some(Arc::new(source)), ..self }
    }

    /// Sets the explicit term, which may use every field and the gradients of those [`with_gradient`](Self::with_gradient).
    pub fn reaction(self, reaction: impl Fn(Local<'_, D>) -> f64 + Send + Sync + 'static) -> Self {
        self.reaction_batch(move |batch, values| {
            values.iter_mut().enumerate().for_each(|(point, value)| *value = reaction(batch.local(point)));
        })
    }

    /// Sets the explicit term as a function that fills the values of a whole batch of points.
    pub fn reaction_batch(self, reaction: impl Fn(&Batch<'_, D>, &mut [f64]) + Send + Sync + 'static) -> Self {
        Self { reaction: Some(Arc::new(reaction)), ..self }
    }

    /// Makes this field's gradient available to the explicit terms, at about the cost of two FFTs an axis and a step.
    pub fn with_gradient(self) -> Self {
        Self { gradient: true, ..self }
    }

    /// Says roughly what range the field will reach, so that chosen steps are not spent on its first faint stirrings.
    #[doc(hidden)]
    pub fn expected_range(self, expected_range: f64) -> Self {
        Self { expected_range, ..self }
    }

    /// Whether its explicit term may carry it, with no condition to say what enters.
    pub(crate) fn may_be_carried(&self) -> bool {
        self.diffusion == 0.0 && self.gradient && self.reaction.is_some()
    }

    pub(crate) fn initial_at(&self, point: [f64; D]) -> f64 {
        self.initial.as_ref().or(self.history.as_ref()).map_or(0.0, |state| state(&point, 0.0))
    }
}

impl<const D: usize> fmt::Debug for Field<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Field");
        fields
            .field("name", &self.name)
            .field("diffusion", &self.diffusion)
            .field("decay", &self.decay)
            .finish_non_exhaustive()
    }
}

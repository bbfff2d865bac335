//! The data of one solve, as either extension takes it.

#[derive(Clone, Copy)]
pub struct Request<'a, T> {
    /// f on the grid, if there is any.
    pub source: Option<&'a [T]>,
    /// g at the nodes. Empty for none.
    pub boundary: &'a [T],
    /// The constant c. The solve is for u − c, and adds c back.
    pub level: f64,
    /// For each floating piece, a rough mean of u − c on it. Empty for zero.
    pub means: &'a [f64],
    /// In a step in time, the trace of the source and a guess at that of the solution. Either may be empty.
    pub source_trace: &'a [f64],
    pub guess: &'a [f64],
}

impl<'a, T> Request<'a, T> {
    pub fn new(source: Option<&'a [T]>, boundary: &'a [T]) -> Self {
        Self { source, boundary, level: 0.0, means: &[], source_trace: &[], guess: &[] }
    }
}

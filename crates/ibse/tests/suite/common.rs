//! Shapes and the manufactured solution u = e^{sin x} + cos y (+ sin z) that the tests share.

pub use ibse::prelude::*;
pub use std::f64::consts::{PI, TAU};

pub fn exact<const D: usize>(p: [f64; D]) -> f64 {
    (0..D).map(|axis| [p[axis].sin().exp(), p[axis].cos(), p[axis].sin()][axis]).sum()
}

pub fn gradient<const D: usize>(p: [f64; D]) -> [f64; D] {
    std::array::from_fn(|axis| [p[axis].cos() * p[axis].sin().exp(), -p[axis].sin(), p[axis].cos()][axis])
}

/// −Δu
pub fn source<const D: usize>(p: [f64; D]) -> f64 {
    let term = |axis: usize, (sin, cos): (f64, f64)| [sin.exp() * (sin - cos * cos), cos, sin][axis];
    (0..D).map(|axis| term(axis, p[axis].sin_cos())).sum()
}

/// a·u + b·∂ₙu
pub fn robin<const D: usize>((a, b): (f64, f64), node: &BoundaryPoint<D>) -> f64 {
    a * exact(node.position) + b * gradient(node.position).iter().zip(node.normal).map(|(g, n)| g * n).sum::<f64>()
}

pub const DIRICHLET: (f64, f64) = (1.0, 0.0);
pub const NEUMANN: (f64, f64) = (0.0, 1.0);

pub fn disk(radius: f64) -> Shape<2> {
    Shape::circle([PI, PI], radius).unwrap()
}

pub fn star() -> Shape<2> {
    Shape::polar([PI, PI], |theta| 2.0 + 0.4 * (5.0 * theta).cos()).unwrap()
}

pub fn channel() -> Vec<Shape<2>> {
    vec![Shape::wall(1, |x| 1.2 + 0.3 * x.sin()).unwrap(), Shape::wall(1, |_| 5.0).unwrap(), disk(0.6)]
}

/// In the box [0, 2π]^D.
pub fn boxed<const D: usize>(shapes: impl IntoIterator<Item = Shape<D>>, n: usize) -> Domain<D> {
    Domain::on_grid(shapes, Grid::new([n; D], [0.0; D], [TAU; D]).unwrap()).unwrap()
}

/// A manufactured problem with (a, b) on each shape.
#[derive(Clone)]
pub struct Case {
    pub conditions: Vec<(f64, f64)>,
    pub decay: f64,
    pub method: Method,
    pub setup: Setup,
}

impl Case {
    pub fn new(conditions: &[(f64, f64)]) -> Self {
        Self { conditions: conditions.to_vec(), decay: 0.0, method: Method::default(), setup: Setup::Direct }
    }

    pub fn solve<const D: usize>(&self, domain: &Domain<D>) -> Solution<D> {
        let conditions = self.conditions.clone();
        let condition = Condition::varying(move |node| conditions[node.shape]);
        let builder =
            Solver::builder(domain).condition(condition).decay(self.decay).method(self.method).setup(self.setup);
        let data = |node: &BoundaryPoint<D>| robin(self.conditions[node.shape], node);
        builder.build().unwrap().solve(|p| source(p) + self.decay * exact(p), data).unwrap()
    }

    /// The largest error; with pure Neumann conditions, against the solution of zero mean.
    pub fn error<const D: usize>(&self, domain: &Domain<D>) -> f64 {
        let pure = self.decay == 0.0 && self.conditions.iter().all(|&(a, _)| a == 0.0);
        let mean =
            if pure { domain.integrate(&domain.sample(exact)).unwrap() / domain.region().measure() } else { 0.0 };
        self.solve(domain).max_error(|p| exact(p) - mean)
    }
}

/// The mean order over a list of errors on grids that double.
pub fn order(errors: &[f64]) -> f64 {
    (errors[0] / errors[errors.len() - 1]).log2() / (errors.len() - 1) as f64
}

/// Asserts that no error is more than twice its reference.
#[track_caller]
pub fn assert_within_two(errors: &[f64], references: &[f64]) {
    assert!(
        errors.iter().zip(references).all(|(error, reference)| *error < 2.0 * reference),
        "{errors:?} against {references:?}"
    );
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() < tolerance, "{value} is {:e} from {expected}", value - expected);
}

/// In the box [0, 2π]^D, for the local extension of this order.
pub fn patched<const D: usize>(shapes: impl IntoIterator<Item = Shape<D>>, n: usize, order: usize) -> Domain<D> {
    LocalExtension::new().order(order).on_grid(shapes, Grid::new([n; D], [0.0; D], [TAU; D]).unwrap()).unwrap()
}

//! u_t − Δu = f with Dirichlet data from a known solution, in ⌈2t/h⌉ steps: round a small hole, and in a lobed domain.

use super::case::{Case, Measured, Store, Variant, in_box, name, plane_seconds};
use super::figures::{Refinement, figure, portrait, table};
use crate::Result;
use ibse::prelude::*;
use std::f64::consts::{PI, TAU};
use std::path::Path;

const HOLE: Refinement =
    Refinement { title: "Heat outside a hole, t = 0.1", ks: &[1, 2, 3], powers: [5, 11], gain: 1, case: hole };
const EARLY: Refinement = Refinement { title: "Heat in the lobed domain, up to t = 0.01", case: lobed_early, ..HOLE };
const LATE: Refinement = Refinement { title: "Heat in the lobed domain, t = 1", case: lobed_late, ..HOLE };

/// The steps to t = 0.1 that the paper lists for n = 32 to 2048.
const PRINTED_STEPS: [usize; 7] = [2, 3, 5, 9, 17, 33, 66];
/// The k and n of the paper's picture of the solution with its extension.
const PORTRAIT: (usize, usize) = (1, 512);

#[derive(Clone, Copy)]
struct Problem {
    name: &'static str,
    shape: fn() -> Result<Shape<2>>,
    perimeter: f64,
    exact: fn([f64; 2], f64) -> f64,
    source: fn([f64; 2], f64) -> f64,
    end: f64,
    /// Whether the error is the largest of all steps, or that of the last.
    every_step: bool,
}

const ROUND_HOLE: Problem = Problem {
    name: "hole",
    shape: || Ok(Shape::circle([PI, PI], 0.25)?.with_side(Side::Outside)),
    perimeter: TAU * 0.25,
    exact: |[x, y], t| (x.sin().exp() + y.cos()) * t.cos(),
    source: |[x, y], t| {
        let bump = x.sin().exp();
        (y.cos() + bump * (x.sin() - x.cos().powi(2))) * t.cos() - (bump + y.cos()) * t.sin()
    },
    end: 0.1,
    every_step: false,
};

const LOBED: Problem = Problem {
    name: "lobed-late",
    shape: || {
        let radius = |angle: f64| 2.0 + 0.5 * (2.0 * angle).sin().powi(2) + 0.15 * (2.0 * angle).cos().powi(3);
        Ok(Shape::polar([PI, PI], radius)?)
    },
    perimeter: 15.0,
    exact: |point, t| (PI * phase(point, t).0).sin(),
    source: |point, t| {
        let ((phase, [along_x, along_y]), laplacian) = (phase(point, t), (18.0 + 8.0) / 16.0);
        let (sin, cos) = (PI * phase).sin_cos();
        PI * (2.0 - laplacian) * cos + PI * PI * (along_x * along_x + along_y * along_y) * sin
    },
    end: 1.0,
    every_step: false,
};

/// The φ of the lobed domain's solution sin πφ, and its gradient.
fn phase(point: [f64; 2], t: f64) -> (f64, [f64; 2]) {
    let [a, b] = point.map(|x| (x - PI) / 4.0 + 1.0);
    (9.0 * a * a + 4.0 * b * b + 2.0 * t, [4.5 * a, 2.0 * b])
}

impl Problem {
    fn steps(&self, n: usize) -> usize {
        (2.0 * self.end * n as f64 / TAU).ceil() as usize
    }

    fn case(self, variant: Variant, k: usize, n: usize) -> Case {
        let seconds = plane_seconds(variant.method(k), n, self.perimeter, self.steps(n) + 28);
        let solve = Box::new(move || self.solve(variant, k, n));
        Case { name: name(self.name, variant, k, n), side: n, seconds, solve }
    }

    fn solve(self, variant: Variant, k: usize, n: usize) -> Result<Measured> {
        let (domain, steps, exact) = (in_box((self.shape)()?, n)?, self.steps(n), self.exact);
        let u = Field::new("u")
            .history(exact)
            .source(self.source)
            .condition(Condition::dirichlet())
            .boundary(move |node, t| exact(node.position, t));
        let builder = Stepper::builder(&domain).field(u).method(variant.method(k)).start(variant.start(Start::Exact));
        let (mut run, mut error) = (builder.steps(steps).build(self.end / steps as f64)?, 0.0_f64);
        while run.steps() < steps {
            run.step()?;
            if self.every_step || run.steps() == steps {
                error = error.max(run.solution(0)?.max_error(|point| exact(point, run.time())));
            }
        }
        Ok(Measured { error, samples: if (k, n) == PORTRAIT { run.values(0)?.to_vec() } else { Vec::new() } })
    }
}

/// The error at t = 0.1 of u = (exp(sin x) + cos y)·cos t, outside a hole of radius 1/4.
pub fn hole(variant: Variant, k: usize, n: usize) -> Case {
    ROUND_HOLE.case(variant, k, n)
}

/// The largest error of all steps up to t = 0.01 in the lobed domain, as the paper's text has it.
pub fn lobed_early(variant: Variant, k: usize, n: usize) -> Case {
    Problem { name: "lobed-early", end: 0.01, every_step: true, ..LOBED }.case(variant, k, n)
}

/// The error at t = 1 in the lobed domain, as the paper's figure has it.
pub fn lobed_late(variant: Variant, k: usize, n: usize) -> Case {
    LOBED.case(variant, k, n)
}

pub(super) fn hole_cases() -> Vec<Case> {
    HOLE.cases().collect()
}

pub(super) fn hole_report(store: &Store, pictures: &Path) -> Result<String> {
    let sizes = (0..PRINTED_STEPS.len()).map(|doublings| 32 << doublings);
    let row = |label: &str, values: Vec<usize>| {
        [label.to_owned()].into_iter().chain(values.iter().map(usize::to_string)).collect::<Vec<_>>()
    };
    let steps =
        [row("Printed", PRINTED_STEPS.to_vec()), row("Here", sizes.clone().map(|n| ROUND_HOLE.steps(n)).collect())];
    Ok(figure(pictures, "hole", "Error against n outside a hole", &[HOLE.plot(store)])?
        + &HOLE.table(store)
        + &table(&row("Steps at n =", sizes.collect()), steps))
}

pub(super) fn lobed_cases() -> Vec<Case> {
    EARLY.cases().chain(LATE.cases()).collect()
}

pub(super) fn lobed_report(store: &Store, pictures: &Path) -> Result<String> {
    let mut text =
        figure(pictures, "lobed", "Error against n in the lobed domain", &[EARLY.plot(store), LATE.plot(store)])?;
    text += &(EARLY.table(store) + &LATE.table(store));
    let (k, n) = PORTRAIT;
    if let Some(found) = store.measured(&lobed_late(Variant::Paper, k, n)) {
        let title = format!("u and its extension at t = 1: IBSE-{k}, n = {n}");
        text += &portrait(pictures, "lobed-u", &title, &in_box((LOBED.shape)()?, n)?, &found.samples)?;
    }
    Ok(text)
}

//! Burgers' and the FitzHugh–Nagumo equations outside an obstacle, with IBSE-3.
//!
//! Neither has a known solution, so each grid is compared with the next. The paper takes the largest difference on "the
//! coarsest grid", which may be the coarser of each pair or the coarsest of all, so both are given.

use super::case::{Case, Measured, Outcome, Store, Variant, in_box, name, plane_seconds};
use super::figures::{cell, figure, portrait, table, with_order};
use crate::Result;
use ibse::prelude::*;
use ibse_output::{Plot, Scale, Series};
use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::path::Path;

const SIZES: [usize; 5] = [64, 128, 256, 512, 1024];

/// A system of equations, and the paper's table for it.
pub struct System {
    name: &'static str,
    title: &'static str,
    fields: fn() -> Vec<Field<2>>,
    end: f64,
    /// h/Δt, before Δt is shortened to divide the run evenly.
    steps_per_spacing: f64,
    /// The name of each field, and the paper's differences from the pair 64, 128 on.
    pub printed: &'static [(&'static str, [f64; 4])],
}

/// u_t + u·(u_x + u_y) = 0.01·Δu up to t = 2, with u = 0 on the obstacle.
pub const BURGERS: System = System {
    name: "burgers",
    title: "Burgers",
    fields: || {
        let u = Field::new("u").diffusion(0.01).condition(Condition::dirichlet()).initial(pulse([40.0, 40.0]));
        vec![u.with_gradient().reaction(|at| -at.value(0) * at.gradient(0).iter().sum::<f64>())]
    },
    end: 2.0,
    steps_per_spacing: 20.0,
    printed: &[("u", [3.65e-2, 9.75e-3, 6.87e-4, 2.83e-5])],
};

/// v_t = 0.001·Δv + v·(0.1 − v)·(v − 1) − w and w_t = 0.005·(v − 2w) up to t = 200, with ∂ₙv = 0 on the obstacle.
pub const FITZHUGH_NAGUMO: System = System {
    name: "fitzhugh-nagumo",
    title: "FitzHugh–Nagumo",
    fields: || {
        let v = Field::new("v").diffusion(0.001).condition(Condition::neumann()).initial(pulse([100.0, 10.0]));
        let excitation = |v: f64, w: f64| v * (0.1 - v) * (v - 1.0) - w;
        vec![
            v.reaction(move |at| excitation(at.value(0), at.value(1))),
            Field::new("w").diffusion(0.0).reaction(|at| 0.005 * (at.value(0) - 2.0 * at.value(1))),
        ]
    },
    end: 200.0,
    steps_per_spacing: 2.0,
    printed: &[("v", [2.23e-1, 2.38e-2, 1.86e-3, 2.68e-4]), ("w", [1.63e-2, 2.25e-3, 1.91e-4, 8.68e-6])],
};

fn pulse([a, b]: [f64; 2]) -> impl Fn([f64; 2]) -> f64 {
    move |[x, y]| 2.0 * (-a * (x - 2.5).powi(2) - b * (y - 4.3).powi(2)).exp()
}

fn domain(n: usize) -> Result<Domain<2>> {
    let obstacle = Shape::polar([1.5 * PI; 2], |angle| 1.0 + (angle + FRAC_PI_4).cos() / 4.0)?;
    in_box(obstacle.with_side(Side::Outside), n)
}

impl System {
    /// The run on an n × n grid. Its samples are the final fields, one after another, with NaN in the obstacle.
    pub fn case(&self, variant: Variant, n: usize) -> Case {
        let (fields, end) = (self.fields, self.end);
        let steps = (self.steps_per_spacing * end * n as f64 / TAU).ceil() as usize;
        let solve = move || {
            let builder = Stepper::builder(&domain(n)?).method(variant.method(3)).start(variant.start(Start::Constant));
            let builder = fields().into_iter().fold(builder, |builder, field| builder.field(field));
            let mut run = builder.steps(steps).build(end / steps as f64)?;
            while run.steps() < steps {
                run.step()?;
            }
            let mut samples = Vec::new();
            for field in 0..fields().len() {
                samples.extend(run.solution(field)?.to_array());
            }
            Ok(Measured { error: f64::NAN, samples })
        };
        let seconds = plane_seconds(variant.method(3), n, 6.4, steps);
        Case { name: name(self.name, variant, 3, n), side: n, seconds, solve: Box::new(solve) }
    }

    /// The largest difference in a field between the grids of n and 2n, at the points of the grid of `on` ≤ n.
    pub fn difference(&self, store: &Store, variant: Variant, field: usize, n: usize, on: usize) -> Option<f64> {
        let thinned = |n: usize| -> Option<Vec<f64>> {
            let samples = store.measured(&self.case(variant, n))?.samples;
            let lines = samples.chunks(n * n).nth(field)?.chunks(n).step_by(n / on);
            Some(lines.flat_map(|line| line.iter().step_by(n / on)).copied().collect())
        };
        let differences = thinned(n)?.into_iter().zip(thinned(2 * n)?).map(|(coarse, fine)| (coarse - fine).abs());
        differences.filter(|difference| !difference.is_nan()).reduce(f64::max)
    }

    /// Why the grids of n and 2n have no difference.
    fn excuse(&self, store: &Store, variant: Variant, n: usize) -> String {
        let outcomes = [n, 2 * n].map(|n| store.outcome(&self.case(variant, n)));
        cell(outcomes.iter().find(|outcome| matches!(outcome, Outcome::Refused(_))).unwrap_or(&Outcome::Missing))
    }

    pub(super) fn cases(&self) -> Vec<Case> {
        Variant::BOTH.into_iter().flat_map(|variant| SIZES.map(|n| self.case(variant, n))).collect()
    }

    pub(super) fn report(&self, store: &Store, pictures: &Path) -> Result<String> {
        let (mut text, mut plots, pairs) = (String::new(), Vec::new(), &SIZES[..4]);
        for (field, (symbol, printed)) in self.printed.iter().enumerate() {
            let title = format!("{}: {symbol} at t = {}", self.title, self.end);
            let mut plot = Plot::new(&title).x_axis("n", Scale::Log2).y_axis("difference from 2n", Scale::Log);
            plot = plot.series(Series::new("printed", pairs.iter().map(|&n| n as f64).zip(*printed)).markers());
            let mut header = vec!["Grids".to_owned(), "Printed".to_owned()];
            let first = |pair: usize| with_order(printed[pair], printed[..pair].last().copied());
            let mut rows: Vec<_> =
                (0..).zip(pairs).map(|(pair, n)| vec![format!("{n}, {}", 2 * n), first(pair)]).collect();
            for (on, place) in [(Some(SIZES[0]), "on 64²"), (None, "on n²")] {
                for (style, variant) in (1..).zip(Variant::BOTH) {
                    let found: Vec<_> =
                        pairs.iter().map(|&n| self.difference(store, variant, field, n, on.unwrap_or(n))).collect();
                    for (pair, row) in rows.iter_mut().enumerate() {
                        let entry = found[pair].map(|value| with_order(value, found[..pair].last().copied().flatten()));
                        row.push(entry.unwrap_or_else(|| self.excuse(store, variant, pairs[pair])));
                    }
                    let label = format!("{}, {place}", variant.label());
                    let points = pairs.iter().zip(found).map(|(&n, value)| (n as f64, value.unwrap_or(f64::NAN)));
                    let series = Series::new(&label, points).markers().style(style);
                    plot = plot.series(if on.is_some() { series } else { series.dashed() });
                    header.push(label[..1].to_uppercase() + &label[1..]);
                }
            }
            text += &format!("**{title}**\n\n{}", table(&header, rows));
            plots.push(plot);
        }
        text += &figure(pictures, self.name, "Differences between successive grids", &plots)?;

        let finished = |n: usize| Some((n, store.measured(&self.case(Variant::Default, n))?.samples));
        if let Some((n, samples)) = SIZES.into_iter().rev().find_map(finished) {
            for ((symbol, _), values) in self.printed.iter().zip(samples.chunks(n * n)) {
                let title = format!("{symbol} at t = {}, n = {n}", self.end);
                text += &portrait(pictures, &format!("{}-{symbol}", self.name), &title, &domain(n)?, values)?;
            }
        }
        Ok(text)
    }
}

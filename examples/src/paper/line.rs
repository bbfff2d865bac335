//! u″ = sin x on the circle of length 2π without [3, 4], with u = 0 at both ends: refinement, and the choice of Θ.

use super::case::{Case, Measured, Store, Variant, fft_seconds, name};
use super::figures::{Refinement, cell, figure, method_name, table};
use crate::Result;
use ibse::prelude::*;
use ibse::spectral::{DoubleDouble, Real};
use ibse_output::{Plot, Scale, Series};
use std::f64::consts::TAU;
use std::path::Path;

const DOUBLE: Refinement =
    Refinement { title: "One dimension, double", ks: &[0, 1, 2, 3], powers: [4, 22], gain: 1, case: case::<f64> };
const EXTENDED: Refinement = Refinement { title: "One dimension, double-double", case: case::<DoubleDouble>, ..DOUBLE };

/// The paper's error for IB at n = 2²², and the n at which it says that IBSE-1, 2 and 3 match it.
const PRINTED_IB: (f64, [usize; 4]) = (4.23e-7, [1 << 22, 4096, 1024, 512]);
/// The paper's errors at some log₁₀ Θ, with `None` for Θ*.
const PRINTED_THETA: [(Option<i32>, f64); 4] =
    [(Some(0), 5.2e-2), (Some(17), 7.63e-12), (None, 1.12e-11), (Some(30), 1.23e-7)];

const THETA_N: usize = 1 << 16;
const THETA_POWERS: std::ops::RangeInclusive<i32> = 0..=32;

/// sin x at the n grid points. A series in double-double costs more than the solve, so this adds angles from two short tables.
fn sines<T: Real>(n: usize) -> Vec<T> {
    let (stride, turn) = (n.isqrt(), |index: usize| (T::PI * T::of(2.0 * index as f64) / T::of(n as f64)).sin_cos());
    let fine: Vec<(T, T)> = (0..stride).map(turn).collect();
    let onwards = |(sin, cos): (T, T)| fine.iter().map(move |step| sin * step.1 + cos * step.0);
    (0..n).step_by(stride).map(turn).flat_map(onwards).take(n).collect()
}

/// The solution and its error.
fn solve<T: Real>(method: Method, n: usize) -> Result<(Solution<1, T>, f64)> {
    let (period, sin) = (T::PI * T::of(2.0), |x: T| x.sin_cos().0);
    let gap = Shape::interval(3.0, 4.0)?.with_side(Side::Outside);
    let domain = Domain::on_grid([gap], Grid::new([n], [T::zero()], [period])?)?;
    let solver = Solver::builder(&domain).method(method).condition(Condition::dirichlet()).build()?;
    let sines = sines::<T>(n);
    let grid_sin = |x: T| sines[(x.rounded() / TAU * n as f64).round().rem_euclid(n as f64) as usize];
    let u = solver.solve(|[x]| -grid_sin(x), |_| T::zero())?;

    // The domain is one piece, from 4 round to 3 + 2π, and there u + sin x is linear.
    let [start, end] = [T::of(4.0), T::of(3.0) + period];
    let (first, slope) = (sin(start), (sin(end) - sin(start)) / (end - start));
    let along = |x: T| if x < T::of(3.5) { x + period - start } else { x - start };
    let error = u.max_error(|[x]| first + slope * along(x) - grid_sin(x));
    Ok((u, error))
}

/// IBSE-k on n points, in the precision of `T`.
pub fn case<T: Real>(variant: Variant, k: usize, n: usize) -> Case {
    let (problem, slowness) = if T::EPSILON < f64::EPSILON { ("line-extended", 100.0) } else { ("line-double", 1.0) };
    Case {
        name: name(problem, variant, k, n),
        side: n.isqrt(),
        seconds: slowness * (30 + 15 * k) as f64 * fft_seconds(n),
        solve: Box::new(move || Ok(Measured { error: solve::<T>(variant.method(k), n)?.1, samples: Vec::new() })),
    }
}

/// IBSE-3 on 2¹⁶ points with Θ = 10^`power`, or Θ*. Its samples are u at the grid points from x = 3 to 3.5.
pub fn theta_case(variant: Variant, power: Option<i32>) -> Case {
    let method = power.map_or(variant.method(3), |power| variant.method(3).with_theta(10_f64.powi(power)));
    let problem = power.map_or("theta-star".to_owned(), |power| format!("theta-1e{power}"));
    Case {
        name: name(&problem, variant, 3, THETA_N),
        solve: Box::new(move || {
            let (u, error) = solve::<f64>(method, THETA_N)?;
            Ok(Measured { error, samples: u.values()[first_index(3.0)..first_index(3.5)].to_vec() })
        }),
        ..case::<f64>(variant, 3, THETA_N)
    }
}

fn first_index(x: f64) -> usize {
    (x / TAU * THETA_N as f64).ceil() as usize
}

/// The grid points from x = 3 up to the first peak of the extension.
pub fn points_to_peak(samples: &[f64]) -> usize {
    1 + samples.windows(2).take_while(|pair| pair[1].abs() > pair[0].abs()).count()
}

pub(super) fn cases() -> Vec<Case> {
    DOUBLE.cases().chain(EXTENDED.cases()).collect()
}

pub(super) fn report(store: &Store, pictures: &Path) -> Result<String> {
    let (error, sizes) = PRINTED_IB;
    let row = |(k, n): (usize, usize)| {
        let printed = format!("{}{error:.2e}", if k == 0 { "" } else { "matches " });
        let ours = Variant::BOTH.map(|variant| cell(&store.outcome(&case::<f64>(variant, k, n))));
        [method_name(k), n.to_string(), printed].into_iter().chain(ours).collect()
    };
    Ok(table(&["Method", "n", "Printed", "Paper's form", "Default"], sizes.into_iter().enumerate().map(row))
        + &figure(pictures, "line", "Error against n in one dimension", &[DOUBLE.plot(store), EXTENDED.plot(store)])?
        + &DOUBLE.table(store)
        + &EXTENDED.table(store))
}

pub(super) fn theta_cases() -> Vec<Case> {
    let powers = || THETA_POWERS.map(Some).chain([None]);
    Variant::BOTH.into_iter().flat_map(|variant| powers().map(move |power| theta_case(variant, power))).collect()
}

pub(super) fn theta_report(store: &Store, pictures: &Path) -> Result<String> {
    let star = 1e-3 * f64::EPSILON * (THETA_N as f64 / 2.0).powi(8);
    let theta = |power: Option<i32>| power.map_or(star, |power| 10_f64.powi(power));
    let printed = |power| PRINTED_THETA.iter().find(|entry| entry.0 == power).map(|entry| entry.1);

    let mut powers: Vec<_> = THETA_POWERS.step_by(2).map(Some).chain([Some(17), None]).collect();
    powers.sort_by(|&a, &b| theta(a).total_cmp(&theta(b)));
    let row = |&power: &Option<i32>| {
        let label = power.map_or(format!("Θ* = {star:.2e}"), |power| format!("1e{power}"));
        let ours = Variant::BOTH.map(|variant| cell(&store.outcome(&theta_case(variant, power))));
        [label, printed(power).map(|error| format!("{error:e}")).unwrap_or_default()].into_iter().chain(ours).collect()
    };
    let errors = table(&["Θ", "Printed", "Paper's form", "Default"], powers.iter().map(row));

    let peak = |(power, label, printed): (Option<i32>, &str, usize)| {
        let points = |variant| store.measured(&theta_case(variant, power)).map(|found| points_to_peak(&found.samples));
        let ours = Variant::BOTH.map(|variant| points(variant).map_or("none".to_owned(), |count| count.to_string()));
        [label.to_owned(), printed.to_string()].into_iter().chain(ours).collect()
    };
    let header = ["Grid points from x = 3 to the extension's peak", "Printed", "Paper's form", "Default"];
    let peaks = table(&header, [(None, "Θ*", 150), (Some(30), "Θ = 1e30", 3)].map(peak));

    let mut sweep = Plot::new("IBSE-3 at n = 65536").x_axis("Θ", Scale::Log).y_axis("maximum error", Scale::Log);
    let mut shape = Plot::new("The extension with Θ*").x_axis("x", Scale::Linear).y_axis("u", Scale::Linear);
    for variant in Variant::BOTH {
        let styled = |series: Series| if variant == Variant::Paper { series.dashed() } else { series };
        let point = |power| (theta(power), store.error(&theta_case(variant, power)).unwrap_or(f64::NAN));
        sweep = sweep.series(styled(Series::new(variant.label(), THETA_POWERS.map(Some).map(point)).markers()));
        let samples = store.measured(&theta_case(variant, None)).map(|found| found.samples).unwrap_or_default();
        let places = (first_index(3.0)..first_index(3.15)).map(|index| TAU * index as f64 / THETA_N as f64);
        shape = shape.series(styled(Series::new(variant.label(), places.zip(samples))));
    }
    // A gap after each point keeps a line from joining them.
    let apart = PRINTED_THETA.into_iter().flat_map(|(power, error)| [(theta(power), error), (f64::NAN, f64::NAN)]);
    sweep = sweep.series(Series::new("printed", apart).markers());
    Ok(figure(pictures, "theta", "Error against Θ, and the extension", &[sweep, shape])? + &errors + &peaks)
}

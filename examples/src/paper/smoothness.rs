//! IBSE-k is Cᵏ on the whole box: the spectral derivatives ∂ₓʲu of the Dirichlet disk's solution along y = π.
//!
//! The largest step of a derivative between neighbouring grid points falls as h if it is continuous with a bounded
//! slope, stays level if it jumps, and grows if it holds a δ. So the order of that step is 1 for j ≤ k and 0 for j = k + 1.

use super::case::{Case, Store, Variant};
use super::disk::dirichlet;
use super::figures::{figure, method_name, table};
use crate::{Result, order};
use ibse::spectral::{Fft, Grid, Symbol};
use ibse_output::{Plot, Scale, Series};
use std::f64::consts::TAU;
use std::path::Path;

const SIZES: [usize; 4] = [64, 128, 256, 512];
const DERIVATIVES: [&str; 5] = ["u", "∂u/∂x", "∂²u/∂x²", "∂³u/∂x³", "∂⁴u/∂x⁴"];

fn derivative(store: &Store, (variant, k): (Variant, usize), j: usize, n: usize) -> Option<Vec<f64>> {
    let (slice, grid) = (store.measured(&dirichlet(variant, k, n))?.samples, Grid::new([n], [0.0], [TAU]).ok()?);
    let (fft, mut derivative) = (Fft::new(&grid), vec![0.0; n]);
    fft.apply(&Symbol::derivative(&grid, [j]), &slice, &mut derivative, &mut fft.scratch()).ok()?;
    Some(derivative)
}

/// The order at which the largest step of ∂ₓʲu falls from the grid of n/4 to that of n, for a variant and a k.
pub fn step_order(store: &Store, method: (Variant, usize), j: usize, n: usize) -> Option<f64> {
    let step = |n: usize| {
        let values = derivative(store, method, j, n)?;
        Some((n, values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)))
    };
    Some(order(step(n / 4)?, step(n)?))
}

fn methods() -> impl Iterator<Item = (Variant, usize)> {
    Variant::BOTH.into_iter().flat_map(|variant| (0..4).map(move |k| (variant, k)))
}

pub(super) fn cases() -> Vec<Case> {
    methods().flat_map(|(variant, k)| SIZES.map(|n| dirichlet(variant, k, n))).collect()
}

pub(super) fn report(store: &Store, pictures: &Path) -> Result<String> {
    let complete = |&n: &usize| methods().all(|(variant, k)| store.error(&dirichlet(variant, k, n)).is_some());
    let Some(n) = SIZES.into_iter().rfind(complete) else { return Ok("Not run.\n\n".to_owned()) };

    let row = |(variant, k): (Variant, usize)| {
        let entry = |j: usize| match step_order(store, (variant, k), j, n) {
            Some(order) if j <= k => format!("**{order:.1}**"),
            Some(order) => format!("{order:.1}"),
            None => "not run".to_owned(),
        };
        [format!("{}, {}", method_name(k), variant.label())].into_iter().chain((0..5).map(entry)).collect()
    };
    let corner = format!("Order of the largest step, n = {} to {n}", n / 4);
    let header: Vec<&str> = [corner.as_str()].into_iter().chain(DERIVATIVES).collect();

    let panel = |k: usize, j: usize| {
        let series = |variant: Variant| {
            let places = (0..n).map(|index| TAU * index as f64 / n as f64);
            Series::new(variant.label(), places.zip(derivative(store, (variant, k), j, n).unwrap_or_default()))
        };
        // The two nearly coincide, so the dashed line goes on top.
        Plot::new(format!("{} along y = π, n = {n}", method_name(k)))
            .x_axis("x", Scale::Linear)
            .y_axis(DERIVATIVES[j], Scale::Linear)
            .series(series(Variant::Default).style(1))
            .series(series(Variant::Paper).style(0).dashed())
    };
    let plots: Vec<Plot> = (0..4).flat_map(|k| [panel(k, k), panel(k, k + 1)]).collect();
    let caption = "Derivatives k (left) and k + 1 (right) of the solution of IBSE-k";
    Ok(table(&header, methods().map(row)) + &figure(pictures, "smoothness", caption, &plots)?)
}

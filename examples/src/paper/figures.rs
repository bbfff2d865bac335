//! The tables and pictures that the studies share.

use super::case::{Case, Outcome, Store, Variant};
use crate::{Result, order};
use ibse::prelude::Domain;
use ibse_output::{Grid, Plot, Scale, Scene, Series};
use std::path::Path;

pub fn table(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let header: Vec<&str> = header.iter().map(AsRef::as_ref).collect();
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|{}\n{rows}\n", header.join(" | "), "---|".repeat(header.len()))
}

/// An error, or why there is none.
pub fn cell(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Solved(measured) => format!("{:.2e}", measured.error),
        Outcome::Refused(reason) => format!("*{reason}*"),
        Outcome::Missing => "not run".to_owned(),
    }
}

/// A value, with its order if the grid of half the size has a value too.
pub fn with_order(value: f64, before: Option<f64>) -> String {
    let order = before.map(|before| format!(" ({:.1})", order((1, before), (2, value))));
    format!("{value:.2e}{}", order.unwrap_or_default())
}

pub fn method_name(k: usize) -> String {
    if k == 0 { "IB".to_owned() } else { format!("IBSE-{k}") }
}

/// Writes plots side by side, and returns the Markdown that shows them.
pub fn figure(pictures: &Path, name: &str, caption: &str, plots: &[Plot]) -> Result<String> {
    Plot::write_panels(pictures.join(format!("{name}.png")), plots, 2)?;
    Ok(image(name, caption))
}

/// Draws a field wherever it is finite, and returns the Markdown that shows it.
pub fn portrait(pictures: &Path, name: &str, title: &str, domain: &Domain<2>, values: &[f64]) -> Result<String> {
    let grid = Grid::new(&domain.grid().shape(), &domain.grid().origin(), &domain.grid().spacing())?;
    let mask: Vec<bool> = values.iter().map(|value| value.is_finite()).collect();
    let points: Vec<f64> = domain.nodes().iter().flat_map(|node| node.position).collect();
    let normals: Vec<f64> = domain.nodes().iter().flat_map(|node| node.normal).collect();
    Scene::new(&grid, &mask, &points, &normals)?.write_png(pictures.join(format!("{name}.png")), title, values)?;
    Ok(image(name, title))
}

fn image(name: &str, caption: &str) -> String {
    format!("![{caption}](paper/{name}.png)\n\n")
}

/// One problem, solved in both variants for several k on grids that double.
pub struct Refinement {
    pub title: &'static str,
    pub ks: &'static [usize],
    /// The least and the greatest log₂ n.
    pub powers: [u32; 2],
    /// The order in theory, less k.
    pub gain: usize,
    pub case: fn(Variant, usize, usize) -> Case,
}

impl Refinement {
    fn sizes(&self) -> impl Iterator<Item = usize> + use<> {
        (self.powers[0]..=self.powers[1]).map(|power| 1 << power)
    }

    fn columns(&self) -> impl Iterator<Item = (Variant, usize)> {
        Variant::BOTH.into_iter().flat_map(|variant| self.ks.iter().map(move |&k| (variant, k)))
    }

    pub fn cases(&self) -> impl Iterator<Item = Case> {
        self.columns().flat_map(move |(variant, k)| self.sizes().map(move |n| (self.case)(variant, k, n)))
    }

    pub fn table(&self, store: &Store) -> String {
        let names = self.columns().map(|(variant, k)| format!("{}, {}", method_name(k), variant.label()));
        let header: Vec<String> = ["n".to_owned()].into_iter().chain(names).collect();
        let row = |n: usize| {
            let entry = |(variant, k)| match store.outcome(&(self.case)(variant, k, n)) {
                Outcome::Solved(measured) => with_order(measured.error, store.error(&(self.case)(variant, k, n / 2))),
                other => cell(&other),
            };
            [n.to_string()].into_iter().chain(self.columns().map(entry)).collect()
        };
        format!("**{}**\n\n{}", self.title, table(&header, self.sizes().map(row)))
    }

    pub fn plot(&self, store: &Store) -> Plot {
        let plot = Plot::new(self.title).x_axis("n", Scale::Log2).y_axis("maximum error", Scale::Log);
        self.columns().fold(plot, |plot, (variant, k)| {
            let point = |n: usize| (n as f64, store.error(&(self.case)(variant, k, n)).unwrap_or(f64::NAN));
            let label = format!("{}, {}", method_name(k), variant.label());
            let series = Series::new(label, self.sizes().map(point)).markers().style(k);
            plot.series(match variant {
                Variant::Paper => series.dashed(),
                Variant::Default => series.reference_slope(-((k + self.gain) as f64)),
            })
        })
    }
}

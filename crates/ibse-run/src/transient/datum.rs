//! A source or a condition's data as a function of time alone, at a few dozen places.
//!
//! Some of the places are spread through the domain or along the boundary. For each slab of time there is also the one
//! where interval arithmetic lets the formula vary most, so that a small heater is found.

use crate::case::uses_fields;
use ibse_formula::Enclosure;
use ibse_problem::{Expression, Variable};
use rayon::prelude::*;

/// The places that are spread evenly, and the most slabs of time.
const SPREAD: usize = 12;
const SLABS: usize = 16;
/// The enclosures that may go on choosing the places.
const BUDGET: usize = 400_000;
/// What stands for the fields and their derivatives: numbers at which few formulas vanish or change branch.
const STAND_INS: [f64; 4] = [0.618_034, 23.606_8, 381.966, -0.618_034];

/// A position, and the normal there if it is on the boundary.
pub type Site<const D: usize> = [[f64; D]; 2];

/// A formula with its places.
pub struct Datum<'a, const D: usize> {
    /// Its name in a message.
    pub what: String,
    pub expression: &'a Expression,
    pub sites: Vec<Site<D>>,
}

pub fn value<const D: usize>([position, normal]: &Site<D>, fields: f64, variable: Variable) -> f64 {
    match variable {
        Variable::Position(axis) => position[axis],
        Variable::Normal(axis) => normal[axis],
        _ => fields,
    }
}

impl<const D: usize> Datum<'_, D> {
    pub fn at(&self, site: &Site<D>, fields: f64, time: f64) -> f64 {
        self.expression
            .value
            .at(|variable| if variable == Variable::Time { time } else { value(site, fields, variable) })
    }

    pub fn enclose(&self, site: &Site<D>, fields: f64, times: [f64; 2]) -> Enclosure {
        let range = |variable| if variable == Variable::Time { times } else { [value(site, fields, variable); 2] };
        self.expression.value.enclose(range)
    }

    /// The places to follow it at, each with a value for the fields.
    ///
    /// One value serves unless the fields may switch the formula off, as a comparison or an underflow can.
    pub fn views(&self, end: f64) -> Vec<(Site<D>, f64)> {
        let mut views = Vec::new();
        for fields in STAND_INS {
            views.extend(self.chosen_sites(fields, end).into_iter().map(|site| (site, fields)));
            let varies = |(site, fields): &(Site<D>, f64)| {
                let [low, high] = self.enclose(site, *fields, [0.0, end]).range();
                low < high
            };
            if !uses_fields(self.expression) || (self.expression.value.is_smooth() && views.iter().any(varies)) {
                break;
            }
        }
        views
    }

    /// Whether the jump that a place has between these times reaches the places beside it at other times.
    pub fn travels(&self, (site, fields): &(Site<D>, f64), [before, after]: [f64; 2], spacing: f64, end: f64) -> bool {
        let nearby =
            site.map(|part| std::array::from_fn(|axis| part[axis] + 1e-5 * spacing / (axis as f64 + 0.7).sqrt()));
        let is_smooth = |margin: f64| self.enclose(&nearby, *fields, [before - margin, after + margin]).is_smooth();
        is_smooth(0.0) && !is_smooth(1e-3 * end)
    }

    /// The place where it varies most comes first.
    fn chosen_sites(&self, fields: f64, end: f64) -> Vec<Site<D>> {
        let in_space = |variable: &Variable| matches!(variable, Variable::Position(_) | Variable::Normal(_));
        if !self.expression.value.variables().iter().any(in_space) {
            return self.sites.iter().take(1).copied().collect();
        }
        let width =
            |site: &Site<D>, times| Some(self.enclose(site, fields, times).range()).map(|[low, high]| high - low);
        let widths = |sites: &[Site<D>], times: [f64; 2]| -> Vec<f64> {
            sites.par_iter().map(|site| width(site, times).filter(|width| *width > 0.0).unwrap_or(0.0)).collect()
        };
        let widest = |widths: &[f64]| (0..widths.len()).max_by(|&a, &b| widths[a].total_cmp(&widths[b]));
        let whole = widths(&self.sites, [0.0, end]);
        let Some(first) = widest(&whole) else { return Vec::new() };
        let varying = self.sites.iter().zip(&whole).filter(|(_, width)| **width > 0.0);
        let varying: Vec<Site<D>> = varying.map(|(site, _)| *site).collect();
        let slabs = (BUDGET / varying.len().max(1)).min(SLABS);
        let slab =
            |index: usize| widest(&widths(&varying, [index, index + 1].map(|at| end * at as f64 / slabs as f64)));
        let mut chosen = vec![self.sites[first]];
        for index in (0..slabs).filter_map(slab).chain((0..varying.len()).step_by((varying.len() / SPREAD) | 1)) {
            if !chosen.contains(&varying[index]) {
                chosen.push(varying[index]);
            }
        }
        chosen
    }
}

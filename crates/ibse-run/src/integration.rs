//! The value of an integral of `[output]`, and the warnings about it.

use crate::case::{Case, uses_fields};
use crate::error::Result;
use crate::integrals::{integrand, integrate, nudged_integrand};
use crate::warnings::Warnings;
use crate::{diagnostics, rough};
use ibse::core::Solution;
use ibse_problem::Integral;

/// Samples that may hit a narrow window by chance.
const FEW: usize = 16;

/// The value of an integral: by the domain's weights, or between the grid points where the integrand is rough.
pub fn measure<const D: usize>(
    case: &Case<D>,
    integral: &Integral,
    solutions: &[Solution<D>],
    time: f64,
    warnings: Option<&mut Warnings>,
) -> Result<f64> {
    let values = integrand(case, integral, solutions, time)?;
    let formula = &integral.integrand.value;
    if !formula.is_smooth() && is_noise(case, integral, solutions, time, &values) {
        return integrate(case, integral, &values);
    }
    let mut uneven = Warnings::default();
    diagnostics::of_integrand(case, integral, solutions, &values, &mut uneven);
    let resolved = rough::integral(case, formula, (solutions, time), &values, !uneven.list().is_empty())?;
    match (warnings, resolved.failure) {
        (Some(warnings), Some((position, reason))) => {
            let what = format!("the integrand of `{}`", integral.name);
            rough::warn(warnings, &what, &integral.integrand, &position, reason);
        }
        (Some(warnings), None) if resolved.value.is_none() => warnings.extend(uneven.list()),
        _ => {}
    }
    resolved.value.filter(|value| value.is_finite()).map_or_else(|| integrate(case, integral, &values), Ok)
}

/// Whether an integrand is nothing but the fields' error, as |u − exact| is. It kinks in every cell, and means
/// something only at the grid points. It gives itself away by growing many times over whichever way the fields are
/// nudged.
fn is_noise<const D: usize>(
    case: &Case<D>,
    integral: &Integral,
    solutions: &[Solution<D>],
    time: f64,
    values: &[f64],
) -> bool {
    let size = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
    let grows = |way: f64| {
        let nudge = |field: usize, order| way * diagnostics::nudge(case, &solutions[field], order);
        nudged_integrand(case, integral, solutions, time, nudge)
            .is_ok_and(|nudged| size(&nudged) > 100.0 * size(values))
    };
    // A narrow window on a field, which no sample or few have hit, may grow too.
    let spread = values.iter().filter(|&&value| value != 0.0).count() > FEW;
    uses_fields(&integral.integrand) && spread && grows(1.0) && grows(-1.0)
}

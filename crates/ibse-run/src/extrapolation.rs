//! The order that numbers on successive grids show, and the value that they tend to.

/// The p for which an error C·hᵖ explains the sizes of two successive differences between three grids.
pub fn order([a, b, c]: [f64; 3], [early, late]: [f64; 2]) -> Option<f64> {
    // The ratio of differences rises with p. It is a plain power only if the grids are refined by equal factors.
    let (observed, first, second) = (early / late, (a / b).ln(), (b / c).ln());
    let ratio = |p: f64| (p * first).exp_m1() / -(-p * second).exp_m1();
    let (mut low, mut high) = (-30.0, 61.0);
    if !(ratio(low) < observed && observed < ratio(high)) {
        return None;
    }
    while high - low > 1e-12 {
        let middle = f64::midpoint(low, high);
        (low, high) = if ratio(middle) < observed { (middle, high) } else { (low, middle) };
    }
    Some(low)
}

/// Richardson's limit of some (spacing, value), coarsest first. Three values show their own order, and two are taken to
/// have the `nominal` one. Values that do not settle steadily give the last of them.
pub fn limit(values: &[(f64, f64)], nominal: f64) -> f64 {
    let order = match *values {
        [.., (a, u), (b, v), (c, w)] => order([a, b, c], [v - u, w - v]).filter(|&order| order >= 0.5),
        _ => Some(nominal),
    };
    match (values, order) {
        (&[.., (b, v), (c, w)], Some(order)) if b > c => {
            Some(w + (w - v) / ((b / c).powf(order) - 1.0)).filter(|limit| limit.is_finite()).unwrap_or(w)
        }
        _ => values.last().map_or(0.0, |last| last.1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unevenly_refined_grids_give_the_order_and_the_limit() {
        let values = [0.1, 0.08, 0.03].map(|h: f64| (h, 2.0 + 7.0 * h.powf(3.5)));
        let found = order(values.map(|pair| pair.0), [values[0].1 - values[1].1, values[1].1 - values[2].1]);
        assert!((found.unwrap() - 3.5).abs() < 1e-8);
        assert!((limit(&values, 8.0) - 2.0).abs() < 1e-12 && (limit(&values[1..], 3.5) - 2.0).abs() < 1e-12);
    }

    #[test]
    fn values_that_swing_are_not_extrapolated() {
        assert_eq!(limit(&[(0.4, 1.1), (0.2, 0.99), (0.1, 1.001)], 4.0), 1.001);
    }
}

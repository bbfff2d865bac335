//! A field in one dimension as a line, continued from the last grid point to the boundary along its last slope.

use super::boundary::{Sample, Window, wrap};
use crate::grid::Grid;

/// The points (x, value) across the window, with NaN outside the domain.
pub(super) fn points(
    grid: &Grid,
    mask: &[bool],
    boundary: &[Sample],
    window: Window,
    values: &[f64],
) -> Vec<(f64, f64)> {
    let n = grid.shape[0];
    let inside = |i: i64| mask[wrap(i, n)];
    let value = |i: i64| if inside(i) { values[wrap(i, n)] } else { f64::NAN };
    // The boundary's point within one spacing of grid point i, in the direction `outward`, and the value there.
    let end = |i: i64, outward: i64| {
        let distance = |sample: &Sample| ((sample.position[0] - i as f64) * outward as f64 + 1e-6).rem_euclid(n as f64);
        let distance = boundary.iter().map(distance).filter(|&distance| distance < 1.001).reduce(f64::min)?;
        let slope = if inside(i - outward) { value(i) - value(i - outward) } else { 0.0 };
        Some((grid.coordinate(0, i as f64 + outward as f64 * distance), value(i) + slope * distance))
    };
    let mut points = Vec::new();
    for i in window.at(0.0).floor() as i64..=window.at(1.0).ceil() as i64 {
        let edge = |outward: i64| (inside(i) && !inside(i + outward)).then(|| end(i, outward)).flatten();
        points.extend(edge(-1));
        points.push((grid.coordinate(0, i as f64), value(i)));
        points.extend(edge(1));
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_reaches_the_boundary_and_breaks_there() {
        let grid = Grid::new(&[8], &[10.0], &[0.5]).unwrap();
        let x: Vec<f64> = (0..8).map(|i| 10.0 + 0.5 * f64::from(i)).collect();
        let mask: Vec<bool> = x.iter().map(|x| (10.7..12.9).contains(x)).collect();
        let boundary = super::super::boundary::samples(&grid, &[10.7, 12.9], &[-1.0, 1.0]).unwrap();
        let line = points(&grid, &mask, &boundary, Window { start: 0.0, length: 8.0 }, &x);
        let shown: Vec<_> = line.iter().filter(|point| !point.1.is_nan()).collect();
        assert_eq!(shown.len(), 6);
        for (point, x) in shown.iter().zip([10.7, 11.0, 11.5, 12.0, 12.5, 12.9]) {
            assert!((point.0 - x).abs() < 1e-5 && (point.1 - x).abs() < 1e-5);
        }
    }
}

//! The signed distance from each pixel to the boundary, from points p_i with outward normals n_i:
//!
//! ```text
//! d(x) = Σ w_i · ½(n_i + n)·(x − p_i) / Σ w_i,    w_i = (1 − |x − p_i|²/R²)⁴,    n ∥ Σ w_i n_i.
//! ```
//!
//! A chord of a circle or sphere is perpendicular to the sum of the normals at its ends, so unlike a blend of tangent
//! planes this does not swell where the boundary curves. Lengths are in *cells*: on each axis the larger of a grid
//! spacing and a pixel.

use std::collections::HashSet;

use super::boundary::Sample;
use super::slice::Plane;

/// R, in cells. It bridges points two cells apart.
const REACH: f64 = 2.5;
/// Farther than this from every point, a pixel is far enough from the boundary for the mask to be right.
const TRUSTED: f64 = 1.9;

type Vector = [f64; 3];

#[derive(Clone, Copy, Default)]
struct Sums {
    weight: f64,
    normal: Vector,
    offset: Vector,
    height: f64,
}

/// For each pixel near the boundary, row by row from the top, the distance to it in pixels, positive outside.
pub(super) fn distances(plane: &Plane, boundary: &[Sample]) -> Vec<Option<f32>> {
    let pixel = [0, 1].map(|k| plane.windows[k].length / f64::from(plane.size[k]));
    let cell = [pixel[0].max(1.0), pixel[1].max(1.0), pixel[0].min(pixel[1]).max(1.0)];
    let pitch = [pixel[0] / cell[0], pixel[1] / cell[1]];
    let samples = nearby(plane, boundary, cell);
    let pixels = (plane.size[0] * plane.size[1]) as usize;

    let mut nearest = vec![(REACH * REACH, [0.0; 3]); pixels];
    visit(&samples, plane.size, pitch, |index, offset, normal| {
        if dot(offset, offset) < nearest[index].0 {
            nearest[index] = (dot(offset, offset), normal);
        }
    });
    let mut sums = vec![Sums::default(); pixels];
    visit(&samples, plane.size, pitch, |index, offset, normal| {
        // Points that face the other way are across a thin gap, and say nothing of this side.
        let facing = (1.0 + 2.0 * dot(normal, nearest[index].1)).clamp(0.0, 1.0);
        let weight = facing * (1.0 - dot(offset, offset) / (REACH * REACH)).powi(4);
        let sums = &mut sums[index];
        sums.weight += weight;
        sums.height += weight * dot(normal, offset);
        for k in 0..3 {
            sums.normal[k] += weight * normal[k];
            sums.offset[k] += weight * offset[k];
        }
    });

    let distance = |(sums, &(squared, _)): (&Sums, &(f64, Vector))| {
        let normal = unit(sums.normal).filter(|_| squared < TRUSTED * TRUSTED)?;
        let cells = (sums.height + dot(normal, sums.offset)) / (2.0 * sums.weight);
        let per_pixel = (normal[0] * pitch[0]).hypot(normal[1] * pitch[1]);
        // A surface that lies in the plane has no outline there.
        (normal[2].abs() < 0.9995).then(|| (cells / per_pixel) as f32)
    };
    sums.iter().zip(&nearest).map(distance).collect()
}

/// The points and their periodic images within reach of the picture, in cells from its bottom left corner.
fn nearby(plane: &Plane, boundary: &[Sample], cell: Vector) -> Vec<Sample> {
    let starts = [plane.windows[0].start, plane.windows[1].start, plane.level as f64];
    let lengths = [plane.windows[0].length, plane.windows[1].length, 0.0];
    let images = |sample: &Sample, k: usize| {
        let (period, reach) = (plane.periods[k] as f64, REACH * cell[k]);
        // An axis of one point has no extent to repeat along.
        let reach = if k == 2 && plane.periods[k] == 1 { 0.5 } else { reach };
        let first = (sample.position[plane.axes[k]] - starts[k] + reach).rem_euclid(period) - reach;
        let repeats = (0..8).map(move |i| first + f64::from(i) * period);
        repeats.take_while(move |&x| x < lengths[k] + reach).map(move |x| x / cell[k])
    };
    // Points much closer than a cell add only time.
    let mut seen = HashSet::new();
    let mut samples = Vec::new();
    for sample in boundary {
        let Some(normal) = unit([0, 1, 2].map(|k| sample.normal[plane.axes[k]] * cell[k])) else { continue };
        for z in images(sample, 2) {
            for position in images(sample, 0).flat_map(|x| images(sample, 1).map(move |y| [x, y, z])) {
                if seen.insert((position.map(|x| (4.0 * x).floor() as i64), normal.map(|n| n.round() as i8))) {
                    samples.push(Sample { position, normal });
                }
            }
        }
    }
    samples
}

/// Calls `action` with a pixel's index, x − p and n, for every point and every pixel within its reach.
fn visit(samples: &[Sample], size: [i32; 2], pitch: [f64; 2], mut action: impl FnMut(usize, Vector, Vector)) {
    for &Sample { position, normal } in samples {
        let span = |k: usize| {
            let [first, last] = [-REACH, REACH].map(|reach| ((position[k] + reach) / pitch[k]) as i32);
            (first.max(0)..=last.min(size[k] - 1)).map(move |i| (i, (f64::from(i) + 0.5) * pitch[k] - position[k]))
        };
        for (j, y) in span(1) {
            for (i, x) in span(0) {
                let offset = [x, y, -position[2]];
                if dot(offset, offset) < REACH * REACH {
                    action(((size[1] - 1 - j) * size[0] + i) as usize, offset, normal);
                }
            }
        }
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(vector: Vector) -> Option<Vector> {
    let length = dot(vector, vector).sqrt();
    length.is_normal().then(|| vector.map(|x| x / length))
}

#[cfg(test)]
mod tests {
    use super::super::boundary::Window;
    use super::*;

    /// The largest error, in pixels, beside the circle that the plane z = 3 cuts from a sphere about (16, 16, z).
    fn error(boundary: &[Sample], depth: usize, radius: f64) -> f64 {
        let windows = [Window { start: 0.0, length: 32.0 }; 2];
        let plane = Plane { axes: [0, 1, 2], periods: [32, 32, depth], level: 3, windows, size: [640; 2] };
        let errors = distances(&plane, boundary).into_iter().enumerate().filter_map(|(k, distance)| {
            let exact = ((k % 640) as f64 - 319.5).hypot((k / 640) as f64 - 319.5) - 20.0 * radius;
            (exact.abs() < 2.0).then(|| (f64::from(distance.unwrap()) - exact).abs())
        });
        errors.fold(0.0, f64::max)
    }

    fn on_sphere(normal: Vector, radius: f64) -> Sample {
        Sample { position: [16.0 + radius * normal[0], 16.0 + radius * normal[1], radius * normal[2]], normal }
    }

    #[test]
    fn a_coarse_circle_is_right_to_a_fraction_of_a_pixel() {
        for (count, tolerance) in [(38, 0.1), (19, 0.6)] {
            let angles = (0..count).map(|i| std::f64::consts::TAU * f64::from(i) / f64::from(count));
            let circle: Vec<Sample> = angles.map(|a| on_sphere([a.cos(), a.sin(), 0.0], 6.0)).collect();
            assert!(error(&circle, 1, 6.0) < tolerance, "{}", error(&circle, 1, 6.0));
        }
    }

    #[test]
    fn a_sphere_is_cut_off_centre() {
        let point = |i: i32| {
            let (z, angle) = (1.0 - (f64::from(i) + 0.5) / 400.0, 2.399963 * f64::from(i));
            on_sphere([(1.0 - z * z).sqrt() * angle.cos(), (1.0 - z * z).sqrt() * angle.sin(), z], 8.0)
        };
        assert!(error(&(0..800).map(point).collect::<Vec<_>>(), 32, 55_f64.sqrt()) < 0.15);
    }
}

//! Removing detail below a length L from a closed polygon.
//!
//! The polygon is sampled L/16 apart in arc length and filtered by 2G − G², with G a Gaussian of deviation 0.4·L. Its
//! response is 1 − O(k⁴), so large features do not shrink. A linear filter leaves a thin wedge nearly as sharp as it
//! was, so between two passes every bend tighter than L/4 is drawn back until it is not.

use super::KIND;
use super::spline::Spline;
use crate::error::number;
use crate::vector::{add, along, angle, distance, lerp, scale, sub};
use crate::{Error, Point, check};
use std::collections::VecDeque;
use std::f64::consts::TAU;

const STEPS: f64 = 16.0;
const MAX_SAMPLES: usize = 160_000;
const DEGREE: usize = 7;
/// The variance, in steps squared, by which a polygon's chords and the averaging in [`resample`] blur a curve.
const BLUR: f64 = 0.25;

/// The smoothed polygon, unless nothing is left of it.
pub(super) fn smooth(mut polygon: Vec<Point<2>>, length: f64, size: f64) -> Result<Option<Spline>, Error> {
    let step = length / STEPS;
    let samples = |polygon: &[Point<2>]| ((perimeter(polygon) / step + 0.37) as usize).clamp(8, MAX_SAMPLES);
    // Noise lengthens the polygon and so shortens the filter's reach, until a few passes have removed it.
    for _ in 0..8 {
        let before = perimeter(&polygon);
        polygon = filter(&resample(&polygon, samples(&polygon)), BLUR);
        if perimeter(&polygon) > 0.8 * before || perimeter(&polygon) < length {
            break;
        }
    }
    if samples(&polygon) == MAX_SAMPLES {
        let least = number(1.001 * STEPS * perimeter(&polygon).max(size) / MAX_SAMPLES as f64);
        return Err(check::parameter(KIND, "smooth", length, format!("at least {least}, for an outline this long")));
    }
    let Some(polygon) = blunt(polygon, step).filter(|p| perimeter(p) > 1.5 * length) else { return Ok(None) };
    let count = samples(&polygon);
    let mut spline = Spline::new(DEGREE, &(0..count).map(|k| TAU * k as f64 / count as f64).collect::<Vec<_>>());
    spline.coefficients = filter(&resample(&polygon, count), BLUR + (DEGREE + 1) as f64 / 12.0);
    Ok(Some(spline))
}

fn edges(polygon: &[Point<2>]) -> impl Iterator<Item = (Point<2>, Point<2>)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

fn perimeter(polygon: &[Point<2>]) -> f64 {
    edges(polygon).map(|(a, b)| distance(a, b)).sum()
}

/// The polygon's mean positions over `count` equal arcs, the first centred on its first point.
fn resample(polygon: &[Point<2>], count: usize) -> Vec<Point<2>> {
    let step = perimeter(polygon) / count as f64;
    let mut means = vec![[0.0; 2]; count];
    let (mut cell, mut room) = (0, 0.5 * step);
    for (a, b) in edges(polygon) {
        let (length, mut done) = (distance(a, b), 0.0);
        while done < length && cell <= count {
            let last = length - done <= room || cell == count;
            let piece = if last { length - done } else { room };
            means[cell % count] = along(means[cell % count], piece / step, lerp(a, b, (done + 0.5 * piece) / length));
            if last {
                room -= piece;
                break;
            }
            (cell, room, done) = (cell + 1, step, done + piece);
        }
    }
    means
}

/// One pass of the filter, sharpened to undo a `blur` of that variance.
fn filter(samples: &[Point<2>], blur: f64) -> Vec<Point<2>> {
    const REACH: usize = 64;
    let variance = (0.4 * STEPS).powi(2);
    let gaussian = |x: f64, variance: f64| (-0.5 * x * x / variance).exp() / (TAU * variance).sqrt();
    let wide = 1.0 + blur / variance;
    let tap = |k: usize| (1.0 + wide) * gaussian(k as f64, variance) - wide * gaussian(k as f64, 2.0 * variance);
    let taps: Vec<_> = (1..=REACH).map(tap).collect();
    let count = samples.len();
    let padded: Vec<_> = (0..count + 2 * REACH).map(|i| samples[(i + REACH * count - REACH) % count]).collect();
    let filtered = padded.windows(2 * REACH + 1).map(|w| {
        let bend = |k: usize| add(sub(w[REACH - k], w[REACH]), sub(w[REACH + k], w[REACH]));
        taps.iter().zip(1..).fold(w[REACH], |sum, (&tap, k)| along(sum, tap, bend(k)))
    });
    filtered.collect()
}

/// Shortens the polygon wherever it bends with a radius below four steps. Every move shortens it by a fixed
/// fraction of a step or removes a point, so this ends.
fn blunt(mut points: Vec<Point<2>>, step: f64) -> Option<Vec<Point<2>>> {
    let count = points.len();
    let mut links: Vec<_> = (0..count).map(|i| Some([(i + count - 1) % count, (i + 1) % count])).collect();
    let (mut queue, mut queued, mut left): (VecDeque<_>, _, _) = ((0..count).collect(), vec![true; count], count);
    while let Some(i) = queue.pop_front() {
        queued[i] = false;
        let Some([a, b]) = links[i] else { continue };
        let arms = [distance(points[a], points[i]), distance(points[i], points[b])];
        let turn = angle(sub(points[i], points[a]), sub(points[b], points[i])).abs();
        if arms[0].min(arms[1]) < 0.3 * step {
            links[i] = None;
            links[a] = links[a].map(|[before, _]| [before, b]);
            links[b] = links[b].map(|[_, after]| [a, after]);
            left -= 1;
            if left < 8 {
                return None;
            }
        } else if turn > (arms[0] + arms[1]) / (8.0 * step) {
            points[i] = lerp(points[i], scale(add(points[a], points[b]), 0.5), 0.25);
        } else {
            continue;
        }
        queue.extend([a, b, i].into_iter().filter(|&j| !std::mem::replace(&mut queued[j], true)));
    }
    Some(points.into_iter().zip(links).filter_map(|(point, link)| link.map(|_| point)).collect())
}

//! What a formula does in time at one place: where it jumps, and how short a step must be to see it.
//!
//! Samples alone can miss a pulse, so they are put wherever interval arithmetic allows the formula values that the
//! samples so far do not show. Steps of H *see* the sample g(s) if, with p the quintic through six multiples of H round s,
//!
//! ```text
//! |g(s) − p(s)| ≤ 0.01·max|δ⁴g| + share·(mean over time of |g − its mean|).
//! ```
//!
//! That is about five steps to a period. From there on the errors of the steps themselves tell how short they must be.

use ibse_formula::Enclosure;
use std::array::from_fn;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The most jumps that are followed.
pub const MOST_JUMPS: usize = 10_000;
/// No limit on the step is much below this share of the time.
pub const SHORTEST: f64 = 1e-11;
/// The samples that may go on a faint doubt, which is mostly the pessimism of interval arithmetic, and on a grave one.
const SAMPLES: [usize; 2] = [600, 30_000];
/// A doubt is faint below the second of these shares of the range, and is dropped below the first.
const DOUBT: [f64; 2] = [1e-6, 0.1];
/// Intervals are cut off their middle, so that the samples are out of step with any period.
const CUT: f64 = 0.471_394_6;

pub struct Signal<'a> {
    pub at: &'a dyn Fn(f64) -> f64,
    pub enclose: &'a dyn Fn([f64; 2]) -> Enclosure,
}

/// The samples of a smooth piece, as times and values in order of time.
pub type Samples = Vec<[f64; 2]>;

impl Signal<'_> {
    /// Brackets, a few units in the last place wide, round the times up to `end` at which it is not smooth.
    pub fn jumps(&self, end: f64) -> Vec<[f64; 2]> {
        let (mut found, mut open) = (Vec::new(), None);
        let (mut time, mut width, mut effort) = (0.0, end, 0);
        while time < end && found.len() <= MOST_JUMPS {
            // Where it only touches a branch, nothing can be proved over a long stretch, so that is crossed ever faster.
            let finest = (f64::EPSILON * time).max(1e-18 * end);
            let (least, next) = (finest * 4_f64.powi(effort / 400), (time + width).min(end));
            effort += 1;
            if (self.enclose)([time, next]).is_smooth() {
                if let Some(from) = open.take().filter(|from| time - from < 1e3 * finest && effort < 800) {
                    found.push([from, time]);
                    effort = 0;
                }
                effort = if width > end / 4096.0 { 0 } else { effort };
                (time, width) = (next, 2.0 * width);
            } else if width > least {
                width = (width / 2.0).max(least);
            } else {
                (open, time, width) = (open.or(Some(time)), next, least);
            }
        }
        found.extend(open.filter(|from| end - from < 1e-12 * end).map(|from| [from, end]));
        found
    }

    /// Samples the smooth `pieces`. Also says whether the samples ran out before every grave doubt was settled.
    pub fn sample(&self, pieces: &[[f64; 2]]) -> (Vec<Samples>, bool) {
        let mut samples: Vec<Samples> = vec![Vec::new(); pieces.len()];
        let (mut cells, [mut low, mut high]) = (Vec::new(), [f64::MAX, f64::MIN]);
        let mut take = |piece: usize, time: f64| {
            let value = (self.at)(time);
            if value.is_finite() {
                (low, high) = (low.min(value), high.max(value));
                samples[piece].push([time, value]);
            }
            ([time, value], high - low + 1e-6 * high.abs().max(low.abs()))
        };
        // The bits of a positive number are in the order of the numbers.
        let doubt = |[from, first]: [f64; 2], [to, last]: [f64; 2]| {
            let [low, high] = (self.enclose)([from, to]).range();
            let doubt = (high - low) - 0.5 * (last - first).abs();
            let hidden = (high - low) - (last - first).abs();
            (if doubt.is_nan() || to - from < 1e-13 * to { 0.0 } else { doubt.max(0.0) }, hidden)
        };
        let (mut queue, mut range) = (BinaryHeap::new(), 0.0);
        for (piece, &[from, to]) in pieces.iter().enumerate() {
            let (first, last) = (take(piece, from), take(piece, to));
            range = last.1;
            queue.push((doubt(first.0, last.0).0.to_bits(), cells.len()));
            cells.push((piece, first.0, last.0));
        }
        let (mut taken, shortest) = (0, 1e-14 * pieces.last().map_or(0.0, |piece| piece[1]));
        while let Some((bits, cell)) = queue.pop() {
            let (size, (piece, first, last)) = (f64::from_bits(bits), cells[cell]);
            let grave = size > DOUBT[1] * range;
            if taken >= SAMPLES[usize::from(grave)] + 8 * pieces.len() {
                samples.iter_mut().for_each(|samples| samples.sort_by(|a, b| a[0].total_cmp(&b[0])));
                return (samples, grave);
            }
            // A cell that hides nothing still needs cutting while it holds much of the change.
            let settled = size < range / 64.0 && doubt(first, last).1 <= DOUBT[0] * range;
            if settled || size == 0.0 || last[0] - first[0] < shortest {
                continue;
            }
            let middle;
            (middle, range) = take(piece, first[0] + CUT * (last[0] - first[0]));
            taken += 1;
            for (first, last) in [(first, middle), (middle, last)] {
                let (size, hidden) = doubt(first, last);
                let size = if size < range / 64.0 { hidden.clamp(0.0, size) } else { size };
                queue.push(((size + 0.0).to_bits(), cells.len()));
                cells.push((piece, first, last));
            }
        }
        samples.iter_mut().for_each(|samples| samples.sort_by(|a, b| a[0].total_cmp(&b[0])));
        (samples, false)
    }

    /// Adds the spans of a piece that steps of `longest` do not see to within `allowed`, each with a step that does.
    /// Returns the largest miss of the longest step that fits, with its time.
    pub fn limits(
        &self,
        samples: &Samples,
        longest: f64,
        allowed: f64,
        limits: &mut Vec<(Range<f64>, f64)>,
    ) -> [f64; 2] {
        let mut worst = [0.0; 2];
        let ([[from, _], ..], [.., [to, _]]) = (&samples[..], &samples[..]) else { return worst };
        let mut first = longest;
        while (to / first + 1e-6).floor() - (from / first).ceil() < 5.0 && first > 1e-13 * to {
            first /= 2.0;
        }
        for (index, &sample) in samples.iter().enumerate() {
            let mut step = first;
            while let Some(miss) = self.miss(sample, step, [*from, *to], allowed).filter(|_| step > SHORTEST * to) {
                if step == first && miss > worst[0] {
                    worst = [miss, sample[0]];
                }
                step /= 2.0;
            }
            if step < first {
                let [before, after] =
                    [index.saturating_sub(1), index + 1].map(|at| samples[at.min(samples.len() - 1)][0]);
                // A neighbour far away has been shown to hide nothing on the way.
                let reach = |gap: f64| gap.min(64.0 * step) + 2.0 * step;
                limits.push((sample[0] - reach(sample[0] - before)..sample[0] + reach(after - sample[0]), step));
            }
        }
        worst
    }

    /// |g(s) − p(s)|, unless the steps see the sample.
    fn miss(&self, [time, value]: [f64; 2], step: f64, [from, to]: [f64; 2], allowed: f64) -> Option<f64> {
        let first = ((time / step).floor() - 2.0).min((to / step + 1e-6).floor() - 5.0).max((from / step).ceil());
        let g: [f64; 6] = from_fn(|k| (self.at)(((first + k as f64) * step).min(to)));
        let x = time / step - first;
        let basis =
            |k: usize| (0..6).filter(|&j| j != k).map(|j| (x - j as f64) / (k as f64 - j as f64)).product::<f64>();
        let miss = (0..6).map(|k| basis(k) * (g[k] - value)).sum::<f64>().abs();
        let fourth = |k: usize| (g[k] + g[k + 4] - 4.0 * (g[k + 1] + g[k + 3]) + 6.0 * g[k + 2]).abs();
        (miss.is_finite() && miss > 0.01 * fourth(0).max(fourth(1)) + allowed + 1e-12 * value.abs()).then_some(miss)
    }
}

/// The integral over time of a function of the samples, by the trapezium rule.
pub fn integral(pieces: &[Samples], of: impl Fn([f64; 2]) -> f64) -> f64 {
    let pairs = pieces.iter().flat_map(|samples| samples.windows(2));
    pairs.map(|pair| 0.5 * (pair[1][0] - pair[0][0]) * (of(pair[0]) + of(pair[1]))).sum()
}

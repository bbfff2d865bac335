//! A mixed-radix Stockham FFT whose twiddles carry the scalar's full precision (rustfft computes its own in `f64`).
//!
//! A prime factor p costs p operations a point, so lengths with large prime factors are slow.

use crate::line::Line;
use crate::{Complex, Real};

pub struct StockhamLine<T> {
    /// e^{−2πi·j/len} for every j.
    roots: Vec<Complex<T>>,
}

impl<T: Real> StockhamLine<T> {
    pub fn new(len: usize) -> Self {
        let root = |j: usize| {
            let (sin, cos) = (T::PI * T::of(2.0 * j as f64) / T::of(len as f64)).sin_cos();
            Complex::new(cos, -sin)
        };
        // Products of two short tables are as accurate as a series for each root, and far cheaper.
        let stride = len.isqrt();
        let fine: Vec<_> = (0..stride).map(root).collect();
        let coarse: Vec<_> = (0..len).step_by(stride).map(root).collect();
        Self { roots: (0..len).map(|j| coarse[j / stride] * fine[j % stride]).collect() }
    }

    /// Transforms `line`, whose length divides the plan's.
    fn transform(&self, line: &mut [Complex<T>], spare: &mut [Complex<T>]) {
        let len = line.len();
        let (mut from, mut to) = (line, &mut spare[..len]);
        let (mut stride, mut swapped) = (1, false);
        while stride < len {
            let rest = len / stride;
            let radix = (2..rest).find(|&p| rest.is_multiple_of(p)).unwrap_or(rest);
            crate::vectorised(
                #[inline(always)]
                || self.pass(from, to, stride, radix),
            );
            (from, to, swapped) = (to, from, !swapped);
            stride *= radix;
        }
        if swapped {
            to.copy_from_slice(from);
        }
    }

    #[inline(always)]
    fn pass(&self, from: &[Complex<T>], to: &mut [Complex<T>], stride: usize, radix: usize) {
        let (part, all) = (from.len() / radix, self.roots.len());
        let step = all / from.len() * stride;
        for (p, block) in to.chunks_exact_mut(radix * stride).enumerate() {
            let input = |j: usize| &from[j * part + p * stride..][..stride];
            if radix == 2 {
                let (sums, differences) = block.split_at_mut(stride);
                let root = self.roots[p * step];
                for ((sum, difference), (a, b)) in sums.iter_mut().zip(differences).zip(input(0).iter().zip(input(1))) {
                    let (re, im) = (a.re - b.re, a.im - b.im);
                    *sum = Complex::new(a.re + b.re, a.im + b.im);
                    *difference = Complex::new(re * root.re - im * root.im, re * root.im + im * root.re);
                }
                continue;
            }
            for (index, output) in block.iter_mut().enumerate() {
                let (k, q) = (index / stride, index % stride);
                let terms = (0..radix).map(|j| input(j)[q] * self.roots[j * k % radix * (all / radix)]);
                *output = terms.sum::<Complex<T>>() * self.roots[p * k * step];
            }
        }
    }
}

fn conjugate<T: Real>(values: &mut [Complex<T>]) {
    values.iter_mut().for_each(|value| value.im = -value.im);
}

impl<T: Real> Line<T> for StockhamLine<T> {
    fn real_scratch(&self) -> usize {
        2 * self.roots.len()
    }

    fn complex_scratch(&self) -> usize {
        self.roots.len()
    }

    fn real_forward(&self, values: &mut [T], modes: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        let (line, spare) = scratch.split_at_mut(values.len());
        line.iter_mut().zip(values).for_each(|(entry, value)| *entry = Complex::from(*value));
        self.transform(line, spare);
        modes.copy_from_slice(&line[..modes.len()]);
    }

    fn real_inverse(&self, modes: &mut [Complex<T>], values: &mut [T], scratch: &mut [Complex<T>]) {
        let len = values.len();
        let (line, spare) = scratch.split_at_mut(len);
        for (k, entry) in line.iter_mut().enumerate() {
            *entry = if k < modes.len() { modes[k].conj() } else { modes[len - k] };
        }
        self.transform(line, spare);
        values.iter_mut().zip(line).for_each(|(value, entry)| *value = entry.re);
    }

    fn forward(&self, lines: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        lines.chunks_exact_mut(self.roots.len()).for_each(|line| self.transform(line, scratch));
    }

    fn inverse(&self, lines: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        conjugate(lines);
        self.forward(lines, scratch);
        conjugate(lines);
    }
}

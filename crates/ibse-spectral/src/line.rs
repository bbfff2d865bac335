//! One-dimensional transforms, unnormalised, with e^{−iκx} forwards.

use crate::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::FftPlanner;
use std::sync::{Arc, OnceLock};

/// The transforms of one length. Inputs are left undefined.
pub trait Line<T>: Send + Sync {
    /// The scratch that the real transforms need.
    fn real_scratch(&self) -> usize;
    /// The scratch that the complex transforms need.
    fn complex_scratch(&self) -> usize;
    fn real_forward(&self, values: &mut [T], modes: &mut [Complex<T>], scratch: &mut [Complex<T>]);
    fn real_inverse(&self, modes: &mut [Complex<T>], values: &mut [T], scratch: &mut [Complex<T>]);
    /// Transforms each of the lines that lie end to end in `lines`.
    fn forward(&self, lines: &mut [Complex<T>], scratch: &mut [Complex<T>]);
    fn inverse(&self, lines: &mut [Complex<T>], scratch: &mut [Complex<T>]);
}

type RealPlans = (Arc<dyn RealToComplex<f64>>, Arc<dyn ComplexToReal<f64>>);

/// The `f64` transforms of rustfft and realfft. An axis uses either the real or the complex pair, so each is planned
/// on first use.
pub struct FastLine {
    len: usize,
    real: OnceLock<RealPlans>,
    complex: OnceLock<[Arc<dyn rustfft::Fft<f64>>; 2]>,
}

impl FastLine {
    pub fn new(len: usize) -> Self {
        Self { len, real: OnceLock::new(), complex: OnceLock::new() }
    }

    fn real(&self) -> &RealPlans {
        self.real.get_or_init(|| {
            let mut planner = RealFftPlanner::new();
            (planner.plan_fft_forward(self.len), planner.plan_fft_inverse(self.len))
        })
    }

    fn complex(&self) -> &[Arc<dyn rustfft::Fft<f64>>; 2] {
        self.complex.get_or_init(|| {
            let mut planner = FftPlanner::new();
            [planner.plan_fft_forward(self.len), planner.plan_fft_inverse(self.len)]
        })
    }
}

impl Line<f64> for FastLine {
    fn real_scratch(&self) -> usize {
        self.real().0.get_scratch_len().max(self.real().1.get_scratch_len())
    }

    fn complex_scratch(&self) -> usize {
        self.complex().iter().map(|plan| plan.get_inplace_scratch_len()).max().unwrap_or(0)
    }

    fn real_forward(&self, values: &mut [f64], modes: &mut [Complex<f64>], scratch: &mut [Complex<f64>]) {
        self.real().0.process_with_scratch(values, modes, scratch).expect("the plan sized these buffers");
    }

    fn real_inverse(&self, modes: &mut [Complex<f64>], values: &mut [f64], scratch: &mut [Complex<f64>]) {
        // These parts are round-off, but realfft refuses them.
        modes[0].im = 0.0;
        if self.len.is_multiple_of(2) {
            modes[self.len / 2].im = 0.0;
        }
        self.real().1.process_with_scratch(modes, values, scratch).expect("the plan sized these buffers");
    }

    fn forward(&self, lines: &mut [Complex<f64>], scratch: &mut [Complex<f64>]) {
        self.complex()[0].process_with_scratch(lines, scratch);
    }

    fn inverse(&self, lines: &mut [Complex<f64>], scratch: &mut [Complex<f64>]) {
        self.complex()[1].process_with_scratch(lines, scratch);
    }
}

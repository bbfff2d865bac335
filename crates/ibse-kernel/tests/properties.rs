//! Identities that every kernel satisfies at any offset.

use std::sync::LazyLock;

use ibse_kernel::{Error, Kernel, KernelKind, MAX_WIDTH};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Every kernel that the crate can build.
static KERNELS: LazyLock<Vec<Kernel>> = LazyLock::new(|| {
    let named = [KernelKind::Peskin, KernelKind::Cubic, KernelKind::FourthOrder, KernelKind::SixthOrder];
    let family = (0..20).flat_map(|p| (0..20).filter_map(move |order| Kernel::spline(p, order).ok()));
    let roots = named.into_iter().map(Kernel::new).chain(family);
    roots.flat_map(|root| std::iter::successors(Some(root), |kernel| kernel.widened().ok())).collect()
});

/// The argument of φ in entry j of the weights.
fn argument(kernel: &Kernel, offset: f64, j: usize) -> f64 {
    offset + (kernel.width() / 2) as f64 - 1.0 - j as f64
}

fn moment(kernel: &Kernel, derivative: usize, offset: f64, power: usize) -> f64 {
    let weights = kernel.weights(derivative, offset);
    (0..MAX_WIDTH).map(|j| weights[j] * (-argument(kernel, offset, j)).powi(power as i32)).sum()
}

/// Round-off in a derivative of this order, whose size grows as a power of the highest wavenumber.
fn round_off(derivative: usize) -> f64 {
    4e-15 * 3_f64.powi(derivative as i32)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn polynomials_and_their_derivatives_are_reproduced(offset in 0.0..=1.0) {
        for kernel in KERNELS.iter() {
            for derivative in 0..5 {
                for power in 0..kernel.order() {
                    let exact = if power == derivative { (1..=power).product::<usize>() as f64 } else { 0.0 };
                    let error = moment(kernel, derivative, offset, power) - exact;
                    prop_assert!(error.abs() < round_off(derivative) * 5_f64.powi(power as i32), "{error:e}");
                }
            }
        }
    }

    #[test]
    fn kernels_are_even(r in 0.0..9.0_f64) {
        for kernel in KERNELS.iter() {
            for d in 0..=kernel.smoothness() {
                let mirrored = kernel.derivative(d, -r) * (-1_f64).powi(d as i32);
                prop_assert!((kernel.derivative(d, r) - mirrored).abs() < round_off(d));
            }
        }
    }

    #[test]
    fn weights_are_samples_of_the_kernel(offset in 0.0..1.0) {
        for kernel in KERNELS.iter() {
            for d in 0..4 {
                for (j, weight) in kernel.weights(d, offset).into_iter().enumerate() {
                    prop_assert!((weight - kernel.derivative(d, argument(kernel, offset, j))).abs() < round_off(d));
                    prop_assert!(j < kernel.width() || weight == 0.0);
                }
            }
        }
    }

    #[test]
    fn each_derivative_is_the_slope_of_the_one_before(offset in 0.01..0.99) {
        let step = 1e-5;
        for kernel in KERNELS.iter() {
            for d in 0..17 {
                let [below, above] = [-step, step].map(|shift| kernel.weights(d, offset + shift));
                let slope = kernel.weights(d + 1, offset);
                let size = slope.iter().chain(&above).fold(1.0, |size, w| w.abs().max(size));
                for j in 0..MAX_WIDTH {
                    prop_assert!(((above[j] - below[j]) / (2.0 * step) - slope[j]).abs() < 1e-6 * size);
                }
            }
        }
    }

    #[test]
    fn widening_convolves_with_the_hat(r in -9.0..9.0) {
        for kernel in KERNELS.iter() {
            let Ok(wide) = kernel.widened() else { continue };
            let difference = kernel.value(r + 1.0) - 2.0 * kernel.value(r) + kernel.value(r - 1.0);
            prop_assert!((wide.derivative(2, r) - difference).abs() < 1e-14);
            prop_assert_eq!(wide.width(), kernel.width() + 2);
        }
    }

    #[test]
    fn named_kernels_match_their_formulas(r in 0.0..2.0_f64) {
        let (peskin, cubic) = if r < 1.0 {
            (3.0 - 2.0 * r + (1.0 + 4.0 * r - 4.0 * r * r).sqrt(), 1.0 - r / 2.0 - r * r + r.powi(3) / 2.0)
        } else {
            (5.0 - 2.0 * r - (12.0 * r - 7.0 - 4.0 * r * r).sqrt(), 1.0 - 11.0 * r / 6.0 + r * r - r.powi(3) / 6.0)
        };
        prop_assert!((Kernel::new(KernelKind::Peskin).value(r) - peskin / 8.0).abs() < 2e-15);
        prop_assert!((Kernel::new(KernelKind::Cubic).value(r) - cubic).abs() < 2e-15);

        let (b12, r) = (Kernel::spline(12, 2).unwrap(), 4.0 * r);
        let pair = |i: f64| b12.value(r - i) + b12.value(r + i);
        let sixth = 121.0 / 40.0 * b12.value(r) - 71.0 / 60.0 * pair(1.0) + 41.0 / 240.0 * pair(2.0);
        prop_assert!((Kernel::new(KernelKind::SixthOrder).value(r) - sixth).abs() < 2e-15);
    }
}

#[test]
fn smoothness_is_exactly_as_stated() {
    for kernel in KERNELS.iter() {
        let jump = |d| {
            let (right, left) = (kernel.weights(d, 0.0), kernel.weights(d, 1.0));
            let inner = (0..MAX_WIDTH).map(|j| (right[j] - left.get(j + 1).unwrap_or(&0.0)).abs());
            inner.fold(left[0].abs(), f64::max)
        };
        assert!((0..=kernel.smoothness()).all(|d| jump(d) < round_off(d)));
        assert!(jump(kernel.smoothness() + 1) > 1e-2);
    }
}

#[test]
fn interpolation_converges_at_exactly_the_stated_order() {
    for kernel in KERNELS.iter() {
        let error = |h: f64| {
            let weights = kernel.weights(0, 0.3);
            ((0..MAX_WIDTH).map(|j| weights[j] * (h * argument(kernel, 0.3, j)).cos()).sum::<f64>() - 1.0).abs()
        };
        let observed = (error(0.2) / error(0.1)).log2();
        assert!((observed - kernel.order() as f64).abs() < 0.1, "{observed} for order {}", kernel.order());
    }
    assert!((moment(&Kernel::new(KernelKind::FourthOrder), 0, 0.3, 4) + 22.0 / 15.0).abs() < 1e-13);
}

#[test]
fn impossible_kernels_are_refused() {
    for (p, order) in [(0, 0), (4, 0), (5, 2), (6, 3), (4, 6), (usize::MAX, 2)] {
        assert!(matches!(Kernel::<f64>::spline(p, order), Err(Error::InvalidOrder { .. })));
    }
    for (p, order) in [(14, 6), (18, 2), (usize::MAX - 1, usize::MAX - 1)] {
        assert!(matches!(Kernel::<f64>::spline(p, order), Err(Error::TooWide { .. })));
    }
    assert!(matches!(Kernel::<f64>::new(KernelKind::SixthOrder).widened(), Err(Error::TooWide { width: 18, .. })));
    assert!(matches!(Kernel::<f64>::new(KernelKind::Peskin).widened(), Err(Error::NotASpline)));
}

#[test]
fn extreme_arguments_give_zero_or_nan() {
    for kernel in KERNELS.iter() {
        assert!(kernel.value(f64::NAN).is_nan());
        assert_eq!([f64::INFINITY, -1e300, kernel.width() as f64 / 2.0].map(|r| kernel.value(r)), [0.0; 3]);
        let absurd = kernel.derivative(usize::MAX, 0.5);
        assert!(absurd == 0.0 || !absurd.is_finite());
    }
}

//! The transforms against the defining sum, and the operators against calculus.

use ibse_spectral::{Complex, DoubleDouble, Error, Fft, Grid, Real, Symbol, fast_size};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::f64::consts::TAU;

fn noise<T: Real>(len: usize) -> Vec<T> {
    (0..len).map(|i| T::of(((i * i) as f64 * 0.73 + 0.4).sin())).collect()
}

fn distance<T: Real>(a: &[T], b: &[T]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| (a - b).rounded().abs()).max_by(f64::total_cmp).unwrap()
}

fn check_against_sum<const D: usize, T: Real>(shape: [usize; D]) {
    let grid = Grid::new(shape, [T::zero(); D], std::array::from_fn(|axis| T::of(1.0 + axis as f64))).unwrap();
    let (fft, field) = (Fft::new(&grid), noise::<T>(grid.len()));
    let mut scratch = fft.scratch();
    let mut spectrum = vec![Complex::from(T::zero()); grid.spectrum_len()];
    // Dirty scratch must change nothing.
    fft.apply(&Symbol::laplacian(&grid), &vec![T::of(f64::NAN); grid.len()], &mut field.clone(), &mut scratch).unwrap();
    fft.forward(&field, &mut spectrum, &mut scratch).unwrap();
    for index in (0..spectrum.len()).rev().step_by(spectrum.len() / 7 + 1) {
        let wave = grid.wave_vector(index);
        let mut error = spectrum[index];
        for (point, &value) in grid.points().zip(&field) {
            let (sin, cos) = (0..D).fold(T::zero(), |phase, axis| phase + wave[axis] * point[axis]).sin_cos();
            error -= Complex::new(value * cos, -value * sin);
        }
        assert!(error.norm_sqr().rounded().sqrt() < 200.0 * T::EPSILON * grid.len() as f64, "{shape:?} {index}");
    }
    let mut back = vec![T::zero(); grid.len()];
    fft.inverse(&spectrum, &mut back, &mut scratch).unwrap();
    assert!(distance(&back, &field) < 100.0 * T::EPSILON, "{shape:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_shape_matches_the_defining_sum(a in 1..40_usize, b in 1..40_usize, c in 1..12_usize) {
        check_against_sum::<1, f64>([a * b]);
        check_against_sum::<2, f64>([a, b]);
        check_against_sum::<3, f64>([a, c, b]);
        check_against_sum::<1, DoubleDouble>([a * c]);
        check_against_sum::<2, DoubleDouble>([a, c]);
    }
}

#[test]
fn threaded_sizes_match_the_defining_sum() {
    for shape in [[255, 257], [256, 256], [257, 255], [1030, 18]] {
        check_against_sum::<2, f64>(shape);
    }
    check_against_sum::<3, f64>([30, 33, 32]);
}

#[test]
fn operators_match_calculus_in_a_shifted_oblong_box() {
    let grid = Grid::<2>::new([24, 15], [-3.0, 7.0], [TAU, TAU / 2.0]).unwrap();
    let fft = Fft::new(&grid);
    let wave = |shift: f64, size: f64| -> Vec<f64> {
        grid.points().map(|[x, y]| size * (3.0 * x + 4.0 * y + shift * TAU / 4.0).sin()).collect()
    };
    let cases = [
        (Symbol::derivative(&grid, [1, 0]), wave(1.0, 3.0)),
        (Symbol::derivative(&grid, [1, 1]), wave(2.0, 12.0)),
        (Symbol::derivative(&grid, [1, 2]), wave(3.0, 48.0)),
        (Symbol::derivative(&grid, [0, 1]).inverse(), wave(-1.0, 0.25)),
        (Symbol::laplacian(&grid), wave(0.0, -25.0)),
        (Symbol::helmholtz(&grid, 2.0, 3.0), wave(0.0, 77.0)),
        (Symbol::extension(&grid, 1, 5.0).inverse(), wave(0.0, 1.0 / 630.0)),
        (Symbol::pseudo_inverse(&grid, 9.0), wave(0.0, -0.04)),
    ];
    let mut result = vec![0.0; grid.len()];
    for (index, (symbol, expected)) in cases.iter().enumerate() {
        fft.apply(symbol, &wave(0.0, 1.0), &mut result, &mut fft.scratch()).unwrap();
        assert!(distance(&result, expected) < 1e-11, "case {index}");
    }
    fft.apply(&Symbol::pseudo_inverse(&grid, 9.0), &vec![2.0; grid.len()], &mut result, &mut fft.scratch()).unwrap();
    assert!(distance(&result, &vec![18.0; grid.len()]) < 1e-13);
}

#[test]
fn double_double_sine_has_thirty_digits() {
    let (sin, cos) = (DoubleDouble::PI * DoubleDouble::of(13.0) / DoubleDouble::of(6.0)).sin_cos();
    assert!((sin - DoubleDouble::of(0.5)).rounded().abs() < 1e-30);
    assert!((cos * cos - DoubleDouble::of(0.75)).rounded().abs() < 1e-30);
}

#[test]
fn fast_sizes_are_the_next_smooth_even_numbers() {
    assert_eq!([0, 17, 97, 129, 256, 1001].map(fast_size), [2, 18, 108, 144, 256, 1024]);
}

#[test]
fn bad_arguments_are_errors() {
    assert!(matches!(Grid::new([0, 4], [0.0; 2], [1.0; 2]), Err(Error::Shape { .. })));
    assert!(matches!(Grid::new([usize::MAX; 2], [0.0; 2], [1.0; 2]), Err(Error::Shape { .. })));
    assert!(matches!(Grid::new([4; 2], [0.0; 2], [1.0, -1.0]), Err(Error::Extent { axis: 1, .. })));
    assert!(matches!(Grid::new([4], [f64::NAN], [1.0]), Err(Error::Extent { .. })));
    let [grid, other] = [[4, 6], [6, 4]].map(|shape| Grid::new(shape, [0.0; 2], [1.0; 2]).unwrap());
    let (fft, symbol) = (Fft::new(&grid), Symbol::laplacian(&grid));
    let apply = |symbol, len, mut scratch| fft.apply(symbol, &vec![0.0; len], &mut [0.0; 24], &mut scratch);
    assert!(matches!(apply(&symbol, 23, fft.scratch()), Err(Error::Length { found: 23, expected: 24, .. })));
    assert!(matches!(apply(&symbol, 24, Fft::new(&other).scratch()), Err(Error::OtherGrid { .. })));
    assert!(matches!(apply(&Symbol::laplacian(&other), 24, fft.scratch()), Err(Error::OtherGrid { .. })));
}

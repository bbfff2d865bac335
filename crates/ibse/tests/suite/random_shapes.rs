//! No smooth shape, hole or condition is unlucky: a small change of grid never changes the error by much.

use crate::common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn no_case_stands_out_from_its_neighbours(
        waves in [-0.2..0.2, -0.15..0.15, -0.1..0.1, 0.0..TAU],
        hole in proptest::option::of([-0.3..0.3, -0.3..0.3, 0.4..0.7, 0.4..0.7]),
        conditions in proptest::collection::vec(proptest::sample::select(vec![DIRICHLET, NEUMANN, (1.0, 1.0), (5.0, 0.2)]), 2),
        decay in proptest::sample::select(vec![0.0, 1.0, 1e3]),
        n in 88..104_usize,
    ) {
        let radius = move |theta: f64| 2.0 + (0..3).map(|i| waves[i] * ((i + 2) as f64 * (theta + i as f64 * waves[3])).cos()).sum::<f64>();
        let mut shapes = vec![Shape::polar([PI, PI], radius).unwrap()];
        shapes.extend(hole.map(|[x, y, a, b]: [f64; 4]| Shape::ellipse([PI + x, PI + y], [a, b], waves[3]).unwrap()));
        let case = Case { decay, ..Case::new(&conditions[..shapes.len()]) };
        let mut errors = [n - 1, n, n + 1].map(|n| case.error(&boxed(shapes.clone(), n)));
        let iterative = Case { setup: Setup::Iterative, ..case }.error(&boxed(shapes, n));
        prop_assert!(iterative < 1.1 * errors[1], "{iterative:e} against {errors:?}");
        errors.sort_by(f64::total_cmp);
        prop_assert!(errors[2] < 5.0 * errors[1] && errors[2] < 5e-4, "{errors:?}");
    }
}

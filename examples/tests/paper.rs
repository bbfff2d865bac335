//! The `paper` command in quick mode, checked against theory, the paper's numbers and an independent NumPy prototype.

use ibse::spectral::DoubleDouble;
use ibse_examples::order;
use ibse_examples::paper::nonlinear::{BURGERS, FITZHUGH_NAGUMO};
use ibse_examples::paper::{Case, Outcome, STUDIES, Store, Variant, disk, heat, line, smoothness};
use std::path::Path;
use std::process::{Command, Output};
use std::sync::LazyLock;

type Problem = fn(Variant, usize, usize) -> Case;

fn paper(out: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_paper")).args(arguments).arg("--out").arg(out).output().unwrap()
}

/// One quick run for all the tests, and its page.
static QUICK: LazyLock<(Store, String)> = LazyLock::new(|| {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("paper-quick");
    // Cases kept from another build of the library would hide a change in it.
    if out.exists() {
        std::fs::remove_dir_all(&out).unwrap();
    }
    let output = paper(&out, &["--quick"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let page = std::fs::read_to_string(out.join("paper.md")).unwrap();
    for link in page.split("](").skip(1) {
        assert!(out.join(link.split_once(')').unwrap().0).is_file(), "{link}");
    }
    (Store::open(&out).unwrap(), page)
});

fn error(case: Case) -> f64 {
    QUICK.0.error(&case).expect("quick mode solves this case")
}

#[track_caller]
fn assert_near(found: f64, expected: f64, factor: f64) {
    assert!(found < expected * factor && found > expected / factor, "{found:e} against {expected:e}");
}

/// Checks both variants of IBSE-k between two grids.
#[track_caller]
fn assert_order(problem: Problem, k: usize, sizes: [usize; 2], expected: usize, slack: f64) {
    for variant in Variant::BOTH {
        let [coarse, fine] = sizes.map(|n| (n, error(problem(variant, k, n))));
        let found = order(coarse, fine);
        assert!((found - expected as f64).abs() < slack, "{variant:?}, k = {k}: order {found}");
    }
}

/// Checks IBSE-1, 2 and 3 in the paper's form, then the default IBSE-3.
#[track_caller]
fn assert_values(problem: Problem, n: usize, expected: [f64; 4]) {
    let methods = [(Variant::Paper, 1), (Variant::Paper, 2), (Variant::Paper, 3), (Variant::Default, 3)];
    for ((variant, k), expected) in methods.into_iter().zip(expected) {
        assert_near(error(problem(variant, k, n)), expected, 2.0);
    }
}

#[test]
fn the_line_has_orders_one_to_four() {
    for k in 0..4 {
        assert_order(line::case::<DoubleDouble>, k, [128, 1 << 14], k + 1, 0.35);
    }
    for (k, n, expected) in [(1, 4096, 1.2e-7), (2, 1024, 5.5e-7), (3, 512, 6.2e-7)] {
        assert_near(error(line::case::<f64>(Variant::Paper, k, n)), expected, 1.1);
    }
    // First order carries IB to the paper's figure for 2²² points.
    assert_near(error(line::case::<f64>(Variant::Paper, 0, 1 << 14)) / 256.0, 4.23e-7, 1.1);
}

#[test]
fn double_double_goes_below_the_round_off_of_double() {
    let out = tempfile::tempdir().unwrap();
    let store = Store::open(out.path()).unwrap();
    let [coarse, fine] = [1 << 12, 1 << 17].map(|n| {
        let case = line::case::<DoubleDouble>(Variant::Default, 3, n);
        store.run(&case).unwrap();
        (n, store.error(&case).unwrap())
    });
    assert!(fine.1 < 1e-16 && order(coarse, fine) > 3.7, "{coarse:?}, {fine:?}");
}

#[test]
fn theta_star_lies_in_the_valley() {
    let case = |power| line::theta_case(Variant::Paper, power);
    assert!(error(case(None)) < 3e-11 && error(case(Some(10))) > 1e-9);
    assert_near(error(case(Some(30))), 1.23e-7, 2.0);
    assert_near(line::points_to_peak(&QUICK.0.measured(&case(None)).unwrap().samples) as f64, 150.0, 1.15);
    assert!(matches!(QUICK.0.outcome(&case(Some(0))), Outcome::Refused(_)));
    assert!(QUICK.1.contains("| 1e0 | 5.2e-2 | *"));
}

#[test]
fn the_disk_loses_one_order_with_neumann_data() {
    for k in 1..4 {
        assert_order(disk::dirichlet, k, [64, 256], k + 1, 0.45);
        assert_order(disk::neumann, k, [32, 128], k, 0.45);
    }
    assert_values(disk::dirichlet, 128, [6.7e-4, 8.8e-5, 1.2e-5, 1.9e-6]);
    assert_values(disk::neumann, 128, [9.3e-3, 1.6e-4, 2.9e-5, 1.4e-5]);
}

#[test]
fn derivative_k_is_continuous_and_the_next_jumps() {
    for method in Variant::BOTH.into_iter().flat_map(|variant| (0..4).map(move |k| (variant, k))) {
        let [last, next] = [0, 1].map(|more| smoothness::step_order(&QUICK.0, method, method.1 + more, 256).unwrap());
        assert!(last > 0.6 && next.abs() < 0.4, "{method:?}: {last}, {next}");
    }
}

#[test]
fn heat_converges_round_the_hole_and_in_the_lobes() {
    assert_values(heat::hole, 128, [1.1e-3, 6.3e-5, 2.9e-6, 1.2e-6]);
    assert_values(heat::hole, 256, [3.1e-4, 7.0e-6, 2.1e-7, 1.6e-7]);
    assert!(QUICK.1.contains("| Here | 2 | 3 | 5 | 9 | 17 | 33 | 66 |"));
    // These grids barely resolve the solution, so the orders are rough.
    for k in 1..4 {
        assert_order(heat::lobed_early, k, [64, 128], k + 1, 1.0);
        assert_order(heat::lobed_late, k, [64, 128], k + 1, 1.0);
    }
}

#[test]
fn the_first_nonlinear_differences_are_near_the_printed_ones() {
    for variant in Variant::BOTH {
        assert_near(BURGERS.difference(&QUICK.0, variant, 0, 64, 64).unwrap(), BURGERS.printed[0].1[0], 2.0);
    }
    for (field, (_, printed)) in FITZHUGH_NAGUMO.printed.iter().enumerate() {
        assert_near(FITZHUGH_NAGUMO.difference(&QUICK.0, Variant::Default, field, 64, 64).unwrap(), printed[0], 2.5);
    }
}

#[test]
fn a_longer_run_adds_only_what_is_missing() {
    let out = tempfile::tempdir().unwrap();
    let cases = |n: &str| String::from_utf8(paper(out.path(), &["disk", "--max-n", n]).stderr).unwrap();
    assert_eq!(cases("16").lines().count(), 12);
    std::fs::write(out.path().join("cases/neumann-paper-k2-n16.f64"), "cut short").unwrap();
    let more = cases("32");
    assert_eq!([more.matches("-n32 ").count(), more.matches("-n16 ").count()], [12, 1], "{more}");
    assert_eq!(cases("32"), "");
    assert_eq!(paper(out.path(), &["disc"]).status.code(), Some(2));
}

#[test]
fn the_manual_has_a_place_for_every_study() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/paper.md")).unwrap();
    for study in &STUDIES {
        assert!(page.contains(&format!("<!-- begin {} -->", study.name)), "{}", study.name);
    }
}

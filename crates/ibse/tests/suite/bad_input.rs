//! Every kind of bad input gets its typed error, with the names and numbers needed to mend it.

use crate::common::*;
use ibse::core::{Error, Resolution, SolverBuilder, Warning};

fn plate() -> SolverBuilder<2> {
    Solver::builder(&boxed([disk(2.0).named("edge"), disk(0.7).named("hole")], 48))
}

#[test]
fn small_shapes_and_gaps_say_what_n_would_do() {
    let circle = |x: f64, radius: f64| Shape::circle([x, 0.0], radius).unwrap();
    for shapes in [
        [circle(0.0, 1.0), circle(0.2, 0.01)],
        [circle(0.0, 1.0), circle(0.48, 0.5)],
        [circle(0.0, 1.0), circle(2.02, 1.0)],
    ] {
        let region = Region::new(shapes, [None; 2]).unwrap();
        let Err(Error::TooCoarse(shortfall)) = Domain::from_region(region.clone(), 64) else { panic!("accepted") };
        assert_eq!(shortfall.least_n, Resolution::of(&region).least_n);
        assert!(shortfall.to_string().contains(&format!("n ≥ {}", shortfall.least_n)));
        assert!(Domain::from_region(region.clone(), shortfall.least_n - 1).is_err());
        assert_eq!(Domain::from_region(region.clone(), shortfall.least_n).unwrap().warnings().len(), 1);
        assert!(Domain::from_region(region, shortfall.good_n).unwrap().warnings().is_empty());
    }
    let sharp = Domain::new([Shape::ellipse([0.0, 0.0], [1.0, 0.15], 0.0).unwrap()], 96).unwrap();
    assert!(sharp.warnings()[0].to_string().contains("bends"));
    assert_eq!(sharp.interpolant(&sharp.sample(|[x, _]| x)).unwrap().warnings(), sharp.warnings());
}

#[test]
fn conditions_are_checked() {
    assert_eq!(plate().condition_on("edge", Condition::dirichlet()).build().unwrap_err().shape(), Some("hole"));
    assert!(matches!(plate().condition_on("whole", Condition::dirichlet()).build(), Err(Error::UnknownShape { .. })));
    assert!(matches!(plate().condition(Condition::robin(0.0, 0.0)).build(), Err(Error::EmptyCondition { .. })));
    assert!(matches!(plate().condition(Condition::robin(f64::NAN, 1.0)).build(), Err(Error::NotFinite { .. })));
    let slip =
        plate().condition(Condition::dirichlet()).condition_on("hole", Condition::robin(-1.0, 0.1)).build().unwrap();
    assert!(matches!(slip.warnings(), [Warning::RobinSign { shape, .. }] if shape == "hole"));
}

#[test]
fn parameters_are_checked() {
    let valid = || plate().condition(Condition::dirichlet());
    let methods = [Method::new(4), Method::default().with_theta(0.0)].map(|method| valid().method(method));
    for builder in [valid().diffusion(0.0), valid().diffusion(f64::NAN), valid().decay(-1.0)].into_iter().chain(methods)
    {
        assert!(matches!(builder.build(), Err(Error::Parameter { .. })));
    }
    assert!(matches!(
        plate().condition(Condition::neumann()).method(Method::new(0)).build(),
        Err(Error::Unsupported { .. })
    ));
    assert!(matches!(
        valid().method(Method::default().with_kernel(KernelKind::Peskin)).build(),
        Err(Error::Unsupported { .. })
    ));
    assert!(matches!(Domain::new([disk(1.0)], 0), Err(Error::Parameter { .. })));
}

#[test]
fn neumann_data_must_balance() {
    let solver = Solver::builder(&boxed([disk(1.0)], 96)).condition(Condition::neumann()).build().unwrap();
    let Err(Error::Unbalanced { inside, boundary, .. }) = solver.solve(|_| 2.0, |_| -0.99) else { panic!("accepted") };
    assert_close(inside, TAU, 1e-9);
    assert_close(boundary, -0.99 * TAU, 1e-9);
    assert!(matches!(solver.solve(|_| 2.0, |_| -0.9999).unwrap().warnings(), [Warning::Imbalance { .. }]));
    assert!(solver.solve(|_| 2.0, |_| -1.0).unwrap().warnings().is_empty());
    // A source with a jump balances only to the accuracy of the grid.
    solver.solve(|[x, y]| if (x - PI).hypot(y - PI) < 0.5 { 8.0 } else { 0.0 }, |_| -1.0).unwrap();
}

#[test]
fn data_must_be_finite_in_the_domain_only() {
    for (condition, setup) in [
        (Condition::dirichlet(), Setup::Direct),
        (Condition::neumann(), Setup::Direct),
        (Condition::dirichlet(), Setup::Iterative),
    ] {
        let solver = plate().condition(condition).setup(setup).build().unwrap();
        let bad = solver.solve(|[x, _]| (x - 2.0).sqrt(), |_| 0.0);
        assert!(matches!(bad, Err(Error::NotFinite { position, .. }) if position[0] < 2.0));
        assert_eq!(solver.solve(|_| 0.0, |node| 1.0 / (1 - node.shape) as f64).unwrap_err().shape(), Some("hole"));
        let mut source = vec![f64::NAN; 48 * 48];
        solver.domain().spans().for_each(|span| source[span].fill(0.0));
        assert_eq!(solver.solve_sampled(&source, &vec![0.0; solver.domain().nodes().len()]).unwrap().range(), [0.0; 2]);
    }
}

#[test]
fn a_solve_that_misses_its_conditions_is_refused() {
    let domain = boxed([Shape::interval(1.0, 4.0).unwrap()], 1 << 16);
    let solver =
        Solver::builder(&domain).condition(Condition::dirichlet()).method(Method::default().with_theta(1e-30)).build();
    assert!(matches!(
        solver.and_then(|solver| solver.solve(source, |_| 0.0)),
        Err(Error::Residual { .. } | Error::Singular)
    ));
}

#[test]
fn what_cannot_fit_is_refused() {
    assert!(matches!(Domain::new([disk(1.0)], 1_000_000), Err(Error::Memory { .. })));
    assert!(matches!(Domain::new([Shape::sphere([0.0; 3], 1.0).unwrap()], 2048), Err(Error::Memory { .. })));
    assert!(matches!(
        plate().condition(Condition::dirichlet()).memory_limit(1000).build(),
        Err(Error::Memory { available: 1000, .. })
    ));
}

#[test]
fn arguments_must_fit_the_solver() {
    let solver = plate().condition(Condition::dirichlet()).build().unwrap();
    let other = Solver::builder(&boxed([disk(1.0)], 48)).condition(Condition::dirichlet()).build().unwrap();
    let (f, g) = (vec![0.0; 48 * 48], vec![0.0; solver.domain().nodes().len()]);
    assert!(matches!(solver.solve_sampled(&f[1..], &g), Err(Error::Length { .. })));
    assert!(matches!(solver.solve_into(&f, &g, &mut f.clone(), &mut other.workspace()), Err(Error::OtherWorkspace)));
    let u = solver.solve_sampled(&f, &g).unwrap();
    assert_eq!(u.value_at([PI, PI]).unwrap_err().shape(), Some("hole"));
    assert!(u.value_at([PI + 1.0 + TAU, PI]).is_err() && u.gradient_at([f64::NAN, 0.0]).is_err());
    assert!(u.flux(2).is_err() && u.derivative(2).is_err());
}

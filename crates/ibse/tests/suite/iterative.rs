//! The iterative set-up gives the direct one's answers, in few iterations.

use crate::common::*;
use ibse::core::Error;

#[test]
fn it_matches_the_direct_set_up() {
    let holes = (0..6).map(|i| {
        Shape::circle([PI + 1.4 * f64::from(i).cos(), PI + 1.4 * f64::from(i).sin()], 0.12 + 0.04 * f64::from(i))
            .unwrap()
    });
    let cases = [
        (vec![star()], Case::new(&[NEUMANN])),
        (vec![star()], Case { decay: 1e3, ..Case::new(&[DIRICHLET]) }),
        (vec![star()], Case { decay: 1e6, ..Case::new(&[NEUMANN]) }),
        (
            vec![star()],
            Case { method: Method::default().with_kernel(KernelKind::FourthOrder), ..Case::new(&[DIRICHLET]) },
        ),
        (channel(), Case::new(&[DIRICHLET, (1.0, 1.0), NEUMANN])),
        (vec![disk(1.0).with_side(Side::Outside)], Case::new(&[NEUMANN])),
        ([disk(2.5)].into_iter().chain(holes).collect(), Case::new(&[DIRICHLET; 7])),
    ];
    for (index, (shapes, case)) in cases.into_iter().enumerate() {
        let domain = boxed(shapes, 192);
        let (direct, iterative) = (case.error(&domain), Case { setup: Setup::Iterative, ..case }.error(&domain));
        assert!(iterative < 1.2 * direct, "case {index}: {iterative:e} against {direct:e}");
    }
}

#[test]
fn round_off_does_not_spoil_it_on_a_fine_grid() {
    let domain = boxed([star()], 768);
    let solver = Solver::builder(&domain).condition(Condition::dirichlet()).solves(1).build().unwrap();
    let data: Vec<f64> = domain.nodes().iter().map(|node| exact(node.position)).collect();
    let mut u = vec![0.0; domain.grid().len()];
    let report = solver.solve_into(&domain.sample(source), &data, &mut u, &mut solver.workspace()).unwrap();
    assert!((1..25).contains(&report.iterations), "{report:?}");
    assert!(Solution::from_smooth(&domain, u).unwrap().max_error(exact) < 3e-9);
}

#[test]
fn the_round_off_of_large_forces_is_no_failure() {
    let domain = Domain::new([Shape::polar([0.0; 2], |theta| 1.0 + 0.3 * (9.0 * theta).cos()).unwrap()], 160).unwrap();
    let builder = Solver::builder(&domain).condition(Condition::dirichlet());
    let [direct, iterative] = [Setup::Direct, Setup::Iterative]
        .map(|setup| builder.clone().setup(setup).build().unwrap().solve(|_| 1.0, |_| 0.0).unwrap());
    // The discretisation error of the integral is 1e-4 here.
    assert_close(iterative.integral().unwrap(), direct.integral().unwrap(), 2e-5);
}

#[test]
fn auto_weighs_the_solves_to_come() {
    let builder = Solver::builder(&boxed([star()], 512)).condition(Condition::dirichlet());
    assert_eq!(
        [1, 10_000].map(|solves| builder.clone().solves(solves).estimate().unwrap().setup),
        [Setup::Iterative, Setup::Direct]
    );
    let forced = builder.method(Method::paper(3)).solves(1);
    assert_eq!(forced.estimate().unwrap().setup, Setup::Direct);
    assert!(matches!(forced.setup(Setup::Iterative).build(), Err(Error::Unsupported { .. })));
}

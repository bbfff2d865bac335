//! Steady problems under the local extension: orders, real solutions with closed forms, small holes, and set-ups.

use crate::common::*;
use ibse::core::{Error, Fault};

const ROBIN: (f64, f64) = (2.0, 1.0);

fn dirichlet<const D: usize>(domain: &Domain<D>) -> Solver<D> {
    Solver::builder(domain).condition(Condition::dirichlet()).build().unwrap()
}

/// The errors on the grid, at points between, in the integral and in the flux, of a wave in an ellipse.
fn wave_errors(n: usize, order: usize, (a, b): (f64, f64)) -> [f64; 4] {
    let (k, axes) = ([0.55 * order as f64, 0.3 * order as f64], [2.7, 2.1]);
    let phase = |p: [f64; 2]| k[0] * (p[0] - PI) + k[1] * (p[1] - PI) + 0.4;
    let square = k[0] * k[0] + k[1] * k[1];
    let domain = patched([Shape::ellipse([PI, PI], axes, 0.0).unwrap()], n, order);
    let solver = Solver::builder(&domain).condition(Condition::robin(a, b)).decay(1.0).build().unwrap();
    let data = |node: &BoundaryPoint<2>| {
        a * phase(node.position).cos()
            - b * phase(node.position).sin() * (k[0] * node.normal[0] + k[1] * node.normal[1])
    };
    let u = solver.solve(|p| (1.0 + square) * phase(p).cos(), data).unwrap();
    let probes = (0..200).map(f64::from).map(|i| {
        let radius = if i < 100.0 { 1.0 } else { 2.0 - i / 100.0 };
        [PI + axes[0] * radius * i.cos(), PI + axes[1] * radius * i.sin()]
    });
    let between = probes.map(|p| (u.value_at(p).unwrap() - phase(p).cos()).abs()).fold(0.0, f64::max);
    // The integral of a plane wave over an ellipse is 2π·a·b·J₁(ρ)/ρ.
    let rho = (k[0] * axes[0]).hypot(k[1] * axes[1]);
    let bessel = (0..200).map(|i| TAU * f64::from(i) / 200.0).map(|t| (t - rho * t.sin()).cos()).sum::<f64>() / 200.0;
    let integral = TAU * axes[0] * axes[1] * bessel / rho * 0.4_f64.cos();
    let flux = u.flux(0).unwrap() + square * integral;
    [u.max_error(|p| phase(p).cos()), between, (u.integral().unwrap() - integral).abs(), flux.abs()]
}

#[test]
fn every_order_shows_under_every_condition() {
    for (nominal, condition) in
        [4, 6, 8, 10, 12].into_iter().flat_map(|order| [DIRICHLET, NEUMANN, ROBIN].map(|c| (order, c)))
    {
        let [coarse, fine] = [64, 192].map(|n| wave_errors(n, nominal, condition));
        let observed = [0, 1].map(|measure| (coarse[measure] / fine[measure]).log(3.0));
        assert!(
            observed.iter().all(|&observed| observed > nominal as f64 - 1.0),
            "{nominal} {condition:?}: {observed:?}"
        );
        // An integral's error can pass through zero, so it is held to the error of the values times the area.
        assert!(fine[2] < 18.0 * fine[0] && fine[3] < 100.0 * fine[0], "{nominal} {condition:?}: {fine:?}");
    }
}

#[test]
fn every_order_shows_on_a_line() {
    for (nominal, condition) in
        [4, 6, 8, 10].into_iter().flat_map(|order| [DIRICHLET, NEUMANN, ROBIN].map(|c| (order, c)))
    {
        // The error depends on where the two ends fall in their cells, so each level is the worst of several grids.
        let error = |n: usize| {
            let shapes = [Shape::interval(0.31, 5.83).unwrap()];
            Case { decay: 1.0, ..Case::new(&[condition]) }.error(&patched(shapes, n, nominal))
        };
        let errors = [32, 128].map(|n| (n..n + 8).map(error).fold(0.0, f64::max));
        assert!(order(&errors) / 2.0 > nominal as f64 - 1.0, "{nominal} {condition:?}: {errors:?}");
    }
}

#[test]
fn the_star_has_eleven_digits() {
    let domain = patched([star()], 256, 8);
    let errors =
        [DIRICHLET, NEUMANN].map(|condition| Case { setup: Setup::Auto, ..Case::new(&[condition]) }.error(&domain));
    assert!(errors[0] < 1e-11 && errors[1] < 1e-10, "{errors:?}");
}

#[test]
fn the_torsion_of_the_star_converges_to_its_known_value() {
    let u = dirichlet(&Domain::local([star()], 192).unwrap()).solve(|_| 1.0, |_| 0.0).unwrap();
    assert_close(u.value_at([PI, PI]).unwrap(), 0.848_877_259_1, 2e-9);
    assert_close(u.flux(0).unwrap(), -PI * 4.08, 1e-9);
}

#[test]
fn walls_and_periodic_exteriors_are_solved() {
    let errors = [
        Case::new(&[DIRICHLET, NEUMANN, ROBIN]).error(&patched(channel(), 96, 8)),
        Case::new(&[NEUMANN; 3]).error(&patched(channel(), 96, 8)),
        Case::new(&[NEUMANN]).error(&patched([disk(1.0).with_side(Side::Outside)], 96, 8)),
        Case::new(&[(1e-6, 1.0)]).error(&patched([disk(2.0)], 96, 8)) * 1e-4,
    ];
    assert!(errors.iter().all(|&error| error < 1e-7), "{errors:?}");
}

#[test]
fn a_thin_ring_is_solved_at_any_width() {
    // At some of these the preconditioner's strip covers the whole domain.
    for (n, order) in [(40, 12), (54, 4), (54, 8), (80, 6), (80, 8), (80, 12)] {
        let region = Region::new([2.0, 1.6].map(disk), [None; 2]).unwrap();
        let case = Case { setup: Setup::Iterative, ..Case::new(&[DIRICHLET; 2]) };
        let error = case.error(&LocalExtension::new().order(order).domain(region, n).unwrap());
        assert!(error < 1e-4, "n = {n}, order {order}: {error:e}");
    }
}

#[test]
fn each_floating_piece_has_a_level_of_its_own() {
    let shapes = [1.5, 4.6].map(|x| Shape::circle([x, PI], 1.2).unwrap());
    let domain = patched(shapes, 96, 8);
    let solver = Solver::builder(&domain).condition(Condition::robin(1e-3, 1.0)).build().unwrap();
    let u = solver.solve(|[x, _]| if x < PI { 1.0 } else { 2.0 }, |_| 0.0).unwrap();
    for (x, source) in [(1.5, 1.0), (4.6, 2.0)] {
        assert_close(u.value_at([x, PI]).unwrap(), source * (0.36 + 0.6e3), 1e-7);
    }
}

#[test]
fn a_hole_of_any_size_has_its_exact_solution() {
    for (radius, setup) in
        [1e-6, 1e-3, 0.02, 0.1].into_iter().zip([Setup::Iterative, Setup::Direct].into_iter().cycle())
    {
        // −Δu = 4 between two circles, with u = 0 outside and u = 1 inside.
        let centre = [0.013, 0.007];
        let domain = Domain::local([1.0, radius].map(|radius| Shape::circle(centre, radius).unwrap()), 64).unwrap();
        let solver = Solver::builder(&domain).condition(Condition::dirichlet()).setup(setup).build().unwrap();
        let u = solver.solve(|_| 4.0, |node| 2.0 * node.shape as f64).unwrap();
        let strength = (1.0 + radius * radius) / radius.ln();
        let profile = |r: f64| 1.0 - r * r + strength * r.ln();
        assert!(u.max_error(|[x, y]| profile((x - centre[0]).hypot(y - centre[1]))) < 1e-8, "{radius}");
        assert_close(u.value_at([centre[0], centre[1] + 2.0 * radius]).unwrap(), profile(2.0 * radius), 1e-8);
        assert_close(u.flux(1).unwrap(), TAU * (2.0 * radius * radius - strength), 1e-7);
        let within = |r: f64| PI * r * r * (1.0 - 0.5 * r * r + strength * (r.ln() - 0.5));
        assert_close(u.integral().unwrap(), within(1.0) - within(radius), 1e-8);
    }
}

#[test]
fn a_tiny_robin_hole_alone_sets_the_level() {
    // All the heat leaves by the hole.
    let (radius, domain) =
        (1e-5, Domain::local([1.0, 1e-5].map(|radius| Shape::circle([0.0; 2], radius).unwrap()), 40).unwrap());
    let solver =
        Solver::builder(&domain).condition(Condition::varying(|node| (node.shape as f64, 1.0))).build().unwrap();
    let u = solver.solve(|_| 1.0, |_| 0.0).unwrap();
    let rim = (1.0 - radius * radius) / (2.0 * radius) - 0.5 * f64::ln(radius) - 0.25;
    assert_close(u.value_at([1.0, 0.0]).unwrap() / rim, 1.0, 1e-7);
}

#[test]
fn a_small_ellipse_has_the_capacity_of_its_mean_radius() {
    let shapes = [Shape::circle([0.0; 2], 1.0).unwrap(), Shape::ellipse([0.0; 2], [3e-4, 1e-4], 0.5).unwrap()];
    let u = dirichlet(&Domain::local(shapes, 48).unwrap()).solve(|_| 0.0, |node| node.shape as f64).unwrap();
    assert_close(u.flux(1).unwrap(), -TAU / 2e-4_f64.ln(), 1e-7);
}

#[test]
fn the_two_set_ups_agree_and_threads_change_nothing() {
    let shapes = || [star(), disk(0.1), Shape::circle([4.0, 3.5], 0.4).unwrap()];
    let solve = |setup, threads| {
        let work = || Case { setup, ..Case::new(&[NEUMANN, DIRICHLET, ROBIN]) }.solve(&patched(shapes(), 128, 8));
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
    };
    let [direct, iterative] = [Setup::Direct, Setup::Iterative].map(|setup| {
        let [one, three] = [1, 3].map(|threads| solve(setup, threads));
        assert!(one.values() == three.values() && one.integral().unwrap() == three.integral().unwrap(), "{setup:?}");
        one
    });
    let apart =
        direct.domain().spans().flatten().map(|index| (direct.values()[index] - iterative.values()[index]).abs());
    assert!(apart.fold(0.0, f64::max) < 1e-10);
}

#[test]
fn a_saved_set_up_serves_its_own_problem_only() {
    let (folder, domain) = (tempfile::tempdir().unwrap(), patched([disk(2.0)], 32, 6));
    let builder = |domain: &Domain<2>| Solver::builder(domain).condition(Condition::dirichlet()).setup(Setup::Direct);
    let (path, fresh) = (folder.path().join("disk.setup"), builder(&domain).build().unwrap());
    fresh.save(&path).unwrap();
    let loaded = builder(&domain).load(&path).unwrap();
    let [a, b] = [&fresh, &loaded].map(|solver| solver.solve(source, |node| exact(node.position)).unwrap());
    assert!(loaded.was_loaded() && a.values() == b.values());
    for other in [patched([disk(2.0)], 32, 8), boxed([disk(2.0)], 32)] {
        assert!(matches!(builder(&other).load(&path), Err(Error::Saved { fault: Fault::OtherProblem, .. })));
    }
}

#[test]
fn bad_input_is_refused() {
    let region = || Region::new([disk(1.0)], [None; 2]).unwrap();
    let message = |error: Error| error.to_string();
    assert!(message(LocalExtension::new().order(7).domain(region(), 64).unwrap_err()).contains("4, 6, 8, 10 or 12"));
    assert!(message(Domain::local([Shape::sphere([0.0; 3], 1.0).unwrap()], 32).unwrap_err()).contains("global"));
    let domain = Domain::local([disk(1.0)], 32).unwrap();
    let builder = Solver::builder(&domain).condition(Condition::dirichlet());
    assert!(message(builder.clone().method(Method::new(2)).build().unwrap_err()).contains("global"));
    assert!(matches!(builder.clone().tolerance(f64::NAN).build(), Err(Error::Parameter { .. })));
    for setup in [Setup::Direct, Setup::Iterative] {
        let solver = builder.clone().setup(setup).build().unwrap();
        assert!(matches!(solver.solve(|[x, _]| (x - PI).sqrt(), |_| 0.0), Err(Error::NotFinite { .. })));
        for size in [1e-200, 1e200] {
            assert_close(solver.solve(|_| 4.0 * size, |_| 0.0).unwrap().value_at([PI; 2]).unwrap() / size, 1.0, 1e-11);
        }
    }
}

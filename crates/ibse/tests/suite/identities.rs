//! What must hold exactly, or to round-off, whatever the grid.

use crate::common::*;
use ibse::core::{Coupling, Extension, Warning};
use ibse::kernel::Kernel;
use ibse::spectral::{Fft, Symbol};

fn check_adjoint<const D: usize>(shape: [usize; D]) {
    let grid = Grid::new(shape, [-1.0; D], shape.map(|count| 0.1 * count as f64)).unwrap();
    let noise = |i: usize| ((i * i) as f64 * 0.37).sin();
    let point = |i: usize| {
        (std::array::from_fn(|axis| 9.0 * noise(i * D + axis)), std::array::from_fn(|axis| noise(i + axis + 7)))
    };
    let coupling = Coupling::new(&grid, &Kernel::new(KernelKind::SixthOrder), (0..100).map(point)).unwrap();
    let (field, forces): (Vec<f64>, Vec<f64>) = ((0..grid.len()).map(noise).collect(), (5..105).map(noise).collect());
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for order in 0..4 {
        let mut spread = vec![0.0; grid.len()];
        coupling.spread(order, &forces, &mut spread).unwrap();
        let product = dot(&spread, &field);
        assert!(product.abs() > 1e-3);
        assert_close(dot(&coupling.interpolate(order, &field).unwrap(), &forces), product, 1e-11);
    }
}

#[test]
fn spreading_is_the_adjoint_of_interpolation() {
    check_adjoint([37]);
    check_adjoint([33, 11]);
    check_adjoint([18, 21, 9]);
}

#[test]
fn a_constant_is_reproduced_to_round_off() {
    let domain = boxed([star(), disk(0.6)], 64);
    for (decay, (a, b)) in [(0.0, DIRICHLET), (0.0, (2.0, 1.0)), (1e4, NEUMANN), (1e-12, NEUMANN), (0.0, (1e-9, 1.0))] {
        for method in [Method::default(), Method::paper(2)] {
            let solver =
                Solver::builder(&domain).method(method).decay(decay).condition(Condition::robin(a, b)).build().unwrap();
            let error = solver.solve(|_| 300.0 * decay, |_| 300.0 * a).unwrap().max_error(|_| 300.0);
            assert!(error < 1e-11, "{error:e} with decay {decay} and a = {a}");
        }
    }
}

#[test]
fn units_position_and_level_change_nothing() {
    let values = |scale: f64, shift: f64, level: f64| -> Vec<f64> {
        let edge = Shape::polar([shift; 2], move |theta| scale * (2.0 + 0.3 * (3.0 * theta + 1.0).cos())).unwrap();
        let hole = Shape::circle([shift + 0.3 * scale, shift], 0.6 * scale).unwrap().named("hole");
        let domain = Domain::new([edge, hole], 72).unwrap();
        let builder = Solver::builder(&domain).diffusion(scale * scale).decay(2.0).condition(Condition::dirichlet());
        let solver = builder.condition_on("hole", Condition::robin(1.0, scale)).build().unwrap();
        let local = |p: [f64; 2]| p.map(|x| (x - shift) / scale);
        let u = solver.solve(|p| source(local(p)) + 2.0 * level, |node| exact(local(node.position)) + level).unwrap();
        let derived = [u.integral().unwrap() / domain.region().measure() - level, u.flux(1).unwrap()];
        domain.spans().flatten().map(|index| u.values()[index] - level).chain(derived).collect()
    };
    let plain = values(1.0, 0.0, 0.0);
    for (scale, shift, level, tolerance) in
        [(1e-3, 0.0, 0.0, 1e-9), (1e9, 0.0, 0.0, 1e-9), (1.0, 1e5, 0.0, 1e-9), (1.0, 0.0, 1e6, 1e-8)]
    {
        let other = values(scale, shift, level);
        assert_eq!(other.len(), plain.len());
        other.iter().zip(&plain).for_each(|(other, plain)| assert_close(*other, *plain, tolerance));
    }
}

#[test]
fn a_shape_may_cross_the_edge_of_the_box_or_outgrow_it() {
    let cubic = |[x, y]: [f64; 2]| x * x * y - y * y;
    for shape in [Shape::circle([0.2, -0.1], 1.5).unwrap(), Shape::ellipse([0.0, 0.0], [4.0, 0.6], 0.5).unwrap()] {
        let solver = Solver::builder(&boxed([shape], 160)).condition(Condition::dirichlet()).build().unwrap();
        let u = solver.solve(|[_, y]| 2.0 - 2.0 * y, |node| cubic(node.position)).unwrap();
        assert!(u.max_error(cubic) < 2e-4, "{:e}", u.max_error(cubic));
        assert_close(u.value_at([-0.5, -0.3]).unwrap(), cubic([-0.5, -0.3]), 1e-4);
    }
}

#[test]
fn each_insulated_piece_gets_zero_mean() {
    let pieces = [([1.6, 2.0], "held"), ([4.6, 2.0], "left"), ([3.0, 4.7], "right")];
    let errors = [64, 128, 256].map(|n| {
        let domain = boxed(pieces.map(|(centre, name)| Shape::circle(centre, 1.0).unwrap().named(name)), n);
        let solver = Solver::builder(&domain)
            .condition(Condition::neumann())
            .condition_on("held", Condition::dirichlet())
            .build()
            .unwrap();
        let u = solver.solve(source, |node| robin(if node.shape == 0 { DIRICHLET } else { NEUMANN }, node)).unwrap();
        let piece = |[x, y]: [f64; 2]| pieces.iter().position(|(c, _)| (x - c[0]).hypot(y - c[1]) < 1.1).unwrap();
        let mean =
            |which| domain.integrate(&domain.sample(|p| if piece(p) == which { exact(p) } else { 0.0 })).unwrap() / PI;
        let means = [0.0, mean(1), mean(2)];
        u.max_error(|p| exact(p) - means[piece(p)])
    });
    assert!(order(&errors) > 2.7 && errors[2] < 1e-4, "{errors:?}");
}

#[test]
fn weak_decay_and_weak_robin_conditions_cost_no_accuracy() {
    let domain = boxed([disk(2.0)], 96);
    let neumann = Case::new(&[NEUMANN]).error(&domain);
    for weak in [1.0, 3e-2, 1e-2, 1e-3] {
        assert!(Case { decay: weak, ..Case::new(&[NEUMANN]) }.error(&domain) < 20.0 * neumann, "decay {weak}");
        assert!(Case::new(&[(weak, 1.0)]).error(&domain) < 20.0 * neumann, "a = {weak}");
    }
    assert!(Case { decay: 1e-14, ..Case::new(&[DIRICHLET]) }.error(&domain) < 1e-5);
    assert_eq!(Case { decay: 1e-12, ..Case::new(&[NEUMANN]) }.solve(&domain).warnings(), [Warning::LooseLevel]);
}

#[test]
fn integrals_are_high_order_and_read_the_domain_only() {
    let errors = [64, 128].map(|n| {
        let domain = Domain::new([2.0, 0.7].map(|radius| Shape::circle([0.0, 0.0], radius).unwrap()), n).unwrap();
        let mut field = vec![f64::NAN; domain.grid().len()];
        domain.points().for_each(|(index, [x, y])| field[index] = x * x + 1.0 / (x * x + y * y));
        (domain.integrate(&field).unwrap() - PI * (16.0 - 0.7_f64.powi(4)) / 4.0 - TAU * (2.0 / 0.7_f64).ln()).abs()
    });
    assert!(order(&errors) > 4.0 && errors[1] < 2e-5, "{errors:?}");
    let between_walls = boxed(channel(), 96);
    assert_close(between_walls.integrate(&between_walls.sample(|[x, _]| x.sin())).unwrap(), -0.3 * PI, 1e-6);
}

#[test]
fn an_extension_of_order_k_can_be_differentiated_to_order_k() {
    for k in 1..=3 {
        let errors = [48, 96, 192].map(|n| {
            let domain = boxed([disk(1.5)], n);
            let extended = Extension::new(&domain, Method::new(k)).unwrap().extend(|[x, y]| x * x * y.sin()).unwrap();
            let (fft, mut slope) = (Fft::new(domain.grid()), vec![0.0; n * n]);
            fft.apply(&Symbol::derivative(domain.grid(), [1, 0]), extended.values(), &mut slope, &mut fft.scratch())
                .unwrap();
            domain.points().map(|(index, [x, y])| (slope[index] - 2.0 * x * y.sin()).abs()).fold(0.0, f64::max)
        });
        assert!(order(&errors) > k as f64 - 0.3, "k = {k}: {errors:?}");
    }
}

#[test]
fn a_solve_takes_six_transforms_and_ignores_its_workspace_and_threads() {
    let domain = boxed([disk(0.7).with_side(Side::Outside)], 128);
    let solver = Solver::builder(&domain).decay(3.0).condition(Condition::neumann()).build().unwrap();
    let (f, g) = (domain.sample(source), vec![1.0; domain.nodes().len()]);
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let (mut u, mut workspace) = (vec![f64::NAN; f.len()], solver.workspace());
            if threads > 1 {
                solver.solve_into(&u.clone(), &g, &mut u, &mut workspace).unwrap_err();
            }
            assert_eq!(solver.solve_into(&f, &g, &mut u, &mut workspace).unwrap().transforms, 6);
            u
        })
    });
    assert_eq!(one, three);
}

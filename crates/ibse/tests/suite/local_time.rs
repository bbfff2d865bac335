//! Runs in time under the local extension: accuracy, gradients, conservation and checkpoints.

use crate::common::*;

fn march<const D: usize>(run: &mut Stepper<D>, steps: usize) {
    while run.steps() < steps {
        run.step().unwrap();
    }
}

/// u = exact·cos t, carried along by the velocity (1, −2).
fn advected(conditions: Vec<(f64, f64)>) -> Field<2> {
    let data = conditions.clone();
    Field::new("u")
        .diffusion(0.3)
        .initial(exact)
        .condition(Condition::varying(move |node| conditions[node.shape]))
        .boundary(move |node, t| robin(data[node.shape], node) * t.cos())
        .source(|p, t| (0.3 * source(p) + gradient(p)[0] - 2.0 * gradient(p)[1]) * t.cos() - exact(p) * t.sin())
        .reaction(|at| 2.0 * at.gradient(0)[1] - at.gradient(0)[0])
        .with_gradient()
}

#[test]
fn gradients_in_explicit_terms_have_the_full_order() {
    for (condition, setup) in [(DIRICHLET, Setup::Iterative), (NEUMANN, Setup::Direct)] {
        let errors = [48, 144].map(|n| {
            let domain = patched([star(), disk(0.05)], n, 8);
            let mut run =
                Stepper::builder(&domain).field(advected(vec![condition; 2])).setup(setup).build(2e-3).unwrap();
            march(&mut run, 100);
            run.solution(0).unwrap().max_error(|p| exact(p) * 0.2_f64.cos())
        });
        assert!((errors[0] / errors[1]).log(3.0) > 7.0, "{condition:?}: {errors:?}");
    }
}

#[test]
fn an_insulated_body_gains_only_what_its_sources_give() {
    let holes = [vec![], vec![Shape::circle([3.5, 3.0], 0.1).unwrap()]];
    for (holes, dt) in holes.into_iter().zip([0.02, 1e-3]).chain([(vec![], 100.0)]) {
        let domain = patched([star()].into_iter().chain(holes), 40, 8);
        let field =
            Field::new("u").initial(exact).condition(Condition::neumann()).source(|[x, _], _| x).boundary(|_, _| 0.3);
        let mut run = Stepper::builder(&domain).field(field).build(dt).unwrap();
        let first = run.solution(0).unwrap().integral().unwrap();
        let surface: f64 = domain.nodes().iter().map(|node| node.weight).sum();
        let rate = domain.integrate(&domain.sample(|[x, _]| x)).unwrap() + 0.3 * surface;
        march(&mut run, 1000);
        assert_close(run.solution(0).unwrap().integral().unwrap() / (first + rate * run.time()), 1.0, 1e-10);
    }
}

#[test]
fn errors_do_not_seed_a_front() {
    // Fisher's fronts leave the middle at speed 2, and are far from the ends at t = 30.
    for setup in [Setup::Direct, Setup::Iterative] {
        let domain = Domain::local([Shape::interval(0.0, 200.0).unwrap()], 384).unwrap();
        let field = Field::new("u").initial(|[x]: [f64; 1]| (-(x - 100.0).powi(2) / 16.0).exp());
        let field = field.condition(Condition::neumann()).reaction(|at| at.value(0) * (1.0 - at.value(0)));
        let mut run = Stepper::builder(&domain).field(field).setup(setup).build(0.01).unwrap();
        march(&mut run, 3000);
        let u = run.solution(0).unwrap();
        assert_close(u.integral().unwrap(), 118.5, 0.05);
        assert!(u.value_at([10.0]).unwrap().abs() < 1e-12, "{setup:?}");
    }
}

#[test]
fn a_thin_wire_cools_a_disk_at_the_rate_of_the_first_mode() {
    // J₀ and Y₀ by their series. The rate is the least k² with J₀(k·a)·Y₀(k) = J₀(k)·Y₀(k·a).
    let bessel = |x: f64| {
        let (mut term, mut harmonic, mut j, mut rest) = (1.0, 0.0, 1.0, 0.0);
        for m in (1..30).map(f64::from) {
            (term, harmonic) = (-term * x * x / (4.0 * m * m), harmonic + 1.0 / m);
            (j, rest) = (j + term, rest - term * harmonic);
        }
        [j, j * x.ln() + rest]
    };
    for radius in [1e-4, 0.05] {
        let (mut low, mut high) = (2.0, 4.0);
        for _ in 0..50 {
            let k = f64::midpoint(low, high);
            let ([ja, ya], [j, y]) = (bessel(k * radius), bessel(k));
            (low, high) = if ja * y > j * ya { (k, high) } else { (low, k) };
        }
        let domain = Domain::local([1.0, radius].map(|radius| Shape::circle([0.0; 2], radius).unwrap()), 64).unwrap();
        let field = Field::new("u").initial(|_| 1.0).condition(Condition::dirichlet());
        let mut run = Stepper::builder(&domain).field(field).build(2e-3).unwrap();
        let [early, late] = [300, 400].map(|steps| {
            march(&mut run, steps);
            run.solution(0).unwrap().value_at([0.4, 0.2]).unwrap()
        });
        assert_close((early / late).ln() / 0.2 / (low * low), 1.0, 2e-6);
    }
}

#[test]
fn a_resumed_run_is_the_unbroken_one() {
    let (folder, domain) = (tempfile::tempdir().unwrap(), patched([star(), disk(0.1)], 40, 8));
    for (setup, pause) in [(Setup::Iterative, 9), (Setup::Direct, 2)] {
        let (builder, path) =
            (Stepper::builder(&domain).field(advected(vec![NEUMANN, DIRICHLET])), folder.path().join("run"));
        let mut whole = builder.clone().setup(setup).build(0.01).unwrap();
        march(&mut whole, pause);
        whole.save(&path).unwrap();
        let mut resumed = builder.resume(builder.checkpoint(&path).unwrap(), 0.01).unwrap();
        let mut halved = builder.resume(builder.checkpoint(&path).unwrap(), 0.005).unwrap();
        march(&mut whole, 20);
        march(&mut resumed, 20);
        march(&mut halved, 40 - pause);
        assert!(whole.values(0).unwrap() == resumed.values(0).unwrap(), "{setup:?}");
        assert!(halved.solution(0).unwrap().max_error(|p| exact(p) * 0.2_f64.cos()) < 1e-3);
    }
}

//! The estimate of the error in time, against runs with far shorter steps.

use crate::*;

/// One of six kinds of problem, with its end and a count of equal steps that it is stable at.
fn seeded(seed: u64) -> (StepperBuilder<1>, f64, usize) {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let mut between = |low: f64, high: f64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let (rate, wave, robin) = (between(4.0, 10.0), between(1.0, 4.0), Condition::robin(between(0.0, 1.0).powi(4), 0.1));
    let u = Field::new("u").diffusion(between(0.05, 0.5)).condition(robin);
    let (u, steps) = match seed % 6 {
        0 => (u.source(move |[x], t| (wave * x).cos() * (rate * t).sin()), 20),
        1 => (u.initial(|_| 1.0).condition(Condition::dirichlet()), 10),
        2 => (u.boundary(move |node, t| (node.position[0] + 0.5) * (rate * t).sin()), 20),
        3 => {
            let front = u.diffusion(0.01).initial(|[x]| (-30.0 * (x + 1.0).powi(2)).exp());
            (front.reaction(move |at| rate * at.value(0) * (1.0 - at.value(0))), 40)
        }
        4 => {
            let bump = u.diffusion(0.1).initial(move |[x]| (1.0 - x * x) * (wave * x).sin()).with_gradient();
            (bump.reaction(|at| -at.value(0) * at.gradient(0)[0]), 40)
        }
        _ => (u.initial(|[x]| x).reaction(move |at| (rate * at.time()).cos() - at.value(0).powi(3)), 30),
    };
    (Stepper::builder(&rod(64)).field(u), between(0.5, 2.0), (steps as f64 * between(1.0, 6.0)) as usize)
}

#[test]
fn the_estimate_is_within_a_factor_of_three() {
    let mut ratios = Vec::new();
    for seed in 0..120 {
        let (builder, end, steps) = seeded(seed);
        let (fine, builder) = (run(&builder, end / 3000.0, end), builder.estimate_error());
        let chosen = builder.clone().tolerance(0.1_f64.powi(4 + (seed / 6 % 4) as i32));
        for run in [run(&builder, end / steps as f64, end), run(&chosen, end, end)] {
            let largest = |of: &dyn Fn(usize) -> f64| run.domain().spans().flatten().map(of).fold(0.0, f64::max);
            let truth = largest(&|index| (run.values(0).unwrap()[index] - fine.values(0).unwrap()[index]).abs());
            ratios.push(largest(&|index| run.error(0).unwrap()[index].abs()) / truth);
        }
    }
    ratios.sort_by(f64::total_cmp);
    let good = ratios.iter().filter(|ratio| (1.0 / 3.0..3.0).contains(*ratio)).count();
    println!("{good} of {} within a factor of 3; from {:.2} to {:.2}", ratios.len(), ratios[0], ratios[239]);
    assert!(good >= 228 && ratios[0] > 0.1 && (ratios[120] - 1.0).abs() < 0.1, "{ratios:?}");
}

#[test]
fn the_estimate_has_the_sign_of_the_error_after_any_start() {
    let u = Field::new("u").diffusion(0.0).history(|_, t| t.exp()).reaction(|at| at.value(0));
    for start in [Start::Auto, Start::Exact, Start::Constant] {
        let run = run(&Stepper::builder(&rod(32)).field(u.clone()).start(start).estimate_error(), 0.025, 1.0);
        let index = run.domain().spans().flatten().next().unwrap();
        let ratio = run.error(0).unwrap()[index] / (run.values(0).unwrap()[index] - 1_f64.exp());
        assert!((ratio - 1.0).abs() < 0.2, "{start:?}: {ratio}");
    }
}

#[test]
fn estimating_changes_no_bit_of_a_run() {
    for seed in 0..6 {
        let (builder, end, steps) = seeded(seed);
        let [plain, watched] = [builder.clone(), builder.estimate_error()].map(|it| run(&it, end / steps as f64, end));
        assert_eq!(plain.values(0).unwrap(), watched.values(0).unwrap());
    }
}

//! Doubtful results are flagged, and sound ones are not.

use crate::*;

fn problem(shape: &str, field: &str) -> Desk {
    Desk::new(&format!("shapes.s.{shape}\n[fields.u]\n{field}"))
}

#[test]
fn the_resolution_warning_follows_the_error() {
    let (disk, rod) = ("circle.radius = 1", "interval = [-1, 1]");
    let wave = "exact = 'sin(9*x)'\nsource = '81*sin(9*x)'\nboundary.s.";
    let layer = "decay = 2500\nexact = 'exp(50*(x - 1))'\nboundary.s.dirichlet = 'exp(50*(x - 1))'";
    let rough = "exact = 'log((x - 1.3)^2 + y^2)'\nboundary.s.dirichlet = 'log((x - 1.3)^2 + y^2)'";
    // On the coarse grid this source falls between the points, and the solution that they see is a smooth parabola.
    let peak = "source = '-2 - 400/sqrt(pi)*exp(-(200*(x - 0.04))^2)'\nboundary.s.dirichlet = 'x^2 + abs(x - 0.04)'
                exact = 'x^2 + (x - 0.04)*erf(200*(x - 0.04)) + exp(-(200*(x - 0.04))^2)/200/sqrt(pi)'";
    let cases = [
        (problem(disk, &format!("{wave}dirichlet = 'sin(9*x)'")), [32, 192]),
        (problem(rod, &format!("{wave}neumann = '9*nx*cos(9*x)'")), [64, 2048]),
        (problem(rod, &format!("{wave}robin = {{ a = 1, b = 1, g = 'sin(9*x) + 9*nx*cos(9*x)' }}")), [64, 2048]),
        (problem(rod, layer), [128, 2048]),
        (problem(disk, rough), [20, 160]),
        (problem(rod, peak), [40, 4096]),
    ];
    for (case, (desk, sizes)) in cases.iter().enumerate() {
        // The local extension needs a coarser grid to be as poor.
        let runs = [
            (sizes[0], true, "global"),
            (sizes[1], false, "global"),
            ((sizes[0] / 3).max(16), true, "local"),
            (sizes[1], false, "local"),
        ];
        for (n, poor, extension) in runs {
            let report = desk.json(&format!("solve p.toml --n {n} --extension {extension}"));
            let [error, max, min] = ["max_error", "max", "min"].map(|key| report["fields"]["u"][key].as_f64().unwrap());
            let share = error / (max - min);
            assert!(
                if poor { share > if extension == "local" { 5e-4 } else { 1e-3 } } else { share < 1e-5 },
                "case {case}, n = {n}: {share:e}"
            );
            assert_eq!(
                [warns(&report, "under-resolved"), warns(&report, "far from")],
                [poor, share > 1e-3],
                "{report}"
            );
        }
    }
}

#[test]
fn an_initial_peak_between_the_points_spreads_as_it_should_and_draws_no_warning() {
    let field = "initial = 'exp(-(60*(x - 0.04))^2)'\nboundary.s.dirichlet = 0\n[time]\nend = 0.1\nsteps = 400";
    let report =
        problem("interval = [-1, 1]", &format!("{field}\n[output]\nprobes = [[0.04]]")).json("solve p.toml --n 64");
    // The ends take 1.2e-4 of this.
    near(&report["fields"]["u"]["probes"][0], 1441_f64.powf(-0.5), 5e-6);
    assert!(!warns(&report, "under-resolved"));
}

#[test]
fn uniform_and_vanishing_fields_draw_no_warning() {
    let time = "\n[time]\nend = 'pi'\nsteps = 200";
    for field in [
        "boundary.s.dirichlet = 0\nexact = 0".to_owned(),
        "boundary.s.dirichlet = 300\nexact = 300\n[output]\nintegrals.q = 'u_x^2'".to_owned(),
        format!("initial = 300\nboundary.s.neumann = 0{time}"),
        format!("initial = 0\nsource = 'x*cos(t)'\nexact = 'x*sin(t)'\nboundary.s.dirichlet = 'x*sin(t)'{time}"),
    ] {
        assert_eq!(problem("circle.radius = 1", &field).json("solve p.toml --n 64")["warnings"], serde_json::json!([]));
    }
}

#[test]
fn data_that_does_not_repeat_with_the_domain_is_flagged() {
    let channel = |source: &str, data: &str| {
        let shapes = "grid = { n = 64, x = [0, '2*pi'] }\nshapes = { a.wall.y = 0, b.wall.y = 2 }";
        let field = format!("source = '{source}'\nboundary = {{ a.dirichlet = '{data}', b.neumann = 0 }}");
        Desk::new(&format!("{shapes}\n[fields.u]\n{field}")).json("solve p.toml")
    };
    assert!(warns(&channel("x", "0"), "the source of `u` is not periodic in x"));
    assert!(warns(&channel("0", "cos(x/2)"), "on `a` is not periodic in x"));
    assert!(!warns(&channel("y + exp(-4*(x - 3)^2)", "sin(x)"), "periodic"));
}

#[test]
fn other_doubts() {
    let solve = |problem: String, flags: &str| Desk::new(&problem).json(&format!("solve p.toml {flags}"));
    assert!(warns(&solve(format!("{DISK}[method]\nk = 0"), ""), "not meaningful"));
    assert!(warns(
        &solve(format!("{DISK}[output]\nintegrals.pole = 'u/(x - 0.1)^2'"), ""),
        "integrand of `pole` jumps"
    ));
    assert!(warns(&solve(DISK.replace("dirichlet = 0", "robin = { a = -0.5, b = 1, g = 0 }"), ""), "a·b < 0"));
    let quench = format!("{DISK}initial = 1\n[time]\nend = 0.2\nsteps = 100\n[output]\nevery = 0.01");
    assert!(!warns(&solve(quench.clone(), ""), "breaks its boundary condition"));
    assert!(warns(&solve(quench, "--out out"), "breaks its boundary condition"));
}

#[test]
fn auto_falls_back_to_the_direct_set_up_and_says_so() {
    // So small a Θ leaves the iterative set-up's Gram matrix indefinite.
    let desk = Desk::new(&format!("method.theta = 1e-4{DISK}"));
    desk.fails("solve p.toml --n 128 --setup iterative", 1, &["singular"]);
    let [auto, direct] = ["auto", "direct"].map(|setup| desk.json(&format!("solve p.toml --n 128 --setup {setup}")));
    assert!(warns(&auto, "the direct one was used"));
    assert_eq!(auto["fields"], direct["fields"]);
}

//! Under a Neumann condition `flux_in` is the integral of the data, so it proves nothing alone. These tests hold it
//! against the solution: what leaves through the other boundary, what builds up in time, and the slope at the wall.

use crate::*;
use std::f64::consts::PI;

/// u = x − 4x/r² − log(r/2) in the ring 1 < r < 2, so that 2π·diffusion crosses it.
const RING: &str = "
grid.n = 128
shapes = { outer.circle.radius = 2, hole.circle.radius = 1 }
output.probes = [[1, 0], [1.001, 0]]
[fields.u]
diffusion = 3
boundary.outer.dirichlet = 0
boundary.hole.neumann = '1 - 5*x'
";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn what_enters_by_a_neumann_condition_leaves_by_the_other_boundary() {
    let u = &Desk::new(RING).json("solve p.toml")["fields"]["u"];
    near(&u["flux_in"]["hole"], 6.0 * PI, 1e-9);
    near(&u["flux_in"]["outer"], -number(&u["flux_in"]["hole"]), 5e-3);
    near(&u["probes"][0], 2_f64.ln() - 3.0, 1e-3);
    near(&((number(&u["probes"][1]) - number(&u["probes"][0])) / 0.001).into(), 4.0, 0.02);

    // The least a makes it a Robin condition, whose flux is read from the solution.
    let robin = RING.replace("neumann = '1 - 5*x'", "robin = { a = 1e-12, b = 2, g = '2 - 10*x' }");
    near(&Desk::new(&robin).json("solve p.toml")["fields"]["u"]["flux_in"]["hole"], 6.0 * PI, 5e-3);
}

#[test]
fn an_insulated_wall_sends_all_of_the_source_through_the_other() {
    let channel = "
        grid = { n = 96, x = [0, '2*pi'] }
        shapes = { a.wall.y = 0, b.wall.y = '2 + 0.2*sin(x)' }
        fields.u = { source = 1, boundary = { a.dirichlet = 'sin(x)', b.neumann = 0 } }";
    let flux = &Desk::new(channel).json("solve p.toml")["fields"]["u"]["flux_in"];
    near(&flux["a"], -4.0 * PI, 2e-2);
    assert_eq!(flux["b"], 0.0);
}

#[test]
fn what_enters_in_time_is_what_the_domain_gains() {
    // The flux rises as t², so the gain is a third of its last value times the time.
    let rod = "
        grid.n = 256
        shapes.rod.interval = [0, 1]
        time = { end = 0.6, steps = 120 }
        fields.u = { diffusion = 2, initial = 0, boundary.rod.neumann = '(1 + x)*t^2' }";
    let u = &Desk::new(rod).json("solve p.toml")["fields"]["u"];
    near(&u["flux_in"]["rod"], 2.16, 1e-12);
    near(&u["integral"], 0.2 * number(&u["flux_in"]["rod"]), 1e-4);
}

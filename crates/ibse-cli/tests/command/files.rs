//! `new`, `--out` and `--cache`.

use crate::*;

#[test]
fn the_starter_solves_and_is_never_overwritten() {
    let desk = Desk::new(DISK);
    assert!(desk.run("new plate").status.success());
    assert_eq!(desk.json("solve plate.toml")["warnings"], serde_json::json!([]));
    desk.fails("new p.toml", 2, &["already exists"]);
    assert_eq!(desk.read("p.toml"), DISK);
}

#[test]
fn the_array_is_indexed_by_x_then_y_and_is_nan_outside() {
    let desk = Desk::new(&DISK.replace("= 4\n", "= 0\n").replace("dirichlet = 0", "dirichlet = 'x + 2*y'"));
    let report = desk.json("solve p.toml --out out");
    assert_eq!(serde_json::from_str::<Value>(&desk.read("out/summary.json")).unwrap(), report);
    let grid = ibse_output::Grid::new(&[48, 48], &[0.0; 2], &[1.0; 2]).unwrap();
    let values = ibse_output::read_npy(desk.path("out/u.npy"), &grid).unwrap();
    let coordinate = |axis: usize, index: usize| {
        report["grid"]["origin"][axis].as_f64().unwrap()
            + index as f64 * report["grid"]["spacing"][axis].as_f64().unwrap()
    };
    for (index, value) in values.iter().enumerate() {
        let (x, y) = (coordinate(0, index / 48), coordinate(1, index % 48));
        assert!(if x.hypot(y) < 1.0 - 1e-12 { (value - x - 2.0 * y).abs() < 1e-3 } else { value.is_nan() });
    }
    let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    assert_eq!(bits(&ibse_output::read_vti(desk.path("out/solution.vti"), &grid).unwrap()[0]), bits(&values));
}

#[test]
fn hostile_names_stay_in_the_folder_and_off_the_terminal() {
    let names = ["../up", "u", "U", "a\\u001b[2J\\n<&\\\"", "/abs"];
    let field = |name| format!("[fields.\"{name}\"]\ninitial = 'x'\nboundary.rod.dirichlet = 'x'\n");
    let head = "shapes.rod.interval = [0, 1]\ntime = { end = 1, steps = 4 }\noutput.every = 1\n";
    let desk = Desk::new(&(head.to_owned() + &names.map(field).concat()));
    let output = desk.run("solve p.toml --n 64 --out out");
    assert!(output.status.success() && !output.stdout.contains(&0x1b) && !output.stderr.contains(&0x1b));
    assert_eq!(desk.files("out").keys().filter(|name| name.ends_with(".npy")).count(), names.len());
    assert!(desk.files(".").keys().all(|name| name == "p.toml" || name.starts_with("out/")));
}

#[test]
fn a_new_run_removes_the_last_one_and_nothing_else() {
    let desk = Desk::new(&format!("{DISK}initial = 0\n[time]\nend = 1\nsteps = 8\n[output]\nevery = 0.5"));
    desk.json("solve p.toml --out out");
    for name in ["notes.png", "frames/mine.vti"] {
        desk.write(&format!("out/{name}"), "");
    }
    let before = desk.files("out");
    desk.fails("solve p.toml --out out --n 3", 2, &["16"]);
    assert_eq!(desk.files("out"), before);

    desk.write("p.toml", DISK.replace("dirichlet", "neumann").replace("fields.u", "fields.v"));
    desk.fails("solve p.toml --out out", 2, &["must sum to zero"]);
    assert_eq!(desk.files("out").into_keys().collect::<Vec<_>>(), [".ibse.files", "frames/mine.vti", "notes.png"]);
}

#[test]
fn a_cached_set_up_gives_the_same_bits_and_a_damaged_one_is_rebuilt() {
    let timed = format!("{DISK}initial = 0\n[time]\nend = 1\nsteps = 8");
    for (problem, setup) in [(DISK, "auto"), (DISK, "iterative"), (&timed, "direct")] {
        let desk = Desk::new(problem);
        let solve = || desk.json(&format!("solve p.toml --cache cache --setup {setup}"));
        let (first, second) = (solve(), solve());
        let (name, mut bytes) = desk.files("cache").pop_first().unwrap();
        bytes[5000] ^= 1;
        desk.write(&format!("cache/{name}"), bytes);
        for (report, loaded) in [(&first, false), (&second, true), (&solve(), false), (&solve(), true)] {
            assert_eq!((&report["fields"], &report["setups"][0]["loaded"]), (&first["fields"], &loaded.into()));
        }
    }
}

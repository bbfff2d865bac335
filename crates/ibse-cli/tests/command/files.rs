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
    let [origin, spacing] =
        ["origin", "spacing"].map(|key| [0, 1].map(|axis| report["grid"][key][axis].as_f64().unwrap()));
    let grid = ibse_output::Grid::new(&[48, 48], &origin, &spacing).unwrap();
    let values = ibse_output::read_npy(desk.path("out/u.npy"), &grid).unwrap();
    let coordinate = |axis: usize, index: usize| origin[axis] + index as f64 * spacing[axis];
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
fn only_what_a_run_provably_wrote_is_removed() {
    let desk = Desk::new(&DISK.replace("dirichlet", "neumann"));
    fs::create_dir_all(desk.path("out/frames")).unwrap();
    let mut mine = vec![".ibse-backup", ".ibse-a1B2c3.tmp", "frames/.ibse-config", "frames/frame-000077.vti", "u.png"];
    mine.iter().for_each(|name| desk.write(&format!("out/{name}"), "mine"));
    // This run fails before it writes its own u.png.
    desk.fails("solve p.toml --out out", 2, &["must sum to zero"]);
    desk.write("p.toml", DISK.replace("fields.u", "fields.v") + "initial = 0\n[time]\nend = 1\nsteps = 8");
    desk.json("solve p.toml --out out");
    for edited in ["history.csv", "v.png", "frames/frame-000001.vti"] {
        desk.write(&format!("out/{edited}"), "mine");
        mine.push(edited);
    }
    desk.write("out/.ibse.files", desk.read("out/.ibse.files") + "../p.toml\nframes/../u.png\nu.png");
    // What a kill in the middle of a write leaves.
    for name in ["out/a", "out/frames/a"] {
        std::mem::forget(ibse_file::Draft::create(desk.path(name)).unwrap());
    }
    desk.write("p.toml", DISK.replace("fields.u", "fields.w"));
    desk.json("solve p.toml --out out");
    mine.extend([".ibse.files", "solution.vti", "summary.json", "w.npy", "w.png"]);
    mine.sort_unstable();
    assert_eq!(desk.files("out").into_keys().collect::<Vec<_>>(), mine);
    assert!(desk.path("p.toml").exists());
}

#[test]
fn a_domain_across_the_edge_of_its_box_is_whole_in_the_frames() {
    let boxed = DISK.replace("grid.n = 48", "grid = { n = 48, x = [0, 3], y = [0, 3] }");
    let desk = Desk::new(&(boxed + "initial = '1 - x^2 - y^2'\n[time]\nend = 1\nsteps = 8"));
    desk.json("solve p.toml --out out");
    for file in ["out/solution.vti", "out/frames/frame-000000.vti"] {
        let text = desk.read(file);
        let origin = text.split("Origin=\"").nth(1).unwrap().split(' ').take(2).map(|x| x.parse::<f64>().unwrap());
        assert!(origin.map(|x| (x + 1.5).abs()).all(|miss| miss < 0.1) && text.contains("vtkGhostType"));
    }
    // The new probe is read from the old frame.
    desk.write("p.toml", desk.read("p.toml") + "\n[output]\nprobes = [[-0.5, -0.1]]");
    desk.json("solve p.toml --out out --resume");
    let history = desk.read("out/history.csv");
    let probe: f64 = history.lines().nth(1).unwrap().rsplit(',').next().unwrap().parse().unwrap();
    assert!((probe - 0.74).abs() < 1e-4, "{history}");
}

#[test]
fn a_cached_set_up_gives_the_same_bits_and_a_damaged_one_is_rebuilt() {
    let timed = format!("{DISK}initial = 0\n[time]\nend = 1\nsteps = 8");
    let setups = [(DISK, "auto"), (DISK, "iterative"), (&timed, "direct")];
    for ((problem, setup), extension) in setups.into_iter().flat_map(|setup| [(setup, "local"), (setup, "global")]) {
        let desk = Desk::new(problem);
        let solve = || desk.json(&format!("solve p.toml --cache cache --setup {setup} --extension {extension}"));
        let (first, second) = (solve(), solve());
        let (name, mut bytes) = desk.files("cache").pop_first().unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        desk.write(&format!("cache/{name}"), bytes);
        for (report, loaded) in [(&first, false), (&second, true), (&solve(), false), (&solve(), true)] {
            assert_eq!((&report["fields"], &report["setups"][0]["loaded"]), (&first["fields"], &loaded.into()));
        }
    }
}

//! What release 0.1.0 wrote must open whole. `tests/released` holds its files, which are never to be made again.

use crate::*;

fn desk() -> Desk {
    let desk = Desk::new("");
    for (name, bytes) in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")) {
        fs::create_dir_all(desk.path(&name).parent().unwrap()).unwrap();
        desk.write(&name, bytes);
    }
    desk
}

/// Asserts that a report has the released one's numbers. On these coarse grids any other method is much further off.
#[track_caller]
fn assert_released(desk: &Desk, report: &Value, name: &str) {
    let released: Value = serde_json::from_str(&desk.read(&format!("{name}.json"))).unwrap();
    assert_eq!((&report["steps"], &report["grid"]["shape"]), (&released["steps"], &released["grid"]["shape"]));
    for key in ["min", "max", "integral", "probes/0"] {
        let [now, then] = [report, &released].map(|it| it.pointer(&format!("/fields/u/{key}")).unwrap());
        near(now, then.as_f64().unwrap(), 1e-8);
    }
}

#[test]
fn a_killed_run_and_a_finished_one_go_on() {
    for name in ["wave", "rod"] {
        let desk = desk();
        let (before, history) = (desk.files(name), desk.read(&format!("{name}/history.csv")));
        let report = desk.json(&format!("solve {name}.toml --out {name} --resume"));
        assert_released(&desk, &report, name);
        assert!(warns(&report, "under-resolved") && !warns(&report, "missing") && !warns(&report, "bit for bit"));

        let (after, rows) = (desk.files(name), desk.read(&format!("{name}/history.csv")));
        assert!((0..3).map(|frame| format!("frames/frame-{frame:06}.vti")).all(|file| after[&file] == before[&file]));
        assert!(history.lines().zip(rows.lines()).take(4).all(|(then, now)| then == now), "{rows}");
        assert_eq!((rows.lines().count(), desk.read(&format!("{name}/solution.pvd")).matches(".vti").count()), (8, 7));
    }
}

#[test]
fn released_frames_are_read_for_a_new_probe() {
    let desk = desk();
    desk.write("rod.toml", desk.read("rod.toml").replace("[[0.2]]", "[[0.25]]"));
    desk.json("solve rod.toml --out rod --resume");
    let first: f64 = desk.read("rod/history.csv").lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert!((first - 0.5_f64.sqrt()).abs() < 1e-6, "{first}");
}

#[test]
fn a_released_checkpoint_resumes_with_defaults_written_out() {
    let desk = desk();
    let defaults = "method = { k = 3, kernel = 'sixth-order' }\nshapes.disk.side = 'inside'\n";
    desk.write("wave.toml", defaults.to_owned() + &desk.read("wave.toml"));
    assert_released(&desk, &desk.json("solve wave.toml --out wave --resume"), "wave");
    desk.write("rod.toml", desk.read("rod.toml").replace("k = 3", "extension = 'global'"));
    assert_released(&desk, &desk.json("solve rod.toml --out rod --resume"), "rod");
}

#[test]
fn a_new_run_clears_a_released_folder() {
    let desk = desk();
    desk.write("disk.toml", desk.read("disk.toml").replace("fields.u", "fields.v"));
    desk.json("solve disk.toml --out rod");
    assert!(desk.files("rod").keys().eq([".ibse.files", "solution.vti", "summary.json", "v.npy", "v.png"]));
}

#[test]
fn a_cached_set_up_is_loaded() {
    let desk = desk();
    let (before, report) = (desk.files("cache"), desk.json("solve disk.toml --cache cache"));
    assert_eq!(report["setups"][0]["loaded"], true);
    assert!(desk.files("cache") == before);
    assert_released(&desk, &report, "disk");
}

#[test]
fn a_checkpoint_whose_jumps_were_only_sampled_goes_on_so() {
    let desk = Desk::new("");
    fs::create_dir(desk.path("step")).unwrap();
    let saved = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sampled"));
    saved.into_iter().for_each(|(name, bytes)| desk.write(&name, bytes));
    desk.json("solve step.toml --set T=0.15 --out step --resume");
    let report = desk.json("solve step.toml --out step --resume");
    assert_released(&desk, &report, "step");
    assert!(warns(&report, "only sampled it"));
    near(&desk.json("solve step.toml --n 128")["fields"]["u"]["integral"], 0.4 + 0.3 * 0.2, 1e-3);
}

//! Checkpoints.

use crate::*;
use std::process::Stdio;

const WAVE: &str = "
constants = { T = 0.6, dt = 0.01, c = 1, at = 0.2 }
grid.n = 40
shapes.disk.circle = { radius = 1 }
time = { end = 'T', step = 'dt' }
output = { every = 0.1, probes = [['at', 0]], integrals.energy = 'u^2 + t*u_x^2' }
[fields.u]
initial = 0
source = '-c*u*u_x - w'
boundary.disk.dirichlet = 'x*sin(3*t)^3'
[fields.w]
diffusion = 0
initial = 0
source = 'u'
";

/// Asserts that two folders hold the same files, byte for byte, but for the timings.
#[track_caller]
fn assert_same(desk: &Desk, folders: [&str; 2]) {
    let [a, b] = folders.map(|folder| {
        let mut files = desk.files(folder);
        let mut summary: Value = serde_json::from_slice(&files.remove("summary.json").unwrap()).unwrap();
        summary["seconds"].take();
        let manifest = String::from_utf8(files.remove(".ibse.files").unwrap()).unwrap();
        summary["manifest"] = manifest.lines().filter(|line| !line.starts_with("summary.json")).collect();
        (summary, files)
    });
    assert_eq!(a.0, b.0);
    assert!(a.1.keys().eq(b.1.keys()), "{:?} against {:?}", a.1.keys(), b.1.keys());
    a.1.iter().for_each(|(name, bytes)| assert!(b.1[name] == *bytes, "{name} differs"));
}

#[test]
fn a_run_resumed_to_later_ends_is_the_unbroken_one() {
    let desk = Desk::new(WAVE);
    desk.json("solve p.toml --out whole");
    assert_eq!(desk.read("whole/history.csv").lines().count(), 8);
    assert_eq!(desk.read("whole/solution.pvd").matches("<DataSet").count(), 7);
    // The ends are within the self-start, between frames, on a frame, and the same twice.
    desk.json("solve p.toml --out parts --set T=0.02");
    for end in [0.17, 0.3, 0.59, 0.6, 0.6] {
        desk.json(&format!("solve p.toml --out parts --resume --set T={end}"));
    }
    assert_same(&desk, ["whole", "parts"]);
}

#[test]
fn the_journal_has_one_line_for_each_frame() {
    let desk = Desk::new(WAVE);
    desk.json("solve p.toml --out out --set T=0.17");
    for (end, frames) in [(0.17, 3), (0.2, 3), (0.2, 3), (0.25, 4)] {
        desk.json(&format!("solve p.toml --out out --resume --set T={end}"));
        assert_eq!([desk.read("out/journal.txt").lines().count(), desk.files("out/frames").len()], [frames; 2]);
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_files() {
    let desk = Desk::new(&WAVE.replace("T = 0.6, dt = 0.01", "T = 1.2, dt = 0.002"));
    desk.json("solve p.toml --out whole");
    for (flag, frame) in [("", 2), ("--resume", 5), ("--resume", 12)] {
        let line = format!("solve p.toml --out killed {flag}");
        let mut child = desk.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while !desk.path(&format!("killed/frames/frame-{frame:06}.vti")).exists() && child.try_wait().unwrap().is_none()
        {
            std::thread::sleep(std::time::Duration::from_micros(200));
        }
        child.kill().unwrap();
        child.wait().unwrap();
    }
    desk.json("solve p.toml --out killed --resume");
    assert_same(&desk, ["whole", "killed"]);
}

#[test]
fn what_lies_beyond_the_checkpoint_is_discarded() {
    let desk = Desk::new(WAVE);
    desk.json("solve p.toml --out whole --set T=0.4");
    desk.json("solve p.toml --out early --set T=0.2");
    desk.json("solve p.toml --out late");
    fs::copy(desk.path("early/checkpoint.ibse"), desk.path("late/checkpoint.ibse")).unwrap();
    desk.write("late/journal.txt", desk.read("late/journal.txt") + "0123 {\"frame\":");
    desk.json("solve p.toml --out late --resume --set T=0.4");
    assert_same(&desk, ["whole", "late"]);
}

#[test]
fn another_step_restarts_with_a_warning() {
    let desk = Desk::new(WAVE);
    for end in [0.315, 0.6] {
        let whole = desk.json(&format!("solve p.toml --set T={end} --set dt=0.007"));
        desk.json("solve p.toml --out out --set T=0.3");
        let resumed = desk.json(&format!("solve p.toml --out out --resume --set T={end} --set dt=0.007"));
        assert!(warns(&resumed, "not bit for bit") && resumed["time"] == end);
        near(&resumed["fields"]["u"]["probes"][0], whole["fields"]["u"]["probes"][0].as_f64().unwrap(), 1e-5);
    }
}

#[test]
fn new_probes_are_read_from_the_old_frames_and_lost_frames_are_reported() {
    let desk = Desk::new(WAVE);
    desk.json("solve p.toml --out whole --set at=0.5");
    desk.json("solve p.toml --out out --set T=0.4");
    assert!(!warns(&desk.json("solve p.toml --out out --resume --set at=0.5"), "missing"));
    let probe = |folder: &str| -> f64 {
        desk.read(&format!("{folder}/history.csv")).lines().nth(4).unwrap().split(',').nth(2).unwrap().parse().unwrap()
    };
    assert!(probe("whole") > 0.01 && (probe("whole") - probe("out")).abs() < 1e-5);
    fs::remove_dir_all(desk.path("out/frames")).unwrap();
    assert!(warns(&desk.json("solve p.toml --out out --resume --set T=0.7"), "missing"));
}

#[test]
fn a_default_that_is_written_out_is_the_same_problem() {
    let desk = Desk::new(&format!("method.extension = 'global'{WAVE}"));
    desk.json("solve p.toml --out whole");
    desk.json("solve p.toml --out parts --set T=0.1");
    let defaults =
        ["method.k = 3", "method.form = 'matched'", "method.kernel = 'sixth-order'\nshapes.disk.side = 'inside'"];
    for (default, end) in defaults.into_iter().zip([0.2, 0.4, 0.6]) {
        desk.write("p.toml", format!("{default}{WAVE}"));
        desk.json(&format!("solve p.toml --out parts --resume --set T={end}"));
    }
    assert_same(&desk, ["whole", "parts"]);
    for other in ["k = 2", "form = 'forced'", "kernel = 'fourth-order'", "theta = 1e-3"] {
        desk.write("p.toml", format!("method.{other}{WAVE}"));
        desk.fails("solve p.toml --out parts --resume", 2, &["another problem"]);
    }
}

#[test]
fn a_refused_checkpoint_leaves_the_folder_untouched() {
    let desk = Desk::new(WAVE);
    desk.fails("solve p.toml --out out --resume", 2, &["no checkpoint"]);
    assert!(!desk.path("out").exists());
    desk.json("solve p.toml --out out --set T=0.1");
    let refused = |flags: &str, reason: &str| {
        let before = desk.files("out");
        desk.fails(&format!("solve p.toml --out out --resume {flags}"), 2, &[reason]);
        assert!(desk.files("out") == before);
    };
    refused("--set T=0.05", "past the end");
    refused("--set c=2", "another problem");
    refused("--n 48", "another problem");
    desk.write("out/checkpoint.ibse", &desk.files("out")["checkpoint.ibse"][..9000]);
    refused("", "truncated or altered");
}

//! Checkpoints carry a hash of the canonical text, so not one character of it may change.
//!
//! Each .txt file is what release 0.1.0 made of the .toml file beside it. Together they use every shape, operation and key.

use ibse_problem::Problem;

macro_rules! pinned {
    ($($name:literal),*) => {
        [$((include_str!(concat!("canonical/", $name, ".toml")), include_str!(concat!("canonical/", $name, ".txt")))),*]
    };
}

const PINNED: [(&str, &str); 4] = pinned!("defaults", "line", "plane", "space");

fn text(file: &str) -> String {
    Problem::parse(file, "a.toml", &[]).unwrap().canonical_text() + "\n"
}

#[test]
fn the_text_is_the_released_one() {
    for (file, expected) in PINNED {
        assert_eq!(text(file), expected);
    }
}

#[test]
fn the_extension_and_the_tolerance_leave_no_trace() {
    let (file, expected) = PINNED[0];
    for key in ["method.extension = 'global'", "method.order = 8", "accuracy.tolerance = 1e-8"] {
        assert_eq!(text(&format!("{key}\n{file}")), expected);
    }
}

//! An outline that has lost points draws a warning, and a whole one does not.

use ibse_problem::Problem;
use std::f64::consts::TAU;

fn warnings(points: &[[f64; 2]], more: &str) -> Vec<String> {
    let text = format!("shapes.s = {{ points = {points:?}{more} }}\nfields.u.boundary.s.dirichlet = 0");
    Problem::parse(text, "a.toml", &[]).unwrap().warnings.into_iter().map(|warning| warning.value).collect()
}

fn ellipse(count: u32) -> Vec<[f64; 2]> {
    (0..count).map(|index| TAU * f64::from(index) / f64::from(count)).map(|s| [s.cos(), 0.2 * s.sin()]).collect()
}

#[test]
fn a_file_that_was_cut_short_names_its_last_and_first_points() {
    let problem = Problem::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/open-outline.toml"), &[]).unwrap();
    let [warning] = &problem.warnings[..] else { panic!("{:?}", problem.warnings) };
    assert!(warning.value.contains("its last point, (-0.07799, -1.23969), and its first, (1.25, 0)"), "{warning:?}");
    assert_eq!(warning.place.line(), 5);
}

#[test]
fn points_that_are_lost_anywhere_are_missed() {
    let whole = ellipse(100);
    for (points, more, place) in [
        (&whole[..80], "", "its last point"),
        (&whole[20..], ", smooth = 0.1", "its last point"),
        (&whole[..=50], "", "its last point"),
        (&[&whole[..20], &whole[28..]].concat(), "", "points 20, "),
    ] {
        assert!(matches!(&warnings(points, more)[..], [only] if only.contains(place)), "{place}");
    }
}

#[test]
fn uneven_points_polygons_and_sides_that_are_meant_draw_no_warning() {
    let (whole, half) = (ellipse(100), &ellipse(100)[..=50]);
    let slot: Vec<_> = whole.iter().map(|&[x, y]| [x + 3_f64.copysign(x), y]).collect();
    for (points, more) in [
        (&whole[..], ""),
        (&ellipse(5000)[..4950], ""),
        (&[[0.0, 0.0], [9.0, 0.0], [9.0, 0.1], [0.0, 0.1]], ""),
        (&[[0.0, 0.0]; 3], ""),
        (&slot, ""),
        (&[half, &half[..1]].concat(), ""),
        (&[&half[25..], &half[..25]].concat(), ", smooth = 0.1"),
    ] {
        assert_eq!(warnings(points, more), [""; 0]);
    }
}

//! Image data for ParaView. `scripts/check-vtk.py` reads the same kinds of file with VTK itself.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use ibse_output::{Grid, ImageData, read_vti};

const N: i64 = 8;

fn arrays(text: &str, name: &str) -> Vec<Vec<u8>> {
    let lines = text.lines().zip(text.lines().skip(1)).filter(|(tag, _)| tag.contains(&format!(" Name=\"{name}\"")));
    lines.map(|(_, line)| BASE64_STANDARD.decode(line).unwrap().split_off(8)).collect()
}

/// Writes u = 100x + y at these points of a lattice of spacing 1, checks that it reads back, and returns the file.
fn written(name: &str, points: &[[i64; 2]]) -> String {
    let directory = tempfile::tempdir().unwrap();
    let (path, grid) = (directory.path().join("u.vti"), Grid::new(&[N as usize; 2], &[0.0; 2], &[1.0; 2]).unwrap());
    let mut u = [f64::NAN; (N * N) as usize];
    points.iter().for_each(|[x, y]| u[(x.rem_euclid(N) * N + y.rem_euclid(N)) as usize] = (100 * x + y) as f64);
    let coordinates = [0, 1].map(|axis| points.iter().map(|point| point[axis] as f64).collect::<Vec<_>>());
    ImageData::new(&grid, &coordinates).unwrap().write(&path, &[(name, &u)]).unwrap();
    assert_eq!(format!("{:?}", read_vti(&path, &grid).unwrap()), format!("{:?}", [u]));
    for (n, origin, spacing) in [(10, 0.0, 1.0), (8, 0.5, 1.0), (8, 0.0, 0.5)] {
        assert!(read_vti(&path, &Grid::new(&[n; 2], &[origin; 2], &[spacing; 2]).unwrap()).is_err());
    }
    fs::read_to_string(path).unwrap()
}

fn block([x0, x1]: [i64; 2], [y0, y1]: [i64; 2]) -> Vec<[i64; 2]> {
    (x0..=x1).flat_map(|x| (y0..=y1).map(move |y| [x, y])).collect()
}

#[test]
fn a_domain_is_shown_whole_where_it_lies_and_the_rest_is_blanked() {
    let cases =
        [([2, 5], [1, 3], [0, 0]), ([-2, 1], [1, 3], [-4, 0]), ([22, 25], [6, 9], [20, 4]), ([0, 7], [-1, 0], [0, -4])];
    for (xs, ys, [left, bottom]) in cases {
        let text = written("u", &block(xs, ys));
        assert!(text.contains(&format!(r#"WholeExtent="0 7 0 7 0 0" Origin="{left}.0 {bottom}.0 0.0""#)), "{text}");
        let (values, ghosts) = (arrays(&text, "u").remove(0), arrays(&text, "vtkGhostType"));
        let inside = |x: i64, y: i64| (xs[0]..=xs[1]).contains(&x) && (ys[0]..=ys[1]).contains(&y);
        assert_eq!([values.len() / 8, ghosts[0].len(), ghosts[1].len()], [64, 64, 49]);
        for ((index, &value), &ghost) in (0..).zip(values.as_chunks().0).zip(&ghosts[0]) {
            let (x, y) = (left + index % N, bottom + index / N);
            assert_eq!(f64::from_le_bytes(value), (100 * x.clamp(xs[0], xs[1]) + y.clamp(ys[0], ys[1])) as f64);
            assert_eq!(ghost, if inside(x, y) { 0 } else { 2 });
        }
        for (index, &ghost) in (0..).zip(&ghosts[1]) {
            let (x, y) = (left + index % (N - 1), bottom + index / (N - 1));
            assert_eq!(ghost, if inside(x, y) && inside(x + 1, y + 1) { 0 } else { 32 });
        }
    }
}

#[test]
fn pieces_more_than_a_period_apart_widen_the_file_within_bounds() {
    let apart = |shift: i64| written("u", &[block([1, 2], [1, 2]), block([shift + 5, shift + 6], [1, 2])].concat());
    assert!(apart(N).contains(r#"WholeExtent="0 13 0 7 0 0" Origin="1.0 0.0 0.0""#));
    assert!(apart(1_000_000 * N).contains(r#"WholeExtent="0 7 0 7 0 0" Origin="0.0 0.0 0.0""#));
}

#[test]
fn a_field_cannot_take_the_name_of_the_ghosts_and_bad_coordinates_are_refused() {
    assert_eq!(arrays(&written("vtkGhostType", &[[1, 1]]), "vtkGhostType_2").len(), 1);
    let grid = Grid::new(&[4, 4], &[0.0; 2], &[1.0; 2]).unwrap();
    let cases: [&[&[f64]]; 4] = [&[&[0.0]], &[&[], &[]], &[&[0.0], &[0.0, 1.0]], &[&[0.0], &[f64::NAN]]];
    assert!(cases.iter().all(|coordinates| ImageData::new(&grid, coordinates).is_err()));
}

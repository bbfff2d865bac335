//! The bytes of the data files, and what happens to awkward names and damaged files.

use std::collections::HashSet;
use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use ibse_output::{Error, Grid, Table, file_stems, read_npy, write_atomic, write_npy, write_pvd, write_vti};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::tempdir;

fn grid(shape: &[usize]) -> Grid {
    Grid::new(shape, &[0.1, -2.0, 1e6][..shape.len()], &[0.5, 0.25, 1e-3][..shape.len()]).unwrap()
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

#[test]
fn npy_has_numpys_header_and_reads_back() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("u.npy");
    let values = [0.1, f64::NAN, -0.0, 5e-324, f64::INFINITY, 1e300];
    for (shape, tuple) in [(&[6][..], "(6,)"), (&[2, 3], "(2, 3)"), (&[1, 2, 3], "(1, 2, 3)")] {
        write_npy(&path, &grid(shape), &values).unwrap();
        let bytes = fs::read(&path).unwrap();
        let dictionary = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {tuple}, }}");
        assert_eq!(&bytes[..10], b"\x93NUMPY\x01\x00\x76\x00");
        assert_eq!(&bytes[10..128], format!("{dictionary:117}\n").as_bytes());
        assert_eq!(bytes[128..136], 0.1_f64.to_le_bytes());
        assert_eq!(bits(&read_npy(&path, &grid(shape)).unwrap()), bits(&values));
    }
    assert!(matches!(read_npy(&path, &grid(&[1, 3, 2])), Err(Error::Format { .. })));
    fs::write(&path, &fs::read(&path).unwrap()[..168]).unwrap();
    assert!(matches!(read_npy(&path, &grid(&[1, 2, 3])), Err(Error::Format { .. })));
    assert!(matches!(write_npy(&path, &grid(&[7]), &values), Err(Error::Length { expected: 7, found: 6, .. })));
}

#[test]
fn vti_runs_x_fastest_and_keeps_names_as_text() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("solution.vti");
    let values: Vec<f64> = (0..12).map(f64::from).collect();
    let mask: Vec<bool> = (0..12).map(|i| i == 1).collect();
    write_vti(&path, &grid(&[2, 3, 2]), &mask, &[("<&\">\0", &values), ("mask", &values)]).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.contains(r#"WholeExtent="0 1 0 2 0 1" Origin="0.1 -2.0 1000000.0" Spacing="0.5 0.25 0.001""#));
    let array = |name: &str| {
        let line = text.lines().skip_while(|line| !line.contains(&format!("Name=\"{name}\""))).nth(1).unwrap();
        let bytes = BASE64_STANDARD.decode(line).unwrap();
        assert_eq!(bytes[..8], (bytes.len() as u64 - 8).to_le_bytes());
        bytes[8..].to_vec()
    };
    let transposed = [0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11].map(|i| f64::from(i).to_le_bytes()).concat();
    assert_eq!(array(r"&lt;&amp;&quot;&gt;\u{0}"), transposed);
    assert_eq!(array("mask"), transposed);
    assert_eq!(array("mask_2"), [0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0]);
}

#[test]
fn pvd_lists_frames_with_all_their_digits() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("series.pvd");
    write_pvd(&path, &[(0.1 + 0.2, "frames/a&b.vti")]).unwrap();
    let entry = r#"<DataSet timestep="0.30000000000000004" part="0" file="frames/a&amp;b.vti"/>"#;
    assert!(fs::read_to_string(&path).unwrap().contains(entry));
    assert!(write_pvd(&path, &[(f64::NAN, "a.vti")]).is_err() && write_pvd(&path, &[(0.0, "a\0.vti")]).is_err());
}

#[test]
fn csv_names_stay_text_and_damage_is_refused() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("history.csv");
    let columns = ["t", "=cmd", "u(0, \"1\")", "a\nb", "t"];
    let mut table = Table::new(&columns).unwrap();
    table.push(&[0.0, 0.1 + 0.2, -1e-300, f64::NAN, 1e22]).unwrap();
    assert!(table.push(&[0.0]).is_err());
    table.write_csv(&path).unwrap();
    let text = "t,'=cmd,\"u(0, \"\"1\"\")\",a\\nb,t_2\n0.0,0.30000000000000004,-1e-300,NaN,1e22\n";
    assert_eq!(fs::read_to_string(&path).unwrap(), text);

    assert!(matches!(Table::resume(&path, &["t", "u"], 1.0), Err(Error::Format { .. })));
    for damaged in [&text[..text.len() - 2], &text.replace("NaN", "x"), &text.replace("NaN,", "")] {
        fs::write(&path, damaged).unwrap();
        assert!(matches!(Table::resume(&path, &columns, 1.0), Err(Error::Format { .. })));
    }
}

#[test]
fn no_cell_is_a_formula_whichever_mark_separates_cells() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("history.csv");
    let columns = ["t", "x;=1+1;", "a; @b", "c;\"+1\"", "d,-1", "e\t=1", "＝1", "a - b"];
    Table::new(&columns).unwrap().write_csv(&path).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.starts_with("t,\"x;'=1+1;\",") && text.ends_with(",a - b\n"), "{text}");
    for separator in [b',', b';', b'\t'] {
        let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(text.as_bytes());
        let cells = reader.headers().unwrap();
        assert!(cells.iter().all(|cell| !cell.trim_start().starts_with(['=', '+', '-', '@', '＝'])), "{cells:?}");
    }
    // As release 0.1.0 wrote it.
    fs::write(&path, "t,x;=1+1;\n0.0,1.0\n").unwrap();
    assert_eq!(Table::resume(&path, &columns[..2], 1.0).unwrap().rows().len(), 1);
}

#[test]
fn writes_replace_whole_files_and_leave_nothing_else() {
    let directory = tempdir().unwrap();
    let [path, plain, blocked] = ["a", "plain", "blocked"].map(|name| directory.path().join(name));
    write_atomic(&path, b"a longer text").unwrap();
    write_atomic(&path, b"new").unwrap();
    fs::write(&plain, b"").unwrap();
    fs::create_dir(&blocked).unwrap();
    assert!(matches!(write_atomic(&blocked, b""), Err(Error::Write { .. })));
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(fs::metadata(&path).unwrap().permissions(), fs::metadata(&plain).unwrap().permissions());
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 3);
}

#[test]
fn ordinary_names_are_their_own_stems() {
    let ordinary = ["u", "mask", "solution", "温度", "θ'", "heat flux", "v1.2", "console", "a_b", "u_2", "é"];
    let awkward = ["a/b", "U", "e\u{301}", "", "..", "nul.txt", "-rf", "COM¹"];
    let stems = file_stems(&[&awkward[..1], &ordinary, &awkward[1..]].concat(), &[]);
    assert_eq!((&stems[0][..], &stems[1..12]), ("a_b_2", &ordinary.map(String::from)[..]));
    assert_eq!(stems[12..], ["U_3", "e\u{301}_2", "_", "__", "_nul.txt", "_rf", "_COM¹"]);
}

#[test]
fn impossible_grids_are_refused() {
    let cases = [(0, 0.0, 1.0), (4, f64::NAN, 1.0), (4, 0.0, 0.0), (4, 0.0, f64::INFINITY), (4, 1e20, 1.0)];
    for (n, origin, spacing) in cases {
        assert!(Grid::new(&[n], &[origin], &[spacing]).is_err());
    }
    assert!(Grid::new(&[], &[], &[]).is_err() && Grid::new(&[4, 4], &[0.0], &[1.0; 2]).is_err());
    assert!(Grid::new(&[1 << 22; 3], &[0.0; 3], &[1.0; 3]).is_err());
}

fn names() -> impl Strategy<Value = Vec<String>> {
    prop::collection::vec(prop_oneof!["[aA_2./\\\\ =\",\n\u{feff}]{0,3}", "(?s).{0,8}", "é{99,200}[ab]"], 1..12)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_names_give_distinct_visible_files_in_the_directory(names in names()) {
        let directory = tempdir().unwrap();
        let stems = file_stems(&names, &[]);
        for stem in &stems {
            prop_assert!(!stem.starts_with('.') && !stem.contains(['/', '\\']) && !stem.contains(char::is_control));
            fs::write(directory.path().join(format!("{stem}_000001.npy")), b"").unwrap();
        }
        prop_assert_eq!(stems.iter().map(|stem| stem.to_lowercase()).collect::<HashSet<_>>().len(), names.len());
        prop_assert_eq!(fs::read_dir(directory.path()).unwrap().count(), names.len());
    }

    #[test]
    fn a_resumed_table_has_the_same_bits(names in names(), numbers in prop::collection::vec(any::<f64>(), 12)) {
        let directory = tempdir().unwrap();
        let path = directory.path().join("history.csv");
        let row = |time: f64| [&[time], &numbers[1..names.len()]].concat();
        let mut table = Table::new(&names).unwrap();
        [0.1, 0.1 + 0.2, 0.4].iter().for_each(|&time| table.push(&row(time)).unwrap());
        table.write_csv(&path).unwrap();
        let resumed = Table::resume(&path, &names, 0.1 + 0.2).unwrap();
        prop_assert_eq!(resumed.rows().map(bits).collect::<Vec<_>>(), [bits(&row(0.1)), bits(&row(0.1 + 0.2))]);
    }
}

#[test]
fn image_data_reads_back_and_a_cut_or_foreign_file_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("frame.vti");
    let [grid, other] = [[2, 3, 5], [5, 3, 2]].map(|shape| Grid::new(&shape, &[0.0; 3], &[1.0; 3]).unwrap());
    let fields: Vec<Vec<f64>> = [0.1, -7.0].map(|step| (0..30).map(|i| step * f64::from(i)).collect()).into();
    write_vti(&path, &grid, &[true; 30], &[("u", &fields[0]), ("mask", &fields[1])]).unwrap();
    assert_eq!(ibse_output::read_vti(&path, &grid).unwrap(), fields);
    assert!(ibse_output::read_vti(&path, &other).is_err());
    let bytes = std::fs::read(&path).unwrap();
    std::fs::write(&path, &bytes[..bytes.len() - 20]).unwrap();
    assert!(ibse_output::read_vti(&path, &grid).is_err());
}

//! Outline files as people save them give the points of a clean one, or a message with the line.

use ibse_problem::{ErrorKind, Outline, limits};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const POINTS: [[f64; 2]; 6] = [[2.0, 0.0], [1.5, 0.75], [-0.25, 1.0], [-2.0, 0.125], [-1.0, -1.5], [1.25, -0.5]];

fn read(contents: impl AsRef<[u8]>) -> Vec<[f64; 2]> {
    Outline::parse(contents, "outline.csv").unwrap_or_else(|error| panic!("{error}")).points
}

/// One line for each point, with `X`, `Y` and the index `I` filled in.
fn rows(pattern: &str, mark: &str, points: &[[f64; 2]]) -> String {
    let number = |value: f64| value.to_string().replace('.', mark);
    let row = |(index, &[x, y]): (usize, &[f64; 2])| {
        pattern.replace('I', &index.to_string()).replace('X', &number(x)).replace('Y', &number(y)) + "\n"
    };
    points.iter().enumerate().map(row).collect()
}

fn assert_same(heading: &str, pattern: &str, mark: &str) {
    let text = heading.to_owned() + &rows(pattern, mark, &POINTS);
    assert_eq!(read(&text), POINTS, "{text}");
}

fn assert_refused(text: &str, line: usize, remedy: &str) {
    let error = Outline::parse(text, "outline.csv").expect_err(text);
    assert_eq!(error.place().unwrap().line(), line, "{error}");
    assert!(error.to_string().contains(remedy), "{error}");
}

#[test]
fn separators_decimal_marks_and_quotes() {
    for pattern in ["X,Y", "X, Y", "X,Y,", "X,Y,,", ",X,Y", ",,X,,Y", "X|Y", "'X','Y'"] {
        assert_same("", pattern, ".");
    }
    for pattern in ["X;Y", "X ; Y;", "X\tY", "\tX\t\tY\t", "  X   Y ", "X\u{a0}Y", "\"X\",\"Y\"", "\"X\" \"Y\""] {
        assert_same("", pattern, ".");
        assert_same("", pattern, ",");
    }
    assert_same("sep=;\nx;y\n", "X;Y", ",");
    assert_same("\"sep=:\"\n", "X:Y", ".");
}

#[test]
fn titles_and_headers() {
    #[rustfmt::skip]
    let headings = [
        "My part\n", "NACA 2412\n", "63-215 AIRFOIL\n", "Outline, 6 points\n\nx,y\n", "x,y\nmm,mm\n", "6\n",
        "Radius 2.5\n", "HQ 2.5/9\n", "RG 8\n",
        "2024-01-31 12:30\n", "x y\n-----\n", "Plot of y against x\n", "a,b\n", "Points: 6\n", "x/c z/c\n", "E387\n",
    ];
    for heading in headings {
        for pattern in ["X,Y", "X Y", "X;Y"] {
            assert_same(heading, pattern, ".");
        }
    }
    assert_same("x y data\n", "I X Y", ".");
}

#[test]
fn a_header_gives_the_order_of_the_columns() {
    for heading in
        ["y,x\n", "\"Y (mm)\",\"X (mm)\"\n", "# y x\n", "pos_y,pos_x\nm,m\n", "lat,lon\n", "# columns: y, x\n"]
    {
        assert_same(heading, "Y,X", ".");
    }
    assert_same("y [m] x [m]\n", "Y X", ".");
    assert_same("z,y,note,x\n", "7,Y,\"a, b\",X", ".");
    assert_same("x,y,nx,ny\n", "X,Y,Y,X", ".");
    assert_same("\"y\" \"x\"\n", "\"I\" Y X", ".");
    assert_same("#,y,x\n", "I,Y,X", ".");
    let upright = Outline::parse("x,y,z\n".to_owned() + &rows("X,0,Y", ".", &POINTS), "outline.csv").unwrap();
    assert_eq!((upright.points, upright.warnings.len()), (POINTS.to_vec(), 1));
}

#[test]
fn an_index_a_label_or_a_constant_z_is_set_aside() {
    for pattern in ["I,X,Y", "X,Y,0", "I,X,Y,2.5", "PI,X,Y", "X,Y,I", "1 X Y", "PI X Y 0"] {
        assert_same("", pattern, ".");
    }
    assert_same("", "PI X Y", ",");
    for heading in [",x,y\n", "\"\",\"x\",\"y\"\n", ",0,1\n", "x,y\n", "id,a,b\n"] {
        assert_same(heading, "I,X,Y", ".");
    }
}

#[test]
fn comments_and_empty_rows() {
    for pattern in ["X,Y\n", "X,Y\n,,", "X,Y # 1,2", "# 1,2\nX,Y", "% a\nX Y ! b", "// a\nX;Y\n;", "X,Y\n\"# a, b\","] {
        assert_same("######\n", pattern, ".");
    }
}

#[test]
fn encodings_and_line_ends() {
    let text = "Größe in µm\n".to_owned() + &rows("X;Y", ",", &POINTS);
    for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
        for mark in ["", "\u{feff}"] {
            let text = mark.to_owned() + &text.replace('\n', ending);
            assert_eq!(read(&text), POINTS);
            assert_eq!(read(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), POINTS);
            assert_eq!(read(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), POINTS);
        }
    }
    assert_eq!(read(text.chars().map(|c| c as u8).chain([0x1a]).collect::<Vec<_>>()), POINTS);
    assert_eq!(
        read(format!("\u{feff}{text}").chars().flat_map(|c| (c as u32).to_le_bytes()).collect::<Vec<_>>()),
        POINTS
    );
    let spreadsheet = Outline::parse(b"PK\x03\x04\x14\0\0\0\x08\0", "outline.xlsx").unwrap_err();
    assert!(matches!(spreadsheet.kind(), ErrorKind::NotText(_)));
}

#[test]
fn fortran_exponents_and_typeset_signs() {
    assert_eq!(read("1.0D+00 0.5-100\n−2.5d-1 +1.\n-.5E0 0\n"), [[1.0, 0.5e-100], [-0.25, 1.0], [-0.5, 0.0]]);
}

#[test]
fn brackets_round_every_point_and_one_unit_after_every_number() {
    let [bracketed, with_units] =
        [&include_bytes!("data/brackets.csv")[..], include_bytes!("data/unit-suffix.csv")].map(read);
    assert_eq!((bracketed.len(), bracketed[1], &bracketed), (25, [1.0983, 0.282], &with_units));
    #[rustfmt::skip]
    let patterns = [
        "(X, Y)", "(X,Y),", " [X, Y],", "{X, Y}", "(X Y)", "(X, Y, 0)", "(X, Y) # a (b)", "(Xmm, Ymm)", "\"(X, Y)\"",
        "Xmm Ymm", "X mm,Y mm", "X m\tY m", "I,Xin,Yin", "\"X\u{a0}µm\",\"Y\u{a0}µm\"", "Xpx,Ypx,0px",
    ];
    for pattern in patterns {
        assert_same("", pattern, ".");
        assert_same("Part 7 (top)\n", pattern, ".");
    }
    assert_same("", "(X; Y)", ",");
    assert_same("y;x\n", "Y cm;X cm", ",");
    assert_same("(y, x)\n", "(Y, X)", ".");
    let list = rows("[X, Y],", ".", &POINTS);
    for text in [format!("[\n{list}]\n"), format!("[{}]", list.trim_end_matches([',', '\n']))] {
        assert_eq!(read(text), POINTS);
    }
}

#[test]
fn a_slip_is_named_whether_it_is_on_one_row_or_all() {
    let clean = rows("X,Y", ".", &POINTS);
    for (pattern, cause) in [
        ("“X”,“Y”", "curly quote"),
        ("X,‘Y’", "curly quote"),
        ("X,#DIV/0!", "`#DIV/0!` is a spreadsheet's error"),
        ("#REF!", "`#REF!` is a spreadsheet's error"),
        ("#WERT!,#WERT!", "`#WERT!` is a spreadsheet's error"),
        ("Err:502,Err:502", "`Err:502` is a spreadsheet's error"),
        ("(X),(Y)", "bracket `(`"),
        ("X%,Y%", "ends in `%`"),
        ("Xkg,Ykg", "ends in `kg`"),
    ] {
        let row = pattern.replace('X', "1.5").replace('Y', "0.75") + "\n";
        assert_refused(&format!("{row}{clean}"), 1, cause);
        assert_refused(&format!("{clean}{row}{clean}"), 7, cause);
        assert_refused(&row.repeat(6), 6, cause);
    }
    let [metric, bracketed] = ["Xmm,Ymm", "(X, Y)"].map(|pattern| rows(pattern, ".", &POINTS));
    assert_refused(&format!("{metric}1.5mm,0.2cm\n"), 7, "`0.2cm` ends in `cm`");
    assert_refused(&format!("1.5cm,0.2cm\n{metric}"), 1, "`1.5cm` ends in `cm`");
    assert_refused(&format!("{bracketed}(1.5, 0.2"), 7, "bracket `(`");
    assert_refused(&format!("{clean}(1.5, 0.2)\n"), 7, "bracket `(`");
    assert_refused("[[0, 0], [1, 0], [0, 1]]", 1, "one point on each line");
}

#[test]
fn both_airfoil_layouts_give_one_outline() {
    let selig = read("NACA 0012\n1.0 0.001\n0.5 0.05\n0.1 0.04\n0.0 0.0\n0.3 -0.06\n1.0 -0.001\n");
    let lednicer = "NACA 0012\n 4. 3.\n\n0.0 0.0\n0.1 0.04\n0.5 0.05\n1.0 0.001\n\n0.0 0.0\n0.3 -0.06\n1.0 -0.001\n";
    assert_eq!((read(lednicer), selig.len()), (selig, 6));
    assert_refused(&lednicer.replace("4. 3.", "4. 5."), 2, "correct the counts");
    assert_refused(&lednicer.replace("4. 3.", "3. 4."), 2, "correct the counts");
    // This first point only happens to add up to the number of the others.
    assert_eq!(read("3 2\n2 3\n0 3\n-1 1\n0 0\n2 0\n").len(), 6);
}

#[test]
fn no_damaged_row_is_dropped() {
    let clean = rows("X,Y", ".", &POINTS);
    #[rustfmt::skip]
    let damaged = [
        "1.5", "1.5,", ",1.5", "1.5,abc", "abc,1.5", "1.O,2", "l,0", "nan,nan", "1,inf", "#N/A,#N/A", "#DIV/0!,1",
        "####,1", "1.5;2.5", "1.5 2.5", "1,2,3", "1..5,2..5", "1.#INF,0", "1e999,0", "1.5 mm,2.5 mm",
    ];
    for row in damaged {
        assert_refused(&format!("{row}\n{clean}"), 1, "#");
        assert_refused(&format!("x,y\n{row}\n{clean}"), 2, "#");
        assert_refused(&format!("{clean}{row}\n{clean}"), 7, "#");
    }
    assert_refused(&format!("{clean}second loop\n{clean}"), 7, "#");
}

#[test]
fn what_is_ambiguous_is_refused() {
    assert_refused("0,5,0,25\n0,75,0,5\n0,25,0,75\n", 1, "decimal commas");
    assert_refused(&rows("X,Y,X", ".", &POINTS), 1, "which of these 3 columns");
    assert_refused(&("x,y,z\n".to_owned() + &rows("X,Y,I", ".", &POINTS)), 3, "flat");
    assert_refused(&("r,theta\n".to_owned() + &rows("X,Y", ".", &POINTS)), 1, "polar");
    assert_refused(&("x_top,y_top,x_low,y_low\n".to_owned() + &rows("X,Y,X,Y", ".", &POINTS)), 1, "twice");
    assert_refused("1,5;2\n1.200;3\n0;1\n", 2, "one decimal mark");
    assert_refused("900\t0\n1,200\t500\n0\t1,100\n", 2, "thousands");
    assert_refused("900;0\n1.200;500\n0;1.100\n", 2, "thousands");
    assert_refused(&format!("id,x,y\n{}Total,1.5,0.1\n", rows("I,X,Y", ".", &POINTS)), 8, "#");
    assert_refused("x,y\n1,2\n", 2, "at least 3");

    let circle = (0..20).map(|i| f64::from(i) * 0.3).map(|angle| [2.0 * angle.cos(), 2.0 * angle.sin()]);
    assert_refused(&("0,1\n".to_owned() + &rows("X,Y", ".", &circle.collect::<Vec<_>>())), 1, "names of the columns");
}

#[test]
fn limits_are_exact() {
    assert_eq!(read("1.5,2\n".repeat(limits::POINTS)).len(), limits::POINTS);
    for text in ["1.5,2\n".repeat(limits::POINTS + 1), "1,".repeat(limits::OUTLINE_LINE_BYTES)] {
        assert!(matches!(Outline::parse(text, "big.csv").unwrap_err().kind(), ErrorKind::Limit { .. }));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_points_come_back_exactly(
        points in prop::collection::vec([-1e3..1e3f64, -1e-3..1e-3f64], 5..30),
        (pattern, mark) in prop::sample::select(&[("X,Y", "."), ("I;X;Y", ","), ("X\tY\t0", ","), (" X Y", ",")]),
    ) {
        prop_assert_eq!(read(rows(pattern, mark, &points)), points);
    }

    #[test]
    fn any_file_gives_finite_points_or_a_message(
        bytes in prop_oneof![
            prop::collection::vec(any::<u8>(), 0..60),
            "(sep=.\n)?(([xyz#é\"]|[0-4]|-1\\.5|)[,; \t]?){0,4}\n(([0-4][,; ]){2,3}\n){0,9}"
                .prop_map(String::into_bytes),
            "([xyz, ]{0,6}\n)?([0-4],[0-4]\n){2,9}([0-9,.;e\"#−\r\n-]{0,8})".prop_map(String::into_bytes),
        ],
    ) {
        match Outline::parse(&bytes, "outline.csv") {
            Ok(Outline { points, .. }) => {
                prop_assert!(points.len() >= 3 && points.concat().iter().all(|value| value.is_finite()));
            }
            Err(error) => prop_assert!(error.to_string().contains("outline.csv")),
        }
    }
}

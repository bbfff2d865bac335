//! The crate as a program uses it. The command's tests cover the numbers, the warnings and the files.

use ibse_run::{ErrorKind, Options, Problem, Stage, check, converge, solve};
use serde_json::Value;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// The Robin condition draws a warning before any solving, and the grid another at the end.
const ROD: &str = "
    grid.n = 32
    shapes.rod.interval = [0, 1]
    time = { end = 0.2, steps = 20 }
    output.every = 0.05
    fields.u = { initial = 0, source = '100*sin(40*x)', boundary.rod.robin = { a = -0.1, b = 1, g = 0 } }";

fn problem(text: &str) -> Problem {
    Problem::parse(text, "a.toml", &[]).unwrap()
}

fn parsed(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

#[derive(Debug, PartialEq)]
enum Event {
    Progress(Stage, f64),
    Warning(String),
}

fn recording() -> (Options, Arc<Mutex<Vec<Event>>>) {
    let events = Arc::new(Mutex::new(Vec::new()));
    let (progress, warnings) = (events.clone(), events.clone());
    let options = Options::new()
        .on_progress(move |stage, share| progress.lock().unwrap().push(Event::Progress(stage, share)))
        .on_warning(move |warning| warnings.lock().unwrap().push(Event::Warning(warning.message().to_owned())));
    (options, events)
}

fn warnings(events: &[Event]) -> Value {
    events.iter().filter_map(|event| if let Event::Warning(text) = event { Some(&text[..]) } else { None }).collect()
}

#[test]
fn a_field_is_read_on_the_grid_and_at_any_point() {
    let text = "shapes.a.ellipse.radii = [1.5, 1]\nfields.T.boundary.a.dirichlet = 'x + 2*y'";
    let results = solve(&problem(text), &Options::new().n(64)).unwrap();
    assert!(results.field("u").is_none() && results.fields()[0].name() == "T");
    let field = results.field("T").unwrap();
    let (values, &[rows, columns]) = (field.values(), field.shape()) else { panic!("two axes") };
    assert_eq!((rows, values.len()), (64, rows * columns));
    for (index, value) in values.into_iter().enumerate() {
        let place = [index / columns, index % columns];
        let [x, y] = [0, 1].map(|axis| field.origin()[axis] + place[axis] as f64 * field.spacing()[axis]);
        assert!(if (x / 1.5).hypot(y) < 1.0 - 1e-12 { (value - x - 2.0 * y).abs() < 1e-3 } else { value.is_nan() });
    }
    let read = field.values_at(&[0.31, 0.2, 9.0, 0.0, 1.5, 0.0]).unwrap();
    assert!((read[0] - 0.71).abs() < 1e-3 && read[1].is_nan() && (read[2] - 1.5).abs() < 1e-3, "{read:?}");
    assert!(field.value_at(&[9.0, 0.0]).unwrap_err().message().contains("outside the domain"));
    assert!(field.value_at(&[0.0]).unwrap_err().message().contains("give 2"));
    assert_eq!(field.values_at(&[0.0; 3]).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn warnings_come_when_they_are_known_and_are_those_of_the_report() {
    let (folder, (options, events)) = (tempfile::tempdir().unwrap(), recording());
    let results = solve(&problem(ROD), &options.out(folder.path())).unwrap();
    let events = events.lock().unwrap();
    let warning =
        |part| events.iter().position(|it| matches!(it, Event::Warning(text) if text.contains(part))).unwrap();
    let done = |stage| events.iter().position(|event| *event == Event::Progress(stage, 1.0)).unwrap();
    let order = [warning("a·b < 0"), done(Stage::Setup), warning("under-resolved"), done(Stage::Stepping)];
    assert!(order.is_sorted() && order[3] < done(Stage::Animation), "{events:?}");
    assert_eq!(warnings(&events), parsed(&results.report().to_json())["warnings"]);
}

#[test]
fn a_study_and_a_forecast_give_their_warnings_once() {
    let (options, events) = recording();
    let study = parsed(&converge(&problem(ROD), &[48, 32], &options).unwrap().to_json());
    assert_eq!(warnings(&events.lock().unwrap().split_off(0)), study["warnings"]);
    assert_eq!(study["warnings"].to_string().matches("a·b < 0").count(), 1);
    assert!(study["runs"][1]["warnings"].to_string().contains("a·b < 0"));
    let forecast = parsed(&check(&problem(ROD), &options).unwrap().to_json());
    assert!(warnings(&events.lock().unwrap()) == forecast["warnings"] && forecast["warnings"][0].is_string());
}

#[test]
fn a_cancelled_run_stops_at_once_and_can_be_resumed() {
    let (folder, stop) = (tempfile::tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
    let (out, seen) = (Options::new().out(folder.path()), stop.clone());
    let halfway = move |stage, share| assert!(stage != Stage::Stepping || !seen.swap(share > 0.5, SeqCst));
    let options = out.clone().on_progress(halfway).cancel_when(move || stop.load(SeqCst));
    assert_eq!(solve(&problem(ROD), &options).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(!folder.path().join("summary.json").exists());

    let [resumed, whole] = [out.clone().resume(true), out].map(|options| solve(&problem(ROD), &options).unwrap());
    let [resumed, whole] = [resumed, whole].map(|results| parsed(&results.report().to_json()));
    assert_eq!((&resumed["fields"], &resumed["warnings"]), (&whole["fields"], &whole["warnings"]));
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let error = solve(&problem(&ROD.replace("100*sin(40*x)", "log(x - 2)")), &Options::new()).unwrap_err();
    assert_eq!((error.kind(), error.place().unwrap().line()), (ErrorKind::Input, 6));
    assert!(error.to_string().starts_with(error.message()) && error.to_string().contains("a.toml:6:"));
    let error = solve(&problem(ROD), &Options::new().resume(true)).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.message().contains("`--out`"));
}

//! `[shapes]`.

use std::path::Path;

use ibse_formula::Scope;
use ibse_geom::Side;

use super::names::Names;
use super::value::{Table, Value};
use crate::error::at_most;
use crate::outline::gap;
use crate::shape::Kind;
use crate::{ErrorKind, Located, Outline, Result, Shape, limits};

const KINDS: [&str; 11] =
    ["interval", "circle", "ellipse", "polar", "curve", "points", "wall", "sphere", "ellipsoid", "torus", "implicit"];

/// At least one shape, all of one dimension, from at least one value.
pub(super) fn read(
    values: &[Value],
    names: &Names,
    folder: &Path,
    warnings: &mut Vec<Located<String>>,
) -> Result<Vec<Shape>> {
    let mut reader = Reader {
        numbers: &names.numbers,
        polar: names.only(&[("theta", 0)], "a polar curve is a formula in `theta`"),
        curve: names.only(&[("s", 0)], "a curve is a pair of formulas in `s`, from 0 to 2*pi"),
        walls: [
            names.only(&[("y", 0)], "a wall `x = …` is a formula in `y`"),
            names.only(&[("x", 0)], "a wall `y = …` is a formula in `x`"),
        ],
        implicit: names.only(&[("x", 0), ("y", 1), ("z", 2)], "a surface is a formula in `x`, `y` and `z`"),
        folder,
        warnings,
        total_points: 0,
    };
    let mut shapes: Vec<Shape> = Vec::new();
    for value in values {
        let shape = reader.shape(value)?;
        if let Some(first) = shapes.first().filter(|first| first.kind.dimension() != shape.kind.dimension()) {
            let (here, there) = (shape.kind.dimension(), first.kind.dimension());
            let reason = format!("is {here}-D, but `{}` is {there}-D; all shapes need one dimension", first.name);
            return Err(value.invalid_key(reason));
        }
        shapes.push(shape);
    }
    Ok(shapes)
}

struct Reader<'a> {
    numbers: &'a Scope<()>,
    polar: Scope<usize>,
    curve: Scope<usize>,
    walls: [Scope<usize>; 2],
    implicit: Scope<usize>,
    folder: &'a Path,
    warnings: &'a mut Vec<Located<String>>,
    total_points: usize,
}

impl Reader<'_> {
    fn shape(&mut self, value: &Value) -> Result<Shape> {
        if KINDS.contains(&value.name) && value.raw.get("radius").or(value.raw.get("radii")).is_some() {
            return Err(value.invalid_key(format!("needs a name: write [shapes.NAME], then `{} = …`", value.name)));
        }
        let table = value.table(&[&KINDS[..], &["side", "smooth"]].concat())?;
        let description = table.one_of(&KINDS)?;
        let kind = match (description.name, table.get("smooth")) {
            ("points", smooth) => {
                let smooth = smooth.map(|smooth| smooth.not_negative(self.numbers)).transpose()?;
                let (points, smooth) = (self.points(description)?, smooth.filter(|&length| length > 0.0));
                let gap = gap::find(&points, smooth.is_some()).map(|gap| format!("`{}` {gap}", value.name));
                self.warnings.extend(gap.map(|message| description.place.holding(message)));
                Kind::Outline { points, smooth }
            }
            (_, Some(smooth)) => return Err(smooth.invalid_key("applies only to `points`; remove it")),
            _ => self.kind(description)?,
        };
        let sides = match kind {
            Kind::Wall { .. } => [("above", Side::Above), ("below", Side::Below)],
            _ => [("inside", Side::Inside), ("outside", Side::Outside)],
        };
        let side = table.get("side").map(|side| side.choice("side", &sides)).transpose()?.map(|side| side.value);
        Ok(Shape { name: value.name.to_owned(), place: value.name_place.clone(), kind, side })
    }

    fn kind(&self, value: &Value) -> Result<Kind> {
        let length = |table: &Table, key| table.require(key, "give it a positive length")?.positive(self.numbers);
        Ok(match value.name {
            "interval" => Kind::Interval(value.range(self.numbers)?),
            "circle" => {
                let table = value.table(&["center", "radius"])?;
                Kind::Circle { center: self.center(&table)?, radius: length(&table, "radius")? }
            }
            "ellipse" => {
                let table = value.table(&["center", "radii", "angle"])?;
                let angle = table.get("angle").map_or(Ok(0.0), |angle| angle.number(self.numbers))?;
                Kind::Ellipse { center: self.center(&table)?, radii: self.radii(&table, "[a, b]")?, angle }
            }
            "polar" => {
                let table = value.table(&["center", "r"])?;
                let r = table.require("r", "give the radius as a formula in `theta`")?.formula(&self.polar)?;
                Kind::Polar { center: self.center(&table)?, r }
            }
            "curve" => {
                let table = value.table(&["x", "y"])?;
                let coordinate = |key| table.require(key, "give it as a formula in `s`")?.formula(&self.curve);
                Kind::Curve { x: coordinate("x")?, y: coordinate("y")? }
            }
            "wall" => {
                let table = value.table(&["x", "y"])?;
                let height = table.one_of(&["x", "y"])?;
                let axis = usize::from(height.name == "y");
                Kind::Wall { axis, height: height.formula(&self.walls[axis])? }
            }
            "sphere" => {
                let table = value.table(&["center", "radius"])?;
                Kind::Sphere { center: self.center(&table)?, radius: length(&table, "radius")? }
            }
            "ellipsoid" => {
                let table = value.table(&["center", "radii"])?;
                Kind::Ellipsoid { center: self.center(&table)?, radii: self.radii(&table, "[a, b, c]")? }
            }
            "torus" => {
                let table = value.table(&["center", "major", "minor"])?;
                let (major, minor) = (length(&table, "major")?, length(&table, "minor")?);
                if minor >= major {
                    return Err(
                        value.invalid(format!("has no hole; `minor` ({minor}) must be below `major` ({major})"))
                    );
                }
                Kind::Torus { center: self.center(&table)?, major, minor }
            }
            _ => {
                const FORM: &str = "[[x0, x1], [y0, y1], [z0, z1]]";
                let table = value.table(&["f", "bounds"])?;
                let f = table.require("f", "give a formula that is negative inside")?.formula(&self.implicit)?;
                let bounds = table.require("bounds", &format!("give a box round the surface as {FORM}"))?;
                Kind::Implicit { f, bounds: bounds.array(FORM, |range| range.range(self.numbers))? }
            }
        })
    }

    fn center<const D: usize>(&self, table: &Table) -> Result<[f64; D]> {
        let form = if D == 2 { "[x, y]" } else { "[x, y, z]" };
        table.get("center").map_or(Ok([0.0; D]), |center| center.array(form, |part| part.number(self.numbers)))
    }

    fn radii<const D: usize>(&self, table: &Table, form: &str) -> Result<[f64; D]> {
        let radii = table.require("radii", &format!("give the semi-axes as {form}"))?;
        radii.array(form, |radius| radius.positive(self.numbers))
    }

    fn points(&mut self, value: &Value) -> Result<Vec<[f64; 2]>> {
        let points = match value.raw.as_str() {
            Some(name) => {
                let outline = self.outline(name).map_err(|error| error.or_at(&value.place))?;
                self.warnings.extend(outline.warnings);
                outline.points
            }
            None => {
                let list = value.list(limits::POINTS, "a file name in quotes, or [[x, y], …]")?;
                list.iter()
                    .map(|point| point.array("[x, y]", |part| part.number(self.numbers)))
                    .collect::<Result<_>>()?
            }
        };
        if points.len() < 3 {
            return Err(value.invalid(format!("has {} points; a closed outline needs at least 3", points.len())));
        }
        self.total_points += points.len();
        at_most(limits::TOTAL_POINTS, "points in all outlines", self.total_points)
            .map_err(|e| e.or_at(&value.place))?;
        Ok(points)
    }

    fn outline(&self, name: &str) -> Result<Outline> {
        let written = self.folder.join(name);
        // A problem file from Windows should find its outline on any system.
        let path = if written.exists() { written } else { self.folder.join(name.replace('\\', "/")) };
        // Opening a pipe or a terminal would wait for ever.
        if path.exists() && !path.is_file() {
            return Err(ErrorKind::Io { path, source: std::io::Error::other("it is not a regular file") }.nowhere());
        }
        Outline::read(path)
    }
}

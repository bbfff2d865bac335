//! `[grid]`, `[time]`, `[method]` and `[output]`.

use super::AXES;
use super::names::{Names, Role};
use super::value::{Table, Value};
use crate::error::at_most;
use crate::settings::{Stepping, intervals};
use crate::shape::Kind;
use crate::{ErrorKind, Field, Form, Grid, Integral, Kernel, Method, Output, Result, Shape, Start, Time, limits};

pub(super) fn grid(root: &Table, names: &Names, shapes: &[Shape]) -> Result<Grid> {
    let dimension = shapes[0].kind.dimension();
    let mut grid = Grid { place: shapes[0].place.at(0..0), n: None, periods: vec![None; dimension] };
    if let Some(value) = root.get("grid") {
        let table = value.table(&["n", "x", "y", "z"])?;
        if let Some(extra) = AXES[dimension..].iter().find_map(|axis| table.get(axis)) {
            return Err(
                extra.invalid_key(format!("is given, but the shapes make this problem {dimension}-D; remove it"))
            );
        }
        grid.place = value.name_place.clone();
        grid.n = table.optional("n", |n| n.whole(1, &names.numbers))?;
        for (period, axis) in grid.periods.iter_mut().zip(AXES) {
            *period = table.optional(axis, |range| range.range(&names.numbers))?;
        }
    }
    if let Some(n) = &grid.n {
        grid.points(None).map_err(|error| error.or_at(&n.place))?;
    }
    for shape in shapes {
        if let Kind::Wall { axis, .. } = shape.kind
            && grid.periods[1 - axis].is_none()
        {
            let along = AXES[1 - axis];
            let remedy = format!("wall `{}` needs its period, such as `{along} = [0, \"2*pi\"]`", shape.name);
            return Err(ErrorKind::Missing { key: format!("grid.{along}"), remedy }.at(&shape.place));
        }
    }
    Ok(grid)
}

pub(super) fn time(value: &Value, names: &Names, fields: &[Field]) -> Result<Time> {
    let table = value.table(&["end", "step", "steps", "start"])?;
    let end = table.require("end", "give the time at which the run stops")?;
    let end = end.located(|end| end.positive(&names.numbers))?;
    let stepping = table.one_of(&["step", "steps"])?.located(|value| match value.name {
        "step" => value.formula(&names.only(&[("h", ())], "the step is a formula in `h`")).map(Stepping::Step),
        _ => value.whole(1, &names.numbers).map(Stepping::Steps),
    })?;
    let starts = [("auto", Start::Auto), ("exact", Start::Exact), ("constant", Start::Constant)];
    let start = table.get("start").map_or(Ok(value.name_place.holding(Start::Auto)), |v| v.choice("start", &starts))?;
    if let Some(field) = fields.iter().find(|field| start.value == Start::Exact && field.exact.is_none()) {
        let reason = format!("is \"exact\", but field `{}` has no `exact`; add it, or use \"auto\"", field.name);
        return Err(ErrorKind::invalid("time.start", reason).at(&start.place));
    }

    let needs_grid = matches!(&stepping.value, Stepping::Step(formula) if !formula.variables().is_empty());
    let time = Time { place: value.name_place.clone(), end, start, stepping };
    if !needs_grid {
        time.steps(f64::NAN)?;
    }
    Ok(time)
}

pub(super) fn method(value: &Value, names: &Names) -> Result<Method> {
    let table = value.table(&["k", "form", "kernel", "theta"])?;
    let forms = [("matched", Form::Matched), ("forced", Form::Forced)];
    let kernels = [("sixth-order", Kernel::SixthOrder), ("fourth-order", Kernel::FourthOrder)];
    Ok(Method {
        k: table.optional("k", |value| match value.whole(0, &names.numbers)? {
            k @ 0..=3 => Ok(k),
            k => Err(value.invalid(format!("is {k}; it must be 0, 1, 2 or 3"))),
        })?,
        form: table.get("form").map(|form| form.choice("form", &forms)).transpose()?,
        kernel: table.get("kernel").map(|kernel| kernel.choice("kernel", &kernels)).transpose()?,
        theta: table.optional("theta", |theta| theta.positive(&names.numbers))?,
    })
}

pub(super) fn output(value: &Value, names: &Names, dimension: usize, time: Option<&Time>) -> Result<Output> {
    let table = value.table(&["probes", "integrals", "every"])?;
    let mut output = Output::default();
    if let Some(probes) = table.get("probes") {
        let point = format!("[{}]", AXES[..dimension].join(", "));
        let form = format!("{point} in this {dimension}-D problem, as in `probes = [{point}, …]`");
        for probe in probes.list(limits::PROBES, &format!("a list of points, [{point}, …]"))? {
            let bare = dimension == 1 && !probe.raw.is_array();
            let parts = if bare { vec![probe.clone()] } else { probe.tuple(dimension, &form)? };
            output.probes.push(probe.located(|_| parts.iter().map(|part| part.number(&names.numbers)).collect())?);
        }
    }
    if let Some(integrals) = table.get("integrals") {
        let scope = names.scope(Role::Integrand, dimension);
        for integral in integrals.named(limits::INTEGRALS)? {
            let integrand = integral.located(|integrand| integrand.formula(&scope))?;
            output.integrals.push(Integral { name: integral.name.to_owned(), integrand });
        }
    }
    output.every = table.optional("every", |value| {
        let time = time.ok_or_else(|| value.invalid_key("is the time between frames; add [time] or remove it"))?;
        let every = value.positive(&names.numbers)?;
        at_most(limits::FRAMES, "frames", intervals(time.end.value, every)).map_err(|e| e.or_at(&value.place))?;
        Ok(every)
    })?;
    Ok(output)
}

//! `[fields]` and their boundary conditions.

use ibse_formula::{Formula, Scope};

use super::names::{Names, Role};
use super::value::{Table, Value};
use crate::{Condition, ConditionKind, Field, Located, Result, Shape, Variable};

const KEYS: [&str; 6] = ["diffusion", "decay", "source", "initial", "exact", "boundary"];
const CONDITIONS: [&str; 3] = ["dirichlet", "neumann", "robin"];

pub(super) fn read(
    values: &[Value],
    names: &Names,
    shapes: &[Shape],
    warnings: &mut Vec<Located<String>>,
) -> Result<Vec<Field>> {
    let scope = |role| names.scope(role, shapes[0].kind.dimension());
    let reader = Reader {
        names,
        shapes: shapes.iter().map(|shape| shape.name.as_str()).collect(),
        source: scope(Role::Source),
        initial: scope(Role::Initial),
        exact: scope(Role::Exact),
        data: scope(Role::BoundaryData),
        coefficient: scope(Role::RobinCoefficient),
    };
    values.iter().map(|value| reader.field(value, warnings)).collect()
}

struct Reader<'a> {
    names: &'a Names<'a>,
    shapes: Vec<&'a str>,
    source: Scope<Variable>,
    initial: Scope<Variable>,
    exact: Scope<Variable>,
    data: Scope<Variable>,
    coefficient: Scope<Variable>,
}

impl Reader<'_> {
    fn field(&self, value: &Value, warnings: &mut Vec<Located<String>>) -> Result<Field> {
        if KEYS.contains(&value.name) && !value.raw.is_table() {
            return Err(value.invalid_key("belongs to a field; name one in the heading, as in [fields.u]"));
        }
        let table = value.table(&KEYS)?;
        let place = value.name_place.clone();
        let coefficient = |key, default| -> Result<_> {
            let given = table.optional(key, |value| value.not_negative(&self.names.numbers))?;
            Ok(given.unwrap_or_else(|| place.holding(default)))
        };
        let (diffusion, decay) = (coefficient("diffusion", 1.0)?, coefficient("decay", 0.0)?);
        if let Some(written) = table.get("diffusion").filter(|_| diffusion.value == 0.0 && !self.names.timed) {
            return Err(written.invalid("is 0, which only a problem with [time] allows; make it positive"));
        }

        let source = table.optional("source", |value| value.formula(&self.source))?;
        let source = source.unwrap_or_else(|| place.holding(Formula::constant(0.0)));
        let exact = table.optional("exact", |value| value.formula(&self.exact))?;
        let mut initial = table.optional("initial", |value| value.formula(&self.initial))?;
        if self.names.timed && initial.is_none() {
            return Err(table.missing("initial", "with [time], every field needs its value at t = 0"));
        }
        if let Some(unused) = initial.take_if(|_| !self.names.timed) {
            let message = format!("`{}.initial` is not used: with no [time], the steady state is found", value.key);
            warnings.push(unused.place.holding(message));
        }

        let conditions = self.conditions(&table, diffusion.value > 0.0)?;
        Ok(Field { name: value.name.to_owned(), place, diffusion, decay, source, initial, exact, conditions })
    }

    fn conditions(&self, field: &Table, diffuses: bool) -> Result<Vec<Condition>> {
        let remedy = |shape: &str| {
            format!("a diffusing field needs a condition on shape `{shape}`, such as `{{ dirichlet = 0 }}`")
        };
        let Some(boundary) = field.get("boundary") else {
            return if diffuses { Err(field.missing("boundary", &remedy(self.shapes[0]))) } else { Ok(Vec::new()) };
        };
        let table = boundary.table_of("shape", &self.shapes)?;
        if diffuses {
            return self.shapes.iter().map(|shape| self.condition(table.require(shape, &remedy(shape))?)).collect();
        }
        match self.shapes.iter().find_map(|shape| table.get(shape)) {
            Some(condition) => Err(condition.invalid_key("is a condition on a field with `diffusion = 0`; remove it")),
            None => Ok(Vec::new()),
        }
    }

    fn condition(&self, value: &Value) -> Result<Condition> {
        let table = value.table(&CONDITIONS)?;
        let written = table.one_of(&CONDITIONS)?;
        let place = value.name_place.clone();
        if written.name != "robin" {
            let g = written.located(|g| g.formula(&self.data))?;
            let [zero, one] = [0.0, 1.0].map(|number| written.name_place.holding(Formula::constant(number)));
            return Ok(match written.name {
                "dirichlet" => Condition { kind: ConditionKind::Dirichlet, place, a: one, b: zero, g },
                _ => Condition { kind: ConditionKind::Neumann, place, a: zero, b: one, g },
            });
        }
        let robin = written.table(&["a", "b", "g"])?;
        let part = |key, scope| {
            robin.require(key, "a*u + b*du/dn = g needs all of `a`, `b` and `g`")?.located(|part| part.formula(scope))
        };
        let (a, b, g) = (part("a", &self.coefficient)?, part("b", &self.coefficient)?, part("g", &self.data)?);
        if a.value.as_constant() == Some(0.0) && b.value.as_constant() == Some(0.0) {
            return Err(written.invalid("has a = b = 0, which says nothing about the field; make one of them non-zero"));
        }
        Ok(Condition { kind: ConditionKind::Robin, place, a, b, g })
    }
}

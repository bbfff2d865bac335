//! Splitting a formula into tables that are computed once and a remainder that is computed at each call.

use crate::graph::Node;
use crate::program::Program;
use crate::{Input, Scratch};

/// A formula on a fixed set of points, made by [`Formula::hoist`](crate::Formula::hoist).
///
/// It keeps one table of a value per point for each largest part that depends only on the fixed variables.
#[derive(Clone, Debug)]
pub struct Hoisted<V> {
    /// Its inputs are the formula's variables, then the tables.
    remainder: Program,
    variables: Vec<V>,
    tables: Vec<Vec<f64>>,
}

/// A long series would otherwise hold a copy of the grid for each term. Parts past this many are recomputed.
const MAX_TABLES: usize = 32;

impl<V: Copy> Hoisted<V> {
    pub(crate) fn new<'a>(program: &Program, variables: &[V], fixed: impl Fn(V) -> Option<&'a [f64]>) -> Self {
        let slices: Vec<_> = variables.iter().map(|&key| fixed(key)).collect();
        let points = slices.iter().flatten().map(|slice| slice.len()).min().unwrap_or(0);
        let mut nodes = program.nodes.clone();
        let (mut tables, mut scratch) = (Vec::new(), Scratch::new());
        let mut parts = fixed_parts(&nodes, &slices);
        if parts.len() > MAX_TABLES {
            parts.truncate(MAX_TABLES);
            let is_fixed_input = |index: &usize| matches!(nodes[*index], Node::Input(input) if slices[input].is_some());
            parts.extend((0..nodes.len()).filter(is_fixed_input));
            parts.sort_unstable();
            parts.dedup();
        }
        for index in parts {
            let mut table = vec![0.0; points];
            let input = |input: usize| Input::Slice(slices[input].unwrap_or_default());
            Program::new(&program.nodes, index).evaluate(input, &mut table, &mut scratch);
            nodes[index] = Node::Input(variables.len() + tables.len());
            tables.push(table);
        }
        Self { remainder: Program::new(&nodes, nodes.len() - 1), variables: variables.to_vec(), tables }
    }

    /// Fills `out` with the values at the points `start..start + out.len()`. This does not allocate once `scratch` has
    /// been used with this formula.
    ///
    /// `input` is asked only for variables that were not fixed. Its slices line up with `out`: their first element
    /// belongs to point `start`. Past the end of a slice, or of the fixed variables, the result is NaN.
    pub fn evaluate<'a>(&self, start: usize, input: impl Fn(V) -> Input<'a>, out: &mut [f64], scratch: &mut Scratch) {
        let input = |index: usize| match self.variables.get(index) {
            Some(&key) => input(key),
            None => Input::Slice(self.tables[index - self.variables.len()].get(start..).unwrap_or_default()),
        };
        self.remainder.evaluate(input, out, scratch);
    }
}

/// The nodes that depend only on fixed variables, and are the result or feed something that changes.
fn fixed_parts(nodes: &[Node], slices: &[Option<&[f64]>]) -> Vec<usize> {
    let mut changes = vec![false; nodes.len()];
    let mut exposed = vec![false; nodes.len()];
    exposed[nodes.len() - 1] = true;
    for (index, node) in nodes.iter().enumerate() {
        match *node {
            Node::Input(input) => changes[index] = slices[input].is_none(),
            Node::Apply(_, a, b) if changes[a] || changes[b] => {
                (changes[index], exposed[a], exposed[b]) = (true, true, true);
            }
            _ => {}
        }
    }
    (0..nodes.len()).filter(|&i| exposed[i] && !changes[i] && !matches!(nodes[i], Node::Number(_))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Formula, Scope};

    fn hoist(text: &str) -> Hoisted<char> {
        let mut scope = Scope::new();
        scope.variable("x", 'x').variable("y", 'y').variable("t", 't');
        Formula::parse(text, &scope).unwrap().hoist(|key| (key != 't').then_some(&[1.0, 2.0][..]))
    }

    #[test]
    fn a_separable_source_leaves_one_table_and_one_product() {
        let hoisted = hoist("(exp(sin(x)) + cos(y))*cos(t)");
        let operations = hoisted.remainder.nodes.iter().filter_map(|node| match node {
            Node::Apply(operation, ..) => Some(operation.label()),
            _ => None,
        });
        assert_eq!((hoisted.tables.len(), operations.collect::<Vec<_>>()), (1, vec!["cos", "*"]));
    }

    #[test]
    fn a_long_series_keeps_few_tables_and_its_value() {
        let hoisted = hoist(&(1..200).map(|k| format!("({k}*x + y)*t")).collect::<Vec<_>>().join("+"));
        assert!(hoisted.tables.len() <= MAX_TABLES + 2);
        let mut out = [0.0; 2];
        hoisted.evaluate(0, |_| Input::Scalar(3.0), &mut out, &mut Scratch::new());
        assert_eq!(out, [3.0 * 20099.0, 6.0 * 20099.0]);
    }
}

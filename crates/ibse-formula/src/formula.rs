//! A compiled formula.

use crate::graph::Node;
use crate::program::Program;
use crate::{Enclosure, Error, Hoisted, Input, Scope, Scratch};

/// A compiled formula: constants are folded, repeated parts are shared and small whole powers are products.
///
/// It is immutable, and `Send + Sync` when the key `V` of its variables is.
#[derive(Clone, Debug)]
pub struct Formula<V> {
    pub(crate) program: Program,
    pub(crate) variables: Vec<V>,
}

impl<V: Copy + PartialEq> Formula<V> {
    /// Compiles `text`, with names looked up in `scope`.
    pub fn parse(text: &str, scope: &Scope<V>) -> Result<Self, Error> {
        crate::parser::parse(text, scope).map(|(program, variables)| Self { program, variables })
    }

    /// The formula that is always `value`.
    pub fn constant(value: f64) -> Self {
        Self { program: Program::new(&[Node::Number(value.to_bits())], 0), variables: Vec::new() }
    }

    /// The variables it uses, each once, in order of appearance. Evaluation asks for no others.
    pub fn variables(&self) -> &[V] {
        &self.variables
    }

    /// Its value, if it uses no variables.
    pub fn as_constant(&self) -> Option<f64> {
        self.variables.is_empty().then(|| self.at(|_| f64::NAN))
    }

    /// Its value at one point. This does not allocate.
    pub fn at(&self, value: impl Fn(V) -> f64) -> f64 {
        self.program.at(|index| value(self.variables[index]))
    }

    /// Fills `out` with its values. This does not allocate once `scratch` has been used with this formula.
    ///
    /// `input` is called many times and should be a plain look-up. Past the end of a slice the result is NaN.
    pub fn evaluate<'a>(&self, input: impl Fn(V) -> Input<'a>, out: &mut [f64], scratch: &mut Scratch) {
        self.program.evaluate(|index| input(self.variables[index]), out, scratch);
    }

    /// Bounds its values over a box, and says whether it is surely smooth there. `range` gives the two ends for each
    /// variable; one that is fixed has equal ends.
    ///
    /// This does not allocate, unless the formula keeps more than 256 values at once.
    ///
    /// ```
    /// # use ibse_formula::{Formula, Scope};
    /// let pulse = Formula::parse("5*(abs(t - 0.3) < 1e-9)", Scope::new().variable("t", ()))?;
    /// let [around, after] = [[0.0, 0.5], [0.5, 1.0]].map(|times| pulse.enclose(|()| times));
    /// assert_eq!((around.range(), around.is_smooth()), ([0.0, 5.0], false));
    /// assert_eq!((after.range(), after.is_smooth()), ([0.0, 0.0], true));
    /// # Ok::<(), ibse_formula::Error>(())
    /// ```
    pub fn enclose(&self, range: impl Fn(V) -> [f64; 2]) -> Enclosure {
        self.program.enclose(|index| range(self.variables[index]))
    }

    /// Whether all its operations are smooth for all numbers. If not, it has a comparison, `abs`, `sign`, `min`, `max`,
    /// or something with a pole or a branch point, and [`enclose`](Self::enclose) tells where that matters.
    pub fn is_smooth(&self) -> bool {
        self.program.is_smooth()
    }

    /// Tabulates the parts that depend only on variables that never change, such as coordinates.
    ///
    /// `fixed` gives such a variable's values at all the points, and `None` for every other variable.
    pub fn hoist<'a>(&self, fixed: impl Fn(V) -> Option<&'a [f64]>) -> Hoisted<V> {
        Hoisted::new(&self.program, &self.variables, fixed)
    }

    /// The compiled operations as one line, for fingerprints. Formulas with the same text here give the same values;
    /// spacing, redundant brackets and the names of constants leave no trace.
    pub fn canonical(&self, name: impl Fn(V) -> String) -> String {
        let steps = self.program.nodes.iter().map(|node| match *node {
            Node::Number(bits) => format!("{:e}", f64::from_bits(bits)),
            Node::Input(index) => format!("${}", name(self.variables[index])),
            Node::Apply(operation, a, b) => format!("{}({a},{b})", operation.label()),
        });
        steps.collect::<Vec<_>>().join(" ")
    }
}

//! Evaluation over slices: one operation at a time, over blocks that stay in the first-level cache.

use crate::graph::Node;
use crate::operation::Operand;
use crate::program::Program;

/// 2 KiB a register, so a typical formula's registers fit in 32 KiB.
const BLOCK: usize = 256;

/// The value of a variable over a run of points.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// The same at every point. Whatever depends only on scalars is computed once per call.
    Scalar(f64),
    /// One value for each element of the output.
    Slice(&'a [f64]),
}

/// Working memory for one thread. It grows on first use with a formula and is then reused, by any formula.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    /// For each node, its value if that is the same at every point.
    scalars: Vec<Option<f64>>,
    registers: Vec<Vec<f64>>,
}

impl Scratch {
    /// Empty scratch; this does not allocate.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Program {
    pub fn evaluate<'a>(&self, input: impl Fn(usize) -> Input<'a>, out: &mut [f64], scratch: &mut Scratch) {
        let Scratch { scalars, registers } = scratch;
        let Some(covered) = self.find_scalars(&input, scalars) else {
            return out.fill(scalars.last().copied().flatten().unwrap_or(f64::NAN));
        };
        let (out, beyond) = out.split_at_mut(covered.min(out.len()));
        beyond.fill(f64::NAN);
        if registers.len() < self.register_count {
            registers.resize_with(self.register_count, || vec![0.0; BLOCK]);
        }
        for (block, out) in out.chunks_mut(BLOCK).enumerate() {
            let length = out.len();
            let slice = |index| match input(index) {
                Input::Slice(values) => values.get(block * BLOCK..block * BLOCK + length),
                Input::Scalar(_) => None,
            };
            self.evaluate_block(slice, scalars, registers, out);
        }
    }

    /// Computes the nodes that do not vary, and returns the length of the shortest slice, if there is any.
    fn find_scalars<'a>(&self, input: impl Fn(usize) -> Input<'a>, scalars: &mut Vec<Option<f64>>) -> Option<usize> {
        let mut shortest = None;
        scalars.clear();
        for node in &self.nodes {
            let scalar = match *node {
                Node::Number(bits) => Some(f64::from_bits(bits)),
                Node::Apply(operation, a, b) => scalars[a].zip(scalars[b]).map(|(a, b)| operation.apply(a, b)),
                Node::Input(index) => match input(index) {
                    Input::Scalar(value) => Some(value),
                    Input::Slice(values) => {
                        shortest = Some(values.len().min(shortest.unwrap_or(usize::MAX)));
                        None
                    }
                },
            };
            scalars.push(scalar);
        }
        shortest
    }

    fn evaluate_block<'a>(
        &self,
        slice: impl Fn(usize) -> Option<&'a [f64]>,
        scalars: &[Option<f64>],
        registers: &mut [Vec<f64>],
        out: &mut [f64],
    ) {
        if let [Node::Input(index)] = self.nodes[..] {
            match slice(index) {
                Some(values) => out.copy_from_slice(values),
                None => out.fill(f64::NAN),
            }
        }
        for (index, node) in self.nodes.iter().enumerate() {
            let (Node::Apply(operation, a, b), None) = (*node, scalars[index]) else { continue };
            // Taking the target out lets the operands borrow the other registers.
            let mut target = std::mem::take(&mut registers[self.registers[index]]);
            let operand = |index: usize| match (scalars[index], self.nodes[index]) {
                (Some(value), _) => Operand::Scalar(value),
                (None, Node::Input(input)) => slice(input).map_or(Operand::Scalar(f64::NAN), Operand::Block),
                (None, _) => Operand::Block(&registers[self.registers[index]]),
            };
            let destination = if index + 1 == self.nodes.len() { &mut *out } else { &mut target[..out.len()] };
            operation.apply_to_block(operand(a), operand(b), destination);
            registers[self.registers[index]] = target;
        }
    }
}

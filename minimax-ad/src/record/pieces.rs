//! Taking a recorded formula apart into pieces whose maximum it is, and telling which are affine.

use super::conditions::push;
use super::operation::{Binary, Op, Unary};
use super::program::Program;

/// A sum of kinks has a piece for each choice among theirs. With more than this it stays whole.
const MOST_CHOICES: usize = 64;

impl Program {
    /// Only the kinks that move with the position are taken apart, and a sum of several only if `in_sums`.
    pub fn pieces(&self, in_sums: bool) -> Vec<Self> {
        let mut ops = self.ops.clone();
        // For each operation: those whose maximum it is, and those whose minimum it is.
        let mut known: Vec<[Vec<usize>; 2]> = Vec::with_capacity(ops.len());
        let mut has_kink: Vec<bool> = Vec::with_capacity(ops.len());
        for (node, &op) in self.ops.iter().enumerate() {
            let is_kink = matches!(op, Op::Binary(Binary::Max, _) | Op::Unary(Unary::Abs, _));
            has_kink.push(
                self.moves(node) && (is_kink || { op }.operands().iter().any(|&k| has_kink[k])),
            );
            let constant =
                |k: usize| if let Op::Constant(value) = self.ops[k] { value } else { 0.0 };
            let mut pieces = |side: usize| {
                let mut each = |of: usize, is_turned: bool, op: &dyn Fn(usize) -> Op| {
                    let own = &known[of][side ^ usize::from(is_turned)];
                    (own.len() > 1).then(|| own.iter().map(|&k| push(&mut ops, op(k))).collect())
                };
                match op {
                    _ if !self.moves(node) => None,
                    Op::Binary(Binary::Max, [a, b]) if side == 0 => {
                        Some([&known[a][0][..], &known[b][0]].concat())
                    }
                    Op::Unary(Unary::Abs, a) if side == 0 => {
                        let opposite =
                            known[a][1].iter().map(|&k| push(&mut ops, Op::Unary(Unary::Neg, k)));
                        Some(known[a][0].iter().copied().chain(opposite).collect())
                    }
                    Op::Unary(Unary::Neg, a) => each(a, true, &|k| Op::Unary(Unary::Neg, k)),
                    Op::Binary(by @ (Binary::Mul | Binary::Div), [a, b]) if constant(b) != 0.0 => {
                        each(a, constant(b) < 0.0, &|k| Op::Binary(by, [k, b]))
                    }
                    Op::Binary(Binary::Mul, [a, b]) if constant(a) != 0.0 => {
                        each(b, constant(a) < 0.0, &|k| Op::Binary(Binary::Mul, [a, k]))
                    }
                    Op::Binary(join @ (Binary::Add | Binary::Sub), [a, b]) => {
                        let (left, right) =
                            (&known[a][side], &known[b][side ^ usize::from(join == Binary::Sub)]);
                        let count = left.len() * right.len();
                        let kinks = usize::from(has_kink[a]) + usize::from(has_kink[b]);
                        let is_few = kinks < 2 || (in_sums && count <= MOST_CHOICES);
                        let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| [a, b]));
                        (count > 1 && is_few).then(|| {
                            pairs.map(|pair| push(&mut ops, Op::Binary(join, pair))).collect()
                        })
                    }
                    _ => None,
                }
            };
            let both = [0, 1].map(|side| pieces(side).unwrap_or_else(|| vec![node]));
            known.push(both);
        }
        known[self.ops.len() - 1][0].iter().map(|&piece| Self::extract(&ops, piece)).collect()
    }

    /// Whether each operation is constant (0), affine (1) or neither (2) in some of the leaves.
    pub fn degrees(&self, is_variable: impl Fn(&Op) -> bool) -> Vec<u8> {
        let mut degrees: Vec<u8> = Vec::with_capacity(self.ops.len());
        for mut op in self.ops.iter().copied() {
            let most = op.operands().iter().map(|&k| degrees[k]).max();
            degrees.push(match (op, most) {
                (_, None) => u8::from(is_variable(&op)),
                (
                    Op::Binary(Binary::Add | Binary::Sub, _) | Op::Unary(Unary::Neg, _),
                    Some(most),
                ) => most,
                (Op::Binary(Binary::Mul, [a, b]), _) => (degrees[a] + degrees[b]).min(2),
                (Op::Binary(Binary::Div, [a, b]), _) if degrees[b] == 0 => degrees[a],
                (_, Some(most)) => 2 * most.min(1),
            });
        }
        degrees
    }

    /// Whether it may jump, or has a part that is not known.
    pub fn is_rough(&self) -> bool {
        let jumps = |op: &Op| {
            use Unary::{Ceil, Floor, Round, Trunc};
            matches!(
                op,
                Op::Select(_)
                    | Op::Opaque(_)
                    | Op::Binary(Binary::Less, _)
                    | Op::Unary(Floor | Ceil | Round | Trunc, _)
            )
        };
        self.ops.iter().any(jumps)
    }
}

//! A recorded formula with each common part once and its constants folded, and its derivatives.

use crate::graph::expr::Expr;
use crate::number::real::Real;
use crate::record::operation::{Binary, Op, Unary};
use rustc_hash::FxHashMap;
use std::f64::consts::{LOG2_E, LOG10_E};

const ZERO: Expr = Expr { node: 0, scale: 0.0, offset: 0.0 };
const ONE: Expr = Expr { offset: 1.0, ..ZERO };

/// An operation on multiples of earlier ones.
#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    /// A leaf of the record, by its number there, and whether it could not be followed.
    Leaf(usize, bool),
    Unary(Unary, Expr),
    Power(Expr, f64),
    Binary(Binary, [Expr; 2]),
    /// The second operand if the first is 1, and the third if it is 0.
    Select([Expr; 3]),
}

impl Term {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Leaf(..) => &[],
            Self::Unary(_, operand) | Self::Power(operand, _) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => operands,
            Self::Select(operands) => operands,
        }
    }

    fn key(&self) -> [u64; 11] {
        let mut key = [0; 11];
        (key[0], key[1]) = match *self {
            Self::Leaf(number, _) => (0, number as u64),
            Self::Unary(function, _) => (1, function as u64),
            Self::Power(_, power) => (2, power.to_bits()),
            Self::Binary(function, _) => (3, function as u64),
            Self::Select(_) => (4, 0),
        };
        key[2..]
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(self.operands())
            .for_each(|(key, operand)| *key = operand.key());
        key
    }
}

pub(super) struct Formula {
    /// The first is a blank, which constants refer to.
    pub terms: Vec<Term>,
    known: FxHashMap<[u64; 11], u32>,
}

impl Formula {
    /// What these results of a record need, and what they are there. A constant that `is_leaf` stays a leaf.
    pub fn of(ops: &[Op], results: &[usize], is_leaf: impl Fn(usize) -> bool) -> (Self, Vec<Expr>) {
        let (mut values, mut pending) = (FxHashMap::<usize, Expr>::default(), results.to_vec());
        while let Some(node) = pending.pop() {
            if values.insert(node, ZERO).is_none() {
                pending.extend({ ops[node] }.operands().iter());
            }
        }
        let mut nodes: Vec<usize> = values.keys().copied().collect();
        nodes.sort_unstable();
        let mut own =
            Self { terms: vec![Term::Leaf(usize::MAX, false)], known: FxHashMap::default() };
        for node in nodes {
            let value = match ops[node] {
                Op::Constant(value) if !is_leaf(node) => Expr::constant(value),
                Op::Unary(function, a) => own.unary(function, values[&a]),
                Op::Power(a, power) => own.power(values[&a], power),
                Op::Binary(function, [a, b]) => own.binary(function, values[&a], values[&b]),
                Op::Select(all) => own.select(all.map(|k| values[&k])),
                op => own.push(Term::Leaf(node, matches!(op, Op::Opaque(_)))),
            };
            values.insert(node, value);
        }
        (own, results.iter().map(|result| values[result]).collect())
    }

    fn push(&mut self, term: Term) -> Expr {
        Expr::of_node(*self.known.entry(term.key()).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() as u32 - 1
        }))
    }

    /// A factor and what it multiplies. An offset stays inside, since it may cancel most of the digits.
    fn apart(&mut self, a: Expr) -> (f64, Expr) {
        match a.offset {
            0.0 => (a.scale, Expr::of_node(a.node)),
            offset => (
                1.0,
                self.push(Term::Binary(
                    Binary::Add,
                    [Expr { offset: 0.0, ..a }, Expr::constant(offset)],
                )),
            ),
        }
    }

    fn scaled(&mut self, a: Expr, factor: f64) -> Expr {
        if a.is_constant() || factor.abs() == 1.0 {
            return a.times(factor);
        }
        let (own, a) = self.apart(a);
        a.times(own * factor)
    }

    fn plus(&mut self, a: Expr, b: Expr) -> Expr {
        match (a.is_constant(), b.is_constant()) {
            (true, _) => b.plus(a.offset),
            (_, true) => a.plus(b.offset),
            _ if a.node == b.node => {
                Expr::of_node(a.node).times(a.scale + b.scale).plus(a.offset + b.offset)
            }
            _ => {
                self.push(Term::Binary(Binary::Add, if a.node < b.node { [a, b] } else { [b, a] }))
            }
        }
    }

    fn times(&mut self, a: Expr, b: Expr) -> Expr {
        match (a.is_constant(), b.is_constant()) {
            _ if a.is_zero() || b.is_zero() => ZERO,
            (true, _) => self.scaled(b, a.offset),
            (_, true) => self.scaled(a, b.offset),
            _ => {
                let ((p, a), (q, b)) = (self.apart(a), self.apart(b));
                let product = match a.node.cmp(&b.node) {
                    std::cmp::Ordering::Equal => Term::Power(a, 2.0),
                    std::cmp::Ordering::Less => Term::Binary(Binary::Mul, [a, b]),
                    std::cmp::Ordering::Greater => Term::Binary(Binary::Mul, [b, a]),
                };
                self.push(product).times(p * q)
            }
        }
    }

    fn over(&mut self, a: Expr, b: Expr) -> Expr {
        match () {
            () if a.is_zero() => ZERO,
            () if b.is_constant() => self.scaled(a, b.offset.recip()),
            () => self.push(Term::Binary(Binary::Div, [a, b])),
        }
    }

    fn unary(&mut self, function: Unary, a: Expr) -> Expr {
        match function {
            Unary::Neg => a.times(-1.0),
            _ if a.is_constant() => Expr::constant(function.apply(a.offset)),
            _ => self.push(Term::Unary(function, a)),
        }
    }

    /// The same up to its sign, with no `abs`: what is squared has no kink.
    fn signed(&self, a: Expr) -> Expr {
        match self.terms[a.node as usize] {
            Term::Unary(Unary::Abs, inner) if a.offset == 0.0 => inner.times(a.scale),
            _ => a,
        }
    }

    fn power(&mut self, a: Expr, power: f64) -> Expr {
        match power {
            _ if a.is_constant() || power == 0.0 => Expr::constant(Real::powf(a.offset, power)),
            1.0 => a,
            2.0 => self.push(Term::Power(self.signed(a), power)),
            _ => self.push(Term::Power(a, power)),
        }
    }

    fn binary(&mut self, function: Binary, a: Expr, b: Expr) -> Expr {
        match function {
            _ if a.is_constant() && b.is_constant() => {
                Expr::constant(function.apply(a.offset, b.offset))
            }
            Binary::Add => self.plus(a, b),
            Binary::Sub => self.plus(a, b.times(-1.0)),
            Binary::Mul => self.times(a, b),
            Binary::Div => self.over(a, b),
            Binary::Hypot => {
                self.push(Term::Binary(function, [a, b].map(|part| self.signed(part))))
            }
            // A fold starts from this.
            Binary::Max if a == Expr::constant(f64::NEG_INFINITY) => b,
            Binary::Max if b == Expr::constant(f64::NEG_INFINITY) => a,
            _ => self.push(Term::Binary(function, [a, b])),
        }
    }

    fn select(&mut self, all @ [condition, then, otherwise]: [Expr; 3]) -> Expr {
        match () {
            () if condition.is_zero() || then == otherwise => otherwise,
            () if condition.is_constant() => then,
            () => self.push(Term::Select(all)),
        }
    }

    /// The derivatives of some results in one leaf of the record. That of a part which was not followed is that part.
    pub fn derivatives(&mut self, results: &[Expr], leaf: usize) -> Vec<Expr> {
        let mut slopes = vec![ZERO];
        for node in 1..self.terms.len() {
            let (term, own) = (self.terms[node], Expr::of_node(node as u32));
            let mut inner = [ZERO; 3];
            for (inner, operand) in inner.iter_mut().zip(term.operands()) {
                *inner = self.scaled(slopes[operand.node as usize], operand.scale);
            }
            let slope = match term {
                Term::Leaf(_, true) => own,
                Term::Leaf(number, _) => Expr::constant(f64::from(number == leaf)),
                _ if inner.iter().all(|slope| slope.is_zero()) => ZERO,
                Term::Unary(function, a) => self.slope_of_one(function, a, own, inner[0]),
                Term::Power(a, power) => {
                    let lower = self.power(a, power - 1.0);
                    let product = self.times(lower, inner[0]);
                    self.scaled(product, power)
                }
                Term::Binary(function, both) => {
                    self.slope_of_two(function, both, own, [inner[0], inner[1]])
                }
                Term::Select([condition, ..]) => self.select([condition, inner[1], inner[2]]),
            };
            slopes.push(slope);
        }
        results
            .iter()
            .map(|result| self.scaled(slopes[result.node as usize], result.scale))
            .collect()
    }

    /// `own` is the function's value at `a`, whose derivative is `slope`.
    fn slope_of_one(&mut self, function: Unary, a: Expr, own: Expr, slope: Expr) -> Expr {
        let (factor, is_divisor) = match function {
            Unary::Neg => (ONE.times(-1.0), false),
            Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => (ZERO, false),
            Unary::Sqrt => (own.times(2.0), true),
            Unary::Cbrt => (self.power(own, 2.0).times(3.0), true),
            Unary::Exp => (own, false),
            Unary::ExpM1 => (self.unary(Unary::Exp, a), false),
            Unary::Ln => (a, true),
            Unary::Ln1p => (a.plus(1.0), true),
            Unary::Log2 => (self.scaled(a, LOG2_E.recip()), true),
            Unary::Log10 => (self.scaled(a, LOG10_E.recip()), true),
            Unary::Sin => (self.unary(Unary::Cos, a), false),
            Unary::Cos => (self.unary(Unary::Sin, a).times(-1.0), false),
            Unary::Sinh => (self.unary(Unary::Cosh, a), false),
            Unary::Cosh => (self.unary(Unary::Sinh, a), false),
            Unary::Tanh => (self.power(own, 2.0).times(-1.0).plus(1.0), false),
            Unary::Atan => (self.power(a, 2.0).plus(1.0), true),
            Unary::Atanh => (self.power(a, 2.0).times(-1.0).plus(1.0), true),
            Unary::Asin | Unary::Acos | Unary::Asinh | Unary::Acosh => {
                let square = self.power(a, 2.0);
                let square = match function {
                    Unary::Asinh => square.plus(1.0),
                    Unary::Acosh => square.plus(-1.0),
                    _ => square.times(-1.0).plus(1.0),
                };
                (
                    self.unary(Unary::Sqrt, square).times(if function == Unary::Acos {
                        -1.0
                    } else {
                        1.0
                    }),
                    true,
                )
            }
            Unary::Abs => {
                let is_negative = self.binary(Binary::Less, a, ZERO);
                return self.select([is_negative, slope.times(-1.0), slope]);
            }
        };
        if is_divisor { self.over(slope, factor) } else { self.times(slope, factor) }
    }

    fn slope_of_two(
        &mut self,
        function: Binary,
        [a, b]: [Expr; 2],
        own: Expr,
        [da, db]: [Expr; 2],
    ) -> Expr {
        let (first, second, divisor) = match function {
            Binary::Add => (ONE, ONE, ONE),
            Binary::Sub => (ONE, ONE.times(-1.0), ONE),
            Binary::Mul => (b, a, ONE),
            Binary::Div => (ONE, own.times(-1.0), b),
            Binary::Hypot => (a, b, own),
            Binary::Atan2 => {
                let squares = [a, b].map(|part| self.power(part, 2.0));
                (b, a.times(-1.0), self.plus(squares[0], squares[1]))
            }
            Binary::Pow => {
                let (lower, logarithm) =
                    (self.binary(Binary::Pow, a, b.plus(-1.0)), self.unary(Unary::Ln, a));
                (self.times(b, lower), self.times(own, logarithm), ONE)
            }
            Binary::Max => {
                let is_second = self.binary(Binary::Less, a, b);
                return self.select([is_second, db, da]);
            }
            Binary::Less => return ZERO,
        };
        let parts = [self.times(first, da), self.times(second, db)];
        let sum = self.plus(parts[0], parts[1]);
        self.over(sum, divisor)
    }
}

//! A [`Real`] that records what is done to it.

use super::operation::{Binary, Op, Unary, Unfollowed, elementary};
use crate::number::arithmetic::{hot, operator, traits};
use crate::number::real::{Chain, Real};
use std::collections::BTreeMap;
use std::ops::Neg;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

#[derive(Debug, Default)]
pub(crate) struct Record {
    pub ops: Vec<Op>,
    /// Whether the value of something that depends on the position was looked at.
    pub was_inspected: bool,
    /// Whether that of anything but a constant was, so that the record may hold only where it was made.
    pub is_local: bool,
    /// In order.
    leaves: Vec<Symbol>,
}

/// A `Real` is `Copy`, `Send` and `'static`, so it cannot borrow its record and must look it up.
static RECORDS: Mutex<BTreeMap<u64, Record>> = Mutex::new(BTreeMap::new());

fn with_record<T>(id: u64, work: impl FnOnce(&mut Record) -> T) -> Option<T> {
    RECORDS.lock().unwrap_or_else(PoisonError::into_inner).get_mut(&id).map(work)
}

/// Keeps one record open.
#[derive(Debug)]
pub(crate) struct Recorder(u64);

impl Recorder {
    pub fn new() -> Self {
        static LAST: AtomicU64 = AtomicU64::new(0);
        let id = LAST.fetch_add(1, Relaxed) + 1;
        RECORDS.lock().unwrap_or_else(PoisonError::into_inner).insert(id, Record::default());
        Self(id)
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut Record) -> T) -> T {
        with_record(self.0, work).expect("it is open until the recorder is dropped")
    }

    pub fn leaf(&self, op: Op, value: f64) -> Symbol {
        self.leaf_that(!matches!(op, Op::Unknown(_) | Op::Constant(_)), op, value)
    }

    /// A look at the value of one that `moves` counts as a branch.
    pub fn leaf_that(&self, moves: bool, op: Op, value: f64) -> Symbol {
        self.with(|record| {
            let symbol = Symbol { record: self.0, node: record.push(op), value, moves };
            record.leaves.push(symbol);
            symbol
        })
    }

    pub fn node_of(&self, symbol: Symbol) -> usize {
        self.with(|record| record.node_of(symbol, self.0))
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        RECORDS.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.0);
    }
}

impl Record {
    /// Starts anew, and leaves the operations so far in an empty list.
    pub fn take(&mut self, ops: &mut Vec<Op>) {
        std::mem::swap(ops, &mut self.ops);
        self.leaves.clear();
    }

    pub fn leaf_at(&self, node: usize) -> Option<Symbol> {
        self.leaves.binary_search_by_key(&node, |leaf| leaf.node).ok().map(|k| self.leaves[k])
    }

    fn push(&mut self, op: Op) -> usize {
        self.ops.push(op);
        self.ops.len() - 1
    }

    fn node_of(&mut self, symbol: Symbol, id: u64) -> usize {
        match symbol.record {
            0 => self.push(Op::Constant(symbol.value)),
            own if own == id => symbol.node,
            _ => self
                .push(Op::Opaque(Unfollowed::Rust("a function that keeps numbers between calls"))),
        }
    }
}

/// A number in a record, or a constant. Constants are data, and are combined as `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    /// 0 for a constant.
    record: u64,
    node: usize,
    value: f64,
    /// Whether it depends on the position.
    moves: bool,
}

#[allow(missing_docs, clippy::return_self_not_must_use)]
impl Symbol {
    #[inline(never)]
    fn of<const N: usize>(
        operands: [Self; N],
        value: f64,
        op: impl FnOnce([usize; N]) -> Op,
    ) -> Self {
        let id = operands.iter().map(|operand| operand.record).max().unwrap_or(0);
        let push = |record: &mut Record| {
            let nodes = operands.map(|operand| record.node_of(operand, id));
            record.push(op(nodes))
        };
        let node = if id == 0 { None } else { with_record(id, push) };
        Self {
            record: id,
            node: node.unwrap_or(0),
            value,
            moves: operands.iter().any(|operand| operand.moves),
        }
    }

    /// Its value, in a way that does not count as a branch.
    pub(crate) fn peek(self) -> f64 {
        self.value
    }

    pub(crate) fn moves(self) -> bool {
        self.moves
    }

    pub(crate) fn unary(self, function: Unary) -> Self {
        Self::of([self], function.apply(self.value), |[a]| Op::Unary(function, a))
    }

    fn binary(self, function: Binary, other: Self) -> Self {
        Self::of([self, other], function.apply(self.value, other.value), |both| {
            Op::Binary(function, both)
        })
    }

    /// What identifies it as the argument of a `let` function.
    pub fn key(self) -> [u64; 3] {
        [self.record, self.node as u64, self.value.to_bits()]
    }

    pub fn fold(all: Vec<Self>, join: fn(Self, Self) -> Self, empty: Self) -> Self {
        all.into_iter().reduce(join).unwrap_or(empty)
    }

    pub fn less(self, other: Self) -> Self {
        self.binary(Binary::Less, other)
    }

    /// For a condition, which is 1 or 0.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        let taken = if self.value == 0.0 { otherwise } else { then };
        if self.record == 0 {
            taken
        } else {
            Self::of([self, then, otherwise], taken.value, Op::Select)
        }
    }

    pub fn floor(self) -> Self {
        self.unary(Unary::Floor)
    }

    pub fn ceil(self) -> Self {
        self.unary(Unary::Ceil)
    }

    pub fn round(self) -> Self {
        self.unary(Unary::Round)
    }

    fn remainder(self, divisor: Self) -> Self {
        self - divisor * (self / divisor).unary(Unary::Trunc)
    }
}

macro_rules! methods {
    ($($method:ident $variant:ident),*) => {$(
        fn $method(self) -> Self { self.unary(Unary::$variant) }
    )*};
}

/// Whatever can have a pole is written as a division, so that only divisors need watching.
impl Real for Symbol {
    fn value(self) -> f64 {
        if !self.is_constant() {
            with_record(self.record, |record| {
                record.was_inspected |= self.moves;
                record.is_local = true;
            });
        }
        self.value
    }

    elementary!(methods);

    fn recip(self) -> Self {
        Self::from(1.0) / self
    }

    fn exp2(self) -> Self {
        Self::from(2.0).pow(self)
    }

    fn tan(self) -> Self {
        if self.is_constant() { self.value.tan().into() } else { self.sin() / self.cos() }
    }

    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    fn powi(self, n: i32) -> Self {
        self.powf(n.into())
    }

    fn powf(self, power: f64) -> Self {
        match power {
            _ if self.is_constant() || power == 0.0 => Real::powf(self.value, power).into(),
            1.0 => self,
            _ if power < 0.0 => self.powf(-power).recip(),
            _ => Self::of([self], Real::powf(self.value, power), |[base]| Op::Power(base, power)),
        }
    }

    fn pow(self, exponent: Self) -> Self {
        if exponent.is_constant() {
            self.powf(exponent.value)
        } else {
            self.binary(Binary::Pow, exponent)
        }
    }

    fn hypot(self, other: Self) -> Self {
        self.binary(Binary::Hypot, other)
    }

    fn atan2(self, x: Self) -> Self {
        self.binary(Binary::Atan2, x)
    }

    fn max(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }

    fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }
}

/// Only `Real`'s own methods use these, after taking the value, and all of them are replaced.
impl Chain for Symbol {
    fn chain(self, value: f64, _: impl FnOnce() -> (f64, f64)) -> Self {
        value.into()
    }

    fn chain_singular(self, value: f64, _: impl FnOnce() -> (f64, f64)) -> Self {
        value.into()
    }

    fn chain_pair(self, _: Self, value: f64, _: impl FnOnce() -> [f64; 5]) -> Self {
        value.into()
    }

    fn is_constant(&self) -> bool {
        self.record == 0
    }
}

operator!(Symbol, Add add AddAssign add_assign, |a, b| a.binary(Binary::Add, b), a + Self::from(b));
operator!(Symbol, Sub sub SubAssign sub_assign, |a, b| a.binary(Binary::Sub, b), a - Self::from(b));
operator!(Symbol, Mul mul MulAssign mul_assign, |a, b| a.binary(Binary::Mul, b), a * Self::from(b));
operator!(Symbol, Div div DivAssign div_assign, |a, b| a.binary(Binary::Div, b), a / Self::from(b));
operator!(Symbol, Rem rem RemAssign rem_assign, |a, b| a.remainder(b), a % Self::from(b));
traits!(Symbol);
crate::number::foreign::foreign!(Symbol);

impl From<f64> for Symbol {
    fn from(value: f64) -> Self {
        Self { record: 0, node: 0, value, moves: false }
    }
}

impl Neg for Symbol {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

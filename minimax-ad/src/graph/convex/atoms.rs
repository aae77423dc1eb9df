//! Formulas in the few forms that the rules know. The graph's linear nodes keep their numbers. Then comes an easing
//! for each row, which stands for what may be added to its limit, and then each atom after those that it is made of.

use crate::enclosure::Interval;
use crate::graph::Graph;
use crate::graph::expr::Expr;
use crate::record::operation::Unary;
use std::collections::BinaryHeap;

/// A stretch of the atoms' parts.
pub(super) type List = (u32, u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Atom {
    /// A node of the graph, or a constant.
    Linear,
    Easing,
    /// A further unknown, by its number.
    Extra(u32),
    /// Of parts with no offsets.
    Sum(List),
    Power(Expr, f64),
    Function(Unary, Expr),
    Product(Expr, Expr),
    /// With one part it is a magnitude.
    Norm(List),
    Max(Expr, Expr),
    /// The largest, of the matrix with this lower half.
    Eigenvalue(List),
    /// Of such a matrix.
    LogDeterminant(List),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    atom: Atom,
    is_affine: bool,
    /// Whether several formulas use it, so that it is worth an unknown of its own.
    pub is_shared: bool,
    /// Such unknowns above it and above its negative, or 0.
    pub above: [u32; 2],
    pub range: Option<Interval>,
}

impl Entry {
    /// Whether the rules look into it, if it is a sum within another.
    pub fn is_open(&self) -> bool {
        !(self.is_shared || self.is_affine)
    }
}

pub(super) struct Atoms {
    pub first_easing: u32,
    first: u32,
    all: Vec<Entry>,
    parts: Vec<Expr>,
    pub extras: u32,
}

impl Atoms {
    pub fn new(graph: &Graph) -> Self {
        let first_easing = graph.values.len() as u32;
        Self {
            first_easing,
            first: first_easing + graph.rows.len() as u32,
            all: Vec::with_capacity(12),
            parts: Vec::with_capacity(40),
            extras: 0,
        }
    }

    pub fn easing(&self, row: usize) -> Expr {
        Expr::of_node(self.first_easing + row as u32)
    }

    /// A constant has the number of the first unknown.
    #[inline]
    pub fn entry(&self, expr: Expr) -> Option<&Entry> {
        self.all.get(expr.node.checked_sub(self.first)? as usize)
    }

    pub fn entry_mut(&mut self, expr: Expr) -> Option<&mut Entry> {
        self.all.get_mut(expr.node.checked_sub(self.first)? as usize)
    }

    #[inline]
    pub fn atom(&self, expr: Expr) -> Atom {
        let plain = if expr.node < self.first_easing { Atom::Linear } else { Atom::Easing };
        self.entry(expr).map_or(plain, |entry| entry.atom)
    }

    #[inline]
    pub fn is_affine(&self, expr: Expr) -> bool {
        self.entry(expr).is_none_or(|entry| entry.is_affine)
    }

    pub fn parts(&self, (first, end): List) -> &[Expr] {
        &self.parts[first as usize..end as usize]
    }

    pub fn list(&mut self, parts: impl IntoIterator<Item = Expr>) -> List {
        let first = self.parts.len() as u32;
        self.parts.extend(parts);
        (first, self.parts.len() as u32)
    }

    pub fn push(&mut self, atom: Atom) -> Expr {
        let is_affine = match atom {
            Atom::Sum(list) => self.parts(list).iter().all(|&part| self.is_affine(part)),
            _ => matches!(atom, Atom::Extra(_)),
        };
        self.all.push(Entry { atom, is_affine, is_shared: false, above: [0; 2], range: None });
        Expr::of_node(self.first + self.all.len() as u32 - 1)
    }

    pub fn extra(&mut self) -> Expr {
        self.extras += 1;
        self.push(Atom::Extra(self.extras - 1))
    }

    pub fn sum(&mut self, parts: &[Expr]) -> Expr {
        let offset = parts.iter().map(|part| part.offset).sum();
        let mut moving = parts
            .iter()
            .filter(|part| !part.is_constant())
            .map(|&part| Expr { offset: 0.0, ..part });
        match moving.clone().nth(1) {
            None => moving.next().unwrap_or(Expr::constant(0.0)),
            Some(_) => {
                let list = self.list(moving);
                self.push(Atom::Sum(list))
            }
        }
        .plus(offset)
    }

    /// Visits a formula's summands, less its offset. Sums within it are taken apart if `opens` says so, each once.
    #[inline]
    pub fn for_each_summand(
        &self,
        expr: Expr,
        opens: impl Fn(&Entry) -> bool,
        mut visit: impl FnMut(Expr),
    ) {
        let Atom::Sum(mut list) = self.atom(expr) else {
            return if expr.is_constant() {
            } else {
                visit(Expr { offset: 0.0, ..expr })
            };
        };
        let (mut factor, mut pending) = (expr.scale, BinaryHeap::new());
        loop {
            for part in self.parts(list).iter().map(|part| part.times(factor)) {
                match self.entry(part) {
                    Some(entry @ Entry { atom: Atom::Sum(inner), .. }) if opens(entry) => {
                        pending.push((part.node, *inner, part.scale.to_bits()))
                    }
                    _ if part.is_constant() => {}
                    _ => visit(part),
                }
            }
            let Some((node, inner, bits)) = pending.pop() else { return };
            (list, factor) = (inner, f64::from_bits(bits));
            while pending.peek().is_some_and(|next| next.0 == node) {
                factor += pending.pop().map_or(0.0, |next| f64::from_bits(next.2));
            }
        }
    }

    /// The summands of a formula.
    pub fn summands(&self, expr: Expr) -> Vec<Expr> {
        let mut all = Vec::new();
        self.for_each_summand(expr, Entry::is_open, |part| all.push(part));
        all
    }
}

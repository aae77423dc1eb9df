//! Reading the graph's nonlinear nodes as atoms. A kernel or a Rust function is read from a record of its operations.

use super::Lowering;
use super::atoms::Atom;
use crate::graph::Operation;
use crate::graph::expr::Expr;
use crate::graph::kernel::Routines;
use crate::number::real::Real;
use crate::record::operation::{Binary, Op, Unary};
use crate::record::symbol::Recorder;
use minimax_functions::{Bend, Trend};
use rustc_hash::FxHashMap;
use std::f64::consts::{LOG2_E, LOG10_E};

#[derive(Default)]
pub(super) struct Reading {
    nodes: FxHashMap<u32, Expr>,
    recorder: Option<Recorder>,
    /// The last kernel's record, which its next instance shares if it has the same constants.
    kernel: Option<(&'static Routines, Vec<f64>, usize)>,
    ops: Vec<Op>,
    values: Vec<Expr>,
    /// The children of the nodes that are being read.
    children: Vec<Expr>,
}

impl Lowering<'_, '_> {
    /// There is none if it has a part that no rule covers.
    pub(super) fn read(&mut self, mut expr: Expr) -> Option<Expr> {
        let edges = &self.graph.edges;
        let Some(k) = (expr.node as usize).checked_sub(edges.unknowns) else { return Some(expr) };
        let node = edges.nodes[k];
        if node.is_linear {
            // A multiple of an unknown is seen as that.
            if node.count <= 1 {
                let mut inner = Expr::constant(0.0);
                edges.for_each(&node, |child, weight| {
                    inner = Expr::of_node(child as u32).times(weight)
                });
                expr = expr.around(inner.plus(edges.constant(&node)));
                return self.deeper(|own| own.read(expr));
            }
            return Some(expr);
        }
        let (inner, is_known) = match self.reading.nodes.get(&expr.node) {
            Some(&known) => (known, true),
            None => (self.deeper(|own| own.read_node(k))?, false),
        };
        self.reading.nodes.insert(expr.node, inner);
        if let Some(entry) =
            self.out.atoms.entry_mut(inner).filter(|_| is_known || node.shared != 0)
        {
            entry.is_shared = true;
        }
        Some(expr.around(inner))
    }

    fn read_node(&mut self, k: usize) -> Option<Expr> {
        let (node, batch, first) = (
            self.graph.edges.nodes[k],
            self.graph.batch_of(k).clone(),
            self.reading.children.len(),
        );
        let (own, children) = (k - batch.nodes.start, &mut self.reading.children);
        match batch.operation {
            Operation::Norm => children.extend(self.graph.norms.parts(batch.first_extra + own)),
            Operation::Linear => {
                self.graph.edges.for_each(&node, |child, weight| {
                    children.push(Expr::of_node(child as u32).times(weight))
                });
                children.push(Expr::constant(self.graph.edges.constant(&node)));
            }
            _ => children
                .extend(self.graph.edges.slots(&node).iter().map(|&slot| Expr::of_node(slot))),
        }
        let is_tangent = self.takes_tangents
            && matches!(batch.operation, Operation::Norm | Operation::Eigenvalue);
        for place in (first..self.reading.children.len()).filter(|_| !is_tangent) {
            self.reading.children[place] = self.read(self.reading.children[place])?;
        }
        let mut all = std::mem::take(&mut self.reading.children);
        let (children, atoms) = (&all[first..], &mut self.out.atoms);
        let expr = match batch.operation {
            Operation::Linear => Some(atoms.sum(children)),
            Operation::Norm => Some(self.norm(children)),
            Operation::Eigenvalue => {
                children.iter().all(|&entry| atoms.is_affine(entry)).then_some(()).map(|()| {
                    let list = atoms
                        .list(self.graph.eigenvalues[batch.first_extra + own].entries(children));
                    atoms.push(Atom::Eigenvalue(list))
                })
            }
            Operation::Kernel(routines) => {
                self.kernel(routines, batch.first_extra + own * routines.constants, children)
            }
            Operation::Call => self.call(k, children),
        };
        all.truncate(first);
        self.reading.children = all;
        expr
    }

    fn kernel(
        &mut self,
        routines: &'static Routines,
        first_constant: usize,
        slots: &[Expr],
    ) -> Option<Expr> {
        let (constants, Reading { recorder, kernel, ops, .. }) =
            (&self.graph.constants[first_constant..][..routines.constants], &mut self.reading);
        if !kernel
            .as_ref()
            .is_some_and(|last| std::ptr::eq(last.0, routines) && last.1 == constants)
        {
            let recorder = recorder.get_or_insert_with(Recorder::new);
            let result = routines.record_on(recorder, constants);
            ops.clear();
            recorder.with(|record| {
                record.take(ops);
                (!record.was_inspected).then_some(())
            })?;
            let mut kept = kernel.take().map_or(Vec::new(), |last| last.1);
            constants.clone_into(&mut kept);
            *kernel = Some((routines, kept, result));
        }
        let (result, ops) = (kernel.as_ref()?.2, std::mem::take(ops));
        let is_read = self.operations(&ops, slots);
        self.reading.ops = ops;
        is_read.map(|()| self.reading.values[result])
    }

    /// Reads all the results of the call that this node is one of.
    fn call(&mut self, k: usize, arguments: &[Expr]) -> Option<Expr> {
        let graph = &mut *self.graph;
        let (call, nodes) =
            graph.batch_of(k).calls(&graph.calls).find(|call| call.1.contains(&k))?;
        if let Some(entries) = graph.calls[call].under_logarithm(arguments) {
            let atoms = &mut self.out.atoms;
            entries.iter().all(|&entry| atoms.is_affine(entry)).then_some(())?;
            let list = atoms.list(entries);
            return Some(atoms.push(Atom::LogDeterminant(list)));
        }
        graph.evaluate(self.x);
        crate::graph::gather(
            &mut graph.arguments,
            &graph.values,
            graph.edges.slots(&graph.edges.nodes[k]),
        );
        let (run, first) = (
            graph.calls[call].record(&mut graph.seeds, &graph.arguments)?,
            graph.edges.unknowns + nodes.start,
        );
        self.operations(&run.ops, arguments)?;
        let results = &run.results;
        let Reading { values, nodes: known, .. } = &mut self.reading;
        known.extend((first as u32..).zip(results.iter().map(|&result| values[result])));
        Some(values[results[k - nodes.start]])
    }

    /// Leaves what each operation is in the reading's values.
    fn operations(&mut self, ops: &[Op], arguments: &[Expr]) -> Option<()> {
        self.reading.values.clear();
        for &op in ops {
            let values = &self.reading.values;
            let value = match op {
                Op::Constant(value) => Expr::constant(value),
                Op::Position(k) => arguments[k],
                Op::Unary(function, a) => self.function(function, values[a])?,
                Op::Power(a, power) => self.power(values[a], power),
                Op::Binary(function, both) => self.binary(function, both.map(|k| values[k]))?,
                Op::Unknown(_) | Op::Select(_) | Op::Opaque(_) => return None,
            };
            (value.scale.is_finite() && value.offset.is_finite())
                .then(|| self.reading.values.push(value))?;
        }
        Some(())
    }

    fn function(&mut self, function: Unary, a: Expr) -> Option<Expr> {
        let mut of = |function: Unary, a: Expr| self.out.atoms.push(Atom::Function(function, a));
        Some(match function {
            _ if a.is_constant() => Expr::constant(function.apply(a.offset)),
            Unary::Neg => a.times(-1.0),
            Unary::ExpM1 => of(Unary::Exp, a).plus(-1.0),
            Unary::Ln1p => of(Unary::Ln, a.plus(1.0)),
            Unary::Log2 => of(Unary::Ln, a).times(LOG2_E),
            Unary::Log10 => of(Unary::Ln, a).times(LOG10_E),
            Unary::Sqrt => self.power(a, 0.5),
            Unary::Abs => self.norm(&[a]),
            Unary::Cbrt if self.is_not_negative(a) => self.power(a, 1.0 / 3.0),
            _ => {
                let facts = function.function()?.facts();
                let is_smooth = facts.kind == minimax_functions::Kind::Smooth;
                (is_smooth && (facts.trend == Trend::Rising || facts.bend == Bend::Convex))
                    .then_some(())?;
                self.out.atoms.push(Atom::Function(function, a))
            }
        })
    }

    fn norm(&mut self, parts: &[Expr]) -> Expr {
        let list = self.out.atoms.list(parts.iter().copied().filter(|part| !part.is_zero()));
        if list.0 == list.1 { Expr::constant(0.0) } else { self.out.atoms.push(Atom::Norm(list)) }
    }

    /// A power of a power is one power, if that has the same domain.
    pub(super) fn power(&mut self, base: Expr, power: f64) -> Expr {
        match self.out.atoms.atom(base) {
            _ if base.is_constant() => Expr::constant(Real::powf(base.offset, power)),
            _ if power == 1.0 => base,
            Atom::Power(inner, own)
                if base.offset == 0.0
                    && base.scale > 0.0
                    && (self.is_not_negative(inner)
                        || (own.fract() != 0.0 && (own * power).fract() != 0.0)) =>
            {
                self.power(inner, own * power).times(base.scale.powf(power))
            }
            _ => self.out.atoms.push(Atom::Power(base, power)),
        }
    }

    fn binary(&mut self, function: Binary, [a, b]: [Expr; 2]) -> Option<Expr> {
        let opposite = b.times(-1.0);
        Some(match function {
            _ if a.is_constant() && b.is_constant() => {
                Expr::constant(function.apply(a.offset, b.offset))
            }
            Binary::Add => self.out.atoms.sum(&[a, b]),
            Binary::Sub => self.out.atoms.sum(&[a, opposite]),
            Binary::Mul => self.product(a, b),
            Binary::Div => {
                let inverse = self.power(b, -1.0);
                self.product(a, inverse)
            }
            Binary::Pow if b.is_constant() => self.power(a, b.offset),
            Binary::Pow if a.is_constant() && a.offset > 0.0 => {
                self.function(Unary::Exp, b.times(a.offset.ln()))?
            }
            Binary::Hypot => self.norm(&[a, b]),
            Binary::Max if a == opposite => self.norm(&[a]),
            Binary::Max => self.out.atoms.push(Atom::Max(a, b)),
            Binary::Pow | Binary::Atan2 | Binary::Less => return None,
        })
    }

    fn product(&mut self, a: Expr, b: Expr) -> Expr {
        if a.is_constant() || b.is_constant() {
            return if a.is_constant() { b.times(a.offset) } else { a.times(b.offset) };
        }
        let as_power = |expr: Expr| match self.out.atoms.atom(expr) {
            Atom::Power(base, power) if expr.offset == 0.0 => (base, power, expr.scale),
            _ if expr.offset == 0.0 => (Expr::of_node(expr.node), 1.0, expr.scale),
            _ => (expr, 1.0, 1.0),
        };
        let ((base, p, first), (other, q, second)) = (as_power(a), as_power(b));
        // The joint power must be undefined wherever a factor is.
        let is_whole = |power: f64| power > 0.0 && power.fract() == 0.0;
        match base == other && p.min(q) > 0.0 && (is_whole(p) || is_whole(q)) {
            true => self.power(base, p + q).times(first * second),
            false => self.out.atoms.push(Atom::Product(a, b)),
        }
    }
}

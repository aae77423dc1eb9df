//! Writing the cones out, with the coefficients of their entries.

use super::Lowered;
use super::atoms::{Atom, Atoms};
use crate::graph::Graph;
use crate::graph::expr::Expr;
use minimax_core::support::{Kind, Program, SparseGradient, zeros};

/// Coefficients and a constant.
pub(super) type Affine = (Vec<(u32, f64)>, f64);

/// Room to write affine formulas out. The extra unknowns follow the model's, and the easings follow those.
pub(super) struct Expansion {
    extras: usize,
    /// The linear nodes where every unknown is 0.
    at_origin: Vec<f64>,
    gradient: SparseGradient,
    slopes: Vec<(u32, f64)>,
}

impl Expansion {
    /// With the prepared point, the other nodes stand for their tangents there.
    pub fn new(graph: &mut Graph, extras: usize, prepared: Option<&[f64]>) -> Self {
        prepared.inspect(|x| graph.push_forward(x));
        let (edges, mut at_origin) = (&graph.edges, zeros(graph.values.len()));
        for (k, node) in edges.nodes.iter().enumerate().filter(|node| node.1.is_linear) {
            let mut value = edges.constant(node);
            if !node.is_leaf {
                edges.for_each(node, |child, weight| value += weight * at_origin[child]);
            }
            at_origin[edges.unknowns + k] = value;
        }
        for id in (edges.unknowns..at_origin.len())
            .filter(|&id| prepared.is_some() && !edges.is_linear(id))
        {
            at_origin[id] = graph.values[id] - graph.scratch[id];
        }
        graph.walker.refresh(edges);
        Self {
            extras,
            at_origin,
            gradient: SparseGradient::new(edges.unknowns + extras + graph.rows.len()),
            slopes: Vec::new(),
        }
    }

    fn collect(&mut self, graph: &mut Graph, atoms: &Atoms, expr: Expr) -> f64 {
        let (n, mut constant, mut out) =
            (graph.edges.unknowns, expr.offset, self.gradient.collector());
        atoms.for_each_summand(
            expr,
            |_| true,
            |part| match atoms.atom(part) {
                Atom::Extra(k) => out.add(n + k as usize, part.scale),
                Atom::Easing => {
                    out.add(n + self.extras + (part.node - atoms.first_easing) as usize, part.scale)
                }
                _ => {
                    constant += part.scale * self.at_origin[part.node as usize];
                    graph.walker.add_gradient(
                        &graph.edges,
                        part.node as usize,
                        part.scale,
                        &mut out,
                    );
                }
            },
        );
        constant
    }

    fn of_all(&mut self, graph: &mut Graph, atoms: &Atoms, parts: &[Expr]) -> (&[(u32, f64)], f64) {
        let constant = parts.iter().map(|&part| self.collect(graph, atoms, part)).sum();
        self.slopes.clear();
        self.gradient.drain_into(&mut self.slopes);
        (&self.slopes, constant)
    }

    pub fn of(&mut self, graph: &mut Graph, atoms: &Atoms, expr: Expr) -> (&[(u32, f64)], f64) {
        self.of_all(graph, atoms, &[expr])
    }
}

impl Lowered {
    /// There is none if it would take more than `memory`.
    pub fn into_program(
        self,
        graph: &mut Graph,
        prepared: Option<&[f64]>,
        memory: u64,
    ) -> Option<Program> {
        let Self { atoms, cones, entries, cost, level, outer, .. } = self;
        let (n, extras) = (graph.edges.unknowns, atoms.extras as usize);
        let (mut expansion, mut program) = (
            Expansion::new(graph, extras, prepared),
            Program::new(n + extras, entries.len() + graph.rows.len() + n),
        );
        let (slopes, constant) = expansion.of(graph, &atoms, cost);
        program.minimise(slopes, constant);
        program.outer = outer;
        let mut push = |graph: &mut Graph, program: &mut Program, parts: &[Expr]| {
            let (slopes, constant) = expansion.of_all(graph, &atoms, parts);
            program.push(slopes, constant);
            (program.bytes() <= memory as f64).then_some(())
        };
        for (kind, own) in cones {
            entries[own].iter().try_for_each(|&entry| push(graph, &mut program, &[entry]))?;
            program.close(kind);
        }
        for row in usize::from(level.is_none())..graph.rows.len() {
            let (expr, level) = (
                graph.rows[row],
                level.filter(|_| row < graph.terms).unwrap_or(Expr::constant(0.0)),
            );
            if graph.is_linear_node(expr.node) {
                push(graph, &mut program, &[expr.times(-1.0), level, atoms.easing(row)])?;
                program.close(if row < graph.first_equality { Kind::Positive } else { Kind::Zero });
            }
        }
        Some(program)
    }
}

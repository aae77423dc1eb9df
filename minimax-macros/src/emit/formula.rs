//! Code for what depends on unknowns. Linear parts become constant coefficients, kinks go to the
//! builder to be rewritten, and the rest is cut into kernels.

use super::branches::has_test;
use super::clauses::Purpose;
use super::kernel::{Plan, batched};
use super::{Emitter, local, number};
use crate::check::tree::{Id, Node, Op, Operand, Term, Ty};
use crate::parse::syntax::Factor;
use minimax_functions::{Fold, Function};
use proc_macro2::TokenStream;

/// A constant times some data.
#[derive(Clone, Debug)]
pub(super) struct Coefficient<'n> {
    pub constant: f64,
    pub data: Vec<&'n Operand>,
}

impl<'n> Coefficient<'n> {
    pub fn of(constant: f64) -> Self {
        Self { constant, data: Vec::new() }
    }

    /// A factor that is a sine or a cosine, which a sum can take in batches: its place, its name and its angle.
    fn wave(&self) -> Option<(usize, TokenStream, &'n Node)> {
        let is_plain = |one: &&Operand| one.factor != Factor::Remainder && !one.rounds_down;
        let wave = |(place, one): (usize, &&'n Operand)| match (&one.value.op, one.factor) {
            (Op::Function(function @ (Function::Sin | Function::Cos), angle), Factor::Times) => {
                Some((place, batched(*function)?, &angle[0]))
            }
            _ => None,
        };
        self.data.iter().all(is_plain).then(|| self.data.iter().enumerate().find_map(wave))?
    }
}

/// One part of a linear combination.
enum Part<'n> {
    Data(f64, &'n Node),
    Formula(Coefficient<'n>, &'n Node),
    /// Smooth parts that share their slots, as one kernel.
    Kernel(Plan<'n>),
    Loop(f64, &'n Term),
}

/// The one operand of a product that has unknowns, if the product is linear in it.
pub(super) fn linear_operand(operands: &[Operand]) -> Option<&Operand> {
    let mut formulas = operands.iter().filter(|operand| operand.value.is_formula());
    formulas.next().filter(|only| only.factor == Factor::Times && formulas.next().is_none())
}

fn collect<'n>(node: &'n Node, scale: f64, parts: &mut Vec<Part<'n>>) {
    match &node.op {
        _ if !node.is_formula() => parts.push(Part::Data(scale, node)),
        Op::Sum(summands) => summands
            .iter()
            .for_each(|(minus, part)| collect(part, if *minus { -scale } else { scale }, parts)),
        Op::Fold { fold: Fold::Sum, terms, .. } => {
            for term in terms {
                if term.clauses.is_empty() {
                    collect(&term.value, scale, parts)
                } else {
                    parts.push(Part::Loop(scale, term))
                }
            }
        }
        Op::Product(operands) if linear_operand(operands).is_some() => {
            let (mut coefficient, mut formula) = (Coefficient::of(scale), node);
            // Whole-number arithmetic must see its operands in order, with nothing before them.
            let is_plain = operands.iter().all(|operand| operand.factor != Factor::Remainder);
            for operand in operands {
                match operand.value.as_constant().filter(|_| is_plain) {
                    _ if operand.value.is_formula() => formula = &operand.value,
                    Some(value) if operand.factor == Factor::Times => coefficient.constant *= value,
                    Some(value) => coefficient.constant /= value,
                    None => coefficient.data.push(operand),
                }
            }
            if coefficient.data.is_empty() {
                collect(formula, coefficient.constant, parts)
            } else {
                parts.push(Part::Formula(coefficient, formula))
            }
        }
        _ => parts.push(Part::Formula(Coefficient::of(scale), node)),
    }
}

/// Its exponentials overflow long before it does, so the binder makes it one whole.
pub(super) fn is_logarithm_of_exponentials(node: &Node) -> bool {
    fn is_sum(node: &Node) -> bool {
        let mut parts = Vec::new();
        collect(node, 1.0, &mut parts);
        parts.iter().all(|part| match part {
            Part::Loop(_, term) => is_sum(&term.value),
            Part::Formula(_, Node { op: Op::Function(Function::Exp, _), .. }) => true,
            Part::Formula(_, inner) => match inner.op {
                Op::Sum(_) | Op::Fold { fold: Fold::Sum, .. } => is_sum(inner),
                Op::Unknown { .. } | Op::Product(_) | Op::Power(_) | Op::Function(..) => false,
                // Only the binder sees what a vector or a `let` holds.
                _ => true,
            },
            _ => true,
        })
    }
    let Op::Function(function, arguments) = &node.op else { return false };
    (function.is_logarithm() || *function == Function::Ln1p)
        && arguments[0].kinks().is_smooth()
        && is_sum(&arguments[0])
}

/// Joins smooth parts whose slots lie within one another's, which adds nothing to the sparsity.
fn fuse(parts: Vec<Part>) -> Vec<Part> {
    const LOOK_BACK: usize = 8;
    let mut fused: Vec<Part> = Vec::new();
    let mut plain = Vec::new();
    for part in parts {
        match part {
            Part::Formula(coefficient, node) if node.kinks().is_smooth() => match Plan::of(node) {
                plan if plan.is_slot() => plain.push((coefficient, node, plan)),
                plan => absorb(&mut fused, plan.scaled(coefficient), LOOK_BACK)
                    .into_iter()
                    .for_each(|plan| fused.push(Part::Kernel(plan))),
            },
            other => fused.push(other),
        }
    }
    for (coefficient, node, plan) in plain {
        if absorb(&mut fused, plan.scaled(coefficient.clone()), LOOK_BACK).is_some() {
            fused.push(Part::Formula(coefficient, node));
        }
    }
    fused
}

/// Adds a plan to one of the last kernels, or gives it back.
fn absorb<'n>(parts: &mut [Part<'n>], mut plan: Plan<'n>, look_back: usize) -> Option<Plan<'n>> {
    for part in parts.iter_mut().rev().take(look_back) {
        if let Part::Kernel(kernel) = part {
            plan = kernel.absorb(plan)?;
        }
    }
    Some(plan)
}

impl Emitter<'_> {
    /// An `Expr`.
    pub(super) fn formula(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            _ if self.is_tracing => self.symbol(node),
            Op::Lift(inner) => self.formula(inner),
            _ if matches!(node.ty, Ty::Number(_)) => {
                let value = self.real(node);
                quote!(__minimax::Expr::constant(#value))
            }
            Op::Unknown { id, indices, offset, .. } => self.element(*id, indices, *offset),
            Op::Sum(_) | Op::Fold { fold: Fold::Sum, .. } => self.linear(node),
            Op::Product(operands) if linear_operand(operands).is_some() => self.linear(node),
            Op::Function(Function::Abs, arguments) => {
                let argument = self.formula(&arguments[0]);
                quote!((__minimax_b.abs(#argument)?))
            }
            Op::Function(function, arguments) if is_logarithm_of_exponentials(node) => {
                let (shift, factor) = match function {
                    Function::Log2 => (0.0, std::f64::consts::LOG2_E),
                    Function::Log10 => (0.0, std::f64::consts::LOG10_E),
                    _ => (f64::from(*function == Function::Ln1p), 1.0),
                };
                let (additions, shift, factor) =
                    (self.exponentials(&arguments[0], 1.0), number(shift), number(factor));
                quote!((__minimax_b.logarithm({ let mut __minimax_sum = __minimax_b.sum(); #additions __minimax_sum.finish().plus(#shift) })?.times(#factor)))
            }
            Op::Product(_) | Op::Power(_) | Op::Function(..) => match (Plan::of(node), &node.op) {
                (plan, Op::Product(operands)) if plan.is_slot() => self.long_product(operands),
                (plan, _) => self.kernel(&plan),
            },
            Op::UnderPower(pair) => {
                let (base, exponent) = (self.formula(&pair[0]), self.real(&pair[1]));
                quote!((__minimax_b.under_power(#base, #exponent)?))
            }
            Op::Fold { fold, terms, text } => self.operands(*fold, terms, text),
            Op::Worst { family, sign, is_magnitude } => {
                self.worst_case(family, *sign, *is_magnitude)
            }
            Op::Joined { value, sign, is_magnitude } => {
                let (value, sign) = (self.formula(value), number(*sign));
                quote!((__minimax_b.joined(#value.times(#sign), #is_magnitude)?.times(#sign)))
            }
            Op::If(branches, otherwise) if has_test(branches) => {
                let text = self.text(node);
                let join = quote!(__minimax_b.either(__minimax_test, __minimax_then, __minimax_else, #text));
                self.pieces(branches, otherwise, &join, &Self::formula)
            }
            Op::If(branches, otherwise) => self.choice(branches, otherwise, Self::formula),
            _ => self.place(node),
        }
    }

    /// One element of an unknown, as an `Expr`.
    pub(super) fn element(
        &mut self,
        id: Id,
        indices: &[Node],
        offset: Option<usize>,
    ) -> TokenStream {
        let (name, indices) = (local(id), indices.iter().map(|index| self.real(index)));
        offset.map_or_else(
            || quote!((#name.at([#(#indices),*])?)),
            |offset| quote!(#name.element(#offset)),
        )
    }

    pub(super) fn coefficient(&mut self, coefficient: &Coefficient) -> TokenStream {
        let constant = number(coefficient.constant);
        if coefficient.data.is_empty() {
            return constant;
        }
        let data = self.product(number(1.0), &coefficient.data);
        quote!((#constant * #data))
    }

    fn parts<'n>(&self, node: &'n Node, scale: f64) -> Vec<Part<'n>> {
        let mut parts = Vec::new();
        collect(node, scale, &mut parts);
        // Outside loops, small kernels that many parts share compile faster than fused ones.
        if self.is_hot { fuse(parts) } else { parts }
    }

    fn linear(&mut self, node: &Node) -> TokenStream {
        let parts = self.parts(node, 1.0);
        let mut formulas = parts.iter().filter(|part| !matches!(part, Part::Data(..)));
        let (Some(only @ (Part::Formula(..) | Part::Kernel(_))), None, true) =
            (formulas.next(), formulas.next(), parts.len() <= 8)
        else {
            let additions = self.additions(&parts);
            return quote!(({ let mut __minimax_sum = __minimax_b.sum(); #additions __minimax_sum.finish() }));
        };
        let (factor, formula) = self.scaled(only);
        let shifts = parts
            .iter()
            .filter(|part| matches!(part, Part::Data(..)))
            .map(|part| self.scaled(part))
            .map(|(factor, value)| quote!(.plus(#factor * #value)));
        quote!(#formula.times(#factor) #(#shifts)*)
    }

    /// A part that is no loop, as a factor and what it multiplies.
    fn scaled(&mut self, part: &Part) -> (TokenStream, TokenStream) {
        match part {
            Part::Data(scale, node) => (number(*scale), self.real(node)),
            Part::Formula(coefficient, node) => (self.coefficient(coefficient), self.formula(node)),
            Part::Kernel(plan) => (number(1.0), self.kernel(plan)),
            Part::Loop(scale, term) => (number(*scale), self.formula(&term.value)),
        }
    }

    fn additions(&mut self, parts: &[Part]) -> TokenStream {
        let addition = |part: &Part| match part {
            Part::Loop(scale, term) => self.loops(&term.clauses, Purpose::Parts, |emitter| {
                let parts = emitter.parts(&term.value, *scale);
                emitter.additions(&parts)
            }),
            _ => {
                if let (Part::Formula(coefficient, node), true) = (part, self.is_hot)
                    && let Some((place, function, angle)) = coefficient.wave()
                {
                    let mut others = coefficient.clone();
                    others.data.remove(place);
                    let (factor, angle, value) =
                        (self.coefficient(&others), self.real(angle), self.formula(node));
                    return quote!(__minimax_sum.add_wave(#factor, #function, #angle, #value)?;);
                }
                let (factor, value) = self.scaled(part);
                if let Part::Data(..) = part {
                    quote!(__minimax_sum.shift(#factor * #value);)
                } else {
                    quote!(__minimax_sum.add(#factor, #value)?;)
                }
            }
        };
        parts.iter().map(addition).collect()
    }

    /// The additions of a sum of exponentials, each of which is a node of its own.
    fn exponentials(&mut self, node: &Node, scale: f64) -> TokenStream {
        let mut parts = Vec::new();
        collect(node, scale, &mut parts);
        let addition = |part: &Part| match part {
            Part::Loop(scale, term) => self.loops(&term.clauses, Purpose::Parts, |emitter| {
                emitter.exponentials(&term.value, *scale)
            }),
            Part::Formula(coefficient, Node { op: Op::Function(Function::Exp, arguments), .. }) => {
                let (factor, exponent) =
                    (self.coefficient(coefficient), self.formula(&arguments[0]));
                quote!(__minimax_sum.add(#factor, __minimax_b.exponential(#exponent)?)?;)
            }
            Part::Formula(
                coefficient,
                inner @ Node { op: Op::Sum(_) | Op::Fold { fold: Fold::Sum, .. }, .. },
            ) => {
                let (factor, additions) =
                    (self.coefficient(coefficient), self.exponentials(inner, 1.0));
                quote!({
                    let __minimax_inner = { let mut __minimax_sum = __minimax_b.sum(); #additions __minimax_sum.finish() };
                    __minimax_sum.add(#factor, __minimax_inner)?;
                })
            }
            _ => self.additions(std::slice::from_ref(part)),
        };
        parts.iter().map(addition).collect()
    }

    /// `prod`, `max` or `min`; the last is the negative of the `max` of negatives.
    fn operands(&mut self, fold: Fold, terms: &[Term], text: &str) -> TokenStream {
        let sign = number(if fold == Fold::Min { -1.0 } else { 1.0 });
        let push = |term: &Term| {
            self.loops(&term.clauses, Purpose::Parts, |emitter| {
                let value = emitter.formula(&term.value);
                quote!(__minimax_operands.push(#value.times(#sign))?;)
            })
        };
        let pushes: TokenStream = terms.iter().map(push).collect();
        let result =
            if fold == Fold::Prod { quote!(product()) } else { quote!(max(#text)?.times(#sign)) };
        quote!(({ let __minimax_operands = __minimax_b.operands(); #pushes __minimax_operands.#result }))
    }

    /// A product with more unknowns than a kernel has slots.
    fn long_product(&mut self, operands: &[Operand]) -> TokenStream {
        let (formulas, data): (Vec<&Operand>, Vec<&Operand>) =
            operands.iter().partition(|operand| operand.value.is_formula());
        let factor = |operand: &&Operand| {
            if operand.factor == Factor::Over {
                self.kernel(&Plan::reciprocal(&operand.value))
            } else {
                self.formula(&operand.value)
            }
        };
        let factors: Vec<_> = formulas.iter().map(factor).collect();
        let data = self.product(number(1.0), &data);
        quote!(({ let __minimax_operands = __minimax_b.operands(); #(__minimax_operands.push(#factors)?;)* __minimax_operands.product().times(#data) }))
    }
}

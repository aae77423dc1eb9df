//! Cutting smooth formulas into kernels of a few slots.
//!
//! A slot is an unknown or anything that is computed apart: a `let`, a `sum`, a call, or a part
//! that has too many slots of its own. Data become the kernel's constants.

use super::formula::{Coefficient, is_logarithm_of_exponentials, linear_operand};
use super::{Emitter, number};
use crate::check::tree::{Node, Op, Operand, Whole};
use crate::parse::syntax::Factor;
use minimax_functions::{Function, Kind};
use proc_macro2::TokenStream;
use quote::format_ident;

/// A dual number's cost grows with the square of its slots. This matches `minimax-ad`.
const MOST_SLOTS: usize = 4;
const MOST_OPERATIONS: usize = 48;

#[derive(Debug)]
enum Shape<'n> {
    Slot(&'n Node),
    Data(&'n Node),
    Sum(Vec<(bool, Shape<'n>)>),
    /// Formulas, each with whether it divides, times data.
    Product(Vec<(bool, Shape<'n>)>, Coefficient<'n>),
    Power(Box<[Shape<'n>; 2]>),
    Function(Function, Vec<Shape<'n>>),
}

/// A formula with its distinct slots.
#[derive(Debug)]
pub(super) struct Plan<'n> {
    shape: Shape<'n>,
    slots: Vec<&'n Node>,
    size: usize,
}

impl<'n> Plan<'n> {
    fn slot(node: &'n Node) -> Self {
        Self { shape: Shape::Slot(node), slots: vec![node], size: 1 }
    }

    pub fn is_slot(&self) -> bool {
        matches!(self.shape, Shape::Slot(_))
    }

    pub fn reciprocal(node: &'n Node) -> Self {
        Self {
            shape: Shape::Function(Function::Recip, vec![Shape::Slot(node)]),
            ..Self::slot(node)
        }
    }

    /// The largest top part of a smooth formula that fits one kernel.
    pub fn of(node: &'n Node) -> Self {
        match &node.op {
            _ if !node.is_formula() => {
                Self { shape: Shape::Data(node), slots: Vec::new(), size: 1 }
            }
            _ if is_logarithm_of_exponentials(node) => Self::slot(node),
            Op::Sum(parts) => {
                let joined = Self::join(parts.iter().map(|part| &part.1), false, |shapes| {
                    Shape::Sum(parts.iter().map(|part| part.0).zip(shapes).collect())
                });
                // A linear part of three unknowns is cheaper as constant coefficients.
                joined
                    .filter(|plan| plan.slots.len() < 3 || !is_linear(node))
                    .unwrap_or_else(|| Self::slot(node))
            }
            Op::Product(operands) => {
                let (formulas, data): (Vec<&Operand>, Vec<&Operand>) =
                    operands.iter().partition(|operand| operand.value.is_formula());
                let divides = formulas.iter().map(|operand| operand.factor == Factor::Over);
                let product = |shapes: Vec<_>| {
                    Shape::Product(
                        divides.zip(shapes).collect(),
                        Coefficient { constant: 1.0, data },
                    )
                };
                Self::join(formulas.iter().map(|operand| &operand.value), true, product)
                    .unwrap_or_else(|| Self::slot(node))
            }
            // Outside the kernel a factor of 0 leaves a constant, whose root has no slope to be infinite.
            Op::Function(function @ (Function::Sqrt | Function::Cbrt), arguments)
                if may_vanish(&arguments[0]) =>
            {
                Self {
                    shape: Shape::Function(*function, vec![Shape::Slot(&arguments[0])]),
                    size: 2,
                    ..Self::slot(&arguments[0])
                }
            }
            Op::Power(pair) if may_vanish(&pair[0]) && is_fraction(&pair[1]) => {
                let shape = Shape::Power(Box::new([Shape::Slot(&pair[0]), Shape::Data(&pair[1])]));
                Self { shape, size: 3, ..Self::slot(&pair[0]) }
            }
            Op::Power(pair) => {
                let power = |mut shapes: Vec<_>| {
                    Shape::Power(Box::new([shapes.remove(0), shapes.remove(0)]))
                };
                Self::join(pair.iter(), true, power).unwrap_or_else(|| Self::slot(node))
            }
            Op::Function(function, arguments) if function.kind() == Kind::Smooth => {
                Self::join(arguments.iter(), true, |shapes| Shape::Function(*function, shapes))
                    .unwrap_or_else(|| Self::slot(node))
            }
            _ => Self::slot(node),
        }
    }

    /// An operation on operands. With `may_cut`, the largest become slots until it fits.
    fn join(
        operands: impl ExactSizeIterator<Item = &'n Node>,
        may_cut: bool,
        make: impl FnOnce(Vec<Shape<'n>>) -> Shape<'n>,
    ) -> Option<Self> {
        if operands.len() >= MOST_OPERATIONS {
            return None;
        }
        let mut plans: Vec<(&Node, Self)> =
            operands.map(|operand| (operand, Self::of(operand))).collect();
        loop {
            let mut slots = Vec::new();
            plans.iter().for_each(|(_, plan)| add_slots(&mut slots, &plan.slots));
            let size = 1 + plans.iter().map(|(_, plan)| plan.size).sum::<usize>();
            if slots.len() <= MOST_SLOTS && size <= MOST_OPERATIONS {
                return Some(Self {
                    shape: make(plans.into_iter().map(|(_, plan)| plan.shape).collect()),
                    slots,
                    size,
                });
            }
            let cuttable = plans.iter_mut().filter(|(_, plan)| may_cut && plan.size > 1);
            let (operand, largest) =
                cuttable.max_by_key(|(_, plan)| (plan.slots.len(), plan.size))?;
            *largest = Self::slot(operand);
        }
    }

    pub fn scaled(self, coefficient: Coefficient<'n>) -> Self {
        Self { shape: Shape::Product(vec![(false, self.shape)], coefficient), ..self }
    }

    /// Adds another plan to this one if the slots of one are among the other's, or gives it back.
    pub fn absorb(&mut self, other: Self) -> Option<Self> {
        let mut slots = self.slots.clone();
        add_slots(&mut slots, &other.slots);
        if slots.len() > self.slots.len().max(other.slots.len())
            || self.size + other.size > MOST_OPERATIONS
        {
            return Some(other);
        }
        let own = std::mem::replace(&mut self.shape, Shape::Sum(Vec::new()));
        *self = Self {
            shape: Shape::Sum(vec![(false, own), (false, other.shape)]),
            slots,
            size: self.size + other.size,
        };
        None
    }
}

fn add_slots<'n>(slots: &mut Vec<&'n Node>, more: &[&'n Node]) {
    for slot in more {
        if !slots.contains(slot) {
            slots.push(slot);
        }
    }
}

/// Whether a factor from the data can make it 0 for all unknowns.
fn may_vanish(node: &Node) -> bool {
    let is_datum = |one: &Operand| {
        one.factor == Factor::Times && !one.value.is_formula() && one.value.as_constant().is_none()
    };
    match &node.op {
        Op::Product(operands) => node.is_formula() && operands.iter().any(is_datum),
        Op::Sum(parts) => parts.iter().all(|part| may_vanish(&part.1)),
        _ => false,
    }
}

/// Whether it is data that need not be whole.
fn is_fraction(node: &Node) -> bool {
    !node.is_formula()
        && node.facts().whole != Whole::Yes
        && node.as_constant().is_none_or(|value| value.fract() != 0.0)
}

fn is_linear(node: &Node) -> bool {
    match &node.op {
        _ if !node.is_formula() => true,
        Op::Sum(parts) => parts.iter().all(|part| is_linear(&part.1)),
        Op::Product(operands) => {
            linear_operand(operands).is_some_and(|operand| is_linear(&operand.value))
        }
        Op::Power(_) | Op::Function(..) => false,
        _ => true,
    }
}

/// Its name among the functions that can be evaluated in batches.
pub(super) fn batched(function: Function) -> Option<TokenStream> {
    matches!(function, Function::Sin | Function::Cos | Function::Exp | Function::Ln).then(|| {
        let name = format_ident!("{}", format!("{function:?}"));
        quote!(__minimax::Batched::#name)
    })
}

/// Writes one kernel's formula, and collects the code for its constants.
struct Writer<'e, 'm, 'n> {
    emitter: &'e mut Emitter<'m>,
    slots: &'e [&'n Node],
    constants: Vec<TokenStream>,
    /// The functions that are taken in batches.
    batched: Vec<TokenStream>,
}

impl Writer<'_, '_, '_> {
    /// In a loop a literal is compiled in. Elsewhere it is a constant, so that kernels are shared.
    fn constant(
        &mut self,
        literal: Option<f64>,
        code: impl FnOnce(&mut Emitter) -> TokenStream,
    ) -> TokenStream {
        if let Some(value) = literal.filter(|value| value.is_finite() && self.emitter.is_hot) {
            return number(value);
        }
        let position = self.constants.len();
        self.constants.push(code(self.emitter));
        quote!(__minimax_c[#position])
    }

    fn data(&mut self, node: &Node) -> TokenStream {
        self.constant(node.as_constant(), |emitter| emitter.real(node))
    }

    /// Code of type `D`.
    fn dual(&mut self, shape: &Shape) -> TokenStream {
        match shape {
            Shape::Slot(node) => {
                let position =
                    self.slots.iter().position(|slot| std::ptr::eq(*slot, *node) || slot == node);
                quote!(__minimax_s[#position])
            }
            Shape::Data(node) => {
                let value = self.data(node);
                quote!(<__MinimaxD as ::core::convert::From<::core::primitive::f64>>::from(#value))
            }
            // A plain number can stand only on the right of a dual one, so the data come last.
            Shape::Sum(parts) => {
                let (data, formulas): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|part| matches!(part.1, Shape::Data(_)));
                let parts =
                    formulas.into_iter().chain(data).enumerate().map(|(k, (minus, part))| {
                        let sign = match (minus, k) {
                            (true, _) => quote!(-),
                            (false, 0) => quote!(),
                            _ => quote!(+),
                        };
                        let part = if let Shape::Data(node) = part {
                            self.data(node)
                        } else {
                            self.dual(part)
                        };
                        quote!(#sign #part)
                    });
                quote!((#(#parts)*))
            }
            Shape::Product(factors, coefficient) => self.product(factors, coefficient),
            Shape::Power(pair) => {
                let base = self.dual(&pair[0]);
                let Shape::Data(exponent) = pair[1] else {
                    let exponent = self.dual(&pair[1]);
                    return quote!(__minimax::Real::pow(#base, #exponent));
                };
                let exponent = exponent
                    .as_constant()
                    .filter(|value| value.is_finite())
                    .map_or_else(|| self.data(exponent), number);
                quote!(__minimax::Real::powf(#base, #exponent))
            }
            Shape::Function(function, arguments) => {
                let before = self.batched.len();
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| self.dual(argument)).collect();
                // Only loops make instances enough, and a batch cannot wait for another.
                match batched(*function)
                    .filter(|_| self.emitter.is_hot && self.batched.len() == before)
                {
                    Some(function) => {
                        self.batched.push(function.clone());
                        quote!(({
                            let __minimax_argument = #(#arguments)*;
                            __minimax::Stage::apply(__minimax_stage, #before, #function, __minimax_argument)
                        }))
                    }
                    None => {
                        let name = format_ident!("{}", function.name());
                        quote!(__minimax::Real::#name(#(#arguments),*))
                    }
                }
            }
        }
    }

    fn product(&mut self, factors: &[(bool, Shape)], coefficient: &Coefficient) -> TokenStream {
        let mut code = TokenStream::new();
        for (k, (divides, factor)) in factors.iter().enumerate() {
            let factor = self.dual(factor);
            code.extend(match (k, divides) {
                (0, false) => factor,
                (0, true) => quote!(__minimax::Real::recip(#factor)),
                (_, false) => quote!(* #factor),
                (_, true) => quote!(/ #factor),
            });
        }
        let literal = match coefficient.data[..] {
            [] => Some(coefficient.constant),
            [only] if only.factor == Factor::Times => {
                only.value.as_constant().map(|value| coefficient.constant * value)
            }
            _ => None,
        };
        let scale = (literal != Some(1.0))
            .then(|| self.constant(literal, |emitter| emitter.coefficient(coefficient)))
            .into_iter();
        quote!((#code #(* #scale)*))
    }
}

impl Emitter<'_> {
    fn slot(&mut self, node: &Node) -> TokenStream {
        let formula = self.formula(node);
        if !may_vanish(node) {
            return formula;
        }
        let vanishes = self.vanishes(node);
        quote!((if #vanishes { __minimax::Expr::constant(0f64) } else { #formula }))
    }

    fn vanishes(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Sum(parts) => {
                let parts = parts.iter().map(|part| self.vanishes(&part.1));
                quote!((#(#parts)&&*))
            }
            Op::Product(operands) => {
                let data: Vec<_> = operands.iter().filter(|one| !one.value.is_formula()).collect();
                let factor = self.product(number(1.0), &data);
                quote!((#factor == 0f64))
            }
            _ => quote!(false),
        }
    }

    /// Defines the kernel unless an equal one exists, and makes one instance of it.
    pub(super) fn kernel(&mut self, plan: &Plan) -> TokenStream {
        let mut writer = Writer {
            emitter: self,
            slots: &plan.slots,
            constants: Vec::new(),
            batched: Vec::new(),
        };
        let formula = writer.dual(&plan.shape);
        let Writer { constants, batched, .. } = writer;
        let (n, p) = (plan.slots.len(), constants.len());
        let number = *self.kernel_numbers.entry(formula.to_string()).or_insert(self.kernels.len());
        let (name, routines) =
            (format_ident!("__MinimaxKernel{number}"), format_ident!("__MINIMAX_KERNEL_{number}"));
        if number == self.kernels.len() {
            let f = batched.len();
            self.kernels.push(quote! {
                struct #name;
                impl __minimax::Kernel<#n, #p, #f> for #name {
                    const BATCHED: &'static [__minimax::Batched] = &[#(#batched),*];
                    #[inline(always)]
                    fn formula<__MinimaxD: __minimax::Real>(__minimax_s: [__MinimaxD; #n], __minimax_c: [::core::primitive::f64; #p], __minimax_stage: &mut impl __minimax::Stage) -> __MinimaxD {
                        #formula
                    }
                }
                static #routines: __minimax::Routines = __minimax::Routines::of::<#name, #n, #p, #f>();
            });
        }
        let slots = plan.slots.iter().map(|slot| self.slot(slot));
        quote!((__minimax_b.kernel(#number, &#routines, &[#(#slots),*], &[#(#constants),*])?))
    }
}

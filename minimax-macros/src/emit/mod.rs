//! From a checked model to Rust code.
//!
//! The code binds the model: it runs the loops, reads the data and tells a `Builder` what it finds.
//! No name of the user's is declared in it, so none can collide with ours.

/// `quote!` with one hygiene for all our locals, the same as [`span`] gives.
macro_rules! quote {
    ($($tokens:tt)*) => { quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*) };
}

mod branches;
mod calculus;
mod call;
mod clauses;
mod data;
mod formula;
mod items;
mod kernel;
mod named;
mod statements;
mod steady;
mod symbols;
mod values;

use crate::check::opening::Reach;
use crate::check::tree::{Id, Model, Node, Pass, Passes, Statement};
use crate::mistake::At;
use crate::parse::syntax::Unknown;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::format_ident;
use std::collections::{BTreeMap, HashMap};

#[derive(Default)]
struct Emitter<'m> {
    /// Each kernel's definition, and its number by its text.
    kernels: Vec<TokenStream>,
    kernel_numbers: HashMap<String, usize>,
    /// Whether the code being written may run many times.
    is_hot: bool,
    /// Whether formulas are written as symbols.
    is_tracing: bool,
    /// Whether that is for a `diff`.
    is_in_slope: bool,
    is_bound_again: bool,
    pass: Option<&'m Pass>,
    /// Those of each `let` function.
    parameters: BTreeMap<Id, &'m [Node]>,
    /// The plain locals and `let` functions that hold values, and how far each is opened.
    opened: BTreeMap<Id, Reach>,
}

impl<'m> Emitter<'m> {
    fn passes(&mut self, passes: &'m Passes, end: &TokenStream) -> TokenStream {
        self.is_tracing = false;
        let graph = self.pass(&passes.graph);
        self.is_tracing = true;
        let traced = passes.traced.as_ref().map(|traced| self.pass(traced));
        match traced {
            Some(traced) => quote!(if !__minimax_b.is_tracing() { #graph } else { #traced } #end),
            None => quote!(#graph #end),
        }
    }

    /// Writing a use of a name shows that it must be opened, which changes how it is defined and used.
    /// So the statements are written until nothing more is.
    fn pass(&mut self, pass: &'m Pass) -> TokenStream {
        (self.pass, self.opened) = (Some(pass), BTreeMap::new());
        for statement in &pass.statements {
            if let Statement::Function { id, parameters, .. } = statement {
                self.parameters.insert(*id, parameters);
            }
        }
        let known = self.kernels.len();
        loop {
            let before = self.opened.clone();
            let code = self.statements(&pass.statements);
            if self.opened == before {
                return code;
            }
            self.kernels.truncate(known);
            self.kernel_numbers.retain(|_, number| *number < known);
        }
    }
}

pub(crate) fn model(
    library: &TokenStream,
    header: Option<&syn::DeriveInput>,
    model: &Model,
) -> TokenStream {
    let mut emitter = Emitter { is_bound_again: model.is_bound_again, ..Emitter::default() };
    let mut statements = emitter.passes(&model.solved, &quote!());
    if let Some(read) = &model.read {
        let read = emitter.passes(read, &quote!(__minimax_b.end_reading()?;));
        statements = quote!(if __minimax_b.is_reading() { #read } else { #statements });
    }
    let hints = model.hints.iter().map(|(name, is_function)| match is_function {
        true => quote!(fn #name() {}),
        false => quote!(const #name: () = ();),
    });
    let kernels = &emitter.kernels;
    let sites =
        if model.is_bound_again { steady::declarations(&statements) } else { TokenStream::new() };
    items::problem(
        library,
        header,
        [&model.unknowns, &model.published],
        [&sites, &quote!(#(#hints)* #(#kernels)* #statements)],
        None,
    )
}

/// The items of a model with a mistake, so that no further errors follow from their absence.
pub(crate) fn stub(
    library: &TokenStream,
    header: Option<&syn::DeriveInput>,
    unknowns: &[Unknown],
    mistake: syn::Error,
) -> TokenStream {
    items::problem(
        library,
        header,
        [unknowns, &[]],
        [&TokenStream::new(); 2],
        Some(mistake.into_compile_error()),
    )
}

fn local(id: Id) -> Ident {
    format_ident!("__minimax_{id}", span = Span::mixed_site())
}

/// Our hygiene at the user's position, so that the compiler's errors point into the model.
fn span(at: At) -> Span {
    Span::mixed_site().located_at(at.first)
}

fn number(value: f64) -> TokenStream {
    if !value.is_finite() {
        let bits = value.to_bits();
        return quote!(::core::primitive::f64::from_bits(#bits));
    }
    let magnitude = format!("{:e}f64", value.abs())
        .parse()
        .unwrap_or_else(|_| Literal::f64_suffixed(value.abs()));
    if value < 0.0 { quote!((-#magnitude)) } else { quote!(#magnitude) }
}

/// The name that a variant of the table's enums has in generated code.
fn variant(value: &impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

//! What the names in a model mean.

use super::tree::{Node, Op, Tokens, Ty, Whole};
use super::{Checker, builtin};
use crate::mistake::{At, Result, nearest, refuse};
use crate::parse::syntax::Let;
use minimax_functions::{Function, Spelling};
use proc_macro2::Ident;
use quote::{ToTokens, quote};
use std::collections::BTreeSet;

/// Something declared at the top of a model.
pub(super) enum Global<'m> {
    Field,
    /// A `let` that nothing in this pass uses.
    LeftOut,
    /// An unknown or a `let`, the unknowns that it uses, and how it was written.
    Value {
        node: Box<Node>,
        uses: BTreeSet<usize>,
        definition: Option<&'m Let>,
    },
    /// A `let` function, and for each parameter whether it is used as more than a number.
    Function {
        definition: &'m Let,
        structured: Vec<bool>,
    },
}

/// Where the checker stands.
pub(super) struct Scope {
    locals: Vec<(String, Node, bool)>,
    turns: Vec<super::steady::Turn>,
    context: super::steady::Context,
    counts: [usize; 3],
}

/// A name as Rust compares it.
pub(crate) fn spelling(name: &Ident) -> String {
    name.to_string().trim_start_matches("r#").to_string()
}

impl<'m> Checker<'m> {
    pub(super) fn scope(&self) -> Scope {
        let counts = [self.visible, self.chain, self.depth];
        Scope {
            locals: self.locals.clone(),
            turns: self.turns.clone(),
            context: self.context.clone(),
            counts,
        }
    }

    /// Goes back there, from wherever a check has failed.
    pub(super) fn restore(&mut self, Scope { locals, turns, context, counts }: Scope) {
        (self.locals, self.turns, self.context) = (locals, turns, context);
        [self.visible, self.chain, self.depth] = counts;
    }

    /// Fixes the order of all top-level names, before any has a meaning.
    pub(super) fn announce(&mut self, name: &Ident) -> Result<()> {
        let position = self.order.len();
        if self.order.insert(spelling(name), position).is_some() {
            refuse!(name, "`{name}` is declared twice; rename one of them");
        }
        Ok(())
    }

    /// The declaration that a name refers to, if it is a top-level one.
    pub(super) fn global(&self, name: &Ident) -> Result<Option<(usize, &Global<'m>)>> {
        match self.order.get(&spelling(name)) {
            None => Ok(None),
            Some(&position) if position < self.visible => {
                Ok(Some((position, &self.globals[position])))
            }
            Some(&position) if position == self.visible && self.is_function(position) => refuse!(
                name,
                "`{name}` calls itself, and a `let` cannot; write the recursion as a Rust function over `minimax::Real`, or use `sum` or `prod`"
            ),
            Some(&position) if position == self.visible => {
                refuse!(
                    name,
                    "`{name}` is defined in terms of itself; a declaration uses only the names above it, so rename one of the two"
                )
            }
            Some(_) => refuse!(
                name,
                "`{name}` is declared further down; a declaration uses only the names above it, so move `{name}` up"
            ),
        }
    }

    fn is_function(&self, position: usize) -> bool {
        matches!(self.globals.get(position), Some(Global::Function { .. }))
    }

    pub(super) fn local(&self, name: &Ident) -> Option<&Node> {
        let spelling = spelling(name);
        self.locals.iter().rev().find(|local| local.0 == spelling).map(|local| &local.1)
    }

    pub(super) fn field(&self, name: &Ident) -> Tokens {
        let receiver = &self.receiver;
        Tokens(quote!(#receiver.#name))
    }

    pub(super) fn name(&mut self, name: &Ident) -> Result<Node> {
        let at = At::from(name);
        if let Some((_, local, moves)) = self.locals.iter().rfind(|local| local.0 == spelling(name))
        {
            self.moves |= moves;
            return Ok(Node { at, ..local.clone() });
        }
        let external =
            |tokens| Node { op: Op::External(tokens), ty: Ty::Rust { temporary: false }, at };
        match self.global(name)? {
            Some((_, Global::Field)) => return Ok(external(self.field(name))),
            Some((_, Global::Value { node, uses, .. })) => {
                let (node, uses) = (Node { at, ..Node::clone(node) }, uses.clone());
                self.uses.extend(uses);
                return Ok(if self.slope == Some(true) {
                    super::calculus::imported(node)
                } else {
                    node
                });
            }
            Some((_, Global::Function { .. })) => {
                refuse!(at, "`{name}` is a function; give it its arguments, as in `{name}(...)`")
            }
            Some((_, Global::LeftOut)) | None => {}
        }
        if let Some(&(_, value)) = builtin::CONSTANTS.iter().find(|constant| name == constant.0) {
            return Ok(Node::constant(value, Whole::No, at));
        }
        if let Some(receiver) = self.receiver.as_ref().filter(|_| name == "self") {
            return Ok(external(Tokens(receiver.to_token_stream())));
        }
        let spelling = spelling(name);
        let known = self
            .locals
            .iter()
            .rev()
            .map(|local| &*local.0)
            .chain(self.order.keys().map(String::as_str));
        let near = nearest(&spelling, known.chain(builtin::CONSTANTS.map(|constant| constant.0)))
            .map(str::to_string);
        // A named model stands where Rust has no variables, so only a constant can come from outside.
        if self.receiver.is_some()
            && !spelling.trim_start_matches('_').starts_with(char::is_uppercase)
        {
            match near {
                Some(near) => refuse!(at, "`{name}` is not declared; did you mean `{near}`?"),
                None => refuse!(
                    at,
                    "`{name}` is not declared; make it an unknown with `var`, a `let`, or a field of the struct"
                ),
            }
        }
        self.outside.entry(spelling).or_insert((name.clone(), near, false));
        Ok(external(Tokens(name.to_token_stream())))
    }

    /// Notes the call of a name that must be a Rust function.
    pub(super) fn note_outside_function(&mut self, name: &Ident) {
        let spelling = spelling(name);
        let declared = self.order.iter().filter(|&(_, &k)| self.is_function(k));
        let known = declared
            .map(|(name, _)| name.as_str())
            .chain(Function::spelled(Spelling::Call).map(|function| function.0))
            .chain(builtin::SOURCES);
        let near = nearest(&spelling, known).map(str::to_string);
        self.outside.entry(spelling).or_insert((name.clone(), near, true));
    }

    /// The macro cannot see Rust's scope, so it cannot tell a misspelling from a Rust name. It
    /// declares the likely intended names instead, for the compiler to suggest.
    pub(super) fn hints(&self) -> Vec<(Ident, bool)> {
        let mut seen = BTreeSet::new();
        let hint = |(name, near, is_function): &(Ident, Option<String>, bool)| {
            let near = near
                .clone()
                .filter(|near| !self.outside.contains_key(near) && seen.insert(near.clone()))?;
            let mut hint: Ident = syn::parse_str(&near).ok()?;
            hint.set_span(name.span());
            Some((hint, *is_function))
        };
        self.outside.values().filter_map(hint).collect()
    }
}

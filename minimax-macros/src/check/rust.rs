//! Calls of Rust functions.

use super::Checker;
use super::expr::Need;
use super::form::{Field, Shape};
use super::picks::{Picks, entry_of};
use super::tree::{Argument, Node, Op, Rust, Tokens, Ty};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::{Expr, Kind};
use crate::parse::text::brief;

/// What a method is called on, and how that was written.
type Receiver<'e> = Option<(Node, &'e Expr)>;

impl Checker<'_> {
    pub(super) fn rust_call(
        &mut self,
        callee: Tokens,
        receiver: Receiver,
        written: &[&Expr],
        expr: &Expr,
    ) -> Result<Node> {
        // What is borrowed from a catalogue may be any Rust value, so the call is made for each entry.
        let mut picks = Picks::new();
        let receiver = receiver.map(|(value, written)| (entry_of(value, &mut picks), written));
        let mut values = Vec::new();
        for one in written {
            let (value, is_borrowed) =
                (self.any(one, Need::Real)?, matches!(one.kind, Kind::Borrow(_)));
            values.push(if is_borrowed { entry_of(value, &mut picks) } else { value });
        }
        let call = self.rust_node(callee, receiver, values, written, expr)?;
        self.picked(call, picks, expr.at)
    }

    pub(super) fn rust_node(
        &mut self,
        callee: Tokens,
        receiver: Receiver,
        values: Vec<Node>,
        written: &[&Expr],
        expr: &Expr,
    ) -> Result<Node> {
        for value in &values {
            value.kinks().expect_no_worst_case("in an argument of a Rust function")?;
        }
        let (mut call, at) = (self.rust(callee, receiver, values, written, expr.at)?, expr.at);
        call.opaque =
            self.opaque.take_if(|opaque| std::ptr::eq(opaque.0, expr)).map(|opaque| opaque.1);
        call.may_fail = call.opaque.is_some();
        if call.is_on_data() {
            return Ok(Node { op: Op::Rust(call), ty: Ty::Rust { temporary: true }, at });
        }
        if call.has_unknowns() || call.opaque.is_some() {
            call.projection = Some(self.projections.add());
            return self.on_values(Op::Rust(call), Ty::smooth(), (Shape::Open, Field::Real), at);
        }
        // Only a function can be asked whether it takes symbols. A method cannot.
        if call.is_method {
            refuse!(at, "{}", super::tracing::UNTRACEABLE);
        }
        Ok(Node { op: Op::Rust(call), ty: Ty::smooth(), at })
    }

    /// How each argument is passed.
    pub(super) fn rust(
        &mut self,
        callee: Tokens,
        receiver: Receiver,
        values: Vec<Node>,
        written: &[&Expr],
        at: At,
    ) -> Result<Rust> {
        let plain = |value: Node, written: &Expr, borrowed: bool| Argument {
            value,
            borrowed,
            text: brief(written),
            is_position: false,
            is_list: false,
            is_complex: false,
        };
        let mut arguments =
            Vec::from_iter(receiver.map(|(value, written)| plain(value, written, true)));
        let is_method = !arguments.is_empty();
        for (mut value, written) in values.into_iter().zip(written) {
            if value.ty.has_unknowns() && !(value.is_formula() || value.ty.is_wide()) {
                return Err(not_flat(written));
            }
            let (form, borrowed) = (self.form(&value), matches!(written.kind, Kind::Borrow(_)));
            let is_position = self.is_position(written, &value, borrowed)?;
            if matches!(value.ty, Ty::Value(_)) && form.kinks.is_none() {
                value = Node {
                    at: At { steady: value.at.steady, ..at },
                    op: Op::Export(Box::new(value), brief(written)),
                    ty: Ty::Rust { temporary: true },
                };
            }
            let (is_list, is_complex) = (!form.shape.is_scalar(), form.field != Field::Real);
            arguments.push(Argument {
                is_position,
                is_list,
                is_complex,
                ..plain(value, written, borrowed)
            });
        }
        // Rust code takes a failure as it is.
        for argument in &mut arguments {
            if let Op::Rust(inner) = &mut argument.value.op {
                inner.may_fail &= !inner.is_on_data();
            }
        }
        Ok(Rust { callee, is_method, arguments, opaque: None, may_fail: false, projection: None })
    }
}

fn not_flat(written: &Expr) -> syn::Error {
    let text = "a Rust function takes unknowns one by one, as a vector or as a matrix; write `[a, b]` for a `&[D]`";
    crate::mistake::mistake(written.at, text)
}

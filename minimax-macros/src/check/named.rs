//! The functions that the prelude names. A program may have its own of any of them, which the macro
//! cannot see, so a call is checked for both meanings and its type must suit either.

use super::Checker;
use super::expr::Need;
use super::form::{Field, Shape};
use super::kinks::Kinks;
use super::tree::{Named, Node, Op, Own, Tokens, Ty, Whole};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::Expr;
use crate::parse::text::brief;
use minimax_functions::{Function, Kind, Spelling};
use proc_macro2::Ident;
use quote::ToTokens;

pub(super) fn find(name: &str, count: usize) -> Option<Function> {
    let found = [Spelling::Prelude, Spelling::Shared].map(|way| Function::find(name, way));
    found.into_iter().flatten().find(|one| one.facts().arguments.contains(&count))
}

impl Checker<'_> {
    /// A call by name.
    pub(super) fn named_call(
        &mut self,
        function: Function,
        name: &Ident,
        written: &[&Expr],
        expr: &Expr,
    ) -> Result<Node> {
        if function == Function::Diff && self.slope.is_some() {
            return self.inner_slope(written, expr);
        }
        let values =
            written.iter().map(|one| self.any(one, Need::Real)).collect::<Result<Vec<_>>>()?;
        // The language's `diff` has no use for its formula's value.
        let ((lets, values), slope) = match function {
            Function::Diff => ((Vec::new(), values), Some(self.slope(written))),
            _ => (self.bind_arguments(values), None),
        };
        let (slope, misfit) = slope
            .transpose()
            .map_or_else(|mistake| (None, Some(noted(mistake))), |slope| (slope, None));
        let own =
            match self.rust(Tokens(name.to_token_stream()), None, values.clone(), written, expr.at)
            {
                Ok(own) if own.has_unknowns() || own.is_on_data() => Own::Call(own),
                Ok(own) if function.facts().spelling == Spelling::Shared => Own::AtPosition(own),
                Err(mistake) if !self.is_tracing => return Err(mistake),
                _ => Own::Unfollowed,
            };
        self.named(
            Named { function, lets, values, own, slope, misfit, text: brief(expr) },
            written,
            expr,
        )
    }

    /// A method or a field, which can only be the language's.
    pub(super) fn named_member(
        &mut self,
        function: Function,
        values: Vec<Node>,
        written: &[&Expr],
        expr: &Expr,
    ) -> Result<Node> {
        self.named(
            Named {
                function,
                lets: Vec::new(),
                values,
                own: Own::Impossible,
                slope: None,
                misfit: None,
                text: brief(expr),
            },
            written,
            expr,
        )
    }

    fn named(&self, mut call: Named, written: &[&Expr], expr: &Expr) -> Result<Node> {
        let Named { function, values, .. } = &call;
        let has_unknowns = values.iter().any(|value| value.ty.has_unknowns());
        let is_shared =
            function.facts().spelling == Spelling::Shared && call.own != Own::Impossible;
        let is_plain_data = !has_unknowns
            && (is_shared || values.iter().all(|value| !matches!(value.ty, Ty::Value(_))));
        if is_plain_data && matches!(call.own, Own::Call(_)) && *function != Function::Complex {
            return Ok(Node {
                op: Op::Named(Box::new(call)),
                ty: Ty::Rust { temporary: true },
                at: expr.at,
            });
        }
        let kinks = kinks(*function, values)?;
        let [first, last] = [0, values.len() - 1].map(|k| self.form(&values[k]));
        // With arguments that a user's function could always take, it may be that, and give a number.
        let is_ours = call.own == Own::Impossible
            || (!is_shared && values.iter().any(|value| value.ty.is_only_for_the_language()));
        let field = first.field.max(last.field);
        let field = match *function {
            Function::Dot | Function::Solve | Function::Transpose | Function::Conj => field,
            Function::Diag | Function::Trace | Function::Det | Function::Inv | Function::Diff
                if is_shared =>
            {
                field.min(Field::Declared)
            }
            Function::Diag | Function::Trace | Function::Det | Function::Inv => field,
            Function::Complex => field.max(Field::Declared),
            Function::Eig => Field::Declared,
            _ => Field::Real,
        };
        let is_number = !is_shared
            && (*function == Function::Dot
                || function.kind() == Kind::Measure
                || (first.shape, last.shape) == (Shape::Number, Shape::Number)
                    && !matches!(*function, Function::Solve | Function::Transpose));
        let shape = match shape(*function, [first.shape, last.shape], written) {
            ours if is_ours => ours?,
            ours => {
                call.misfit = call.misfit.or(ours.err().map(noted));
                if is_number { Shape::Number } else { Shape::Open }
            }
        };
        let result = (shape, field);
        let plain = if has_unknowns { Ty::Formula(kinks) } else { Ty::number(Whole::No) };
        self.on_values(Op::Named(Box::new(call)), plain, result, expr.at)
    }

    /// `opaque(f(a, b))`. The prelude's `opaque` passes its argument on, so a user's own is called alike.
    pub(super) fn opaque(&mut self, name: &Ident, inner: &Expr, expr: &Expr) -> Result<Node> {
        let name = Tokens(name.to_token_stream());
        let outer = self.opaque.replace((inner.without_parentheses(), name.clone()));
        let node = self.any(inner, Need::Real);
        match std::mem::replace(&mut self.opaque, outer) {
            None => node,
            Some(_) => self.rust_node(name, None, vec![node?], &[inner], expr),
        }
    }
}

fn noted(mistake: syn::Error) -> (At, String) {
    (mistake.span().into(), mistake.to_string())
}

/// The shape that the language's own function gives, from those of its first and last arguments.
fn shape(function: Function, [first, last]: [Shape; 2], written: &[&Expr]) -> Result<Shape> {
    let may_be_square = match first {
        Shape::Matrix(Some(rows), Some(columns)) => rows == columns,
        shape => !matches!(shape, Shape::Vector(_) | Shape::Number),
    };
    use Function::{Det, Eig, Inv, MaxEig, MaxEigOf, MinEig, MinEigOf, Solve, Trace};
    if matches!(function, Solve | MaxEig | MinEig | MaxEigOf | MinEigOf | Trace | Det | Inv | Eig)
        && !may_be_square
    {
        let advice = match first {
            Shape::Number => {
                "; a `sum` takes all the elements, so write `[[sum(...) for j in ...] for i in ...]`"
            }
            _ => "",
        };
        refuse!(
            written[0].at,
            "`{}` needs a square matrix, and `{}` is {first}{advice}",
            function.name(),
            brief(written[0])
        );
    }
    let at = written[written.len() - 1].at;
    match (function, first) {
        (Function::Dot | MaxEigOf | MinEigOf, _) => first.beside(last, at).map(|_| Shape::Number),
        (Function::Solve, _) => first.times(last, at),
        (Function::Transpose, Shape::Matrix(rows, columns)) => Ok(Shape::Matrix(columns, rows)),
        (Function::Transpose, Shape::Vector(_)) => Ok(Shape::Array),
        (Function::Diag, Shape::Vector(length)) => Ok(Shape::Matrix(length, length)),
        (Function::Diag | Function::Eye | Eig, _) => Ok(Shape::Array),
        (Function::Interp, _) => Ok(last),
        (Trace | Det, _) => Ok(Shape::Number),
        _ if function.kind() == Kind::Measure => Ok(Shape::Number),
        _ => first.beside(last, at),
    }
}

/// What rises with its arguments passes their kinks on. The logarithm in `db` smooths that of an `abs`.
fn kinks(function: Function, values: &[Node]) -> Result<Kinks> {
    let (at, kinked) =
        (values[0].at, values.iter().map(Node::kinks).filter(|kinks| !kinks.is_smooth()));
    let kinked: Vec<Kinks> = kinked.collect();
    match (function, &kinked[..]) {
        (Function::Dot | Function::Transpose | Function::Diag | Function::Trace, &[only]) => {
            Kinks::sum([only], at)
        }
        (Function::SumLargest, _) => Kinks::sum([Kinks::of_call(function, at, kinked)?], at),
        (Function::Norm, [only]) if only.expect_fit_for_power(Some(2.0)).is_ok() => {
            Ok(Kinks::default())
        }
        _ => {
            let place = format!("inside `{}`", function.name());
            kinked.iter().try_for_each(|kinks| kinks.expect_no_worst_case(&place))?;
            if function == Function::NormOf {
                Kinks::sum([Kinks::of_call(function, at, kinked)?], at)
            } else {
                Ok(Kinks::default())
            }
        }
    }
}

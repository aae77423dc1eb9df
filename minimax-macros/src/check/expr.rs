//! The types of expressions, and what each place accepts.

use super::Checker;
use super::form::{Field, Form, Shape};
use super::kinks::Kinks;
use super::scope::Global;
use super::tree::{Facts, Node, Op, Tokens, Ty, Whole};
use crate::mistake::{At, Result, count, refuse};
use crate::parse::INTEGER_TYPES;
use crate::parse::syntax::{Expr, Kind, Relation};
use crate::parse::text::brief;
use minimax_functions::Function;
use quote::ToTokens;

/// The deepest expression and the most parts, with `let` functions written out.
const DEEPEST: usize = 600;
const MOST_NODES: usize = 500_000;

/// What kind of number a place needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Need {
    Real,
    /// A whole number, as "an index" or the like.
    Whole(&'static str),
}

impl Checker<'_> {
    /// An expression of any type. `need` decides how its arithmetic is done.
    pub(super) fn any(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        self.nodes += 1;
        if self.depth >= DEEPEST || self.nodes > MOST_NODES {
            refuse!(
                expr.at,
                "with its `let` functions written out, this is more than {DEEPEST} deep or has more than {MOST_NODES} parts; pass them plain numbers, or use fewer"
            );
        }
        self.depth += 1;
        let checked = self.watching(|checker| checker.dispatch(expr, need));
        self.depth -= 1;
        let (mut node, moves) = checked?;
        if !moves {
            self.note_steady(&mut node, expr);
        }
        Ok(self.with_text(node, expr))
    }

    /// Keeps the text of an operation that may be done on values, for its errors while binding.
    fn with_text(&mut self, mut node: Node, expr: &Expr) -> Node {
        let inner =
            if let Op::Single(inner, None) = &mut node.op { &mut **inner } else { &mut node };
        if inner.at.text.is_none() && !matches!(inner.op, Op::Constant(_)) {
            inner.at.text = Some(self.texts.len() as u32);
            self.texts.push(brief(expr));
        }
        node
    }

    fn dispatch(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        let at = expr.at;
        match &expr.kind {
            Kind::Number { value, whole } => {
                Ok(Node::constant(*value, if *whole { Whole::Yes } else { Whole::No }, at))
            }
            Kind::Imaginary(value) => {
                let form = Form { shape: Shape::Number, field: Field::Complex, kinks: None };
                Ok(Node { op: Op::Imaginary(*value), ty: Ty::Value(form), at })
            }
            Kind::Literal(token) => Ok(external(token.to_token_stream(), at)),
            Kind::Path(path) => Ok(external(path.clone(), at)),
            Kind::Name(name) => self.name(name),
            Kind::Parenthesised(inner) | Kind::Borrow(inner) => self.any(inner, need),
            Kind::Cast(inner, to) => self.cast(inner, to, at),
            Kind::Sum(parts) => self.sum(parts, need, at),
            Kind::Product(parts) => self.product(parts, need, at),
            Kind::Power(base, exponent) => {
                let (base, exponent) = (self.operand(base, need)?, self.operand(exponent, need)?);
                self.power(base, exponent, at)
            }
            Kind::Not(_) | Kind::Compare(..) | Kind::Logic { .. } => self.condition(expr),
            Kind::Range { first, end, inclusive } => self
                .range(first, end, *inclusive)
                .map(|ends| Node { op: Op::Range(ends), ty: Ty::Rust { temporary: true }, at }),
            Kind::Index(..) => self.index(expr),
            Kind::Slice(base, slice) => self.slice(base, slice, at),
            Kind::Field(base, member) => self.member(base, member, expr),
            Kind::Method { .. } => self.method(expr, need),
            Kind::Call(callee, arguments) => self.call(expr, callee, arguments, need),
            Kind::If(branches, otherwise) => self.choice(branches, otherwise, need, at),
            Kind::List(items) => self.list(items, at),
            Kind::Tuple(parts) => self.tuple(parts, at),
        }
    }

    /// One number, which may depend on unknowns unless it must be whole.
    pub(super) fn number(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        expect_no_comparison(expr)?;
        let node = self.any(expr, need)?;
        self.as_number(node, expr, need)
    }

    pub(super) fn as_number(&self, node: Node, expr: &Expr, need: Need) -> Result<Node> {
        let (at, text) = (expr.at, || brief(expr));
        match (&node.ty, need) {
            (Ty::Formula(_), _) if self.may_pick(need) => Ok(node),
            (&Ty::Value(form), _) if self.may_pick(need) => self.single(node, form, expr),
            (Ty::Formula(_), Need::Whole(_)) if self.slope.is_some() => {
                Ok(super::calculus::frozen(node, expr))
            }
            (
                Ty::Formula(_) | Ty::Unknowns(_) | Ty::Value(Form { kinks: Some(_), .. }),
                Need::Whole(what),
            ) => Err(depends_on_unknowns(expr, what)),
            (Ty::Number(Facts { whole: Whole::No, .. }), Need::Whole(what)) => {
                let definition = expr
                    .as_name()
                    .filter(|name| self.local(name).is_none())
                    .and_then(|name| self.global(name).ok()?);
                match definition {
                    Some((_, Global::Value { definition: Some(definition), .. })) => {
                        refuse!(
                            at,
                            "`{}` is a real number, and {what} must be whole; write `let {0} = floor({});`",
                            text(),
                            brief(&definition.value)
                        )
                    }
                    _ => refuse!(
                        at,
                        "`{}` is a real number, and {what} must be whole; write `floor({0})`",
                        text()
                    ),
                }
            }
            (Ty::Number(_) | Ty::Formula(_), _) => Ok(node),
            (&Ty::Value(form), _) => self.single(node, form, expr),
            (Ty::Rust { .. }, _) => {
                let whole = matches!(need, Need::Whole(_));
                let ty = Ty::number(if whole { Whole::Yes } else { Whole::Maybe });
                Ok(Node { op: Op::Read { data: Box::new(node), whole, text: text() }, ty, at })
            }
            (Ty::Unknowns(1), _) => refuse!(
                at,
                "`{}` is a vector, and a number is needed here; take an element, as in `{0}[0]`, or its `max`, `sum` or `norm`",
                text()
            ),
            (Ty::Unknowns(rank), _) => {
                refuse!(
                    at,
                    "`{}` needs {} to be a number; write `{0}{}`",
                    text(),
                    count(*rank, "index", "indices"),
                    "[0]".repeat(*rank)
                )
            }
            (Ty::List(..), _) => refuse!(
                at,
                "`{}` is a list, and a number is needed here; take an element, as in `{0}[0]`, or loop with `for`",
                text()
            ),
            (Ty::Tuple(_), _) => refuse!(
                at,
                "`{}` is a tuple, and a number is needed here; take a part, as in `{0}.0`",
                text()
            ),
            (Ty::Condition, _) => Err(comparison_as_number(expr)),
        }
    }

    /// A real number that depends on no unknown, as `what`.
    pub(super) fn data(&mut self, expr: &Expr, what: &str) -> Result<Node> {
        let node = self.number(expr, Need::Real)?;
        match node.is_formula() {
            true if self.slope.is_some() => Ok(super::calculus::frozen(node, expr)),
            true => Err(depends_on_unknowns(expr, what)),
            false => Ok(node),
        }
    }

    fn cast(&mut self, inner: &Expr, to: &proc_macro2::Ident, at: At) -> Result<Node> {
        if INTEGER_TYPES.iter().any(|name| to == name) {
            let op =
                Op::Function(Function::Trunc, vec![self.data(inner, "a number that is rounded")?]);
            return Ok(Node { op, ty: Ty::number(Whole::Yes), at });
        }
        if to != "f64" && to != "f32" {
            refuse!(
                to,
                "`{to}` is not a number type; numbers in a model need no cast, so leave it out"
            );
        }
        self.number(inner, Need::Real)
    }

    fn choice(
        &mut self,
        branches: &[(Expr, Expr)],
        otherwise: &Expr,
        need: Need,
        at: At,
    ) -> Result<Node> {
        let branches = branches.iter().map(|(condition, value)| {
            Ok((self.test(condition, true)?, self.operand(value, need)?))
        });
        let branches = branches.collect::<Result<Vec<_>>>()?;
        let otherwise = self.operand(otherwise, need)?;
        let is_traced = branches.iter().any(|branch| branch.0.is_formula());
        let values = || branches.iter().map(|branch| &branch.1);
        for value in values().chain([&otherwise]).filter(|_| is_traced) {
            value.kinks().expect_no_worst_case("in a piece of an `if` on unknowns")?;
        }
        if values().chain([&otherwise]).any(|value| value.ty.is_wide()) {
            let form =
                values().map(|value| self.form(value)).fold(self.form(&otherwise), Form::either);
            let form = Form { kinks: form.kinks.or(is_traced.then(Kinks::default)), ..form };
            return Ok(Node { op: Op::If(branches, Box::new(otherwise)), ty: Ty::Value(form), at });
        }
        let first = if is_traced { Ty::smooth() } else { otherwise.ty.clone() };
        let ty = values().try_fold(first, |ty, value| super::lists::common_type(&ty, &value.ty));
        Ok(Node {
            op: Op::If(branches, Box::new(otherwise)),
            ty: ty.unwrap_or_else(Ty::smooth),
            at,
        })
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Result<Node> {
        self.test(expr, false)
    }

    /// Only the condition of an `if` that chooses a value `takes_unknowns`.
    fn test(&mut self, expr: &Expr, takes_unknowns: bool) -> Result<Node> {
        let op = match &expr.without_parentheses().kind {
            Kind::Not(inner) => Op::Not(Box::new(self.test(inner, takes_unknowns)?)),
            Kind::Logic { all, parts } => Op::Logic {
                all: *all,
                parts: parts
                    .iter()
                    .map(|part| self.test(part, takes_unknowns))
                    .collect::<Result<_>>()?,
            },
            Kind::Compare(left, relation, right) => {
                let mut sides = [self.any(left, Need::Real)?, self.any(right, Need::Real)?];
                // Two pieces of Rust data may be equal without being numbers.
                let native = matches!(relation, Relation::Equal | Relation::Unequal)
                    && sides.iter().all(|side| matches!(side.ty, Ty::Rust { .. }));
                for (side, written) in sides.iter_mut().zip([left, right]).filter(|_| !native) {
                    *side = self.as_number(side.clone(), written, Need::Real)?;
                    side.kinks().expect_no_worst_case("in a condition")?;
                    let fault = match relation {
                        _ if !side.is_formula() || self.is_tracing => continue,
                        _ if !takes_unknowns => {
                            "and this condition must be known before solving; compare unknowns in a row, or right in an `if c { a } else { b }`"
                        }
                        Relation::Equal | Relation::Unequal => {
                            "so this condition changes only at single points; compare with `<` or `>`"
                        }
                        _ => continue,
                    };
                    refuse!(written.at, "`{}` depends on an unknown, {fault}", brief(written));
                }
                Op::Compare(*relation, Box::new(sides))
            }
            _ => {
                let node = self.any(expr, Need::Real)?;
                return match node.ty {
                    Ty::Condition | Ty::Rust { .. } => Ok(node),
                    // Rust data that depend on the position may be a `bool`, which has no symbol.
                    Ty::Formula(_) if self.is_tracing && !matches!(node.op, Op::Rust { .. }) => {
                        Ok(node)
                    }
                    _ => refuse!(
                        expr.at,
                        "`{}` is not a condition; compare it, as in `{0} > 0`",
                        brief(expr)
                    ),
                };
            }
        };
        let is_traced = match &op {
            Op::Not(inner) => inner.is_formula(),
            Op::Logic { parts, .. } => parts.iter().any(Node::is_formula),
            Op::Compare(_, sides) => sides.iter().any(Node::is_formula),
            _ => false,
        };
        Ok(Node { op, ty: if is_traced { Ty::smooth() } else { Ty::Condition }, at: expr.at })
    }

    /// The first number of a range, and the one after its last.
    pub(super) fn range(
        &mut self,
        first: &Expr,
        end: &Expr,
        inclusive: bool,
    ) -> Result<Box<[Node; 2]>> {
        let need = Need::Whole("the end of a range");
        Ok(Box::new([self.number(first, need)?, self.end_after(end, inclusive, need)?]))
    }

    /// The number after the last of a range.
    pub(super) fn end_after(&mut self, end: &Expr, inclusive: bool, need: Need) -> Result<Node> {
        let last = self.number(end, need)?;
        let one = Node::constant(1.0, Whole::Yes, end.at);
        if inclusive { self.added(vec![(false, last), (false, one)], end.at) } else { Ok(last) }
    }
}

fn external(tokens: proc_macro2::TokenStream, at: At) -> Node {
    Node { op: Op::External(Tokens(tokens)), ty: Ty::Rust { temporary: false }, at }
}

pub(super) fn depends_on_unknowns(expr: &Expr, what: &str) -> syn::Error {
    let advice = match what {
        "a bound" => "write a row after `s.t.` instead",
        "an index" => {
            "use data, a loop variable or a whole unknown, as in `var pick: integer in 0..=9`"
        }
        _ => "use data or a loop variable",
    };
    crate::mistake::mistake(
        expr.at,
        format_args!(
            "`{}` depends on an unknown, and {what} must be known before solving; {advice}",
            brief(expr)
        ),
    )
}

pub(super) fn expect_no_comparison(expr: &Expr) -> Result<()> {
    match expr.without_parentheses().kind {
        Kind::Compare(..) => Err(comparison_as_number(expr)),
        _ => Ok(()),
    }
}

fn comparison_as_number(expr: &Expr) -> syn::Error {
    crate::mistake::mistake(
        expr.at,
        format_args!(
            "`{}` is a comparison, and a number is needed here; rows follow `s.t.`, and a choice is `if c {{ a }} else {{ b }}`",
            brief(expr)
        ),
    )
}

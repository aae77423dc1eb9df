//! The types of expressions, and what each place accepts.

use super::Checker;
use super::builtin::Function;
use super::kinks::Kinks;
use super::scope::Global;
use super::tree::{Facts, Node, Op, Operand, Tokens, Ty, Whole};
use crate::mistake::{At, Result, count, refuse};
use crate::parse::INTEGER_TYPES;
use crate::parse::syntax::{Expr, Factor, Kind, Relation};
use crate::parse::text::brief;
use quote::ToTokens;

/// The deepest expression and the most parts, with `let` functions written out.
const DEEPEST: usize = 600;
const MOST_NODES: usize = 500_000;

/// What kind of number a place needs.
#[derive(Clone, Copy, Debug)]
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
        let node = self.dispatch(expr, need);
        self.depth -= 1;
        node
    }

    fn dispatch(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        let at = expr.at;
        match &expr.kind {
            Kind::Number { value, whole } => {
                Ok(Node::constant(*value, if *whole { Whole::Yes } else { Whole::No }, at))
            }
            Kind::Literal(token) => Ok(external(token.to_token_stream(), at)),
            Kind::Path(path) => Ok(external(path.clone(), at)),
            Kind::Name(name) => self.name(name),
            Kind::Parenthesised(inner) | Kind::Borrow(inner) => self.any(inner, need),
            Kind::Cast(inner, to) => self.cast(inner, to, at),
            Kind::Sum(parts) => self.sum(parts, need, at),
            Kind::Product(parts) => self.product(parts, need, at),
            Kind::Power(base, exponent) => self.power(base, exponent, need, at),
            Kind::Not(_) | Kind::Compare(..) | Kind::Logic { .. } => self.condition(expr),
            Kind::Range { first, end, inclusive } => self
                .range(first, end, *inclusive)
                .map(|ends| Node { op: Op::Range(ends), ty: Ty::Rust { temporary: true }, at }),
            Kind::Index(..) => self.index(expr),
            Kind::Field(base, member) => self.member(base, member, at),
            Kind::Method { .. } => self.method(expr, need),
            Kind::Call(callee, arguments) => self.call(expr, callee, arguments, need),
            Kind::If(branches, otherwise) => self.choice(branches, otherwise, need, at),
            Kind::List(items) => self.list(items, at),
            Kind::Tuple(parts) => self.tuple(parts, at),
        }
    }

    /// One number, which may depend on unknowns unless it must be whole.
    pub(super) fn number(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        if let Kind::Compare(..) = expr.without_parentheses().kind {
            return Err(comparison_as_number(expr));
        }
        let node = self.any(expr, need)?;
        self.as_number(node, expr, need)
    }

    pub(super) fn as_number(&self, node: Node, expr: &Expr, need: Need) -> Result<Node> {
        let (at, text) = (expr.at, || brief(expr));
        match (&node.ty, need) {
            (Ty::Formula(_) | Ty::Unknowns(_), Need::Whole(what)) => {
                Err(depends_on_unknowns(expr, what))
            }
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
            (Ty::Rust { .. }, _) => {
                let whole = matches!(need, Need::Whole(_));
                let ty = Ty::number(if whole { Whole::Yes } else { Whole::Maybe });
                Ok(Node { op: Op::Read { data: Box::new(node), whole, text: text() }, ty, at })
            }
            (Ty::Unknowns(1), _) => refuse!(
                at,
                "`{}` is a vector, and a number is needed here; take an element, as in `{0}[0]`, or loop with `for`",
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
        if node.is_formula() { Err(depends_on_unknowns(expr, what)) } else { Ok(node) }
    }

    fn cast(&mut self, inner: &Expr, to: &proc_macro2::Ident, at: At) -> Result<Node> {
        if INTEGER_TYPES.iter().any(|name| to == name) {
            let op = Op::Function(
                Function::Rounding("trunc"),
                vec![self.data(inner, "a number that is rounded")?],
            );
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

    fn sum(&mut self, parts: &[(bool, Expr)], need: Need, at: At) -> Result<Node> {
        let parts = parts
            .iter()
            .map(|(minus, part)| Ok((*minus, self.number(part, need)?)))
            .collect::<Result<Vec<_>>>()?;
        sum(parts, at)
    }

    fn product(&mut self, parts: &[(Factor, Expr)], need: Need, at: At) -> Result<Node> {
        let last_remainder = parts.iter().rposition(|part| part.0 == Factor::Remainder);
        let mut operands = Vec::new();
        for (k, (factor, part)) in parts.iter().enumerate() {
            let need = if last_remainder.is_some_and(|last| k <= last) {
                Need::Whole("an operand of `%`")
            } else {
                need
            };
            let rounds_down = *factor == Factor::Over && matches!(need, Need::Whole(_));
            let value = self.number(part, need)?;
            if (rounds_down || *factor == Factor::Remainder) && value.as_constant() == Some(0.0) {
                refuse!(part.at, "this divides a whole number by zero");
            }
            operands.push(Operand { factor: *factor, rounds_down, value });
        }
        let negative = operands.iter().fold(false, |negative, operand| {
            operand.factor != Factor::Remainder && negative != operand.value.facts().negative
        });
        let formulas: Vec<&Operand> =
            operands.iter().filter(|operand| operand.value.is_formula()).collect();
        let ty = match formulas[..] {
            [] => {
                let doubt = |operand: &Operand| {
                    if operand.factor == Factor::Over && !operand.rounds_down {
                        Whole::No
                    } else {
                        operand.value.facts().whole
                    }
                };
                let whole = operands.iter().map(doubt).max().unwrap_or(Whole::Yes);
                if let Some(value) = operands.iter().try_fold(1.0, fold_product) {
                    return Ok(Node::constant(value, whole, at));
                }
                Ty::Number(Facts { whole, negative })
            }
            [only] if only.factor == Factor::Times => {
                Ty::Formula(only.value.kinks().negated_if(negative))
            }
            _ => {
                for operand in formulas {
                    operand.value.kinks().expect_smooth(if operand.factor == Factor::Over {
                        "in a divisor"
                    } else {
                        "in a product or quotient of unknowns"
                    })?;
                }
                Ty::smooth()
            }
        };
        Ok(Node { op: Op::Product(operands), ty, at })
    }

    pub(super) fn power(
        &mut self,
        base: &Expr,
        exponent: &Expr,
        need: Need,
        at: At,
    ) -> Result<Node> {
        let (base, exponent) = (self.number(base, need)?, self.number(exponent, need)?);
        power(base, exponent, at)
    }

    fn choice(
        &mut self,
        branches: &[(Expr, Expr)],
        otherwise: &Expr,
        need: Need,
        at: At,
    ) -> Result<Node> {
        let branches = branches
            .iter()
            .map(|(condition, value)| Ok((self.condition(condition)?, self.number(value, need)?)));
        let branches = branches.collect::<Result<Vec<_>>>()?;
        let otherwise = self.number(otherwise, need)?;
        let is_traced = branches.iter().any(|branch| branch.0.is_formula());
        let first = if is_traced { Ty::smooth() } else { otherwise.ty.clone() };
        let ty = branches
            .iter()
            .try_fold(first, |ty, branch| super::lists::common_type(&ty, &branch.1.ty));
        Ok(Node {
            op: Op::If(branches, Box::new(otherwise)),
            ty: ty.unwrap_or_else(Ty::smooth),
            at,
        })
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Result<Node> {
        let op = match &expr.without_parentheses().kind {
            Kind::Not(inner) => Op::Not(Box::new(self.condition(inner)?)),
            Kind::Logic { all, parts } => Op::Logic {
                all: *all,
                parts: parts.iter().map(|part| self.condition(part)).collect::<Result<_>>()?,
            },
            Kind::Compare(left, relation, right) => {
                let mut sides = [self.any(left, Need::Real)?, self.any(right, Need::Real)?];
                // Two pieces of Rust data may be equal without being numbers.
                let native = matches!(relation, Relation::Equal | Relation::Unequal)
                    && sides.iter().all(|side| matches!(side.ty, Ty::Rust { .. }));
                for (side, written) in sides.iter_mut().zip([left, right]).filter(|_| !native) {
                    *side = self.as_number(side.clone(), written, Need::Real)?;
                    if side.is_formula() && !self.is_tracing {
                        refuse!(
                            written.at,
                            "`{}` depends on an unknown, and a condition must be known before solving; use `max`, `min` or a row instead",
                            brief(written)
                        );
                    }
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
        let (first, last) = (self.number(first, need)?, self.number(end, need)?);
        let end = if inclusive {
            sum(vec![(false, last), (false, Node::constant(1.0, Whole::Yes, end.at))], end.at)?
        } else {
            last
        };
        Ok(Box::new([first, end]))
    }
}

fn external(tokens: proc_macro2::TokenStream, at: At) -> Node {
    Node { op: Op::External(Tokens(tokens)), ty: Ty::Rust { temporary: false }, at }
}

pub(super) fn depends_on_unknowns(expr: &Expr, what: &str) -> syn::Error {
    let advice = match what {
        "a bound" => "write a row after `s.t.` instead",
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

fn comparison_as_number(expr: &Expr) -> syn::Error {
    crate::mistake::mistake(
        expr.at,
        format_args!(
            "`{}` is a comparison, and a number is needed here; rows follow `s.t.`, and a choice is `if c {{ a }} else {{ b }}`",
            brief(expr)
        ),
    )
}

fn fold_product(product: f64, operand: &Operand) -> Option<f64> {
    let value = operand.value.as_constant()?;
    Some(match operand.factor {
        Factor::Times => product * value,
        Factor::Over if operand.rounds_down => (product / value).floor(),
        Factor::Over => product / value,
        Factor::Remainder => product.rem_euclid(value),
    })
}

pub(super) fn sum(parts: Vec<(bool, Node)>, at: At) -> Result<Node> {
    let whole = parts.iter().map(|part| part.1.facts().whole).max().unwrap_or(Whole::Yes);
    let signed = |(minus, part): &(bool, Node)| {
        part.as_constant().map(|value| if *minus { -value } else { value })
    };
    if let Some(value) = parts.iter().map(signed).sum::<Option<f64>>() {
        return Ok(Node::constant(value + 0.0, whole, at));
    }
    let kinks = |(minus, part): &(bool, Node)| part.kinks().negated_if(*minus);
    let ty = match &parts[..] {
        _ if !parts.iter().any(|part| part.1.is_formula()) => Ty::Number(Facts {
            whole,
            negative: parts.iter().all(|(minus, part)| *minus != part.facts().negative),
        }),
        [only] => Ty::Formula(kinks(only)),
        _ => Ty::Formula(Kinks::sum(parts.iter().map(kinks), at)?),
    };
    Ok(Node { op: Op::Sum(parts), ty, at })
}

pub(super) fn power(mut base: Node, exponent: Node, at: At) -> Result<Node> {
    exponent.kinks().expect_smooth("in an exponent")?;
    if exponent.is_formula() {
        base.kinks().expect_smooth("under a power that depends on unknowns")?;
    } else if !base.kinks().is_smooth() {
        base.kinks().expect_smoothed_by(exponent.as_constant())?;
        base =
            Node { op: Op::UnderPower(Box::new([base, exponent.clone()])), ty: Ty::smooth(), at };
    }
    let whole = match exponent.as_constant() {
        Some(value) if value < 0.0 => Whole::No,
        Some(_) => base.facts().whole.max(exponent.facts().whole),
        None => base.facts().whole.max(exponent.facts().whole).max(Whole::Maybe),
    };
    if let (Some(base), Some(exponent)) = (base.as_constant(), exponent.as_constant()) {
        return Ok(Node::constant(base.powf(exponent), whole, at));
    }
    let ty =
        if base.is_formula() || exponent.is_formula() { Ty::smooth() } else { Ty::number(whole) };
    Ok(Node { op: Op::Power(Box::new([base, exponent])), ty, at })
}

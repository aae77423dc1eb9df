//! Nodes that may be complex, vectors or matrices, and taking their parts.

use super::Checker;
use super::expr::Need;
use super::form::{Field, Form, Shape};
use super::opening::Reach;
use super::tree::{Node, Op, Selector, Ty, Whole};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::{Expr, Slice};
use crate::parse::text::brief;

impl Checker<'_> {
    /// Something that arithmetic can take: a number, or unless it must be whole a vector or a matrix.
    pub(super) fn operand(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        super::expr::expect_no_comparison(expr)?;
        let node = self.any(expr, need)?;
        self.as_operand(node, expr, need)
    }

    pub(super) fn as_operand(&self, node: Node, expr: &Expr, need: Need) -> Result<Node> {
        if node.ty.is_wide() && matches!(need, Need::Real) {
            Ok(node)
        } else {
            self.as_number(node, expr, need)
        }
    }

    pub(super) fn form(&self, node: &Node) -> Form {
        let (kinks, mut field) = (node.ty.has_unknowns().then(|| node.kinks()), Field::Real);
        let shape = match (&node.ty, &node.op) {
            (Ty::Value(form), _) => return *form,
            (Ty::Unknowns(_), Op::Unknown { var, indices, .. }) => {
                field = self.unknowns[*var].field();
                self.sizes[*var][indices.len()..]
                    .iter()
                    .rfold(Shape::Number, |item, &size| item.listed(size))
            }
            (Ty::List(..), _) if self.openable.opens(node, Some(Reach::Functions)) => {
                Shape::Matrix(None, None)
            }
            (Ty::List(..), _) => shape_of(&node.ty),
            (Ty::Number(_) | Ty::Formula(_), _)
                if !self.openable.opens(node, Some(Reach::Functions)) =>
            {
                Shape::Number
            }
            _ => Shape::Open,
        };
        Form { shape, field, kinks }
    }

    /// The shape and the field of operands that are taken element by element.
    pub(super) fn common<'n>(
        &self,
        operands: impl IntoIterator<Item = &'n Node>,
    ) -> Result<(Shape, Field)> {
        operands.into_iter().try_fold((Shape::Number, Field::Real), |(shape, field), operand| {
            let form = self.form(operand);
            Ok((shape.beside(form.shape, operand.at)?, field.max(form.field)))
        })
    }

    /// An operation that is done on values. `plain` is the type that it would have on real numbers, and
    /// keeps if that is what it gives.
    pub(super) fn on_values(
        &self,
        op: Op,
        plain: Ty,
        (shape, field): (Shape, Field),
        at: At,
    ) -> Result<Node> {
        let kinks = if let Ty::Formula(kinks) = plain { Some(kinks) } else { None };
        if field == Field::Complex {
            kinks.unwrap_or_default().expect_no_worst_case("in a complex value")?;
        }
        let node = Node { op, ty: Ty::Value(Form { shape, field, kinks }), at };
        Ok(if shape.is_scalar() && field == Field::Real {
            Node { op: Op::Single(Box::new(node), None), ty: plain, at }
        } else {
            node
        })
    }

    /// A value where one real number is needed. What is not known yet is checked while binding.
    pub(super) fn single(&self, node: Node, form: Form, expr: &Expr) -> Result<Node> {
        let (at, text) = (expr.at, brief(expr));
        match form.shape {
            Shape::Vector(_) => refuse!(
                at,
                "`{text}` is a vector, and a number is needed here; take an element, or its `max`, `sum` or `norm`"
            ),
            Shape::Matrix(..) => refuse!(
                at,
                "`{text}` is a matrix, and a number is needed here; take an element, or its `max`, `norm`, `max_eig` or `sigma_max`"
            ),
            _ => self.expect_real(&node, expr)?,
        }
        Ok(Node { op: Op::Single(Box::new(node), Some(text)), ty: form.plain(), at })
    }

    pub(super) fn expect_real(&self, node: &Node, expr: &Expr) -> Result<()> {
        if self.form(node).field == Field::Complex {
            refuse!(
                expr.at,
                "`{}` is complex, and a real number is needed here; write `abs({0})` or `re({0})`",
                brief(expr)
            );
        }
        Ok(())
    }

    /// Whether a node has items that only the builder can find.
    pub(super) fn has_hidden_items(&self, node: &Node) -> bool {
        matches!(node.ty, Ty::Value(_) | Ty::Number(_) | Ty::Formula(_))
            && self.form(node).shape != Shape::Number
    }

    /// An item, a slice or the length of a value that is written as `base`.
    pub(super) fn part(&self, node: Node, selector: Selector, base: &Expr, at: At) -> Result<Node> {
        let form = self.form(&node);
        let (shape, length) = (form.shape, form.shape.length());
        let (plain, result) = match &selector {
            Selector::Length => match length {
                Some(length) => return Ok(Node::constant(length as f64, Whole::Yes, at)),
                None => (Ty::number(Whole::Yes), (Shape::Number, Field::Real)),
            },
            Selector::Field(..) => (form.plain(), (Shape::Open, Field::Real)),
            Selector::Item(index) => {
                super::lists::check_index(index, length, base)?;
                (form.plain(), (shape.item(), form.field))
            }
            Selector::Slice(first, end) => {
                let end =
                    end.as_deref().map_or(length.map(|length| length as f64), Node::as_constant);
                let ends = first.as_constant().zip(end);
                if let Some((first, end)) = ends
                    && !(0.0 <= first
                        && first <= end
                        && length.is_none_or(|length| end <= length as f64))
                {
                    refuse!(
                        at,
                        "the slice from {first} to {end} does not lie within `{}`, which is {shape}; indices count from 0, and the end is left out",
                        brief(base)
                    );
                }
                let sliced = if shape.length().is_some() || matches!(shape, Shape::Vector(_)) {
                    shape.item().listed(ends.map(|(first, end)| (end - first) as usize))
                } else {
                    Shape::Array
                };
                (form.plain(), (sliced, form.field))
            }
        };
        self.on_values(Op::Part(Box::new(node), Box::new(selector), brief(base)), plain, result, at)
    }

    pub(super) fn slice(&mut self, base: &Expr, slice: &Slice, at: At) -> Result<Node> {
        let node = self.operand(base, Need::Real)?;
        if !(node.ty.is_wide() || self.has_hidden_items(&node)) {
            refuse!(base.at, "`{}` is one number, and has no slice; drop the range", brief(base));
        }
        let need = Need::Whole("the end of a slice");
        let first = match &slice.first {
            Some(first) => self.number(first, need)?,
            None => Node::constant(0.0, Whole::Yes, at),
        };
        let end = slice
            .end
            .as_ref()
            .map(|end| self.end_after(end, slice.is_inclusive, need))
            .transpose()?;
        self.part(node, Selector::Slice(first, end.map(Box::new)), base, at)
    }
}

impl Form {
    /// The type of one real element.
    pub(super) fn plain(self) -> Ty {
        self.kinks.map_or(Ty::number(Whole::Maybe), Ty::Formula)
    }
}

fn shape_of(ty: &Ty) -> Shape {
    match ty {
        Ty::List(item, length) => shape_of(item).listed(*length),
        Ty::Tuple(parts) => Shape::Vector(Some(parts.len())),
        _ => Shape::Number,
    }
}

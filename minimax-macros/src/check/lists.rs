//! Lists, tuples, and taking their parts.

use super::Checker;
use super::expr::Need;
use super::form::{Form, Shape};
use super::picks::{Picks, entry_of};
use super::tree::{Facts, Node, Op, Selector, Term, Tokens, Ty, Whole};
use crate::mistake::{At, Result, count, refuse};
use crate::parse::syntax::{self, Expr, Kind};
use crate::parse::text::brief;
use minimax_functions::Function;
use proc_macro2::TokenTree;

/// The most lists and tuples within one another, and the most numbers in one tuple.
const LARGEST_TYPE: usize = 64;

/// The type that can hold both.
pub(super) fn common_type(a: &Ty, b: &Ty) -> Option<Ty> {
    Some(match (a, b) {
        (Ty::Number(a), Ty::Number(b)) => {
            Ty::Number(Facts { whole: a.whole.max(b.whole), negative: a.negative && b.negative })
        }
        (Ty::Formula(a), Ty::Formula(b)) => Ty::Formula(a.either(*b)),
        (Ty::Formula(kinks), Ty::Number(_)) | (Ty::Number(_), Ty::Formula(kinks)) => {
            Ty::Formula(*kinks)
        }
        (Ty::Value(a), Ty::Value(b)) => Ty::Value(a.either(*b)),
        (Ty::List(a, m), Ty::List(b, n)) => {
            Ty::List(Box::new(common_type(a, b)?), m.filter(|_| m == n))
        }
        (Ty::Tuple(a), Ty::Tuple(b)) if a.len() == b.len() => {
            Ty::Tuple(a.iter().zip(b).map(|(a, b)| common_type(a, b)).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}

fn size_of(ty: &Ty) -> usize {
    match ty {
        Ty::List(item, _) => 1 + size_of(item),
        Ty::Tuple(parts) => 1 + parts.iter().map(size_of).sum::<usize>(),
        _ => 1,
    }
}

fn compound(op: Op, ty: Ty, at: At) -> Result<Node> {
    if size_of(&ty) > LARGEST_TYPE {
        refuse!(
            at,
            "this has more than {LARGEST_TYPE} levels of lists or parts of tuples; pass it as Rust data"
        );
    }
    Ok(Node { op, ty, at })
}

/// Turns numbers into formulas wherever `ty` has one.
fn promote(node: &mut Node, ty: &Ty) -> Result<()> {
    match (&mut node.op, ty) {
        (_, ty) if !ty.has_unknowns() => {}
        (_, Ty::Formula(_)) if matches!(node.ty, Ty::Number(_)) => {
            node.op = Op::Lift(Box::new(node.clone()))
        }
        (Op::List(terms), Ty::List(item, _)) => {
            terms.iter_mut().try_for_each(|term| promote(&mut term.value, item))?
        }
        (Op::Tuple(parts), Ty::Tuple(types)) => {
            parts.iter_mut().zip(types).try_for_each(|(part, ty)| promote(part, ty))?
        }
        (_, Ty::Formula(_) | Ty::Value(_)) => {}
        _ if node.ty == *ty => {}
        _ => refuse!(
            node.at,
            "this does not depend on unknowns as the rest of its list does; write its elements out"
        ),
    }
    node.ty = ty.clone();
    Ok(())
}

impl Checker<'_> {
    /// Something that a list or tuple can hold.
    fn element(&mut self, expr: &Expr) -> Result<Node> {
        let node = self.any(expr, Need::Real)?;
        if matches!(node.ty, Ty::List(..) | Ty::Tuple(_)) || node.ty.is_wide() {
            Ok(node)
        } else {
            self.as_number(node, expr, Need::Real)
        }
    }

    pub(super) fn list(&mut self, items: &[syntax::Term], at: At) -> Result<Node> {
        let mut terms = items
            .iter()
            .map(|item| self.term(item, Self::element))
            .collect::<Result<Vec<Term>>>()?;
        let length = terms.iter().map(Term::known_count).sum();
        let has_blocks = terms.iter().any(|term| term.value.ty.is_table())
            && terms
                .iter()
                .any(|term| !term.value.ty.is_table() && !matches!(term.value.ty, Ty::Tuple(_)));
        if has_blocks
            || terms.iter().any(|term| matches!(term.value.ty, Ty::Value(_) | Ty::Unknowns(_)))
        {
            self.expect_blocks_to_fit(&terms)?;
            if let Some(term) = terms.iter().find(|term| matches!(term.value.ty, Ty::Tuple(_))) {
                refuse!(
                    term.value.at,
                    "this tuple stands among vectors or complex numbers; write it as a list, `[a, b]`"
                );
            }
            let item = terms.iter().map(|term| self.form(&term.value)).reduce(Form::either);
            let is_open = |block: &Node| self.form(block).shape == Shape::Open;
            let shape = |item: Shape| match item.listed(length) {
                Shape::Matrix(..)
                    if terms.iter().flat_map(|row| row.value.listed()).any(is_open) =>
                {
                    Shape::Matrix(None, None)
                }
                shape => shape,
            };
            let form = item.map(|item| Form { shape: shape(item.shape), ..item });
            return Ok(Node {
                op: Op::Stack(terms),
                ty: form.map_or(Ty::Condition, Ty::Value),
                at,
            });
        }
        let mut ty = terms.first().map_or(Ty::number(Whole::Yes), |first| first.value.ty.clone());
        for (term, written) in terms.iter().zip(items) {
            let Some(common) = common_type(&ty, &term.value.ty) else {
                refuse!(
                    written.value.at,
                    "`{}` is not like the elements before it; a list holds only numbers, only lists, or only tuples of one length",
                    brief(&written.value)
                );
            };
            ty = common;
        }
        terms.iter_mut().try_for_each(|term| promote(&mut term.value, &ty))?;
        compound(Op::List(terms), Ty::List(Box::new(ty), length), at)
    }

    /// As far as their sizes are known, if these are the rows of a block matrix.
    fn expect_blocks_to_fit(&self, rows: &[Term]) -> Result<()> {
        let is_plain = |terms: &[Term]| terms.iter().all(|term| term.clauses.is_empty());
        let is_written = |row: &Term| matches!(&row.value.op, Op::List(terms) | Op::Stack(terms) if is_plain(terms));
        let mut blocks = Vec::new();
        for (i, row) in rows.iter().enumerate().filter(|row| is_written(row.1) && is_plain(rows)) {
            for (j, block) in row.value.listed().enumerate() {
                let block = if let Op::Lift(number) = &block.op { number } else { block };
                let is_number = block.ty.has_unknowns()
                    || block.as_constant().is_some_and(|value| value != 0.0);
                match self.form(block).shape {
                    shape @ Shape::Matrix(height, width) => {
                        blocks.push(([i, j], [height, width], shape, block.at))
                    }
                    Shape::Number if is_number => {
                        blocks.push(([i, j], [Some(1); 2], Shape::Number, block.at))
                    }
                    _ => {}
                }
            }
        }
        // Matrices alone may be a list that is only indexed.
        let is_number = |block: &Node| self.form(block).shape == Shape::Number;
        if !rows.iter().flat_map(|row| row.value.listed()).any(is_number) {
            return Ok(());
        }
        for (k, (place, sizes, shape, at)) in blocks.iter().enumerate() {
            for ((other, known, before, _), way) in
                blocks[..k].iter().flat_map(|one| [(one, 0), (one, 1)])
            {
                if other[way] == place[way]
                    && sizes[way].zip(known[way]).is_some_and(|(a, b)| a != b)
                {
                    refuse!(
                        *at,
                        "the blocks do not fit: this is {shape}, and one before it in its {} is {before}; a number is a block of size one, so write `c * eye(n)` for a larger one",
                        ["row", "column"][way]
                    );
                }
            }
        }
        Ok(())
    }

    pub(super) fn tuple(&mut self, parts: &[Expr], at: At) -> Result<Node> {
        let part = |part: &Expr| {
            let node = self.element(part)?;
            let form = self.form(&node);
            // A part of an unknown has no place of its own in generated code.
            Ok(if matches!(node.ty, Ty::Unknowns(_)) {
                Node { ty: Ty::Value(form), ..node }
            } else {
                node
            })
        };
        let parts = parts.iter().map(part).collect::<Result<Vec<_>>>()?;
        let ty = Ty::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
        compound(Op::Tuple(parts), ty, at)
    }

    pub(super) fn member(&mut self, base: &Expr, member: &TokenTree, expr: &Expr) -> Result<Node> {
        let mut picks = Picks::new();
        let node = entry_of(self.any(base, Need::Real)?, &mut picks);
        let member = self.member_of(node, base, member, expr)?;
        self.picked(member, picks, expr.at)
    }

    fn member_of(
        &mut self,
        node: Node,
        base: &Expr,
        member: &TokenTree,
        expr: &Expr,
    ) -> Result<Node> {
        let (at, name) = (expr.at, member.to_string());
        if let (Op::Tuple(parts), Ok(k)) = (&node.op, name.parse::<usize>())
            && let Some(part) = parts.get(k)
        {
            return Ok(part.clone());
        }
        let has_items = self.has_hidden_items(&node);
        if let (Ok(position), true) = (name.parse::<u32>(), has_items) {
            let index = Node::constant(position.into(), Whole::Yes, member.span().into());
            return self.part(node, Selector::Item(index), base, at);
        }
        if let Some(part) =
            [Function::Re, Function::Im].into_iter().find(|part| part.name() == name)
            && (has_items || matches!(node.ty, Ty::Value(_) | Ty::Unknowns(_)))
        {
            return self.named_member(part, vec![node], &[base], expr);
        }
        if let Some(field) = self.projections.field(&node, member) {
            return self.part(node, field, base, at);
        }
        let ty = match &node.ty {
            Ty::Rust { .. } => node.ty.clone(),
            Ty::Tuple(parts) => {
                match member.to_string().parse().ok().and_then(|k: usize| parts.get(k)) {
                    Some(part) => part.clone(),
                    None => refuse!(
                        member.span(),
                        "`{}` has {}, counted from `.0`, and no `.{member}`",
                        brief(base),
                        count(parts.len(), "part", "parts")
                    ),
                }
            }
            Ty::Unknowns(_) | Ty::List(..) | Ty::Value(_) => refuse!(
                member.span(),
                "`{}` has no field `{member}`; take an element with `[...]`, or its length with `.len()`",
                brief(base)
            ),
            _ => refuse!(
                member.span(),
                "`{}` is a number and has no field `{member}`; a method needs brackets, as in `.sin()`",
                brief(base)
            ),
        };
        Ok(Node { op: Op::Field(Box::new(node), Tokens(member.clone().into())), ty, at })
    }

    /// A whole chain of indices, since two in a row may address one matrix.
    pub(super) fn index(&mut self, expr: &Expr) -> Result<Node> {
        let (mut base, mut steps) = (expr, Vec::new());
        while let Kind::Index(inner, index) = &base.kind {
            match &index.kind {
                Kind::Tuple(parts) => steps.extend(parts.iter().rev().map(|part| (&**inner, part))),
                _ => steps.push((&**inner, &**index)),
            }
            base = inner;
        }
        let mut picks = Picks::new();
        let mut node = entry_of(self.any(base, Need::Real)?, &mut picks);
        while let Some((base, written)) = steps.pop() {
            let mut indices = vec![self.index_into(&node, written, &mut picks)?];
            let ty = match &node.ty {
                Ty::Unknowns(_) => {
                    node = self.index_unknowns(node, indices.remove(0), base)?;
                    continue;
                }
                _ if self.has_hidden_items(&node) => {
                    node = self.part(node, Selector::Item(indices.remove(0)), base, expr.at)?;
                    continue;
                }
                Ty::List(item, length) => {
                    check_index(&indices[0], *length, base)?;
                    (**item).clone()
                }
                Ty::Rust { .. } => {
                    if let [(_, last)] = steps[..] {
                        indices.push(self.index_into(&node, last, &mut picks)?);
                        steps.clear();
                    }
                    indices.iter().try_for_each(|index| check_index(index, None, base))?;
                    node.ty.clone()
                }
                Ty::Tuple(_) => {
                    refuse!(base.at, "`{}` is a tuple; take a part with `.0` or `.1`", brief(base))
                }
                _ if base.as_name().is_some() && matches!(node.op, Op::Unknown { .. }) => {
                    refuse!(
                        base.at,
                        "`{base}` is one number, and takes no index; drop the index, or declare a vector with `var {base}[n]`"
                    )
                }
                _ => refuse!(
                    base.at,
                    "`{}` is one number, and takes no index; drop the index",
                    brief(base)
                ),
            };
            node = Node {
                op: Op::Index { base: Box::new(node), indices, text: brief(base) },
                ty,
                at: expr.at,
            };
        }
        self.picked(Node { at: expr.at, ..node }, picks, expr.at)
    }

    pub(super) fn index_unknowns(&self, mut node: Node, index: Node, base: &Expr) -> Result<Node> {
        if let Op::Unknown { var, indices, offset, .. } = &mut node.op {
            let sizes = &self.sizes[*var];
            let size = sizes[indices.len()];
            check_index(&index, size, base)?;
            *offset = (|| {
                offset.as_ref()?.checked_mul(size?)?.checked_add(index.as_constant()? as usize)
            })();
            indices.push(index);
            node.ty = if indices.len() == sizes.len() {
                self.unknowns[*var].element()
            } else {
                Ty::Unknowns(sizes.len() - indices.len())
            };
        }
        Ok(node)
    }

    /// The length of a vector of unknowns, or of a list whose length is known.
    pub(super) fn length(&self, node: &Node) -> Option<Node> {
        let known = |length: usize| Node::constant(length as f64, Whole::Yes, node.at);
        match (&node.op, &node.ty) {
            (Op::Unknown { var, id, indices, .. }, Ty::Unknowns(_)) => {
                let size = Node {
                    op: Op::Size { id: *id, depth: indices.len() },
                    ty: Ty::number(Whole::Yes),
                    at: node.at,
                };
                Some(self.sizes[*var][indices.len()].map_or(size, known))
            }
            (_, Ty::List(_, length)) => length.map(known),
            _ => None,
        }
    }
}

pub(super) fn check_index(index: &Node, length: Option<usize>, base: &Expr) -> Result<()> {
    match (index.as_constant(), length) {
        (Some(value), _) if value < 0.0 => {
            refuse!(index.at, "the index {value} is negative; `{}` counts from 0", brief(base))
        }
        (Some(value), Some(length)) if value >= length as f64 => {
            refuse!(
                index.at,
                "the index {value} is past the end of `{}`, which has length {length}; indices count from 0",
                brief(base)
            )
        }
        _ => Ok(()),
    }
}

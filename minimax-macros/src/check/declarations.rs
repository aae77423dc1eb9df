//! `var` and `let`.

use super::Checker;
use super::expr::{Need, depends_on_unknowns};
use super::form::Shape;
use super::scope::{Global, spelling};
use super::tree::{Node, Op, Statement, Ty, Whole};
use crate::mistake::{At, Result, count, refuse};
use crate::parse::syntax::{self, Domain, Expr, Kind, Let, Unknown, Var};
use crate::parse::text::brief;
use proc_macro2::{Ident, Span};

impl<'m> Checker<'m> {
    pub(super) fn declare_let(&mut self, definition: &'m Let) -> Result<Global<'m>> {
        if let Some(parameters) = &definition.parameters {
            return Ok(self.declare_function(definition, parameters));
        }
        let outer = std::mem::take(&mut self.uses);
        let mut node = self.any(&definition.value, Need::Real)?;
        let given = match (&node.ty, self.form(&node).shape) {
            (Ty::Tuple(parts), _) => Some(parts.len()),
            (_, Shape::Number) => Some(1),
            _ => None,
        };
        if let Some((given, wanted)) =
            given.zip(definition.parts).filter(|(given, wanted)| given != wanted)
        {
            refuse!(
                definition.value.at,
                "this has {}, and the `let` takes it apart into {wanted}; write one name for each part, or `_`",
                count(given, "part", "parts")
            );
        }
        // A constant or a part of a vector is used as it is, so that its indices can be checked.
        if definition.parts.is_some() && matches!(node.op, Op::Tuple(_)) {
            // Each part is used once, so it can stand in its own `let` as it is written.
        } else if node.is_picked() {
            // Only its uses show which fields of an entry are numbers.
        } else if !(matches!(node.op, Op::Constant(_)) || matches!(node.ty, Ty::Unknowns(_))) {
            let id = self.new_id();
            self.note_holder(id, &node, self.openable.least(&node));
            self.note_steady_let(id, &node);
            let local = Node::local(id, node.ty.clone(), node.at);
            self.statements.push(Statement::Let {
                id,
                name: spelling(&definition.name),
                value: std::mem::replace(&mut node, local),
            });
        }
        Ok(Global::Value {
            node: Box::new(node),
            uses: std::mem::replace(&mut self.uses, outer),
            definition: Some(definition),
        })
    }

    pub(super) fn declare_var(&mut self, var: &Var) -> Result<Global<'m>> {
        let outer = self.uses.clone();
        let sizes = var
            .sizes
            .iter()
            .map(|size| self.number(size, Need::Whole("a size")))
            .collect::<Result<Vec<_>>>()?;
        if let Some(size) =
            sizes.iter().find(|size| size.as_constant().is_some_and(|size| size < 0.0))
        {
            refuse!(size.at, "this size is negative");
        }
        let total = sizes.iter().map(Node::as_constant).product::<Option<f64>>();
        let lower = self.spread(var, var.lower.as_ref(), "bound", total, f64::NEG_INFINITY)?;
        let upper = self.spread(var, var.upper.as_ref(), "bound", total, f64::INFINITY)?;
        let start = self.spread(var, var.start.as_ref(), "start", total, 0.0)?;
        if let (Some(lo), Some(hi), Some(first), Some(last)) =
            (lower.as_constant(), upper.as_constant(), &var.lower, &var.upper)
            && lo > hi
        {
            refuse!(
                first.at.to(last.at),
                "these bounds are in the wrong order; the lower one comes first, as in `{last}..={first}`"
            );
        }
        let known: Vec<Option<f64>> = sizes.iter().map(Node::as_constant).collect();
        let may_be_square = matches!(known[..], [.., rows, columns] if rows.zip(columns).is_none_or(|(a, b)| a == b));
        if var.domain.is_mirrored() && !may_be_square {
            refuse!(
                &var.name,
                "a symmetric or Hermitian unknown is a square matrix; write `var {}[n][n]`",
                var.name
            );
        }
        let domain = var
            .domain
            .map(|written| self.choices(written).map(|values| (values, brief(written))))?;
        self.uses = outer;
        Ok(self.add_unknown(&var.name, sizes, [lower, upper, start], domain))
    }

    fn choices(&mut self, written: &Expr) -> Result<Node> {
        let node = self.any(written, Need::Real)?;
        match node.ty {
            _ if node.ty.has_unknowns() => Err(depends_on_unknowns(written, "a choice")),
            Ty::List(_, Some(0)) => {
                refuse!(written.at, "this list is empty, so there is nothing to choose from")
            }
            Ty::Condition => self.as_number(node, written, Need::Real),
            _ => self.expect_real(&node, written).map(|()| node),
        }
    }

    fn add_unknown(
        &mut self,
        name: &Ident,
        sizes: Vec<Node>,
        spreads: [Node; 3],
        domain: Domain<(Node, String)>,
    ) -> Global<'m> {
        let (var, id) = (self.sizes.len(), self.new_id());
        let Ok(kind) = domain.map(|_| Ok::<_, std::convert::Infallible>(()));
        let unknown = Unknown { name: name.clone(), rank: sizes.len(), domain: kind };
        let ty = if sizes.is_empty() { unknown.element() } else { Ty::Unknowns(sizes.len()) };
        self.sizes
            .push(sizes.iter().map(|size| size.as_constant().map(|size| size as usize)).collect());
        self.unknowns.push(unknown);
        self.statements.push(Statement::Var {
            id,
            name: spelling(name),
            sizes,
            spreads: Box::new(spreads),
            domain: Box::new(domain),
        });
        let node = Node {
            op: Op::Unknown { var, id, indices: Vec::new(), offset: Some(0) },
            ty,
            at: name.into(),
        };
        Global::Value { node: Box::new(node), uses: [var].into(), definition: None }
    }

    /// A bound or a start: one number, or one for each of `total` elements.
    fn spread(
        &mut self,
        var: &Var,
        written: Option<&Expr>,
        what: &str,
        total: Option<f64>,
        default: f64,
    ) -> Result<Node> {
        let Some(written) = written else {
            return Ok(Node::constant(default, Whole::No, At::from(&var.name)));
        };
        let node = self.any(written, Need::Real)?;
        if node.ty.has_unknowns() {
            return Err(depends_on_unknowns(written, &format!("a {what}")));
        }
        if let (Some(given), Some(total), true) = (known_count(&node.ty), total, node.ty.is_bulky())
            && given != total
        {
            let values = count(given as usize, "value", "values");
            refuse!(
                written.at,
                "this {what} has {values}, and `{}` has {total}; give one number for all, or one for each",
                var.name
            );
        }
        if !var.domain.is_complex() {
            self.expect_real(&node, written)?;
        }
        if node.ty.is_bulky() || node.ty.is_wide() {
            Ok(node)
        } else {
            self.as_number(node, written, Need::Real)
        }
    }

    /// With no `var`, the unknown is `x`, as long as its largest literal index needs.
    pub(super) fn declare_implicit(&mut self, model: &syntax::Model) -> Result<Global<'m>> {
        let (mut name, mut length) = (None, 0.0f64);
        model.walk(&mut |expr| {
            name = name.take().or(expr.as_name().filter(|name| *name == "x").cloned());
            if let Kind::Index(base, index) = &expr.kind
                && let (Some(base), Kind::Number { value, .. }) =
                    (base.as_name(), &index.without_parentheses().kind)
                && base == "x"
            {
                length = length.max(value.floor() + 1.0);
            }
        });
        let Some(name) = name else {
            refuse!(
                model.objectives[0].value.at,
                "this model has no unknowns; declare them with `var a, b;`, or write `x[0]`, `x[1]` and so on"
            );
        };
        if length == 0.0 {
            refuse!(
                &name,
                "with no `var`, `x` is a vector whose length comes from a literal index such as `x[2]`; declare it, as in `var x;` or `var x[n];`"
            );
        }
        let constant = |value: f64| Node::constant(value, Whole::Yes, Span::call_site().into());
        Ok(self.add_unknown(
            &name,
            vec![constant(length)],
            [f64::NEG_INFINITY, f64::INFINITY, 0.0].map(constant),
            Domain::Real,
        ))
    }
}

/// How many numbers something of this type holds.
fn known_count(ty: &Ty) -> Option<f64> {
    match ty {
        Ty::Number(_) => Some(1.0),
        Ty::List(item, length) => Some(known_count(item)? * (*length)? as f64),
        Ty::Tuple(parts) => parts.iter().map(known_count).sum(),
        _ => None,
    }
}

//! A whole unknown as an index. What follows it is checked for one entry, and bound for each.

use super::Checker;
use super::expr::{Need, depends_on_unknowns};
use super::tree::{Node, Op, Pick, Ty, Whole};
use crate::mistake::{At, Result, refuse};
use crate::parse::syntax::Expr;
use crate::parse::text::brief;

pub(super) const INDEX: Need = Need::Whole("an index");

/// The indices that depend on unknowns, outermost first.
pub(super) type Picks = Vec<Pick>;

/// One entry of a node that is picked, so that a field or a further index can be taken of it.
pub(super) fn entry_of(node: Node, picks: &mut Picks) -> Node {
    if !node.is_picked() {
        return node;
    }
    match node.op {
        Op::Single(inner, _) => entry_of(*inner, picks),
        Op::Picked(pick, entry) => {
            picks.push(*pick);
            entry_of(*entry, picks)
        }
        _ => node,
    }
}

impl Node {
    pub(super) fn is_picked(&self) -> bool {
        match &self.op {
            Op::Single(inner, None) => inner.is_picked(),
            op => matches!(op, Op::Picked(..)),
        }
    }
}

impl Checker<'_> {
    /// Whether a formula may stand where this is needed.
    pub(super) fn may_pick(&self, need: Need) -> bool {
        need == INDEX && self.slope.is_none() && self.has_steps()
    }

    /// An index into `base`. One that depends on unknowns joins the `picks`, and a local stands for it.
    pub(super) fn index_into(
        &mut self,
        base: &Node,
        written: &Expr,
        picks: &mut Picks,
    ) -> Result<Node> {
        super::expr::expect_no_comparison(written)?;
        let outer = std::mem::take(&mut self.uses);
        let index = self.any(written, INDEX);
        let is_real = self.uses.iter().any(|&var| !self.unknowns[var].domain.is_stepped());
        self.uses.extend(outer);
        let index = match (&base.ty, index?) {
            // Rust data that index Rust data stay as they are, since they may be the key of a map.
            (Ty::Rust { .. }, index @ Node { ty: Ty::Rust { .. }, .. }) => return Ok(index),
            (_, index) => self.as_number(index, written, INDEX)?,
        };
        if !index.is_formula() {
            return Ok(index);
        }
        if is_real {
            return Err(depends_on_unknowns(written, "an index"));
        }
        let id = self.new_id();
        picks.push(Pick { id, index, text: brief(written) });
        Ok(Node::local(id, Ty::number(Whole::Yes), written.at))
    }

    /// The formula that is this `entry` at the values of the picks.
    pub(super) fn picked(&self, mut entry: Node, picks: Picks, at: At) -> Result<Node> {
        for pick in picks.into_iter().rev() {
            entry.kinks().expect_no_worst_case("in what an unknown picks from")?;
            if entry.ty.has_unknowns() && !(entry.is_formula() || entry.ty.is_wide()) {
                refuse!(
                    at,
                    "an unknown cannot pick among tuples of formulas; write lists, `[a, b]`"
                );
            }
            let form = self.form(&entry);
            let op = Op::Picked(Box::new(pick), Box::new(entry));
            entry = self.on_values(op, Ty::smooth(), (form.shape, form.field), at)?;
        }
        Ok(entry)
    }
}

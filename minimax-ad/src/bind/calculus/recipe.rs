//! Binding a recorded formula, with other things at its leaves than it had.

use super::formula::{Formula, Term};
use crate::bind::Builder;
use crate::graph::expr::Expr;
use crate::record::operation::{Binary, Unary};
use minimax_core::Error;

/// A comparison of formulas is a half plus this times their difference, which the half cannot swallow. So it is
/// above a half where it holds, and the logic of 1 and 0 applies.
const STEEP: f64 = 1e30;
/// A kink within more than this many others is taken as it stands, as in the steps of a simulation.
const DEEPEST_KINK: u8 = 6;

/// A record joins in pairs what the graph takes whole.
pub(super) enum Step {
    Plain(Term),
    Sum(Vec<Expr>),
    Max(Vec<Expr>),
    Norm(Vec<Expr>),
    /// A norm that something is divided by, so that its corner is outside the domain.
    Divisor(Vec<Expr>),
}

impl Step {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Plain(term) => term.operands(),
            Self::Sum(parts) | Self::Max(parts) | Self::Norm(parts) | Self::Divisor(parts) => parts,
        }
    }
}

pub(super) struct Recipe {
    /// In order, each with the number of its value.
    pub steps: Vec<(u32, Step)>,
    pub results: Vec<Expr>,
    /// How many values there are.
    pub size: usize,
}

impl Formula {
    /// The operands of a chain of one operation, through the links that nothing else uses.
    fn chain(&self, node: u32, join: Binary, uses: &[u32]) -> Vec<Expr> {
        let (mut parts, mut pending) = (Vec::new(), vec![Expr::of_node(node)]);
        while let Some(part) = pending.pop() {
            let is_link = part.node == node
                || (uses[part.node as usize] == 1
                    && part.offset == 0.0
                    && (join != Binary::Max || part.scale > 0.0));
            match self.terms[part.node as usize] {
                Term::Binary(own, both)
                    if own == join
                        && is_link
                        && (part.scale.abs() == 1.0
                            || both.iter().all(|one| one.offset == 0.0 && !one.is_constant())) =>
                {
                    pending.extend(both.iter().rev().map(|one| one.times(part.scale)))
                }
                _ => parts.push(part),
            }
        }
        parts
    }

    /// The parts, if the root of this is their norm.
    fn roots(&self, sum: Expr) -> Option<Vec<Expr>> {
        let (mut parts, mut pending) = (Vec::new(), vec![sum]);
        while let Some(part) = pending.pop() {
            (part.offset == 0.0 && part.scale > 0.0 && parts.len() < self.terms.len())
                .then_some(())?;
            match self.terms[part.node as usize] {
                Term::Binary(Binary::Add, both) => {
                    pending.extend(both.map(|one| one.times(part.scale)))
                }
                Term::Power(base, 2.0) => parts.push(base.times(part.scale.sqrt())),
                _ => return None,
            }
        }
        Some(parts)
    }

    pub fn recipe(&self, results: Vec<Expr>) -> Recipe {
        let (mut uses, mut steps) = (vec![0; self.terms.len()], Vec::new());
        results.iter().for_each(|result| uses[result.node as usize] = 2);
        let mut is_needed: Vec<bool> = uses.iter().map(|&uses| uses > 0).collect();
        for (node, term) in self.terms.iter().enumerate().rev() {
            for operand in term.operands() {
                uses[operand.node as usize] += u32::from(uses[node] > 0);
            }
        }
        let mut divides = vec![false; self.terms.len()];
        for (node, &term) in self.terms.iter().enumerate().skip(1).rev() {
            let step = match term {
                _ if !is_needed[node] => continue,
                Term::Binary(Binary::Add, _) => {
                    Step::Sum(self.chain(node as u32, Binary::Add, &uses))
                }
                Term::Binary(Binary::Max, _) => {
                    Step::Max(self.chain(node as u32, Binary::Max, &uses))
                }
                Term::Binary(Binary::Hypot, _) => {
                    Step::Norm(self.chain(node as u32, Binary::Hypot, &uses))
                }
                Term::Unary(Unary::Sqrt, sum) => {
                    self.roots(sum).map_or(Step::Plain(term), Step::Norm)
                }
                _ => Step::Plain(term),
            };
            let step = match step {
                Step::Norm(parts) if divides[node] => Step::Divisor(parts),
                step => step,
            };
            if let Term::Binary(Binary::Div, [_, divisor @ Expr { offset: 0.0, .. }]) = term {
                divides[divisor.node as usize] = true;
            }
            step.operands().iter().for_each(|operand| is_needed[operand.node as usize] = true);
            steps.push((node as u32, step));
        }
        steps.reverse();
        Recipe { steps, results, size: self.terms.len() }
    }
}

impl Builder<'_> {
    /// A multiple of one of a recipe's values.
    #[inline]
    pub(super) fn taken(&self, part: Expr, values: &[Expr]) -> Result<Expr, Error> {
        let value = values[part.node as usize];
        if !self.is_tracing() || value.is_constant() {
            return Ok(part.around(value));
        }
        let product =
            if part.scale == 1.0 { value } else { self.times(value, Expr::constant(part.scale))? };
        Ok(if part.offset == 0.0 {
            product
        } else {
            self.plus(product, Expr::constant(part.offset))
        })
    }

    /// The value of a step that is no leaf.
    #[inline]
    pub(super) fn follow(&self, step: &Step, values: &[Expr]) -> Result<Expr, Error> {
        let of = |part: &Expr| self.taken(*part, values);
        let all = |parts: &[Expr]| parts.iter().map(of).collect::<Result<Vec<_>, _>>();
        let value = match step {
            Step::Plain(Term::Binary(Binary::Mul, [a, b])) => self.times(of(a)?, of(b)?),
            Step::Plain(Term::Power(a, power)) => self.to_power(of(a)?, *power),
            Step::Sum(parts) => self.add_up(parts.iter().map(of)),
            Step::Plain(Term::Unary(function, a)) => self.unary(*function, of(a)?),
            // A Rust function's divisor may have either sign.
            Step::Plain(Term::Binary(Binary::Div, [a, b])) => match (of(a)?, of(b)?) {
                (a, b) if a.kink().is_some() => self.times(a, self.to_power(b, -1.0)?),
                (a, b) => self.over(a, b),
            },
            Step::Plain(Term::Binary(Binary::Less, [a, b])) => match (of(a)?, of(b)?) {
                (a, b) if self.is_tracing() || (a.is_constant() && b.is_constant()) => {
                    self.binary(Binary::Less, a, b)
                }
                (a, b) => Ok(self.plus(b, a.times(-1.0)).times(STEEP).plus(0.5)),
            },
            Step::Plain(Term::Binary(function, [a, b])) => self.binary(*function, of(a)?, of(b)?),
            Step::Plain(Term::Select([condition, then, otherwise])) => match of(condition)? {
                known if known.is_constant() => {
                    of(if known.offset > 0.5 { then } else { otherwise })
                }
                condition => self.selected(condition, of(then)?, of(otherwise)?),
            },
            Step::Max(parts) => self.greatest(&all(parts)?, ""),
            Step::Divisor(parts) => {
                let squares = parts.iter().map(|part| self.to_power(of(part)?, 2.0));
                self.unary(Unary::Sqrt, self.add_up(squares.collect::<Vec<_>>().into_iter())?)
            }
            Step::Norm(parts) => match all(parts)?[..] {
                [only] => self.unary(Unary::Abs, only),
                ref parts => self.length(parts),
            },
            Step::Plain(Term::Leaf(..)) => unreachable!("the caller knows the leaves"),
        }?;
        match value
            .kink()
            .filter(|&kink| self.state.borrow().kinks.kinks[kink].depth > DEEPEST_KINK)
        {
            Some(_) => Ok(self.state.borrow_mut().standing(value)),
            None => Ok(value),
        }
    }

    /// Its pieces need not meet, since it may be the slope of a kink that a factor hides.
    fn selected(&self, condition: Expr, then: Expr, otherwise: Expr) -> Result<Expr, Error> {
        if self.is_tracing() {
            return Ok(self.expr_of(
                self.symbol_of(condition).select(self.symbol_of(then), self.symbol_of(otherwise)),
            ));
        }
        let arguments =
            self.smooth(&[condition.plus(-0.5).times(-STEEP.recip()), then, otherwise])?;
        Ok(self.state.borrow_mut().choose(crate::graph::choice::Rule::Branch(None), &arguments)[0])
    }

    /// The results, given what stands at each leaf.
    pub(super) fn cook(
        &self,
        recipe: &Recipe,
        leaf: &dyn Fn(usize) -> Expr,
    ) -> Result<Vec<Expr>, Error> {
        self.charge(recipe.steps.len() as f64, crate::bind::Load::Parts)?;
        let mut values = vec![Expr::constant(0.0); recipe.size];
        for (node, step) in &recipe.steps {
            values[*node as usize] = match step {
                Step::Plain(Term::Leaf(number, _)) => leaf(*number),
                _ => self.follow(step, &values)?,
            };
        }
        recipe.results.iter().map(|&result| self.taken(result, &values)).collect()
    }
}

//! Making the choices between pieces: an `if` on unknowns, a table, and an order.

use super::kinks::Form;
use super::{Builder, Load, State};
use crate::graph::choice::{Choice, Placed, Rule};
use crate::graph::expr::Expr;
use crate::graph::routine::Routine;
use crate::record::operation::{Binary, Unfollowed};
use minimax_core::{Error, Functions};
use minimax_functions::Function;
use std::rc::Rc;

/// So many uses of each `if` are searched for a jump while binding, each by so many of Newton's steps. A jump of any
/// other shows if the solver comes to it.
const MOST_SEARCHED: usize = 64;
const MOST_STEPS: usize = 30;
/// A record sorts by comparing every pair, so it has no more items than this.
const MOST_RECORDED: usize = 64;

impl State<'_> {
    /// The results of a choice among smooth arguments.
    pub(super) fn choose(&mut self, rule: Rule, arguments: &[Expr]) -> Vec<Expr> {
        let choice = Rc::new(Choice::new(rule));
        let first = self.tape.call(choice.clone(), arguments);
        let results: Vec<Expr> = (first..).take(choice.results()).map(Expr::of_node).collect();
        let mut less = |a: Expr, b: Expr| self.add(b.times(-1.0), a);
        let limits = match choice.rule {
            Rule::Greatest => {
                arguments.iter().map(|&argument| less(argument, results[0])).collect()
            }
            Rule::Sorted(_) => results.windows(2).map(|pair| less(pair[0], pair[1])).collect(),
            Rule::Branch(_) | Rule::Table { .. } => vec![arguments[0]],
        };
        self.tape.choices.push(Placed { choice, first: results[0], limits });
        results
    }
}

impl Builder<'_> {
    /// What is at most 0 where a condition on data holds.
    pub fn test_of(holds: bool) -> Expr {
        Expr::constant(if holds { f64::NEG_INFINITY } else { f64::INFINITY })
    }

    /// The same for `left <= right`, or `left < right`.
    pub fn test(&self, left: Expr, right: Expr, is_strict: bool) -> Result<Expr, Error> {
        if left.is_constant() && right.is_constant() {
            let (left, right) =
                (crate::data::comparable(left.offset)?, crate::data::comparable(right.offset)?);
            return Ok(Self::test_of(if is_strict { left < right } else { left <= right }));
        }
        Ok(match self.plus(left, right.times(-1.0)) {
            test if test.offset.is_infinite() => Expr::constant(test.offset),
            test => test,
        })
    }

    /// The test of the opposite condition.
    pub fn opposite(test: Expr) -> Expr {
        if test.is_constant() { Expr::constant(-test.offset) } else { test.times(-1.0) }
    }

    /// That of two conditions, `all` or one of which must hold. If the data decide the first, it may spare the second.
    pub fn joined_tests(
        &self,
        all: bool,
        first: Expr,
        second: &dyn Fn() -> Result<Expr, Error>,
    ) -> Result<Expr, Error> {
        let decides = |test: Expr| test.is_constant() && (test.offset > 0.0) == all;
        if decides(first) {
            return Ok(first);
        }
        let (second, sign) = (second()?, if all { 1.0 } else { -1.0 });
        Ok(match () {
            () if first.is_constant() || decides(second) => second,
            () if second.is_constant() => first,
            () => self
                .state
                .borrow_mut()
                .kinks
                .push(Form::Max, &[first, second].map(|test| test.times(sign)))
                .times(sign),
        })
    }

    /// `then` where `test` is at most 0. A piece that the data rule out is not worked out.
    pub fn branch<T>(
        &self,
        test: Expr,
        pieces: [&dyn Fn() -> Result<T, Error>; 2],
        join: impl FnOnce(T, T) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if test.is_constant() {
            pieces[usize::from(test.offset > 0.0)]()
        } else {
            join(pieces[0]()?, pieces[1]()?)
        }
    }

    /// The same for two numbers. `text` is the `if` as written.
    pub fn either(
        &self,
        test: Expr,
        then: Expr,
        otherwise: Expr,
        text: &'static str,
    ) -> Result<Expr, Error> {
        if then == otherwise {
            return Ok(then);
        }
        if self.is_tracing() {
            let [test, then, otherwise] = [test, then, otherwise].map(|one| self.symbol_of(one));
            return Ok(self.expr_of(test.less(0.0.into()).select(then, otherwise)));
        }
        let arguments = self.smooth(&[test, then, otherwise])?;
        let searched = {
            let state = &mut *self.state.borrow_mut();
            let count = state.searched.entry(text).or_default();
            std::mem::replace(count, *count + 1)
        };
        if searched < MOST_SEARCHED {
            self.seek_jump(&arguments, text)?;
        }
        Ok(self.state.borrow_mut().choose(Rule::Branch(Some(text)), &arguments)[0])
    }

    /// Goes from beside the start to where the test is 0, if the bounds allow, and compares the pieces there.
    fn seek_jump(&self, formulas: &[Expr], text: &str) -> Result<(), Error> {
        let (mut graph, unknowns) = self.state.borrow().tape.extract(formulas);
        let (inputs, mut x) = (
            Vec::from_iter(unknowns.iter().map(|&j| self.input(j))),
            self.start_of(&unknowns, true),
        );
        let sizes: Vec<f64> = inputs.iter().zip(&x).map(|(input, &x)| input.size(x)).collect();
        let rows = [0, 1, 2].map(|row| graph.row(row));
        for _ in 0..MOST_STEPS {
            graph.prepare(&x);
            let (value, slopes) = graph.tangent(&x, rows[0]);
            let square: f64 =
                slopes.iter().map(|&(j, slope)| (slope * sizes[j as usize]).powi(2)).sum();
            if value.abs() <= f64::EPSILON.sqrt() * square.sqrt() && square.is_normal() {
                return graph.expect_meeting(&x, rows, text);
            }
            for (j, slope) in slopes.into_iter().map(|(j, slope)| (j as usize, slope)) {
                let step =
                    Some(value * slope * sizes[j].powi(2) / square).filter(|step| step.is_finite());
                x[j] = (x[j] - step.unwrap_or(0.0)).max(inputs[j].lower).min(inputs[j].upper);
            }
        }
        Ok(())
    }

    /// The line through a table whose knots rise, which is level outside it.
    pub(crate) fn table(&self, knots: &[f64], heights: &[Expr], at: Expr) -> Result<Expr, Error> {
        let table = |heights| Rule::Table { knots: knots.to_vec(), heights };
        if at.is_constant() {
            let after = knots.partition_point(|&knot| knot <= at.offset);
            let (a, b) = (after.saturating_sub(1), after.min(knots.len() - 1));
            let share = if a == b && !at.offset.is_nan() {
                0.0
            } else {
                (at.offset - knots[a]) / (knots[b] - knots[a])
            };
            return self.weighted(&[1.0 - share, share], [heights[a], heights[b]].into_iter());
        }
        self.charge(knots.len() as f64, Load::Steps)?;
        if self.is_tracing() {
            let mut parts = vec![heights[0]];
            for (ends, heights) in knots.windows(2).zip(heights.windows(2)) {
                let inside = self.binary(Binary::Max, at, Expr::constant(ends[0]))?;
                let inside = self.negative(self.binary(
                    Binary::Max,
                    self.negative(inside),
                    Expr::constant(-ends[1]),
                )?);
                let share = self.over(
                    self.plus(inside, Expr::constant(-ends[0])),
                    Expr::constant(ends[1] - ends[0]),
                )?;
                parts.push(self.times(self.plus(heights[1], self.negative(heights[0])), share)?);
            }
            return self.total(parts.into_iter());
        }
        let all = self.smooth(&[&[at], heights].concat())?;
        let (rule, arguments) = match heights.iter().all(|height| height.is_constant()) {
            true => (table(Some(heights.iter().map(|height| height.offset).collect())), &all[..1]),
            false => (table(None), &all[..]),
        };
        Ok(self.state.borrow_mut().choose(rule, arguments)[0])
    }

    /// In rising order.
    pub(crate) fn sorted(&self, mut items: Vec<Expr>) -> Result<Vec<Expr>, Error> {
        let count = items.len();
        if count < 2 || items.iter().all(|item| item.is_constant()) {
            items.sort_by(|a, b| a.offset.total_cmp(&b.offset));
            return Ok(items);
        }
        self.charge((count * count) as f64, Load::Parts)?;
        if !self.is_tracing() {
            let items = self.smooth(&items)?;
            return Ok(self.state.borrow_mut().choose(Rule::Sorted(count), &items));
        }
        if count > MOST_RECORDED {
            return Ok(vec![
                self.expr_of(self.unfollowed(Unfollowed::Builtin(Function::Sort)));
                count
            ]);
        }
        for k in (1..count).flat_map(|end| (0..end).rev()) {
            let (a, b) = (items[k], items[k + 1]);
            items[k] =
                self.negative(self.binary(Binary::Max, self.negative(a), self.negative(b))?);
            items[k + 1] = self.binary(Binary::Max, a, b)?;
        }
        Ok(items)
    }

    /// The sum of the `count` largest, where a fraction takes its share of the next.
    pub(crate) fn largest(&self, items: Vec<Expr>, count: f64) -> Result<Expr, Error> {
        let is_plain = self.is_tracing() || items.iter().all(|item| item.is_constant());
        match count {
            0.0 => Ok(Expr::constant(0.0)),
            _ if count == items.len() as f64 => self.total(items.into_iter()),
            _ if is_plain => {
                let shares: Vec<f64> =
                    (0..count.ceil() as u32).map(|k| (count - f64::from(k)).min(1.0)).collect();
                self.weighted(&shares, self.sorted(items)?.into_iter().rev())
            }
            _ => {
                items.iter().try_for_each(|&item| self.expect_finite_expr(item))?;
                Ok(self.state.borrow_mut().kinks.push(Form::Largest(count), &items))
            }
        }
    }
}

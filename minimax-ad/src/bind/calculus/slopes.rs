//! `diff`. Its formula is recorded with a symbol for its variable, and the record is differentiated. What that gives
//! is bound at each value of the variable, as if it had been written by hand.

use super::formula::{Formula, Term};
use super::recipe::{Recipe, Step};
use crate::bind::{Builder, Load};
use crate::graph::expr::Expr;
use crate::record::operation::{Binary, Op, Unfollowed};
use crate::record::symbol::Symbol;
use crate::value::{Value, invalid};
use minimax_core::Error;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// On a long grid the other arguments of a `diff` may never come back, so the table is emptied at this size.
const MOST_KEPT: usize = 1 << 10;

#[derive(Default)]
pub(in crate::bind) struct Slopes {
    /// By the place in the model, and all else that its formula uses.
    kept: FxHashMap<Vec<u64>, Rc<Derivative>>,
    /// The formulas of the graph that records have as leaves, and their symbols.
    imports: Vec<Expr>,
    symbols: FxHashMap<[u64; 3], Symbol>,
}

/// A derivative with all worked out that does not depend on its variable.
struct Derivative {
    recipe: Recipe,
    /// The numbers of the variable's value, of the steps that depend on it alone, and of those that depend on it too.
    variable: Option<usize>,
    alone: Vec<usize>,
    mixed: Vec<usize>,
    has_pieces: bool,
    values: RefCell<Vec<Expr>>,
    /// The formula's own value, for its shape.
    shape: Value,
}

/// A formula's derivative as it was recorded.
struct Recorded {
    recipe: Recipe,
    variable: usize,
    shape: Value,
}

impl Builder<'_> {
    /// The derivative of `formula` at `at`. A `key` says that no other argument has changed since it was last given.
    pub fn slope(
        &self,
        key: Option<&[u64]>,
        at: &Value,
        formula: &dyn Fn(Symbol) -> Result<Value, Error>,
        text: &'static str,
    ) -> Result<Value, Error> {
        let at = self.number(at, text)?;
        if self.is_tracing() {
            self.note_builtin(minimax_functions::Function::Diff);
            let Recorded { recipe, variable, shape } =
                self.differentiate(self.symbol_of(at), formula)?;
            let leaf = |node: usize| match self.with_record(|record| record.leaf_at(node)) {
                Some(leaf) if node != variable => self.expr_of(leaf),
                _ => at,
            };
            return Ok(shape.with_parts(&mut self.cook(&recipe, &leaf)?.into_iter()));
        }
        let key = key.filter(|_| at.is_constant());
        let known = key.and_then(|key| self.state.borrow().slopes.kept.get(key).cloned());
        let derivative = match known {
            Some(known) => known,
            None => self.derive(key, at, formula, text)?,
        };
        self.evaluate(&derivative, at)
    }

    fn differentiate(
        &self,
        at: Symbol,
        formula: &dyn Fn(Symbol) -> Result<Value, Error>,
    ) -> Result<Recorded, Error> {
        let variable = self.leaf(at.moves(), Op::Position(usize::MAX), at.peek());
        let shape = formula(variable)?;

        let results: Vec<usize> =
            shape.parts().map(|part| self.node_of(self.symbol_of(part))).collect();
        let variable = self.node_of(variable);
        let (mut formula, results) = self.with_record(|record| {
            Formula::of(&record.ops, &results, |node| record.leaf_at(node).is_some())
        });
        let results = formula.derivatives(&results, variable);
        self.charge(formula.terms.len() as f64, Load::Parts)?;
        Ok(Recorded { recipe: formula.recipe(results), variable, shape })
    }

    /// Records a formula in the middle of the graph's own pass.
    fn derive(
        &self,
        key: Option<&[u64]>,
        at: Expr,
        formula: &dyn Fn(Symbol) -> Result<Value, Error>,
        text: &str,
    ) -> Result<Rc<Derivative>, Error> {
        self.note_builtin(minimax_functions::Function::Diff);
        self.start_recording();
        let recorded = self.import(at).and_then(|at| self.differentiate(at, formula));
        let is_local = self.stop_recording();
        let Recorded { recipe, variable, shape } = recorded?;
        let mut values = vec![Expr::constant(0.0); recipe.size];
        let (mut moves, mut is_mixed) = (vec![false; recipe.size], vec![false; recipe.size]);
        let (mut own, mut alone, mut mixed) = (None, Vec::new(), Vec::new());
        for (number, (node, step)) in recipe.steps.iter().enumerate() {
            let (node, operands) =
                (*node as usize, || step.operands().iter().map(|operand| operand.node as usize));
            moves[node] = operands().any(|k| moves[k]);
            match step {
                Step::Plain(Term::Leaf(leaf, _)) if *leaf == variable => {
                    (own, moves[node]) = (Some(node), true)
                }
                Step::Plain(Term::Leaf(leaf, _)) => {
                    values[node] = self.leaf_in_graph(*leaf, text)?
                }
                _ if !moves[node] => values[node] = self.follow(step, &values)?,
                _ if operands().any(|k| is_mixed[k]) || !at.is_constant() => mixed.push(number),
                _ => alone.push(number),
            }
            is_mixed[node] = !values[node].is_constant() || operands().any(|k| is_mixed[k]);
        }
        let has_pieces =
            recipe.steps.iter().any(|step| matches!(step.1, Step::Plain(Term::Select(_))));
        let derivative = Rc::new(Derivative {
            recipe,
            variable: own,
            alone,
            mixed,
            has_pieces,
            values: values.into(),
            shape,
        });
        let kept = &mut self.state.borrow_mut().slopes.kept;
        if kept.len() >= MOST_KEPT {
            kept.clear();
        }
        kept.extend(key.filter(|_| !is_local).map(|key| (key.to_vec(), derivative.clone())));
        Ok(derivative)
    }

    fn leaf_in_graph(&self, leaf: usize, text: &str) -> Result<Expr, Error> {
        let (name, advice) = match self.with_record(|record| record.ops[leaf]) {
            Op::Unknown(j) => return Ok(Expr::of_node(j as u32)),
            Op::Opaque(Unfollowed::Builtin(function)) => {
                (function.name(), "write it out as a formula")
            }
            Op::Opaque(Unfollowed::Differenced(name)) => {
                (name, "write the function over `minimax::Real`")
            }
            Op::Opaque(Unfollowed::Rust(name)) => (
                name,
                "it must take the variable as a `minimax::Real`, and use `max`, `min` or `abs` for a branch on unknowns",
            ),
            Op::Position(k) => return Ok(self.state.borrow().slopes.imports[k]),
            _ => unreachable!("a record in the graph's pass has no other leaves"),
        };
        Err(invalid!(
            "`{text}` cannot differentiate `{name}`; {advice}, or name it with a `let` at the top if the variable is not in it"
        ))
    }

    fn evaluate(&self, derivative: &Derivative, at: Expr) -> Result<Value, Error> {
        let Derivative { recipe, variable, alone, mixed, has_pieces, .. } = derivative;
        self.charge(mixed.len() as f64, Load::Steps)?;
        let values = &mut *derivative.values.borrow_mut();
        variable.iter().for_each(|&node| values[node] = at);
        for (node, step) in alone.iter().map(|&number| &recipe.steps[number]) {
            values[*node as usize] = self.follow_in_graph(step, values)?;
        }
        let is_needed = has_pieces.then(|| derivative.needed(values, at.is_constant()));
        for (node, step) in mixed.iter().map(|&number| &recipe.steps[number]) {
            if is_needed.as_ref().is_none_or(|is_needed| is_needed[*node as usize]) {
                values[*node as usize] = self.follow_in_graph(step, values)?;
            }
        }
        Ok(derivative.shape.with_parts(
            &mut recipe.results.iter().map(|result| result.around(values[result.node as usize])),
        ))
    }

    /// Most steps of a curve's slope are functions of data and products with data, so those are done in line.
    #[inline(always)]
    fn follow_in_graph(&self, step: &Step, values: &[Expr]) -> Result<Expr, Error> {
        let of = |part: &Expr| part.around(values[part.node as usize]);
        match step {
            Step::Plain(Term::Unary(function, a)) if of(a).is_constant() => {
                self.unary(*function, of(a))
            }
            Step::Plain(Term::Binary(Binary::Mul, [a, b])) if of(b).is_constant() => {
                self.times(of(a), of(b))
            }
            Step::Plain(Term::Binary(Binary::Mul, [a, b])) if of(a).is_constant() => {
                self.times(of(b), of(a))
            }
            _ => self.follow(step, values),
        }
    }

    /// A formula of the graph as a leaf of the record.
    fn import(&self, expr: Expr) -> Result<Symbol, Error> {
        if expr.is_constant() {
            return Ok(expr.offset.into());
        }
        if let Some(&known) = self.state.borrow().slopes.symbols.get(&expr.key()) {
            return Ok(known);
        }
        let (smooth, number) = (self.smooth(&[expr])?, self.state.borrow().slopes.imports.len());
        let symbol =
            self.leaf(true, Op::Position(number), self.graph_values_at_start(&smooth, false)[0]);
        let slopes = &mut self.state.borrow_mut().slopes;
        slopes.imports.push(smooth[0]);
        slopes.symbols.insert(expr.key(), symbol);
        Ok(symbol)
    }

    /// The value of something inside a `diff` that is an index, the end of a range or a filter.
    pub fn frozen(&self, symbol: Symbol, text: &str) -> Result<f64, Error> {
        match symbol.moves() {
            true => Err(invalid!(
                "`{text}` must be known before solving, and it depends on an unknown or on an interval's variable that is not sampled"
            )),
            false => Ok(crate::number::real::Real::value(symbol)),
        }
    }
}

impl Derivative {
    /// Which values the results need, once the variable has decided what pieces it can.
    fn needed(&self, values: &[Expr], is_data: bool) -> Vec<bool> {
        let (mut is_needed, mut is_open) =
            (vec![false; values.len()], vec![!is_data; values.len()]);
        self.recipe.results.iter().for_each(|result| is_needed[result.node as usize] = true);
        let steps = || self.mixed.iter().map(|&number| &self.recipe.steps[number]);
        steps().for_each(|step| is_open[step.0 as usize] = true);
        for (node, step) in steps().rev() {
            let operands = match step {
                _ if !is_needed[*node as usize] => continue,
                Step::Plain(Term::Select([condition, pieces @ ..]))
                    if !is_open[condition.node as usize] =>
                {
                    match condition.around(values[condition.node as usize]) {
                        known if known.is_constant() => {
                            &pieces[usize::from(known.offset <= 0.5)..][..1]
                        }
                        _ => pieces,
                    }
                }
                _ => step.operands(),
            };
            operands.iter().for_each(|operand| is_needed[operand.node as usize] = true);
        }
        is_needed
    }
}

/// What a `diff` takes from the model around it, as its record needs it.
pub trait Import {
    /// The same with symbols for formulas.
    type Recorded;
    /// Makes a leaf of each formula.
    fn import(&self, builder: &Builder) -> Result<Self::Recorded, Error>;
}

impl Import for f64 {
    type Recorded = Self;
    fn import(&self, _: &Builder) -> Result<Self, Error> {
        Ok(*self)
    }
}

impl Import for Expr {
    type Recorded = Symbol;
    fn import(&self, builder: &Builder) -> Result<Symbol, Error> {
        builder.import(*self)
    }
}

impl Import for Value {
    type Recorded = Self;
    fn import(&self, builder: &Builder) -> Result<Self, Error> {
        let parts = self
            .parts()
            .map(|part| Ok(builder.expr_of(builder.import(part)?)))
            .collect::<Result<Vec<_>, Error>>()?;
        Ok(self.with_parts(&mut parts.into_iter()))
    }
}

impl<T: Import> Import for Vec<T> {
    type Recorded = Vec<T::Recorded>;
    fn import(&self, builder: &Builder) -> Result<Self::Recorded, Error> {
        self.iter().map(|item| item.import(builder)).collect()
    }
}

macro_rules! tuples {
    ($(($($part:ident $position:tt),*))*) => {$(
        impl<$($part: Import),*> Import for ($($part,)*) {
            type Recorded = ($($part::Recorded,)*);
            fn import(&self, builder: &Builder) -> Result<Self::Recorded, Error> {
                Ok(($(self.$position.import(builder)?,)*))
            }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

//! Calls of Rust functions with unknowns.

use super::{Builder, Load};
use crate::graph::call::{Call, Closures, Function};
use crate::graph::expr::Expr;
use crate::graph::opaque::{Input, Opaque, Plain};
use crate::graph::routine::Routine;
use crate::number::dual::{Bend, Slope};
use crate::record::operation::Unfollowed;
use crate::record::symbol::Symbol;
use crate::results::{Expected, Mark, Outputs, Results, failed, misfit};
use crate::value::{Scalar, Value};
use minimax_core::{Error, Functions};
use std::rc::Rc;

/// A point beside the start is this share of each unknown's size away.
const BESIDE: f64 = 0.01;

/// Where each list of arguments ends, the arguments that are data, and each list's columns.
type Rest<A, const K: usize> = ([usize; K], A, [usize; K]);

/// The real numbers of one argument, and its columns.
type List = (Vec<Expr>, usize);

fn end_to_end<A, const K: usize>((lists, data): ([List; K], A)) -> (Vec<Expr>, Rest<A, K>) {
    let (mut all, columns) = (Vec::new(), lists.each_ref().map(|list| list.1));
    let ends = lists.map(|list| {
        all.extend(list.0);
        all.len()
    });
    (all, (ends, data, columns))
}

impl<'a> Builder<'a> {
    /// A call of a function over `Real`, or of the language's own function `ours` if its name means
    /// that. `arguments` gives those that depend on unknowns, each a list, and then the data. The other
    /// closures get the lists end to end, and give `None` if a number does not fit its parameter's type.
    #[expect(
        clippy::too_many_arguments,
        reason = "a closure is given once for each type of number"
    )]
    pub fn call<A: 'a, R: Results + 'a, const K: usize>(
        &self,
        name: &'static str,
        ours: Option<&dyn Fn() -> Result<Value, Error>>,
        arguments: impl FnOnce() -> Result<([List; K], A), Error>,
        plain: impl Fn(&[f64], &Rest<A, K>) -> Option<R> + 'a,
        slope: impl Fn(&[Slope], &Rest<A, K>, &mut Outputs) -> Option<()> + 'a,
        bend: impl Fn(&[Bend], &Rest<A, K>, &mut Outputs) -> Option<()> + 'a,
        record: impl Fn(&[Symbol], &Rest<A, K>, &mut Outputs) -> Option<()> + 'a,
    ) -> Result<Value, Error> {
        if let Some(ours) = ours.filter(|_| R::IS_UNUSED) {
            return ours();
        }
        let (slots, rest) = end_to_end(arguments()?);
        let value = move |arguments: &[f64], data: &Rest<A, K>, out: &mut Outputs| {
            plain(arguments, data).is_some_and(|result| out.take(result))
        };
        let call = Box::new(Closures { data: rest, value, slope, bend, record });
        self.call_generic(name, &slots, call, R::IS_ONE)
    }

    /// The same while tracing.
    pub fn call_on_symbols<A, R: Results, const K: usize>(
        &self,
        name: &'static str,
        ours: Option<&dyn Fn() -> Result<Value, Error>>,
        arguments: impl FnOnce() -> Result<([List; K], A), Error>,
        record: impl Fn(&[Symbol], &Rest<A, K>) -> Option<R>,
    ) -> Result<Value, Error> {
        if let Some(ours) = ours.filter(|_| R::IS_UNUSED) {
            return ours();
        }
        let (slots, rest) = end_to_end(arguments()?);
        self.trace_call(name, &slots, &|symbols, out| {
            record(symbols, &rest).is_some_and(|result| out.take(result))
        })
    }

    /// The same for a function of plain numbers.
    pub fn call_opaque<A: 'a, R: Results<Number = f64> + 'a, const K: usize>(
        &self,
        name: &'static str,
        arguments: impl FnOnce() -> Result<([List; K], A), Error>,
        plain: impl Fn(&[f64], &Rest<A, K>) -> Option<R> + 'a,
    ) -> Result<Value, Error> {
        let (slots, rest) = end_to_end(arguments()?);
        let call = move |arguments: &[f64], out: &mut Outputs| {
            plain(arguments, &rest).is_some_and(|result| out.take(result))
        };
        self.call_plain(name, &slots, Box::new(call), R::IS_ONE)
    }

    fn call_generic(
        &self,
        name: &'static str,
        slots: &[Expr],
        call: Box<dyn Call + 'a>,
        is_one: bool,
    ) -> Result<Value, Error> {
        let slots = self.smooth(slots)?;
        let marks = self.structure(name, &slots, &|at, out| call.value(at, out), is_one)?;
        let function = Function::new(call, Expected::new(name, marks.clone()));
        let results = match self.inlined(&function, &slots)? {
            Some(results) => results,
            None => self.routine(Rc::new(function), &slots)?,
        };
        Ok(assemble(&mut marks.iter(), &mut results.into_iter()))
    }

    fn call_plain(
        &self,
        name: &'static str,
        slots: &[Expr],
        call: Plain<'a>,
        is_one: bool,
    ) -> Result<Value, Error> {
        let slots = self.smooth(slots)?;
        let marks = self.structure(name, &slots, &call, is_one)?;
        if self.is_tracing() {
            let mut results =
                std::iter::repeat(self.expr_of(self.unfollowed(Unfollowed::Differenced(name))));
            return Ok(assemble(&mut marks.iter(), &mut results));
        }
        let (arguments, unknowns) = self.state.borrow().tape.extract(&slots);
        let inputs = unknowns.iter().map(|&j| self.input(j)).collect();
        let function = Opaque::new(call, Expected::new(name, marks.clone()), inputs, arguments);
        let slots: Vec<Expr> = unknowns.iter().map(|&j| Expr::of_node(j as u32)).collect();
        let results = self.routine(Rc::new(function), &slots)?;
        Ok(assemble(&mut marks.iter(), &mut results.into_iter()))
    }

    /// What a function returns at the start; nothing if that is one number.
    fn structure(
        &self,
        name: &str,
        slots: &[Expr],
        call: &dyn Fn(&[f64], &mut Outputs) -> bool,
        is_one: bool,
    ) -> Result<Vec<Mark>, Error> {
        let mut outputs = Outputs::default();
        if is_one || call(&self.values_at_start(slots, false), &mut outputs) {
            let Some(failure) = outputs.failure else { return Ok(outputs.marks) };
            return Err(Error::not_finite(format!(
                "{}; that is at the start, where it must show how many results it has, so start inside its domain",
                failed(name, &failure)
            )));
        }
        Err(Error::invalid_model(misfit(name)))
    }

    /// The nodes of a routine's results.
    pub(crate) fn routine(
        &self,
        routine: Rc<dyn Routine + 'a>,
        slots: &[Expr],
    ) -> Result<Vec<Expr>, Error> {
        let count = routine.results() as u32;
        self.charge(slots.len() as f64 * f64::from(count), Load::Parts)?;
        let first = self.state.borrow_mut().tape.call(routine, slots);
        Ok((first..first + count).map(Expr::of_node).collect())
    }

    pub(super) fn input(&self, j: usize) -> Input {
        let state = self.state.borrow();
        let (lower, upper) = (state.lower[j], state.upper[j]);
        let start = self.binding.start.get(j).unwrap_or(&state.start[j]);
        Input { lower, upper, start: start.max(lower).min(upper) }
    }

    /// The values of smooth formulas at the start, or at a point beside it that is special in no way.
    pub(crate) fn values_at_start(&self, exprs: &[Expr], is_beside: bool) -> Vec<f64> {
        if self.is_tracing() {
            return exprs.iter().map(|&expr| self.symbol_of(expr).peek()).collect();
        }
        self.graph_values_at_start(exprs, is_beside)
    }

    /// The same for formulas of the graph, whatever is being recorded.
    pub(super) fn graph_values_at_start(&self, exprs: &[Expr], is_beside: bool) -> Vec<f64> {
        let (mut graph, unknowns) = self.state.borrow().tape.extract(exprs);
        let mut values = vec![0.0; exprs.len()];
        graph.values(&self.start_of(&unknowns, is_beside), &mut values);
        values
    }

    pub(super) fn start_of(&self, unknowns: &[usize], is_beside: bool) -> Vec<f64> {
        let place = |&j: &usize| {
            let (input, uneven) =
                (self.input(j), ((j + 1) as f64 * std::f64::consts::SQRT_2).fract());
            let step = f64::from(is_beside) * BESIDE * (1.0 + uneven) * input.size(input.start);
            input.stencil(input.start, step)[0]
        };
        unknowns.iter().map(place).collect()
    }

    fn trace_call(
        &self,
        name: &'static str,
        slots: &[Expr],
        record: &dyn Fn(&[Symbol], &mut Outputs) -> bool,
    ) -> Result<Value, Error> {
        self.charge(0.0, Load::Steps)?;
        let symbols: Vec<Symbol> = slots.iter().map(|&slot| self.symbol_of(slot)).collect();
        let mut outputs = Outputs::default();
        let is_whole = record(&symbols, &mut outputs);
        let unfollowed = (self.has_branched() || !is_whole || outputs.symbols.is_empty())
            .then(|| self.traced_call(name, None));
        let results = outputs.symbols.iter().copied().chain(unfollowed);
        let mut results = results.map(|own| self.expr_of(unfollowed.unwrap_or(own)));
        Ok(assemble(&mut outputs.marks.iter(), &mut results))
    }
}

/// Gives numbers the structure that was marked. With no mark, it is one number.
fn assemble(marks: &mut std::slice::Iter<Mark>, numbers: &mut dyn Iterator<Item = Expr>) -> Value {
    let mut next = || numbers.next().unwrap_or(Expr::constant(f64::NAN));
    match marks.next() {
        None | Some(Mark::Number) => next().into(),
        Some(Mark::Complex) => {
            marks.nth(1);
            Scalar::complex(next(), next()).into()
        }
        Some(&(Mark::List(count) | Mark::Tuple(count))) => {
            Value::stack((0..count).map(|_| assemble(marks, numbers)).collect())
        }
    }
}

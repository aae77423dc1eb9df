//! Refusing a model that is too large, early and before the memory is taken.
//!
//! A loop's length is charged when it starts. Once a loop has used a noticeable share of some
//! limit, what it has used for its turns so far is projected over all its turns.

use super::Builder;
use crate::value::{Scalar, Value};
use minimax_core::{Error, Limits};
use std::cell::{Cell, RefCell};

/// What each turn of a loop is sure to add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Load {
    /// Nothing.
    Steps,
    /// A part of a sum or a table.
    Parts,
    /// A term or a row.
    Rows,
}

/// Steps, rows and bytes.
type Usage = [f64; 3];

/// Loops nested deeper than this are charged but not projected.
const TRACKED: usize = 8;
/// A loop is projected once it has used this share of a limit.
const NOTICEABLE: f64 = 1.0 / 128.0;
/// A triangular loop that starts with its longest turns is overestimated twofold.
const DOUBT: f64 = 2.5;

/// An element of a matrix is held in its row, and then in the whole.
const ELEMENT_BYTES: f64 = 2.0 * size_of::<Scalar>() as f64;

#[derive(Debug, Default)]
pub(super) struct Budget {
    steps: Cell<f64>,
    /// The steps at which to look at the limits again.
    next_check: Cell<f64>,
    pub depth: Cell<usize>,
    /// For each open loop: the turns begun, and its length with the usage at its start.
    pub turns: [Cell<usize>; TRACKED],
    starts: [Cell<(f64, Option<Usage>)>; TRACKED],
    abort: RefCell<Option<Error>>,
}

impl Budget {
    /// Keeps an error for later, where it cannot be returned.
    pub fn abort(&self, error: Error) {
        self.abort.borrow_mut().get_or_insert(error);
    }

    pub fn take_abort(&self) -> Option<Error> {
        self.abort.take()
    }
}

impl Builder<'_> {
    fn usage(&self) -> Usage {
        let state = self.state.borrow();
        let rows = state.row_count() as f64;
        let collected = 24 * (state.parts.len() + state.operands.len()) + state.kinks.bytes();
        let bytes = state.tape.bytes()
            + collected as f64
            + 40.0 * rows
            + 16.0 * state.layout.names.indices.len() as f64
            + Limits::solver_bytes(state.start.len() as f64, rows);
        [self.budget.steps.get(), rows, bytes]
    }

    fn check_usage(&self, [steps, rows, bytes]: Usage) -> Result<(), Error> {
        let limits = &self.binding.limits;
        limits.check_rows(rows)?;
        limits.check_steps(steps)?;
        limits.check_memory(bytes)
    }

    /// Checks the limits, as if `length` more turns with this load were already taken.
    pub(super) fn check_budget(&self, length: f64, load: Load) -> Result<(), Error> {
        let mut usage = self.usage();
        usage[1] += if load == Load::Rows { length } else { 0.0 };
        usage[2] += length
            * match load {
                Load::Steps => 0.0,
                Load::Parts => 32.0,
                Load::Rows => 140.0,
            };
        self.check_usage(usage)?;
        if self.state.borrow().tape.is_full() {
            return Err(Error::too_large(
                "the model has more parts than can be numbered; make it smaller",
            ));
        }
        if self.binding.deadline.has_passed() {
            return Err(Error::out_of_time());
        }
        for (turns, start) in
            self.budget.turns.iter().zip(&self.budget.starts).take(self.budget.depth.get())
        {
            let (length, before) = start.get();
            // The first look at a loop stands in for its start, which leaves out little.
            let before = before.unwrap_or_else(|| self.usage());
            start.set((length, Some(before)));
            let used = |k: usize, factor: f64| {
                std::array::from_fn(|j| if j == k { (usage[k] - before[k]) * factor } else { 0.0 })
            };
            for k in (0..3).filter(|&k| self.check_usage(used(k, 1.0 / NOTICEABLE)).is_err()) {
                self.check_usage(used(k, length / turns.get().max(1) as f64 / DOUBT))?;
            }
        }
        Ok(())
    }

    /// Charges for a loop, and returns its depth.
    #[inline]
    pub(super) fn open_loop(&self, length: f64, load: Load) -> Result<usize, Error> {
        let budget = &self.budget;
        budget.steps.set(budget.steps.get() + length + 1.0);
        if budget.steps.get() > budget.next_check.get() + 4096.0 {
            budget.next_check.set(budget.steps.get());
            self.check_budget(length, load)?;
        }
        let depth = budget.depth.replace(budget.depth.get() + 1);
        if let Some(start) = budget.starts.get(depth) {
            start.set((length, None));
        }
        Ok(depth)
    }

    /// The check within a long loop, which cannot return an error: it keeps it for later.
    #[cold]
    pub(super) fn may_go_on(&self) -> bool {
        let mut abort = self.budget.abort.borrow_mut();
        if abort.is_none() {
            *abort = self.check_budget(0.0, Load::Steps).err();
        }
        abort.is_none()
    }

    /// Adds to a list that will be stacked. Rows that are long make a matrix, which must fit.
    #[inline]
    pub fn append(&self, list: &mut Vec<Value>, item: Value) -> Result<(), Error> {
        if let Value::Array(row) = &item {
            self.binding
                .limits
                .check_memory(ELEMENT_BYTES * row.shape.count() as f64 * (list.len() + 1) as f64)?;
        }
        list.push(item);
        Ok(())
    }

    /// The same for plain lists.
    #[inline]
    pub fn append_row<T>(&self, list: &mut Vec<Vec<T>>, row: Vec<T>) -> Result<(), Error> {
        self.binding.limits.check_memory((size_of_val(&row[..]) * (list.len() + 1)) as f64)?;
        list.push(row);
        Ok(())
    }

    /// Charges for work that is no loop of the model's: calls of `let` functions can multiply without one.
    #[inline]
    pub(crate) fn charge(&self, length: f64, load: Load) -> Result<(), Error> {
        let depth = self.open_loop(length, load)?;
        self.budget.depth.set(depth);
        Ok(())
    }
}

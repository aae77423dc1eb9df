//! Binding: generated code walks the model once against its data, and tells a [`Builder`] what it
//! finds. Every index is checked and all data-only work is done here.

mod budget;
pub(crate) mod expr;
mod formulas;
mod kinks;
mod loops;
pub(crate) mod memo;
mod rows;
pub(crate) mod unknowns;

pub use budget::Load;

use crate::Expr;
use crate::graph::tape::Tape;
use budget::Budget;
use minimax_core::support::{Caption, Layout, Side};
use minimax_core::{Binding, Error, Instance};
use std::cell::RefCell;

/// Collects one model. Its methods take `&self`, so that generated code can nest calls to them.
pub struct Builder<'a> {
    state: RefCell<State<'a>>,
    budget: Budget,
    binding: Binding,
}

struct State<'a> {
    tape: Tape<'a>,
    kinks: kinks::Kinks,
    layout: Layout,
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    terms: Rows,
    inequalities: Rows,
    equalities: Rows,
    /// The pieces of each hidden unknown.
    hidden: Vec<(u32, Expr)>,
    /// The smooth and the kinked parts of the sums, products and maxima that are being collected.
    parts: Vec<(u32, f64)>,
    operands: Vec<Expr>,
    place: Place,
    /// The values of the present term's or row's loop variables.
    index: Vec<f64>,
}

#[derive(Debug, Default)]
struct Rows {
    exprs: Vec<Expr>,
    items: Vec<u32>,
    sides: Vec<Option<Side>>,
}

/// Where in the model the builder is, for error messages.
#[derive(Clone, Copy, Debug)]
enum Place {
    Declaration(&'static str),
    Family(Caption),
}

/// Runs a model's generated code, and returns the problem that it describes.
///
/// # Errors
/// When the data are bad or the problem is past the limits.
pub fn bind<'a>(
    binding: &Binding,
    maximize: bool,
    model: &dyn Fn(&Builder<'a>) -> Result<(), Error>,
) -> Result<Instance<'a>, Error> {
    let state = State {
        tape: Tape::new(),
        kinks: kinks::Kinks::default(),
        layout: Layout { maximize, ..Layout::default() },
        start: Vec::new(),
        lower: Vec::new(),
        upper: Vec::new(),
        terms: Rows {
            exprs: Vec::with_capacity(32),
            items: Vec::with_capacity(32),
            sides: Vec::new(),
        },
        inequalities: Rows::default(),
        equalities: Rows::default(),
        hidden: Vec::new(),
        parts: Vec::with_capacity(32),
        operands: Vec::new(),
        place: Place::Declaration("the model"),
        index: Vec::new(),
    };
    let builder =
        Builder { state: RefCell::new(state), budget: Budget::default(), binding: binding.clone() };
    let outcome = model(&builder).and_then(|()| builder.check_budget(0.0, Load::Steps));
    // A loop that was cut short is the cause of whatever went wrong after it.
    let outcome = builder.budget.take_abort().map_or(outcome, Err);
    let state = builder.state.into_inner();
    match (outcome, state.place) {
        (Ok(()), _) => Ok(state.finish()),
        (Err(error), Place::Declaration(text)) => Err(error.within(text)),
        (Err(error), Place::Family(caption)) => Err(error.within(&caption.mention(&state.index))),
    }
}

impl Builder<'_> {
    /// Says which declaration the following calls belong to.
    pub fn enter(&self, declaration: &'static str) {
        self.state.borrow_mut().place = Place::Declaration(declaration);
    }
}

impl<'a> State<'a> {
    fn row_count(&self) -> usize {
        self.terms.exprs.len() + self.inequalities.exprs.len() + self.equalities.exprs.len()
    }

    fn finish(self) -> Instance<'a> {
        let Self {
            tape,
            mut layout,
            start,
            lower,
            upper,
            terms: mut rows,
            inequalities,
            equalities,
            hidden,
            kinks,
            ..
        } = self;
        drop(kinks);
        let counts = (rows.exprs.len(), inequalities.exprs.len(), equalities.exprs.len());
        for more in [inequalities, equalities] {
            rows.exprs.extend(more.exprs);
            rows.items.extend(more.items);
            rows.sides.extend(more.sides);
        }
        (layout.item_of_row, layout.sides) = (rows.items, rows.sides);
        let graph = tape.finish(start.len(), rows.exprs, hidden);
        Instance::new(graph, start.len(), counts.0)
            .inequalities(counts.1)
            .equalities(counts.2)
            .start(start)
            .bounds(lower, upper)
            .layout(layout)
    }
}

/// Fails if a coefficient or constant is NaN or infinite.
#[inline]
fn expect_finite(value: f64) -> Result<(), Error> {
    #[cold]
    fn not_finite(value: f64) -> Error {
        Error::invalid_model(format!(
            "a number computed from the data is {value}; check for infinite data, a division by zero, or a function outside its domain"
        ))
    }
    if value.is_finite() { Ok(()) } else { Err(not_finite(value)) }
}

#[inline]
fn expect_finite_expr(expr: Expr) -> Result<(), Error> {
    expect_finite(expr.offset)?;
    expect_finite(expr.scale)
}

//! Binding: generated code walks the model once against its data, and tells a [`Builder`] what it
//! finds. Every index is checked and all data-only work is done here.

mod budget;
pub(crate) mod calculus;
mod calls;
mod choices;
mod counterpart;
mod decibels;
mod formulas;
mod inner;
mod kinks;
mod loops;
pub(crate) mod memo;
mod objectives;
mod operations;
mod picks;
mod published;
mod regions;
mod replay;
mod rows;
mod sets;
mod splitting;
mod tracing;
mod unknowns;

pub use budget::Load;
pub use loops::Repeat;
pub use rows::Demand;

use crate::graph::expr::Expr;
use crate::graph::routine::Origin;
use crate::graph::tape::Tape;
use crate::value::Value;
use budget::Budget;
use minimax_core::support::{Deadline, Layout, Sampling, Side, Work};
use minimax_core::{Binding, Error, Instance};
use minimax_functions::Function;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

/// Collects one model. Its methods take `&self`, so that generated code can nest calls to them.
pub struct Builder<'a> {
    state: RefCell<State<'a>>,
    budget: Budget,
    binding: Binding,
    /// Whether a number that is not finite is left for the solver to find, as that of a 0/0 is.
    is_forgiving: Cell<bool>,
    /// Whether formulas are being recorded: in the whole pass, or for a `diff`.
    is_tracing: Cell<bool>,
}

struct State<'a> {
    tape: Tape<'a>,
    kinks: kinks::Kinks,
    stand_ins: splitting::StandIns,
    /// How many uses of each `if` on unknowns there have been.
    searched: FxHashMap<&'static str, usize>,
    /// The matrix of each determinant's node, with the call as written, for a logarithm to see.
    determinants: FxHashMap<u32, (Value, &'static str)>,
    /// How often each Rust function has been called, and whether it was seen to have kinks.
    callees: FxHashMap<&'static str, (usize, bool)>,
    /// Of each node that picks among whole numbers, so that it can be an index too.
    spans: FxHashMap<u32, picks::Span>,
    slopes: calculus::slopes::Slopes,
    /// How many integrals have been measured.
    integrals: usize,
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
    waves: [formulas::Waves; 2],
    /// The declaration that is being bound, if it is no term or row. Error messages name it.
    declaration: Option<&'static str>,
    /// The values of the present term's or row's loop variables.
    index: Vec<f64>,
    /// Whether a band's samples are being taken.
    is_sampling: bool,
    aside: inner::Aside,
    objective: objectives::Open,
    decibels: decibels::Decibels,
    tracing: Option<tracing::Tracing>,
}

#[derive(Debug, Default)]
struct Rows {
    exprs: Vec<Expr>,
    items: Vec<u32>,
    sides: Vec<Option<Side>>,
}

impl Rows {
    fn push(&mut self, expr: Expr, item: u32, side: Option<Side>) {
        self.exprs.push(expr);
        self.items.push(item);
        self.sides.push(side);
    }
}

/// A model's generated code, which tells a builder what it finds.
pub type Walk<'w, 'a> = &'w dyn Fn(&Builder<'a>) -> Result<(), Error>;

/// Hands over a model's walk, and holds the data that are kept while it is in use.
type Frame<'f, 'a> = &'f dyn Fn(&mut dyn FnMut(Walk<'_, 'a>));

/// Lets `work` bind a model as often as it likes.
pub fn serve<'a: 'p, 'p>(frame: Frame<'_, 'a>, work: Work<'_, 'p>) {
    frame(&mut |model| work(&|binding| bind(binding, model)));
}

/// Runs a model's generated code, and returns the problem that it describes.
pub(crate) fn bind<'a>(binding: &Binding, model: Walk<'_, 'a>) -> Result<Instance<'a>, Error> {
    let state = State {
        waves: Default::default(),
        tape: Tape::new(),
        kinks: kinks::Kinks::default(),
        stand_ins: FxHashMap::default(),
        searched: FxHashMap::default(),
        determinants: FxHashMap::default(),
        callees: FxHashMap::default(),
        spans: FxHashMap::default(),
        slopes: Default::default(),
        integrals: 0,
        layout: Layout::default(),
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
        declaration: None,
        index: Vec::new(),
        is_sampling: false,
        aside: inner::Aside::default(),
        objective: objectives::Open::default(),
        decibels: decibels::Decibels::new(binding.purpose.lead),
        tracing: if let Sampling::Traced(x, _) = &binding.sampling {
            Some(tracing::Tracing::new(x))
        } else {
            None
        },
    };
    if state.tracing.is_some() && binding.purpose.lead.is_some() {
        return Err(Error::invalid_model("the record has the decibels that a lead replaces"));
    }
    let builder = Builder {
        is_tracing: state.tracing.is_some().into(),
        state: RefCell::new(state),
        budget: Budget::default(),
        binding: binding.clone(),
        is_forgiving: Cell::new(false),
    };
    let outcome = model(&builder).and_then(|()| builder.check_budget(0.0, Load::Steps));
    // A loop that was cut short is the cause of whatever went wrong after it.
    let outcome = builder.budget.take_abort().map_or(outcome, Err);
    let state = builder.state.into_inner();
    let Err(error) = outcome else { return Ok(state.finish(binding.deadline)) };
    Err(match (state.declaration, state.layout.names.families.last()) {
        (None, Some(family)) => error.within(&family.mention(&state.index)),
        (text, _) => error.within(text.unwrap_or("the model")),
    })
}

impl Builder<'_> {
    /// Says which declaration the following calls belong to.
    pub fn enter(&self, declaration: &'static str) {
        self.state.borrow_mut().declaration = Some(declaration);
    }

    /// Whether this is the pass that records formulas.
    #[inline]
    pub fn is_tracing(&self) -> bool {
        self.is_tracing.get()
    }

    /// Notes that a name of the prelude's means the language's function.
    pub(crate) fn note_builtin(&self, function: Function) {
        let known = &mut self.state.borrow_mut().layout.builtins;
        if !known.contains(&(function as usize)) {
            known.push(function as usize);
        }
    }

    /// Whether an earlier pass has found that. The tracing pass cannot always ask the compiler.
    pub fn is_builtin(&self, function: Function) -> bool {
        matches!(&self.binding.sampling, Sampling::Traced(_, known) if known.contains(&(function as usize)))
    }

    /// Notes that a formula is the determinant of a matrix.
    pub(crate) fn note_determinant(&self, determinant: Expr, matrix: &Value, text: &'static str) {
        self.state.borrow_mut().determinants.insert(determinant.node, (matrix.clone(), text));
    }

    /// The matrix and the text, if a formula is a multiple of such a node.
    pub(crate) fn determinant_of(&self, expr: Expr) -> Option<(Value, &'static str)> {
        (expr.offset == 0.0 && expr.scale > 0.0)
            .then(|| self.state.borrow().determinants.get(&expr.node).cloned())?
    }

    pub(crate) fn is_forgiving(&self) -> bool {
        self.is_forgiving.get() || self.is_tracing()
    }

    #[inline]
    fn expect_finite(&self, value: f64) -> Result<(), Error> {
        if value.is_finite() || self.is_forgiving() { Ok(()) } else { expect_finite(value) }
    }

    #[inline]
    pub(crate) fn expect_finite_expr(&self, expr: Expr) -> Result<(), Error> {
        self.expect_finite(expr.offset)?;
        self.expect_finite(expr.scale)
    }
}

impl<'a> State<'a> {
    /// How many terms, inequalities and equalities there are.
    fn counts(&self) -> [usize; 3] {
        [&self.terms, &self.inequalities, &self.equalities].map(|rows| rows.exprs.len())
    }

    fn row_count(&self) -> usize {
        self.counts().iter().sum::<usize>() + self.aside.inequalities.exprs.len()
    }

    fn finish(mut self, deadline: Deadline) -> Instance<'a> {
        let written = self.layout.names.families.len();
        self.append_aside();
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
            tracing,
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
        let mut graph = tape.finish(start.len(), rows.exprs, hidden);
        (graph.terms, graph.first_equality, graph.seeds.deadline) =
            (counts.0, counts.0 + counts.1, deadline);
        graph.drop_cancelled(counts.0);
        layout.differenced = graph.routines(Origin::Differences);
        layout.has_sure_derivatives = graph.routines(Origin::UsersCode).is_empty();
        Instance::new(graph, start.len(), counts.0)
            .inequalities(counts.1)
            .equalities(counts.2)
            .start(start)
            .bounds(lower, upper)
            .layout(layout)
            .traces(tracing.map_or(Vec::new(), |tracing| tracing.finish(written)))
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

//! What a Rust function of unknowns may return, and how its numbers reach the model.
#![allow(missing_docs)]

use crate::number::dual::{Bend, Slope};
use crate::record::symbol::Symbol;
use minimax_core::support::Fault;
use nalgebra::{Complex, Dim, Matrix, RawStorage};
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

/// The structure of a result, in prefix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Number,
    Complex,
    List(usize),
    Tuple(usize),
}

/// The numbers of one result. Only the list of their own type is filled.
#[derive(Debug, Default)]
pub struct Outputs {
    pub(crate) marks: Vec<Mark>,
    pub(crate) values: Vec<f64>,
    pub(crate) slopes: Vec<Slope>,
    pub(crate) bends: Vec<Bend>,
    pub(crate) symbols: Vec<Symbol>,
    /// What the function gave in their place.
    pub(crate) failure: Option<String>,
}

impl Outputs {
    pub(crate) fn clear(&mut self) {
        self.marks.clear();
        self.values.clear();
        self.slopes.clear();
        self.bends.clear();
        self.symbols.clear();
        self.failure = None;
    }

    pub(crate) fn take(&mut self, result: impl Results) -> bool {
        result.deliver(self);
        true
    }
}

#[diagnostic::on_unimplemented(
    message = "a function of unknowns cannot return `{Self}` to a model",
    label = "called with unknowns",
    note = "return `D`, `Complex<D>`, a `Vec`, an array or an nalgebra matrix of them, or a tuple of these; of a struct, read the fields in the model"
)]
pub trait Results {
    /// The type of its real numbers.
    type Number;
    /// Whether it is one real number, so that it need not be computed to be known.
    const IS_ONE: bool = false;
    /// Whether the function is only a sink, and one of the language's is meant.
    const IS_UNUSED: bool = false;
    fn deliver(&self, out: &mut Outputs);
}

/// A result where the model needs one real number.
#[diagnostic::on_unimplemented(
    message = "one real number is needed here, and this function returns several",
    label = "not a real number",
    note = "take an element, as in `f(x)[0]`, or name the result with `let`; for a complex result write `complex(f(x))`"
)]
pub trait One {}

macro_rules! numbers {
    ($($type:ty => $list:ident),*) => {$(
        impl Results for $type {
            type Number = Self;
            const IS_ONE: bool = true;
            fn deliver(&self, out: &mut Outputs) {
                out.marks.push(Mark::Number);
                out.$list.push(*self);
            }
        }
    )*};
}

numbers!(f64 => values, Slope => slopes, Bend => bends, Symbol => symbols);

impl One for f64 {}

#[diagnostic::do_not_recommend]
impl<D: Results<Number = D>> Results for Complex<D> {
    type Number = D;

    fn deliver(&self, out: &mut Outputs) {
        out.marks.push(Mark::Complex);
        self.re.deliver(out);
        self.im.deliver(out);
    }
}

fn deliver_list<'i, T: Results + 'i>(
    items: impl ExactSizeIterator<Item = &'i T>,
    out: &mut Outputs,
) {
    out.marks.push(Mark::List(items.len()));
    items.for_each(|item| item.deliver(out));
}

#[diagnostic::do_not_recommend]
impl<T: Results> Results for Vec<T> {
    type Number = T::Number;

    fn deliver(&self, out: &mut Outputs) {
        deliver_list(self.iter(), out);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Results, const N: usize> Results for [T; N] {
    type Number = T::Number;

    fn deliver(&self, out: &mut Outputs) {
        deliver_list(self.iter(), out);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Results, R: Dim, C: Dim, S: RawStorage<T, R, C>> Results for Matrix<T, R, C, S> {
    type Number = T::Number;

    fn deliver(&self, out: &mut Outputs) {
        if R::try_to_usize() == Some(1) || C::try_to_usize() == Some(1) {
            return deliver_list((0..self.len()).map(|k| &self[k]), out);
        }
        out.marks.push(Mark::List(self.nrows()));
        (0..self.nrows()).for_each(|i| deliver_list((0..self.ncols()).map(|j| &self[(i, j)]), out));
    }
}

#[diagnostic::do_not_recommend]
impl<T: Results + nalgebra::Scalar, const N: usize> Results for nalgebra::Point<T, N> {
    type Number = T::Number;

    fn deliver(&self, out: &mut Outputs) {
        self.coords.deliver(out);
    }
}

/// A failure means that the point is outside the function's domain.
#[diagnostic::do_not_recommend]
impl<T: Results, E: std::fmt::Display> Results for Result<T, E> {
    type Number = T::Number;
    const IS_ONE: bool = T::IS_ONE;

    fn deliver(&self, out: &mut Outputs) {
        match self {
            Ok(result) => result.deliver(out),
            Err(failure) => out.failure = Some(failure.to_string()),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Results> Results for Option<T> {
    type Number = T::Number;
    const IS_ONE: bool = T::IS_ONE;

    fn deliver(&self, out: &mut Outputs) {
        match self {
            Some(result) => result.deliver(out),
            None => out.failure = Some(NONE.into()),
        }
    }
}

pub(crate) const NONE: &str = "it returned `None`";

#[diagnostic::do_not_recommend]
impl<E> One for Result<f64, E> {}

#[diagnostic::do_not_recommend]
impl One for Option<f64> {}

/// A struct, with what delivers those of its fields that the model reads.
pub struct Projected<T, N>(T, fn(&T, &mut Fields<N>));

/// Where those go. `N` is the type of their real numbers.
pub struct Fields<'o, N>(&'o mut Outputs, PhantomData<N>);

pub fn projected<T, N>(whole: T, read: fn(&T, &mut Fields<N>)) -> Projected<T, N> {
    Projected(whole, read)
}

impl<N> Fields<'_, N> {
    /// Says how many parts follow.
    pub fn open(&mut self, count: usize) {
        self.0.marks.push(Mark::Tuple(count));
    }

    pub fn part<R: Results<Number = N>>(&mut self, part: &R) {
        part.deliver(self.0);
    }
}

#[diagnostic::do_not_recommend]
impl<T, N> Results for Projected<T, N> {
    type Number = N;

    fn deliver(&self, out: &mut Outputs) {
        self.1(&self.0, &mut Fields(out, PhantomData));
    }
}

macro_rules! tuples {
    ($($count:literal: $($part:ident $position:tt)*,)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<A: Results, $($part: Results<Number = A::Number>),*> Results for (A, $($part),*) {
            type Number = A::Number;

            fn deliver(&self, out: &mut Outputs) {
                out.marks.push(Mark::Tuple($count));
                self.0.deliver(out);
                $(self.$position.deliver(out);)*
            }
        }
    )*};
}

tuples!(2: B 1, 3: B 1 C 2, 4: B 1 C 2 D 3, 5: B 1 C 2 D 3 E 4, 6: B 1 C 2 D 3 E 4 F 5,);

/// Passes on a result that must be one real number.
pub fn one<R: One>(result: R) -> R {
    result
}

/// What a function returned when the model was bound, which it must go on returning.
#[derive(Debug)]
pub(crate) struct Expected {
    pub name: &'static str,
    pub count: usize,
    /// Empty for one number, which cannot change.
    marks: Vec<Mark>,
    changed_to: Cell<Option<usize>>,
    has_misfit: Cell<bool>,
    /// What it last gave in the place of its results.
    failure: RefCell<Option<String>>,
}

pub(crate) fn failed(name: &str, failure: &str) -> String {
    format!("`{name}` failed ({failure})")
}

pub(crate) fn misfit(name: &str) -> String {
    format!(
        "a number does not fit the type that `{name}` takes, or a matrix does not have its sizes"
    )
}

fn count(marks: &[Mark]) -> usize {
    marks.iter().filter(|&&mark| mark == Mark::Number).count()
}

impl Expected {
    pub fn new(name: &'static str, marks: Vec<Mark>) -> Self {
        let count = if marks.is_empty() { 1 } else { count(&marks) };
        Self {
            name,
            count,
            marks,
            changed_to: Cell::new(None),
            has_misfit: Cell::new(false),
            failure: RefCell::new(None),
        }
    }

    pub fn fits(&self, outputs: &Outputs) -> bool {
        if outputs.failure.is_some() {
            self.failure.replace(outputs.failure.clone());
            return false;
        }
        let fits = self.marks.is_empty() || self.marks == outputs.marks;
        if !fits {
            self.changed_to.set(Some(count(&outputs.marks)));
        }
        fits
    }

    /// Writes the values that `run` delivers, or NaN if they are not as expected.
    pub fn fill(
        &self,
        room: &mut Outputs,
        out: &mut [f64],
        run: impl FnOnce(&mut Outputs) -> bool,
    ) {
        room.clear();
        self.has_misfit.set(!run(room));
        if !self.has_misfit.get() && self.fits(room) {
            out.copy_from_slice(&room.values)
        } else {
            out.fill(f64::NAN)
        }
    }

    pub fn fault(&self) -> Option<Fault> {
        if self.has_misfit.get() {
            return Some(Fault { message: misfit(self.name), is_fatal: true });
        }
        if let Some(failure) =
            self.failure.borrow().as_ref().filter(|_| self.changed_to.get().is_none())
        {
            return Some(Fault { message: failed(self.name, failure), is_fatal: false });
        }
        let message = format!(
            "`{1}` returned {2} numbers at the start and {0} at another point; its lengths may depend on data, but not on the unknowns",
            self.changed_to.get()?,
            self.name,
            self.count
        );
        Some(Fault { message, is_fatal: true })
    }
}

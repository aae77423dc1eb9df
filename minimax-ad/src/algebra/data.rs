//! Rust data of any shape as a value, and a value of data as Rust data.

use crate::bind::Builder;
use crate::data::dispatch::{Of, Source};
use crate::data::number::{Number, real, unsound};
use crate::data::spaced::Spaced;
use crate::data::table::{Flatten, Grid, Table};
use crate::graph::expr::Expr;
use crate::record::symbol::Symbol;
use crate::value::parts::expect_real;
use crate::value::{Scalar, Shape, Value, invalid};
use minimax_core::Error;
use nalgebra::{Complex, Dim, Matrix, Point, RawStorage};
use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

type Outcome = Result<Value, Error>;

#[diagnostic::on_unimplemented(
    message = "a formula needs a number, a vector or a matrix here, and this is `{Self}`",
    label = "not numbers",
    note = "take one part, as in `p.0` or `spec.limit`, or loop over it with `for`"
)]
pub trait Data {
    /// For data that are written as `text`.
    fn value(&self, builder: &Builder, text: &str) -> Outcome;

    /// Its value if it is one real number, which lets a table be copied quickly.
    fn plain(&self) -> Option<f64> {
        None
    }

    /// Appends its elements if it is a list of such numbers, and says whether it is.
    fn append_plain(&self, _: &mut Vec<f64>) -> bool {
        false
    }
}

macro_rules! numbers {
    ($($type:ty)*) => {$(
        impl Data for $type {
            #[inline]
            fn value(&self, _: &Builder, text: &str) -> Outcome { real(self, text).map(Value::real) }
            #[inline]
            fn plain(&self) -> Option<f64> { self.is_sound().then(|| self.number()) }
        }
    )*};
}

numbers!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[diagnostic::do_not_recommend]
impl<T: Number> Data for Complex<T> {
    #[inline]
    fn value(&self, _: &Builder, text: &str) -> Outcome {
        let (re, im) = (real(&self.re, text)?, real(&self.im, text)?);
        Ok(Scalar::complex(Expr::constant(re), Expr::constant(im)).into())
    }
}

impl Data for Expr {
    fn value(&self, _: &Builder, _: &str) -> Outcome {
        Ok((*self).into())
    }
}

impl Data for Symbol {
    fn value(&self, builder: &Builder, _: &str) -> Outcome {
        Ok(builder.expr_of(*self).into())
    }
}

impl Data for Spaced {
    fn value(&self, builder: &Builder, text: &str) -> Outcome {
        builder.charge(self.len() as f64, crate::bind::Load::Parts)?;
        self.clone().collect::<Vec<f64>>().value(builder, text)
    }
}

#[inline]
fn append<'i, T: Data + 'i>(
    mut items: impl ExactSizeIterator<Item = &'i T>,
    table: &mut Vec<f64>,
) -> bool {
    table.reserve(items.len());
    items.all(|item| item.plain().map(|number| table.push(number)).is_some())
}

fn list<'i, T: Data + 'i>(
    items: impl ExactSizeIterator<Item = &'i T> + Clone,
    builder: &Builder,
    text: &str,
) -> Outcome {
    let (count, mut table, mut width) = (items.len(), Vec::new(), None);
    if append(items.clone(), &mut table) {
        return Ok(Value::table(Shape::Vector(count), table));
    }
    table.clear();
    let is_matrix = items.clone().enumerate().all(|(k, row)| {
        row.append_plain(&mut table) && table.len() == (k + 1) * *width.get_or_insert(table.len())
    });
    match width.filter(|_| is_matrix) {
        Some(width) => Ok(Value::table(Shape::Matrix(count, width), table)),
        None => {
            let mut all = Vec::with_capacity(count);
            for (k, item) in items.enumerate() {
                builder.append(&mut all, part(item, builder, text, format_args!("[{k}]"))?)?;
            }
            Ok(Value::stack(all))
        }
    }
}

/// A part that fails is read again under its own name.
fn part<T: Data>(item: &T, builder: &Builder, text: &str, place: std::fmt::Arguments) -> Outcome {
    item.value(builder, text).or_else(|_| item.value(builder, &format!("{text}{place}")))
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Data for $list where T: Data {
            fn value(&self, builder: &Builder, text: &str) -> Outcome { list(self.iter(), builder, text) }
            #[inline]
            fn append_plain(&self, table: &mut Vec<f64>) -> bool { append(self.iter(), table) }
        }
    )*};
}

lists!([T] [T], [T] Vec<T>, [T] VecDeque<T>, [T, const N: usize] [T; N], [T: nalgebra::Scalar, const N: usize] Point<T, N>);

macro_rules! pointers {
    ($([$($bound:tt)*] $pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Data + ?Sized $($bound)*> Data for $pointer {
            #[inline]
            fn value(&self, builder: &Builder, text: &str) -> Outcome { T::value(self, builder, text) }
            #[inline]
            fn plain(&self) -> Option<f64> { T::plain(self) }
            #[inline]
            fn append_plain(&self, table: &mut Vec<f64>) -> bool { T::append_plain(self, table) }
        }
    )*};
}

pointers!([] &T, [] &mut T, [] Box<T>, [] Rc<T>, [] Arc<T>, [+ ToOwned] Cow<'_, T>);

macro_rules! tuples {
    ($(($($part:ident $position:tt),*))*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part: Data),*> Data for ($($part,)*) {
            fn value(&self, builder: &Builder, text: &str) -> Outcome {
                Ok(Value::stack(vec![$(part(&self.$position, builder, text, format_args!(".{}", $position))?),*]))
            }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

#[diagnostic::do_not_recommend]
impl<T: Data, R: Dim, C: Dim, S: RawStorage<T, R, C>> Data for Matrix<T, R, C, S> {
    fn value(&self, builder: &Builder, text: &str) -> Outcome {
        let (rows, columns) = self.shape();
        let shape = match (R::try_to_usize(), C::try_to_usize()) {
            (_, Some(1)) => Shape::Vector(rows),
            (Some(1), _) => Shape::Row(columns),
            _ => Shape::Matrix(rows, columns),
        };
        let all = (0..rows).flat_map(|i| (0..columns).map(move |j| &self[(i, j)]));
        Ok(match all.clone().map(T::plain).collect() {
            Some(data) => Value::table(shape, data),
            None => {
                let scalar = |(k, item): (usize, &T)| match shape {
                    Shape::Matrix(..) => part(
                        item,
                        builder,
                        text,
                        format_args!("[{}][{}]", k / columns, k % columns),
                    )?
                    .single(text),
                    _ => part(item, builder, text, format_args!("[{k}]"))?.single(text),
                };
                Value::array(shape, all.enumerate().map(scalar).collect::<Result<_, _>>()?)
            }
        })
    }
}

impl Builder<'_> {
    /// The one real number that it must be.
    #[inline]
    pub fn number(&self, value: &Value, text: &str) -> Result<Expr, Error> {
        expect_real(value.single(text)?, text)
    }

    /// The same for data.
    #[inline]
    pub fn datum(&self, value: &Value, text: &str) -> Result<f64, Error> {
        self.number(value, text).map(|number| number.offset)
    }

    #[inline]
    pub fn read<T: Data + ?Sized>(&self, data: &T, text: &str) -> Outcome {
        data.value(self, text)
    }
}

/// A plain number, or lists of them, as generated code has those.
pub trait FromValue: Sized {
    fn from_value(value: &Value, builder: &Builder, text: &str) -> Result<Self, Error>;
}

impl FromValue for f64 {
    fn from_value(value: &Value, builder: &Builder, text: &str) -> Result<Self, Error> {
        builder.datum(value, text)
    }
}

impl FromValue for Expr {
    fn from_value(value: &Value, builder: &Builder, text: &str) -> Result<Self, Error> {
        builder.number(value, text)
    }
}

impl FromValue for Symbol {
    fn from_value(value: &Value, builder: &Builder, text: &str) -> Result<Self, Error> {
        builder.number(value, text).map(|number| builder.symbol_of(number))
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value, builder: &Builder, text: &str) -> Result<Self, Error> {
        value
            .assembled(text)?
            .items(text)?
            .map(|item| T::from_value(&item, builder, text))
            .collect()
    }
}

/// An argument of a name that may be a user's function, which could take anything.
pub trait ReadData {
    fn minimax_read(&self, builder: &Builder, text: &str) -> Outcome;
}

impl<T: Data + ?Sized> ReadData for &Of<&T> {
    fn minimax_read(&self, builder: &Builder, text: &str) -> Outcome {
        self.0.value(builder, text)
    }
}

pub trait ReadOther {
    fn minimax_read(&self, _: &Builder, text: &str) -> Outcome {
        Err(invalid!("`{text}` is not a number, a vector or a matrix"))
    }
}

impl<T: ?Sized> ReadOther for Of<&T> {}

/// The values of a `one_of`: from a table of any shape, or else from a copy of an iterator.
pub trait ChoicesOfTable {
    fn minimax_choices(&self, builder: &Builder, text: &str) -> Result<Vec<f64>, Error>;
}

impl<T: Flatten + ?Sized> ChoicesOfTable for &Of<&T> {
    fn minimax_choices(&self, _: &Builder, text: &str) -> Result<Vec<f64>, Error> {
        let (mut all, mut is_exact) = (Vec::new(), true);
        self.0.flatten(&mut |number| {
            all.push(number.number());
            is_exact &= number.lost() == 0;
        });
        if is_exact { Ok(all) } else { Err(unsound(0.0, &format!("{text}[..]"))) }
    }
}

pub trait ChoicesOfIterator<T> {
    fn minimax_choices(&self, builder: &Builder, text: &str) -> Result<Vec<f64>, Error>
    where
        T: Source<Item: Number>;
}

impl<T> ChoicesOfIterator<T> for Of<&T> {
    fn minimax_choices(&self, builder: &Builder, text: &str) -> Result<Vec<f64>, Error>
    where
        T: Source<Item: Number>,
    {
        let items = builder.items(self.0.items(), crate::bind::Load::Steps)?;
        let exact = |item: &T::Item| match item.lost() {
            0 => Ok(item.number()),
            _ => Err(unsound(0.0, &format!("{text}[..]"))),
        };
        items.map(|item| exact(&item.0)).collect()
    }
}

/// What one of the prelude's functions gives on data alone. A user's own would give Rust data, so
/// this must do as those.
#[derive(Clone, Debug)]
pub struct Datum {
    value: Value,
    items: OnceCell<Vec<Datum>>,
}

impl Datum {
    pub fn new(value: Value) -> Self {
        Self { value, items: OnceCell::new() }
    }

    fn items(&self) -> &Vec<Self> {
        self.items
            .get_or_init(|| self.value.items("").into_iter().flatten().map(Self::new).collect())
    }

    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.items().len()
    }
}

impl Data for Datum {
    fn value(&self, _: &Builder, _: &str) -> Outcome {
        Ok(self.value.clone())
    }
}

impl Number for Datum {
    fn number(&self) -> f64 {
        self.checked("").unwrap_or(f64::NAN)
    }

    fn checked(&self, text: &str) -> Result<f64, Error> {
        real(&self.value.data(false, false, text)?[0], text)
    }
}

impl Table for Datum {
    type Item = Self;

    fn length(&self) -> Option<usize> {
        Some(self.len())
    }

    fn item(&self, index: usize) -> &Self {
        &self.items()[index]
    }
}

crate::data::table::by_position!([] Datum);

impl Grid for Datum {
    type Item = Self;

    fn cell(&self, row: f64, column: f64, text: &str) -> Result<&Self, Error> {
        self.items().cell(row, column, text)
    }
}

impl Flatten for Datum {
    fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) {
        for one in self.value.elements().iter() {
            visit(&if one.im.is_none() { one.re.offset } else { f64::NAN });
        }
    }
}

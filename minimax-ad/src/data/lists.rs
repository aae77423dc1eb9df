//! Passing a vector or a matrix of unknowns as whatever the parameter is: a slice, or one of nalgebra's.
//!
//! The parameter's type is left open for the call. If that does not settle it, it is a slice.

#![allow(missing_docs)]

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, Matrix, OMatrix, Scalar};
use std::any::Any;
use std::cell::OnceCell;
use std::marker::PhantomData;

/// The elements, row by row, and room for the matrix that a reference needs.
pub struct Listed<'e, D> {
    elements: &'e [D],
    columns: usize,
    made: OnceCell<Box<dyn Any>>,
}

#[diagnostic::on_unimplemented(
    message = "this argument is a vector or a matrix of unknowns, and the function takes `{Self}`",
    label = "a vector or a matrix",
    note = "take it as `&[D]`, or as one of nalgebra's, such as `&DMatrix<D>` or `Vector3<D>`"
)]
pub trait FromList<'l, D>: Sized {
    /// There is none if the sizes do not fit.
    fn from_list(list: &'l Listed<D>) -> Option<Self>;
}

impl<'l, D> FromList<'l, D> for &'l [D] {
    fn from_list(list: &'l Listed<D>) -> Option<Self> {
        Some(list.elements)
    }
}

#[diagnostic::do_not_recommend]
impl<D: Scalar, R: Dim, C: Dim, S: 'static> FromList<'_, D> for Matrix<D, R, C, S>
where
    DefaultAllocator: Allocator<R, C, Buffer<D> = S>,
{
    fn from_list(list: &Listed<D>) -> Option<Self> {
        let (rows, columns) = (list.elements.len().checked_div(list.columns)?, list.columns);
        let fits = |&(rows, columns): &(usize, usize)| {
            R::try_to_usize().is_none_or(|own| own == rows)
                && C::try_to_usize().is_none_or(|own| own == columns)
        };
        // A vector may lie down.
        let (rows, columns) = [(rows, columns)]
            .into_iter()
            .chain((rows.min(columns) == 1).then_some((columns, rows)))
            .find(fits)?;
        Some(Self::from_row_slice_generic(
            R::from_usize(rows),
            C::from_usize(columns),
            list.elements,
        ))
    }
}

#[diagnostic::do_not_recommend]
impl<'l, D: Scalar, R: Dim, C: Dim, S: 'static> FromList<'l, D> for &'l Matrix<D, R, C, S>
where
    DefaultAllocator: Allocator<R, C, Buffer<D> = S>,
{
    fn from_list(list: &'l Listed<D>) -> Option<Self> {
        let matrix = OMatrix::<D, R, C>::from_list(list)?;
        list.made.get_or_init(|| Box::new(matrix)).downcast_ref()
    }
}

/// The type `P` of the parameter.
pub struct Parameter<'l, 'e, D, P>(&'l Listed<'e, D>, PhantomData<P>);

impl<'e, D> Listed<'e, D> {
    pub fn new(elements: &'e [D], columns: usize) -> Self {
        Self { elements, columns, made: OnceCell::new() }
    }

    pub fn parameter<P>(&self) -> Parameter<'_, 'e, D, P> {
        Parameter(self, PhantomData)
    }
}

impl<'l, D, P> Parameter<'l, '_, D, P> {
    pub fn argument(&self) -> Option<P>
    where
        P: FromList<'l, D>,
    {
        P::from_list(self.0)
    }
}

pub trait ListIsSlice: Sized {
    fn minimax_settle_list(self) {}
}

impl<D> ListIsSlice for Parameter<'_, '_, D, &[D]> {}

pub trait ListIsOther: Sized {
    fn minimax_settle_list(self) {}
}

impl<D, P> ListIsOther for &Parameter<'_, '_, D, P> {}

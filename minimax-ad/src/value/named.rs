//! The functions that the prelude names, so that a user's own of the same name comes first.
//!
//! Each is a Rust function with no parameters that returns [`Builtin`]. Generated code looks at what
//! the name means where the model stands, and holds the code for both meanings. Where it is ours, a
//! sink that takes any arguments stands in for the user's function.

use crate::record::symbol::Symbol;
use crate::results::{Outputs, Results};
use minimax_core::Error;
use std::marker::PhantomData;

/// What shows the macro that a name is the language's own. These functions work only inside a model.
#[derive(Clone, Copy, Debug)]
pub struct Builtin(());

macro_rules! names {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name() -> super::Builtin {
            super::Builtin(())
        }
    )*};
}

/// The functions of the language that a program may also have its own of.
pub mod prelude {
    names! {
        /// In a model, `re(z)` is the real part.
        re;
        /// In a model, `im(z)` is the imaginary part.
        im;
        /// In a model, `conj(z)` is the complex conjugate.
        conj;
        /// In a model, `arg(z)` is the angle, from -π to π.
        arg;
        /// In a model, `db(z)` is `20 * log10(abs(z))`.
        db;
        /// In a model, `complex(a, b)` is `a + 1i * b`, and `complex(z)` says that `z` is complex.
        complex;
        /// In a model, `dot(u, v)` is the sum of the elements' products. Nothing is conjugated.
        dot;
        /// In a model, `transpose(m)` swaps rows and columns. Nothing is conjugated.
        transpose;
        /// In a model, `norm(v)` is the root of the sum of all the elements' squared magnitudes. `norm(v, p)` has
        /// the order `p`.
        norm;
        /// In a model, `solve(m, v)` is the `y` with `m * y == v`.
        solve;
        /// In a model, `max_eig(m)` is the largest eigenvalue of a symmetric or Hermitian matrix.
        /// `max_eig(k, m)` is that of `k * v == lambda * m * v`.
        max_eig;
        /// In a model, `min_eig(m)` is the smallest eigenvalue of a symmetric or Hermitian matrix.
        /// `min_eig(k, m)` is that of `k * v == lambda * m * v`.
        min_eig;
        /// In a model, `sigma_max(m)` is the largest singular value.
        sigma_max;
    }

    /// In a model, `opaque(f(a, b))` calls a function of plain `f64`, and takes differences of it.
    pub fn opaque<T>(result: T) -> T {
        result
    }
}

/// More of those, whose names a program is likelier to have.
pub mod math {
    pub use crate::number::complex::ComplexFunctions;

    names! {
        /// In a model, `eye(n)` is the identity matrix.
        eye;
        /// In a model, `diag(v)` is the matrix with that diagonal, and `diag(m)` is the diagonal of a matrix.
        diag;
        /// In a model, `trace(m)` is the sum of the diagonal.
        trace;
        /// In a model, `det(m)` is the determinant. `ln(det(m))` of a symmetric matrix is concave, and has a value
        /// only where that is positive definite.
        det;
        /// In a model, `inv(m)` is the inverse.
        inv;
        /// In a model, `sigma_min(m)` is the smallest singular value.
        sigma_min;
        /// In a model, `eig(m)` is the complex eigenvalues of any square matrix, by rising real and then imaginary part.
        eig;
        /// In a model, `sort(v)` is the elements in rising order.
        sort;
        /// In a model, `sum_largest(v, k)` is the sum of the `k` largest elements.
        sum_largest;
        /// In a model, `interp(xs, ys, q)` joins the points of a table by straight lines, and is level outside it.
        interp;
        /// In a model, `diff(e, t)` is the exact derivative of `e` in a parameter or a loop's variable.
        diff;
        /// In a model, `integral(e for t in interval(lo, hi))` is right to the tolerance at the answer.
        integral;
    }
}

pub struct Name<F>(pub F);

/// What a name means where the model stands.
pub struct Ours;
pub struct Theirs<F>(F);

pub trait NameIsOurs {
    fn minimax_meaning(&self) -> Ours {
        Ours
    }
}

impl<F: Fn() -> Builtin> NameIsOurs for &Name<F> {}

pub trait NameIsTheirs<F> {
    fn minimax_meaning(&self) -> Theirs<F>;
}

impl<F: Copy> NameIsTheirs<F> for Name<F> {
    fn minimax_meaning(&self) -> Theirs<F> {
        Theirs(self.0)
    }
}

/// The type of an argument for a sink. It must be given where the argument would take any.
pub trait Hint<A> {}
pub struct Like<A>(pub A);
pub struct Any;

impl<A> Hint<A> for Like<A> {}
impl<A> Hint<A> for Any {}

/// What a sink returns for a call with unknowns.
pub enum Unused {}

impl Results for Unused {
    type Number = Symbol;
    const IS_UNUSED: bool = true;
    fn deliver(&self, _: &mut Outputs) {}
}

impl Ours {
    pub fn of_one<R, A>(&self, _: PhantomData<R>, _: impl Hint<A>) -> fn(A) -> R {
        |_| unreachable!("the language's own function is used instead")
    }

    pub fn of_two<R, A, B>(
        &self,
        _: PhantomData<R>,
        _: impl Hint<A>,
        _: impl Hint<B>,
    ) -> fn(A, B) -> R {
        |_, _| unreachable!("the language's own function is used instead")
    }

    pub fn of_three<R, A, B, C>(
        &self,
        _: PhantomData<R>,
        _: impl Hint<A>,
        _: impl Hint<B>,
        _: impl Hint<C>,
    ) -> fn(A, B, C) -> R {
        |_, _, _| unreachable!("the language's own function is used instead")
    }

    pub fn on_data<T>(
        &self,
        result: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        result().map(Some)
    }
}

impl<F: Copy> Theirs<F> {
    pub fn of_one<R, H>(&self, _: R, _: H) -> F {
        self.0
    }

    pub fn of_two<R, H, I>(&self, _: R, _: H, _: I) -> F {
        self.0
    }

    pub fn of_three<R, H, I, J>(&self, _: R, _: H, _: I, _: J) -> F {
        self.0
    }

    pub fn on_data<T, Own>(
        &self,
        _: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Option<Own>, Error> {
        Ok(None)
    }
}

//! Arithmetic and functions of one real or complex number, by its parts.

use crate::bind::Builder;
use crate::graph::expr::Expr;
use crate::graph::kernel::Builtin;
use crate::number::complex::{root, sech_squared, shrinking};
use crate::record::operation::{Binary, Unary};
use crate::value::{Scalar, invalid};
use minimax_core::Error;
use minimax_functions::Function;
use minimax_functions::rounding::sin_cos;
use std::f64::consts::{LN_2, LN_10};

/// A whole power up to this is a product, which is exact at 0 and has no branch cut.
const MOST_FACTORS: f64 = 1024.0;

type Outcome = Result<Scalar, Error>;

fn is_data(number: Scalar) -> bool {
    number.parts().all(Expr::is_constant)
}

impl Builder<'_> {
    #[inline]
    pub(super) fn add_scalars(&self, a: Scalar, b: Scalar) -> Scalar {
        let im = match (a.im, b.im) {
            (Some(a), Some(b)) => Some(self.plus(a, b)),
            (a, b) => a.or(b),
        };
        Scalar { re: self.plus(a.re, b.re), im }
    }

    #[inline]
    pub(super) fn negate_scalar(&self, a: Scalar) -> Scalar {
        Scalar { re: self.negative(a.re), im: a.im.map(|im| self.negative(im)) }
    }

    pub(super) fn conjugate(&self, a: Scalar) -> Scalar {
        Scalar { im: a.im.map(|im| self.negative(im)), ..a }
    }

    #[inline(always)]
    pub(super) fn multiply_scalars(&self, a: Scalar, b: Scalar) -> Outcome {
        Ok(match (a.im, b.im) {
            (None, None) => self.times(a.re, b.re)?.into(),
            (Some(im), None) => Scalar::complex(self.times(a.re, b.re)?, self.times(im, b.re)?),
            (None, Some(im)) => Scalar::complex(self.times(a.re, b.re)?, self.times(a.re, im)?),
            (Some(_), Some(_)) => self.multiply_complex(a, b)?,
        })
    }

    fn multiply_complex(&self, a: Scalar, b: Scalar) -> Outcome {
        self.sum_of_products([(a, b)].into_iter(), true)
    }

    /// Unless it `is_complex`, no pair has an imaginary part.
    #[inline]
    pub(super) fn sum_of_products(
        &self,
        pairs: impl Iterator<Item = (Scalar, Scalar)> + Clone,
        is_complex: bool,
    ) -> Outcome {
        if !is_complex {
            return Ok(self.products(pairs.map(|(a, b)| (a.re, b.re)))?.into());
        }
        // Like parts stay together, so that neighbouring unknowns make a run.
        let crossed = pairs.clone().filter_map(|(a, b)| Some((self.negative(a.im?), b.im?)));
        let re = self.products(pairs.clone().map(|(a, b)| (a.re, b.re)).chain(crossed))?;
        let first = pairs.clone().filter_map(|(a, b)| Some((a.im?, b.re)));
        let im = self.products(first.chain(pairs.filter_map(|(a, b)| Some((a.re, b.im?)))))?;
        Ok(Scalar::complex(re, im))
    }

    pub(super) fn divide_scalars(&self, a: Scalar, b: Scalar) -> Outcome {
        if let Some(im) = b.im {
            if is_data(b) {
                let factor = shrinking(b.re.offset, im.offset);
                let (re, im) = (b.re.offset * factor, im.offset * factor);
                // Scaling the dividend first keeps a reciprocal from leaving the range that the quotient is in.
                let [ahead, behind] = if is_data(a) { [factor, 1.0] } else { [1.0, factor] };
                let part = |part: f64| Expr::constant(part / (re * re + im * im) * behind);
                let a = if ahead == 1.0 {
                    a
                } else {
                    self.multiply_scalars(a, Expr::constant(ahead).into())?
                };
                return self.multiply_scalars(a, Scalar::complex(part(re), part(-im)));
            }
            if !self.is_tracing() {
                let part = |slots: [Expr; 2]| self.builtin(Builtin::Reciprocal, &slots, &[]);
                let inverse = Scalar::complex(part([b.re, im])?, self.negative(part([im, b.re])?));
                return self.multiply_scalars(a, inverse);
            }
            // A record shows its divisors.
            let square = self.products([(b.re, b.re), (im, im)].into_iter())?;
            return self
                .multiply_scalars(a, self.divide_scalars(self.conjugate(b), square.into())?);
        }
        Ok(Scalar {
            re: self.over(a.re, b.re)?,
            im: a.im.map(|im| self.over(im, b.re)).transpose()?,
        })
    }

    pub(super) fn raise_scalar(&self, base: Scalar, exponent: Scalar, text: &str) -> Outcome {
        let (power, one) = (exponent.re.offset, Scalar::from(Expr::constant(1.0)));
        let is_data = exponent.im.is_none() && is_data(exponent);
        match (base.im, exponent.im) {
            (None, _) if is_data => Ok(self.to_power(base.re, power)?.into()),
            (None, None) => Ok(self.binary(Binary::Pow, base.re, exponent.re)?.into()),
            _ if is_data && power.fract() == 0.0 && power.abs() <= MOST_FACTORS => {
                let (mut product, count) = (one, power.abs() as u32);
                for bit in (0..u32::BITS - count.leading_zeros()).rev() {
                    product = self.multiply_scalars(product, product)?;
                    if count >> bit & 1 == 1 {
                        product = self.multiply_scalars(product, base)?;
                    }
                }
                if power < 0.0 { self.divide_scalars(one, product) } else { Ok(product) }
            }
            _ if base.parts().all(Expr::is_zero)
                && (is_data || power != 0.0 || !exponent.re.is_constant()) =>
            {
                Ok(Scalar::complex(
                    self.binary(Binary::Pow, base.re, exponent.re)?,
                    Expr::constant(0.0),
                ))
            }
            (Some(im), _) if is_data && power == 0.5 => self.square_root(base.re, im, text),
            _ => self.raise_by_logarithm(base, exponent, text),
        }
    }

    fn raise_by_logarithm(&self, base: Scalar, exponent: Scalar, text: &str) -> Outcome {
        let logarithm =
            self.function(Function::Ln, Scalar::complex(base.re, base.imaginary_part()), text)?;
        self.function(Function::Exp, self.multiply_scalars(exponent, logarithm)?, text)
    }

    fn square_root(&self, re: Expr, im: Expr, text: &str) -> Outcome {
        let [re, im] = match Scalar::complex(re, im) {
            whole if is_data(whole) => root(re.offset, im.offset).map(Expr::constant),
            // A record cannot branch.
            whole if self.is_tracing() => {
                return self.raise_by_logarithm(whole, Expr::constant(0.5).into(), text);
            }
            _ => [
                self.builtin(Builtin::Root, &[re, im], &[0.0])?,
                self.builtin(Builtin::Root, &[re, im], &[1.0])?,
            ],
        };
        Ok(Scalar::complex(re, im))
    }

    /// `sinh / cosh` over `cosh² re`, which would overflow.
    fn hyperbolic_tangent(&self, re: Expr, im: Expr) -> Outcome {
        let (tanh, sin, cos) = (
            self.unary(Unary::Tanh, re)?,
            self.unary(Unary::Sin, im)?,
            self.unary(Unary::Cos, im)?,
        );
        let square = self.times(tanh, tanh)?;
        let sech = match re.is_constant() {
            true => Expr::constant(sech_squared(re.offset)),
            false if self.is_tracing() => self.plus(Expr::constant(1.0), self.negative(square)),
            false => self.builtin(Builtin::SechSquared, &[re], &[])?,
        };
        let faded = self.times(cos, sech)?;
        let divisor = self.plus(square, self.times(cos, faded)?);
        self.divide_scalars(Scalar::complex(tanh, self.times(sin, faded)?), divisor.into())
    }

    /// A function of one number.
    #[inline]
    pub(super) fn function(&self, function: Function, a: Scalar, text: &str) -> Outcome {
        use Unary::{Cos, Cosh, Exp, Ln, Sin, Sinh};
        let number = |value: f64| Scalar::from(Expr::constant(value));
        let of = |function: Function| self.function(function, a, text);
        let (re, im) = match (function, a.im) {
            (Function::Exp, Some(im)) if a.re.is_constant() && im.is_constant() => {
                let (size, (sin, cos)) =
                    (if a.re.is_zero() { 1.0 } else { a.re.offset.exp() }, sin_cos(im.offset));
                return Ok(Scalar::complex(Expr::constant(size * cos), Expr::constant(size * sin)));
            }
            (Function::Tan, Some(im)) => {
                let turned = self.hyperbolic_tangent(im, a.re)?;
                return Ok(Scalar::complex(turned.imaginary_part(), turned.re));
            }
            (Function::Tan, None) => {
                return self.divide_scalars(of(Function::Sin)?, of(Function::Cos)?);
            }
            (Function::Recip, _) => return self.divide_scalars(number(1.0), a),
            (Function::Exp2, None) if a.re.kink().is_some() => {
                return self.function(Function::Exp, a.re.times(LN_2).into(), text);
            }
            (Function::Exp2, _) => return self.raise_scalar(number(2.0), a, text),
            (Function::Modulus, _) | (Function::Abs, Some(_)) => {
                return Ok(self.length(&[a.re, a.imaginary_part()])?.into());
            }
            (_, None) => {
                let operation = Unary::of(function)
                    .ok_or_else(|| invalid!("`{text}` is no function of one number"))?;
                return Ok(self.real_function(operation, a.re)?.into());
            }
            (_, Some(im)) => (a.re, im),
        };
        let product = |f: Unary, g: Unary| self.times(self.unary(f, re)?, self.unary(g, im)?);
        Ok(match function {
            Function::Exp => {
                let turn = Scalar::complex(self.unary(Cos, im)?, self.unary(Sin, im)?);
                self.multiply_scalars(self.unary(Exp, re)?.into(), turn)?
            }
            Function::Ln => {
                let size = self.binary(Binary::Hypot, re, im)?;
                Scalar::complex(self.unary(Ln, size)?, self.binary(Binary::Atan2, im, re)?)
            }
            Function::Log2 => self.divide_scalars(of(Function::Ln)?, number(LN_2))?,
            Function::Log10 => self.divide_scalars(of(Function::Ln)?, number(LN_10))?,
            Function::Sqrt => self.raise_scalar(a, number(0.5), text)?,
            Function::Sin => Scalar::complex(product(Sin, Cosh)?, product(Cos, Sinh)?),
            Function::Cos => {
                Scalar::complex(product(Cos, Cosh)?, self.negative(product(Sin, Sinh)?))
            }
            Function::Sinh => Scalar::complex(product(Sinh, Cos)?, product(Cosh, Sin)?),
            Function::Cosh => Scalar::complex(product(Cosh, Cos)?, product(Sinh, Sin)?),
            Function::Tanh => self.hyperbolic_tangent(re, im)?,
            _ => {
                return Err(invalid!(
                    "`{text}` takes real numbers, and this is complex; use `re`, `im` or `abs` first"
                ));
            }
        })
    }
}

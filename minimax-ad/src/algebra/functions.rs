//! What each row of the table of functions does to values.

use super::arithmetic::Collected;
use crate::bind::{Builder, Load};
use crate::graph::expr::Expr;
use crate::record::operation::{Binary, Unary};
use crate::value::parts::{common_shape, expect_real};
use crate::value::{Scalar, Value, invalid};
use minimax_core::Error;
use minimax_functions::{Function, Kind};

impl Builder<'_> {
    /// One of the prelude's functions. `text` is the call as written.
    pub fn named(
        &self,
        function: Function,
        arguments: &[&Value],
        text: &'static str,
    ) -> Result<Value, Error> {
        self.note_builtin(function);
        self.apply(function, arguments, text)
    }

    /// `text` is the call as written. The macro has checked the number of arguments.
    pub fn apply(
        &self,
        function: Function,
        arguments: &[&Value],
        text: &'static str,
    ) -> Result<Value, Error> {
        let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
        let each = |part: &dyn Fn(Scalar) -> Result<Scalar, Error>| {
            self.each([first], text, |[z]| part(z))
        };
        match (function, function.kind()) {
            (Function::Hypot, _) => self.each([first, last], text, |[a, b]| {
                Ok(self.length(&a.parts().chain(b.parts()).collect::<Vec<_>>())?.into())
            }),
            (Function::Atan2, _) => self.each([first, last], text, |[a, b]| {
                Ok(self.binary(Binary::Atan2, expect_real(a, text)?, expect_real(b, text)?)?.into())
            }),
            (_, Kind::Smooth | Kind::Rounding | Kind::Magnitude) => {
                self.each([first], text, |[a]| self.function(function, a, text))
            }
            (_, Kind::Power) => self.power(first, last, text),
            (_, Kind::Fold(fold)) => {
                let mut all = Collected::default();
                arguments.iter().for_each(|argument| all.push(argument));
                self.fold(fold, all, text)
            }
            (Function::Re, _) => each(&|z| Ok(z.re.into())),
            (Function::Im, _) => each(&|z| Ok(z.imaginary_part().into())),
            (Function::Conj, _) => each(&|z| Ok(self.conjugate(z))),
            (Function::Arg, _) => {
                each(&|z| Ok(self.binary(Binary::Atan2, z.imaginary_part(), z.re)?.into()))
            }
            (Function::Db, _) => each(&|z| {
                let size = self.binary(Binary::Hypot, z.re, z.imaginary_part())?;
                let logarithm = self.unary(Unary::Log10, size)?;
                self.note_logarithm(logarithm, std::f64::consts::LOG10_E, z);
                Ok(self.times(logarithm, Expr::constant(20.0))?.into())
            }),
            (Function::Complex, _) if arguments.len() == 1 => {
                each(&|z| Ok(Scalar::complex(z.re, z.imaginary_part())))
            }
            (Function::Complex, _) => self.each([first, last], text, |[a, b]| {
                Ok(self.add_scalars(a, Scalar::complex(self.negative(b.imaginary_part()), b.re)))
            }),
            (Function::Dot, _) => self.dot(first, last, text),
            (Function::Transpose, _) => self.transpose(first, text),
            (Function::Norm, _) => Ok(self.norm(first)?.into()),
            (Function::Solve, _) => self.solve(first, last, text),
            (Function::MaxEig, _) => Ok(self.max_eig(function, first, text)?.into()),
            (Function::MinEig, _) => {
                Ok(self.negative(self.max_eig(function, &self.negate(first, text)?, text)?).into())
            }
            (Function::SigmaMax, _) => Ok(self.sigma_max(first, text)?.into()),
            (_, Kind::Part | Kind::Measure | Kind::Algebra) => {
                Err(invalid!("`{text}` has no rule in the binder"))
            }
        }
    }

    fn dot(&self, first: &Value, last: &Value, text: &str) -> Result<Value, Error> {
        let (Value::Array(a), Value::Array(b)) = (first, last) else {
            return Err(invalid!("`{text}` needs two vectors, and has {first} and {last}"));
        };
        common_shape([first, last], text)?;
        self.charge(a.shape.count() as f64, Load::Parts)?;
        let pairs = (0..a.shape.count()).map(|k| (a.get(k), b.get(k)));
        Ok(self.sum_of_products(pairs, a.is_complex() || b.is_complex())?.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bind::bind;
    use minimax_core::Binding;

    #[test]
    fn every_row_of_the_table_has_a_rule() {
        let row = |a: f64, b: f64| Value::stack(vec![Value::real(a), Value::real(b)]);
        let matrix = Value::stack(vec![row(0.5, 0.25), row(0.25, 0.75)]);
        for &function in Function::ALL {
            let second = if function == Function::Pow { &Value::real(2.0) } else { &matrix };
            let arguments = &[&matrix, second][..*function.facts().arguments.end()];
            let model =
                |builder: &Builder| builder.apply(function, arguments, function.name()).map(drop);
            assert!(bind(&Binding::default(), &model).is_ok(), "{function:?}");
        }
    }
}

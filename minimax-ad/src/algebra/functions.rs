//! What each row of the table of functions does to values.

use super::arithmetic::Collected;
use super::matrices::expect_square;
use crate::bind::{Builder, Load};
use crate::data::whole::expect_whole;
use crate::graph::expr::Expr;
use crate::record::operation::{Binary, Unary};
use crate::value::parts::{common_shape, expect_real};
use crate::value::{Scalar, Value, invalid};
use minimax_core::Error;
use minimax_core::support::Number;
use minimax_functions::{Function, Kind};

/// The elements of a real vector.
fn line(value: &Value, text: &str) -> Result<Vec<Expr>, Error> {
    match common_shape([value], text)? {
        Some(shape) if shape.is_line() => value.arguments(true, false, text),
        _ => Err(invalid!("`{text}` needs a vector, and has {value}")),
    }
}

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
        if arguments.iter().any(|value| value.has_blocks()) {
            let whole = arguments
                .iter()
                .map(|value| value.assembled(text))
                .collect::<Result<Vec<_>, _>>()?;
            return self.apply(function, &whole.iter().collect::<Vec<_>>(), text);
        }
        let second = arguments.get(1).copied();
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
                let size =
                    self.binary(Binary::Hypot, self.hidden_at_zero(z.re), z.imaginary_part())?;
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
            (Function::NormOf, _) => {
                Ok(self.norm_of_order(first, self.given(last, "order", text)?, text)?.into())
            }
            (Function::Solve, _) => self.solve(first, last, false, text),
            (Function::MaxEig | Function::MaxEigOf, _) => {
                Ok(self.max_eig(function, first, second, text)?.into())
            }
            (Function::MinEig | Function::MinEigOf, _) => Ok(self
                .negative(self.max_eig(function, &self.negate(first, text)?, second, text)?)
                .into()),
            (Function::SigmaMax, _) => Ok(self.sigma_max(first, text)?.into()),
            (Function::SigmaMin, _) => Ok(self.sigma_min(first, text)?.into()),
            (Function::Eye, _) => {
                match expect_whole(self.given(first, "size", text)?, "the size of `eye`")? {
                    size if size < 0.0 => {
                        Err(invalid!("the size in `{text}` is {size}, and it cannot be negative"))
                    }
                    size => self.identity(size as usize),
                }
            }
            (Function::Diag, _) => self.diagonal(first, text),
            (Function::Trace, _) => {
                expect_square(first, text)?;
                self.apply(Function::Sum, &[&self.diagonal(first, text)?], text)
            }
            (Function::Det, _) => self.determinant(first, text).map(Value::Scalar),
            (Function::Inv, _) => self.inverse(first, false, text),
            (Function::Eig, _) => self.eig(first, text),
            (Function::Sort, _) => Ok(Value::stack(
                self.sorted(line(first, text)?)?.into_iter().map(Value::of).collect(),
            )),
            (Function::SumLargest, _) => {
                self.sum_largest(first, self.given(last, "count", text)?, text)
            }
            (Function::Interp, _) => self.interp([first, arguments[1], last], text),
            (_, Kind::Part | Kind::Measure | Kind::Algebra | Kind::Calculus) => {
                Err(invalid!("`{text}` has no rule in the binder"))
            }
        }
    }

    /// An argument that must be one number of the data.
    fn given(&self, value: &Value, what: &str, text: &str) -> Result<f64, Error> {
        match value {
            Value::Scalar(Scalar { re, im: None }) if re.is_constant() => Ok(re.offset),
            _ => Err(invalid!(
                "the {what} in `{text}` must be one real number that depends on no unknown"
            )),
        }
    }

    fn sum_largest(&self, items: &Value, count: f64, text: &str) -> Result<Value, Error> {
        let items = items.arguments(true, false, text)?;
        if !(0.0..=items.len() as f64).contains(&count) {
            return Err(invalid!(
                "`{text}` asks for the {count} largest of {} numbers",
                items.len()
            ));
        }
        Ok(self.largest(items, count)?.into())
    }

    fn interp(&self, [knots, heights, at]: [&Value; 3], text: &str) -> Result<Value, Error> {
        if !knots.is_data() {
            return Err(invalid!(
                "the first list of `{text}` depends on unknowns, and it must be data"
            ));
        }
        let knots: Vec<f64> = line(knots, text)?.iter().map(|knot| knot.offset).collect();
        let heights = line(heights, text)?;
        if knots.len() != heights.len() || knots.is_empty() {
            return Err(invalid!(
                "the table of `{text}` has {} places and {} values; give one value for each, and at least one",
                knots.len(),
                heights.len()
            ));
        }
        if let Some(k) =
            (0..knots.len()).find(|&k| !knots[k].is_finite() || (k > 0 && knots[k] <= knots[k - 1]))
        {
            return Err(invalid!(
                "the first list of `{text}` must be finite and rise, and its element {k} is {}{}; sort the table, and merge rows that have one place",
                Number(knots[k]),
                k.checked_sub(1)
                    .map_or(String::new(), |before| format!(", after {}", Number(knots[before])))
            ));
        }
        self.each([at], text, |[at]| {
            Ok(self.table(&knots, &heights, expect_real(at, text)?)?.into())
        })
    }

    /// An `if` on unknowns, element by element.
    pub fn either_value(
        &self,
        test: Expr,
        then: &Value,
        otherwise: &Value,
        text: &'static str,
    ) -> Result<Value, Error> {
        self.each([then, otherwise], text, |[a, b]| {
            let im =
                a.im.or(b.im)
                    .map(|_| self.either(test, a.imaginary_part(), b.imaginary_part(), text));
            Ok(Scalar { re: self.either(test, a.re, b.re, text)?, im: im.transpose()? })
        })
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
        for &function in Function::ALL.iter().filter(|one| one.kind() != Kind::Calculus) {
            let (two, line) = (&Value::real(2.0), &row(1.0, 2.0));
            let arguments = match function {
                Function::Pow | Function::NormOf | Function::SumLargest => [&matrix, two, two],
                Function::Eye => [two; 3],
                Function::Sort | Function::Interp => [line; 3],
                _ => [&matrix; 3],
            };
            let arguments = &arguments[..*function.facts().arguments.end()];
            let model =
                |builder: &Builder| builder.apply(function, arguments, function.name()).map(drop);
            assert!(bind(&Binding::default(), &model).is_ok(), "{function:?}");
        }
    }
}

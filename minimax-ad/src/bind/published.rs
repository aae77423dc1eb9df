//! `pub let`: formulas that are only read at a design. They are bound apart from the model, with their kinks as they stand.

use super::{Builder, Demand};
use crate::graph::expr::Expr;
use crate::value::{Shape, Value};
use minimax_core::Error;
use minimax_core::support::{Block, Domain};

impl Builder<'_> {
    /// Whether this binding is for those. Asking notes that the model has some.
    pub fn is_reading(&self) -> bool {
        self.state.borrow_mut().layout.has_published = true;
        self.binding.purpose.is_reading
    }

    /// Adds one, whose type has so many `Vec`s.
    pub fn publish(
        &self,
        name: &'static str,
        value: &Value,
        rank: usize,
        is_complex: bool,
    ) -> Result<(), Error> {
        let value = &value.assembled(name)?;
        let shape = match value {
            Value::Scalar(_) => Vec::new(),
            Value::Array(array) => match array.shape {
                Shape::Matrix(rows, columns) => vec![rows, columns],
                line if line.count() == 0 => vec![0; rank.max(1)],
                line => vec![line.count()],
            },
            Value::Ragged(..) => {
                return Err(Error::invalid_model(format!(
                    "it is {value}, and it must be a number, a vector or a matrix"
                )));
            }
        };
        let elements = value.elements();
        let has_complex = elements.iter().any(|element| element.im.is_some());
        if shape.len() != rank || (has_complex && !is_complex) {
            let number = if has_complex || is_complex { "Complex<f64>" } else { "f64" };
            let fitting = shape.iter().fold(number.to_string(), |item, _| format!("Vec<{item}>"));
            return Err(Error::invalid_model(format!(
                "it is {value}, which its type cannot hold; write `pub let {name}: {fitting} = ...`"
            )));
        }
        let state = &mut *self.state.borrow_mut();
        let (first, domain) =
            (state.tape.watched.len(), if is_complex { Domain::Complex } else { Domain::Real });
        for part in elements.iter().flat_map(|one| {
            [one.re, one.imaginary_part()].into_iter().take(1 + usize::from(is_complex))
        }) {
            let part = state.standing(part);
            state.tape.watched.push(part);
        }
        state.layout.published.push(Block { name, shape, first, domain });
        Ok(())
    }

    /// Every bound model has a term.
    pub fn end_reading(&self) -> Result<(), Error> {
        self.family("nothing", &[], true);
        self.demand_of(Demand::Least, &[Expr::constant(0.0)])
    }
}

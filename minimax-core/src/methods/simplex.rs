//! Steps to the best vertex of the linearised rows, for a model whose active rows are nearly known.
//! Between the rounds of an exchange that is one square system, as in Remez's algorithm.

use super::Algorithm;
use crate::globalization::Forecast;
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::lp::vertex::{Program, pivot};

/// The level above the terms is the last unknown.
impl Program for Iterate<'_> {
    fn is_equality(&self, row: usize) -> bool {
        self.shape.is_equality(row)
    }

    fn normal(&mut self, row: usize, out: &mut Vec<f64>) {
        out.extend_from_slice(self.gradient(row));
        out.push(-f64::from(self.shape.is_term(row)));
    }

    fn slopes(&mut self, step: &[f64], out: &mut [f64]) {
        let n = self.shape.unknowns;
        self.slopes(&step[..n], out);
        out[..self.shape.terms].iter_mut().for_each(|slope| *slope -= step[n]);
    }
}

#[derive(Default)]
pub(super) struct Simplex {
    /// Whether the iterate is the best vertex.
    is_settled: bool,
}

impl Algorithm for Simplex {
    fn restart(&mut self, _: &mut Iterate) -> Result<(), Halt> {
        Ok(())
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        Ok(if self.is_settled {
            Forecast { gap: at.gap(), decrement: 0.0 }
        } else {
            Forecast::NONE
        })
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let (shape, n, rows) = (at.shape, at.shape.unknowns, at.y.support.clone());
        let (values, deadline) = (at.point.values.clone(), at.task.deadline);
        let vertex = (rows.len() == n + 1).then(|| pivot(at, &values, rows, deadline)).flatten();
        let vertex = vertex.ok_or(Halt::Declined)?;
        self.is_settled = vertex.is_optimal;
        at.try_step(1.0, &vertex.step[..n], None, trial)?;
        if !trial.is_finite() {
            return Err(Halt::Declined);
        }
        at.y.clear();
        for (row, y) in vertex.rows.into_iter().zip(vertex.y) {
            at.y.set(row, if shape.is_equality(row) { y } else { y.max(0.0) });
        }
        Ok(Iteration {
            length: Some(1.0),
            subproblems: 1,
            working_set: Some(n + 1),
            ..Iteration::new(Step::Decrease)
        })
    }
}

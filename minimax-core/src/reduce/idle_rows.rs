//! A linear row in which no free unknown is left either holds everywhere or nowhere.

use super::{Presolve, Reduced, Reduction, listed};
use crate::linalg::zeros;
use crate::model::layout::Layout;
use crate::random::Random;

pub(super) struct IdleRows(Vec<usize>);

impl Reduction for IdleRows {
    fn accepts(problem: &mut Presolve) -> Option<Self> {
        let shape = problem.task.shape;
        let mut rows = Some(problem.linear(shape.constraints())).filter(|rows| !rows.is_empty())?;
        // One pass over the model spares the gradients of the rows that move.
        let (mut random, mut slopes) = (Random::new(0), zeros(shape.rows()));
        let free = |j: usize| f64::from(problem.reduced.is_free(j)) * random.signed();
        let direction: Vec<f64> = (0..shape.unknowns).map(free).collect();
        if problem.functions().slopes(&direction, &mut slopes) {
            rows.retain(|&row| slopes[row] == 0.0);
        }
        rows.retain(|&row| {
            let linear = problem.read(row);
            linear.slopes.is_empty() && shape.excess(row, linear.constant) <= linear.rounding
        });
        (!rows.is_empty()).then_some(Self(rows))
    }

    fn apply(&mut self, reduced: &mut Reduced) {
        reduced.omit(self.0.iter().copied());
    }

    fn describe(&self, layout: &Layout) -> String {
        format!(
            "left out {}, which no unknown moves",
            listed(self.0.iter().map(|&row| layout.mention_row(row)))
        )
    }
}

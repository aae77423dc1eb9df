//! A problem in the form that the peers take, with our exact sparse derivatives.
//!
//! The unknowns are the model's, then a level above the terms. A model with one smooth term has no
//! level, and that term is the objective.

use minimax::Evaluator;
use std::ops::Range;

pub struct Epigraph<'a> {
    pub model: Evaluator<'a>,
    pub start: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The model's rows that are constraints here.
    pub inequalities: Range<usize>,
    pub equalities: Range<usize>,
}

impl<'a> Epigraph<'a> {
    pub fn new(mut model: Evaluator<'a>) -> Self {
        let (mut start, terms) = (model.start().to_vec(), model.terms());
        let (mut lower, mut upper) = (model.bounds().0.to_vec(), model.bounds().1.to_vec());
        if terms > 1 {
            let level =
                model.values(&start).unwrap()[..terms].iter().copied().fold(f64::MIN, f64::max);
            start.push(level);
            lower.push(f64::NEG_INFINITY);
            upper.push(f64::INFINITY);
        }
        let first_equality = terms + model.inequalities();
        let equalities = first_equality..first_equality + model.equalities();
        Self {
            inequalities: usize::from(terms == 1)..first_equality,
            equalities,
            model,
            start,
            lower,
            upper,
        }
    }

    pub fn rows(&self) -> Range<usize> {
        self.inequalities.start..self.equalities.end
    }

    pub fn objective(&mut self, z: &[f64]) -> f64 {
        z.get(self.model.unknowns()).copied().unwrap_or_else(|| self.model.values(z).unwrap()[0])
    }

    pub fn objective_gradient(&mut self, z: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        match out.get_mut(self.model.unknowns()) {
            Some(level) => *level = 1.0,
            None => out.copy_from_slice(self.model.at(z).unwrap().gradient(0).unwrap()),
        }
    }

    pub fn constraints(&mut self, z: &[f64], rows: Range<usize>, out: &mut [f64]) {
        let (n, terms) = (self.model.unknowns(), self.model.terms());
        let values = self.model.values(&z[..n]).unwrap();
        for (out, row) in out.iter_mut().zip(rows) {
            *out = values[row] - if row < terms { z[n] } else { 0.0 };
        }
    }

    /// Visits the entries, with the rows counted from the first of `rows`.
    pub fn sparse_jacobian(
        &mut self,
        z: &[f64],
        rows: Range<usize>,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        let (n, terms) = (self.model.unknowns(), self.model.terms());
        let mut derivatives = self.model.at(&z[..n]).unwrap();
        for (k, row) in rows.enumerate() {
            derivatives
                .sparse_gradient(row)
                .unwrap()
                .iter()
                .for_each(|&(j, value)| visit(k, j as usize, value));
            if row < terms {
                visit(k, n, -1.0);
            }
        }
    }

    pub fn dense_jacobian(&mut self, z: &[f64], rows: Range<usize>, out: &mut [f64]) {
        let (n, terms) = (self.model.unknowns(), self.model.terms());
        let mut derivatives = self.model.at(&z[..n]).unwrap();
        for (out, row) in out.chunks_exact_mut(z.len()).zip(rows) {
            out[..n].copy_from_slice(derivatives.gradient(row).unwrap());
            out[n..].fill(if row < terms { -1.0 } else { 0.0 });
        }
    }

    /// The model's own objective and violation at a peer's answer.
    pub fn quality(&mut self, z: &[f64]) -> (f64, f64) {
        let (n, terms, first_equality) =
            (self.model.unknowns(), self.model.terms(), self.equalities.start);
        let values = self.model.values(&z[..n]).unwrap();
        let excess =
            |row: usize| if row < first_equality { values[row] } else { values[row].abs() };
        let worst = |a: f64, b: f64| if b > a || b.is_nan() { b } else { a };
        (
            (0..terms).map(excess).fold(f64::MIN, worst),
            (terms..values.len()).map(excess).fold(0.0, worst),
        )
    }
}

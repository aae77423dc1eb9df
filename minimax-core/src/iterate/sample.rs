//! Small polynomial problems, for the tests of this layer and those above it.

use super::{Iterate, Omitted, Point, Task};
use crate::analysis::Structure;
use crate::clock::Deadline;
use crate::limits::Limits;
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use crate::model::functions::Functions;
use crate::model::layout::Shape;

/// A sum of products: each is a coefficient and the unknowns that it multiplies.
pub(crate) type Polynomial<'a> = &'a [(f64, &'a [usize])];

#[derive(Clone, Default)]
pub(crate) struct Sample {
    rows: Vec<Vec<(f64, Vec<usize>)>>,
    shape: Shape,
    bounds: [Vec<f64>; 2],
}

impl Sample {
    pub fn new(terms: &[Polynomial]) -> Self {
        let shape = Shape { terms: terms.len(), ..Shape::default() };
        terms.iter().fold(Self { shape, ..Self::default() }, |sample, term| sample.with(term))
    }

    /// Terms with these gradients and constants.
    pub fn linear(terms: Vec<(Vec<f64>, f64)>) -> Self {
        let row = |(gradient, constant): (Vec<f64>, f64)| {
            let products = gradient.into_iter().enumerate().map(|(j, slope)| (slope, vec![j]));
            products.chain([(constant, Vec::new())]).collect()
        };
        let shape = Shape { terms: terms.len(), ..Shape::default() };
        Self { rows: terms.into_iter().map(row).collect(), shape, ..Self::default() }
    }

    /// Adds an inequality. These come before the equalities.
    pub fn at_most_zero(mut self, row: Polynomial) -> Self {
        self.shape.inequalities += 1;
        self.with(row)
    }

    pub fn zero(mut self, row: Polynomial) -> Self {
        self.shape.equalities += 1;
        self.with(row)
    }

    fn with(mut self, row: Polynomial) -> Self {
        self.rows.push(row.iter().map(|&(factor, unknowns)| (factor, unknowns.to_vec())).collect());
        self
    }

    /// The same problem in the unknowns `u`, where `x = mixing u`.
    pub fn mixed(mut self, mixing: [[f64; 2]; 2]) -> Self {
        let expand = |(factor, unknowns): &(f64, Vec<usize>)| {
            let product = |choice: usize| {
                let picked: Vec<_> = (0..unknowns.len()).map(|k| (choice >> k) & 1).collect();
                let entries = unknowns.iter().zip(&picked).map(|(&i, &j)| mixing[i][j]);
                (factor * entries.product::<f64>(), picked)
            };
            (0..1 << unknowns.len()).map(product).collect::<Vec<_>>()
        };
        self.rows.iter_mut().for_each(|row| *row = row.iter().flat_map(expand).collect());
        self
    }

    /// The bounds of the first unknowns. The others have none.
    pub fn bounded(mut self, bounds: &[(f64, f64)]) -> Self {
        self.bounds = <(Vec<_>, Vec<_>)>::from_iter(bounds.iter().copied()).into();
        self
    }

    pub fn task(&mut self, unknowns: usize) -> Task<'_> {
        self.bounds[0].resize(unknowns, f64::NEG_INFINITY);
        self.bounds[1].resize(unknowns, f64::INFINITY);
        let (shape, [lower, upper]) = (Shape { unknowns, ..self.shape }, &self.bounds);
        let (limits, deadline) = (Limits::default(), Deadline::default());
        let is_linear = (0..shape.rows()).all(|row| self.rows.is_linear(row));
        let (structure, omitted) =
            (Structure { is_linear, is_crowded: true, ..Structure::default() }, Omitted::NOTHING);
        Task {
            functions: &mut self.rows,
            shape,
            structure,
            omitted,
            lower,
            upper,
            limits,
            deadline,
        }
    }

    pub fn at(&mut self, x: &[f64]) -> Iterate<'_> {
        let mut at = Iterate::new(self.task(x.len()), x, true);
        at.begin(&mut Point::new(at.shape)).unwrap();
        at
    }
}

/// The product of the unknowns, without those at these places.
fn product(x: &[f64], unknowns: &[usize], without: &[usize]) -> f64 {
    (0..unknowns.len()).filter(|k| !without.contains(k)).map(|k| x[unknowns[k]]).product()
}

impl Functions for Vec<Vec<(f64, Vec<usize>)>> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        for (out, row) in out.iter_mut().zip(self) {
            *out = row.iter().map(|(factor, unknowns)| factor * product(x, unknowns, &[])).sum();
        }
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        for (factor, unknowns) in &self[row] {
            (0..unknowns.len())
                .for_each(|k| out.add(unknowns[k], factor * product(x, unknowns, &[k])));
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        for (row, weight) in self.iter().zip(weights) {
            for (factor, unknowns) in row {
                for (k, l) in (0..unknowns.len()).flat_map(|k| (0..k).map(move |l| (k, l))) {
                    let both = if unknowns[k] == unknowns[l] { 2.0 } else { 1.0 };
                    out.add(
                        unknowns[k],
                        unknowns[l],
                        both * weight * factor * product(x, unknowns, &[k, l]),
                    );
                }
            }
        }
        true
    }

    fn is_linear(&self, row: usize) -> bool {
        self[row].iter().all(|product| product.1.len() <= 1)
    }
}

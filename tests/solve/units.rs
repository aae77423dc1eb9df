//! A change of units must not change the answer.

use crate::problems::reference::Reference;
use crate::problems::{awkward, classic, papers};
use crate::support::assert_near;
use minimax::prelude::*;
use minimax::{Binding, Curvature, Error, Evaluator, Functions, Gradient, Instance};

const FACTORS: [f64; 6] = [1e-8, 1e-5, 1e-2, 1e2, 1e5, 1e8];

/// A reference problem in which each unknown is `offset + unit * u`, each row has a factor, and the
/// terms have a level.
#[derive(Clone)]
struct Rescaled<'a> {
    reference: &'a Reference,
    units: Vec<f64>,
    offsets: Vec<f64>,
    factors: Vec<f64>,
    terms: usize,
    level: f64,
}

impl<'a> Rescaled<'a> {
    fn new(reference: &'a Reference) -> Self {
        let inner = reference.problem.evaluator().unwrap();
        let (n, terms) = (inner.unknowns(), inner.terms());
        let factors = vec![1.0; terms + inner.inequalities() + inner.equalities()];
        Self { reference, units: vec![1.0; n], offsets: vec![0.0; n], factors, terms, level: 0.0 }
    }

    fn outer(&self, u: &[f64]) -> Vec<f64> {
        (0..u.len()).map(|j| self.offsets[j] + self.units[j] * u[j]).collect()
    }

    fn inner(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|j| (x[j] - self.offsets[j]) / self.units[j]).collect()
    }

    /// What is wrong with the answer in the original units, if anything is.
    fn fault(&self) -> Option<String> {
        let mut inner = self.reference.problem.evaluator().unwrap();
        let first_equality = self.terms + inner.inequalities();
        let solution = match self.solve() {
            Ok(solution) => solution,
            Err(error) => return Some(error.to_string()),
        };
        let values = inner.values(&self.inner(solution.x())).unwrap();
        let objective = values[..self.terms].iter().copied().fold(f64::MIN, f64::max);
        let excess =
            |row: usize| if row < first_equality { values[row] } else { values[row].abs() };
        let violation = (self.terms..values.len()).map(excess).fold(0.0, f64::max);
        (!self.reference.accepts(objective, violation))
            .then(|| format!("{objective}, off by {violation}"))
    }
}

struct Seen<'a>(&'a Rescaled<'a>, Evaluator<'a>);

impl Functions for Seen<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        for (row, value) in self.1.values(&self.0.inner(x)).unwrap().iter().enumerate() {
            out[row] =
                self.0.factors[row] * value + if row < self.0.terms { self.0.level } else { 0.0 };
        }
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        for (j, slope) in
            self.1.at(&self.0.inner(x)).unwrap().gradient(row).unwrap().iter().enumerate()
        {
            out.add(j, self.0.factors[row] * slope / self.0.units[j]);
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let weights: Vec<f64> = weights.iter().zip(&self.0.factors).map(|(a, b)| a * b).collect();
        for &(i, j, value) in self.1.at(&self.0.inner(x)).unwrap().sparse_hessian(&weights).unwrap()
        {
            let (i, j) = (i as usize, j as usize);
            out.add(i, j, value / self.0.units[i] / self.0.units[j]);
        }
        true
    }
}

impl Problem for Rescaled<'_> {
    type Vars = Vec<f64>;

    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        let inner = self.reference.problem.evaluator()?;
        let (start, lower, upper) =
            (self.outer(inner.start()), self.outer(inner.bounds().0), self.outer(inner.bounds().1));
        let (inequalities, equalities) = (inner.inequalities(), inner.equalities());
        let instance = Instance::new(Seen(self, inner), start.len(), self.terms);
        Ok(instance
            .inequalities(inequalities)
            .equalities(equalities)
            .start(start)
            .bounds(lower, upper))
    }
}

/// Solves each problem under each of the changes that `variants` makes to it.
fn assert_unchanged(variants: impl for<'a> Fn(Rescaled<'a>) -> Vec<Rescaled<'a>>) {
    let references = [
        papers::luo_wang_3(),
        papers::luo_wang_4(),
        papers::luo_wang_6(),
        papers::hu_hu_5(),
        papers::hu_hu_8(),
        classic::mad1(),
        classic::mad4(),
        classic::wong3(),
        classic::oet6(),
        awkward::repeated_equalities(),
        awkward::inconsistent_linearisation(),
        awkward::start_on_a_site(),
    ];
    let mut faults = Vec::new();
    for reference in &references {
        for variant in variants(Rescaled::new(reference)) {
            let changed = |values: &[f64], usual| {
                values.iter().copied().enumerate().find(|entry| entry.1 != usual)
            };
            let change = [
                changed(&variant.units, 1.0),
                changed(&variant.offsets, 0.0),
                changed(&variant.factors, 1.0),
            ];
            faults.extend(
                variant.fault().map(|fault| format!("{} {change:?}: {fault}", reference.name)),
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn each<'a, T>(
    plain: &Rescaled<'a>,
    choices: impl Iterator<Item = T>,
    change: impl Fn(&mut Rescaled, T, f64),
) -> Vec<Rescaled<'a>> {
    let mut variants = Vec::new();
    for (choice, factor) in choices.zip(FACTORS.into_iter().cycle()) {
        variants.push(plain.clone());
        change(variants.last_mut().unwrap(), choice, factor);
    }
    variants
}

/// Each index once for every factor.
fn indices(range: std::ops::Range<usize>) -> impl Iterator<Item = usize> {
    range.take(6).flat_map(|index| [index; FACTORS.len()])
}

#[test]
fn the_terms_rescaled() {
    assert_unchanged(|plain| {
        each(&plain, indices(0..1), |one, _, factor| one.factors[..one.terms].fill(factor))
    });
}

#[test]
fn one_row_rescaled() {
    assert_unchanged(|plain| {
        each(&plain, indices(plain.terms..plain.factors.len()), |one, row, factor| {
            one.factors[row] = factor
        })
    });
}

#[test]
fn one_unknown_rescaled() {
    assert_unchanged(|plain| {
        each(&plain, indices(0..plain.units.len()), |one, j, factor| one.units[j] = factor)
    });
}

#[test]
fn all_unknowns_rescaled() {
    assert_unchanged(|plain| each(&plain, indices(0..1), |one, _, factor| one.units.fill(factor)));
}

#[test]
fn one_unknown_or_the_terms_shifted() {
    assert_unchanged(|plain| {
        each(&plain, indices(0..plain.units.len()), |one, j, factor| {
            one.offsets[j] = factor / 100.0
        })
    });
    assert_unchanged(|plain| {
        each(&plain, indices(0..1), |one, _, factor| one.level = factor / 100.0)
    });
}

#[test]
fn mixed_scales_in_one_problem() {
    assert_unchanged(|plain| {
        each(&plain, 0..6, |one, turn, factor| {
            let mut mixed = FACTORS.into_iter().rev().cycle().skip(turn);
            one.units.fill_with(|| mixed.next().unwrap());
            one.factors.fill_with(|| mixed.next().unwrap());
            one.factors[..one.terms].fill(factor);
        })
    });
}

/// Along this chain one unknown moves at a time, while the slopes of the others are nearly zero.
#[test]
fn unknowns_that_have_settled_do_not_set_the_scale() {
    let chain = minimax! {
        var y[120] = -1.2;
        minimize sum(100 * (y[i + 1] - y[i]^2)^2 + (1 - y[i])^2 for i in 0..119)
    };
    for method in [Method::Sqp, Method::InteriorPoint] {
        let solution = Solver::new().method(method).solve(&chain).unwrap();
        assert_near(solution.x()[119], 1.0, 1e-6);
    }
}

/// An RC low-pass in ohms and farads: the corner is at 1 kHz, and the capacitor is at its limit.
#[test]
fn a_circuit_in_si_units() {
    let solution = minimax! {
        var r in 100..=1e7 = 1e4, c in 1e-12..=1e-7 = 1e-9;
        minimize r
        s.t. 1 / (TAU * r * c) <= 1000
    }
    .solve()
    .unwrap();
    assert_near(solution.vars().r * std::f64::consts::TAU * 1e-4, 1.0, 1e-7);
}

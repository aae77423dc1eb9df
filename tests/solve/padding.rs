//! Redundancy added to a reference problem must not change its answer.

use crate::problems::reference::Reference;
use crate::support::small_references;
use minimax::prelude::*;
use minimax::{Binding, Curvature, Error, Evaluator, Functions, Gradient, Instance};

/// How one more unknown `z` enters the first unknown `x` that has no bounds.
#[derive(Clone, Copy, Debug)]
enum Spare {
    Unheld,
    /// As `x + z`.
    Added,
    /// As `x z`.
    Multiplied,
}

/// The spare unknown is written in `unit`, and every constraint comes twice.
struct Padded<'a> {
    reference: &'a Reference,
    spare: Spare,
    unit: f64,
}

struct Seen<'a> {
    padded: &'a Padded<'a>,
    inner: Evaluator<'a>,
    partner: Option<usize>,
    /// The reference's row behind each.
    rows: Vec<usize>,
}

impl Seen<'_> {
    /// The reference's unknowns, and the slopes of the partner in itself and in the spare one.
    fn natural(&self, x: &[f64]) -> (Vec<f64>, [f64; 2]) {
        let (mut u, unit) = (x[..x.len() - 1].to_vec(), self.padded.unit);
        let (Some(j), z) = (self.partner, x[x.len() - 1] / unit) else { return (u, [1.0, 0.0]) };
        let (value, slopes) = match self.padded.spare {
            Spare::Unheld => (x[j], [1.0, 0.0]),
            Spare::Added => (x[j] + (z - 1.0), [1.0, 1.0 / unit]),
            Spare::Multiplied => (x[j] * z, [z, x[j] / unit]),
        };
        u[j] = value;
        (u, slopes)
    }

    /// The unknowns that one of the reference's is made from, each with its slope.
    fn sources(&self, j: usize, slopes: [f64; 2]) -> Vec<(usize, f64)> {
        if self.partner == Some(j) {
            vec![(j, slopes[0]), (self.inner.unknowns(), slopes[1])]
        } else {
            vec![(j, 1.0)]
        }
    }
}

impl Functions for Seen<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        let u = self.natural(x).0;
        let values = self.inner.values(&u).unwrap();
        out.iter_mut().zip(&self.rows).for_each(|(out, &row)| *out = values[row]);
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        let (u, slopes) = self.natural(x);
        let gradient = self.inner.at(&u).unwrap().gradient(self.rows[row]).unwrap().to_vec();
        for (j, slope) in gradient.into_iter().enumerate() {
            self.sources(j, slopes).into_iter().for_each(|(k, factor)| out.add(k, factor * slope));
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let ((u, slopes), mut own) =
            (self.natural(x), vec![0.0; self.rows.iter().max().unwrap() + 1]);
        self.rows.iter().zip(weights).for_each(|(&row, weight)| own[row] += weight);
        for (i, j, value) in self.inner.at(&u).unwrap().sparse_hessian(&own).unwrap().to_vec() {
            for (a, first) in self.sources(i as usize, slopes) {
                let others = self
                    .sources(j as usize, slopes)
                    .into_iter()
                    .filter(|other| i != j || other.0 <= a);
                others.for_each(|(b, second)| out.add(a, b, value * first * second));
            }
        }
        if let (Some(j), Spare::Multiplied) = (self.partner, self.padded.spare) {
            for (row, weight) in own.into_iter().enumerate().filter(|entry| entry.1 != 0.0) {
                let slope = self.inner.at(&u).unwrap().gradient(row).unwrap()[j];
                out.add(u.len(), j, weight * slope / self.padded.unit);
            }
        }
        true
    }
}

impl Padded<'_> {
    fn seen(&self) -> Seen<'_> {
        let inner = self.reference.problem.evaluator().unwrap();
        let (lower, upper) = inner.bounds();
        let partner = (0..lower.len()).find(|&j| lower[j].is_infinite() && upper[j].is_infinite());
        let (terms, constraints) = (inner.terms(), inner.inequalities() + inner.equalities());
        let rows = (0..terms).chain((0..2 * constraints).map(|k| terms + k / 2)).collect();
        Seen { padded: self, inner, partner, rows }
    }

    /// Checks the answer on the reference's own model, and says whether the report calls it not unique.
    fn is_seen_to_be_free(&self) -> bool {
        let case = format!("{} {:?} {:e}", self.reference.name, self.spare, self.unit);
        let (solution, mut seen) = (self.solve().expect(&case), self.seen());
        let mut values = vec![0.0; seen.rows.len()];
        seen.values(solution.x(), &mut values);
        let objective = values[..seen.inner.terms()].iter().copied().fold(f64::MIN, f64::max);
        let sense = if self.reference.text.contains("maximize") { -1.0 } else { 1.0 };
        assert!(
            self.reference.accepts(sense * objective, solution.violation()),
            "{case}: {solution}"
        );
        solution.to_string().contains("not unique")
    }
}

impl Problem for Padded<'_> {
    type Vars = Vec<f64>;

    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        let seen = self.seen();
        let (inner, with) = (&seen.inner, |all: &[f64], last: f64| [all, &[last]].concat());
        let (lower, upper) =
            (with(inner.bounds().0, f64::NEG_INFINITY), with(inner.bounds().1, f64::INFINITY));
        let (start, terms, counts) = (
            with(inner.start(), self.unit),
            inner.terms(),
            [inner.inequalities(), inner.equalities()],
        );
        let instance = Instance::new(seen, start.len(), terms)
            .inequalities(2 * counts[0])
            .equalities(2 * counts[1]);
        Ok(instance.start(start).bounds(lower, upper))
    }
}

#[test]
fn spare_unknowns_and_repeated_rows_change_no_reference_answer() {
    let is_quick = |reference: &Reference| {
        let inner = reference.problem.evaluator().unwrap();
        reference.header("error").is_none()
            && inner.unknowns() * (inner.terms() + inner.inequalities()) <= 600
    };
    let (mut units, mut curves, mut missed) =
        ([1e-6, 1e5, 1e-2, 30.0].into_iter().cycle(), 0, Vec::new());
    for reference in small_references().filter(is_quick) {
        let mut is_seen = |spare| {
            Padded { reference: &reference, spare, unit: units.next().unwrap() }
                .is_seen_to_be_free()
        };
        assert!(is_seen(Spare::Unheld) && is_seen(Spare::Added), "{}", reference.name);
        missed.extend((!is_seen(Spare::Multiplied)).then_some(reference.name));
        curves += 1;
    }
    // Where `x z` is 0 the optima lie on two lines, and from their crossing no soft direction need follow either.
    assert!(10 * missed.len() <= curves, "{missed:?} of {curves}");
}

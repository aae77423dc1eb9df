//! Random convex models around a known answer, in units spread over twelve decades and with no start.
//!
//! Each part is a convex function with a closed-form subgradient at the chosen point. The linear cost then cancels
//! their weighted sum, so that point is optimal by construction.

use minimax::prelude::*;
use nalgebra::{DMatrix, DVector};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::ops::Range;

const LINE: usize = 0;
const NORM: usize = 1;
const SQUARES: usize = 2;
const SOFT_MAX: usize = 3;
const LOGARITHM: usize = 4;
const POWER: usize = 5;
const QUOTIENT: usize = 6;
const EIGENVALUE: usize = 7;
const MAGNITUDES: usize = 8;

/// A function of `a x + b`. It is a part of the objective, or a row in its own unit.
#[derive(Clone, Debug)]
struct Part {
    kind: usize,
    a: DMatrix<f64>,
    b: DVector<f64>,
    order: usize,
    weight: f64,
    is_row: bool,
    limit: f64,
}

minimax! {
    #[derive(Clone, Debug)]
    struct Planted {
        units: Vec<f64>, lower: Vec<f64>, cost: Vec<f64>, offset: f64, unit: f64, parts: Vec<Part>,
        equalities: Vec<Part>, rivals: Vec<Part>, ceilings: Vec<f64>,
    }
    var y[units.len()] in lower..;
    let x = y / units;
    let v(k) = parts[k].a * x + parts[k].b;
    let f(k) = parts[k].weight * if parts[k].kind == LINE { v(k)[0] }
        else if parts[k].kind == NORM { norm(v(k)) }
        else if parts[k].kind == SQUARES { sum(v(k)^2) }
        else if parts[k].kind == SOFT_MAX { ln(sum(exp(v(k)))) }
        else if parts[k].kind == LOGARITHM { -sum(ln(v(k))) }
        else if parts[k].kind == POWER { sum(v(k)^-1.5) }
        else if parts[k].kind == QUOTIENT { v(k)[0]^2 / sqrt(v(k)[1]) }
        else if parts[k].kind == EIGENVALUE {
            max_eig([[v(k)[max(i, j) * parts[k].order + min(i, j)] for j in 0..parts[k].order] for i in 0..parts[k].order])
        } else { sum(abs(v(k))) };
    let whole = dot(cost, x) + offset + sum(f(k) for k in 0..parts.len() if !parts[k].is_row);
    minimize max(unit * whole, unit * (one.a * x + one.b) for one in rivals)
    s.t. row: f(k) <= parts[k].weight * parts[k].limit for k in 0..parts.len() if parts[k].is_row,
         one.weight * (one.a * x + one.b) == 0 for one in equalities,
         ceiling: whole <= ceiling for ceiling in ceilings
}

struct Dice(SmallRng);

impl Dice {
    fn signed(&mut self) -> f64 {
        self.0.random_range(-1.0..1.0)
    }

    fn decades(&mut self, spread: f64) -> f64 {
        10f64.powf(0.5 * spread * self.signed())
    }

    fn vector(&mut self, length: usize) -> DVector<f64> {
        DVector::from_fn(length, |_, _| self.signed())
    }

    /// A function's argument at the answer, its value there, and a subgradient in that argument.
    fn argument(&mut self, kind: usize, order: usize) -> (DVector<f64>, f64, DVector<f64>) {
        let (v, is_on_kink) = (self.vector(order), self.0.random_bool(0.5));
        let positive = v.map(|entry| (2.0 * entry).exp());
        match kind {
            LINE => (v.rows(0, 1).into(), v[0], DVector::repeat(1, 1.0)),
            NORM | MAGNITUDES if is_on_kink => (&v * 0.0, 0.0, v.normalize() * self.signed()),
            NORM => (v.clone(), v.norm(), v.normalize()),
            MAGNITUDES => (v.clone(), v.abs().sum(), v.map(f64::signum)),
            SQUARES => (v.clone(), v.norm_squared(), &v * 2.0),
            SOFT_MAX => (&v * 2.0, positive.sum().ln(), &positive / positive.sum()),
            LOGARITHM => (positive.clone(), -2.0 * v.sum(), positive.map(|p| -1.0 / p)),
            POWER => (
                positive.clone(),
                positive.map(|p| p.powf(-1.5)).sum(),
                positive.map(|p| -1.5 * p.powf(-2.5)),
            ),
            QUOTIENT => {
                let (above, below) = (v[0], positive[1]);
                let value = above * above / below.sqrt();
                (
                    DVector::from_vec(vec![above, below]),
                    value,
                    DVector::from_vec(vec![2.0 * value / above, -0.5 * value / below]),
                )
            }
            _ => {
                let (turn, tied) = (
                    DMatrix::from_fn(order, order, |_, _| self.signed()).qr().q(),
                    self.0.random_range(1..=order),
                );
                let shares =
                    DVector::from_fn(order, |i, _| if i < tied { positive[i] } else { 0.0 });
                let values =
                    DVector::from_fn(
                        order,
                        |i, _| if i < tied { v[0] } else { v[0] - positive[i] },
                    );
                let turned = |diagonal: DVector<f64>| {
                    &turn * DMatrix::from_diagonal(&diagonal) * turn.transpose()
                };
                let slopes = turned(&shares / shares.sum()).map_with_location(|i, j, z| {
                    if i > j { 0.0 } else { z * if i == j { 1.0 } else { 2.0 } }
                });
                (
                    DVector::from_column_slice(turned(values).as_slice()),
                    v[0],
                    DVector::from_column_slice(slopes.as_slice()),
                )
            }
        }
    }
}

/// The model, and its optimum or the error that it must give.
fn planted(seed: u64) -> (Planted, Result<f64, ErrorKind>) {
    let dice = &mut Dice(SmallRng::seed_from_u64(seed));
    let n = if seed.is_multiple_of(10) {
        dice.0.random_range(40..70)
    } else {
        dice.0.random_range(2..12)
    };
    let (answer, fill) = (dice.vector(n) * dice.decades(2.0), if n < 40 { 0.8 } else { 0.06 });
    // Every row falls along this direction, so there are points strictly inside them.
    let inward = dice.vector(n);
    let kinds: Vec<usize> =
        (0..9).filter(|&kind| kind == LINE || dice.0.random_bool(0.35)).collect();
    let part = |dice: &mut Dice, kind: usize, at: &DVector<f64>, order: usize| {
        let mut a = DMatrix::from_fn(at.len(), n, |_, _| {
            if dice.0.random_bool(fill) { dice.signed() } else { 0.0 }
        });
        (0..at.len()).for_each(|i| a[(i, dice.0.random_range(0..n))] = dice.signed());
        Part { kind, b: at - &a * &answer, a, order, weight: 1.0, is_row: true, limit: 0.0 }
    };
    let (mut force, mut total, mut parts) = (DVector::zeros(n), 0.0, Vec::new());
    for _ in 0..dice.0.random_range(n..2 * n + 2) {
        let (kind, order) = (kinds[dice.0.random_range(0..kinds.len())], dice.0.random_range(2..5));
        let (at, value, subgradient) = dice.argument(kind, order);
        let mut one = part(dice, kind, &at, order);
        let (price, change) = (dice.decades(2.0), &one.a * &inward);
        let is_smooth =
            ![NORM, MAGNITUDES, EIGENVALUE].contains(&kind) || (kind != EIGENVALUE && value > 0.0);
        let rate = if is_smooth {
            subgradient.dot(&change)
        } else if kind == EIGENVALUE {
            -1.0
        } else {
            1.0
        };
        one.is_row = dice.0.random_bool(0.6) || kind == LINE;
        let is_active = !one.is_row || (rate < -0.05 && dice.0.random_bool(0.8));
        if kind == EIGENVALUE {
            let wanted = DVector::from_fn(order * order, |k, _| -f64::from(k % (order + 1) == 0));
            one.a += (wanted - change) * inward.transpose() / inward.norm_squared();
            one.b = at - &one.a * &answer;
        }
        force += one.a.tr_mul(&subgradient) * if is_active { price } else { 0.0 };
        (one.weight, one.limit) = (
            if one.is_row { dice.decades(12.0) } else { price },
            value + if is_active { 0.0 } else { price },
        );
        total += if one.is_row { 0.0 } else { price * value };
        parts.push(one);
    }
    let mut equalities = Vec::new();
    for _ in 0..if n > 2 && dice.0.random_bool(0.4) { dice.0.random_range(0..n / 2) } else { 0 } {
        let mut one = part(dice, LINE, &DVector::zeros(1), 1);
        let j = dice.0.random_range(0..n);
        one.a[(0, j)] -= (&one.a * &inward)[0] / inward[j];
        (one.b, one.weight) = (-&one.a * &answer, dice.decades(12.0));
        if one.a.amax() > 1e-3 {
            force += one.a.row(0).transpose() * dice.signed();
            equalities.push(one);
        }
    }
    let units: Vec<f64> = (0..n).map(|_| dice.decades(12.0)).collect();
    let mut lower = vec![f64::NEG_INFINITY; n];
    for j in (0..n).filter(|&j| inward[j] > 0.7) {
        let is_active = dice.0.random_bool(0.5);
        lower[j] = units[j] * (answer[j] - if is_active { 0.0 } else { dice.decades(4.0) });
        force[j] -= f64::from(is_active);
    }
    let least = dice.decades(2.0).copysign(dice.signed());
    let rivals = (0..dice.0.random_range(0..3))
        .map(|_| part(dice, LINE, &DVector::repeat(1, least - 0.5), 1))
        .collect();
    let (cost, offset) =
        (Vec::from_iter(force.iter().map(|slope| -slope)), least - total + force.dot(&answer));
    let mut model = Planted {
        units,
        lower,
        cost,
        offset,
        unit: dice.decades(12.0),
        parts,
        equalities,
        rivals,
        ceilings: Vec::new(),
    };
    let truth = match seed % 11 {
        0 => {
            model.ceilings.push(least - dice.decades(3.0));
            Err(ErrorKind::Infeasible)
        }
        1 => {
            // One more unknown lowers the cost and the rivals, and makes room in the linear rows.
            for one in model.parts.iter_mut().chain(&mut model.equalities) {
                one.a = one.a.clone().insert_column(n, 0.0);
            }
            model
                .parts
                .iter_mut()
                .filter(|one| one.is_row && one.kind == LINE)
                .for_each(|one| one.a[(0, n)] = -1.0);
            model.rivals.iter_mut().for_each(|one| one.a = one.a.clone().insert_column(n, -1.0));
            model.cost.push(-dice.decades(2.0));
            model.units.push(dice.decades(12.0));
            model.lower.push(f64::NEG_INFINITY);
            Err(ErrorKind::Unbounded)
        }
        _ => Ok(model.unit * least),
    };
    (model, truth)
}

/// How many were given up. None may get a false verdict or a false bound.
pub fn survey(seeds: Range<u64>) -> usize {
    let (mut given_up, mut wrong) = (0, Vec::new());
    for seed in seeds.clone() {
        let (model, truth) = planted(seed);
        let result = model.solve();
        let is_right = match (&result, truth) {
            (Ok(found), Ok(least)) => {
                // The data are rounded, and rows hold only to the tolerance.
                let bound = found.objective_bound().unwrap_or(f64::INFINITY);
                (found.objective() / least - 1.0).abs() < 1e-6
                    && bound <= least + 1e-10 * least.abs()
            }
            (Err(error), Err(kind)) if error.kind() == kind => {
                kind == ErrorKind::Unbounded || error.is_certain()
            }
            (Err(error), _)
                if !matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::Unbounded) =>
            {
                println!("seed {seed}, {truth:?}: {:?}", error.kind());
                given_up += 1;
                true
            }
            _ => false,
        };
        wrong.extend((!is_right).then(|| {
            format!(
                "seed {seed}, {truth:?}: {:.150}",
                format!(
                    "{:?}",
                    result.map(|s| (s.objective(), s.objective_bound(), s.route().to_string()))
                )
            )
        }));
    }
    println!("{} problems, {given_up} given up, {} false", seeds.count(), wrong.len());
    assert!(wrong.is_empty(), "{wrong:#?}");
    given_up
}

#[test]
fn every_model_gets_its_verdict() {
    assert_eq!(survey(0..300), 0);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn twenty_thousand_models() {
    assert!(survey(100_000..120_000) <= 10);
}

//! Soundness: on seeded random formulas, no value in 192 bits lies outside an enclosure.

use super::Encloser;
use super::precise::{BITS, NEAREST, big, binary, unary};
use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::Program;
use astro_float::{BigFloat, Consts};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// There is none where the formula is undefined, or leaves the range that this library is quick in.
fn exact(ops: &[Op], at: &[f64], constants: &mut Consts) -> Option<BigFloat> {
    let mut values: Vec<BigFloat> = Vec::new();
    for op in ops {
        let is_tame = |k: usize| values[k].exponent().is_some_and(|exponent| exponent < 10);
        let value = match *op {
            Op::Constant(value) => big(value),
            Op::Position(axis) => big(at[axis]),
            Op::Unary(Unary::Exp | Unary::ExpM1 | Unary::Sinh | Unary::Cosh | Unary::Tanh, a)
            | Op::Binary(Binary::Pow, [_, a])
                if !is_tame(a) =>
            {
                return None;
            }
            Op::Unary(function, a) => unary(function, &values[a], constants),
            Op::Power(a, power) => binary(Binary::Pow, &values[a], &big(power), constants),
            Op::Binary(function, [a, b]) => binary(function, &values[a], &values[b], constants),
            Op::Select([choice, a, b]) => {
                values[if values[choice].is_zero() { b } else { a }].clone()
            }
            Op::Unknown(_) | Op::Opaque(_) => unreachable!(),
        };
        value.exponent().filter(|exponent| exponent.abs() < 150)?;
        values.push(value);
    }
    values.pop()
}

/// Operands are often shared, so that digits cancel.
fn formula(random: &mut SmallRng, dimensions: usize) -> Program {
    let mut ops: Vec<Op> = (0..dimensions).map(Op::Position).collect();
    ops.extend([random.random_range(-2.0..2.0), 1.0].map(Op::Constant));
    ops.push(Op::Binary(Binary::Mul, [0, dimensions]));
    for _ in 0..random.random_range(1..8) {
        let (last, other) = (ops.len() - 1, random.random_range(0..ops.len()));
        let pair = if random.random() { [last, other] } else { [other, last] };
        match random.random_range(0..20) {
            0..8 => ops.push(Op::Unary(*Unary::ALL.choose(random).unwrap(), last)),
            8..10 => {
                ops.push(Op::Power(last, *[0.3, 0.5, 1.5, 2.0, 3.0, 7.0].choose(random).unwrap()))
            }
            10..15 => ops.push(Op::Binary(*Binary::ALL[..4].choose(random).unwrap(), pair)),
            15..19 => ops.push(Op::Binary(*Binary::ALL.choose(random).unwrap(), pair)),
            _ => ops.extend([Op::Binary(Binary::Less, pair), Op::Select([last + 1, 0, last])]),
        }
    }
    Program::extract(&ops, ops.len() - 1)
}

/// Returns how many values were compared, and how many of those were within 1e-3 of the bound.
fn compare(seed: u64, constants: &mut Consts) -> [usize; 2] {
    let random = &mut SmallRng::seed_from_u64(seed);
    let dimensions = *[1, 1, 1, 2, 3].choose(random).unwrap();
    let program = formula(random, dimensions);
    let is_endless = random.random_bool(0.1);
    let side = |axis: usize| {
        let lo: f64 = *[0.0, 1.0, random.random_range(-3.0..3.0), random.random_range(-1.0..1.0)]
            .choose(random)
            .unwrap();
        let width = 10f64.powf(random.random_range(-9.0..1.0));
        if is_endless && axis == 0 {
            (1.0 + 30.0 * lo.abs(), f64::INFINITY)
        } else {
            (lo, lo + width)
        }
    };
    let cell: Vec<(f64, f64)> = (0..dimensions).map(side).collect();
    let place = |(lo, hi): (f64, f64), share: f64| {
        if hi.is_finite() { (lo + share * (hi - lo)).min(hi) } else { lo * 1e6f64.powf(share) }
    };
    let share = *[0.5, 0.5, 0.0, -2.0].choose(random).unwrap();
    let about: Vec<f64> = cell.iter().map(|&side| place(side, share)).collect();
    let enclosure = Encloser::new(dimensions).enclose(&program, &[], &cell, &about);
    let case = || format!("seed {seed}: {program:?} on {cell:?} about {about:?}: {enclosure:?}");
    // The reference has rounding errors too, some 30 digits below ours.
    let is_at_most = |a: &BigFloat, b: &BigFloat| {
        a.sub(b, BITS, NEAREST) <= a.abs().max(&big(1.0)).mul(&big(1e-45), BITS, NEAREST)
    };
    if let Some(value) = exact(&program.ops, &about, constants) {
        let (lo, hi) = enclosure.at_point;
        assert!(
            is_at_most(&big(lo.max(f64::MIN)), &value) && is_at_most(&value, &big(hi)),
            "{}: {value}",
            case()
        );
    }
    let mut counts = [0, 0];
    for k in 0..24 {
        let mut share = || if k < 8 { f64::from(random.random::<bool>()) } else { random.random() };
        let at: Vec<f64> = cell.iter().map(|&side| place(side, share())).collect();
        let Some(value) = exact(&program.ops, &at, constants) else { continue };
        assert!(is_at_most(&value, &big(enclosure.upper)), "{}: {value} at {at:?}", case());
        counts[0] += 1;
        counts[1] += usize::from(big(enclosure.upper - 1e-3) <= value);
    }
    counts
}

fn survey(seeds: std::ops::Range<u64>) {
    let (mut constants, count) = (Consts::new().unwrap(), seeds.clone().count());
    let all = seeds.map(|seed| compare(seed, &mut constants));
    let [compared, tight] = all.fold([0, 0], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
    println!("{compared} values, {tight} of them near their bound");
    assert!(compared > 12 * count && 2 * tight > compared, "an infinite bound is sound too");
}

#[test]
fn no_value_lies_above_its_enclosure() {
    survey(0..1000);
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_thousand_formulas() {
    survey(0..100_000);
}

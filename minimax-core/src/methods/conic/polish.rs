//! The exact answer of a program with only linear rows and squares, from a guess at its active rows: the primal-dual
//! active-set method (Hintermüller, Ito and Kunisch 2002). It ends the interior point, and is all that a warm start needs.

use crate::conic::System;
use crate::iterate::SLOPE_ROUNDING;
use crate::linalg::{all_finite, axpy, zeros};
use crate::model::program::Kind;

/// The factor on an active row, beside a typical one, and its inverse that on the others. Each solve then gains
/// six digits, and the factors keep enough.
const STIFF: f64 = 1e3;
/// The guess is judged after the first number of solves, and one that stands is refined up to the second.
const SOLVES: [usize; 2] = [2, 6];

/// The rows with positive multipliers are the guess. Says whether it has found the right ones within so many guesses.
pub(crate) fn polish(system: &mut System, x: &mut [f64], z: &mut [f64], guesses: usize) -> bool {
    let (program, analysis) = (system.program, system.analysis.clone());
    let (sizes, m) = (&analysis.sizes, program.len());
    let (rows, squares) = (
        Vec::from_iter(program.entries_of(Kind::Positive)),
        Vec::from_iter(program.entries_of(Kind::Square)),
    );
    let worth = system.worth_at(z);
    let (mut factors, mut values, mut changes, mut step) =
        (vec![1.0; m], zeros(m), zeros(m), zeros(x.len()));
    let mut is_active: Vec<bool> = z.iter().map(|&z| z > 0.0).collect();
    program.values(x, &mut values);
    for _ in (0..guesses).filter(|_| worth.is_normal()) {
        for &k in &rows {
            factors[k] =
                worth.sqrt() / sizes.entries[k] * if is_active[k] { STIFF } else { STIFF.recip() };
            z[k] = if is_active[k] { z[k] } else { 0.0 };
        }
        if system.factorise(&factors, None, worth).is_none() {
            return false;
        }
        for solve in 1..=SOLVES[1] {
            (0..m).for_each(|k| changes[k] = -values[k]);
            squares.iter().for_each(|&k| z[k] = -values[k]);
            squares.iter().for_each(|&k| changes[k] = 0.0);
            rows.iter()
                .for_each(|&k| changes[k] *= if is_active[k] { factors[k].powi(2) } else { 0.0 });
            program.dual_residual(z, &mut step);
            system.solve(&mut step, &mut changes);
            axpy(1.0, &step, x);
            system.equalities.iter().for_each(|&k| z[k] += changes[k]);
            squares.iter().for_each(|&k| z[k] -= changes[k]);
            rows.iter()
                .filter(|&&k| is_active[k])
                .for_each(|&k| z[k] -= factors[k].powi(2) * (values[k] + changes[k]));
            program.values(x, &mut values);
            if solve < SOLVES[0] {
                continue;
            }
            let mut is_right = true;
            for &k in &rows {
                let is_wrong = match is_active[k] {
                    true => z[k] < 0.0,
                    false => values[k] < 0.0 && values[k] < -SLOPE_ROUNDING * program.gross(k, x),
                };
                is_active[k] ^= is_wrong;
                is_right &= !is_wrong;
            }
            let in_units = |all: &[f64]| {
                all.iter()
                    .zip(&sizes.unknowns)
                    .map(|(own, size)| (own / size).abs())
                    .fold(0.0, f64::max)
            };
            if !is_right {
                break;
            }
            // The next solve would gain only rounding.
            if in_units(&step) <= SLOPE_ROUNDING * STIFF.powi(2) * in_units(x) || solve == SOLVES[1]
            {
                return all_finite(x);
            }
        }
    }
    false
}

//! Gauss sums on panels of the unit interval, and finding the panels that an integrand needs.
//!
//! A fine search first finds the integral on small panels, where a Gauss and a Lobatto rule agree. Lobatto's has the
//! panel's ends, so no kink can hide there. The model's panels are then halved only until they agree with that.

use minimax_core::Error;
use std::collections::BinaryHeap;

/// The upper halves of the rules of 8 and 9 points on -1..1, each exact to degree 15: nodes and weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_27),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_48),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];
const LOBATTO: [(f64, f64); 5] = [
    (0.0, 0.185_759_637_188_208_6),
    (0.363_117_463_826_178_16, 0.346_428_510_973_046_34),
    (0.677_186_279_510_737_7, 0.274_538_712_500_161_7),
    (0.899_757_995_411_460_2, 0.165_495_361_560_805_52),
    (1.0, 1.0 / 36.0),
];
/// A search halves no more panels than this, and none that is within so many roundings of its own ends.
const MOST_HALVED: usize = 2000;
const NARROWEST: f64 = 4096.0 * f64::EPSILON;
/// A panel at an end that is no wider than this crowds its nodes there as squares do, which makes a root smooth.
const CROWDED: f64 = 0.125;

/// Its ends, as shares of the interval.
pub(super) type Panel = (f64, f64);

fn halves((lo, hi): Panel) -> [Panel; 2] {
    [(lo, 0.5 * (lo + hi)), (0.5 * (lo + hi), hi)]
}

fn is_crowded((lo, hi): Panel) -> bool {
    (lo == 0.0 || hi == 1.0) && hi - lo <= CROWDED
}

fn nodes(rule: &[(f64, f64)], panel @ (lo, hi): Panel) -> impl Iterator<Item = (f64, f64)> {
    let shares = rule
        .iter()
        .flat_map(|&(node, weight)| [-node, node].map(|node| (0.5 + 0.5 * node, 0.5 * weight)));
    shares.map(move |(share, weight)| match (is_crowded(panel), lo == 0.0) {
        (false, _) => (lo + (hi - lo) * share, (hi - lo) * weight),
        (true, true) => (hi * share * share, 2.0 * hi * share * weight),
        (true, false) => (1.0 - (1.0 - lo) * share * share, 2.0 * (1.0 - lo) * share * weight),
    })
}

/// A panel's shares and weights.
pub(super) fn gauss(panel: Panel) -> impl Iterator<Item = (f64, f64)> {
    nodes(&GAUSS, panel)
}

/// For each real number of an integrand: a weighted sum of it, of its magnitude, and of its rounding error.
pub(super) type Sums = Vec<[f64; 3]>;

/// Gives those for each of some lists of shares and weights.
pub(super) type Integrand<'i> = &'i dyn Fn(&[Vec<(f64, f64)>]) -> Result<Vec<Sums>, Error>;

struct Measured {
    panel: Panel,
    sums: Sums,
    errors: Vec<f64>,
}

pub(super) enum Found {
    /// The ends of panels that are right to the tolerance.
    Panels(Vec<f64>),
    /// The integrand has no value somewhere, which is for the solver to find.
    Undefined,
    /// It does not converge near this share.
    Diverges(f64),
}

fn measure(integrand: Integrand, panels: &[Panel]) -> Result<Vec<Measured>, Error> {
    let lobatto = |panel: Panel| nodes(&LOBATTO, panel).filter(|node| node.1 > 0.0).collect();
    let sums = integrand(
        &panels
            .iter()
            .flat_map(|&panel| [gauss(panel).collect(), lobatto(panel)])
            .collect::<Vec<_>>(),
    )?;
    let measured = |(&panel, both): (&Panel, &[Sums])| Measured {
        panel,
        sums: both[0].clone(),
        // A 0/0 at a panel's end says nothing.
        errors: both[0]
            .iter()
            .zip(&both[1])
            .map(|(a, b)| {
                Some((a[0] - b[0]).abs()).filter(|error| error.is_finite()).unwrap_or(0.0)
            })
            .collect(),
    };
    Ok(panels.iter().zip(sums.chunks(2)).map(measured).collect())
}

/// What each number's error may be.
fn allowances(all: &[Measured], tolerance: f64) -> Vec<f64> {
    let total = |k: usize, part: usize| all.iter().map(|one| one.sums[k][part]).sum::<f64>();
    let largest = (0..all[0].sums.len()).map(|k| total(k, 1)).fold(0.0, f64::max);
    let allowance = |k: usize| {
        tolerance * total(k, 1) + total(k, 2) + f64::EPSILON * largest + f64::MIN_POSITIVE
    };
    (0..all[0].sums.len()).map(allowance).collect()
}

fn share_of(errors: &[f64], allowances: &[f64]) -> f64 {
    errors.iter().zip(allowances).map(|(error, allowed)| error / allowed).fold(0.0, f64::max)
}

/// Halves the worst panels until the integral is right to `aim`, or as near to that as can be.
fn search(integrand: Integrand, first: &[Panel], aim: f64) -> Result<Option<Vec<Measured>>, Error> {
    let (mut all, mut halved) = (measure(integrand, first)?, 0);
    loop {
        if all.iter().flat_map(|one| &one.sums).any(|sums| !sums[0].is_finite()) {
            return Ok(None);
        }
        let allowed = allowances(&all, aim);
        let shares: Vec<f64> = all.iter().map(|one| share_of(&one.errors, &allowed)).collect();
        let is_wide = |(lo, hi): Panel| hi - lo > NARROWEST * hi && hi > f64::MIN_POSITIVE.sqrt();
        let is_halved = |k: usize| shares[k] * all.len() as f64 > 1.0 && is_wide(all[k].panel);
        let is_halved: Vec<bool> = (0..all.len()).map(is_halved).collect();
        let parts: Vec<Panel> = all
            .iter()
            .zip(&is_halved)
            .filter(|one| *one.1)
            .flat_map(|one| halves(one.0.panel))
            .collect();
        if shares.iter().sum::<f64>() <= 1.0 || parts.is_empty() || halved >= MOST_HALVED {
            return Ok(Some(all));
        }
        halved += parts.len() / 2;
        let (mut parts, mut finer) = (measure(integrand, &parts)?.into_iter(), Vec::new());
        for (one, is_halved) in all.into_iter().zip(is_halved) {
            let mut both: Vec<Measured> = parts.by_ref().take(2 * usize::from(is_halved)).collect();
            // The two rules may agree by chance, and at a singular end they fail alike.
            for k in (0..one.sums.len()).filter(|_| is_halved) {
                let change = (one.sums[k][0] - both[0].sums[k][0] - both[1].sums[k][0]).abs();
                both.iter_mut().for_each(|half| half.errors[k] = half.errors[k].max(0.5 * change));
            }
            finer.extend(if is_halved { both } else { vec![one] });
        }
        all = finer;
    }
}

/// The first panels of a search: so many even ones, which are halved so often more towards each end.
fn first_panels(count: usize, depth: i32) -> Vec<Panel> {
    let width = (count as f64).recip();
    let near = (1..=depth).map(|k| width * 0.5f64.powi(k)).flat_map(|end| [end, 1.0 - end]);
    let mut ends: Vec<f64> = (0..=count).map(|k| k as f64 * width).chain(near).collect();
    ends.sort_by(f64::total_cmp);
    ends.windows(2).map(|pair| (pair[0], pair[1])).collect()
}

/// Halves the panels with these `ends` until they are right to `aim`, unless they are within `enough` already. The
/// search starts from the given number and depth of panels, and must itself get within `enough`.
pub(super) fn refine(
    integrand: Integrand,
    ends: &[f64],
    (count, depth): (usize, i32),
    [aim, enough]: [f64; 2],
) -> Result<Found, Error> {
    let mut first: Vec<f64> = first_panels(count, depth)
        .iter()
        .map(|panel| panel.0)
        .chain(ends.iter().copied())
        .collect();
    first.sort_by(f64::total_cmp);
    first.dedup();
    let panels =
        |ends: &[f64]| ends.windows(2).map(|pair| (pair[0], pair[1])).collect::<Vec<Panel>>();
    let Some(fine) = search(integrand, &panels(&first), 0.1 * aim)? else {
        return Ok(Found::Undefined);
    };
    let (aimed, allowed) = (allowances(&fine, aim), allowances(&fine, enough));
    if fine.iter().map(|one| share_of(&one.errors, &allowed)).sum::<f64>() > 1.0 {
        let worst = fine
            .iter()
            .max_by(|a, b| share_of(&a.errors, &allowed).total_cmp(&share_of(&b.errors, &allowed)));
        return Ok(Found::Diverges(worst.map_or(0.0, |one| 0.5 * (one.panel.0 + one.panel.1))));
    }
    // Each panel's errors, as bits so that they sort.
    let judge = |panels: &[Panel]| -> Result<Vec<(u64, u64, [u64; 2])>, Error> {
        let sums =
            integrand(&panels.iter().map(|&panel| gauss(panel).collect()).collect::<Vec<_>>())?;
        let judged = |(&(lo, hi), sums): (&Panel, Sums)| {
            let within = &fine[fine.partition_point(|one| one.panel.0 < lo)
                ..fine.partition_point(|one| one.panel.0 < hi)];
            let error = |k: usize| {
                (sums[k][0] - within.iter().map(|one| one.sums[k][0]).sum::<f64>()).abs()
            };
            let errors: Vec<f64> = (0..sums.len()).map(|k| error(k).min(f64::MAX.sqrt())).collect();
            (
                share_of(&errors, &aimed).to_bits(),
                share_of(&errors, &allowed).to_bits(),
                [lo, hi].map(f64::to_bits),
            )
        };
        Ok(panels.iter().zip(sums).map(judged).collect())
    };
    let mut own = BinaryHeap::from(judge(&panels(ends))?);
    if own.iter().map(|one| f64::from_bits(one.1)).sum::<f64>() > 1.0 {
        // A panel of the search agrees with itself, so this ends there at the latest.
        while own.iter().map(|one| f64::from_bits(one.0)).sum::<f64>() > 1.0 {
            let Some((_, _, ends)) = own.pop() else { break };
            own.extend(judge(&halves(ends.map(f64::from_bits).into()))?);
        }
    }
    let mut ends: Vec<f64> = own.iter().map(|one| f64::from_bits(one.2[0])).chain([1.0]).collect();
    ends.sort_by(f64::total_cmp);
    Ok(Found::Panels(ends))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_rules_are_exact_to_degree_15() {
        for (rule, degree) in
            [&GAUSS[..], &LOBATTO].into_iter().flat_map(|rule| (0..16).map(move |k| (rule, k)))
        {
            let sum: f64 =
                nodes(rule, (0.0, 1.0)).map(|(share, weight)| weight * share.powi(degree)).sum();
            assert!((sum * f64::from(degree + 1) - 1.0).abs() < 4e-15, "{degree}");
        }
    }
}

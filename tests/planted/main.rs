//! No method may give a false verdict on seeded random problems whose truth is known.

use generators::{Family, Tally, curve, finite, linear, survey, untidy};
use minimax::prelude::*;
use std::ops::Range;

const OTHERS: [Method; 6] = [
    Method::FilterSqp,
    Method::NonmonotoneSqp,
    Method::TrustRegionFilter,
    Method::NonmonotoneFilter,
    Method::GradientProjection,
    Method::InteriorPoint,
];

/// `SEEDS=5..9` chooses other problems.
fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("SEEDS") else { return usual };
    let (first, end) = text.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

fn survey_default(family: Family, usual: Range<u64>) -> Tally {
    let tally = survey(&Solver::new(), family, seeds(usual));
    println!("the default: {tally}");
    assert!(tally.false_verdicts.is_empty(), "{:#?}", tally.false_verdicts);
    tally
}

fn survey_tidy(family: Family, usual: Range<u64>) {
    let tally = survey_default(family, usual);
    assert!(1000 * tally.covered >= 999 * tally.known && 100 * tally.right >= 97 * tally.tried);
}

/// A hand-written problem hides its null directions from the reductions, so more are given up.
fn survey_untidy(usual: Range<u64>) {
    let tally = survey_default(untidy, usual);
    assert!(100 * tally.covered >= 98 * tally.known && 100 * tally.right >= 92 * tally.tried);
}

/// Each method must give the right verdict on `percent` of the problems, and a false one on none.
fn survey_others(family: Family, hessian: Hessian, usual: Range<u64>, percent: usize) {
    let mut false_verdicts = Vec::new();
    let swap = |method| {
        if (method, hessian) == (Method::InteriorPoint, Hessian::Bfgs) {
            Method::Auto
        } else {
            method
        }
    };
    for method in OTHERS.map(swap) {
        let tally =
            survey(&Solver::new().method(method).hessian(hessian), family, seeds(usual.clone()));
        println!("{method:?} {hessian:?}: {tally}");
        assert!(100 * tally.right >= percent * tally.tried, "{method:?}: {tally}");
        false_verdicts.extend(tally.false_verdicts.iter().map(|why| format!("{method:?}, {why}")));
    }
    assert!(false_verdicts.is_empty(), "{false_verdicts:#?}");
}

#[test]
fn the_default_gives_no_false_verdict_and_its_accuracy_covers_the_error() {
    survey_tidy(finite, 0..200);
}

#[test]
fn redundancy_and_distant_starts_give_no_false_verdict() {
    survey_untidy(0..100);
}

#[test]
fn the_rarest_traps_give_no_false_verdict() {
    let hidden_slope = [29_190, 54_473, 92_859, 576_257];
    let (lax_row, distant_noise) = ([54_715, 91_325], [525_936]);
    for seed in hidden_slope.into_iter().chain(lax_row).chain(distant_noise) {
        let false_verdicts = survey(&Solver::new(), finite, seed..seed + 1).false_verdicts;
        assert!(false_verdicts.is_empty(), "{false_verdicts:#?}");
    }
}

#[test]
fn no_peak_of_a_planted_curve_is_missed() {
    survey_tidy(curve, 0..100);
}

#[test]
fn no_method_gives_a_false_verdict_with_exact_hessians() {
    survey_others(finite, Hessian::Exact, 0..24, 85);
    survey_others(linear, Hessian::Exact, 0..24, 90);
}

#[test]
fn no_method_gives_a_false_verdict_with_bfgs() {
    survey_others(finite, Hessian::Bfgs, 40..64, 85);
    survey_others(linear, Hessian::Bfgs, 40..64, 90);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn a_hundred_thousand_problems() {
    survey_tidy(finite, 0..100_000);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn fifty_thousand_untidy_problems() {
    survey_untidy(0..50_000);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn five_thousand_curves() {
    survey_tidy(curve, 0..5000);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn a_thousand_problems_for_each_other_method() {
    for hessian in [Hessian::Exact, Hessian::Bfgs] {
        survey_others(finite, hessian, 0..1000, 95);
        survey_others(linear, hessian, 0..1000, 97);
    }
}

#[test]
fn the_judge_refuses_a_point_that_is_not_optimal() {
    let refuses_start = |&seed: &u64| {
        let planted = finite(seed);
        planted.fault(planted.evaluator().unwrap().start()).is_some()
    };
    assert!((0..200).filter(refuses_start).count() > 170);
    assert!(survey(&Solver::new().resolution(16), curve, 0..30).false_verdicts.len() > 2);
}

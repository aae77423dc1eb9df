//! The rules of `docs/verdict.md`, one to a test. The unknowns are `a` and `b`.

use super::unbounded::falls_for_ever;
use super::*;
use crate::iterate::sample::{Polynomial, Sample};

const TOLERANCE: f64 = 1e-8;
const A: usize = 0;
const B: usize = 1;

/// `1 + a² + 3b²`.
const BOWL: Polynomial = &[(1.0, &[]), (1.0, &[A, A]), (3.0, &[B, B])];
/// `a² + b² - 1`.
const CIRCLE: Polynomial = &[(1.0, &[A, A]), (1.0, &[B, B]), (-1.0, &[])];

fn evidence(x: &[f64], y: &[f64]) -> Evidence {
    Evidence {
        x: x.to_vec(),
        rows: y.iter().copied().enumerate().collect(),
        bounds: vec![0.0; x.len()],
    }
}

fn judge(sample: &mut Sample, x: &[f64], y: &[f64]) -> (Assessment, Finding) {
    let means = Means {
        is_first: false,
        tolerance: TOLERANCE,
        seeks_other: true,
        counts: &mut Evaluations::default(),
        kkt: None,
    };
    let verdict = super::judge(sample.task(x.len()), &evidence(x, y), means).unwrap();
    (verdict.assessment, verdict.finding)
}

fn is_optimal(sample: &mut Sample, x: &[f64], y: &[f64]) -> bool {
    matches!(judge(sample, x, y).1, Finding::Optimal(_))
}

fn has_better(sample: &mut Sample, x: &[f64], y: &[f64]) -> bool {
    matches!(judge(sample, x, y).1, Finding::Better(_))
}

/// The unknowns that can move at no cost.
fn moving(sample: &mut Sample, x: &[f64], y: &[f64]) -> Vec<usize> {
    let means = Means {
        is_first: false,
        tolerance: TOLERANCE,
        seeks_other: true,
        counts: &mut Evaluations::default(),
        kkt: None,
    };
    super::judge(sample.task(x.len()), &evidence(x, y), means)
        .unwrap()
        .other
        .map_or(Vec::new(), |other| other.moved)
}

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected, "{found} is not {expected}");
}

#[test]
fn the_fall_of_a_smooth_objective_is_twice_its_height_above_the_minimum() {
    assert_near(judge(&mut Sample::new(&[BOWL]), &[0.1, 0.2], &[1.0]).0.fall(), 2.0 * 0.13, 1e-12);
}

#[test]
fn the_fall_of_linear_terms_is_their_duality_gap() {
    let mut vee = Sample::new(&[&[(1.0, &[A]), (5.0, &[])], &[(-3.0, &[A]), (5.0, &[])]]);
    assert_near(judge(&mut vee, &[1e-4], &[0.5, 0.5]).0.fall(), 1e-4, 1e-10);
}

#[test]
fn a_point_passes_when_the_fall_is_within_the_tolerance_of_the_objective() {
    assert!(is_optimal(&mut Sample::new(&[BOWL]), &[5e-5, 0.0], &[1.0]));
    assert!(!is_optimal(&mut Sample::new(&[BOWL]), &[1e-4, 0.0], &[1.0]));
}

#[test]
fn mixing_the_unknowns_does_not_change_the_fall() {
    for thin in [1.0, 1e-2, 1e-4, 1e-6] {
        let mut mixed = Sample::new(&[BOWL]).mixed([[1.0, 1.0], [1.0, 1.0 + thin]]);
        let u = [0.1 - 0.1 / thin, 0.1 / thin];
        assert_near(
            judge(&mut mixed, &u, &[1.0]).0.fall(),
            2.0 * 0.13,
            1e-10 + 1e-13 / (thin * thin),
        );
    }
}

#[test]
fn a_slope_with_no_curvature_and_no_row_in_its_way_is_an_infinite_fall() {
    let mut gutter = Sample::new(&[&[(1.0, &[]), (1.0, &[A, A]), (1e-30, &[B])]]);
    assert_eq!(judge(&mut gutter, &[0.0, 0.0], &[1.0]).0.fall(), f64::INFINITY);
    assert!(is_optimal(&mut gutter.at_most_zero(&[(-1.0, &[B])]), &[0.0, 0.0], &[1.0]));
}

#[test]
fn poor_multipliers_are_refined_and_wrong_signs_prove_nothing() {
    let mut disc = Sample::new(&[&[(1.0, &[A])]]).at_most_zero(CIRCLE);
    assert!(is_optimal(&mut disc, &[-1.0, 0.0], &[1.0, 0.2]));
    assert!(!is_optimal(&mut disc, &[1.0, 0.0], &[1.0, -0.5]));
}

#[test]
fn a_broken_row_counts_at_the_price_of_its_multiplier() {
    let mut lever =
        Sample::new(&[&[(1e6, &[A]), (1.0 - 1e6, &[])]]).at_most_zero(&[(-1.0, &[A]), (1.0, &[])]);
    let assessment = judge(&mut lever, &[1.0 - 1e-9], &[1.0, 1e6]).0;
    assert_near(assessment.gap, 1e-3, 1e-6);
    assert!(assessment.infeasibility < 1.0 && !assessment.passes());
}

#[test]
fn a_row_with_no_price_must_hold_as_well() {
    let mut equation = Sample::new(&[&[(0.0, &[])]]).zero(CIRCLE);
    assert!(is_optimal(&mut equation, &[0.6, 0.8], &[1.0]));
    assert!(!is_optimal(&mut equation, &[0.6, 0.8 + 1e-7], &[1.0]));
}

#[test]
fn rounding_is_the_only_floor() {
    let offset = |sign: f64| (vec![sign], -sign * 1e9);
    let mut far = Sample::linear(vec![offset(1.0), offset(-1.0)]);
    assert!(is_optimal(&mut far, &[1e9f64.next_up()], &[0.5, 0.5]));
    assert!(!is_optimal(&mut far, &[1e9 + 1e-5], &[0.5, 0.5]));
}

#[test]
fn an_objective_that_tends_to_zero_passes_once_its_parts_are_below_the_tolerance_squared() {
    let mut square = Sample::new(&[&[(1.0, &[A, A])]]);
    assert!(is_optimal(&mut square, &[1e-9], &[1.0]));
    assert!(!is_optimal(&mut square, &[1e-7], &[1.0]));
}

#[test]
fn a_saddle_an_inflection_and_a_flat_top_have_a_lower_point_beside_them() {
    for power in 2..=6 {
        let mut top = Sample::new(&[&[(1.0, &[]), (1.0, &[A, A]), (-1.0, &[B; 6][..power])]]);
        assert!(has_better(&mut top, &[0.0, 0.0], &[1.0]), "power {power}");
    }
    let mut flat_bottom = Sample::new(&[&[(1.0, &[]), (1.0, &[A, A]), (1.0, &[B; 4])]]);
    assert!(is_optimal(&mut flat_bottom, &[0.0, 0.0], &[1.0]));
}

#[test]
fn a_probe_follows_a_curved_equality() {
    let mut top = Sample::new(&[&[(-1.0, &[A; 4])]]).zero(CIRCLE);
    assert!(has_better(&mut top, &[0.0, 1.0], &[1.0]));
    assert!(is_optimal(&mut top, &[1.0, 0.0], &[1.0, 2.0]));
}

#[test]
fn a_circle_of_optima_passes_and_is_not_unique() {
    let mut ring = Sample::new(&[&[(-1.0, &[A, A]), (-1.0, &[B, B])]]).at_most_zero(CIRCLE);
    assert!(is_optimal(&mut ring, &[0.6, 0.8], &[1.0, 1.0]));
    assert_eq!(moving(&mut ring, &[0.6, 0.8], &[1.0, 1.0]), [A, B]);
}

#[test]
fn a_flat_bottom_is_unique_and_an_unknown_that_nothing_holds_is_not() {
    let mut flat_bottom = Sample::new(&[&[(1.0, &[]), (1.0, &[A, A]), (1.0, &[B; 4])]]);
    assert_eq!(moving(&mut flat_bottom, &[0.0, 0.0], &[1.0]), [0; 0]);
    assert_eq!(
        moving(&mut Sample::new(&[&[(1.0, &[]), (1.0, &[A, A])]]), &[0.0, 0.0], &[1.0]),
        [B]
    );
}

#[test]
fn rounding_that_a_null_direction_brings_is_no_excuse() {
    let side = |sign: f64| (vec![sign, sign], -sign);
    let mut sum = Sample::linear(vec![side(1.0), side(-1.0)]);
    assert!(is_optimal(&mut sum, &[0.5, 0.5], &[0.5, 0.5]));
    assert!(has_better(&mut sum, &[1e16, -1e16], &[0.5, 0.5]));
}

#[test]
fn a_point_with_no_finite_value_is_short() {
    assert!(matches!(judge(&mut Sample::new(&[BOWL]), &[1e200, 0.0], &[1.0]).1, Finding::Short));
}

#[test]
fn a_ray_is_endless_only_if_no_row_ever_stops_it() {
    let is_endless = |mut sample: Sample| {
        let mut at = sample.at(&[1.0, 1.0]);
        let mut trial = at.point.clone();
        falls_for_ever(&mut at, &[1.0, 0.0], &mut trial).unwrap()
    };
    let slope = || Sample::new(&[&[(-1.0, &[A])]]);
    assert!(is_endless(slope().at_most_zero(&[(1.0, &[B]), (-1.0, &[A])])));
    assert!(!is_endless(slope().at_most_zero(&[(1.0, &[A]), (-6e23, &[])])));
    assert!(!is_endless(slope().at_most_zero(&[(1e-60, &[A, A]), (-1.0, &[])])));
    assert!(!is_endless(Sample::new(&[&[(-1.0, &[A])], &[(-1e30, &[])]])));
}

//! Each method stepping alone, with no driver to restore it, restart it or finish for it.

use super::*;
use crate::iterate::sample::Sample;

const METHODS: [Method; 7] = [
    Method::Sqp,
    Method::InteriorPoint,
    Method::FilterSqp,
    Method::NonmonotoneSqp,
    Method::TrustRegionFilter,
    Method::NonmonotoneFilter,
    Method::GradientProjection,
];

/// The least `max(-a, -2b)` on the unit disc is at `(2, 1) / √5`.
fn disc() -> Sample {
    let circle: &[(f64, &[usize])] = &[(1.0, &[0, 0]), (1.0, &[1, 1]), (-1.0, &[])];
    Sample::new(&[&[(-1.0, &[0])], &[(-2.0, &[1])]]).at_most_zero(circle)
}

/// The points until the method forecasts no further fall, and the Hessians that it asked for.
fn path(method: Method, hessian: Hessian) -> (Vec<Vec<f64>>, usize) {
    let mut sample = disc();
    let mut at = sample.at(&[-0.3, 0.5]);
    let (mut algorithm, mut trial) =
        (create(Engine::Dense(method), hessian, &Tuning::default(), &at), at.point.clone());
    algorithm.restart(&mut at).unwrap();
    let mut points = Vec::new();
    for _ in 0..200 {
        let forecast = algorithm.plan(&mut at).unwrap();
        if forecast.gap + forecast.decrement + at.point.violation < 1e-9 {
            return (points, at.counts.hessians);
        }
        algorithm.step(&mut at, &mut trial).unwrap();
        at.move_to(&mut trial).unwrap();
        points.push(at.point.x.clone());
    }
    panic!("{method:?} does not converge");
}

#[test]
fn each_method_reaches_the_answer_by_its_own_steps() {
    for method in METHODS {
        let end = path(method, Hessian::Exact).0.pop().unwrap();
        assert!(
            (end[0] - 0.8f64.sqrt()).hypot(end[1] - 0.2f64.sqrt()) < 1e-7,
            "{method:?}: {end:?}"
        );
    }
}

#[test]
fn with_bfgs_no_method_evaluates_a_hessian() {
    for method in METHODS.into_iter().filter(|&method| method != Method::InteriorPoint) {
        assert_eq!(path(method, Hessian::Bfgs).1, 0, "{method:?}");
    }
}

//! Derivatives at a design.

use minimax::prelude::*;

#[test]
fn the_declared_unknowns_are_enough() {
    let problem = minimax! { var a, b; minimize max(cost: abs(a) + abs(b)) s.t. area: a * b >= 2 for k in 0..1 };
    let mut evaluator = problem.evaluator().unwrap();
    assert_eq!((evaluator.unknowns(), evaluator.values(&[-3.0, 2.0]).unwrap()[0]), (4, 5.0));
    let area = evaluator.labels().iter().position(|&label| label == "area").unwrap();
    assert_eq!((evaluator.name(area).unwrap(), evaluator.label(99)), ("area[k = 0]".into(), None));
    let jacobian = evaluator.at(&[-3.0, 2.0]).unwrap().jacobian().unwrap();
    assert_eq!((jacobian.len(), &jacobian[area][..]), (6, &[-2.0, 3.0, 0.0, 0.0][..]));
    assert!(evaluator.at(&[1.0; 3]).is_err());
}

// `acosh` keeps its digits beside 1, and `asinh` and `acosh` are finite for a finite argument.
use minimax::prelude::*;
fn main() {
    let problem = minimax! { var x = 2; minimize max(acosh(x), asinh(x)) };
    let mut at = problem.evaluator().unwrap();
    let (near, far) = (at.values(&[1.0 + f64::EPSILON]).unwrap()[0], at.values(&[1e308]).unwrap().to_vec());
    let is_close = (near / (2.0 * f64::EPSILON).sqrt() - 1.0).abs() < 1e-14;
    assert!(is_close && far.iter().all(|v| (v - 709.8893558227261).abs() < 1e-9), "{near:e} {far:?}");
}

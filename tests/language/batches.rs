//! Elementary functions that are taken in batches mean what they mean alone.

use crate::support::objective_at;
use minimax::prelude::*;

/// Lengths on both sides of a vector and of a batch.
const LENGTHS: [usize; 6] = [1, 7, 8, 32, 33, 100];

/// Every seventh is past the range of the batched sine.
fn rates(n: usize) -> Vec<f64> {
    (0..n).map(|k| if k % 7 == 6 { 1e9 } else { 0.3 } * (k + 1) as f64).collect()
}

#[test]
fn kernels_agree_with_the_standard_functions() {
    for w in LENGTHS.map(rates) {
        let problem = minimax! { var a, b; minimize sum(sin(a * w) * exp(b * cos(w * b)) + ln(w + a * b) for w in w) };
        let (a, b) = (0.5, 0.25);
        let term = |w: &f64| (a * w).sin() * (b * (w * b).cos()).exp() + (w + a * b).ln();
        let expected: f64 = w.iter().map(term).sum();
        assert!((objective_at(&problem, &[a, b]) / expected - 1.0).abs() < 1e-14);
    }
}

#[test]
fn a_sum_of_waves_has_the_standard_coefficients() {
    for w in LENGTHS.map(rates) {
        let n = w.len();
        let problem = minimax! { var h[n]; minimize sum(h[k] * cos(w[k]) for k in 0..n) - 2 * sum(sin(w[k]) * h[k] for k in 0..n) };
        for (k, w) in w.iter().enumerate() {
            let unit: Vec<f64> = (0..n).map(|j| f64::from(j == k)).collect();
            assert!((objective_at(&problem, &unit) - w.cos() + 2.0 * w.sin()).abs() < 1e-15);
        }
    }
}

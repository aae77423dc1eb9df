//! The cost of a value, gradient and Hessian, in plain evaluations of the same sum.

use crate::timing::{best_of, show};
use minimax::prelude::*;
use std::hint::black_box;

minimax! {
    struct WithExp { n: usize }
    var x[n];
    minimize sum(100 * (x[i + 1] - x[i]^2)^2 + (1 - x[i])^2 + exp(x[i] * x[i + 1]) for i in 0..n - 1)
}

minimax! {
    struct Rosenbrock { n: usize }
    var x[n];
    minimize sum(100 * (x[i + 1] - x[i]^2)^2 + (1 - x[i])^2 for i in 0..n - 1)
}

fn rosenbrock(pair: &[f64]) -> f64 {
    100.0 * (pair[1] - pair[0].powi(2)).powi(2) + (1.0 - pair[0]).powi(2)
}

/// Our time, and its ratio to a hand-written loop over `link`.
fn measure(chain: &impl Problem, link: impl Fn(&[f64]) -> f64) -> String {
    let mut evaluator = chain.evaluator().unwrap();
    let (n, repeats) = (evaluator.unknowns(), (20_000 / evaluator.unknowns()).max(2));
    // Two points in turn, so that nothing is remembered.
    let points =
        [0.0, 1.0].map(|phase| (0..n).map(|i| (i as f64 + phase).sin()).collect::<Vec<_>>());
    let time = |run: &mut dyn FnMut(&[f64])| {
        best_of(0.3, || (0..repeats).for_each(|k| run(black_box(&points[k % 2])))).1
            / repeats as f64
    };
    let plain = time(&mut |x| _ = black_box(x.windows(2).map(&link).sum::<f64>()));
    let full = time(&mut |x| {
        black_box(evaluator.values(x).unwrap());
        let mut derivatives = evaluator.at(x).unwrap();
        black_box(derivatives.gradient(0).unwrap());
        black_box(derivatives.sparse_hessian(&[1.0]).unwrap());
    });
    format!("{} | {:.1}", show(full), full / plain)
}

pub fn table() {
    println!("| unknowns | with `exp` | ratio | without | ratio |\n|--:|--:|--:|--:|--:|");
    for n in [10, 100, 1_000, 10_000, 100_000, 1_000_000] {
        let with_exp = measure(&WithExp { n }, |pair| rosenbrock(pair) + (pair[0] * pair[1]).exp());
        println!("| {n} | {with_exp} | {} |", measure(&Rosenbrock { n }, rosenbrock));
    }
}

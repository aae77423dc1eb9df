//! The cost of a value, gradient and Hessian, in plain evaluations of the same sum.

use crate::timing::{best_of, show};
use minimax::prelude::*;
use std::hint::black_box;

minimax! {
    struct Chain { n: usize }
    var x[n];
    minimize sum(100 * (x[i + 1] - x[i]^2)^2 + (1 - x[i])^2 + exp(x[i] * x[i + 1]) for i in 0..n - 1)
}

fn plain(x: &[f64]) -> f64 {
    x.windows(2)
        .map(|p| 100.0 * (p[1] - p[0].powi(2)).powi(2) + (1.0 - p[0]).powi(2) + (p[0] * p[1]).exp())
        .sum()
}

pub fn table() {
    println!("| unknowns | plain Rust | value, gradient and Hessian | ratio |\n|--:|--:|--:|--:|");
    for n in [10, 100, 1_000, 10_000, 100_000, 1_000_000] {
        let (chain, repeats) = (Chain { n }, (20_000 / n).max(2));
        let mut evaluator = chain.evaluator().unwrap();
        // Two points in turn, so that nothing is remembered.
        let points =
            [0.0, 1.0].map(|phase| (0..n).map(|i| (i as f64 + phase).sin()).collect::<Vec<_>>());
        let time = |run: &mut dyn FnMut(&[f64])| {
            best_of(0.3, || (0..repeats).for_each(|k| run(black_box(&points[k % 2])))).1
                / repeats as f64
        };
        let bare = time(&mut |x| _ = black_box(plain(x)));
        let full = time(&mut |x| {
            black_box(evaluator.values(x).unwrap());
            let mut derivatives = evaluator.at(x).unwrap();
            black_box(derivatives.gradient(0).unwrap());
            black_box(derivatives.sparse_hessian(&[1.0]).unwrap());
        });
        println!("| {n} | {} | {} | {:.1} |", show(bare), show(full), full / bare);
    }
}

//! Evaluating a model, and iterating on a small one, allocate nothing.

#[path = "../problems/mod.rs"]
mod problems;

use allocation_counter::measure;
use minimax::prelude::*;
use std::ops::ControlFlow;

#[test]
fn evaluation_allocates_only_the_first_time() {
    fn wave<D: Real>(v: &[D], t: f64) -> D {
        v.iter().map(|&u| (u * t).sin()).product()
    }
    let problem = minimax! {
        var v[9];
        let shared = sum(sin(u) for u in v);
        minimize max(abs(exp(shared * t) * shared + wave(v, t)) for t in linspace(0, 1, 20))
        s.t. v[i] * v[i + 1] <= 1 for i in 0..8, prod(u for u in v) == 1
    };
    let (mut evaluator, weights) = (problem.evaluator().unwrap(), [1.0; 49]);
    let mut evaluate = |x: [f64; 9]| {
        evaluator.values(&x).unwrap();
        let mut derivatives = evaluator.at(&x).unwrap();
        for row in 0..weights.len() {
            derivatives.gradient(row).unwrap();
            derivatives.sparse_gradient(row).unwrap();
        }
        derivatives.sparse_hessian(&weights).unwrap();
    };
    assert!(measure(|| evaluate([0.3; 9])).count_total > 0);
    assert_eq!(measure(|| evaluate([0.7; 9])).count_total, 0);
}

/// A solve that is stopped late has fewer extra allocations than extra steps. Only the text of the
/// error differs.
#[test]
fn an_iteration_of_the_default_method_allocates_nothing() {
    use problems::{classic, papers};
    for reference in [
        papers::hu_hu_4(),
        papers::luo_wang_6(),
        classic::polak6(),
        classic::wong3(),
        classic::oet5(),
    ] {
        let problem = &*reference.problem;
        let count = |last: usize| {
            let observe = |step: &minimax::Iteration, _: &[f64]| match step.number() < last {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            };
            measure(|| drop(Solver::new().solve_observed(problem, observe).unwrap_err()))
                .count_total
        };
        let late = problem.solve().unwrap().iterations().min(12) - 1;
        let extra = count(late).saturating_sub(count(1));
        assert!(extra < late as u64 - 1, "{}: {extra} in {late} steps", reference.name);
    }
}

//! Evaluating a model, and iterating on a small one, allocate nothing.

#[path = "../problems/mod.rs"]
mod problems;

use allocation_counter::measure;
use minimax::prelude::*;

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

/// A solve from far away has fewer extra allocations than extra steps. Only its verdict makes any.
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
        let count = |start: &[f64]| {
            let (solver, mut steps) = (Solver::new().start(start), 0);
            (measure(|| steps = solver.solve(problem).unwrap().iterations()).count_total, steps)
        };
        let beside: Vec<f64> = problem.solve().unwrap().x().iter().map(|x| x + 1e-4).collect();
        let (near, far) = (count(&beside), count(problem.evaluator().unwrap().start()));
        assert!(
            far.1 >= near.1 + 3 && far.0.saturating_sub(near.0) < (far.1 - near.1) as u64,
            "{}: {far:?} against {near:?}",
            reference.name
        );
    }
}

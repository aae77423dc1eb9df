//! Every method on one problem and, with the argument `all`, on the reference problems.

#[path = "../problems/mod.rs"]
mod problems;

use minimax::prelude::*;
use minimax::{FilterSqpOptions, GradientProjectionOptions, NonmonotoneSqpOptions};
use std::time::Instant;

const METHODS: [Method; 6] = [
    Method::Auto,
    Method::FilterSqp,
    Method::NonmonotoneSqp,
    Method::TrustRegionFilter,
    Method::NonmonotoneFilter,
    Method::GradientProjection,
];

minimax! {
    /// The problem of Rosen and Suzuki in minimax form. Its optimum is -44, at (0, 1, 2, -1).
    struct RosenSuzuki;

    var a, b, c, d;
    let f = a^2 + b^2 + 2 * c^2 + d^2 - 5 * a - 5 * b - 21 * c + 7 * d;

    minimize max(
        f,
        f + 10 * (a^2 + b^2 + c^2 + d^2 + a - b + c - d - 8),
        f + 10 * (a^2 + 2 * b^2 + c^2 + 2 * d^2 - a - d - 10),
        f + 10 * (2 * a^2 + b^2 + c^2 + 2 * a - b - d - 5),
    )
}

fn solvers() -> impl Iterator<Item = (String, Solver)> {
    METHODS.into_iter().flat_map(|method| {
        [Hessian::Exact, Hessian::Bfgs].map(|hessian| {
            (format!("`{method:?}` | {hessian:?}"), Solver::new().method(method).hessian(hessian))
        })
    })
}

/// The methods whose additions can be switched off, with BFGS as in their papers.
fn without_additions() -> [(String, Solver); 4] {
    let (bfgs, projection) = (
        Solver::new().hessian(Hessian::Bfgs),
        GradientProjectionOptions::new().newton_finish(false),
    );
    [
        ("`FilterSqp`, not widened", bfgs.clone().filter_sqp(FilterSqpOptions::new().widen(false))),
        (
            "`NonmonotoneSqp`, not widened",
            bfgs.clone().nonmonotone_sqp(NonmonotoneSqpOptions::new().widen(false)),
        ),
        ("`GradientProjection`, no Newton finish", bfgs.clone().gradient_projection(projection)),
        (
            "`GradientProjection`, no finish or metric",
            bfgs.gradient_projection(projection.metric(false)),
        ),
    ]
    .map(|(name, solver)| (format!("{name} | Bfgs"), solver))
}

fn main() -> Result<(), minimax::Error> {
    if std::env::args().any(|argument| argument == "all") {
        compare_on_references();
        return Ok(());
    }
    println!(
        "| method | Hessian | objective | iterations | values | gradients | Hessians |\n|---|---|--:|--:|--:|--:|--:|"
    );
    for (name, solver) in solvers() {
        let solution = solver.solve(&RosenSuzuki)?;
        let (objective, steps, counts) =
            (solution.objective(), solution.iterations(), solution.evaluations());
        println!(
            "| {name} | {objective:.7} | {steps} | {} | {} | {} |",
            counts.values(),
            counts.gradients(),
            counts.hessians()
        );
    }
    Ok(())
}

/// Medians are over the problems that each solver gets right.
fn compare_on_references() {
    println!(
        "| method | Hessian | `papers` | `classic` | `awkward` | median iterations | median time |\n|---|---|--:|--:|--:|--:|--:|"
    );
    let sets = [problems::papers::all(), problems::classic::all(), problems::awkward::all()];
    for (name, solver) in solvers().chain(without_additions()) {
        let (mut steps, mut times) = (Vec::new(), Vec::new());
        let [papers, classic, awkward] = sets.each_ref().map(|set| {
            let mut right = 0;
            for reference in set {
                let began = Instant::now();
                let result = solver.solve(&*reference.problem);
                right += usize::from(reference.is_right(&result));
                if let Ok(solution) = result {
                    times.push(began.elapsed().as_micros());
                    steps.push(solution.iterations());
                }
            }
            format!("{right} of {}", set.len())
        });
        steps.sort_unstable();
        times.sort_unstable();
        println!(
            "| {name} | {papers} | {classic} | {awkward} | {} | {} µs |",
            steps[steps.len() / 2],
            times[times.len() / 2]
        );
    }
}

#[test]
fn every_method_reaches_the_known_optimum() {
    for (name, solver) in solvers() {
        assert!((solver.solve(&RosenSuzuki).unwrap().objective() + 44.0).abs() < 1e-6, "{name}");
    }
}

//! Seeded random cone problems against Clarabel. Heavy weights put many optima on a kink.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use minimax::prelude::*;
use nalgebra::{DMatrix, DVector};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

#[derive(Clone, Debug)]
struct Norm {
    weight: f64,
    a: DMatrix<f64>,
    b: DVector<f64>,
}

minimax! {
    #[derive(Clone, Debug)]
    struct Cones { n: usize, units: Vec<f64>, cost: Vec<f64>, summed: Vec<Norm>, rows: Vec<Norm>, start: Vec<f64> }
    var y[n] = start;
    let x = y / units;
    minimize dot(cost, x) + sum(one.weight * norm(one.a * x - one.b) for one in summed) + 10
    s.t. norm(one.a * x - one.b) <= one.weight + x[0] for one in rows, -4 <= x <= 4
}

fn random_problem(seed: u64) -> Cones {
    let mut random = SmallRng::seed_from_u64(seed);
    let n = random.random_range(2..10);
    let norm = |random: &mut SmallRng| {
        let size = random.random_range(1..5);
        let is_sparse = random.random_bool(0.4);
        let a = DMatrix::from_fn(size, n, |_, _| {
            if is_sparse && random.random_bool(0.6) { 0.0 } else { random.random_range(-1.0..1.0) }
        });
        let b =
            DVector::from_fn(
                size,
                |_, _| if is_sparse { 0.0 } else { random.random_range(-1.0..1.0) },
            );
        Norm { weight: 10f64.powf(random.random_range(-0.5..1.3)), a, b }
    };
    let summed = (0..random.random_range(1..7)).map(|_| norm(&mut random)).collect();
    let rows = (0..random.random_range(0..3)).map(|_| norm(&mut random)).collect();
    let spread = if seed.is_multiple_of(3) { 4.0 } else { 0.1 };
    let units: Vec<f64> =
        (0..n).map(|_| 10f64.powf(random.random_range(-spread..spread))).collect();
    let start = units
        .iter()
        .map(
            |unit| if seed.is_multiple_of(2) { 0.0 } else { unit * random.random_range(-3.0..3.0) },
        )
        .collect();
    Cones {
        n,
        units,
        cost: (0..n).map(|_| random.random_range(-1.0..1.0)).collect(),
        summed,
        rows,
        start,
    }
}

/// The optimum, and whether some norm is 0 there.
fn by_clarabel(problem: &Cones) -> Option<(f64, bool)> {
    let (n, size) = (problem.n, problem.n + problem.summed.len());
    let unit = |j: usize, sign: f64| {
        (0..size).map(|k| if k == j { sign } else { 0.0 }).collect::<Vec<_>>()
    };
    let mut rows: Vec<(Vec<f64>, f64)> =
        (0..2 * n).map(|k| (unit(k / 2, [1.0, -1.0][k % 2]), 4.0)).collect();
    let mut cones = vec![SupportedConeT::NonnegativeConeT(2 * n)];
    let tips = (n..size)
        .map(|j| (unit(j, -1.0), 0.0))
        .chain(problem.rows.iter().map(|one| (unit(0, -1.0), one.weight)));
    for (one, tip) in problem.summed.iter().chain(&problem.rows).zip(tips) {
        rows.push(tip);
        rows.extend((0..one.b.len()).map(|i| {
            ((0..size).map(|j| if j < n { one.a[(i, j)] } else { 0.0 }).collect(), one.b[i])
        }));
        cones.push(SupportedConeT::SecondOrderConeT(one.b.len() + 1));
    }
    let (matrix, right): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let cost: Vec<f64> =
        problem.cost.iter().copied().chain(problem.summed.iter().map(|one| one.weight)).collect();
    let settings = DefaultSettings { verbose: false, ..Default::default() };
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((size, size)),
        &cost,
        &CscMatrix::from(&matrix),
        &right,
        &cones,
        settings,
    )
    .ok()?;
    solver.solve();
    let is_on_kink = solver.solution.x[n..].iter().any(|&length| length < 1e-6);
    (solver.solution.status == SolverStatus::Solved)
        .then_some((solver.solution.obj_val + 10.0, is_on_kink))
}

/// How many were compared, lay on a kink, and were solved. None may be solved wrongly.
fn survey(solver: &Solver, seeds: std::ops::Range<u64>) -> [usize; 3] {
    let mut counts = [0; 3];
    for seed in seeds {
        let problem = random_problem(seed);
        let Some((least, is_on_kink)) = by_clarabel(&problem) else { continue };
        let result = solver.solve(&problem);
        match &result {
            Ok(found) => assert!(
                (found.objective() - least).abs() < 1e-6 * (1.0 + least.abs()),
                "seed {seed}: {least}, {found}"
            ),
            Err(error) => {
                assert!(
                    !matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::Unbounded),
                    "seed {seed}: {error}"
                );
                println!("seed {seed}: {error:.60?}");
            }
        }
        counts = [
            counts[0] + 1,
            counts[1] + usize::from(is_on_kink),
            counts[2] + usize::from(result.is_ok()),
        ];
    }
    println!("{} problems, {} on a kink, {} solved", counts[0], counts[1], counts[2]);
    counts
}

#[test]
fn the_default_agrees_with_clarabel() {
    let [compared, on_kink, solved] = survey(&Solver::new(), 0..1000);
    assert!(2 * on_kink > compared && solved == compared);
}

#[test]
fn no_other_method_is_wrong() {
    for method in crate::assertions::all_methods() {
        let [compared, _, solved] = survey(&Solver::new().method(method), 0..60);
        assert!(2 * solved > compared, "{method}");
    }
    let [compared, _, solved] = survey(&Solver::new().hessian(Hessian::Bfgs), 0..60);
    assert!(10 * solved > 9 * compared);
}

//! Warm starts, multistarts and sensitivities.

use crate::support::{all_methods, assert_fails, assert_near};
use minimax::prelude::*;
use std::ops::ControlFlow;

minimax! {
    struct Fit { rate: f64 }
    var x[4] = [1, 1, -3, -1];
    let error(t) = x[0] * exp(x[2] * t) + x[1] * exp(x[3] * t) - 1 / (1 + rate * t);
    minimize max(abs(error(t)) for t in linspace(-0.5, 0.5, 101))
}

minimax! {
    struct Lowpass { edge: f64 }
    var h[12];
    let gain(w) = sum(h[k] * cos(k * w) for k in 0..12);
    minimize max(abs(gain(w) - 1) for w in interval(0, edge), abs(gain(w)) for w in interval(1.5, PI))
}

minimax! {
    struct Plant { cap: f64, floor: f64, total: f64, most: f64, bias: f64 }
    var x[4] in ..=[most, 9, 9, 9];
    minimize max(heat: (x[0] - 3)^2 + (x[1] - 2)^2 + x[2]^2 + bias, noise: x[0]^2 + exp(x[3]) + x[2]^2 + 5)
    s.t. size: x[i]^2 + x[i + 1]^2 <= cap + 9 * i for i in 0..2,
         flow: floor <= x[2] <= 5,
         mix: x[2] + x[3] == total
}

const PLANT: Plant = Plant { cap: 1.0, floor: 0.5, total: 1.2, most: 0.6, bias: 0.0 };

minimax! {
    struct Packing { n: usize }
    var a[n] in 0..=1, b[n] in 0..=1;
    maximize min((a[i] - a[j])^2 + (b[i] - b[j])^2 for i in 0..n for j in 0..i)
}

/// The iterations of each warm solve along a sweep, each checked against a cold solve.
fn sweep<P: Problem>(solver: &Solver, problem: impl Fn(f64) -> P) -> Vec<usize> {
    let mut last = solver.solve(&problem(0.0)).unwrap();
    let mut step = |k: i32| {
        let problem = problem(f64::from(k) / 10.0);
        last = solver.clone().warm_start(&last).solve(&problem).unwrap();
        assert_near(last.objective() / problem.solve().unwrap().objective(), 1.0, 1e-7);
        last.iterations()
    };
    (1..=10).map(&mut step).collect()
}

#[test]
fn a_sweep_takes_one_to_three_iterations_a_point() {
    let sweeps = [
        sweep(&Solver::new(), |s| Fit { rate: 1.0 + 0.02 * s }),
        sweep(&Solver::new(), |s| Plant { cap: 1.0 + 0.2 * s, ..PLANT }),
        sweep(&Solver::new(), |s| Lowpass { edge: 1.0 + 0.02 * s }),
    ];
    assert!(sweeps.iter().flatten().all(|steps| (1..=3).contains(steps)), "{sweeps:?}");
}

#[test]
fn every_method_gains_from_a_warm_start() {
    for method in all_methods() {
        let solver = Solver::new().method(method);
        let cold = solver.solve(&PLANT).unwrap();

        let steps = sweep(&solver, |s| Plant { cap: 1.0 + 0.2 * s, ..PLANT });
        assert!(steps.iter().sum::<usize>() < 10 * cold.iterations(), "{method:?}: {steps:?}");
    }
}

#[test]
fn a_warm_start_from_another_shape_uses_the_point_or_says_why_not() {
    let earlier = PLANT.solve().unwrap();
    let solver = Solver::new().warm_start(&earlier);
    let other = minimax! { var x[4]; minimize max((x[i] - i)^2 + 1 for i in 0..4) };
    assert_near(solver.solve(&other).unwrap().objective(), 1.0, 1e-8);
    assert_fails(
        solver.solve(&Packing { n: 3 }),
        ErrorKind::InvalidOption,
        &["4 values", "6 unknowns"],
    );
}

#[test]
fn multipliers_foretell_what_solving_again_finds() {
    let (base, h) = (PLANT.solve().unwrap(), 1e-5);
    let rate = |eased: Plant| (eased.solve().unwrap().objective() - base.objective()) / h;
    let cases = [
        (base.row("size", &[0.0]).unwrap().multiplier(), Plant { cap: PLANT.cap + h, ..PLANT }),
        (base.row("mix", &[]).unwrap().multiplier(), Plant { total: PLANT.total + h, ..PLANT }),
        (base.bound_multipliers()[0], Plant { most: PLANT.most + h, ..PLANT }),
        (base.term("heat", &[]).unwrap().multiplier(), Plant { bias: h, ..PLANT }),
    ];
    for (multiplier, eased) in cases {
        assert!(multiplier.abs() > 0.01, "{base}");
        assert_near(multiplier, rate(eased), 1e-3);
    }
    let [raised, eased] = [0.7, 0.7 - h].map(|floor| Plant { floor, ..PLANT }.solve().unwrap());
    assert_near(
        raised.row("flow", &[]).unwrap().multiplier(),
        (eased.objective() - raised.objective()) / h,
        1e-3,
    );
    let (slack, x) = (base.row("size", &[1.0]).unwrap(), base.x());
    assert_eq!((slack.multiplier(), slack.is_binding()), (0.0, false));
    assert_near(slack.value(), x[1] * x[1] + x[2] * x[2], 1e-12);
    assert_near(slack.slack(), 10.0 - slack.value(), 1e-12);
    assert!(base.row("size", &[2.0]).is_none() && base.row("heat", &[]).is_none());
}

#[test]
fn easing_a_limit_raises_a_maximum_under_every_method() {
    let problem = minimax! { var a, b; maximize min(a, 2 * b) s.t. budget: abs(a) + abs(b) <= 3 };
    for method in all_methods() {
        let solution = Solver::new().method(method).solve(&problem).unwrap();
        let budget = solution.row("budget", &[]).unwrap();
        assert_near(budget.multiplier(), 2.0 / 3.0, 1e-6);
        assert_near(budget.value(), 3.0, 1e-6);
    }
}

/// De Groot, Peikert and Würtz (1990) prove this least distance the greatest for ten points.
#[test]
fn multistart_finds_the_best_packing_of_ten_points() {
    let optima = Multistart::new(200).solve(&Packing { n: 10 }).unwrap();
    assert_near(optima[0].objective().sqrt(), 0.421_279_543_983_903, 1e-8);
    assert!(optima.windows(2).all(|pair| pair[0].objective() >= pair[1].objective()));
}

#[test]
fn multistart_returns_each_optimum_once_and_in_order() {
    let wells = minimax! { var t = 1; minimize (t^2 - 1)^2 + t / 4 };
    let optima = Multistart::new(30).solve(&wells).unwrap();
    let signs: Vec<f64> = optima.iter().map(|optimum| optimum.vars().t.signum()).collect();
    assert_eq!(signs, [-1.0, 1.0]);
    assert_eq!(Multistart::new(30).spread(0.1).solve(&wells).unwrap().len(), 1);
}

#[test]
fn multistart_depends_only_on_its_seed() {
    let points = |seed: u64| -> Vec<Vec<f64>> {
        let optima = Multistart::new(12).seed(seed).solve(&Packing { n: 6 }).unwrap();
        optima.iter().map(|optimum| optimum.x().to_vec()).collect()
    };
    assert_eq!(points(1), points(1));
    assert_ne!(points(1), points(2));
    #[cfg(feature = "parallel")]
    assert_eq!(
        points(1),
        rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| points(1))
    );
}

#[test]
fn multistart_reports_progress_and_can_be_stopped() {
    let mut seen = Vec::new();
    let optima = Multistart::new(1000).solve_observed(&Packing { n: 4 }, |progress| {
        seen.push((progress.finished(), progress.best()));
        if progress.finished() == 5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(seen.last(), Some(&(5, Some(optima.unwrap()[0].objective()))));
    assert_eq!(seen.len(), 5);
}

#[test]
fn multistart_fails_when_every_start_does() {
    let none = minimax! { var t; minimize t s.t. t^2 <= -1 };
    assert_fails(Multistart::new(3).solve(&none), ErrorKind::Infeasible, &[]);
    assert_fails(Multistart::new(0).solve(&none), ErrorKind::InvalidOption, &["at least one"]);
}

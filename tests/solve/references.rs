//! The reference problems, under every method.

use crate::problems::reference::Reference;
use crate::problems::{
    awkward, classic, collections, conditioning, continuum, large, papers, redundant, scale,
};
use crate::stationarity;
use crate::support::{PUBLISHED, all_methods, assert_near, small_references};
use minimax::prelude::*;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// The problems that a solver does not get right. A false verdict on any of them panics.
fn misses(solver: &Solver, references: Vec<Reference>) -> Vec<&'static str> {
    let is_missed = |reference: &Reference| {
        let result = solver.solve(&*reference.problem);
        let claims = |kind| matches!(kind, ErrorKind::Infeasible | ErrorKind::Unbounded);
        let is_honest = result.as_ref().is_err_and(|error| !claims(error.kind()));
        let is_right = reference.is_right(&result);
        assert!(is_right || is_honest, "{}: {result:?} from {solver:?}", reference.name);
        !is_right
    };
    references.into_iter().filter(is_missed).map(|reference| reference.name).collect()
}

#[test]
fn the_default_gets_every_problem_right() {
    for set in [papers::all(), classic::all(), awkward::all(), scale::all(), large::all()] {
        assert_eq!(misses(&Solver::new(), set), [""; 0]);
    }
    assert_eq!(misses(&Solver::new(), hard_references()), [""; 0]);
    assert_eq!(misses(&Solver::new(), redundant::all()), [""; 0]);
}

fn hard_references() -> Vec<Reference> {
    [conditioning::all(), collections::all(), continuum::all()].into_iter().flatten().collect()
}

#[test]
fn no_method_gives_a_false_verdict_on_the_hard_problems() {
    for method in all_methods().chain([Method::Sqp]) {
        for hessian in [Hessian::Exact, Hessian::Bfgs] {
            if (method, hessian) != (Method::InteriorPoint, Hessian::Bfgs) {
                let missed =
                    misses(&Solver::new().method(method).hessian(hessian), hard_references());
                assert!(missed.len() <= 12, "{method:?} with {hessian:?} misses {missed:?}");
            }
        }
    }
}

#[test]
fn every_method_solves_nearly_all_with_exact_hessians() {
    for method in all_methods() {
        let solver = Solver::new().method(method);
        let allowed = if method == Method::GradientProjection { [2, 10, 3] } else { [1, 4, 1] };
        for (set, allowed) in
            [papers::all(), classic::all(), awkward::all()].into_iter().zip(allowed)
        {
            let missed = misses(&solver, set);
            assert!(missed.len() <= allowed, "{method:?} misses {missed:?}");
        }
    }
}

#[test]
fn with_bfgs_every_method_solves_the_rows_that_have_an_optimum() {
    for method in PUBLISHED.into_iter().chain([Method::Auto]) {
        let solver = Solver::new().method(method).hessian(Hessian::Bfgs);
        let rows = papers::all().into_iter().filter(|row| !row.optima().is_empty()).collect();
        assert_eq!(misses(&solver, rows), [""; 0], "{method:?}");
    }
}

#[test]
fn with_bfgs_no_method_gives_a_false_verdict() {
    for method in PUBLISHED.into_iter().chain([Method::Auto]) {
        let solver = Solver::new().method(method).hessian(Hessian::Bfgs);
        let missed = misses(&solver, classic::all().into_iter().chain(awkward::all()).collect());
        assert!(missed.len() <= 15, "{method:?} misses {missed:?}");
    }
}

#[test]
fn the_default_needs_no_more_iterations_than_the_papers_printed() {
    let identified: Vec<_> = papers::all().into_iter().filter(Reference::is_identified).collect();
    assert_eq!(identified.len(), 8);
    for row in identified {
        let (steps, printed) =
            (row.problem.solve().unwrap().iterations(), row.printed().unwrap().1);
        assert!(steps <= printed, "{} takes {steps} iterations, against {printed}", row.name);
    }
}

#[test]
fn the_long_filter_reaches_its_optimum_to_ten_digits() {
    assert_near(scale::fir_lowpass().problem.solve().unwrap().objective(), 0.0107394154, 5e-11);
}

/// At a local optimum of a packing, no small shake of the points moves them all apart.
#[test]
fn the_packing_ends_where_no_shake_improves_it() {
    let solution = scale::packing().problem.solve().unwrap();
    let least_distance = |x: &[f64]| {
        let pairs = (0..20).flat_map(|i| (0..i).map(move |j| (i, j)));
        let distance =
            |(i, j): (usize, usize)| (x[i] - x[j]).powi(2) + (x[20 + i] - x[20 + j]).powi(2);
        pairs.map(distance).fold(f64::INFINITY, f64::min)
    };
    assert_near(least_distance(solution.x()), solution.objective(), 1e-12);
    assert!(solution.objective() > 0.06);
    let mut random = SmallRng::seed_from_u64(1);
    for _ in 0..5 {
        let shake = |x: &f64| (x + random.random_range(-1e-3..1e-3)).clamp(0.0, 1.0);
        let start: Vec<f64> = solution.x().iter().map(shake).collect();
        let again = Solver::new().start(&start).solve(&*scale::packing().problem).unwrap();
        assert_near(again.objective(), solution.objective(), 1e-8);
    }
}

/// How many solves from random starts end as they should, and how many there are.
fn from_random_starts(
    references: impl Iterator<Item = Reference>,
    starts: usize,
) -> (usize, usize) {
    let (mut random, mut reached, mut tried) = (SmallRng::seed_from_u64(0), 0, 0);
    for reference in references {
        let centre = reference.problem.solve().map_or(3, |solution| solution.x().len());
        let centre = reference.problem.evaluator().unwrap().start()[..centre].to_vec();
        for _ in 0..starts {
            let draw = |x: &f64| x + x.abs().max(1.0) * random.random_range(-1.0..1.0);
            let start: Vec<f64> = centre.iter().map(draw).collect();
            let result = Solver::new().start(&start).solve(&*reference.problem);
            // A value that is not listed must be that of another local optimum.
            if let Ok(solution) = &result
                && (reference.optima().is_empty() || !reference.is_right(&result))
            {
                let residual = stationarity::residual(&*reference.problem, solution.x());
                let holds = residual <= 1e-6 && solution.violation() <= 1e-6;
                assert!(holds, "{} from {start:?}: residual {residual:e}", reference.name);
            }
            if result.is_ok() != reference.header("error").is_some() {
                reached += 1;
            } else {
                println!("{}: {result:?}", reference.name);
                assert!(
                    result.is_err_and(|error| error.kind() != ErrorKind::Unbounded),
                    "a false verdict"
                );
            }
            tried += 1;
        }
    }
    println!("{reached} of {tried} random starts reach a checked local optimum");
    (reached, tried)
}

#[test]
fn random_starts_reach_a_local_optimum() {
    let quick = small_references().filter(|reference| !reference.name.starts_with("ma_"));
    let (reached, tried) = from_random_starts(quick, 4);
    assert!(reached * 100 >= tried * 95);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn twenty_random_starts_on_every_problem() {
    let (reached, tried) = from_random_starts(small_references().chain(scale::all()), 20);
    assert!(reached * 100 >= tried * 97);
}

#[test]
fn the_same_input_gives_the_same_bits() {
    for method in all_methods() {
        for reference in [classic::transformer(), papers::ma_p05(), awkward::stacked_kinks()] {
            let bits = || {
                let result = Solver::new().method(method).solve(&*reference.problem);
                let x = result.map_or_else(
                    |error| error.best().unwrap().x().to_vec(),
                    |found| found.x().to_vec(),
                );
                x.into_iter().map(f64::to_bits).collect::<Vec<_>>()
            };
            assert_eq!(bits(), bits());
        }
    }
}

/// The parts of a batch are cut by its size alone, so the number of threads changes nothing.
#[cfg(feature = "parallel")]
#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for reference in [scale::exponential_fit(), scale::antenna_array(), scale::fir_lowpass()] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let problem = &*reference.problem;
            pool.install(|| problem.solve().unwrap().x().to_vec())
        });
        assert_eq!(one, three);
    }
}

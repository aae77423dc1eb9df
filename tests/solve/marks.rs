//! What makes each published method itself, read from its history.

use crate::problems::reference::Reference;
use crate::problems::{classic, papers};
use crate::support::{PUBLISHED, all_methods, assert_fails, assert_near};
use minimax::prelude::*;
use minimax::{
    FilterSqpOptions, GradientProjectionOptions, Iteration, NonmonotoneFilterOptions,
    NonmonotoneSqpOptions, Step, TrustRegionFilterOptions,
};

fn bfgs(method: Method) -> Solver {
    Solver::new().method(method).hessian(Hessian::Bfgs)
}

fn histories(solver: &Solver, references: &[Reference]) -> Vec<Vec<Iteration>> {
    references.iter().map(|one| solver.solve(&*one.problem).unwrap().history().to_vec()).collect()
}

fn unconstrained() -> Vec<Reference> {
    papers::all().into_iter().filter(|reference| reference.name.starts_with("hu_hu")).collect()
}

/// Maratos's example: near the answer a full step raises both the objective and the violation.
fn maratos() -> impl Problem {
    minimax! {
        var a = cos(0.3), b = sin(0.3);
        minimize 2 * (a^2 + b^2 - 1) - a
        s.t. a^2 + b^2 == 1
    }
}

fn is_power_of(base: f64, length: Option<f64>) -> bool {
    length.map(|length| length.log(base)).is_some_and(|power| (power - power.round()).abs() < 1e-9)
}

fn rises(history: &[Iteration], measure: fn(&Iteration) -> f64) -> usize {
    history.windows(2).filter(|pair| measure(&pair[1]) > measure(&pair[0]) + 1e-9).count()
}

fn assert_trust_region(step: &Iteration) {
    assert!(step.distance() <= step.radius().unwrap() * (1.0 + 1e-12));
    assert!(step.step_length().is_none() && !step.corrected());
}

/// Each method leaves its own fields in the history. One that handed over would leave another's.
#[test]
fn no_method_hands_over_to_another() {
    let fields = |step: &Iteration| {
        let (has_qp, has_filter) = (step.subproblems() > 0, step.filter_size().is_some());
        [has_qp, has_filter, step.radius().is_some(), step.merit().is_some()]
    };
    let own = [
        [true, true, false, false],
        [true, false, false, true],
        [true, true, true, false],
        [true, true, true, true],
        [false, false, false, true],
    ];
    let references = [papers::luo_wang_6(), classic::wong3(), classic::polak6(), classic::mad1()];
    for (method, own) in PUBLISHED.into_iter().zip(own) {
        for step in histories(&bfgs(method), &references).iter().flatten() {
            let is_ours = matches!(step.step(), Step::Restoration | Step::Escape | Step::Newton);
            assert!(is_ours || fields(step) == own, "{method:?} takes {step:?}");
        }
    }
}

/// With all rows in the QP there would be a hundred from the start.
#[test]
fn the_working_set_alone_solves_what_the_papers_did() {
    let narrow = [
        Solver::new().filter_sqp(FilterSqpOptions::new().widen(false)),
        Solver::new().nonmonotone_sqp(NonmonotoneSqpOptions::new().widen(false)),
    ];
    let fan = minimax! { var a = 3, b = 1; minimize max((a - cos(k))^2 + (b - sin(k))^2 for k in 0..100) };
    for solver in narrow.map(|solver| solver.hessian(Hessian::Bfgs)) {
        let solution = solver.solve(&fan).unwrap();
        assert_near(solution.objective(), 1.0, 1e-7);
        assert!(solution.history().iter().all(|step| step.working_set() <= Some(8)));
        for reference in unconstrained() {
            assert!(reference.is_right(&solver.solve(&*reference.problem)), "{}", reference.name);
        }
    }
}

/// On Maratos's example the objective and the violation both rise, but the Lagrangian falls.
#[test]
fn only_the_lagrangian_filter_takes_the_step_that_raises_both_measures() {
    let first = |method| Solver::new().method(method).solve(&maratos()).unwrap().history()[0];
    let (plain, lagrangian) = (first(Method::TrustRegionFilter), first(Method::NonmonotoneFilter));
    assert!(lagrangian.objective() > -0.3f64.cos() && lagrangian.violation() > 0.01);
    assert!(plain.subproblems() > lagrangian.subproblems(), "{plain:?} {lagrangian:?}");
}

#[test]
fn filter_sqp_solves_two_qps_halves_its_steps_and_never_rises_without_constraints() {
    let histories = histories(&bfgs(Method::FilterSqp), &unconstrained());
    for step in histories.iter().flatten() {
        assert_eq!((step.subproblems(), step.radius(), step.merit()), (2, None, None));
        assert_eq!(step.filter_size(), Some(0));
        assert!(is_power_of(0.5, step.step_length()));
    }
    assert!(histories.iter().flatten().any(|step| step.step_length() < Some(1.0)));
    assert!(histories.iter().all(|history| rises(history, Iteration::objective) == 0));
}

#[test]
fn filter_sqp_fills_its_filter_only_from_infeasible_points() {
    let problem = minimax! { var a = 3, b = 3; minimize max(-a, -b) s.t. a^2 + b^2 <= 1 };
    let solution = bfgs(Method::FilterSqp).solve(&problem).unwrap();
    assert!(
        solution
            .history()
            .iter()
            .any(|step| step.step() == Step::Filter && step.filter_size() > Some(0))
    );
    assert_near(solution.objective(), -0.5f64.sqrt(), 1e-8);
}

#[test]
fn the_working_set_is_a_small_part_of_a_grid() {
    let problem = minimax! {
        var c[3];
        minimize max(abs(c[0] + c[1] * t + c[2] * t^2 - t^3) for t in linspace(-1, 1, 1001))
    };
    for method in [Method::FilterSqp, Method::NonmonotoneSqp] {
        let solution = Solver::new().method(method).solve(&problem).unwrap();
        assert_near(solution.objective(), 0.25, 1e-8);
        assert!(solution.history().iter().all(|step| step.working_set().unwrap() < 60));
    }
}

#[test]
fn nonmonotone_sqp_solves_one_qp_and_rises_only_below_its_last_three_values() {
    let histories = histories(&bfgs(Method::NonmonotoneSqp), &unconstrained());
    for step in histories.iter().flatten() {
        assert_eq!((step.subproblems(), step.radius(), step.filter_size()), (1, None, None));
        assert!(is_power_of(0.6, step.step_length()));
    }
    for four in histories.iter().flat_map(|history| history.windows(4)) {
        assert!(four[..3].iter().any(|earlier| four[3].objective() <= earlier.objective() + 1e-9));
    }
    assert!(histories.iter().flatten().any(|step| step.step_length() < Some(1.0)));
    assert!(histories.iter().any(|history| rises(history, Iteration::objective) > 0));
    assert!(histories.iter().flatten().any(|step| step.step() == Step::Nonmonotone));
}

#[test]
fn a_memory_of_one_makes_the_nonmonotone_search_monotone() {
    let solver = bfgs(Method::Auto).nonmonotone_sqp(NonmonotoneSqpOptions::new().memory(1));
    for history in histories(&solver, &unconstrained()) {
        assert_eq!(rises(&history, Iteration::objective), 0);
    }
}

#[test]
fn the_trust_region_filter_fills_without_constraints_and_takes_poor_steps() {
    let histories = histories(&bfgs(Method::TrustRegionFilter), &unconstrained());
    histories.iter().flatten().for_each(assert_trust_region);
    assert!(histories.iter().flatten().all(|step| step.merit().is_none()));
    assert!(histories.iter().flatten().any(|step| step.filter_size() > Some(0)));
    assert!(
        histories.iter().flatten().any(|step| step.subproblems() > 1),
        "a rejection costs a QP"
    );
    let shrinks =
        |pair: &[Iteration]| pair[0].step() == Step::Filter && pair[1].radius() < pair[0].radius();
    assert!(histories.iter().any(|history| history.windows(2).any(shrinks)));
}

#[test]
fn the_nonmonotone_filter_judges_the_lagrangian_and_grows_only_on_h_type_steps() {
    let histories = histories(&bfgs(Method::NonmonotoneFilter), &unconstrained());
    histories.iter().flatten().for_each(assert_trust_region);
    // With multipliers that add up to 1, the Lagrangian is a mean of the terms, so it is below F.
    let below = |step: &Iteration| step.objective() - step.merit().unwrap();
    assert!(histories.iter().flatten().all(|step| below(step) > -1e-9));
    assert!(histories.iter().flatten().any(|step| below(step) > 1e-3));
    for pair in histories.iter().flat_map(|history| history.windows(2)) {
        assert!(pair[1].step() == Step::Filter || pair[1].filter_size() <= pair[0].filter_size());
    }
    assert!(histories.iter().flatten().any(|step| step.step() == Step::Filter));
    assert!(histories.iter().flatten().any(|step| step.step() == Step::Nonmonotone));
}

#[test]
fn gradient_projection_solves_no_qp_and_stays_feasible_and_falling() {
    let references = [papers::ma_p01(), papers::ma_p03(), papers::ma_p08(), papers::ma_p11()];
    let projected = histories(&bfgs(Method::GradientProjection), &references);
    for history in &projected {
        assert!(history.iter().all(|step| step.subproblems() == 0 && step.radius().is_none()));
        let descent: Vec<_> =
            history.iter().copied().filter(|step| step.step() == Step::Decrease).collect();
        assert!(
            descent
                .iter()
                .all(|step| step.violation() == 0.0 && is_power_of(0.4, step.step_length()))
        );
        assert_eq!(rises(&descent, Iteration::objective), 0);
    }
    let is_own = |history: &&Vec<Iteration>| history.iter().all(|step| step.step() != Step::Newton);
    assert!(projected.iter().filter(is_own).count() >= 2, "the finish is only a last resort");
    let steps = |histories: Vec<Vec<Iteration>>| histories.iter().flatten().count();
    assert!(steps(projected) > 2 * steps(histories(&bfgs(Method::FilterSqp), &references)));
}

#[test]
fn the_newton_finish_ends_a_crawl_and_can_be_switched_off() {
    let crawling =
        Solver::new().gradient_projection(GradientProjectionOptions::new().metric(false));
    let finished = crawling.solve(&*papers::hu_hu_3().problem).unwrap();
    assert_eq!(finished.history().last().unwrap().step(), Step::Newton);
    let as_printed = GradientProjectionOptions::new().newton_finish(false).metric(false);
    let solver = Solver::new().gradient_projection(as_printed).tolerance(1e-3);
    let solution = solver.solve(&*papers::ma_p01().problem).unwrap();
    assert!(solution.history().iter().all(|step| step.step() == Step::Decrease));
    assert_near(solution.objective(), 1.9522245, 2e-3);
}

#[test]
fn the_correction_defeats_the_maratos_effect() {
    let with_correction = |on: bool| {
        let solver = Solver::new().hessian(Hessian::Bfgs);
        let monotone = NonmonotoneSqpOptions::new().memory(1);
        let solution = solver.nonmonotone_sqp(monotone.correction(on)).solve(&maratos()).unwrap();
        assert_near(solution.objective(), -1.0, 1e-8);
        solution.history().to_vec()
    };
    let (corrected, plain) = (with_correction(true), with_correction(false));
    assert!(corrected[1..].iter().all(|step| step.step_length() == Some(1.0)));
    assert!(plain[1..5].iter().all(|step| step.step_length() < Some(0.5)));
    assert!(corrected.len() < plain.len());
}

#[test]
fn the_second_qp_saves_iterations_on_maratoss_example() {
    let steps = |on: bool| {
        let solver = Solver::new().filter_sqp(FilterSqpOptions::new().correction(on));
        solver.hessian(Hessian::Bfgs).solve(&maratos()).unwrap().iterations()
    };
    assert!(steps(true) < steps(false));
}

/// The answer of Rosen and Suzuki's problem is (0, 1, 2, -1).
#[test]
fn the_sqp_methods_converge_superlinearly() {
    let sqp = all_methods()
        .filter(|method| !matches!(method, Method::GradientProjection | Method::InteriorPoint));
    for method in sqp {
        let mut errors = Vec::new();
        let solver = Solver::new().method(method).tolerance(1e-12);
        let observe = |_: &Iteration, x: &[f64]| {
            let error = x.iter().zip([0.0, 1.0, 2.0, -1.0]).map(|(x, best)| (x - best).abs());
            errors.push(error.fold(0.0, f64::max));
            std::ops::ControlFlow::Continue(())
        };
        solver.solve_observed(&*papers::hu_hu_3().problem, observe).unwrap();
        let close: Vec<_> =
            errors.windows(2).filter(|pair| pair[0] < 1e-2 && pair[1] > 1e-13).collect();
        assert!(!close.is_empty(), "{method:?}: {errors:?}");
        assert!(close.iter().all(|pair| pair[1] < pair[0].powf(1.5)), "{method:?}: {errors:?}");
    }
}

#[test]
fn the_filter_methods_ask_for_restoration_when_their_qp_is_inconsistent() {
    let far = minimax! { var a, b; minimize max(a^2, b^2) s.t. a + b >= 50, a * b >= 400 };
    for method in [Method::TrustRegionFilter, Method::NonmonotoneFilter] {
        let solution = Solver::new().method(method).solve(&far).unwrap();
        assert_eq!(solution.history()[0].step(), Step::Restoration);
        assert_near(solution.objective(), 625.0, 1e-5);
    }
}

#[test]
fn bfgs_asks_for_hessians_only_to_check() {
    let counts =
        |hessian| Solver::new().hessian(hessian).solve(&*classic::wong3().problem).unwrap();
    let (exact, quasi) = (counts(Hessian::Exact), counts(Hessian::Bfgs));
    assert!(exact.evaluations().hessians() >= exact.iterations());
    assert!(quasi.evaluations().hessians() < quasi.iterations() / 3);
    assert!(quasi.evaluations().gradients() > quasi.iterations());
    assert!(quasi.evaluations().values() > quasi.iterations());
}

#[test]
fn each_methods_parameters_are_validated() {
    let solvers = [
        (Solver::new().filter_sqp(FilterSqpOptions::new().tau(3.0)), "FilterSqpOptions::tau"),
        (Solver::new().nonmonotone_sqp(NonmonotoneSqpOptions::new().beta(1.0)), "beta"),
        (Solver::new().trust_region_filter(TrustRegionFilterOptions::new().eta(f64::NAN)), "eta"),
        (Solver::new().nonmonotone_filter(NonmonotoneFilterOptions::new().memory(0)), "memory"),
        (Solver::new().gradient_projection(GradientProjectionOptions::new().xi(-1.0)), "xi"),
    ];
    for (solver, name) in solvers {
        assert_fails(solver.solve(&maratos()), ErrorKind::InvalidOption, &[name, "must be"]);
    }
}

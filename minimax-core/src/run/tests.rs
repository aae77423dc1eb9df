use super::*;
use crate::iterate::sample::{Polynomial, Sample};

/// `1 + 100 (b - a²)² + (1 - a)²`.
const VALLEY: Polynomial = &[
    (2.0, &[]),
    (100.0, &[1, 1]),
    (-200.0, &[0, 0, 1]),
    (100.0, &[0; 4]),
    (-2.0, &[0]),
    (1.0, &[0, 0]),
];

fn run(mut sample: Sample, start: &[f64], journal: &mut Journal) -> Outcome {
    let settings = Settings {
        method: Method::Sqp,
        hessian: Hessian::Exact,
        tolerance: 1e-8,
        tuning: Tuning::default(),
        limits: Limits::default(),
        deadline: Deadline::default(),
        seeks_other: false,
        target: f64::NEG_INFINITY,
    };
    let (task, from) =
        (sample.task(start.len()), (start, &WarmStart::default(), Runaway::new(start)));
    let reduced = Reduced::whole(&task);
    solve(task, &reduced, from, Engine::Dense(Method::Sqp), &settings, journal)
}

#[test]
fn a_start_at_the_answer_gets_the_same_verdict_with_no_step() {
    let far = run(Sample::new(&[VALLEY]), &[-1.2, 1.0], &mut Journal::new(100, 2));
    assert!(far.end.is_ok() && (far.x[0] - 1.0).abs() < 1e-6, "{far:?}");
    assert!(run(Sample::new(&[VALLEY]), &far.x, &mut Journal::new(0, 2)).end.is_ok());
}

#[test]
fn a_limit_ends_the_run_at_the_best_point_seen() {
    let mut journal = Journal::new(3, 2);
    let outcome = run(Sample::new(&[VALLEY]), &[-1.2, 1.0], &mut journal);
    assert!(matches!(outcome.end, Err(Halt::IterationLimit)) && journal.history.len() == 3);
    let least = journal.history.iter().map(|step| step.objective).fold(f64::INFINITY, f64::min);
    assert_eq!(Sample::new(&[VALLEY]).at(&outcome.x).objective(), least);
}

#[test]
fn a_contradiction_is_certain_only_among_linear_rows() {
    let refute = |below_one: Polynomial| {
        let above_two: Polynomial = &[(-1.0, &[0]), (2.0, &[])];
        let sample = Sample::new(&[&[(1.0, &[0])]]).at_most_zero(below_one).at_most_zero(above_two);
        match run(sample, &[0.0], &mut Journal::new(100, 1)).end {
            Err(Halt::Infeasible(refutation)) => (refutation.rows.len(), refutation.certain),
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(refute(&[(1.0, &[0]), (-1.0, &[])]), (2, true));
    assert_eq!(refute(&[(1.0, &[0, 0]), (-1.0, &[])]), (2, false));
}

//! Our time beside the peers', problem by problem.

use crate::epigraph::Epigraph;
use crate::problems::reference::Reference;
use crate::timing::{best_of, show};
use crate::{ipopt, pounce, slsqp};
use std::cell::RefCell;

/// Gives the answer and whether the peer calls it a success, unless it is not run.
type Peer<'a> = &'a dyn Fn() -> Option<(Vec<f64>, bool)>;

const TURNS: usize = 8;
/// The seconds for which a solver repeats a solve in one turn.
const TURN: f64 = 0.04;

pub struct Attempt {
    pub success: bool,
    pub objective: f64,
    pub violation: f64,
    pub seconds: f64,
}

impl Attempt {
    /// By the rule of `problems/README.md`. Where any local optimum will do, we take a peer's word.
    fn solves(&self, reference: &Reference) -> bool {
        reference.accepts(self.objective, self.violation)
            && (self.success || !reference.optima().is_empty())
    }

    fn comes_close(&self, reference: &Reference) -> bool {
        self.violation <= 1e-6
            && reference.optima().iter().any(|best| (self.objective - best).abs() <= 1e-4)
    }
}

/// Our time and the peers' attempts. The solvers take turns, so that a slow spell of the machine
/// does not fall on one alone.
fn measure(reference: &'static Reference, with_ipopt: bool) -> (f64, [Option<Attempt>; 3]) {
    let form = || Epigraph::new(reference.problem.evaluator().unwrap());
    let (dense, sparse) = (RefCell::new(form()), pounce::Pounce::new(form()));
    let fits = !slsqp::is_too_large(&dense.borrow());
    let solvers: [Peer; 2] =
        [&|| fits.then(|| slsqp::solve(&dense)), &|| Some(pounce::solve(&sparse))];
    let (mut ours, mut attempts) = (f64::INFINITY, [const { None::<Attempt> }; 3]);
    for _ in 0..TURNS {
        let (result, seconds) = best_of(TURN, || reference.problem.solve());
        assert!(reference.is_right(&result), "{}: {result:?}", reference.name);
        ours = ours.min(seconds);
        for (solve, attempt) in solvers.iter().zip(&mut attempts) {
            let best = attempt.as_ref().map_or(f64::NAN, |attempt| attempt.seconds);
            if best > 2.0 {
                continue;
            }
            if let (Some((z, success)), seconds) = best_of(TURN, solve) {
                let (objective, violation) = form().quality(&z);
                *attempt =
                    Some(Attempt { success, objective, violation, seconds: seconds.min(best) });
            }
        }
    }
    for is_tight in [false, true] {
        if with_ipopt && !attempts[2].as_ref().is_some_and(|attempt| attempt.solves(reference)) {
            let attempt = ipopt::solve(reference.name, is_tight);
            let is_better = |attempt: &Attempt| !is_tight || attempt.solves(reference);
            attempts[2] = attempt.filter(is_better).or(attempts[2].take());
        }
    }
    (ours, attempts)
}

pub fn table(references: impl IntoIterator<Item = Reference>, is_large: bool) {
    println!(
        "| problem | minimax | NLopt SLSQP | POUNCE | IPOPT | ratio |\n|---|--:|--:|--:|--:|--:|"
    );
    let mut ratios = Vec::new();
    for reference in references {
        // POUNCE wants a problem that lives for ever.
        let reference: &Reference = Box::leak(Box::new(reference));
        let (ours, attempts) = measure(reference, is_large);
        let fastest = |counts: fn(&Attempt, &Reference) -> bool| {
            attempts
                .iter()
                .flatten()
                .filter(|attempt| counts(attempt, reference))
                .map(|attempt| attempt.seconds)
                .reduce(f64::min)
        };
        // With no peer at full accuracy, one that comes close sets the time to beat.
        let ratio = fastest(Attempt::solves)
            .or(fastest(Attempt::comes_close))
            .map(|seconds| seconds / ours);
        let cells = attempts.each_ref().map(|attempt| match attempt {
            None => "not run".to_string(),
            Some(attempt) if attempt.solves(reference) => show(attempt.seconds),
            Some(attempt) if attempt.comes_close(reference) => {
                format!("{} (close)", show(attempt.seconds))
            }
            Some(_) => "fails".to_string(),
        });
        let shown = ratio.map_or("-".to_string(), |ratio| format!("{ratio:.2}"));
        println!("| `{}` | {} | {} | {shown} |", reference.name, show(ours), cells.join(" | "));
        ratios.extend(ratio);
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let (least, losses) = (
        ratios.iter().copied().fold(f64::MAX, f64::min),
        ratios.iter().filter(|&&ratio| ratio < 1.0).count(),
    );
    println!(
        "\nGeometric mean of {} ratios: {mean:.2}. Least: {least:.2}. Losses: {losses}.",
        ratios.len()
    );
}

//! Our time beside the peers', problem by problem.

use crate::epigraph::Epigraph;
use crate::problems::reference::Reference;
use crate::timing::{best_of, show};
use crate::{ipopt, pounce, slsqp};
use std::cell::RefCell;

pub struct Attempt {
    pub success: bool,
    pub objective: f64,
    pub violation: f64,
    pub seconds: f64,
}

impl Attempt {
    /// By the rule of `problems/README.md`. Where any local optimum will do, we take a peer's word.
    fn solves(&self, reference: &Reference) -> bool {
        reference.accepts(self.objective, self.violation) && (self.success || !reference.optima().is_empty())
    }

    fn comes_close(&self, reference: &Reference) -> bool {
        self.violation <= 1e-6 && reference.optima().iter().any(|best| (self.objective - best).abs() <= 1e-4)
    }
}

fn peers(reference: &'static Reference, budget: f64, with_ipopt: bool) -> [Option<Attempt>; 3] {
    let form = || Epigraph::new(reference.problem.evaluator().unwrap());
    let judge = |((z, success), seconds): ((Vec<f64>, bool), f64)| {
        let (objective, violation) = form().quality(&z);
        Attempt { success, objective, violation, seconds }
    };
    let (dense, sparse) = (RefCell::new(form()), pounce::Pounce::new(form()));
    let fits = !slsqp::is_too_large(&dense.borrow());
    [
        fits.then(|| judge(best_of(budget, || slsqp::solve(&dense)))),
        Some(judge(best_of(budget, || pounce::solve(&sparse)))),
        with_ipopt.then(|| ipopt::solve(reference.name)).flatten(),
    ]
}

pub fn table(references: impl IntoIterator<Item = Reference>, is_large: bool) {
    println!("| problem | minimax | NLopt SLSQP | POUNCE | IPOPT | ratio |\n|---|--:|--:|--:|--:|--:|");
    let (mut ratios, budget) = (Vec::new(), if is_large { 1.0 } else { 0.1 });
    for reference in references {
        // POUNCE wants a problem that lives for ever.
        let reference: &Reference = Box::leak(Box::new(reference));
        let (result, ours) = best_of(budget, || reference.problem.solve());
        assert!(reference.is_right(&result), "{}: {result:?}", reference.name);
        let attempts = peers(reference, budget, is_large);
        let fastest = |counts: fn(&Attempt, &Reference) -> bool| {
            attempts.iter().flatten().filter(|attempt| counts(attempt, reference)).map(|attempt| attempt.seconds).reduce(f64::min)
        };
        // With no peer at full accuracy, one that comes close sets the time to beat.
        let ratio = fastest(Attempt::solves).or(fastest(Attempt::comes_close)).map(|seconds| seconds / ours);
        let cells = attempts.each_ref().map(|attempt| match attempt {
            None => "not run".to_string(),
            Some(attempt) if attempt.solves(reference) => show(attempt.seconds),
            Some(attempt) if attempt.comes_close(reference) => format!("{} (close)", show(attempt.seconds)),
            Some(_) => "fails".to_string(),
        });
        let shown = ratio.map_or("-".to_string(), |ratio| format!("{ratio:.2}"));
        println!("| `{}` | {} | {} | {shown} |", reference.name, show(ours), cells.join(" | "));
        ratios.extend(ratio);
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let (least, losses) = (ratios.iter().copied().fold(f64::MAX, f64::min), ratios.iter().filter(|&&ratio| ratio < 1.0).count());
    println!("\nGeometric mean of {} ratios: {mean:.2}. Least: {least:.2}. Losses: {losses}.", ratios.len());
}

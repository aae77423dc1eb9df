//! Solving from many starts, to find more than one local optimum.

use crate::error::{Error, ErrorKind};
use crate::random::Random;
use crate::report::solution::{Answer, Solution};
use crate::solver::Solver;
use crate::solver::problem::{Problem, reading};
use std::ops::ControlFlow;

/// Solves a problem from seeded random starts. The result is the same on any number of cores.
///
/// The first start is the usual one. In the others an unknown with two bounds is drawn evenly
/// between them, and any other around its start.
#[derive(Clone, Debug)]
#[must_use]
pub struct Multistart {
    starts: usize,
    seed: u64,
    spread: f64,
    solver: Solver,
}

/// How far a [`Multistart`] has got.
#[derive(Clone, Copy, Debug)]
pub struct MultistartProgress {
    finished: usize,
    solved: usize,
    distinct: usize,
    best: Option<f64>,
}

impl MultistartProgress {
    /// How many starts have been tried.
    pub fn finished(&self) -> usize {
        self.finished
    }

    /// How many of them reached an optimum.
    pub fn solved(&self) -> usize {
        self.solved
    }

    /// How many distinct optima there are so far.
    pub fn distinct(&self) -> usize {
        self.distinct
    }

    /// The best objective so far.
    pub fn best(&self) -> Option<f64> {
        self.best
    }
}

impl Multistart {
    /// Tries this many starts, with seed 0 and the default solver.
    pub fn new(starts: usize) -> Self {
        Self { starts, seed: 0, spread: 2.0, solver: Solver::new() }
    }

    /// Sets the seed from which the starts are drawn.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how far from its start an unknown without two bounds is drawn, in multiples of that
    /// start's size. A size of 0, or between 0.001 and 1, counts as 1. The default is 2.
    pub fn spread(self, spread: f64) -> Self {
        Self { spread, ..self }
    }

    /// Sets the solver. Its limits on iterations and time hold for each start.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Returns the distinct optima, best first. There is at least one.
    ///
    /// # Errors
    /// The first start's error if no start reaches an optimum, and `Unbounded` if any finds that.
    pub fn solve<P: Problem + Sync + ?Sized>(
        &self,
        problem: &P,
    ) -> Result<Vec<Solution<P::Vars>>, Error> {
        self.solve_observed(problem, |_| ControlFlow::Continue(()))
    }

    /// The same, showing `observer` the progress after each start, in order. If that returns
    /// `Break`, the optima found so far are returned.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn solve_observed<P: Problem + Sync + ?Sized>(
        &self,
        problem: &P,
        mut observer: impl FnMut(&MultistartProgress) -> ControlFlow<()>,
    ) -> Result<Vec<Solution<P::Vars>>, Error> {
        if self.starts == 0 {
            return Err(Error::invalid_option("a multistart needs at least one start"));
        }
        if !(self.spread > 0.0 && self.spread.is_finite()) {
            return Err(Error::invalid_option(format!(
                "the spread is {}, and it must be positive",
                self.spread
            )));
        }
        let (model, _) = self.solver.prepare(&|binding| problem.bind(binding))?;
        let regions: Vec<_> = (0..model.layout.visible())
            .map(|j| (model.start[j], model.lower[j], model.upper[j]))
            .collect();
        drop(model);
        let solve = |solver: &Solver| reading(problem, |bind| solver.answer(bind, None));
        let optima = self.search(&regions, &solve, &mut observer)?;
        Ok(optima.into_iter().map(Answer::into_solution).collect())
    }

    fn draw(&self, regions: &[(f64, f64, f64)], random: &mut Random) -> Vec<f64> {
        let draw = |&(start, lower, upper): &(f64, f64, f64)| {
            let size =
                if start != 0.0 && start.abs() < 1e-3 { start.abs() } else { start.abs().max(1.0) };
            let reach = if lower.is_finite() && upper.is_finite() {
                f64::INFINITY
            } else {
                self.spread * size
            };
            random.near(start, reach, lower, upper)
        };
        regions.iter().map(draw).collect()
    }

    fn search(
        &self,
        regions: &[(f64, f64, f64)],
        solve: &(dyn Fn(&Solver) -> Result<Answer, Error> + Sync),
        observer: &mut dyn FnMut(&MultistartProgress) -> ControlFlow<()>,
    ) -> Result<Vec<Answer>, Error> {
        let mut random = Random::new(self.seed);
        let mut solvers = (0..self.starts).map(|k| match k {
            0 => self.solver.clone(),
            _ => self.solver.clone().start(&self.draw(regions, &mut random)),
        });
        let (mut optima, mut first_error) = (Vec::<Answer>::new(), None);
        let mut progress = MultistartProgress { finished: 0, solved: 0, distinct: 0, best: None };
        'search: while progress.finished < self.starts {
            for result in solve_some(&mut solvers, solve) {
                match result {
                    Ok(answer) => {
                        progress.solved += 1;
                        keep_if_distinct(&mut optima, answer);
                    }
                    Err(error) if error.kind() == ErrorKind::Unbounded => return Err(error),
                    Err(error) => _ = first_error.get_or_insert(error),
                }
                progress.finished += 1;
                (progress.distinct, progress.best) =
                    (optima.len(), optima.first().map(|best| best.table.objective));
                if observer(&progress).is_break() {
                    break 'search;
                }
            }
        }
        first_error.filter(|_| optima.is_empty()).map_or(Ok(optima), Err)
    }
}

/// Solves from the next starts: one, or enough to keep every core busy.
fn solve_some(
    solvers: &mut dyn Iterator<Item = Solver>,
    solve: &(dyn Fn(&Solver) -> Result<Answer, Error> + Sync),
) -> Vec<Result<Answer, Error>> {
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        solvers
            .take(8 * rayon::current_num_threads())
            .collect::<Vec<_>>()
            .par_iter()
            .map(solve)
            .collect()
    }
    #[cfg(not(feature = "parallel"))]
    solvers.take(1).map(|solver| solve(&solver)).collect()
}

/// Two optima are the same if every unknown agrees to a ten-thousandth of how far it has ranged.
fn keep_if_distinct(optima: &mut Vec<Answer>, new: Answer) {
    let same = |old: &Answer| {
        let travel =
            |answer: &Answer, j: usize| answer.seed.warm.range[j].1 - answer.seed.warm.range[j].0;
        (0..new.x.len()).all(|j| {
            (new.x[j] - old.x[j]).abs()
                <= 1e-4 * travel(&new, j).max(travel(old, j)).min(new.x[j].abs().max(1.0))
        })
    };
    if !optima.iter().any(same) {
        optima.insert(optima.partition_point(|old| old.cost() <= new.cost()), new);
    }
}

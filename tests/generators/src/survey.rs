//! Solving many planted problems, and counting what comes of them.

use crate::curve::Curve;
use crate::dice::Dice;
use crate::disguised::Disguised;
use crate::fit::Fit;
use crate::judge::{Judgement, Planted, judge};
use crate::kinked::Kinked;
use crate::smooth::Truth;
use minimax::Solver;
use std::ops::Range;

/// Makes the problem of a seed.
pub type Family = fn(u64) -> Box<dyn Planted>;

pub fn curve(seed: u64) -> Box<dyn Planted> {
    Box::new(Curve::new(&mut Dice::new(seed)))
}

pub fn finite(seed: u64) -> Box<dyn Planted> {
    let dice = &mut Dice::new(seed);
    if seed.is_multiple_of(4) { Box::new(Fit::new(dice)) } else { Box::new(Disguised::new(dice)) }
}

pub fn linear(seed: u64) -> Box<dyn Planted> {
    Box::new(Disguised::linear(&mut Dice::new(seed)))
}

/// With redundancy, from far away, or on a kink.
pub fn untidy(seed: u64) -> Box<dyn Planted> {
    let dice = &mut Dice::new(seed);
    match seed % 8 {
        0 | 1 => Box::new(Kinked::new(dice)),
        kind => Box::new(Disguised::untidy(dice, kind != 2, kind <= 3)),
    }
}

#[derive(Debug, Default)]
pub struct Tally {
    pub tried: usize,
    pub right: usize,
    pub false_verdicts: Vec<String>,
    /// The solutions whose optimum is known, and those of them that are within `accuracy()` of it.
    pub known: usize,
    pub covered: usize,
}

/// `SHOW=1` prints each problem that is given up or misjudged, or whose error is not covered.
pub fn survey(solver: &Solver, family: Family, seeds: Range<u64>) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let planted = family(seed);
        let result = solver.solve(&*planted);
        let about = |why: String| format!("seed {seed} ({}): {why}", planted.describe());
        let show = |why: String| std::env::var_os("SHOW").map(|_| println!("{}", about(why)));
        tally.tried += 1;
        match judge(&*planted, &result) {
            Judgement::Right => tally.right += 1,
            Judgement::GaveUp(why) => _ = show(why),
            Judgement::False(why) => {
                show(format!("FALSE: {why}"));
                tally.false_verdicts.push(about(why));
            }
        }
        if let (Ok(solution), Truth::Optimum(optimum)) = (&result, planted.truth()) {
            let error = (solution.objective() - optimum).abs();
            tally.known += 1;
            match error <= solution.accuracy() {
                true => tally.covered += 1,
                false => {
                    _ = show(format!(
                        "off by {error:.1e}, with accuracy {:.1e}",
                        solution.accuracy()
                    ))
                }
            }
        }
    }
    tally
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let share = |part: usize, whole: usize| 100.0 * part as f64 / whole as f64;
        let (right, covered) = (share(self.right, self.tried), share(self.covered, self.known));
        let (tried, known, wrong) = (self.tried, self.known, self.false_verdicts.len());
        write!(
            f,
            "{tried} problems, {right:.2}% right, {wrong} false; accuracy covers {covered:.2}% of {known}"
        )
    }
}

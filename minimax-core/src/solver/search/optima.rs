//! What the starts of a search have found.

use crate::clock::Deadline;
use crate::error::{Error, ErrorKind};
use crate::history::Census;
use crate::report::solution::Answer;

/// Optima whose values agree to this share, or to their accuracy, count as one. Mirror images then do.
const SAME: f64 = 1e-6;
/// A start gets so many times the mean iterations of those that have ended well, and at least the second number.
const PATIENCE: [usize; 2] = [4, 100];
/// A failed start has met the rows if it breaks none by more than this, in the user's units.
const HOLDS: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum News {
    Nothing,
    Another,
    Best,
}

pub(super) struct Optimum {
    pub x: Vec<f64>,
    cost: f64,
    accuracy: f64,
    pub hits: usize,
}

#[derive(Default)]
pub(super) struct Optima {
    /// The best first.
    pub all: Vec<Optimum>,
    best: Option<Answer>,
    first_error: Option<Error>,
    starts: usize,
    solved: usize,
    iterations: usize,
    /// How many starts there had been when the best was found.
    pub best_at: usize,
    pub solved_since_best: usize,
    /// The lowest cost of a start that met the rows and found no optimum, and its point if it only lacked iterations.
    lowest_failure: Option<(f64, Option<Vec<f64>>)>,
    sense: f64,
    is_cut_short: bool,
    /// That of the search on samples from which these came, if they did.
    pub of_samples: Option<Census>,
}

impl Optimum {
    fn is_at(&self, cost: f64, accuracy: f64) -> bool {
        (self.cost - cost).abs() <= SAME * cost.abs() + self.accuracy + accuracy
    }
}

impl Optima {
    pub fn new(sense: f64) -> Self {
        Self { sense, ..Self::default() }
    }

    /// Fails if no other start can change the ending.
    pub fn note(&mut self, ending: Result<Answer, Error>) -> Result<News, Error> {
        let sense = self.sense;
        self.starts += 1;
        let answer = match ending {
            Ok(answer) => answer,
            Err(error)
                if matches!(error.kind(), ErrorKind::Unbounded | ErrorKind::TimeLimit)
                    || error.is_certain() =>
            {
                return Err(error);
            }
            Err(error) => {
                if let Some(best) = error.best().filter(|best| best.violation() <= HOLDS)
                    && self
                        .lowest_failure
                        .as_ref()
                        .is_none_or(|lowest| sense * best.objective() < lowest.0)
                    && best.objective().is_finite()
                    && error.kind() != ErrorKind::NotFinite
                {
                    let x = (error.kind() == ErrorKind::IterationLimit).then(|| best.x().to_vec());
                    self.lowest_failure = Some((sense * best.objective(), x));
                }
                self.first_error.get_or_insert(error);
                return Ok(News::Nothing);
            }
        };
        (self.solved, self.iterations) = (self.solved + 1, self.iterations + answer.history.len());
        let (cost, accuracy) = (answer.cost(), answer.accuracy);
        let place = self.all.partition_point(|known| known.cost < cost);
        let same = self.all.iter().position(|known| known.is_at(cost, accuracy));
        match same {
            Some(same) => self.all[same].hits += 1,
            None => {
                self.all.insert(place, Optimum { x: answer.x.clone(), cost, accuracy, hits: 1 })
            }
        }
        if same.is_some() || place > 0 {
            self.solved_since_best += 1;
            return Ok(if same.is_some() { News::Nothing } else { News::Another });
        }
        (self.best, self.best_at, self.solved_since_best) = (Some(answer), self.starts, 0);
        Ok(News::Best)
    }

    pub fn best(&self) -> Option<&Answer> {
        self.best.as_ref()
    }

    /// Whether the best is as good as an optimum of a relaxation.
    pub fn is_beaten(&self, relaxed: &Optimum) -> bool {
        self.all.first().is_some_and(|best| {
            best.cost <= relaxed.cost || best.is_at(relaxed.cost, relaxed.accuracy)
        })
    }

    /// The best optimum was checked like any other, so it stands though the time has run out. Its report says so.
    pub fn ended_by(mut self, end: Result<(), Error>, deadline: Deadline) -> Result<Self, Error> {
        let Err(mut error) = end else { return Ok(self) };
        let is_late = error.kind() == ErrorKind::TimeLimit && !deadline.is_cancelled();
        match &self.best {
            Some(_) if is_late => self.is_cut_short = true,
            Some(best) if error.kind() != ErrorKind::Unbounded => {
                error.0.best = Some(best.table.best_point(&best.x));
                return Err(error);
            }
            _ => return Err(error),
        }
        Ok(self)
    }

    /// The cost of a start that found no optimum, if it is below them all.
    pub fn stray(&self) -> Option<f64> {
        let is_lower = |cost: &f64| {
            self.all.first().is_none_or(|best| *cost < best.cost && !best.is_at(*cost, 0.0))
        };
        self.lowest_failure.as_ref().map(|lowest| lowest.0).filter(is_lower)
    }

    pub fn take_unfinished(&mut self) -> Option<Vec<f64>> {
        self.stray().and(self.lowest_failure.as_mut())?.1.take()
    }

    /// The iterations that the next start gets.
    pub fn patience(&self) -> usize {
        PATIENCE[1].max(PATIENCE[0] * self.iterations / self.solved.max(1))
    }

    pub fn census(&self) -> Census {
        let own = Census {
            starts: self.starts,
            optima: self.all.len(),
            hits: self.all.first().map_or(0, |best| best.hits),
            stray: self.stray().map(|cost| self.sense * cost),
            is_cut_short: self.is_cut_short,
        };
        self.of_samples.map_or(own, |rough| Census {
            is_cut_short: rough.is_cut_short || own.is_cut_short,
            ..rough
        })
    }

    pub fn into_first_error(self) -> Error {
        self.first_error.expect("a search with no answer has a start that failed")
    }

    pub fn into_best(mut self) -> Result<Answer, Error> {
        let place =
            format!("the first of {} starts, none of which found an optimum", self.census().starts);
        self.best.take().ok_or_else(|| self.into_first_error().within(&place))
    }
}

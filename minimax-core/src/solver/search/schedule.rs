//! Where the next starts go, and when there have been enough.

use super::optima::{News, Optima};
use crate::model::instance::Model;
use crate::starts::{Starts, Way};
use std::collections::VecDeque;

/// A search ends when the best has stood for this many starts, and so many more for each further optimum.
const LEAST_STARTS: usize = 20;
const STARTS_PER_OPTIMUM: usize = 12;
/// Some models have a new optimum for nearly every start. No more than these count.
const MOST_COUNTED: usize = 50;
/// Starts are drawn in rounds, which all cores can share. A round has this share of the starts so far, within these sizes.
const ROUND: (usize, [usize; 2]) = (4, [4, 32]);
/// What a way of drawing earns for another optimum, and for a better one. Each begins as if it had found one in two starts.
const REWARDS: [f64; 2] = [1.0, 4.0];

#[derive(Default)]
pub(super) struct Schedule {
    /// For each way: its starts, and its earnings.
    tally: [(f64, f64); Way::ALL.len()],
    /// The ways of the starts that are still out.
    waiting: VecDeque<usize>,
    drawn: usize,
}

impl Schedule {
    fn left(&self, optima: &Optima) -> usize {
        let further = optima.all.len().saturating_sub(1).min(MOST_COUNTED);
        let wanted = LEAST_STARTS + STARTS_PER_OPTIMUM * further;
        (optima.best_at + wanted).saturating_sub(self.drawn + 1)
    }

    pub fn is_done(&self, optima: &Optima) -> bool {
        self.left(optima) == 0
    }

    pub fn round(&self, optima: &Optima) -> usize {
        (self.drawn / ROUND.0).clamp(ROUND.1[0], ROUND.1[1]).min(self.left(optima))
    }

    /// The way is chosen in proportion to what it has earned for each start. Those that vary an optimum favour the best.
    pub fn draw(&mut self, starts: &mut Starts, optima: &Optima, first: &[f64], model: &mut Model) -> Option<Vec<f64>> {
        let score = |k: &usize| (self.tally[*k].1 + 1.0) / (self.tally[*k].0 + 2.0).powi(2);
        let number = (0..Way::ALL.len()).rev().max_by(|a, b| score(a).total_cmp(&score(b)))?;
        let rank = (starts.random.unit().powi(3) * (optima.all.len() as f64).sqrt()) as usize;
        let way = Way::ALL[number];
        let around = optima.all.get(rank).filter(|_| way.varies() || self.tally[number].0 % 2.0 == 1.0);
        (self.tally[number].0, self.drawn) = (self.tally[number].0 + 1.0, self.drawn + 1);
        let start = starts.draw(way, around.map_or(first, |optimum| &optimum.x), model)?;
        self.waiting.push_back(number);
        Some(start)
    }

    /// For the earliest start that is still out.
    pub fn reward(&mut self, news: News) {
        if let Some(number) = self.waiting.pop_front().filter(|_| news != News::Nothing) {
            self.tally[number].1 += REWARDS[usize::from(news == News::Best)];
        }
    }
}

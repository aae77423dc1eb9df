//! Where the next starts go, and when there have been enough.

use super::optima::{News, Optima};
use crate::model::instance::Model;
use crate::starts::{Starts, Way};
use std::collections::VecDeque;

/// With `k` optima met beside it, the best must stand for `12 + 4 k + k² / 2` starts, or for the most here. The square is
/// that of the rule of Boender and Rinnooy Kan (1987): the more optima, the smaller their basins.
const STANDING: [f64; 3] = [12.0, 4.0, 0.5];
const MOST_STANDING: f64 = 400.0;
/// A start that finds no optimum counts as this share of one.
const FAILURE: f64 = 0.25;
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
    /// How many starts come next. There are none when the search is done.
    pub fn round(&self, optima: &Optima) -> usize {
        let others = optima.all.len().saturating_sub(1) as f64;
        let wanted =
            (STANDING[0] + others * (STANDING[1] + others * STANDING[2])).min(MOST_STANDING);
        let (solved, all) = (
            optima.solved_since_best as f64,
            (self.drawn + 1).saturating_sub(optima.best_at) as f64,
        );
        let left = wanted - solved - FAILURE * (all - solved).max(0.0);
        (self.drawn / ROUND.0).clamp(ROUND.1[0], ROUND.1[1]).min(left.ceil() as usize)
    }

    /// The way is chosen in proportion to what it has earned for each start. Those that vary an optimum favour the best.
    pub fn draw(
        &mut self,
        starts: &mut Starts,
        optima: &Optima,
        first: &[f64],
        model: &mut Model,
    ) -> Option<Vec<f64>> {
        let score = |k: &usize| (self.tally[*k].1 + 1.0) / (self.tally[*k].0 + 2.0).powi(2);
        let number = (0..Way::ALL.len()).rev().max_by(|a, b| score(a).total_cmp(&score(b)))?;
        let rank = (starts.random.unit().powi(3) * (optima.all.len() as f64).sqrt()) as usize;
        let way = Way::ALL[number];
        let around =
            optima.all.get(rank).filter(|_| way.varies() || self.tally[number].0 % 2.0 == 1.0);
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

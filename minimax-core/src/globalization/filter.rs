use std::collections::VecDeque;

/// Pairs of violation and objective, none better than another in both (Fletcher and Leyffer 2002).
#[derive(Debug)]
pub(crate) struct Filter {
    entries: Vec<Pair>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub violation: f64,
    pub objective: f64,
}

impl Filter {
    pub fn new() -> Self {
        Self { entries: Vec::with_capacity(32) }
    }

    /// Whether a trial passes the method's own test against every entry.
    pub fn accepts(&self, passes: impl Fn(Pair) -> bool) -> bool {
        self.entries.iter().all(|&entry| passes(entry))
    }

    /// Adds a pair, unless it is feasible: such an entry would shut out later steps.
    pub fn add(&mut self, pair: Pair) {
        if pair.violation > 0.0 {
            self.entries.retain(|entry| {
                entry.violation < pair.violation || entry.objective < pair.objective
            });
            self.entries.push(pair);
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn least_violation(&self) -> f64 {
        self.entries.iter().map(|entry| entry.violation).fold(f64::INFINITY, f64::min)
    }
}

/// The last few iterates, which a nonmonotone method compares a trial with.
#[derive(Debug)]
pub(crate) struct Recent {
    pairs: VecDeque<Pair>,
    memory: usize,
}

impl Recent {
    pub fn new(memory: usize) -> Self {
        Self { pairs: VecDeque::with_capacity(memory), memory }
    }

    pub fn clear(&mut self) {
        self.pairs.clear();
    }

    pub fn push(&mut self, pair: Pair) {
        if self.pairs.len() == self.memory {
            self.pairs.pop_front();
        }
        self.pairs.push_back(pair);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter()
    }

    pub fn mean_objective(&self) -> f64 {
        self.iter().map(|pair| pair.objective).sum::<f64>() / self.pairs.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(violation: f64, objective: f64) -> Pair {
        Pair { violation, objective }
    }

    #[test]
    fn a_filter_keeps_only_infeasible_pairs_that_none_dominates() {
        let mut filter = Filter::new();
        for entry in [pair(3.0, 1.0), pair(1.0, 3.0), pair(0.0, 0.0), pair(2.0, 0.5)] {
            filter.add(entry);
        }
        assert_eq!((filter.len(), filter.least_violation()), (2, 1.0));
        assert!(filter.accepts(|entry| entry.violation < 3.0));
    }

    #[test]
    fn the_oldest_iterate_is_forgotten() {
        let mut recent = Recent::new(2);
        [9.0, 1.0, 3.0].into_iter().for_each(|objective| recent.push(pair(0.0, objective)));
        assert_eq!(recent.mean_objective(), 2.0);
    }
}

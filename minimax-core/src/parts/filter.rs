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

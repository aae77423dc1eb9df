use crate::error::Error;

/// Caps on the size of a problem. Past one, solving ends in [`TooLarge`](crate::ErrorKind::TooLarge).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) unknowns: usize,
    pub(crate) dense_unknowns: usize,
    pub(crate) rows: usize,
    pub(crate) loop_steps: u64,
    pub(crate) memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            unknowns: 5_000_000,
            dense_unknowns: 2_500,
            rows: 20_000_000,
            loop_steps: 2_000_000_000,
            memory: 4 << 30,
        }
    }
}

/// Unknowns and rows are numbered in 32 bits, with the top ones kept for tags.
const ADDRESSABLE: usize = 1 << 29;

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most unknowns, hidden ones included. The default is 5 million.
    #[must_use]
    pub fn unknowns(self, count: usize) -> Self {
        Self { unknowns: count.min(ADDRESSABLE), ..self }
    }

    /// The most unknowns for a method that keeps dense matrices. The default is 2,500.
    #[must_use]
    pub fn dense_unknowns(self, count: usize) -> Self {
        Self { dense_unknowns: count, ..self }
    }

    /// The most smooth pieces of terms and rows together. The default is 20 million.
    #[must_use]
    pub fn terms(self, count: usize) -> Self {
        Self { rows: count.min(ADDRESSABLE), ..self }
    }

    /// The most turns of all a model's `for` clauses together. The default is 2 billion.
    #[must_use]
    pub fn loop_steps(self, count: u64) -> Self {
        Self { loop_steps: count, ..self }
    }

    /// The most memory in bytes, by the library's estimate. The default is 4 GiB.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    #[doc(hidden)]
    pub fn check_unknowns(&self, count: f64) -> Result<(), Error> {
        check(count, self.unknowns as f64, "unknowns", "unknowns")
    }

    #[doc(hidden)]
    pub fn check_rows(&self, count: f64) -> Result<(), Error> {
        check(count, self.rows as f64, "terms and rows", "terms")
    }

    #[doc(hidden)]
    pub fn check_steps(&self, count: f64) -> Result<(), Error> {
        check(count, self.loop_steps as f64, "turns of `for` clauses", "loop_steps")
    }

    #[doc(hidden)]
    pub fn check_memory(&self, bytes: f64) -> Result<(), Error> {
        check(bytes, self.memory as f64, "bytes of memory", "memory")
    }

    /// What the solver keeps for each unknown and row, whatever the method.
    #[doc(hidden)]
    pub fn solver_bytes(unknowns: f64, rows: f64) -> f64 {
        200.0 * unknowns + 100.0 * rows
    }
}

fn check(needed: f64, limit: f64, what: &str, option: &str) -> Result<(), Error> {
    if needed <= limit {
        return Ok(());
    }
    Err(Error::too_large(format!(
        "the problem needs {needed:.0} {what} or more, and the limit is {limit:.0}; \
         make it smaller, or raise `Limits::{option}`"
    )))
}

//! The time limit, and the sign of life that a verbose solve gives wherever it looks at the clock.

use std::cell::Cell;
use std::fmt::Arguments;
use std::io::Write;
use std::time::{Duration, Instant};

/// A verbose solve is silent for about this long at most.
pub(crate) const QUIET: Duration = Duration::from_millis(500);

thread_local! {
    static PRINTED_AT: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// The moment at which a solve must end, if there is one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline {
    end: Option<Instant>,
    /// When the solve began, if it is verbose.
    began: Option<Instant>,
}

impl Deadline {
    pub(crate) fn after(limit: Option<Duration>, is_verbose: bool) -> Self {
        let end = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { end, began: is_verbose.then(Instant::now) }
    }

    /// Whether the time is up.
    pub fn has_passed(self) -> bool {
        if let Some(began) = self.began
            && PRINTED_AT.get().map_or(began, |printed| printed.max(began)).elapsed() >= QUIET
        {
            print(format_args!("      still working after {:.1} s", began.elapsed().as_secs_f64()));
        }
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    pub(crate) fn seconds_left(self) -> f64 {
        let left = |end: Instant| end.saturating_duration_since(Instant::now());
        self.end.map_or(f64::INFINITY, |end| left(end).as_secs_f64())
    }
}

pub(crate) fn print(line: Arguments) {
    // A closed standard error must not end the solve, as `eprintln!` would.
    let _ = writeln!(std::io::stderr(), "{line}");
    PRINTED_AT.set(Some(Instant::now()));
}

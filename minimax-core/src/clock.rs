//! The time limit, cancelling, and the sign of life that a verbose solve gives wherever it looks at the clock.

use std::cell::{Cell, RefCell};
use std::fmt::Arguments;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Bare WebAssembly has no clock, and `Instant::now` traps there.
pub(crate) const EXISTS: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));
/// A verbose solve is silent for about this long at most.
pub(crate) const QUIET: Duration = Duration::from_millis(500);

/// Describing the best point may take a tenth of the time limit more, and at least this long.
const LEAST_GRACE: Duration = Duration::from_millis(200);
const GRACE_DIVISOR: u32 = 10;

const LEAST_TIMED: usize = 256;

thread_local! {
    static PRINTED_AT: Cell<Option<Instant>> = const { Cell::new(None) };
    /// A deadline is `Copy` and goes everywhere, so the flag of the solve in hand is kept here.
    static CANCELLED: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Makes a flag that of this thread's solve. A user's function may run a solve of its own, so the last one comes back.
pub(crate) struct Watch(Option<Arc<AtomicBool>>);

impl Watch {
    pub fn new(flag: &Arc<AtomicBool>) -> Self {
        Self(CANCELLED.replace(Some(flag.clone())))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        CANCELLED.set(self.0.take());
    }
}

/// The moment at which a solve must end, if there is one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline {
    end: Option<Instant>,
    /// How long past that the report may take.
    grace: Duration,
    /// When the solve began, if it is verbose.
    began: Option<Instant>,
    /// Whether a [`Watch`] may end it sooner.
    is_watched: bool,
}

impl Deadline {
    pub(crate) fn after(limit: Option<Duration>, is_verbose: bool) -> Self {
        let end = limit.and_then(|limit| Instant::now().checked_add(limit));
        let grace = LEAST_GRACE.max(limit.unwrap_or_default() / GRACE_DIVISOR);
        Self { end, grace, began: is_verbose.then(Instant::now), is_watched: false }
    }

    /// With this share of the time that is left taken off.
    pub(crate) fn sooner_by(self, share: f64) -> Self {
        let sooner =
            |end: Instant| end - end.saturating_duration_since(Instant::now()).mul_f64(share);
        Self { end: self.end.map(sooner), ..self }
    }

    pub(crate) fn watched(self, is_watched: bool) -> Self {
        Self { is_watched, ..self }
    }

    /// Whether it must be looked at now and then, for a flag or for a sign of life.
    pub(crate) fn is_attended(self) -> bool {
        self.is_watched || self.began.is_some()
    }

    pub(crate) fn is_cancelled(self) -> bool {
        self.is_watched
            && CANCELLED
                .with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)))
    }

    /// For the last evaluations, which only describe the best point.
    pub(crate) fn for_the_report(self) -> Self {
        if self.is_cancelled() && EXISTS {
            return Self { began: self.began, ..Self::after(Some(LEAST_GRACE), false) };
        }
        Self {
            end: self.end.and_then(|end| end.checked_add(self.grace)),
            grace: Duration::ZERO,
            ..self
        }
    }

    /// Whether the time is up.
    pub fn has_passed(self) -> bool {
        if let Some(began) = self.began
            && PRINTED_AT.get().map_or(began, |printed| printed.max(began)).elapsed() >= QUIET
        {
            print(format_args!("      still working after {:.1} s", began.elapsed().as_secs_f64()));
        }
        self.end.is_some_and(|end| Instant::now() >= end) || self.is_cancelled()
    }

    /// The same within dense algebra of this order, where a small one is too quick to look at the clock.
    /// Whoever stops for it leaves a result that is worth nothing, and the next evaluation ends the run.
    #[inline]
    pub(crate) fn has_passed_at(self, order: usize) -> bool {
        order >= LEAST_TIMED && self.has_passed()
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

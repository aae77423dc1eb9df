//! Counting iterations, and telling the user about them.

use super::stages::Route;
use crate::clock::{self, QUIET};
use crate::history::{Evaluations, Iteration, Step};
use crate::iterate::Halt;
use std::ops::ControlFlow;
use std::time::Instant;

pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Iteration, &[f64]) -> ControlFlow<()>;

/// The history starts as a small block, since a large one makes glibc tidy all the small ones.
const FIRST_ROOM: usize = 1000 / size_of::<Iteration>();

/// The record of a whole solve, which may take several runs.
#[derive(Default)]
pub(crate) struct Journal<'a> {
    pub history: Vec<Iteration>,
    pub counts: Evaluations,
    pub route: Route,
    /// Whether the route names what was reduced. The nodes of a search would each name something else.
    pub lists_reductions: bool,
    pub max_iterations: usize,
    /// The user's limit, less the steps that restorations have taken. The one above may be lower for a while.
    allowed: usize,
    pub observer: Option<Observer<'a>>,
    pub verbose: bool,
    pub maximize: bool,
    /// Whether the run has the terms' squares, which are not what the user should see.
    pub is_squared: bool,
    /// How many unknowns the observer is shown.
    visible: usize,
    /// The point of the newest entry, while that entry still waits for its residual.
    waiting: Vec<f64>,
    /// When a search last printed a line, and under what heading.
    printed: Option<(Instant, &'static str)>,
}

impl Journal<'_> {
    pub fn new(max_iterations: usize, visible: usize) -> Self {
        let (history, waiting) =
            (Vec::with_capacity(max_iterations.min(FIRST_ROOM)), Vec::with_capacity(visible));
        Self {
            history,
            waiting,
            max_iterations,
            allowed: max_iterations,
            visible,
            lists_reductions: visible > 0,
            ..Self::default()
        }
    }

    /// Goes on after a solve that has ended, with so many iterations for the next.
    pub fn resume(&mut self, history: Vec<Iteration>, iterations: usize) {
        self.history = history;
        self.max_iterations = self.history.len().saturating_add(iterations);
        self.allowed = self.max_iterations;
    }

    pub fn check_limit(&self) -> Result<(), Halt> {
        if self.history.len() < self.max_iterations.min(self.allowed) {
            Ok(())
        } else {
            Err(Halt::IterationLimit)
        }
    }

    pub fn iterations_left(&self) -> usize {
        self.allowed.saturating_sub(self.history.len())
    }

    /// Counts steps that have no entry of their own against the limit.
    pub fn charge(&mut self, iterations: usize) {
        self.allowed = self.allowed.saturating_sub(iterations);
    }

    /// Runs `work` for at most `patience` more iterations.
    pub fn briefly<T>(&mut self, patience: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.max_iterations;
        self.max_iterations = limit.min(self.history.len().saturating_add(patience));
        let result = work(self);
        self.max_iterations = limit;
        result
    }

    /// Adds an entry, whose objective is the one minimised. [`publish`](Self::publish) completes it.
    pub fn record(&mut self, mut entry: Iteration, x: &[f64]) -> Result<(), Halt> {
        self.publish(f64::NAN)?;
        entry.number = self.history.len() + 1;
        if self.is_squared {
            entry.objective = entry.objective.abs().sqrt().copysign(entry.objective);
        }
        if self.maximize {
            entry.objective = -entry.objective;
        }
        self.history.push(entry);
        self.waiting.extend(&x[..self.visible]);
        Ok(())
    }

    /// Gives the last entry the residual of the verdict.
    pub fn conclude(&mut self, residual: f64) {
        self.history.last_mut().into_iter().for_each(|last| last.residual = residual);
    }

    pub fn is_watched(&self) -> bool {
        self.verbose || self.observer.is_some()
    }

    /// Shows the state of a search, at once if it `is_news`. Only the better designs of one over steps enter the history.
    pub fn announce(&mut self, mut entry: Iteration, x: &[f64], is_news: bool) -> Result<(), Halt> {
        let is_kept = entry.step == Step::Design;
        entry.number =
            entry.census.map_or(self.history.len() + usize::from(is_kept), |census| census.starts);
        self.history.extend(is_kept.then_some(entry));
        let heading = if entry.census.is_some() {
            Iteration::STARTS_HEADING
        } else {
            Iteration::SEARCH_HEADING
        };
        let is_due = |(at, last): (Instant, &str)| at.elapsed() >= QUIET / 2 || last != heading;
        if self.verbose && (is_news || self.printed.is_none_or(is_due)) {
            let last = self.printed.replace((Instant::now(), heading));
            print(if last.is_some_and(|last| last.1 == heading) { "" } else { heading }, &entry);
        }
        let flow = self.observer.as_mut().map(|observer| observer(&entry, x));
        if flow.is_some_and(|flow| flow.is_break()) { Err(Halt::Interrupted) } else { Ok(()) }
    }

    pub fn publish(&mut self, residual: f64) -> Result<(), Halt> {
        let Some(entry) = self.history.last_mut().filter(|_| !self.waiting.is_empty()) else {
            return Ok(());
        };
        entry.residual = residual;
        if self.verbose {
            print(if entry.number == 1 { Iteration::HEADING } else { "" }, entry);
        }
        let flow = self.observer.as_mut().map(|observer| observer(entry, &self.waiting));
        self.waiting.clear();
        if flow.is_some_and(|flow| flow.is_break()) { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

fn print(heading: &str, entry: &Iteration) {
    clock::print(format_args!("{heading}{entry}"));
}

//! The outer loop for kinks that are choices between pieces.
//!
//! A solve first takes them as they stand. Where that jams on a corner, each is held on its piece, whose walls are
//! rows, so the corner is found exactly. An answer on walls counts only if it is one on the pieces beyond them too.

mod held;
mod ties;

use crate::analysis::Structure;
use crate::error::Error;
use crate::iterate::Halt;
use crate::model::choices::{Choices, Piece};
use crate::model::instance::Model;
use crate::plan::kink_patience;
use crate::run::journal::Journal;
use crate::run::{Outcome, Settings, WarmStart};
use held::Solved;
use std::collections::{BTreeSet, VecDeque};
use ties::Corner;

/// Where up to this many walls meet, every piece between them is tried, which also finds a fall of second order.
const FEW_WALLS: usize = 6;
/// No more pieces than this are tried at one corner, beside one for each wall.
const MOST_PIECES: usize = 720;
/// Nor more than this in the search for one on which the rows can be met.
const MOST_INFEASIBLE: usize = 64;

struct Walk<'w, 'a> {
    model: &'w mut Model<'a>,
    structure: Structure,
    settings: &'w Settings,
    /// How many descents in a row have jammed with their kinks free, and how many now go without that try.
    jams: u32,
    wait: u32,
    /// The choices that tie at the present corner and bear on nothing there. Their walls would only be in the way.
    left_free: BTreeSet<usize>,
}

fn choices<'m>(model: &'m mut Model) -> &'m mut dyn Choices {
    model.functions.choices().expect("only a model with choices comes here")
}

/// Whether holding pieces cannot change it.
fn is_final(end: &Result<(), Halt>) -> bool {
    match end {
        Err(Halt::Infeasible(refutation)) => refutation.certain,
        Err(halt) => matches!(
            halt,
            Halt::TimeLimit
                | Halt::Interrupted
                | Halt::TooLarge(_)
                | Halt::Unbounded(_)
                | Halt::Diverging(_)
        ),
        Ok(()) => false,
    }
}

pub(super) fn solve(
    model: &mut Model,
    structure: Structure,
    warm: &WarmStart,
    expects_vertex: bool,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Outcome, Error> {
    if model.functions.choices().is_none() {
        return super::follow(model, structure, warm, expects_vertex, settings, journal);
    }
    if structure.convexity.is_known() {
        // The slope of any piece is then a subgradient, so a pass needs no other piece.
        let outcome = super::follow(model, structure, warm, expects_vertex, settings, journal)?;
        if outcome.end.is_ok() || is_final(&outcome.end) || journal.check_limit().is_err() {
            return Ok(outcome);
        }
    }
    let (start, route) = (model.start.clone(), std::mem::take(&mut journal.route));
    let mut walk =
        Walk { model, structure, settings, jams: 0, wait: 0, left_free: BTreeSet::new() };
    let outcome = walk.run(&start, warm, journal);
    let inner = std::mem::replace(&mut journal.route, route);
    journal.route.merge(inner);
    outcome
}

impl Walk<'_, '_> {
    fn run(
        &mut self,
        start: &[f64],
        warm: &WarmStart,
        journal: &mut Journal,
    ) -> Result<Outcome, Error> {
        let mut at = self.descend(&Piece::new(), start, warm, journal)?;
        if matches!(&at.outcome.end, Err(Halt::Infeasible(refutation)) if !refutation.certain) {
            at = self.seek_feasible(at, journal)?;
        }
        while at.outcome.end.is_ok() {
            let corner = self.corner(&at, at.active_rows())?;
            let lower = self.look_beyond(&mut at, corner, journal)?;
            self.left_free.clear();
            let Some(lower) = lower else { break };
            if let Err(halt @ (Halt::TimeLimit | Halt::Interrupted)) = lower.outcome.end {
                return Ok(at.failed(halt).outcome);
            }
            at = self.take(lower, journal)?;
        }
        if at.outcome.end.is_ok() && !at.piece.is_empty() {
            // Pieces that meet only to the digits of their constants leave the model that far from the one held.
            let exact = self.objective(&Piece::new(), &at.outcome.x);
            at.outcome.assessment.widen((exact - at.objective).abs());
        }
        Ok(at.outcome)
    }

    /// Solves with these choices held. The others stay free, so that a step can pass many walls, unless that jams.
    fn descend(
        &mut self,
        piece: &Piece,
        x: &[f64],
        warm: &WarmStart,
        journal: &mut Journal,
    ) -> Result<Solved, Error> {
        let (mut x, mut warm) = (x.to_vec(), warm.clone());
        if self.wait == 0 {
            let free = journal.briefly(kink_patience(self.model.shape), |journal| {
                self.solve_on(piece, &x, &warm, journal)
            })?;
            let end = &free.outcome.end;
            if end.is_ok() || is_final(end) || journal.check_limit().is_err() {
                return Ok(free);
            }
            if matches!(end, Err(Halt::Infeasible(_))) && !free.pressing.is_empty() {
                return Ok(free);
            }
            (self.wait, self.jams) = ((1 << self.jams.min(u32::BITS - 1)) - 1, self.jams + 1);
            warm = WarmStart { variation: free.outcome.warm.variation, ..WarmStart::default() };
            x = free.outcome.x;
        }
        let mut all = choices(self.model).standing(&x);
        all.retain(|choice, _| !self.left_free.contains(choice));
        all.extend(piece.clone());
        self.solve_on(&all, &x, &warm, journal)
    }

    /// A descent that the user's history leaves out, since most only confirm the point.
    fn try_piece(
        &mut self,
        piece: &Piece,
        from: &Outcome,
        journal: &mut Journal,
    ) -> Result<Solved, Error> {
        let mut own = Journal::new(journal.iterations_left().max(1), 0);
        let warm = WarmStart { conic: None, ..from.warm.clone() };
        let solved = self.descend(piece, &from.x, &warm, &mut own);
        journal.counts.add(own.counts);
        journal.route.merge(own.route);
        solved.map(|solved| Solved { steps: own.history.len(), ..solved })
    }

    /// Moves to where a trial has led.
    fn take(&mut self, trial: Solved, journal: &mut Journal) -> Result<Solved, Error> {
        journal.charge(trial.steps.max(1));
        self.wait = self.wait.saturating_sub(1);
        match trial.outcome.end {
            Ok(()) if journal.check_limit().is_ok() => {
                self.solve_on(&trial.piece, &trial.outcome.x, &trial.outcome.warm, journal)
            }
            Ok(()) => Ok(trial.failed(Halt::IterationLimit)),
            Err(_) => Ok(trial),
        }
    }

    /// Tries the pieces that meet at an answer, and returns the first that falls. If one cannot be judged, or they
    /// are too many, the answer fails.
    fn look_beyond(
        &mut self,
        at: &mut Solved,
        corner: Corner,
        journal: &mut Journal,
    ) -> Result<Option<Solved>, Error> {
        let corner = &corner;
        self.left_free = corner.idle.iter().map(|wall| wall.choice).collect();
        at.outcome.warm.was_on_kink |= !corner.piece.is_empty();
        let x = at.outcome.x.clone();
        let first = self.with_room(corner.piece.clone(), corner);
        let walls = self.sides(&first, corner, &at.pressing);
        let (mut seen, mut rows) = (BTreeSet::from([first.clone()]), corner.rows.clone());
        let (mut queue, mut is_doubtful) = (VecDeque::from([first]), false);
        let mut tried = 0;
        while let Some(piece) = queue.pop_front() {
            let mut pressing = at.pressing.clone();
            if piece != corner.piece {
                let trial = self.try_piece(&piece, &at.outcome, journal)?;
                if trial.is_below(at) {
                    return Ok(Some(trial));
                }
                let is_same = trial.objective
                    <= self.objective(&piece, &x).max(at.objective) + trial.margin(at);
                is_doubtful |= !(trial.outcome.end.is_ok() && is_same);
                if !trial.active_rows().is_subset(&rows) {
                    // A row that holds back only on this piece may bring kinks of its own.
                    rows.extend(trial.active_rows());
                    let wider = self.corner(at, rows.clone())?;
                    if wider.idle.len() < corner.idle.len() {
                        return self.look_beyond(at, wider, journal);
                    }
                }
                pressing = trial.pressing;
            }
            tried += 1;
            // With independent walls and rows the multipliers are unique, so each wall can be judged alone
            // (Griewank and Walther 2016).
            if tried == walls.len() + 1
                && walls.len() > FEW_WALLS
                && self.are_independent(&walls, &rows, at)
            {
                break;
            }
            if tried > walls.len() + MOST_PIECES {
                is_doubtful = true;
                break;
            }
            if seen.len() <= walls.len() + MOST_PIECES + 1 {
                for side in self.sides(&piece, corner, &pressing) {
                    let beyond = self.across(piece.clone(), &side, corner);
                    queue.extend(seen.insert(beyond.clone()).then_some(beyond));
                }
            }
        }
        for piece in &corner.near {
            let trial = self.try_piece(piece, &at.outcome, journal)?;
            if trial.is_below(at) {
                return Ok(Some(trial));
            }
        }
        if is_doubtful {
            at.outcome.end = Err(Halt::OnCorner);
        }
        Ok(None)
    }

    /// Changes the pieces of the choices in a conflict, the fewest first, until the rows can be met.
    fn seek_feasible(&mut self, first: Solved, journal: &mut Journal) -> Result<Solved, Error> {
        let mut queue = VecDeque::from(self.ways_out(&first));
        let mut seen: BTreeSet<Piece> = queue.iter().cloned().collect();
        for _ in 0..MOST_INFEASIBLE {
            let Some(piece) = queue.pop_front() else { break };
            let trial = self.try_piece(&piece, &first.outcome, journal)?;
            if trial.outcome.end.is_ok() || is_final(&trial.outcome.end) {
                return self.take(trial, journal);
            }
            queue.extend(self.ways_out(&trial).into_iter().filter(|way| seen.insert(way.clone())));
        }
        Ok(first)
    }
}

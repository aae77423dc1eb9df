//! The record of what a solve has done.

use crate::plan::Engine;
use std::fmt;

/// A longer route is shown with its middle left out.
const MOST_SHOWN: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stage {
    /// In the user's names.
    Reduced(String),
    Engine(Engine),
    Restoration(Engine),
    /// Solves with kinks held on one piece each.
    Pieces,
    /// Solves with the matrices of `eig` moved by this share of their size, or more.
    SplitPoles(f64),
    Exchange,
    Branching,
    /// Every choice in turn.
    Listing,
    /// A search by good_lp.
    Linear,
    /// So many, with the best going on.
    Starts(usize),
    Panels,
    /// A model with plain gains for its decibels, which gave the start.
    Lead,
}

/// What was taken out of a model and which engines ran on it, in order. It is for people to read, and its
/// wording may change.
#[derive(Clone, Debug, Default)]
pub struct Route {
    /// Each with how often it came in a row.
    stages: Vec<(Stage, usize)>,
}

impl Route {
    /// The rounds of an outer loop repeat their reductions, which are listed only once.
    pub(crate) fn push(&mut self, stage: Stage) {
        if matches!(stage, Stage::Reduced(_)) && self.has(&stage) {
            return;
        }
        match self.stages.last_mut() {
            Some((last, times)) if *last == stage => *times += 1,
            _ => self.stages.push((stage, 1)),
        }
    }

    fn has(&self, stage: &Stage) -> bool {
        self.stages.iter().any(|known| known.0 == *stage)
    }

    /// Adds the engines of an inner solve that have not run yet.
    pub(crate) fn merge(&mut self, inner: Self) {
        for (stage, _) in inner.stages {
            if !self.has(&stage) {
                self.push(stage);
            }
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reduced(what) => return write!(f, "reduced ({what})"),
            Self::Engine(engine @ (Engine::Dense(_) | Engine::Barrier)) => {
                return engine.method().fmt(f);
            }
            Self::Engine(Engine::BarrierOnSquares) => "InteriorPoint on squared norms",
            Self::Engine(Engine::Vertex) => "simplex",
            Self::Engine(Engine::Conic) => "conic interior point",
            Self::Engine(Engine::ConicOnTangents) => "conic interior point on tangents",
            Self::Engine(Engine::RoundedKinks) => "rounded kinks",
            Self::Restoration(engine) => return write!(f, "restoration by {}", engine.method()),
            Self::Pieces => "one piece at a time",
            Self::SplitPoles(share) => {
                return write!(f, "poles kept apart by {share:.0e} of their matrix");
            }
            Self::Exchange => "exchange over the intervals",
            Self::Panels => "finer panels for the integrals",
            Self::Branching => "branch and bound",
            Self::Listing => "a list of the choices",
            Self::Linear => "linear programs in whole numbers",
            Self::Starts(count) => return write!(f, "the best of {count} starts"),
            Self::Lead => "a start from the mask on plain gains",
        })
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hidden = MOST_SHOWN - 1..self.stages.len().saturating_sub(1);
        for (k, (stage, times)) in
            self.stages.iter().enumerate().filter(|(k, _)| !hidden.contains(k))
        {
            let gap = if k == hidden.end && !hidden.is_empty() { "..., then " } else { "" };
            write!(f, "{}{gap}{stage}", if k > 0 { ", then " } else { "" })?;
            if *times > 1 {
                write!(f, " {times} times")?;
            }
        }
        Ok(())
    }
}

//! A choice among smooth pieces as a routine. It follows its arguments, unless the solver holds it on one piece.

use super::expr::Expr;
use super::recorded::Run;
use super::routine::{Bends, Origin, Routine};
use crate::record::operation::{Binary, Op};
use crate::seeding::Seeds;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) enum Rule {
    /// The greatest argument. A piece is its number, and each other argument is a wall.
    Greatest,
    /// So many arguments in rising order. A piece is that order, and each pair of neighbours is a wall.
    Sorted(usize),
    /// The second argument where the first is at most 0, and otherwise the third. It has the text of its `if`, if it is one.
    Branch(Option<&'static str>),
    /// The line through a table, at the first argument. With no heights, those are the other arguments. A piece is
    /// the number of knots before it, and each knot is a wall.
    Table { knots: Vec<f64>, heights: Option<Vec<f64>> },
}

pub(crate) struct Choice {
    pub rule: Rule,
    pub held: RefCell<Option<Vec<u32>>>,
}

/// A choice in a graph.
#[derive(Clone)]
pub(crate) struct Placed {
    pub choice: Rc<Choice>,
    /// Its first result.
    pub first: Expr,
    /// What its walls are made of: for the first two rules one for each, and otherwise the first argument.
    pub limits: Vec<Expr>,
}

impl Placed {
    /// The walls of a piece, in order, each with a formula that is at most 0 within it.
    pub fn walls(&self, piece: &[u32]) -> Vec<(usize, Expr)> {
        let (all, own) = (self.limits.iter().copied().enumerate(), piece[0] as usize);
        match &self.choice.rule {
            Rule::Greatest => all.filter(|wall| wall.0 != own).collect(),
            Rule::Sorted(_) => all.collect(),
            Rule::Branch(_) => vec![(0, self.limits[0].times(if own == 0 { 1.0 } else { -1.0 }))],
            Rule::Table { knots, .. } => {
                let wall = |knot: usize, sign: f64| {
                    Some((knot, self.limits[0].plus(-*knots.get(knot)?).times(sign)))
                };
                own.checked_sub(1)
                    .and_then(|knot| wall(knot, -1.0))
                    .into_iter()
                    .chain(wall(own, 1.0))
                    .collect()
            }
        }
    }
}

impl Rule {
    /// The piece that these arguments lie on. A NaN counts as the greatest, so that it shows.
    pub fn standing(&self, arguments: &[f64]) -> Vec<u32> {
        let order = |a: &u32, b: &u32| {
            let (a, b) = (arguments[*a as usize], arguments[*b as usize]);
            a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
        };
        let all = 0..arguments.len() as u32;
        match self {
            Self::Greatest => Vec::from_iter(all.rev().max_by(order)),
            Self::Sorted(_) => {
                let mut all: Vec<u32> = all.collect();
                all.sort_by(order);
                all
            }
            Self::Branch(_) => vec![u32::from(arguments[0] > 0.0)],
            Self::Table { knots, .. } => {
                // The last knot belongs to the table, as the first does.
                let is_last = knots.len() > 1 && arguments[0] == knots[knots.len() - 1];
                vec![
                    knots.partition_point(|&knot| knot <= arguments[0]) as u32 - u32::from(is_last),
                ]
            }
        }
    }

    pub fn cross(&self, piece: &mut [u32], wall: usize) {
        match self {
            Self::Greatest => piece[0] = wall as u32,
            Self::Sorted(_) => piece.swap(wall, wall + 1),
            Self::Branch(_) => piece[0] ^= 1,
            Self::Table { .. } => piece[0] = wall as u32 + u32::from(piece[0] as usize == wall),
        }
    }

    /// The arguments that a result depends on, if the point lies on some `tied` walls, and those of them that matter.
    pub fn depends(
        &self,
        piece: &[u32],
        (result, arguments): (usize, usize),
        tied: &dyn Fn(usize) -> bool,
    ) -> [Vec<usize>; 2] {
        let own = piece[0] as usize;
        match self {
            Self::Greatest => {
                let walls: Vec<usize> = (0..arguments).filter(|&k| k != own && tied(k)).collect();
                [[&walls[..], &[own]].concat(), walls]
            }
            Self::Sorted(count) => {
                let first = result - (0..result).rev().take_while(|&wall| tied(wall)).count();
                let last = result + (result..count - 1).take_while(|&wall| tied(wall)).count();
                [piece[first..=last].iter().map(|&k| k as usize).collect(), (first..last).collect()]
            }
            Self::Branch(_) if tied(0) => [vec![0, 1, 2], vec![0]],
            Self::Branch(_) => [vec![1 + own], Vec::new()],
            Self::Table { knots, .. } => {
                let walls =
                    (own.saturating_sub(1)..knots.len().min(own + 1)).filter(|&knot| tied(knot));
                [(0..arguments).collect(), walls.collect()]
            }
        }
    }
}

/// The stretch of a table that a piece is. Outside the table its two ends are the same.
struct Stretch {
    ends: [usize; 2],
    heights: [f64; 2],
    /// How far along it the argument is, and the slope of that.
    share: f64,
    rate: f64,
}

impl Choice {
    pub fn new(rule: Rule) -> Self {
        Self { rule, held: RefCell::new(None) }
    }

    pub fn piece(&self, arguments: &[f64]) -> Vec<u32> {
        self.held.borrow().clone().unwrap_or_else(|| self.rule.standing(arguments))
    }

    /// The argument that each result is, unless it is a table.
    fn taken(&self, arguments: &[f64]) -> impl Iterator<Item = usize> {
        let skipped = usize::from(matches!(self.rule, Rule::Branch(_)));
        self.piece(arguments).into_iter().map(move |k| skipped + k as usize)
    }

    fn stretch(&self, arguments: &[f64]) -> Option<Stretch> {
        let Rule::Table { knots, heights } = &self.rule else { return None };
        let (own, heights) =
            (self.piece(arguments)[0] as usize, heights.as_deref().unwrap_or(&arguments[1..]));
        let ends = [own.saturating_sub(1), own.min(knots.len() - 1)];
        let rate = if ends[0] == ends[1] { 0.0 } else { (knots[ends[1]] - knots[ends[0]]).recip() };
        let share = (arguments[0] - knots[ends[0]]) * rate;
        Some(Stretch { ends, heights: ends.map(|end| heights[end]), share, rate })
    }
}

impl Routine for Choice {
    fn name(&self) -> &'static str {
        "a choice"
    }

    fn origin(&self) -> Origin {
        Origin::Library
    }

    fn results(&self) -> usize {
        if let Rule::Sorted(count) = self.rule { count } else { 1 }
    }

    fn values(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        let deciding =
            if matches!(self.rule, Rule::Branch(_)) { &arguments[..1] } else { arguments };
        match self.stretch(arguments) {
            _ if deciding.iter().any(|argument| argument.is_nan()) => out.fill(f64::NAN),
            Some(Stretch { heights, rate: 0.0, .. }) => out[0] = heights[0],
            Some(Stretch { heights: [a, b], share, .. }) => out[0] = a * (1.0 - share) + b * share,
            None => {
                out.iter_mut().zip(self.taken(arguments)).for_each(|(out, k)| *out = arguments[k])
            }
        }
    }

    fn partials(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        let Some(Stretch { ends, heights, share, rate }) = self.stretch(arguments) else {
            let rows = out.chunks_exact_mut(arguments.len());
            return rows.zip(self.taken(arguments)).for_each(|(row, k)| row[k] = 1.0);
        };
        out[0] = (heights[1] - heights[0]) * rate;
        if arguments.len() > 1 {
            out[1 + ends[0]] = 1.0 - share;
            out[1 + ends[1]] += share;
        }
    }

    fn hessian(&self, _: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        if let Some(Stretch { ends, rate, .. }) =
            self.stretch(arguments).filter(|_| arguments.len() > 1)
        {
            out.entry(1 + ends[0], 0, -weights[0] * rate);
            out.entry(1 + ends[1], 0, weights[0] * rate);
        }
    }

    fn record(&self, _: &mut Seeds, arguments: &[f64]) -> Option<Rc<Run>> {
        matches!(self.rule, Rule::Greatest).then_some(())?;
        let mut ops: Vec<Op> = (0..arguments.len()).map(Op::Position).collect();
        // Joined in pairs, so that the tree is shallow.
        ops.extend((0..arguments.len() - 1).map(|k| Op::Binary(Binary::Max, [2 * k, 2 * k + 1])));
        let last = ops.len() - 1;
        Some(Rc::new(Run { ops, results: vec![last], is_lasting: true }))
    }
}

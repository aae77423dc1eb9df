//! Terms and rows that hold over a whole `interval` or box, by the exchange method: solve on a few
//! points, find where the answer is worst between them, add those points, and solve again.
//!
//! Rounds in a trust box, or with a guess at how peaks move, only lead the way. An answer always comes from a
//! round that is a relaxation of the whole problem: on samples, on counterparts and on peaks that are tracked.

mod amended;
mod ceiling;
mod conflict;
mod finish;
mod given;
mod points;
mod proof;
mod proving;
mod remez;
mod sampled;
mod sampler;
mod search;
mod setbacks;
mod sets;

use crate::error::{Error, ErrorKind};
use crate::iterate::Halt;
use crate::linalg::largest;
use crate::model::discretisation::Discretisation;
use crate::model::instance::{Bind, Model};
use crate::options::Method;
use crate::plan::Engine;
use crate::report::solution::{Answer, Seed};
use crate::route;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{Outcome, Settings, WarmStart};
use amended::LocalReduction;
use ceiling::Ceiling;
pub(crate) use given::{Surveyed, survey};
pub(crate) use sampled::{at_contacts, peaks_at, samples_around};
use sampler::Sampler;
use search::{Peak, Search};
use std::rc::Rc;

const MOST_ROUNDS: usize = 200;
/// A nonlinear round is only a guess, and is checked against the continuum after this many steps.
const PATIENCE: usize = 40;
const LEAST_PATIENCE: usize = 4;
/// A breach of this share of a peak's height needs no climbing to be believed.
const GROSS: f64 = 0.01;
/// Only while each round leaves less than this share of the last one's breach.
const QUICK: f64 = 0.25;
/// A round whose worst case is this many times the best so far has been misled by its samples.
const MISLED: f64 = 10.0;
/// The trust box, in each unknown's size: its first radius, its growth, and where it stands for none.
const BOX: [f64; 3] = [4.0, 16.0, 1e20];
/// So many rounds with no better design between them may end at a pole.
const MOST_POLES: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Request<'r> {
    pub resolution: usize,
    pub prove: bool,
    pub seed: Option<&'r Seed>,
}

struct Exchange<'s, 'b, 'a> {
    search: Search<'b, 'a>,
    settings: &'s Settings,
    is_linear: bool,
    /// Whether Remez's exchange has guessed the contacts, and every round since has ended on a vertex.
    is_led: bool,
    /// For each band: the points that are always solved on, those that a proof found, and the others.
    base: Vec<Vec<f64>>,
    found: Vec<Vec<f64>>,
    added: Vec<Vec<f64>>,
    active: Discretisation,
    x: Vec<f64>,
    /// The first round's start, until the exchange has gone back to it.
    origin: Option<Vec<f64>>,
    /// The ground covered so far.
    warm: WarmStart,
    /// The best design by its worst case, with its rank.
    best: Option<([f64; 2], Vec<f64>)>,
    /// How the next round is solved: in a box of this radius, with these peaks moving, for so long.
    radius: f64,
    is_boxed: bool,
    reductions: Vec<Rc<LocalReduction>>,
    patience: usize,
    /// The peaks in sets that it follows exactly, each with its band.
    tracked: Vec<(usize, Vec<f64>)>,
    /// Where a symmetry moves the peaks, the samples reward sliding them off. So once a round with moving peaks or
    /// with clusters has failed, the next such rounds let each unknown move only so far.
    is_wary: bool,
    reach: Vec<f64>,
    /// The factor on what the samples may miss within that reach.
    leeway: f64,
    /// The last round's breach, in allowances.
    breach: f64,
    /// Whether that fell so far that the next may do without climbing its peaks.
    is_quick: bool,
    rounds: usize,
    poles: usize,
    stalls: usize,
}

/// A solved finite problem, and what its answer does between the samples.
struct Round<'a> {
    model: Model<'a>,
    outcome: Outcome,
    peaks: Vec<Vec<Peak>>,
    ceilings: Vec<Ceiling>,
    is_exact: bool,
}

impl Round<'_> {
    /// What the peaks above their ceilings cost the objective.
    fn price_of_excess(&self) -> f64 {
        self.ceilings
            .iter()
            .zip(&self.peaks)
            .map(|(one, peaks)| one.price * one.excess(peaks))
            .sum()
    }
}

/// `model` is bound anywhere, and is at the start.
pub(crate) fn solve<'a>(
    bind: Bind<'_, 'a>,
    model: Model<'a>,
    request: Request,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Answer, Error> {
    let search = Search::new(Sampler::new(bind, settings, &model), model, request.resolution)?;
    journal.route.push(Stage::Exchange);
    let fixed_pole = search.fixed_pole();
    let mut exchange = Exchange::new(search, settings);
    exchange.begin(request.seed)?;
    exchange.origin = Some(exchange.x.clone());
    loop {
        let (mut model, outcome) = exchange.solve_on_points(journal)?;
        if let Some((band, point)) = fixed_pole {
            return Err(exchange.fault_at(band, &point, Halt::Pole, &outcome.x, journal));
        }
        if matches!(outcome.end, Err(Halt::Infeasible(_))) && exchange.is_relaxation() {
            return Err(exchange.conflict(model, outcome, journal));
        }
        let round = match exchange.examine(&mut model, &outcome, journal) {
            Ok(Some((peaks, ceilings, is_exact))) => {
                Round { model, outcome, peaks, ceilings, is_exact }
            }
            Ok(None) if exchange.rounds < MOST_ROUNDS => continue,
            Ok(None) => {
                return Err(exchange.explain(&Halt::Stalled, &outcome.x, &mut model, journal));
            }
            Err(error) if error.kind() == ErrorKind::TimeLimit && error.best().is_none() => {
                return Err(exchange.explain(&Halt::TimeLimit, &outcome.x, &mut model, journal));
            }
            Err(error) => return Err(error),
        };
        if exchange.is_settled(&round)? {
            if let Some(error) = exchange.doubt(&round.outcome.x, journal) {
                return Err(error);
            }
            if let Some((band, point)) = exchange.growing(&round)? {
                return Err(exchange.fault_at(
                    band,
                    &point,
                    Halt::Growing,
                    &round.outcome.x,
                    journal,
                ));
            }
            let bound = if request.prove {
                exchange.prove(&round.peaks, &round.ceilings, journal)?
            } else {
                None
            };
            if bound.is_some() || !request.prove {
                return exchange.finish(round, bound, journal);
            }
            exchange.best = None;
        }
        if exchange.rounds >= MOST_ROUNDS {
            let Round { mut model, outcome, .. } = round;
            return Err(exchange.explain(&Halt::Stalled, &outcome.x, &mut model, journal));
        }
    }
}

fn nearest(peaks: &[Peak], ends: &[(f64, f64)], point: &[f64]) -> Option<usize> {
    let next = peaks.partition_point(|peak| peak.point[0] < point[0]);
    let candidates = if point.len() == 1 {
        next.saturating_sub(1)..peaks.len().min(next + 1)
    } else {
        0..peaks.len()
    };
    candidates
        .min_by(|&a, &b| peaks[a].distance(ends, point).total_cmp(&peaks[b].distance(ends, point)))
}

type Findings = (Vec<Vec<Peak>>, Vec<Ceiling>, bool);

impl<'s, 'b, 'a> Exchange<'s, 'b, 'a> {
    fn new(search: Search<'b, 'a>, settings: &'s Settings) -> Self {
        let (scan, none) = (&search.scan, vec![Vec::new(); search.bands()]);
        let is_linear = scan.is_linear();
        Self {
            x: scan.start[..scan.layout.visible()].to_vec(),
            origin: None,
            base: none.clone(),
            found: none.clone(),
            added: none,
            active: Discretisation::default(),
            warm: WarmStart::default(),
            best: None,
            radius: BOX[0],
            is_boxed: false,
            reductions: Vec::new(),
            tracked: Vec::new(),
            // The published methods that converge slowly would lose more by restarts than they gain.
            patience: if is_linear || settings.method == Method::GradientProjection {
                usize::MAX
            } else {
                PATIENCE
            },
            is_wary: false,
            reach: Vec::new(),
            leeway: 1.0,
            breach: f64::INFINITY,
            is_quick: true,
            rounds: 0,
            poles: 0,
            stalls: 0,
            search,
            settings,
            is_linear,
            is_led: false,
        }
    }

    /// Lower is better: first the violation, if it counts, and then the objective.
    fn rank(&self, objective: f64, violation: f64) -> [f64; 2] {
        [if violation <= self.settings.tolerance.sqrt() { 0.0 } else { violation }, objective]
            .map(|one| if one.is_nan() { f64::INFINITY } else { one })
    }

    fn solve_on_points(&mut self, journal: &mut Journal) -> Result<(Model<'a>, Outcome), Error> {
        self.rounds += 1;
        let mut model = self.finite_problem()?;
        model.convexity();
        self.warm.multipliers = self.active.multipliers_in(&model.layout);
        for (j, x) in self.x.iter().enumerate() {
            let reach = if self.is_boxed { self.radius * x.abs().max(1.0) } else { f64::INFINITY };
            let reach = self.reach.get(j).map_or(reach, |own| own.min(reach));
            (model.lower[j], model.upper[j]) =
                (model.lower[j].max(x - reach), model.upper[j].min(x + reach));
        }
        let patience =
            if self.tracked.is_empty() { self.patience } else { self.patience.min(PATIENCE) };
        let outcome = journal.briefly(patience, |journal| {
            route::solve(&mut model, &self.warm, self.is_led, self.settings, journal)
        })?;
        self.is_led &= outcome.engine == Engine::Vertex && outcome.end.is_ok();
        model.start_from(&outcome.x);
        Ok((model, outcome))
    }

    /// Takes the outcome's point and searches it. There are no findings if the round must be repeated.
    fn examine(
        &mut self,
        model: &mut Model,
        outcome: &Outcome,
        journal: &Journal,
    ) -> Result<Option<Findings>, Error> {
        if let Err(halt) = &outcome.end
            && !self.may_go_on(halt, model, outcome, journal)?
        {
            return Ok(None);
        }
        let (x, active) = (
            outcome.x[..self.x.len()].to_vec(),
            Discretisation::of(&model.layout, &outcome.warm.multipliers),
        );
        model.functions.settle(&mut model.start);
        self.search.sampler.binding.levels = model.levels();
        self.search.sampler.trace(&x);
        let ceilings = Ceiling::all(
            model,
            &self.search,
            &active,
            outcome.end.is_ok().then(|| outcome.assessment.accuracy()),
            self.settings.tolerance,
        );
        let seen = self.search.look(&x);
        let is_gross = |(curve, ceiling): (&sampler::Curve, &Ceiling)| {
            let top = largest(&curve.heights).1;
            ceiling.is_broken_by(top - GROSS * top.abs().max(curve.limit.abs()))
                && top > f64::NEG_INFINITY
        };
        let is_exact = !(self.is_linear
            && self.is_quick
            && self.reductions.is_empty()
            && self.is_pinned(&active)
            && seen
                .iter()
                .zip(&ceilings)
                .zip(&self.search.sampler.domains)
                .any(|one| one.1.is_term && is_gross(one.0)));
        let wanted: Vec<_> = ceilings
            .iter()
            .enumerate()
            .map(|(band, ceiling)| {
                ceiling.wanted([active.points(band), self.found[band].clone()].concat())
            })
            .collect();
        let peaks = self.search.peaks(&x, &seen, &wanted, is_exact)?;
        if let Some((band, point)) = self.search.pole(&x, &peaks, &seen)? {
            self.poles += 1;
            if self.poles > MOST_POLES
                || self.search.is_spike(band, &point, &self.search.generic.clone())?
            {
                self.x = x;
                return Err(self.fault_at(band, &point, Halt::Pole, &outcome.x, journal));
            }
            // A shorter round is checked sooner, and so keeps what it gained before the pole came.
            self.found[band].extend(point);
            self.patience = (self.patience.min(PATIENCE) / 2).max(LEAST_PATIENCE);
            self.go_back();
            return Ok(None);
        }
        let worst = |is_term: bool| {
            let bands = (0..peaks.len())
                .filter(|&band| self.search.sampler.domains[band].is_term == is_term);
            bands
                .map(|band| ceilings[band].level + ceilings[band].excess(&peaks[band]))
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let table = crate::report::table::Table::at_start(model, &[]);
        let rank = self.rank(
            worst(true).max(model.layout.sense() * table.objective),
            worst(false).max(table.violation),
        );
        match &self.best {
            Some((best, _))
                if !self.is_linear
                    && best[0] == 0.0
                    && rank[1] - best[1] > MISLED * best[1].abs()
                    && rank[1] > MISLED * table.objective.abs() =>
            {
                self.add_breaches(&peaks, &ceilings);
                self.go_back();
                return Ok(None);
            }
            Some((best, _)) if *best <= rank => {}
            _ => (self.best, self.poles) = (Some((rank, x.clone())), 0),
        }
        self.patience = self.patience.max(self.patience.saturating_mul(2).min(PATIENCE));
        (self.x, self.active, self.warm) = (x, active, outcome.warm.clone());
        self.warm.range.truncate(self.x.len());
        Ok(Some((peaks, ceilings, is_exact)))
    }

    /// Whether the round's answer is that of the whole problem. If not, it sets up the next round.
    fn is_settled(&mut self, round: &Round) -> Result<bool, Error> {
        let Round { outcome, peaks, ceilings, .. } = round;
        let excess = |band: usize| ceilings[band].excess(&peaks[band]);
        let breach = (0..peaks.len())
            .map(|band| excess(band) / ceilings[band].allowance)
            .fold(0.0, f64::max);
        self.is_quick = breach < QUICK * self.breach;
        let has_gained = breach < 0.5 * std::mem::replace(&mut self.breach, breach);
        // Adding points cannot mend what is only the formula's rounding.
        let is_rounding = |band: usize, peak: &Peak| {
            let rounding = || self.search.sampler.domains[band].rounding_at(&self.x, &peak.point);
            !has_gained
                && rounding().is_some_and(|rounding| {
                    peak.height - ceilings[band].level <= rounding && rounding.is_finite()
                })
        };
        let holds = round.is_exact
            && (0..peaks.len()).all(|band| {
                peaks[band].iter().all(|peak| {
                    !ceilings[band].is_broken_by(peak.height) || is_rounding(band, peak)
                })
            });
        let is_on_box = |&j: &usize| match round.model.upper[j] - self.x[j]
            < self.x[j] - round.model.lower[j]
        {
            true => round.model.upper[j] < self.search.scan.upper[j],
            false => round.model.lower[j] > self.search.scan.lower[j],
        };
        let box_price: f64 = (0..self.x.len())
            .filter(is_on_box)
            .map(|j| (outcome.bound_multipliers[j] * self.x[j]).abs())
            .sum();
        if outcome.end.is_ok() {
            self.stalls = if self.is_boxed { self.stalls } else { 0 };
            if holds && self.reductions.is_empty() && box_price == 0.0 {
                return Ok(!self.leaves_cancelled_pole(round));
            }
        } else if holds {
            self.patience = self.patience.saturating_mul(2);
        }
        let cost = round.price_of_excess() + outcome.assessment.accuracy();
        if self.is_boxed && box_price > MISLED * cost {
            self.radius *= BOX[1];
        }
        self.is_boxed &= !holds && self.radius < BOX[2];
        self.exchange_points(round, holds, has_gained)?;
        Ok(false)
    }
}

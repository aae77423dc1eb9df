//! Terms and rows that hold over a whole `interval`, by the exchange method: solve on a few
//! points, find where the answer is worst between them, add those points, and solve again.

mod peaks;
mod refine;
mod sampler;
mod table;

use crate::driver::journal::Journal;
use crate::driver::{Outcome, Settings, WarmStart, choice};
use crate::error::Error;
use crate::iterate::Halt;
use crate::model::discretisation::Discretisation;
use crate::model::functions::Sampling;
use crate::model::instance::{Bind, Model};
use crate::model::layout::Band;
use crate::options::Method;
use crate::report::explain::explain;
use crate::report::solution::{Answer, Seed};
use crate::report::table::Table;
use peaks::Peak;
use sampler::{Curve, Sampler};

const MOST_ROUNDS: usize = 200;
/// After this many rounds no point is dropped any more, which rules out cycling.
const PRUNING_ROUNDS: usize = 8;

struct Exchange<'b, 'a> {
    sampler: Sampler<'b, 'a>,
    /// The problem sampled evenly.
    scan: Model<'a>,
    /// For each band: the points that are always solved on, and the others.
    base: Vec<Vec<f64>>,
    added: Vec<Vec<f64>>,
    active: Discretisation,
    x: Vec<f64>,
    /// The ground covered so far. Its multipliers are those of the last points solved on.
    warm: WarmStart,
    /// The band and position of each pole met so far.
    poles: Vec<(usize, f64)>,
    is_linear: bool,
}

/// `scan` is the problem sampled evenly, at its start.
pub(crate) fn solve<'a>(
    bind: Bind<'_, 'a>,
    scan: Model<'a>,
    seed: Option<&Seed>,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Answer, Error> {
    let mut exchange = Exchange::new(Sampler::new(bind, settings, &scan), scan);
    let mut unused_start = Some(exchange.x.clone());
    if let Some(seed) = seed {
        exchange.resume(&exchange.x.clone(), &seed.warm, seed.discretisation.clone());
    } else if exchange.is_linear && settings.method == Method::Auto {
        exchange.begin_on_scan(settings, journal)?;
    }
    for round in 1.. {
        let (mut model, outcome) = exchange.solve_on_points(settings, journal)?;
        if let Err(halt) = &outcome.end {
            match unused_start.take().filter(|_| more_points_may_cure(halt)) {
                Some(start) => exchange.start_on_whole_grid(start),
                None => return Err(exchange.explain(halt, &outcome, &mut model, journal)),
            }
            continue;
        }
        let (peaks, ceilings) = exchange.find_peaks(&mut model, &outcome, settings.tolerance)?;
        if let Some(row) = exchange.active_pole(&mut model) {
            return Err(explain(&Halt::Pole(row), &outcome, &mut model, &journal.history));
        }
        if !any_breach(&peaks, &ceilings) {
            return exchange.finish(model, outcome, &peaks, journal);
        }
        if round >= MOST_ROUNDS {
            return Err(exchange.explain(&Halt::Stalled, &outcome, &mut model, journal));
        }
        exchange.add_points(&peaks, &ceilings, round <= PRUNING_ROUNDS);
    }
    unreachable!("the last round ends in an error")
}

/// Few points can leave the problem unbounded, or let a pole in between them.
fn more_points_may_cure(halt: &Halt) -> bool {
    use Halt::{Diverging, NoSlope, NoValue, Stalled, Unbounded, Undefined};
    matches!(halt, Stalled | Unbounded(_) | Diverging(_) | NoValue(_) | NoSlope(_) | Undefined(_))
}

fn any_breach(peaks: &[Vec<Peak>], ceilings: &[Ceiling]) -> bool {
    let mut bands = peaks.iter().zip(ceilings);
    bands.any(|(peaks, ceiling)| peaks.iter().any(|peak| ceiling.is_broken_by(peak.height)))
}

impl<'b, 'a> Exchange<'b, 'a> {
    fn new(sampler: Sampler<'b, 'a>, scan: Model<'a>) -> Self {
        let (x, base) = (scan.start[..scan.layout.visible()].to_vec(), coarse_points(&scan));
        let (added, active, warm) =
            (vec![Vec::new(); base.len()], Discretisation::default(), WarmStart::default());
        let is_linear = (0..scan.shape.rows()).all(|row| scan.functions.is_linear(row));
        Self { sampler, scan, base, added, active, x, warm, poles: Vec::new(), is_linear }
    }

    /// One linear program on the even samples is quicker than the rounds that would match it.
    fn begin_on_scan(&mut self, settings: &Settings, journal: &mut Journal) -> Result<(), Error> {
        let outcome = choice::solve(&mut self.scan, &WarmStart::default(), settings, journal)?;
        match &outcome.end {
            Ok(()) => {
                let active = Discretisation::of(&self.scan.layout, &outcome.warm.multipliers);
                self.resume(&outcome.x, &outcome.warm, active);
                Ok(())
            }
            Err(halt) => Err(explain(halt, &outcome, &mut self.scan, &journal.history)),
        }
    }

    fn continue_from(&mut self, x: &[f64], warm: &WarmStart, active: Discretisation) {
        let visible = self.x.len();
        (self.x, self.warm, self.active) = (x[..visible].to_vec(), warm.clone(), active);
        self.warm.range.truncate(visible);
        self.scan.start_from(&self.x);
    }

    /// Takes over an earlier answer, with its active points moved to the peaks that it has now.
    fn resume(&mut self, x: &[f64], warm: &WarmStart, active: Discretisation) {
        self.continue_from(x, warm, active);
        for (band, curve) in sampler::curves(&mut self.scan).iter().enumerate() {
            self.added[band] = self.active.points(band).collect();
            self.follow_peaks(band, &peaks::on_samples(curve));
        }
    }

    fn solve_on_points(
        &mut self,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<(Model<'a>, Outcome), Error> {
        // With a multiplier for each unknown and one more, the active points alone pin the answer.
        let is_pinned = self.is_linear && self.active.len() > self.x.len();
        let base = |band: usize| if is_pinned { &[][..] } else { &self.base[band] };
        let bands = self.scan.layout.bands.iter().enumerate();
        let points = bands.map(|(k, band)| merge(band, base(k), &self.added[k]));
        let mut model = self.sampler.bind(Sampling::At(points.collect()), &self.x)?;
        self.warm.multipliers = self.active.multipliers_in(&model.layout);
        let outcome = choice::solve(&mut model, &self.warm, settings, journal)?;
        self.continue_from(
            &outcome.x,
            &outcome.warm,
            Discretisation::of(&model.layout, &outcome.warm.multipliers),
        );
        model.start_from(&self.x);
        Ok((model, outcome))
    }

    fn start_on_whole_grid(&mut self, start: Vec<f64>) {
        let samples = |band: &Band| band.samples.iter().map(|sample| sample.0).collect();
        self.base = self.scan.layout.bands.iter().map(samples).collect();
        self.continue_from(&start, &WarmStart::default(), Discretisation::default());
    }

    /// Each band's peaks and the height that they may reach. If none is above it, they are exact.
    fn find_peaks(
        &mut self,
        solved: &mut Model,
        outcome: &Outcome,
        tolerance: f64,
    ) -> Result<(Vec<Vec<Peak>>, Vec<Ceiling>), Error> {
        let level = crate::linalg::largest(&solved.start_values()[..solved.shape.terms]).1;
        let curves = sampler::curves(&mut self.scan);
        let ceiling =
            |(curve, reached)| Ceiling::new(curve, &reached, level, outcome.accuracy(), tolerance);
        let ceilings: Vec<Ceiling> =
            curves.iter().zip(sampler::curves(solved)).map(ceiling).collect();
        // While the even samples alone show a gross breach, their peaks are good enough to add.
        let mut peaks: Vec<Vec<Peak>> = curves.iter().map(peaks::on_samples).collect();
        let is_gross = |(peaks, ceiling): (&Vec<Peak>, &Ceiling)| {
            peaks.iter().any(|peak| ceiling.is_broken_by(peak.height - 0.01 * peak.height.abs()))
        };
        if !peaks.iter().zip(&ceilings).any(is_gross) {
            let allowances: Vec<f64> = ceilings.iter().map(|ceiling| ceiling.allowance).collect();
            let known: Vec<Vec<f64>> =
                (0..curves.len()).map(|band| self.active.points(band).collect()).collect();
            peaks = peaks::search(&mut self.sampler, &curves, &known, &allowances, &self.x)?;
            self.poles.extend(peaks::poles(&mut self.sampler, &curves, &peaks, &self.x)?);
        }
        Ok((peaks, ceilings))
    }

    /// A pole that depends on the unknowns moves away once it is among the points. This one stayed.
    fn active_pole(&self, solved: &mut Model) -> Option<usize> {
        let is_active =
            |&&(band, at): &&(usize, f64)| self.active.points(band).any(|point| point == at);
        let &(band, at) = self.poles.iter().find(is_active)?;
        sampler::curves(solved)[band].row_at(at)
    }

    fn add_points(&mut self, peaks: &[Vec<Peak>], ceilings: &[Ceiling], prune: bool) {
        for (band, (peaks, ceiling)) in peaks.iter().zip(ceilings).enumerate() {
            if prune {
                self.added[band] = self.active.points(band).collect();
            }
            let breaches = peaks.iter().filter(|peak| ceiling.is_broken_by(peak.height));
            self.added[band].extend(breaches.flat_map(Peak::points_to_add));
            self.follow_peaks(band, peaks);
        }
    }

    /// Moves a band's active points to the tops of their peaks, and adds those to be solved on.
    fn follow_peaks(&mut self, band: usize, peaks: &[Peak]) {
        self.active
            .move_to(band, &peaks.iter().map(|peak| (peak.at, peak.vertex())).collect::<Vec<_>>());
        self.added[band].extend(self.active.points(band));
    }

    /// The best point's objective and violation are those of the even samples.
    fn explain(
        &mut self,
        halt: &Halt,
        outcome: &Outcome,
        solved: &mut Model,
        journal: &Journal,
    ) -> Error {
        let mut error = explain(halt, outcome, solved, &journal.history);
        if let (Some(best), table) = (&mut error.0.best, Table::at_start(&mut self.scan, &[])) {
            (best.objective, best.violation) = (table.objective, table.violation);
        }
        error
    }

    fn finish(
        mut self,
        solved: Model,
        outcome: Outcome,
        peaks: &[Vec<Peak>],
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let positions = peaks.iter().map(|peaks| peaks.iter().map(|peak| peak.at).collect());
        let mut at_peaks = self.sampler.bind(Sampling::At(positions.collect()), &self.x)?;
        let bands = solved.layout.bands.clone();
        let mut answer = Answer::new(solved, outcome, journal);
        answer.table = table::table_of_peaks(&mut at_peaks, &answer.table, &bands);
        answer.scan = cfg!(feature = "plot").then(|| Table::at_start(&mut self.scan, &[]));
        answer.seed.discretisation = self.active;
        Ok(answer)
    }
}

/// The most that one band's curve may reach.
struct Ceiling {
    level: f64,
    allowance: f64,
}

impl Ceiling {
    /// `reached` is the curve at the points solved on, which the check has passed.
    fn new(
        curve: &Curve,
        reached: &Curve,
        objective: f64,
        objective_allowance: f64,
        tolerance: f64,
    ) -> Self {
        if curve.is_term {
            return Self { level: objective, allowance: objective_allowance };
        }
        let size = crate::linalg::max_abs(&reached.heights).max(curve.limit.abs());
        let level = crate::linalg::largest(&reached.heights).1.max(0.0);
        Self { level, allowance: 0.5 * tolerance * size.min(1.0) + 100.0 * f64::EPSILON * size }
    }

    fn is_broken_by(&self, height: f64) -> bool {
        height > self.level + self.allowance
    }
}

/// Enough even points to pin the unknowns down, shared among the bands.
fn coarse_points(scan: &Model) -> Vec<Vec<f64>> {
    let bands = &scan.layout.bands;
    let wanted = (2 * scan.layout.visible() / bands.len()).max(32);
    let pick = |band: &Band| {
        let cells = band.samples.len() - 1;
        let count = wanted.min(cells).max(1);
        (0..=count).map(|k| band.samples[k * cells / count].0).collect()
    };
    bands.iter().map(pick).collect()
}

fn merge(band: &Band, base: &[f64], added: &[f64]) -> Vec<f64> {
    let (lo, hi) = (band.samples[0].0, band.samples[band.samples.len() - 1].0);
    let mut points: Vec<f64> = base.iter().chain(added).map(|at| at.clamp(lo, hi)).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

//! Finding every local maximum over one interval.

use super::{Peak, Wanted};
use crate::continuum::sampler::{Domain, Sampler};
use crate::error::Error;

/// A doubtful stretch is sampled again in this many cells, to this depth.
const CELLS: usize = 16;
const DEEPEST: usize = 12;
/// The most stretches of one band to look into at one depth.
const MOST_WINDOWS: usize = 256;
/// Peaks that are no more than this many samples apart may have others between them.
const CROWDED: usize = 2;
/// A bend is compared with those this far away, which reach the next peak of a dense ripple.
const SURROUNDINGS: std::ops::RangeInclusive<usize> = 2..=5;
const MOST_NEWTON_STEPS: usize = 8;
const MOST_HALVINGS: usize = 80;
/// A parabola places a top no better than to this share of its bracket.
const PARABOLA: f64 = 0.05;
/// A peak is climbed until less than this share of the allowance is left to gain.
pub(crate) const PRECISION: f64 = 0.02;

/// A position and the height there.
pub(crate) type Sample = (f64, f64);

/// The highest point known of one peak, between two that are no higher.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bracket([Sample; 3]);

impl Bracket {
    pub fn highest(&self) -> Sample {
        self.0[1]
    }

    /// The top of the parabola through the three points.
    pub fn vertex(&self) -> f64 {
        let [left, (at, height), right] = self.0;
        let ((before, after), (rise, fall)) =
            ((at - left.0, right.0 - at), (height - left.1, height - right.1));
        let shift =
            0.5 * (after * after * rise - before * before * fall) / (after * rise + before * fall);
        if shift.is_finite() { (at + shift).clamp(left.0, right.0) } else { at }
    }

    pub(super) fn peak(&self) -> Peak {
        Peak { point: vec![self.0[1].0], height: self.0[1].1, guess: vec![self.vertex()] }
    }

    fn is_open(&self, allowance: f64) -> bool {
        let [left, (at, height), right] = self.0;
        height.is_finite()
            && height - left.1.min(right.1) > PRECISION * allowance
            && right.0 - left.0 > 16.0 * f64::EPSILON * at.abs()
    }

    /// Around the parabola's top and halfway to both ends, so that the bracket halves.
    fn next_samples(&self) -> [f64; 5] {
        let ([(lo, _), (at, _), (hi, _)], top) = (self.0, self.vertex());
        [top - (hi - lo) / 128.0, top, top + (hi - lo) / 128.0, 0.5 * (lo + at), 0.5 * (at + hi)]
            .map(|at| at.clamp(lo, hi))
    }
}

/// Newton's method on one bracket, with the exact derivatives in the position, guarded by bisection.
struct Climb<'b> {
    bracket: &'b mut Bracket,
    at: f64,
    within: (f64, f64),
}

impl<'b> Climb<'b> {
    /// It starts from one of the `known` tops, which are in order, if that is as likely as the parabola's.
    fn new(bracket: &'b mut Bracket, known: &[f64]) -> Self {
        let ([(lo, _), _, (hi, _)], at) = (bracket.0, bracket.vertex());
        let reach = PARABOLA * (hi - lo);
        let near = known.get(known.partition_point(|&top| top < lo.max(at - reach)));
        let at = near.copied().filter(|&top| top <= hi.min(at + reach)).unwrap_or(at);
        Self { bracket, at, within: (lo, hi) }
    }

    /// Says whether it must go on.
    fn step(&mut self, [height, slope, bend]: [f64; 3], allowance: f64) -> bool {
        let (at, (lo, hi)) = (self.at, &mut self.within);
        *(if slope > 0.0 { &mut *lo } else { &mut *hi }) = at;
        let newton = at - slope / bend;
        let is_trusted = bend < 0.0 && (*lo..=*hi).contains(&newton);
        let is_top = if is_trusted {
            0.5 * slope * (newton - at) <= PRECISION * allowance
        } else {
            lo == hi
        };
        if is_top && height >= self.bracket.highest().1 - allowance {
            self.bracket.0 = [(at, height); 3];
            return false;
        }
        self.at = if is_trusted { newton } else { 0.5 * (*lo + *hi) };
        true
    }
}

/// The brackets of a band take their steps together.
fn climb(brackets: &mut [Bracket], domain: &Domain, x: &[f64], wanted: &Wanted) {
    let (Ok(profile), mut known) = (&domain.profile, wanted.known.clone()) else { return };
    known.sort_by(f64::total_cmp);
    let open = brackets.iter_mut().filter(|bracket| bracket.is_open(wanted.allowance));
    let mut climbs: Vec<Climb> = open.map(|bracket| Climb::new(bracket, &known)).collect();
    for _ in 0..MOST_NEWTON_STEPS {
        climbs.retain(|climb| !domain.is_gap(&[climb.at]));
        if climbs.is_empty() {
            return;
        }
        let mut jets =
            profile.along(x, &Vec::from_iter(climbs.iter().map(|climb| climb.at))).into_iter();
        climbs.retain_mut(|climb| jets.next().is_some_and(|jet| climb.step(jet, wanted.allowance)));
    }
}

/// Where the model is undefined it counts as infinitely bad.
pub(super) fn samples(points: &[f64], heights: &[f64]) -> Vec<Sample> {
    points
        .iter()
        .zip(heights)
        .map(|(&at, &height)| (at, if height.is_nan() { f64::INFINITY } else { height }))
        .collect()
}

/// The samples that are the highest since the curve last fell by more than its noise.
fn maxima(samples: &[Sample], noise: f64) -> Vec<usize> {
    let (mut found, mut extreme, mut is_rising) = (Vec::new(), 0, true);
    for (k, &(_, height)) in samples.iter().enumerate() {
        let gain = (height - samples[extreme].1) * if is_rising { 1.0 } else { -1.0 };
        if gain < -noise {
            found.extend(is_rising.then_some(extreme));
            is_rising = !is_rising;
        }
        extreme = if gain > 0.0 || gain < -noise { k } else { extreme };
    }
    found.extend(
        (is_rising && samples.get(extreme).is_some_and(|top| top.1 > f64::NEG_INFINITY))
            .then_some(extreme),
    );
    found
}

/// A peak that cannot be told from an end is taken to be that end.
pub(in crate::continuum) fn brackets(samples: &[Sample], wanted: &Wanted) -> Vec<Bracket> {
    let bracket = |k: usize| {
        let is_level = |sample: &Sample| samples[k].1 - sample.1 <= PRECISION * wanted.allowance;
        let left = samples[..k].iter().rev().find(|sample| !is_level(sample));
        let right = samples[k + 1..].iter().find(|sample| !is_level(sample));
        let (first, last) = (samples[0], samples[samples.len() - 1]);
        Bracket(match (left, right) {
            _ if samples[k].1.is_infinite() => [samples[k]; 3],
            (None, _) if k > 0 => [first; 3],
            (_, None) if k + 1 < samples.len() => [last; 3],
            _ => [*left.unwrap_or(&first), samples[k], *right.unwrap_or(&last)],
        })
    };
    maxima(samples, wanted.noise).into_iter().map(bracket).collect()
}

/// The stretches that bend far more sharply than their surroundings, and those between crowded peaks.
/// A peak narrower than a cell lifts one sample out of line even on a slope, where it is no maximum.
fn doubtful_windows(samples: &[Sample], noise: f64) -> Vec<(f64, f64)> {
    let bend = |three: &[Sample]| {
        let share = (three[1].0 - three[0].0) / (three[2].0 - three[0].0);
        let above_chord = three[1].1 - three[0].1 - share * (three[2].1 - three[0].1);
        above_chord / (share * (1.0 - share))
    };
    let (bends, mut rough): (Vec<f64>, _) = (samples.windows(3).map(bend).collect(), Vec::new());
    for (k, &bend) in bends.iter().enumerate().filter(|(_, bend)| bend.is_finite()) {
        // At an end, a dip towards the last sample can hide a peak as well.
        let size = |bend: &f64| if k == 0 || k + 1 == bends.len() { bend.abs() } else { *bend };
        let around = SURROUNDINGS
            .flat_map(|distance| [k.wrapping_sub(distance), k + distance])
            .filter_map(|k| bends.get(k))
            .map(size)
            .fold(0.0, f64::max);
        let is_sharpest = bends[k.saturating_sub(1)..bends.len().min(k + 2)]
            .iter()
            .all(|other| size(other) <= size(&bend));
        if is_sharpest && size(&bend) > 2.0 * around + 4.0 * noise {
            rough.push((size(&bend), (samples[k].0, samples[k + 2].0)));
        }
    }
    rough.sort_by(|a, b| b.0.total_cmp(&a.0));
    let peaks = maxima(samples, noise);
    let crowded = peaks
        .windows(2)
        .filter(|pair| pair[1] - pair[0] <= CROWDED)
        .map(|pair| (samples[pair[0]].0, samples[pair[1]].0));
    rough.into_iter().map(|window| window.1).chain(crowded).take(MOST_WINDOWS).collect()
}

/// The peaks of all bands at once, since each sampling binds the whole model. A band that is no line
/// has no samples.
pub(super) fn search(
    sampler: &mut Sampler,
    mut all: Vec<Vec<Sample>>,
    wanted: &[Wanted],
    x: &[f64],
) -> Result<Vec<Vec<Bracket>>, Error> {
    let mut windows: Vec<_> = all
        .iter()
        .zip(wanted)
        .map(|(samples, wanted)| doubtful_windows(samples, wanted.noise))
        .collect();
    for ((windows, samples), wanted) in windows.iter_mut().zip(&all).zip(wanted) {
        // A known point that is in no peak's bracket sits on something that the samples miss.
        let seen = brackets(samples, wanted);
        for &at in wanted.known.iter().filter(|_| samples.len() > 1) {
            let next = samples.partition_point(|sample| sample.0 < at).clamp(1, samples.len() - 1);
            let (before, after) = (samples[next - 1].0, samples[next].0);
            if before < at
                && at < after
                && seen
                    .get(seen.partition_point(|one| one.0[2].0 < at))
                    .is_none_or(|one| at < one.0[0].0)
            {
                let reach = (at - before).min(after - at);
                windows.push((at - reach, at + reach));
            }
        }
    }
    for _ in 0..DEEPEST {
        if windows.iter().all(Vec::is_empty) {
            break;
        }
        let cut = |&(lo, hi): &(f64, f64)| {
            (0..=CELLS).map(move |k| (lo + (hi - lo) * (k as f64 / CELLS as f64)).min(hi))
        };
        let points: Vec<Vec<f64>> =
            windows.iter().map(|windows| windows.iter().flat_map(cut).collect()).collect();
        for (band, curve) in sampler.sample(points.clone(), x)?.iter().enumerate() {
            let new = samples(&points[band], &curve.heights);
            let finer = new
                .chunks(CELLS + 1)
                .flat_map(|window| doubtful_windows(window, wanted[band].noise));
            windows[band] = finer.take(MOST_WINDOWS).collect();
            all[band].extend(new);
        }
    }
    let peaks = |((mut samples, wanted), domain): ((Vec<Sample>, &Wanted), &Domain)| {
        sort(&mut samples);
        let mut found = brackets(&samples, wanted);
        climb(&mut found, domain, x, wanted);
        found
    };
    let mut found: Vec<_> = all.into_iter().zip(wanted).zip(&sampler.domains).map(peaks).collect();
    close_by_sampling(sampler, &mut found, wanted, x)?;
    found.iter_mut().flatten().for_each(|bracket| bracket.0 = [bracket.0[1]; 3]);
    Ok(found)
}

fn sort(samples: &mut Vec<Sample>) {
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    samples.dedup_by(|a, b| (a.0 - b.0).abs() <= 2.0 * f64::EPSILON * a.0.abs());
}

/// For what Newton's method has left: a formula with no record, a jump or a kink.
fn close_by_sampling(
    sampler: &mut Sampler,
    found: &mut [Vec<Bracket>],
    wanted: &[Wanted],
    x: &[f64],
) -> Result<(), Error> {
    for _ in 0..MOST_HALVINGS {
        let open = |(found, wanted): (&Vec<Bracket>, &Wanted)| {
            found
                .iter()
                .filter(|one| one.is_open(wanted.allowance))
                .flat_map(Bracket::next_samples)
                .collect()
        };
        let points: Vec<Vec<f64>> = found.iter().zip(wanted).map(open).collect();
        if points.iter().all(Vec::is_empty) {
            break;
        }
        for (band, curve) in sampler.sample(points.clone(), x)?.iter().enumerate() {
            let open = found[band].iter_mut().filter(|one| one.is_open(wanted[band].allowance));
            for (bracket, new) in open.zip(samples(&points[band], &curve.heights).chunks(5)) {
                let mut samples = [&bracket.0, new].concat();
                samples.sort_by(|a, b| a.0.total_cmp(&b.0));
                samples.dedup_by_key(|sample| sample.0);
                let top = (0..samples.len())
                    .fold(0, |top, k| if samples[k].1 > samples[top].1 { k } else { top });
                bracket.0 = [top.saturating_sub(1), top, (top + 1).min(samples.len() - 1)]
                    .map(|k| samples[k]);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ripples_within_the_noise_are_one_peak() {
        let heights = [0.0, 1.0, 0.99, 1.01, 0.5, 0.51, 0.2, 3.0];
        let samples: Vec<Sample> =
            heights.into_iter().enumerate().map(|(k, height)| (k as f64, height)).collect();
        assert_eq!((maxima(&samples, 0.1), maxima(&samples, 0.0)), (vec![3, 7], vec![1, 3, 5, 7]));
    }
}

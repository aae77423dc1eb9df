//! A start for a fit with many unknowns, by Remez's exchange on the samples of the first look.
//!
//! The least-squares answer has the right ripples. Each round finds their tops by interpolation, and
//! steps to the best vertex of those and the other rows. Nothing is bound, and nothing is trusted: the
//! result is only a guess at the contacts.

mod least_squares;
mod ripples;

use crate::clock::Deadline;
use crate::limits::Limits;
use crate::linalg::{all_finite, axpy, blocked, dot_abs, largest, norm, scale, zeros};
use crate::lp::vertex::{Program, pivot};
use crate::model::derivatives::Gradient;
use crate::model::discretisation::Discretisation;
use crate::model::instance::Model;
use ripples::{Piece, Top};

/// Convergence is quadratic. So once no top is broken by more than this share of its ripples, a round
/// on the tops is good to about its square.
const NEAR: f64 = 1e-5;
/// The level is steady once a round changes it by less than this share.
const STEADY: f64 = 0.2;
/// So many more Gauss-Newton steps bring a mildly curved fit within its ripples.
const CURVED_FITS: usize = 2;
const MOST_ROUNDS: usize = 24;

pub(super) struct Guess {
    pub x: Vec<f64>,
    /// The tops in each band, and those of them that are active with the other active rows.
    pub points: Vec<Vec<f64>>,
    pub active: Discretisation,
}

/// What may be active.
#[derive(Clone, Copy)]
enum Candidate {
    Top(Top),
    /// A row outside the bands.
    Row(usize),
    /// An unknown, with 1 for its upper bound and -1 for its lower one.
    Bound(usize, f64),
}

/// The candidates, linearised in scaled unknowns, each with a gradient of length 1.
#[derive(Default)]
struct Linearised {
    candidates: Vec<Candidate>,
    normals: Vec<f64>,
    constants: Vec<f64>,
    /// What each was divided by.
    lengths: Vec<f64>,
    is_equality: Vec<bool>,
}

impl Program for Linearised {
    fn is_equality(&self, row: usize) -> bool {
        self.is_equality[row]
    }

    fn normal(&mut self, row: usize, out: &mut Vec<f64>) {
        let width = self.normals.len() / self.constants.len();
        out.extend_from_slice(&self.normals[row * width..][..width]);
    }

    fn slopes(&mut self, step: &[f64], out: &mut [f64]) {
        blocked::multiply_rows(&self.normals, step, out);
    }
}

struct Remez<'m, 'a> {
    scan: &'m mut Model<'a>,
    pieces: Vec<Piece>,
    /// The rows that are in no band.
    others: Vec<usize>,
    /// The unit of each unknown, and last that of the level above the terms.
    units: Vec<f64>,
    level: f64,
    /// For each piece of a constraint: how far the middle of its least-squares ripples is from its limit.
    /// Ripples that grew so far at once would drive the level below 0. So until the level is steady, that
    /// room follows it in proportion, as with a weight.
    rooms: Vec<f64>,
}

/// There is none unless every band is a line with the same rows at each sample, and the rounds converge.
/// They move the scan's start.
pub(super) fn guess(scan: &mut Model, limits: &Limits, deadline: Deadline) -> Option<Guess> {
    let (n, pieces) = (scan.shape.unknowns, Piece::all(scan)?);
    let mut is_other = vec![true; scan.shape.rows()];
    pieces.iter().for_each(|piece| (0..piece.samples).for_each(|k| is_other[piece.row(k)] = false));
    let others: Vec<usize> = (0..is_other.len()).filter(|&row| is_other[row]).collect();
    // No dense matrix here has more rows than the scan, with a factor and the bounds.
    limits.check_memory((16 * n * (is_other.len() + 3 * n)) as f64).ok()?;
    let is_linear = scan.is_linear();
    for _ in 0..if is_linear { 0 } else { CURVED_FITS } {
        least_squares::fit(scan, &pieces)?;
    }
    let units = least_squares::fit(scan, &pieces)?;
    let values = scan.start_values();
    let has_room = |piece: &Piece| piece.is_aim && !scan.shape.is_term(piece.row(0));
    let room =
        |piece: &Piece| if has_room(piece) { (-piece.median(&values)).max(0.0) } else { 0.0 };
    let (rooms, level) =
        (pieces.iter().map(room).collect(), largest(&values[..scan.shape.terms]).1);
    let mut remez = Remez { scan, pieces, others, units, level, rooms };
    let (mut program, mut active, mut was_exact) = (Linearised::default(), Vec::new(), false);
    for _ in 0..MOST_ROUNDS {
        let values = remez.scan.start_values();
        remez.scan.functions.prepare(&remez.scan.start);
        let (tops, breach) = remez.tops(&values)?;
        if breach <= NEAR && was_exact {
            return Some(remez.into_guess(&tops, &active));
        }
        was_exact = remez.rooms.iter().all(|&room| room == 0.0);
        remez.linearise(tops, &values, &mut program);
        let (constants, rows) = (program.constants.clone(), program.highest(n + 1)?);
        let vertex = pivot(&mut program, &constants, rows, deadline)?;
        if !vertex.is_optimal || deadline.has_passed() {
            return None;
        }
        let weighted =
            |(&row, y): (&usize, &f64)| (program.candidates[row], y / program.lengths[row]);
        active = vertex.rows.iter().zip(&vertex.y).map(weighted).collect();
        let moved = |j: usize| remez.scan.start[j] + remez.units[j] * vertex.step[j];
        let x: Vec<f64> = (0..n).map(moved).collect();
        remez.scan.start_from(&x);
        let change = remez.units[n] * vertex.step[n];
        if change.abs() <= STEADY * remez.level || remez.level + change <= 0.0 {
            remez.rooms.fill(0.0);
        }
        remez.level += change;
    }
    None
}

impl Linearised {
    /// The equalities, and the highest of the others.
    fn highest(&self, count: usize) -> Option<Vec<usize>> {
        let height =
            |&row: &usize| if self.is_equality[row] { f64::INFINITY } else { self.constants[row] };
        let mut rows = Vec::from_iter(0..self.constants.len());
        rows.sort_by(|a, b| height(b).total_cmp(&height(a)));
        rows.get(..count).map(<[usize]>::to_vec)
    }
}

impl Remez<'_, '_> {
    /// With them comes the worst breach, as a share of its piece's ripples.
    fn tops(&mut self, values: &[f64]) -> Option<(Vec<Top>, f64)> {
        all_finite(values).then_some(())?;
        let (mut tops, mut breach, mut gradient) =
            (Vec::new(), 0.0f64, zeros(self.scan.shape.unknowns));
        for (number, piece) in self.pieces.iter().enumerate() {
            load_gradient(self.scan, piece.row(piece.samples / 2), &mut gradient);
            let parts = dot_abs(&gradient, &self.scan.start);
            let points = &self.scan.layout.bands[piece.band].points;
            let (first, ripple) =
                (tops.len(), piece.find_tops(number, points, values, parts, &mut tops));
            let highest =
                tops[first..].iter().fold(f64::NEG_INFINITY, |most, top| most.max(top.height));
            let is_term = self.scan.shape.is_term(piece.row(0));
            breach = breach.max((highest - if is_term { self.level } else { 0.0 }) / ripple);
        }
        Some((tops, breach))
    }

    fn linearise(&mut self, tops: Vec<Top>, values: &[f64], out: &mut Linearised) {
        let Self { scan, pieces, units, .. } = self;
        let (shape, n) = (scan.shape, scan.shape.unknowns);
        let bounds = (0..n).flat_map(|j| [(j, -1.0, scan.lower[j]), (j, 1.0, scan.upper[j])]);
        let bounds = bounds.filter(|bound| bound.2.is_finite());
        out.candidates = tops.into_iter().map(Candidate::Top).collect();
        out.candidates.extend(self.others.iter().map(|&row| Candidate::Row(row)));
        out.candidates.extend(bounds.map(|(j, side, _)| Candidate::Bound(j, side)));
        out.normals.clear();
        out.normals.resize(out.candidates.len() * (n + 1), 0.0);
        (out.constants, out.lengths, out.is_equality) = Default::default();
        let mut gradient = zeros(n);
        for (&candidate, normal) in out.candidates.iter().zip(out.normals.chunks_exact_mut(n + 1)) {
            let (row, mut value) = match candidate {
                Candidate::Top(top) => {
                    let piece = &pieces[top.piece];
                    for (sample, weight) in top.stencil(&scan.layout.bands[piece.band].points) {
                        load_gradient(scan, piece.row(sample), &mut gradient);
                        axpy(weight, &gradient, normal);
                    }
                    normal[n] = -(self.rooms[top.piece] / self.level).max(0.0);
                    (piece.row(0), top.height)
                }
                Candidate::Row(row) => {
                    load_gradient(scan, row, &mut normal[..n]);
                    (row, values[row])
                }
                Candidate::Bound(j, side) => {
                    normal[j] = side;
                    let bound = if side > 0.0 { scan.upper[j] } else { scan.lower[j] };
                    (shape.rows(), side * (scan.start[j] - bound))
                }
            };
            if shape.is_term(row) {
                (normal[n], value) = (-1.0, value - self.level);
            }
            normal.iter_mut().zip(&*units).for_each(|(slope, unit)| *slope *= unit);
            let length = norm(normal).max(f64::MIN_POSITIVE);
            scale(1.0 / length, normal);
            out.constants.push(value / length);
            out.lengths.push(length);
            out.is_equality.push(shape.is_equality(row));
        }
    }

    /// Each active top has moved to the nearest of its piece's new ones.
    fn into_guess(self, tops: &[Top], active: &[(Candidate, f64)]) -> Guess {
        let mut points = vec![Vec::new(); self.scan.layout.bands.len()];
        tops.iter().for_each(|top| points[self.pieces[top.piece].band].push(top.at));
        let unit = self.units[self.scan.shape.unknowns];
        let placed = |&(candidate, y): &(Candidate, f64)| match candidate {
            Candidate::Top(old) => {
                let top = old.nearest(tops)?;
                Some((self.pieces[top.piece].row(top.sample), y * unit, Some(top.at)))
            }
            Candidate::Row(row) => Some((row, y * unit, None)),
            Candidate::Bound(..) => None,
        };
        let active = Discretisation::moved(&self.scan.layout, active.iter().filter_map(placed));
        Guess { x: self.scan.start.clone(), points, active }
    }
}

/// The scan must be prepared at its start.
fn load_gradient(scan: &mut Model, row: usize, out: &mut [f64]) {
    out.fill(0.0);
    scan.functions.gradient(&scan.start, row, &mut Gradient::dense(out));
}

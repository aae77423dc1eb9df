//! The QP at the iterate, and its corrections.

use crate::iterate::{Iterate, Multipliers, Point};
use crate::linalg::{axpy, norm, zeros};
use crate::model::layout::Shape;
use crate::qp::{Data, Failure, Kind, Member, Qp, Row};

/// What a QP takes in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a> {
    /// The trust region.
    pub radius: f64,
    /// By how much the constraints may stay broken.
    pub relaxation: f64,
    /// The rows to start from, if not all.
    pub working_set: Option<&'a [usize]>,
    /// Whether rows that the step breaks join them.
    pub widen: bool,
}

impl Scope<'_> {
    /// Every row, in a trust region.
    pub fn within(radius: f64) -> Self {
        Self { radius, relaxation: 0.0, working_set: None, widen: true }
    }
}

#[derive(Debug)]
pub(crate) struct Subproblem {
    /// The step, the change in the largest term that it predicts, and its multipliers.
    pub d: Vec<f64>,
    pub z: f64,
    pub y: Multipliers,
    /// What the trust region's multipliers say that as much room again would gain.
    pub held_back: f64,
    pub relaxation: f64,
    /// How many QPs were solved since this was last taken.
    pub solves: usize,

    pub(super) qp: Qp,
    /// The active rows, leader first, each with its sign; and the active faces of the box.
    pub(super) active: Vec<(usize, f64)>,
    faces: Vec<Member>,
    radius: f64,
    /// The QP's rows, and the model's row behind each.
    pub(super) rows: Vec<Row>,
    pub(super) origin: Vec<usize>,
    /// Where each of the model's rows is among them, plus one; 0 if it is not.
    pub(super) position: Vec<u32>,
    /// Each row's constant part, from which `level` is taken for a term.
    pub(super) constants: Vec<f64>,
    pub(super) level: f64,
    pub(super) slopes: Vec<f64>,
    pub(super) broken: Vec<(f64, usize)>,
    guess: Vec<Member>,
}

fn data<'a>(at: &'a Iterate, rows: &'a [Row], radius: f64) -> Data<'a> {
    Data { gradients: &at.jacobian.values, rows, unknowns: at.shape.unknowns, radius }
}

impl Subproblem {
    pub fn new(shape: Shape) -> Self {
        let (n, m) = (shape.unknowns, shape.rows_and_bounds());
        let expected = shape.expected_gradients() + shape.equalities;
        Self {
            d: zeros(n),
            z: 0.0,
            y: Multipliers::new(shape),
            held_back: 0.0,
            relaxation: 0.0,
            solves: 0,
            qp: Qp::new(n, expected),
            active: Vec::with_capacity(n + 1),
            faces: Vec::with_capacity(n),
            radius: 0.0,
            rows: Vec::with_capacity(expected),
            origin: Vec::with_capacity(expected),
            position: vec![0; m],
            constants: zeros(m),
            level: 0.0,
            slopes: zeros(m),
            broken: Vec::with_capacity(if m > 3 * n { expected } else { 0 }),
            guess: Vec::with_capacity(2 * n + 1),
        }
    }

    /// Takes the guess at the active set from the iterate's multipliers.
    pub fn guess_from(&mut self, at: &Iterate) {
        self.faces.clear();
        self.solves = 0;
        self.active.clear();
        self.active.extend(at.y.iter().map(|(row, y)| (row, y.signum())));
        self.active.sort_unstable_by_key(|&(row, _)| row);
    }

    /// How many terms and constraints the last QP had.
    pub fn rows_in_play(&self, shape: Shape) -> usize {
        self.origin.iter().filter(|&&row| !shape.is_bound(row)).count()
    }

    pub fn solve(&mut self, at: &mut Iterate, h: &[f64], scope: Scope) -> Result<(), Failure> {
        (self.radius, self.relaxation, self.level) =
            (scope.radius, scope.relaxation, at.point.objective);
        self.constants.copy_from_slice(&at.point.values);
        self.solves += 1;
        self.seed(at, scope.working_set);
        self.guess.clone_from(&self.faces);
        for &(row, sign) in &self.active {
            let first = self.position[row] as usize - 1;
            if first != 0 && self.rows[first].kind != Kind::Equal {
                let is_second = at.shape.is_equality(row) && sign < 0.0;
                self.guess.push(Member::Row(first + usize::from(is_second), 1.0));
            }
        }
        self.qp.start(h, &data(at, &self.rows, self.radius), 0, &self.guess)?;
        self.iterate(at, scope.widen)?;
        self.keep_answer(at);
        Ok(())
    }

    /// The second-order correction for `trial`, which is at or near `x + d`: the same QP again, with each row
    /// moved by its error there and each inequality tightened by `margin`. Only with `widen` are
    /// more rows brought in. Says whether it found one that is shorter than the step.
    pub fn correct(
        &mut self,
        at: &mut Iterate,
        trial: &Point,
        (margin, widen): (f64, bool),
        correction: &mut [f64],
    ) -> Result<bool, Failure> {
        if !trial.is_finite() {
            return Ok(false);
        }
        let shape = at.shape;
        at.slopes(&trial.step, &mut self.slopes);
        (0..shape.rows())
            .for_each(|row| self.constants[row] = trial.values[row] - self.slopes[row]);
        (shape.terms..shape.first_equality()).for_each(|row| self.constants[row] += margin);
        for k in 0..self.rows.len() {
            self.rows[k].value = self.constant(shape, self.origin[k], self.rows[k].sign);
        }
        self.solves += 1;
        match self.iterate(at, widen) {
            Err(Failure::OutOfTime) => return Err(Failure::OutOfTime),
            Err(_) => return Ok(false),
            Ok(()) => correction.copy_from_slice(&self.qp.d),
        }
        axpy(-1.0, &self.d, correction);
        Ok(norm(correction) < norm(&self.d))
    }

    /// The correction from one linear system: the shortest, in the norm of `H`, that cancels the
    /// errors of the active rows at `trial`. Says whether it is shorter than the step.
    pub fn correct_active_rows(
        &mut self,
        at: &Iterate,
        trial: &Point,
        correction: &mut [f64],
    ) -> bool {
        let error = |k: usize| {
            let (row, Row { slot, sign, .. }) = (self.origin[k], self.rows[k]);
            sign * (trial.values[row] - at.point.values[row] - at.jacobian.dot(slot, &self.d))
        };
        self.qp.cancel(&data(at, &self.rows, self.radius), error, correction);
        trial.is_finite() && norm(correction) < norm(&self.d)
    }

    pub(super) fn constant(&self, shape: Shape, row: usize, sign: f64) -> f64 {
        match row {
            _ if shape.is_term(row) => self.constants[row] - self.level,
            _ if shape.is_bound(row) => self.constants[row],
            _ => sign * self.constants[row] - self.relaxation,
        }
    }

    fn iterate(&mut self, at: &mut Iterate, widen: bool) -> Result<(), Failure> {
        loop {
            self.qp.solve(&data(at, &self.rows, self.radius), at.task.deadline)?;
            let complete = self.relaxation == 0.0 && self.rows.len() == self.position.len();
            if complete || !widen || !self.find_broken_rows(at) {
                return Ok(());
            }
            if at.task.deadline.has_passed() {
                return Err(Failure::OutOfTime);
            }
            for k in 0..self.broken.len() {
                self.bring_in_peak(at, self.broken[k].1);
            }
        }
    }

    fn keep_answer(&mut self, at: &Iterate) {
        self.d.copy_from_slice(&self.qp.d);
        (self.z, self.held_back) = (self.qp.z, 0.0);
        self.y.clear();
        self.active.clear();
        self.faces.clear();
        let leader = self.origin[self.qp.leader];
        self.y.set(leader, self.qp.leader_multiplier(&data(at, &self.rows, self.radius)).max(0.0));
        self.active.push((leader, 1.0));
        for (&member, &y) in self.qp.active.iter().zip(&self.qp.multipliers) {
            if let Member::Row(k, sign) = member {
                let (row, sign) = (self.origin[k], sign * self.rows[k].sign);
                self.y
                    .set(row, sign * if self.rows[k].kind == Kind::Equal { y } else { y.max(0.0) });
                self.active.push((row, sign));
            } else {
                self.faces.push(member);
                self.held_back += y.abs() * self.radius;
            }
        }
        self.y.normalise(at.shape, leader);
        // The heaviest term leads next time: it is the least likely to drop out.
        let heaviest = self.y.heaviest_term(at.shape);
        let place = self.active.iter().position(|member| Some(member.0) == heaviest);
        self.active.swap(0, place.unwrap_or(0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::iterate::sample::Sample;

    /// The best constant for 1,001 values from 0 to 1 is a half, and two rows show it.
    #[test]
    fn a_few_gradients_give_the_step_of_all_rows() {
        let sides = |k: i32| [1.0, -1.0].map(|sign| (vec![sign], -sign * f64::from(k) / 1000.0));
        let mut sample = Sample::linear((0..=1000).flat_map(sides).collect());
        let mut at = sample.at(&[3.0]);
        let mut qp = Subproblem::new(at.shape);
        qp.solve(&mut at, &[1e-9], Scope::within(10.0)).unwrap();
        assert!((qp.d[0] + 2.5).abs() < 1e-12 && (qp.z + 2.5).abs() < 1e-12);
        assert!(qp.rows_in_play(at.shape) < 100);
    }
}

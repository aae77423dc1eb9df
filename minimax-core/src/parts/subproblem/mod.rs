//! The QP at the present point, its corrections, and what to do when it is inconsistent.

mod rows;

use crate::driver::jacobian::Jacobian;
use crate::driver::point::{Multipliers, Point};
use crate::driver::run::Run;
use crate::driver::scaled::Scaled;
use crate::linalg::{axpy, max_abs, set_diagonal};
use crate::model::layout::Shape;
use crate::qp::{Data, Failure, Kind, Member, Qp, Row};

/// How far the step may go.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reach {
    Box(f64),
    Free,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// The constraints may be broken by this much.
    Main(f64),
    /// The constraints and 0 are the terms.
    Feasibility,
}

/// The origin of the feasibility form's constant term.
const ZERO: usize = usize::MAX;

#[derive(Debug)]
pub(crate) struct Subproblem {
    /// The step, the change in the largest term that it predicts, and its multipliers.
    pub d: Vec<f64>,
    pub z: f64,
    pub y: Multipliers,
    /// By how much the constraints were relaxed.
    pub relaxation: f64,
    /// The active rows, leader first, and the active bounds, each with its sign.
    pub active: Vec<(usize, f64)>,
    pub bounds: Vec<(usize, f64)>,
    /// How many QPs were solved since this was last taken.
    pub solves: usize,

    qp: Qp,
    form: Form,
    /// The QP's rows, and the model's row behind each.
    rows: Vec<Row>,
    origin: Vec<usize>,
    /// Where each of the model's rows is among them, plus one; 0 if it is not.
    position: Vec<u32>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// Each row's constant part, from which `level` is taken for a term.
    constants: Vec<f64>,
    level: f64,
    slopes: Vec<f64>,
    broken: Vec<(f64, usize)>,
    guess: Vec<Member>,
    identity: Vec<f64>,
}

impl Subproblem {
    pub fn new(shape: Shape) -> Self {
        let (n, m) = (shape.unknowns, shape.rows());
        let expected = Jacobian::expected_slots(shape) + shape.equalities + 1;
        Self {
            d: vec![0.0; n],
            z: 0.0,
            y: Multipliers::new(shape),
            relaxation: 0.0,
            active: Vec::with_capacity(n + 1),
            bounds: Vec::with_capacity(n),
            solves: 0,
            qp: Qp::new(n, expected),
            form: Form::Main(0.0),
            rows: Vec::with_capacity(expected),
            origin: Vec::with_capacity(expected),
            position: vec![0; m],
            lower: vec![0.0; n],
            upper: vec![0.0; n],
            constants: vec![0.0; m],
            level: 0.0,
            slopes: vec![0.0; m],
            broken: Vec::with_capacity(expected),
            guess: Vec::with_capacity(2 * n + 1),
            identity: vec![0.0; if shape.constraints().is_empty() { 0 } else { n * n }],
        }
    }

    /// Takes the guess at the active set from the run's multipliers and the bounds it is on.
    pub fn guess_from(&mut self, run: &Run) {
        self.active.clear();
        self.bounds.clear();
        self.solves = 0;
        self.active.extend(run.y.iter().map(|(row, y)| (row, y.signum())));
        self.active.sort_unstable_by_key(|&(row, _)| row);
        for (j, &x) in run.point.x.iter().enumerate().filter(|_| !self.active.is_empty()) {
            if x == run.model.lower[j] || x == run.model.upper[j] {
                self.bounds.push((j, if x == run.model.upper[j] { 1.0 } else { -1.0 }));
            }
        }
    }

    pub fn rows_in_play(&self) -> usize {
        self.rows.len()
    }

    /// Solves at the present point, starting from the working set if there is one.
    pub fn solve(
        &mut self,
        run: &mut Run,
        h: &[f64],
        reach: Reach,
        working_set: Option<&[usize]>,
    ) -> Result<(), Failure> {
        self.centre(&run.model, &run.point, reach);
        self.solve_form(&mut run.model, &run.point, h, Form::Main(0.0), working_set)
    }

    /// The same, but constraints that no step can meet need only come nearer to being met.
    pub fn solve_relaxed(
        &mut self,
        run: &mut Run,
        h: &[f64],
        reach: Reach,
        working_set: Option<&[usize]>,
    ) -> Result<(), Failure> {
        let outcome = self.solve(run, h, reach, working_set);
        let far = 10.0 * run.extent();
        let Run { model, point, .. } = run;
        let overreaches =
            matches!(reach, Reach::Free) && point.violation > 1e-6 && max_abs(&self.d) > far;
        if model.shape.constraints().is_empty()
            || !(outcome == Err(Failure::Inconsistent) || (outcome.is_ok() && overreaches))
        {
            return outcome;
        }
        let radius = if let Reach::Box(radius) = reach { radius } else { far };
        let least = self.least_violation(model, point, radius)?;
        if outcome.is_ok() && least <= 1e-6 * point.violation {
            return self.solve(run, h, reach, working_set);
        }
        self.centre(model, point, reach);
        let relaxation = (least + 0.1 * (point.violation - least)).max(1e-15);
        self.solve_form(model, point, h, Form::Main(relaxation), working_set)
    }

    /// The least violation of the linearised constraints within a box.
    fn least_violation(
        &mut self,
        model: &mut Scaled,
        point: &Point,
        radius: f64,
    ) -> Result<f64, Failure> {
        let Some(worst) = point.most_violated else { return Ok(0.0) };
        let (size, v) = (model.slot(worst).size, point.violation);
        let mut h = std::mem::take(&mut self.identity);
        set_diagonal(
            &mut h,
            self.d.len(),
            (1e-6 * size * size / v).max(1e-10 * v / (radius * radius)),
        );
        self.centre(model, point, Reach::Box(radius));
        let outcome = self.solve_form(model, point, &h, Form::Feasibility, None);
        self.identity = h;
        outcome.map(|()| self.qp.z.clamp(0.0, v))
    }

    /// Solves with the values at `run.trial` and the gradients at the present point.
    pub fn solve_at_trial(&mut self, run: &mut Run, h: &[f64], radius: f64) -> Result<(), Failure> {
        self.centre(&run.model, &run.trial, Reach::Box(radius));
        self.solve_form(&mut run.model, &run.trial, h, Form::Main(0.0), None)
    }

    /// The second-order correction for `run.trial`, which is `x + d`: the same QP again, with each
    /// row moved by its error there and each inequality tightened by `margin`. Only with `widen`
    /// are more rows brought in. Says whether it found one that is shorter than the step.
    pub fn correct(
        &mut self,
        run: &mut Run,
        margin: f64,
        widen: bool,
        correction: &mut [f64],
    ) -> Result<bool, Failure> {
        let Run { model, trial, .. } = run;
        if !trial.is_finite() {
            return Ok(false);
        }
        model.slopes(&self.d, &mut self.slopes);
        for (row, constant) in self.constants.iter_mut().enumerate() {
            let tightened = !model.shape.is_term(row) && !model.shape.is_equality(row);
            *constant = trial.values[row] - self.slopes[row] + if tightened { margin } else { 0.0 };
        }
        for k in 0..self.rows.len() {
            self.rows[k].value = self.constant(model.shape, self.origin[k], self.rows[k].sign);
        }
        self.solves += 1;
        match self.iterate(model, widen) {
            Err(Failure::OutOfTime) => return Err(Failure::OutOfTime),
            Err(_) => return Ok(false),
            Ok(()) => correction.copy_from_slice(&self.qp.d),
        }
        axpy(-1.0, &self.d, correction);
        Ok(crate::linalg::norm(correction) < crate::linalg::norm(&self.d))
    }

    /// The correction from one linear system: the shortest, in the norm of `H`, that cancels the
    /// errors of the active rows at `run.trial`. Says whether it is shorter than the step.
    pub fn correct_active_rows(&mut self, run: &Run, correction: &mut [f64]) -> bool {
        let Run { model, point, trial, .. } = run;
        let data = Data {
            gradients: &model.jacobian.values,
            rows: &self.rows,
            lower: &self.lower,
            upper: &self.upper,
        };
        let error = |k: usize| {
            let (row, Row { slot, sign, .. }) = (self.origin[k], self.rows[k]);
            sign * (trial.values[row] - point.values[row] - model.jacobian.dot(slot, &self.d))
        };
        self.qp.cancel(&data, error, correction);
        trial.is_finite() && crate::linalg::norm(correction) < crate::linalg::norm(&self.d)
    }

    fn centre(&mut self, model: &Scaled, point: &Point, reach: Reach) {
        let radius = if let Reach::Box(radius) = reach { radius } else { f64::INFINITY };
        for (j, x) in point.x.iter().enumerate() {
            (self.lower[j], self.upper[j]) =
                ((model.lower[j] - x).max(-radius), (model.upper[j] - x).min(radius));
        }
        self.constants.copy_from_slice(&point.values);
        self.level = point.objective;
    }

    fn constant(&self, shape: Shape, row: usize, sign: f64) -> f64 {
        match self.form {
            _ if row == ZERO => 0.0,
            _ if shape.is_term(row) => self.constants[row] - self.level,
            Form::Main(relaxation) => sign * self.constants[row] - relaxation,
            Form::Feasibility => sign * self.constants[row],
        }
    }

    fn solve_form(
        &mut self,
        model: &mut Scaled,
        point: &Point,
        h: &[f64],
        form: Form,
        working_set: Option<&[usize]>,
    ) -> Result<(), Failure> {
        self.form = form;
        self.solves += 1;
        self.seed(model, point, working_set);
        self.guess.clear();
        if form != Form::Feasibility {
            self.guess.extend(self.bounds.iter().map(|&(j, side)| Member::Bound(j, side)));
            for &(row, sign) in &self.active {
                let first = self.position[row] as usize - 1;
                let twice = model.shape.is_equality(row) && self.rows[first].kind != Kind::Equal;
                if first != 0 && self.rows[first].kind != Kind::Equal {
                    self.guess.push(Member::Row(first + usize::from(twice && sign < 0.0), 1.0));
                }
            }
        }
        let data = Data {
            gradients: &model.jacobian.values,
            rows: &self.rows,
            lower: &self.lower,
            upper: &self.upper,
        };
        self.qp.start(h, &data, 0, &self.guess)?;
        self.iterate(model, true)?;
        if let Form::Main(relaxation) = form {
            self.relaxation = relaxation;
            self.keep_answer(model);
        }
        Ok(())
    }

    fn iterate(&mut self, model: &mut Scaled, widen: bool) -> Result<(), Failure> {
        loop {
            let data = Data {
                gradients: &model.jacobian.values,
                rows: &self.rows,
                lower: &self.lower,
                upper: &self.upper,
            };
            self.qp.solve(&data, model.deadline)?;
            let complete = self.form == Form::Main(0.0) && self.rows.len() == self.position.len();
            if complete || !widen || !self.find_broken_rows(model) {
                return Ok(());
            }
            if model.deadline.has_passed() {
                return Err(Failure::OutOfTime);
            }
            for k in 0..self.broken.len() {
                self.bring_in_peak(model, self.broken[k].1);
            }
        }
    }

    fn keep_answer(&mut self, model: &Scaled) {
        let data = Data {
            gradients: &model.jacobian.values,
            rows: &self.rows,
            lower: &self.lower,
            upper: &self.upper,
        };
        self.d.copy_from_slice(&self.qp.d);
        self.z = self.qp.z;
        self.y.clear();
        self.active.clear();
        self.bounds.clear();
        let leader = self.origin[self.qp.leader];
        self.y.set(leader, self.qp.leader_multiplier(&data).max(0.0));
        self.active.push((leader, 1.0));
        for (&member, &multiplier) in self.qp.active.iter().zip(&self.qp.multipliers) {
            match member {
                Member::Bound(j, side) => self.bounds.push((j, side)),
                Member::Row(k, sign) => {
                    let (row, sign) = (self.origin[k], sign * self.rows[k].sign);
                    self.y.set(
                        row,
                        sign * if self.rows[k].kind == Kind::Equal {
                            multiplier
                        } else {
                            multiplier.max(0.0)
                        },
                    );
                    self.active.push((row, sign));
                }
            }
        }
        self.y.normalise(model.shape, leader);
        // The heaviest term leads next time: it is the least likely to drop out.
        let weight = |k: &usize| {
            if model.shape.is_term(self.active[*k].0) {
                self.y.values[self.active[*k].0]
            } else {
                -1.0
            }
        };
        let heaviest =
            (0..self.active.len()).max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or(0);
        self.active.swap(0, heaviest);
    }
}

//! What every dense method works with: a Hessian model and the subproblem.

use super::convexify::Convexifier;
use super::quasi_newton::{Damping, Secant};
use super::subproblem::{Reach, Subproblem};
use crate::driver::halt::Halt;
use crate::driver::run::Run;
use crate::linalg::{Basis, axpy, max_abs, norm, quadratic_form, set_diagonal};
use crate::model::derivatives::Curvature;
use crate::qp::Failure;
use crate::{Hessian, Iteration};

#[derive(Debug)]
pub(crate) struct Dense {
    pub kind: Hessian,
    /// The positive definite model of the Hessian.
    pub h: Curvature,
    pub sub: Subproblem,
    pub convexifier: Convexifier,
    pub basis: Basis,
    pub normal: Vec<f64>,
    secant: Secant,
}

impl Dense {
    pub fn new(run: &Run, kind: Hessian) -> Self {
        let n = run.model.shape.unknowns;
        Self {
            kind,
            h: Curvature::new_dense(n),
            sub: Subproblem::new(run.model.shape),
            convexifier: Convexifier::new(n),
            basis: Basis::new(n),
            normal: vec![0.0; n],
            secant: Secant::new(if kind == Hessian::Bfgs { n } else { 0 }),
        }
    }

    /// Forgets the Hessian model, and takes the active set from the run's multipliers.
    pub fn reset(&mut self, run: &Run) {
        self.secant.forget();
        self.sub.guess_from(run);
        set_diagonal(&mut self.h.dense, self.normal.len(), 1.0);
    }

    /// Starts an SQP method. An exact Hessian needs multipliers, so one plain QP supplies them.
    pub fn begin(&mut self, run: &mut Run) -> Result<(), Halt> {
        self.reset(run);
        let (shape, n) = (run.model.shape, self.normal.len());
        let guessed = run.y.support.is_empty();
        run.y.normalise(shape, run.point.leader);

        if guessed && self.kind == Hessian::Exact && shape.rows() > 1 && !run.model.is_linear() {
            let (steepness, extent) = (run.model.steepness(&run.y), run.extent());
            set_diagonal(
                &mut self.h.dense,
                n,
                if steepness > 1e-8 { steepness / extent } else { 1.0 },
            );
            match self.sub.solve_relaxed(run, &self.h.dense, Reach::Box(extent), None) {
                Ok(()) => run.y.copy_from(&self.sub.y),
                Err(Failure::OutOfTime) => return Err(Halt::TimeLimit),
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// Tests the present point with the last multipliers, and brings the Hessian model up to it.
    pub fn update(&mut self, run: &mut Run) -> Result<(), Halt> {
        if self.kind == Hessian::Bfgs {
            self.update_bfgs(run);
            return run.test(None, Some(&self.h));
        }
        run.test_exactly()?;
        let h = &mut self.h.dense;
        h.copy_from_slice(&run.model.hessian.dense);
        // Along a flat direction this little curvature still sends the step far beyond the box.
        let floor = 1e-10 * run.model.steepness(&run.y) / run.extent() + 1e-15 * max_abs(h);
        let floor = if floor > 1e-100 { floor } else { 1e-10 };
        if !self.convexifier.lift(h, floor) {
            self.span_active_rows(run);
            self.convexifier.flip_blocks(&mut self.h.dense, &self.basis, floor);
        }
        Ok(())
    }

    pub fn update_bfgs(&mut self, run: &mut Run) {
        let h = &mut self.h.dense;
        self.secant.finish(run, h);
        let floor = 1e-14 * max_abs(h);
        if !self.convexifier.lift(h, floor) {
            self.convexifier.raise(h, 1e-11);
        }
    }

    fn span_active_rows(&mut self, run: &mut Run) {
        let (shape, normal) = (run.model.shape, &mut self.normal);
        self.basis.clear();
        for &(j, _) in self.sub.bounds.iter().filter(|&&(j, side)| {
            let bound = if side > 0.0 { run.model.upper[j] } else { run.model.lower[j] };
            (run.point.x[j] - bound).abs() <= 1e-10 * (1.0 + run.point.x[j].abs())
        }) {
            normal.fill(0.0);
            normal[j] = 1.0;
            self.basis.extend(normal, 1e-8);
        }
        // With as many active rows as unknowns there is nothing along them to treat apart.
        if self.sub.active.len() + self.basis.rank > shape.unknowns {
            return self.basis.rank = 0;
        }
        let Some((&(leader, _), others)) = self.sub.active.split_first() else { return };
        for &(row, _) in others {
            normal.copy_from_slice(run.model.gradient(row));
            if shape.is_term(row) {
                axpy(-1.0, run.model.gradient(leader), normal);
            }
            self.basis.extend(normal, 1e-8 * norm(normal));
        }
    }

    /// Solves the QP, relaxed if it is inconsistent, and tests the point with its multipliers.
    pub fn direction(
        &mut self,
        run: &mut Run,
        reach: Reach,
        working_set: Option<&[usize]>,
    ) -> Result<(), Halt> {
        self.persist(run, |sub, run, h| sub.solve_relaxed(run, h, reach, working_set))?;
        self.test(run)
    }

    /// The same with no relaxation. Says whether the QP is consistent.
    pub fn direction_in_box(&mut self, run: &mut Run, radius: f64) -> Result<bool, Halt> {
        let mut consistent = true;
        self.persist(run, |sub, run, h| match sub.solve(run, h, Reach::Box(radius), None) {
            Err(Failure::Inconsistent) if run.point.violation > 0.0 => {
                consistent = false;
                Ok(())
            }
            outcome => outcome,
        })?;
        if consistent {
            self.test(run)?;
        }
        Ok(consistent)
    }

    /// Rounding can defeat the QP when the model is nearly singular; more curvature cures that.
    fn persist(
        &mut self,
        run: &mut Run,
        mut solve: impl FnMut(&mut Subproblem, &mut Run, &[f64]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        for share in [1e-8, 1e-4] {
            match solve(&mut self.sub, run, &self.h.dense) {
                Err(Failure::Breakdown | Failure::Inconsistent) => {}
                outcome => return outcome,
            }
            let ridge =
                share * (max_abs(&self.h.dense) + run.model.steepness(&run.y) / run.extent());
            self.h
                .dense
                .iter_mut()
                .step_by(self.normal.len() + 1)
                .for_each(|entry| *entry += ridge);
        }
        solve(&mut self.sub, run, &self.h.dense)
    }

    /// Tests the present point with the QP's multipliers.
    fn test(&self, run: &mut Run) -> Result<(), Halt> {
        // A point from which the QP promises this much is no answer.
        if -self.sub.z > 1e4 * run.verdict.allowance && run.verdict.allowance > 0.0 {
            return Ok(());
        }
        run.test(Some(&self.sub.y), (self.kind == Hessian::Bfgs).then_some(&self.h))
    }

    /// `dᵀHd` for the QP's step.
    pub fn step_curvature(&self) -> f64 {
        quadratic_form(&self.h.dense, &self.sub.d)
    }

    /// Takes the step to `run.trial` with the QP's multipliers.
    pub fn accept(
        &mut self,
        run: &mut Run,
        mut step: Iteration,
        damping: Damping,
    ) -> Result<(), Halt> {
        run.y.copy_from(&self.sub.y);
        step.subproblems = std::mem::take(&mut self.sub.solves);
        step.working_set = step.working_set.or(Some(self.sub.rows_in_play()));
        self.take_step(run, step, damping)
    }

    /// Takes the step to `run.trial` with the multipliers in `run.y`.
    pub fn take_step(
        &mut self,
        run: &mut Run,
        step: Iteration,
        damping: Damping,
    ) -> Result<(), Halt> {
        if self.kind == Hessian::Bfgs {
            self.secant.begin(run, damping);
        }
        run.accept(step)
    }

    /// Changes `step`, which led to `run.trial`, by the least that brings the rows back into line.
    pub fn pull_back(
        &mut self,
        run: &mut Run,
        step: &mut [f64],
        stiffness: f64,
    ) -> Result<bool, Halt> {
        set_diagonal(&mut self.h.dense, step.len(), stiffness);
        match self.sub.solve_at_trial(run, &self.h.dense, max_abs(step)) {
            Ok(()) => axpy(1.0, &self.sub.d, step),
            Err(Failure::OutOfTime) => return Err(Halt::TimeLimit),
            Err(_) => return Ok(false),
        }
        Ok(true)
    }
}

//! POUNCE, a Rust port of IPOPT.

use crate::epigraph::Epigraph;
use crate::timing::CAP;
use pounce_rs::prelude::*;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

pub struct Pounce {
    pub form: Epigraph<'static>,
    jacobian: Vec<(usize, usize)>,
    /// The place of each entry of the Hessian.
    places: HashMap<(u32, u32), usize>,
    /// The same for the entries in the order they last came, which saves most look-ups.
    recent: Vec<((u32, u32), usize)>,
    weights: Vec<f64>,
    answer: Vec<f64>,
}

impl Pounce {
    /// Finds the sparsity, which is not timed.
    pub fn new(mut form: Epigraph<'static>) -> Rc<RefCell<Self>> {
        let (start, mut jacobian, mut places) = (form.start.clone(), Vec::new(), HashMap::new());
        form.sparse_jacobian(&start, form.rows(), |row, column, _| jacobian.push((row, column)));
        let uneven = |k: usize| 0.1 + 0.1 * (k as f64 * 0.618).fract();
        let weights: Vec<f64> = (0..form.rows().end).map(uneven).collect();
        let generic: Vec<f64> = (0..form.model.unknowns()).map(|j| start[j] + uneven(j)).collect();
        for &(i, j, _) in form.model.at(&generic).unwrap().sparse_hessian(&weights).unwrap() {
            let next = places.len();
            places.entry((i, j)).or_insert(next);
        }
        Rc::new(RefCell::new(Self {
            form,
            jacobian,
            places,
            recent: Vec::new(),
            weights,
            answer: start,
        }))
    }
}

/// The answer, and whether POUNCE calls it a success.
pub fn solve(problem: &Rc<RefCell<Pounce>>) -> (Vec<f64>, bool) {
    let mut solver = IpoptApplication::new();
    solver
        .initialize_with_options_str(&format!(
            "tol 1e-8\nprint_level 0\nsb yes\nmax_wall_time {CAP:.1}\n"
        ))
        .unwrap();
    let status = solver.optimize_tnlp(problem.clone());
    (problem.borrow().answer.clone(), status == ApplicationReturnStatus::SolveSucceeded)
}

impl TNLP for Pounce {
    fn get_nlp_info(&mut self) -> Option<NlpInfo> {
        Some(NlpInfo {
            n: self.form.start.len() as _,
            m: self.form.rows().len() as _,
            nnz_jac_g: self.jacobian.len() as _,
            nnz_h_lag: self.places.len() as _,
            index_style: IndexStyle::C,
        })
    }

    fn get_bounds_info(&mut self, bounds: BoundsInfo<'_>) -> bool {
        bounds.x_l.copy_from_slice(&self.form.lower);
        bounds.x_u.copy_from_slice(&self.form.upper);
        bounds.g_u.fill(0.0);
        bounds.g_l.fill(0.0);
        bounds.g_l[..self.form.inequalities.len()].fill(f64::NEG_INFINITY);
        true
    }

    fn get_starting_point(&mut self, start: StartingPoint<'_>) -> bool {
        start.x.copy_from_slice(&self.form.start);
        true
    }

    fn eval_f(&mut self, z: &[f64], _: bool) -> Option<f64> {
        Some(self.form.objective(z))
    }

    fn eval_grad_f(&mut self, z: &[f64], _: bool, out: &mut [f64]) -> bool {
        self.form.objective_gradient(z, out);
        true
    }

    fn eval_g(&mut self, z: &[f64], _: bool, out: &mut [f64]) -> bool {
        self.form.constraints(z, self.form.rows(), out);
        true
    }

    fn eval_jac_g(&mut self, z: Option<&[f64]>, _: bool, request: SparsityRequest<'_>) -> bool {
        match request {
            SparsityRequest::Structure { irow, jcol } => {
                for (k, &(row, column)) in self.jacobian.iter().enumerate() {
                    (irow[k], jcol[k]) = (row as _, column as _);
                }
            }
            SparsityRequest::Values { values } => {
                let mut values = values.iter_mut();
                self.form.sparse_jacobian(z.unwrap(), self.form.rows(), |_, _, value| {
                    *values.next().unwrap() = value
                });
            }
        }
        true
    }

    fn eval_h(
        &mut self,
        z: Option<&[f64]>,
        _: bool,
        objective: f64,
        multipliers: Option<&[f64]>,
        _: bool,
        request: SparsityRequest<'_>,
    ) -> bool {
        match request {
            SparsityRequest::Structure { irow, jcol } => {
                self.places.iter().for_each(|(&(i, j), &k)| (irow[k], jcol[k]) = (i as _, j as _));
            }
            SparsityRequest::Values { values } => {
                self.weights[0] = objective;
                self.weights[self.form.rows()].copy_from_slice(multipliers.unwrap());
                values.fill(0.0);
                let x = &z.unwrap()[..self.form.model.unknowns()];
                let mut derivatives = self.form.model.at(x).unwrap();
                let entries = derivatives.sparse_hessian(&self.weights).unwrap();
                self.recent.resize(entries.len().max(self.recent.len()), ((0, 1), 0));
                for (&(i, j, value), recent) in entries.iter().zip(&mut self.recent) {
                    if recent.0 != (i, j) {
                        *recent = ((i, j), self.places[&(i, j)]);
                    }
                    values[recent.1] += value;
                }
            }
        }
        true
    }

    fn finalize_solution(&mut self, solution: Solution<'_>, _: &IpoptData, _: &IpoptCq) {
        self.answer = solution.x.to_vec();
    }
}

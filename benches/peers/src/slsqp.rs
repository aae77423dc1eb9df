//! NLopt's SLSQP.

use crate::epigraph::Epigraph;
use crate::timing::CAP;
use nlopt::{Algorithm, Nlopt, Target};
use std::cell::RefCell;
use std::ops::Range;

/// Whether one dense iteration could take longer than the cap, which is checked only between them.
pub fn is_too_large(form: &Epigraph) -> bool {
    (form.start.len() as f64).powi(2) * form.rows().len() as f64 > 5e9
}

/// The answer, and whether NLopt calls it a success.
pub fn solve(form: &RefCell<Epigraph>) -> (Vec<f64>, bool) {
    let objective = |z: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
        let mut form = form.borrow_mut();
        gradient.into_iter().for_each(|out| form.objective_gradient(z, out));
        form.objective(z)
    };
    let constraints =
        |out: &mut [f64], z: &[f64], jacobian: Option<&mut [f64]>, rows: &mut Range<usize>| {
            let mut form = form.borrow_mut();
            form.constraints(z, rows.clone(), out);
            jacobian.into_iter().for_each(|out| form.dense_jacobian(z, rows.clone(), out));
        };
    let sizes = form.borrow();
    let (mut z, inequalities, equalities) =
        (sizes.start.clone(), sizes.inequalities.clone(), sizes.equalities.clone());
    let mut solver = Nlopt::new(Algorithm::Slsqp, z.len(), objective, Target::Minimize, ());
    solver.set_lower_bounds(&sizes.lower).unwrap();
    solver.set_upper_bounds(&sizes.upper).unwrap();
    drop(sizes);
    let tolerances = vec![1e-8; inequalities.len().max(equalities.len())];
    if let count @ 1.. = inequalities.len() {
        solver
            .add_inequality_mconstraint(count, constraints, inequalities, &tolerances[..count])
            .unwrap();
    }
    if let count @ 1.. = equalities.len() {
        solver
            .add_equality_mconstraint(count, constraints, equalities, &tolerances[..count])
            .unwrap();
    }
    solver.set_xtol_rel(1e-8).unwrap();
    solver.set_xtol_abs1(1e-12).unwrap();
    solver.set_maxeval(30_000).unwrap();
    solver.set_maxtime(CAP).unwrap();
    let success = solver.optimize(&mut z).is_ok();
    (z, success)
}

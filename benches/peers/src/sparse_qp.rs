//! Why the sparse path is an interior point: a whole solve beside one subproblem of a sparse SQP.

use crate::epigraph::Epigraph;
use crate::problems::reference::Reference;
use crate::timing::{best_of, show};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// The seconds that Clarabel takes over the first QP, with the identity for a Hessian.
fn first_subproblem(mut form: Epigraph) -> f64 {
    let (start, rows) = (form.start.clone(), form.rows());
    let (mut is, mut js, mut slopes, mut room) =
        (Vec::new(), Vec::new(), Vec::new(), vec![0.0; rows.len()]);
    form.sparse_jacobian(&start, rows.clone(), |i, j, slope| {
        is.push(i);
        js.push(j);
        slopes.push(slope);
    });
    let jacobian = CscMatrix::new_from_triplets(rows.len(), start.len(), is, js, slopes);
    form.constraints(&start, rows, &mut room);
    room.iter_mut().for_each(|value| *value = -*value);
    let (mut gradient, hessian) = (vec![0.0; start.len()], CscMatrix::identity(start.len()));
    form.objective_gradient(&start, &mut gradient);
    let cones = [
        SupportedConeT::NonnegativeConeT(form.inequalities.len()),
        SupportedConeT::ZeroConeT(form.equalities.len()),
    ];
    let solve = || {
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver =
            DefaultSolver::new(&hessian, &gradient, &jacobian, &room, &cones, settings).unwrap();
        solver.solve();
        assert_eq!(solver.solution.status, SolverStatus::Solved);
    };
    best_of(0.5, solve).1
}

pub fn table(references: [Reference; 3]) {
    println!("| problem | our whole solve | one sparse QP |\n|---|--:|--:|");
    for Reference { name, problem, .. } in references {
        let ours = best_of(0.5, || problem.solve().unwrap()).1;
        println!(
            "| `{name}` | {} | {} |",
            show(ours),
            show(first_subproblem(Epigraph::new(problem.evaluator().unwrap())))
        );
    }
}

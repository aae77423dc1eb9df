use minimax::prelude::*;

minimax! {
    struct Filter { taps: usize }
    var h[taps];
    minimize (h[0] - target)^2
}

// None of this may give a second error.
fn main() {
    let solution = Solver::new().solve(&Filter { taps: 3 }).unwrap();
    let _: &FilterVars = solution.vars();
    let _: &[f64] = &solution.vars().h;
}

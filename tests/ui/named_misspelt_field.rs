use minimax::prelude::*;

minimax! {
    struct Filter { taps: usize }
    var h[tap];
    minimize h[0]^2
}

// None of this may give a second error.
fn main() {
    let solution = Solver::new().solve(&Filter { taps: 3 }).unwrap();
    let _: &FilterVars = solution.vars();
    let _: &[f64] = &solution.vars().h;
}

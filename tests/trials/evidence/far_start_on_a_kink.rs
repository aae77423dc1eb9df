// This model is convex with optimum 0.5, so any `Ok` must be 0.5 to the tolerance, however far the start.
use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var x[3];
        minimize max_eig([[x[0] + 1, x[1] - x[2]], [x[1] - x[2], -x[0]]]) + x[2]^2
    };
    for start in [[6e6, 9e6, -7e6], [6e8, 9e8, -7e8]] {
        let solution = Solver::new().start(&start).solve(&problem).unwrap();
        assert!((solution.objective() - 0.5).abs() < 1e-6, "{solution}");
    }
}

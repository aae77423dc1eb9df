// State feedback for a DC servo with 30% doubt in its inertia: the fastest decay within a gain limit, by LMIs. Value: Clarabel.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var q11 = 1, q12, q13, q22 = 1, q23, q33 = 1, y[1][3], size;
        let q = [[q11, q12, q13], [q12, q22, q23], [q13, q23, q33]];
        let closed(j) = [[0, 1, 0], [0, -1e-5 / j, 0.05 / j], [0, -0.05 / 1e-3, -2 / 1e-3]] * q + [[0], [0], [1 / 1e-3]] * y;
        minimize size
        s.t. max_eig(closed(j) + transpose(closed(j)) + 2 * 100 * q) <= 0 for j in [1.4e-5, 2.6e-5],
             min_eig([[1, 1, 0, 0], [1, q11, q12, q13], [0, q12, q22, q23], [0, q13, q23, q33]]) >= 0,
             min_eig([[size, y[0][0], y[0][1], y[0][2]], [y[0][0], q11, q12, q13], [y[0][1], q12, q22, q23], [y[0][2], q13, q23, q33]]) >= 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 427.17835 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}

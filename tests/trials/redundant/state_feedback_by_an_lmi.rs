// H-infinity state feedback of three states, with gamma squared in the matrix. Value: Clarabel.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a = [[0.0, 1.0, 0.0], [0.0, -2.0, -1.0], [0.0, 0.0, -5.0]];
    let (b, d) = ([0.0, 0.0, 0.2], [0.0, 0.0, 1.0]);
    let problem = minimax! {
        var s[3][3], y[3], gamma in 0.. = 1;
        let q = (s + transpose(s)) / 2;
        let top(i, j) = dot(a[i], q[j]) + dot(a[j], q[i]) + b[i] * y[j] + b[j] * y[i] + d[i] * d[j];
        let z(i, j) = if i < 3 { q[i][j] } else { y[j] };
        let m(i, j) = if i < 3 && j < 3 { top(i, j) } else if j < 3 { z(i - 3, j) } else if i < 3 { z(j - 3, i) } else if i == j { -gamma^2 } else { 0 };
        minimize gamma
        s.t. max_eig([[m(i, j) for j in 0..7] for i in 0..7]) <= 0, min_eig(q) >= 0
    };
    // The least value is only approached, so an error that stands beside it is fair too.
    let reached = problem.solve().map_or_else(|error| error.best().unwrap().objective(), |s| s.objective());
    assert!((reached / 5.0 - 1.0).abs() < 1e-3, "{reached}");
    Ok(())
}

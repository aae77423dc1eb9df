// The end of three springs in a row, through the stiffness matrix. Closed form: (2 + sqrt 3 + 1)^2 / 6.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var k[3] in 0.1.. = 2;
        let stiffness = [[k[0] + k[1], -k[1], 0], [-k[1], k[1] + k[2], -k[2]], [0, -k[2], k[2]]];
        let moved = solve(stiffness, [1, 2, 1]);
        minimize max(abs(moved))
        s.t. sum(k) <= 6
    };
    let s = problem.solve()?;
    assert!((s.objective() / 3.732050808 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}

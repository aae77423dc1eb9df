// The squared H-infinity norm of a chain of three masses, by its LMI. Value: the peak of the frequency response.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        let n = 3;
        var s[2 * n][2 * n], level;
        let k(i, j) = if i == j { 2 } else if abs(i - j) == 1 { -1 } else { 0 };
        let a(i, j) = if i < n { if j == i + n { 1 } else { 0 } } else if j < n { -k(i - n, j) } else { -0.1 * k(i, j) };
        let p = s + transpose(s);
        let pa = p * [[a(i, j) for j in 0..2 * n] for i in 0..2 * n];
        let m(i, j) = if i == 2 * n && j == 2 * n { -level } else if i == 2 * n { p[j][n] } else if j == 2 * n { p[i][n] }
            else { pa[i][j] + pa[j][i] + if i == n - 1 && j == n - 1 { 1 } else { 0 } };
        minimize level
        s.t. max_eig([[m(i, j) for j in 0..=2 * n] for i in 0..=2 * n]) <= 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 30.83307634 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}

// A chain of 500 links that cannot span its gap is `Infeasible` within 10 s. Value: 499 links of 1 are short of 1000; 200 links take 0.3 s.
use minimax::prelude::*;

fn main() {
    let n = 500;
    let chain = minimax! {
        var x[n][2];
        minimize max(norm(x[i]) for i in 0..n)
        s.t. norm(x[i + 1] - x[i]) <= 1 for i in 0..n - 1, x[0][0] == 0, x[n - 1][0] == 2 * n
    };
    let error = Solver::new().time_limit(std::time::Duration::from_secs(10)).solve(&chain).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
}

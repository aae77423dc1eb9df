use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        let n = 5;
        let m = n / 2;
        var v[n];
        minimize v[m]
    };
    let _ = problem.solve();
}

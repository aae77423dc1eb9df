use minimax::prelude::*;

fn norm(v: &[f64], power: f64) -> f64 {
    v.iter().map(|u| u.powf(power)).sum()
}

fn main() {
    let problem = minimax! {
        var v[3];
        minimize norm(v, 2)
    };
    let _ = problem.solve();
}

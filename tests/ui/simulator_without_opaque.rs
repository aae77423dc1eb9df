use minimax::prelude::*;

fn simulate(gain: f64) -> Vec<f64> {
    vec![gain, gain * gain]
}

fn main() {
    let problem = minimax! {
        var gain;
        let y = simulate(gain);
        minimize max(abs(v - 1) for v in y)
    };
    let _ = problem.solve();
}

use minimax::prelude::*;

fn turn<D: Real>(angle: D) -> minimax::Complex<D> {
    minimax::Complex::new(angle.cos(), angle.sin())
}

fn main() {
    let problem = minimax! {
        var a;
        minimize abs(turn(a) - 1)
    };
    let _ = problem.solve();
}

use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var p[2][2]: symmetric, q[2][1], g;
        minimize max_eig([[p, q], [transpose(q), p], [0, -g]])
    };
}

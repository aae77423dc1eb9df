use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var p[2][3]: symmetric;
        minimize max_eig(p)
    };
}

//! Fixed-point filters against HiGHS.

use crate::races::{Timed, table};
use crate::timing::best_of;
use minimax::prelude::*;

const GAP: f64 = 1e-4;
/// The seconds after which HiGHS is stopped.
const CAP: f64 = 100.0;

fn filter((count, scale, stop): (usize, f64, f64)) -> (String, [Timed; 2]) {
    let problem = minimax! {
        var q[count]: integer in -scale..=scale;
        let gain(w) = sum(q[k] / scale * cos(k * w) for k in 0..count);
        minimize max(abs(gain(w) - 1) for w in linspace(0, 0.9, 60), abs(gain(w)) for w in linspace(stop, PI, 120))
    };
    let ours = best_of(0.5, || Solver::new().gap(GAP).solve(&problem).unwrap().objective());
    let name = format!("{count} coefficients in steps of 1/{scale}, stop band from {stop}");
    let arguments = [count as f64, scale, stop, GAP, CAP].map(|number| number.to_string());
    match crate::script::run("taps", &arguments, "") {
        (best, CAP..) => {
            assert!(ours.0 <= best * (1.0 + GAP), "{name}: {} against {best}", ours.0);
            (format!("{name} (HiGHS stopped)"), [ours, (ours.0, CAP)])
        }
        theirs => (name, [ours, theirs]),
    }
}

pub fn filters() {
    let plain = [(12, 128.0, 1.4), (16, 128.0, 1.4), (20, 128.0, 1.4), (25, 128.0, 1.4)];
    table("HiGHS", 2.0 * GAP, plain.into_iter().map(filter), || filter((16, 2048.0, 1.3)));
}

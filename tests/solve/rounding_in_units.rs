//! An unknown that an equality holds at 0 is left with a rounding error, which is no sign of its scale.

use crate::assertions::assert_near;
use minimax::prelude::*;

/// The quickest quintic move, in any unit of length. Value: IPOPT on 2,001 points of the move in one dimension.
#[test]
fn a_straight_move_in_space_is_as_quick_as_on_a_line() {
    for metre in [1.0, 1e3, 1e-2] {
        let model = minimax! {
            var c[3][6], secs in 0.1.. = 3;
            let place(s) = [sum(c[a][k] * s^k for k in 0..6) for a in 0..3];
            let speed(s) = [sum(k * c[a][k] * s^(k - 1) for k in 1..6) / secs for a in 0..3];
            let push(s) = [sum(k * (k - 1) * c[a][k] * s^(k - 2) for k in 2..6) / secs^2 for a in 0..3];
            minimize secs
            s.t. place(0) == 0, place(1) == metre * [4, 1, 1], speed(0) == 0, speed(1) == 0,
                 norm(speed(s)) <= 3 * metre for s in interval(0, 1),
                 norm(push(s)) <= 2 * metre for s in interval(0, 1)
        };
        assert_near(
            Solver::new().max_iterations(150).solve(&model).unwrap().objective(),
            3.139_905_4,
            1e-6,
        );
    }
}

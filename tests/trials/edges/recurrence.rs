// A recurrence of 21 `let` functions compiles in seconds (language.md allows a chain of 100). Value: Chebyshev's T20 swings between -1 and 1.
use minimax::prelude::*;

fn main() {
    let level = minimax! {
        var c;
        let t0(t) = 1; let t1(t) = t;
        let t2(t) = 2 * t * t1(t) - t0(t); let t3(t) = 2 * t * t2(t) - t1(t);
        let t4(t) = 2 * t * t3(t) - t2(t); let t5(t) = 2 * t * t4(t) - t3(t);
        let t6(t) = 2 * t * t5(t) - t4(t); let t7(t) = 2 * t * t6(t) - t5(t);
        let t8(t) = 2 * t * t7(t) - t6(t); let t9(t) = 2 * t * t8(t) - t7(t);
        let t10(t) = 2 * t * t9(t) - t8(t); let t11(t) = 2 * t * t10(t) - t9(t);
        let t12(t) = 2 * t * t11(t) - t10(t); let t13(t) = 2 * t * t12(t) - t11(t);
        let t14(t) = 2 * t * t13(t) - t12(t); let t15(t) = 2 * t * t14(t) - t13(t);
        let t16(t) = 2 * t * t15(t) - t14(t); let t17(t) = 2 * t * t16(t) - t15(t);
        let t18(t) = 2 * t * t17(t) - t16(t); let t19(t) = 2 * t * t18(t) - t17(t);
        let t20(t) = 2 * t * t19(t) - t18(t);
        minimize max(abs(t20(t) - c) for t in interval(-1, 1))
    };
    assert!((level.solve().unwrap().objective() - 1.0).abs() < 1e-6);
}

//! Generated code is clean under strict lints.
#![deny(
    warnings,
    missing_docs,
    missing_debug_implementations,
    unreachable_pub,
    unused_qualifications,
    unused_results
)]
#![deny(rust_2018_idioms, trivial_casts, trivial_numeric_casts, clippy::pedantic, clippy::nursery)]
#![forbid(unsafe_code)]

use minimax::prelude::*;

fn cube<D: Real>(u: &[D], scale: f64) -> D {
    u[0].powi(3) * scale
}

minimax! {
    /// A model with a little of everything.
    #[derive(Clone, Debug)]
    struct Everything<'a> { n: usize, points: &'a [(f32, i64)] }

    var V[n] in -1..=1 = [0.1 * i for i in 0..n], y;
    let table = [[1, 2], [3, 4]];
    let f(t, k) = V[k % n] * cos(t) + if k == 0 { y } else { table[1][0] };

    minimize max(abs(f(a, b)) for (a, b) in points if a > 0, cube(V, 2) + sin(t * y) for t in interval(0, 1))
    s.t. sum(abs(v) for v in V) <= 1, prod(v + 2 for v in V) == 4
}

#[test]
fn strictly_linted_models_solve() {
    assert!(Everything { n: 2, points: &[(1.0, 0), (2.0, 1)] }.solve().is_ok());
    let target = 2_u8;
    assert!(minimax! { max((x[0] - target)^2, 1.0) }.solve().is_ok());
}

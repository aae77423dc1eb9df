// CB2 after a linear change of unknowns that leaves its optimum alone. The default must solve the milder
// ones; no method may be wrong.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for power in [2, 4, 6, 8, 10] {
        let thin = 10f64.powi(-power);
        let problem = minimax! {
            var u, v;
            let a = u + v;
            let b = u + v + thin * (u - v);
            minimize max(a^2 + b^4, (2 - a)^2 + (2 - b)^2, 2 * exp(b - a))
        };
        for method in
            [Method::Auto, Method::FilterSqp, Method::NonmonotoneSqp, Method::GradientProjection]
        {
            match Solver::new().method(method).solve(&problem) {
                Ok(s) => assert!(
                    (s.objective() - 1.952224494).abs() < 1e-6 + 1e-14 / thin,
                    "{method:?} {thin}: {s}"
                ),
                Err(e) => assert!(method != Method::Auto || power > 6, "{thin}: {e}"),
            }
        }
    }
    Ok(())
}

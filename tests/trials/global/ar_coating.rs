// Four layers of MgF2 and TiO2 on glass: the least reflectance from 450 to 650 nm and 0 to 30 degrees. Value: SLSQP from 100 starts.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = [1.38, 2.35, 1.38, 2.35];
    let problem = minimax! {
        var d[4] in 0..=300e-9 = [550e-9 / 4 / n[k] for k in 0..4];
        let cosine(n, a) = sqrt(1 - (sin(a) / n)^2);
        let eta(n, a, p) = if p == 1 { n / cosine(n, a) } else { n * cosine(n, a) };
        let film(phase, y) = [[cos(phase), 1i * sin(phase) / y], [1i * y * sin(phase), cos(phase)]];
        let layer(k, l, a, p) = film(TAU * n[k] * d[k] * cosine(n[k], a) / l, eta(n[k], a, p));
        let bc(l, a, p) = layer(0, l, a, p) * layer(1, l, a, p) * layer(2, l, a, p) * layer(3, l, a, p) * [1, eta(1.52, a, p)];
        let r(l, a, p) = (eta(1, a, p) * bc(l, a, p)[0] - bc(l, a, p)[1]) / (eta(1, a, p) * bc(l, a, p)[0] + bc(l, a, p)[1]);
        minimize max((abs(r(l, a, 0))^2 + abs(r(l, a, 1))^2) / 2 for l in interval(450e-9, 650e-9) for a in interval(0, PI / 6))
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.003538 - 1.0) < 0.001, "{s}");
    Ok(())
}

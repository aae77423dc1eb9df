// A cemented BK7 and F2 doublet of 200 mm: the least focal shift from 450 to 650 nm. Value: SLSQP on a fine grid.
use minimax::prelude::*;

fn index(glass: [f64; 6], metres: f64) -> f64 {
    let l2 = (metres * 1e6).powi(2);
    (1.0 + (0..3).map(|k| glass[k] * l2 / (l2 - glass[k + 3])).sum::<f64>()).sqrt()
}
const BK7: [f64; 6] = [1.03961212, 0.231792344, 1.01046945, 0.00600069867, 0.0200179144, 103.560653];
const F2: [f64; 6] = [1.34533359, 0.209073176, 0.937357162, 0.00997743871, 0.0470450767, 111.886764];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var r1 in 0.03..=1 = 0.1, r3 in -5..=-0.03 = -0.5;
        let power(l) = (index(BK7, l) - 1) * 2 / r1 + (index(F2, l) - 1) * (-1 / r1 - 1 / r3);
        minimize max(abs(1 / power(l) - 0.2) for l in interval(450e-9, 650e-9))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 9.177272e-5 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}

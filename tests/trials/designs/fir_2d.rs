// A circular 9 by 9 low-pass image filter over its pass disc and its stop region. Value: HiGHS gives 0.114175 on a grid, and 0.1142195 with the disc's edge.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var h[5][5];
        let gain(u, v) = sum(h[i][j] * cos(i * u) * cos(j * v) for i in 0..5 for j in 0..5);
        minimize max(
            abs(gain(r * cos(a), r * sin(a)) - 1) for r in interval(0, 0.4 * PI) for a in interval(0, PI / 2),
            abs(gain(u, v)) for u in interval(0, PI) for v in interval(0, PI) if hypot(u, v) >= 0.6 * PI,
        )
    };
    let s = problem.solve()?;
    assert!((0.11417..0.11423).contains(&s.objective()), "{s}");
    Ok(())
}

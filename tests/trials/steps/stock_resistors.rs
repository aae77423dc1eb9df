// A divider with two taps from E12 resistors. Value: all 13,824 choices tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let e12 = [1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2];
    let stock: Vec<f64> = [1.0, 10.0].iter().flat_map(|decade| e12.map(|r| r * decade)).collect();
    let problem = minimax! {
        var r[3]: one_of(stock);
        let total = r[0] + r[1] + r[2];
        minimize max(abs((r[1] + r[2]) / total / 0.66 - 1), abs(r[2] / total / 0.36 - 1))
        s.t. total >= 20
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.0196078431373 - 1.0).abs() < 1e-6, "{s}");
    assert!(s.vars().r.iter().all(|r| stock.contains(r)));
    Ok(())
}

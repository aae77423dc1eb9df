// Worst-group logistic regression on raw features, from a small start. Value: IPOPT, on features scaled to 1.
use minimax::prelude::*;

fn u(k: usize) -> f64 { ((k * k * 7919 + k * 104729) % 1000003) as f64 / 1000003.0 }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let unit = [1.0, 60.0, 2e5, 5e4, 1.0, 850.0];
    let person = |g: usize, k: usize| {
        let z: Vec<f64> = (0..6).map(|j| if j == 0 { 1.0 } else { u(k + j) }).collect();
        let odds = -1.0 + 2.0 * z[1] + (4.0 + g as f64) * z[2] - 5.0 * z[3] + (g as f64 - 1.5) * z[4];
        (z.iter().zip(unit).map(|(z, u)| z * u).collect(), if u(k + 6) < 1.0 / (1.0 + (-odds).exp()) { 1.0 } else { -1.0 })
    };
    let groups: Vec<Vec<(Vec<f64>, f64)>> = (0..4).map(|g| (0..300).map(|i| person(g, (g * 300 + i) * 7)).collect()).collect();
    let s = minimax! {
        var w[6] = 0.01;
        minimize max(sum(ln(1 + exp(-y * dot(w, z))) for (z, y) in g) / g.len() for g in groups)
    }.solve().map_err(|e| e.to_string())?;
    assert!((s.objective() - 0.5286708).abs() < 1e-6, "{s}");
    Ok(())
}

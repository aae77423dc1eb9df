// The least peak line loading of an AC grid of 100 buses, in kV and MW. Value: IPOPT from the same flat start, in 0.23 s.
use minimax::{Complex, prelude::*};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (side, kv, mw, ka) = (10usize, 1.0, 1.0, 1.0);
    let n = side * side;
    let next = |k: usize| [(k % side + 1 < side).then_some((k, k + 1)), (k + side < n).then_some((k, k + side))];
    let lines: Vec<(usize, usize)> = (0..n).flat_map(next).flatten().collect();
    let (m, g) = (lines.len(), n.div_ceil(4));
    let y: Vec<_> = (0..m).map(|p| 1.0 / (Complex::new(0.12, 0.39) * (10 + p * 7 % 13) as f64)).collect();
    let load: Vec<_> = (0..n).map(|k| Complex::new(1.0, 0.3) * ((0.002 + 0.001 * (k * 7 % 5) as f64) * 5000.0 * mw)).collect();
    let grid = minimax! {
        var v[n]: complex = 110 * kv, pg[g] in 0..=120 * mw, qg[g] in -50 * mw..=50 * mw;
        let amps(p) = complex(y[p]) * (v[lines[p].0] - v[lines[p].1]);
        let leaving(k) = sum(amps(p) for p in 0..m if lines[p].0 == k) - sum(amps(p) for p in 0..m if lines[p].1 == k);
        minimize max(percent: 100 * abs(amps(p)) / sqrt(3) / (0.6 * ka) for p in 0..m)
        s.t. im(v[0]) == 0, (104.5 * kv)^2 <= re(v[k])^2 + im(v[k])^2 <= (115.5 * kv)^2 for k in 0..n,
             v[k] * conj(leaving(k)) == sum(complex(pg[j], qg[j]) for j in 0..g if 4 * j == k) - complex(load[k]) for k in 0..n
    };
    let s = Solver::new().max_iterations(150).solve(&grid)?;
    assert!((s.objective() / 28.5908285 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}

// Which of 10 depots to open for 15 towns; the optimum is by listing all 1,023 choices, and HiGHS takes under 0.1 s.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rent: Vec<f64> = (0..10).map(|i| f64::from(200 + i * 137 % 400)).collect();
    let need: Vec<f64> = (0..15).map(|j| f64::from(5 + j * 11 % 30)).collect();
    let fare = |i: usize, j: usize| (1 + (7 * i * i + 13 * j + 5 * i * j) % 29) as f64;
    let cost = |set: usize| {
        let open = || (0..10).filter(move |i| set >> i & 1 == 1);
        let town = |j: usize| need[j] * open().map(|i| fare(i, j)).fold(f64::MAX, f64::min);
        open().map(|i| rent[i]).sum::<f64>() + (0..15).map(town).sum::<f64>()
    };
    let least = (1..1024).map(cost).fold(f64::MAX, f64::min);
    let problem = minimax! {
        var open[10]: integer in 0..=1, ship[10][15] in 0..;
        minimize sum(rent[i] * open[i] for i in 0..10) + sum(fare(i, j) * ship[i][j] for i in 0..10 for j in 0..15)
        s.t. sum(ship[i]) <= 1000 * open[i] for i in 0..10,
             sum(ship[i][j] for i in 0..10) == need[j] for j in 0..15
    };
    let s = problem.solve()?;
    assert!((s.objective() / least - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}

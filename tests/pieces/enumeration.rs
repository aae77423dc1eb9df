//! Seeded random models, each judged by solving every one of its smooth pieces.

use minimax::prelude::*;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// So far from an answer, in the unknowns' units, no piece may have a lower point.
const AROUND: f64 = 1e-3;

/// Kinks of both directions, in the objective, in a row and in an equality.
#[derive(Clone, Debug)]
struct Data {
    walls: Vec<Vec<f64>>,
    shifts: Vec<f64>,
    weights: [Vec<f64>; 3],
    slope: Vec<f64>,
    bend: f64,
    units: Vec<f64>,
}

minimax! {
    struct Kinked<'a> { d: &'a Data, start: Vec<f64> }

    var y[d.units.len()] in [-2 * u for u in d.units]..=[2 * u for u in d.units] = start, z;
    let x = [y[j] / d.units[j] for j in 0..d.units.len()];
    let part(k) = sum(d.weights[k][i] * abs(dot(d.walls[i], x) - d.shifts[i]) for i in 0..d.shifts.len());
    minimize 9 + part(0) + z + dot(d.slope, x) + d.bend * dot(x, x)
    s.t. part(1) <= 1, z == part(2)
}

minimax! {
    /// It is convex.
    struct Piece<'a> { d: &'a Data, signs: Vec<f64>, centre: Vec<f64> }

    var x[centre.len()] in [max(c - AROUND, -2) for c in centre]..=[min(c + AROUND, 2) for c in centre];
    let size(i) = signs[i] * (dot(d.walls[i], x) - d.shifts[i]);
    let part(k) = sum(d.weights[k][i] * size(i) for i in 0..d.shifts.len());
    minimize 9 + part(0) + part(2) + dot(d.slope, x) + d.bend * dot(x, x)
    s.t. part(1) <= 1, size(i) >= 0 for i in 0..d.shifts.len()
}

/// In a third of them all walls pass through the start, and in some several lie on one another.
fn model(seed: u64) -> (Data, Vec<f64>) {
    let mut random = SmallRng::seed_from_u64(seed);
    let (n, m) = (random.random_range(1..=4), random.random_range(1..=6));
    let mut list =
        |count: usize| (0..count).map(|_| random.random_range(-1.0..1.0)).collect::<Vec<f64>>();
    let rounded = |row: Vec<f64>| {
        if seed % 4 == 1 { row.iter().map(|a| (1.4 * a).round()).collect() } else { row }
    };
    let spread = f64::from(!seed.is_multiple_of(3));
    let data = Data {
        walls: (0..m).map(|_| rounded(list(n))).collect(),
        shifts: list(m).iter().map(|shift| spread * shift).collect(),
        weights: [list(m).iter().map(|weight| weight + 0.5).collect(), list(m), list(m)],
        slope: list(n),
        bend: 0.3 * f64::from(seed.is_multiple_of(2)),
        units: list(n).iter().map(|power| 1e3f64.powf(*power)).collect(),
    };
    let start = list(n).iter().zip(&data.units).map(|(x, unit)| spread * x * unit).collect();
    (data, start)
}

/// How many were solved, how many of those on a corner, and how many were called infeasible. None may be wrong.
fn survey(seeds: std::ops::Range<u64>) -> [usize; 3] {
    let mut counts = [0; 3];
    for seed in seeds {
        let (d, start) = &model(seed);
        let solution = match (Kinked { d, start: start.clone() }).solve() {
            Ok(solution) => solution,
            Err(error) => {
                println!("{seed}: {error}");
                counts[2] += usize::from(error.kind() == ErrorKind::Infeasible);
                continue;
            }
        };
        let centre: Vec<f64> =
            solution.vars().y.iter().zip(&d.units).map(|(y, unit)| y / unit).collect();
        let sides =
            d.walls.iter().zip(&d.shifts).map(|(wall, shift)| {
                wall.iter().zip(&centre).map(|(a, x)| a * x).sum::<f64>() - shift
            });
        let sides: Vec<f64> = sides.collect();
        let tied: Vec<usize> = (0..sides.len()).filter(|&i| sides[i].abs() < 1e-6).collect();
        for choice in 0..1 << tied.len() {
            let mut signs: Vec<f64> = sides.iter().map(|side| side.signum()).collect();
            tied.iter()
                .enumerate()
                .for_each(|(k, &i)| signs[i] = f64::from(2 * (choice >> k & 1) - 1));
            let least = Piece { d, signs, centre: centre.clone() }
                .solve()
                .map_or(f64::INFINITY, |piece| piece.objective());
            assert!(least >= solution.objective() - 1e-6, "seed {seed} has {least}: {solution}");
        }
        (counts[0], counts[1]) = (counts[0] + 1, counts[1] + usize::from(!tied.is_empty()));
    }
    println!("{counts:?}");
    counts
}

#[test]
fn no_piece_at_an_answer_is_lower() {
    let [solved, on_corners, infeasible] = survey(0..400);
    assert!(solved + infeasible == 400 && 2 * on_corners > solved && 10 * infeasible < solved);
}

#[test]
#[ignore = "a long survey"]
fn the_same_on_many() {
    let [solved, _, infeasible] = survey(1000..21_000);
    assert!(solved + infeasible >= 19_980);
}

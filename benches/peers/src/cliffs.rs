//! Nonconvex models with many norms, against IPOPT on their squares.

use crate::races::{Timed, ours, table};
use minimax::{Complex, prelude::*};

const WAY: [[f64; 3]; 7] = [
    [0., 0., 1.],
    [4., 1., 2.],
    [5., 6., 2.],
    [1., 7., 4.],
    [-3., 4., 3.],
    [-4., 0., 1.],
    [0., -2., 5.],
];

fn ipopt(model: &str, data: String) -> Timed {
    crate::script::run("cliffs", &[model.into()], &data)
}

fn flight(n: usize) -> (String, [Timed; 2]) {
    let way = &WAY[..=n];
    let problem = minimax! {
        var c[n][3][6], secs[n] in 0.1.. = 3;
        let pos(i, s) = [sum(c[i][a][k] * s^k for k in 0..6) for a in 0..3];
        let vel(i, s) = [sum(k * c[i][a][k] * s^(k - 1) for k in 1..6) / secs[i] for a in 0..3];
        let acc(i, s) = [sum(k * (k - 1) * c[i][a][k] * s^(k - 2) for k in 2..6) / secs[i]^2 for a in 0..3];
        minimize sum(secs)
        s.t. pos(i, 0) == way[i] for i in 0..n, pos(i, 1) == way[i + 1] for i in 0..n,
             vel(i, 1) == vel(i + 1, 0) for i in 0..n - 1, acc(i, 1) == acc(i + 1, 0) for i in 0..n - 1,
             vel(0, 0) == 0, vel(n - 1, 1) == 0,
             norm(vel(i, s)) <= 3 for i in 0..n for s in linspace(0, 1, 41),
             norm(acc(i, s)) <= 2 for i in 0..n for s in linspace(0, 1, 41)
    };
    (format!("a flight of {n} legs"), [ours(&problem), ipopt("flight", format!("[{way:?}, 41]"))])
}

fn straight_move() -> (String, [Timed; 2]) {
    let problem = minimax! {
        var c[3][6], secs in 0.1.. = 3;
        let pos(s) = [sum(c[a][k] * s^k for k in 0..6) for a in 0..3];
        let vel(s) = [sum(k * c[a][k] * s^(k - 1) for k in 1..6) / secs for a in 0..3];
        let acc(s) = [sum(k * (k - 1) * c[a][k] * s^(k - 2) for k in 2..6) / secs^2 for a in 0..3];
        minimize secs
        s.t. pos(0) == 0, pos(1) == [4, 1, 1], vel(0) == 0, vel(1) == 0,
             norm(vel(s)) <= 3 for s in interval(0, 1), norm(acc(s)) <= 2 for s in interval(0, 1)
    };
    let theirs = ipopt("flight", "[[[0, 0, 0], [4, 1, 1]], 2001]".into());
    ("a straight move at all times, or at 2,001".into(), [ours(&problem), theirs])
}

/// `volts` is the number of our units in a kilovolt. IPOPT always gets kV and MW.
fn grid(side: usize, volts: f64) -> (String, [Timed; 2]) {
    let n = side * side;
    let next = |k: usize| {
        [(k % side + 1 < side).then_some([k, k + 1]), (k + side < n).then_some([k, k + side])]
    };
    let lines: Vec<[usize; 2]> = (0..n).flat_map(next).flatten().collect();
    let (m, g, watts) = (lines.len(), n.div_ceil(4), volts * volts);
    let lengths: Vec<f64> = (0..m).map(|p| (10 + p * 7 % 13) as f64).collect();
    let loads: Vec<f64> = (0..n).map(|k| (10 + 5 * (k * 7 % 5)) as f64).collect();
    let y: Vec<_> =
        lengths.iter().map(|length| 1.0 / (Complex::new(0.12, 0.39) * length)).collect();
    let problem = minimax! {
        var v[n]: complex = 110 * volts, pg[g] in 0..=120 * watts, qg[g] in -50 * watts..=50 * watts;
        let amps(p) = complex(y[p]) * (v[lines[p][0]] - v[lines[p][1]]);
        let leaving(k) = sum(amps(p) for p in 0..m if lines[p][0] == k) - sum(amps(p) for p in 0..m if lines[p][1] == k);
        minimize max(100 * abs(amps(p)) / sqrt(3) / (0.6 * volts) for p in 0..m)
        s.t. im(v[0]) == 0, (104.5 * volts)^2 <= re(v[k])^2 + im(v[k])^2 <= (115.5 * volts)^2 for k in 0..n,
             v[k] * conj(leaving(k)) == sum(complex(pg[j], qg[j]) for j in 0..g if 4 * j == k) - complex(1, 0.3) * loads[k] * watts for k in 0..n
    };
    let name = format!("a grid of {n} buses{}", if volts > 1.0 { ", in V and W" } else { "" });
    (name, [ours(&problem), ipopt("grid", format!("[{lines:?}, {lengths:?}, {loads:?}]"))])
}

pub fn cliffs() {
    let grids = [10, 16].into_iter().map(|side| grid(side, 1.0));
    let plain =
        [3, 6].into_iter().map(flight).chain(std::iter::once_with(straight_move)).chain(grids);
    table("IPOPT", 1e-5, plain, || grid(10, 1e3));
}

//! Bottleneck problems against HiGHS.

use crate::races::{Timed, ours, random, table};
use minimax::prelude::*;

fn highs(times: &[Vec<f64>], depots: usize, prices: &[Vec<f64>], budget: f64) -> Timed {
    crate::script::run("choices", &[], &format!("[{times:?}, {depots}, {prices:?}, {budget}]"))
}

fn whole_times(n: usize) -> Vec<Vec<f64>> {
    let row = |row: &Vec<f64>| row.iter().map(|v| (501.0 + 500.0 * v).floor()).collect();
    random(n, n).iter().map(row).collect()
}

fn assignment(n: usize) -> (String, [Timed; 2]) {
    let time = whole_times(n);
    let problem = minimax! {
        var x[n][n]: binary;
        minimize max(dot(time[i], x[i]) for i in 0..n)
        s.t. sum(x[i]) == 1 for i in 0..n, sum(x[i][j] for i in 0..n) == 1 for j in 0..n
    };
    let name = format!("{n} workers on {n} tasks");
    (name, [ours(&problem), highs(&time, 0, &vec![vec![0.0; n]; n], 0.0)])
}

fn depots((n, count): (usize, usize)) -> (String, [Timed; 2]) {
    let towns = random(n, 2);
    let trips = |a: &Vec<f64>| towns.iter().map(|b| (a[0] - b[0]).hypot(a[1] - b[1])).collect();
    let trip: Vec<Vec<f64>> = towns.iter().map(trips).collect();
    let problem = minimax! {
        var open[n]: binary, serves[n][n]: binary;
        minimize max(dot(trip[i], serves[i]) for i in 0..n)
        s.t. sum(open) == count, sum(serves[i]) == 1 for i in 0..n, serves[i] <= open for i in 0..n
    };
    let name = format!("{count} depots among {n} towns");
    (name, [ours(&problem), highs(&trip, count, &vec![vec![0.0; n]; n], 0.0)])
}

fn with_wages(n: usize) -> (String, [Timed; 2]) {
    let (time, budget) = (whole_times(n), 4.0 * n as f64);
    let row = |row: &Vec<f64>| row.iter().map(|v| 10.0 + 10.0 * v).collect();
    let wage: Vec<Vec<f64>> = random(2 * n, n)[n..].iter().map(row).collect();
    let problem = minimax! {
        var x[n][n]: binary;
        let wages = sum(dot(wage[i], x[i]) for i in 0..n);
        minimize max(dot(time[i], x[i]) for i in 0..n) + wages
        s.t. sum(x[i]) == 1 for i in 0..n, sum(x[i][j] for i in 0..n) == 1 for j in 0..n, wages <= budget
    };
    let name = format!("{n} workers, with wages in the objective and a budget");
    (name, [ours(&problem), highs(&time, 0, &wage, budget)])
}

pub fn bottlenecks() {
    let towns = [(12, 3), (30, 4), (60, 5)].into_iter().map(depots);
    table("HiGHS", 1e-5, [10, 25, 60].into_iter().map(assignment).chain(towns), || with_wages(40));
}

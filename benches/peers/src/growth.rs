//! How time and memory grow with the grid or the chain. Each size runs in a process of its own, so
//! that its peak memory can be read (on Linux).

use crate::cones::{Chain, Landing};
use crate::problems::scale;
use crate::timing::{best_of, show};
use minimax::prelude::*;
use std::process::Command;

pub const CHILD: &str = "one-size";

const SERIES: [(&str, usize); 7] = [
    ("exponential_fit", 1_000_000),
    ("fir_lowpass", 1_000_000),
    ("chained_lq", 100_000),
    ("chained_maxq", 100_000),
    ("peak_control", 50_000),
    ("chain", 50_000),
    ("landing", 6_000),
];

/// The models of `problems/scale` and of the race `cones`, at any size.
fn solve(name: &str, n: usize) -> Result<usize, minimax::Error> {
    Ok(match name {
        "exponential_fit" => minimax! {
            var x[4] = [1, 1, -3, -1];
            let fit(t) = x[0] * exp(x[2] * t) + x[1] * exp(x[3] * t);
            minimize max(abs(fit(t) - 1 / (1 + t)) for t in linspace(-0.5, 0.5, n))
        }.solve()?.iterations(),
        "fir_lowpass" => minimax! {
            var h[64];
            let gain(w) = sum(h[k] * cos(k * w) for k in 0..64);
            minimize max(
                abs(gain(w) - 1) for w in linspace(0, 0.4 * PI, n / 2),
                10 * abs(gain(w)) for w in linspace(0.44 * PI, PI, n / 2),
            )
        }.solve()?.iterations(),
        "chain" => Chain::new(n).solve()?.iterations(),
        "landing" => Landing { n, most: 7.0 }.solve()?.iterations(),
        "chained_lq" => minimax! {
            var x[n] = 0.5;
            minimize sum(max(-x[i] - x[i + 1], x[i]^2 + x[i + 1]^2 - x[i] - x[i + 1] - 1) for i in 0..n - 1)
            s.t. x[i]^2 + x[i] * x[i + 1] + x[i + 1]^2 <= 1 for i in 0..n - 1
        }.solve()?.iterations(),
        "chained_maxq" => minimax! {
            var x[n] = 0.4;
            minimize max(x[i]^2 for i in 0..n)
            s.t. x[i]^2 + x[i] * x[i + 1] + x[i + 1]^2 - 2 * (x[i] + x[i + 1]) + 1 <= 0 for i in 0..n - 1
        }.solve()?.iterations(),
        _ => minimax! {
            var u[n], y[n + 1];
            minimize max(abs(u[k]) for k in 0..n)
            s.t. y[k + 1] == y[k] + (u[k] - y[k]^3) / n for k in 0..n, y[0] == 0, y[n] == 1
        }.solve()?.iterations(),
    })
}

fn peak_mebibytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
}

/// Prints the seconds, the mebibytes beyond the idle process's, and the iterations.
pub fn measure_one(name: &str, size: usize) {
    let idle = peak_mebibytes();
    let iterations = solve(name, size).unwrap();
    let memory = peak_mebibytes().zip(idle).map_or(f64::NAN, |(peak, idle)| peak - idle);
    println!("{} {memory} {iterations}", best_of(1.0, || solve(name, size)).1);
}

pub fn table() {
    println!(
        "| problem | size | iterations | time | memory | growth of time | of memory |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (name, largest) in SERIES {
        let mut before = None;
        for size in [largest / 100, largest / 10, largest] {
            let child = Command::new(std::env::current_exe().unwrap())
                .args([CHILD, name, &size.to_string()])
                .output()
                .unwrap();
            assert!(child.status.success(), "{}", String::from_utf8_lossy(&child.stderr));
            let text = String::from_utf8(child.stdout).unwrap();
            let numbers: Vec<f64> =
                text.split_whitespace().map(|word| word.parse().unwrap()).collect();
            let (seconds, memory) = (numbers[0], numbers[1]);
            let growth = before
                .map_or(" | ".into(), |(s, m)| format!("{:.1} | {:.1}", seconds / s, memory / m));
            println!(
                "| `{name}` | {size} | {} | {} | {memory:.0} MiB | {growth} |",
                numbers[2],
                show(seconds)
            );
            before = Some((seconds, memory));
        }
    }
}

/// The filter of `fir_lowpass` on its grid and over its two whole bands.
pub fn intervals() {
    let continuous = minimax! {
        var h[64];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..64);
        minimize max(abs(gain(w) - 1) for w in interval(0, 0.4 * PI), 10 * abs(gain(w)) for w in interval(0.44 * PI, PI))
    };
    let grid = scale::fir_lowpass();
    let (on_grid, over_bands) = (
        best_of(1.0, || grid.problem.solve().unwrap()).1,
        best_of(1.0, || continuous.solve().unwrap()).1,
    );
    println!(
        "On the grid: {}. Over the intervals: {}. Ratio: {:.2}.",
        show(on_grid),
        show(over_bands),
        on_grid / over_bands
    );
}

use std::time::Instant;

/// The most seconds that a peer gets for one solve.
pub const CAP: f64 = 10.0;

/// The last result and the least time in seconds, of as many runs as fit in `budget` seconds.
pub fn best_of<T>(budget: f64, mut run: impl FnMut() -> T) -> (T, f64) {
    let (began, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let start = Instant::now();
        let result = std::hint::black_box(run());
        best = best.min(start.elapsed().as_secs_f64());
        if began.elapsed().as_secs_f64() > budget {
            return (result, best);
        }
    }
}

pub fn show(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

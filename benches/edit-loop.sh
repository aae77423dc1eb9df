#!/usr/bin/env bash
# Times a user's edit-and-run loop in a fresh package: the cold debug build, the rebuild after
# editing the model, and the solve. It runs without and with the profile lines of docs/performance.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir src
cp "$root/Cargo.lock" .
cat > src/main.rs <<'RUST'
use minimax::prelude::*;

fn droop<D: Real>(corner: D, w: f64) -> D {
    (corner.recip() * w).powi(2).ln_1p() * 0.01
}

minimax! {
    struct Equaliser { taps: usize, pass: f64, stop: f64, points: usize }

    var h[taps] in -1..=1 = 0.01,
        corner in 1..=10 = 2,
        depth in 0..=0.2 = 0.1,
        centre in 0..=1 = 0.5,
        width in 0.2..=1 = 0.3;

    let gain(w) = sum(h[k] * cos(k * w) for k in 0..taps);
    let notch(w) = 1 - depth * exp(-((w - centre) / width)^2);
    let response(w) = gain(w) * notch(w) - droop(corner, w);
    let energy = sum(h[k]^2 for k in 0..taps);

    minimize max(
        ripple: abs(response(w) - 1) for w in linspace(0, pass, points),
        leak: 10 * abs(gain(w)) for w in linspace(stop, PI, points),
        effort: 0.001 * energy,
    )
    s.t. dc: response(0) == 1,
         smooth: -0.5 <= h[k + 1] - h[k] <= 0.5 for k in 0..taps - 1,
         area: depth * width <= 0.05,
         placed: hypot(centre - 0.5, width - 0.3) <= 0.3
}

fn main() {
    let began = std::time::Instant::now();
    Equaliser { taps: 16, pass: 0.9, stop: 1.4, points: 200 }.solve().unwrap();
    println!("solve: {:.0?}", began.elapsed());
}
RUST
cat > Cargo.toml <<TOML
[package]
name = "edit-loop"
edition = "2024"

[dependencies]
minimax-opt = { path = "$root" }
TOML
cargo fetch --quiet

measure() {
    rm -rf target
    TIMEFORMAT='cold build: %1R s'
    time cargo build --quiet --target-dir target
    TIMEFORMAT='rebuild: %2R s'
    for edit in 's/0.001 \* energy/0.002 * energy/' 's/exp(-((w - centre) \/ width)^2)/exp(-((w - centre) \/ width)^4)/'; do
        sed -i.bak "$edit" src/main.rs
        time cargo build --quiet --target-dir target
        mv src/main.rs.bak src/main.rs
        touch src/main.rs
    done
    cargo run --quiet --target-dir target
}

# A model of 300 lines, each with a formula of its own.
long_model() {
    printf 'use minimax::prelude::*;\nfn main() {\nlet model = minimax! {\nvar x[100] in -2..=2 = 0.5;\n'
    for k in {0..99}; do
        echo "let part$k(t) = x[$k] * cos($k.5 * t) + exp(-$k.1 * t * x[$(((k + 1) % 100))]^2);"
    done
    echo 'minimize max('
    for k in {0..99}; do echo "abs(part$k(t) - $1) for t in linspace(0, 1, 9),"; done
    echo ') s.t.'
    for k in {0..99}; do echo "x[$k]^2 + sin(x[$(((k + 7) % 100))]) <= 2.$k,"; done
    printf '};\nlet _ = model.evaluator();\n}\n'
}

echo "== plain debug build"
measure
mkdir examples
long_model 0.25 > examples/long.rs
cargo build --quiet --target-dir target --example long
long_model 0.75 > examples/long.rs
TIMEFORMAT='rebuild of a model of 300 lines: %2R s'
time cargo build --quiet --target-dir target --example long
printf '\n[profile.dev.package.minimax-core]\nopt-level = 2\n\n[profile.dev.package.minimax-ad]\nopt-level = 2\n\n[profile.dev.package.matrixmultiply]\nopt-level = 2\n' >> Cargo.toml
echo "== with the profile lines"
measure

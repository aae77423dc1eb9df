// The lightest coil spring from stock wire with a whole number of coils, in SI units. Value: the published 2.65856 cubic inches.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let wires = [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5].map(|inch| inch * 0.0254);
    let problem = minimax! {
        var d: one_of(wires), coils: integer in 1..=70, dia in 0.01524..=0.0762;
        let c = dia / d;
        let rate = 79.2897e9 * d^4 / (8 * coils * dia^3);
        minimize PI^2 * dia * d^2 * (coils + 2) / 4
        s.t. stress: 8 * ((4 * c - 1) / (4 * c - 4) + 0.615 / c) * 4448.222 * dia / (PI * d^3) <= 1303.109e6,
             free: 4448.222 / rate + 1.05 * (coils + 2) * d <= 0.3556, c >= 3, dia + d <= 0.0762,
             preload: 1334.467 / rate <= 0.1524, stroke: (4448.222 - 1334.467) / rate >= 0.03175
    };
    let s = problem.solve()?;
    assert!((s.objective() / 4.3566e-5 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}

//! The spacing of 15 equal antennas on a line that gives the lowest side lobes, after Madsen and
//! Schjær-Jacobsen (1978). Positions are in wavelengths, and mirrored about the middle antenna.

use minimax::prelude::*;

minimax! {
    struct Array { pairs: usize, least_gap: f64, fourth_to_sixth: f64 }

    var position[pairs] = [0.5 * k for k in 1..=pairs];
    let field(angle) = 1 + 2 * sum(cos(TAU * x * sin(angle * PI / 180)) for x in position);

    minimize max(side_lobe: abs(field(degrees)) / (2 * pairs + 1) for degrees in linspace(9, 90, 163))
    s.t. first: position[0] >= least_gap,
         gap: position[k + 1] - position[k] >= least_gap for k in 0..pairs - 1,
         mast: position[5] - position[3] == fourth_to_sixth,
         aperture: position[pairs - 1] == 0.5 * pairs
}

const DESIGN: Array = Array { pairs: 7, least_gap: 0.4, fourth_to_sixth: 1.0 };

fn main() -> Result<(), minimax::Error> {
    let solution = DESIGN.solve()?;
    println!("{solution}\n\nSide lobes below {:.2} dB", 20.0 * solution.objective().log10());
    let gain: f64 = solution
        .rows()
        .filter(|row| ["first", "gap"].contains(&row.label()))
        .map(|row| row.multiplier())
        .sum();
    println!("Gaps 0.01 narrower would change them by {:.5}", 0.01 * gain);
    Ok(())
}

/// This is problem MAD6 of Lukšan and Vlček (2000).
#[test]
fn reaches_the_published_optimum() {
    assert!((DESIGN.solve().unwrap().objective() - 0.101_830_89).abs() < 1e-8);
}

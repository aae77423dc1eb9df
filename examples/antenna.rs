//! The complex weights that steer a line of antennas to one direction with the lowest side lobes,
//! and put nulls on jammers. The antennas are half a wavelength apart.
//!
//! With `--features plot` it also writes `antenna.svg`.

use minimax::prelude::*;

minimax! {
    /// Angles are in degrees from broadside. The main lobe lies between the two `edges`.
    struct Array<'a> { antennas: usize, target: f64, edges: (f64, f64), jammers: &'a [f64], most_noise: f64 }

    var weight[antennas]: complex;
    let beam(angle) = dot(weight, [exp(1i * PI * k * sin(angle * PI / 180)) for k in 0..antennas]);

    minimize max(
        side_lobe: abs(beam(angle)) for angle in interval(-90, edges.0),
        side_lobe: abs(beam(angle)) for angle in interval(edges.1, 90),
    )
    s.t. aim: beam(target) == 1,
         null: beam(angle) == 0 for angle in jammers,
         noise: norm(weight) <= most_noise
}

const DESIGN: Array = Array {
    antennas: 16,
    target: 20.0,
    edges: (8.0, 33.0),
    jammers: &[-30.0, 45.0],
    most_noise: 0.275,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solution = DESIGN.solve()?;
    println!("antenna  amplitude  phase in degrees");
    for (k, weight) in solution.vars().weight.iter().enumerate() {
        println!("{k:7}  {:9.5}  {:16.2}", weight.norm(), weight.arg().to_degrees());
    }
    println!("\nSide lobes below {:.2} dB", 20.0 * solution.objective().log10());
    let noise = solution.row("noise", &[]).ok_or("the model has this row")?;
    println!("Noise gain {:.2} dB", 20.0 * noise.value().log10());
    #[cfg(feature = "plot")]
    std::fs::write("antenna.svg", solution.plot_terms(&[])?)?;
    Ok(())
}

/// With no jammers and no limit on noise, the optimum is the Dolph-Chebyshev array.
#[test]
fn is_the_chebyshev_array_when_nothing_else_is_asked() {
    let (sine, half_width) = (DESIGN.target.to_radians().sin(), 0.2);
    let edge = |side: f64| (sine + side * half_width).asin().to_degrees();
    let free = Array { edges: (edge(-1.0), edge(1.0)), jammers: &[], most_noise: 1.0, ..DESIGN };
    let stretch = (std::f64::consts::FRAC_PI_2 * half_width).cos().recip();
    let level = (15.0 * stretch.acosh()).cosh().recip();
    assert!((free.solve().unwrap().objective() / level - 1.0).abs() < 1e-6);
}

#[test]
fn nulls_the_jammers_within_the_noise_limit() {
    use minimax::Complex;
    let solution = DESIGN.solve().unwrap();
    let weights = &solution.vars().weight;
    for angle in DESIGN.jammers {
        let turn = Complex::cis(std::f64::consts::PI * angle.to_radians().sin());
        assert!(weights.iter().rfold(Complex::from(0.0), |sum, w| sum * turn + w).norm() < 1e-8);
    }
    assert!(weights.iter().map(Complex::norm_sqr).sum::<f64>().sqrt() < DESIGN.most_noise + 1e-8);
}

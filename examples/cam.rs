//! The rise of a cam with the least peak acceleration, under limits on speed and jerk. Only the lift is written down.

use minimax::math::*;
use minimax::prelude::*;

minimax! {
    /// A rise of `stroke` mm in `time` s, from rest to rest.
    struct Cam { stroke: f64, time: f64, top_speed: f64, top_jerk: f64 }

    // A cycloid, and harmonics that leave both ends at rest.
    var c[6];
    let harmonic(k, t) = t / time - sin(TAU * k * t / time) / (TAU * k);
    let lift(t) = stroke * sum(c[k] * harmonic(k + 1, t) for k in 0..6);
    let speed(t) = diff(lift(t), t);
    let acceleration(t) = diff(speed(t), t);
    let jerk(t) = diff(acceleration(t), t);
    pub let rms = sqrt(integral(acceleration(t)^2 for t in interval(0, time)) / time);

    minimize max(abs(acceleration(t)) for t in interval(0, time))
    s.t. rise: lift(time) == stroke,
         forward: 0 <= speed(t) <= top_speed for t in interval(0, time),
         smooth: abs(jerk(t)) <= top_jerk for t in interval(0, time)
}

const CAM: Cam = Cam { stroke: 12.0, time: 0.05, top_speed: 420.0, top_jerk: 8e6 };

fn main() -> Result<(), minimax::Error> {
    let solution = CAM.solve()?;
    println!(
        "The acceleration peaks at {:.3} m/s², with an RMS of {:.3}",
        solution.objective() / 1e3,
        solution.vars().rms / 1e3
    );
    println!("{solution}");
    Ok(())
}

/// The expected values are from HiGHS on 20,001 points, with the derivatives written by hand.
#[test]
fn agrees_with_an_independent_solver() {
    let solution = CAM.solve().unwrap();
    assert!(solution.is_global() && (solution.objective() / 23641.431 - 1.0).abs() < 1e-6);
    assert!((solution.vars().rms / 18981.13 - 1.0).abs() < 1e-4);
}

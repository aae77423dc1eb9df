//! A lander reaches its pad in a minute with the least impulse. The model is convex, so it needs no start, and the
//! answer is known to be the best there is.

use minimax::prelude::*;

minimax! {
    /// In metres, seconds, kilograms and newtons.
    struct Landing { steps: usize, mass: f64, most_thrust: f64 }

    let dt = 60 / steps;
    var place[steps + 1][3], speed[steps + 1][3], thrust[steps][3];

    minimize sum(dt * norm(thrust[k]) for k in 0..steps)
    s.t. place[0] == [2000, 500, 1500], speed[0] == [-40, 20, -75],
         place[steps] == 0, speed[steps] == 0,
         speed[k + 1] == speed[k] + dt * (thrust[k] / mass - [0, 0, 3.71]) for k in 0..steps,
         place[k + 1] == place[k] + dt * (speed[k] + speed[k + 1]) / 2 for k in 0..steps,
         engine: norm(thrust[k]) <= most_thrust for k in 0..steps,
         glide_slope: 0.07 * norm(place[k][0..2]) <= place[k][2] for k in 0..steps
}

const MARS: Landing = Landing { steps: 60, mass: 1900.0, most_thrust: 13e3 };

fn main() -> Result<(), minimax::Error> {
    let solution = MARS.solve()?;
    println!(
        "The least impulse is {:.0} N s; known to be global: {}.",
        solution.objective(),
        solution.is_global()
    );
    for (second, thrust) in solution.vars().thrust.iter().enumerate().step_by(5) {
        println!("{second:3} s {:6.0} N", thrust[0].hypot(thrust[1]).hypot(thrust[2]));
    }
    if let Err(error) = (Landing { most_thrust: 9e3, ..MARS }).solve() {
        println!("With a weaker engine it is {:?}; certain: {}.", error.kind(), error.is_certain());
    }
    Ok(())
}

/// The impulse is Clarabel's.
#[test]
fn the_landing_is_the_best_and_a_weak_engine_has_none() {
    let solution = MARS.solve().unwrap();
    assert!(solution.is_global() && (solution.objective() / 587_877.5 - 1.0).abs() < 1e-6);
    assert!(Landing { most_thrust: 9e3, ..MARS }.solve().unwrap_err().is_certain());
}

//! Picks a motor and a gearbox for each of three joints of an arm, so that the slowest joint is as quick as a budget allows.

use minimax::prelude::*;

struct Motor {
    name: &'static str,
    /// In N m, rad/s and euros.
    torque: f64,
    speed: f64,
    price: f64,
}

struct Gearbox {
    ratio: f64,
    efficiency: f64,
    price: f64,
}

const MOTORS: [Motor; 5] = [
    Motor { name: "flat 45", torque: 0.13, speed: 520.0, price: 110.0 },
    Motor { name: "round 32", torque: 0.05, speed: 900.0, price: 70.0 },
    Motor { name: "flat 90", torque: 0.95, speed: 210.0, price: 260.0 },
    Motor { name: "round 52", torque: 0.42, speed: 450.0, price: 330.0 },
    Motor { name: "flat 60", torque: 0.40, speed: 330.0, price: 150.0 },
];

const GEARBOXES: [Gearbox; 4] = [
    Gearbox { ratio: 26.0, efficiency: 0.83, price: 120.0 },
    Gearbox { ratio: 53.0, efficiency: 0.75, price: 150.0 },
    Gearbox { ratio: 100.0, efficiency: 0.70, price: 290.0 },
    Gearbox { ratio: 156.0, efficiency: 0.65, price: 210.0 },
];

/// The torque that each joint must hold, and the angle that it must turn.
const JOINTS: [(f64, f64); 3] = [(30.0, 1.6), (14.0, 2.4), (2.5, 3.1)];
const BUDGET: f64 = 1150.0;

minimax! {
    struct Arm {}
    var motor[3]: integer in 0..=MOTORS.len() - 1, gearbox[3]: integer in 0..=GEARBOXES.len() - 1;
    let ratio(j) = GEARBOXES[gearbox[j]].ratio;
    pub let price = sum(MOTORS[motor[j]].price + GEARBOXES[gearbox[j]].price for j in 0..3);
    minimize max(seconds: JOINTS[j].1 * ratio(j) / MOTORS[motor[j]].speed for j in 0..3)
    s.t. holds: MOTORS[motor[j]].torque * ratio(j) * GEARBOXES[gearbox[j]].efficiency >= JOINTS[j].0 for j in 0..3,
         budget: price <= BUDGET
}

fn main() -> Result<(), minimax::Error> {
    let solution = Arm {}.solve()?;
    println!("{solution}\n");
    let parts = solution.vars();
    for (&motor, &gearbox) in parts.motor.iter().zip(&parts.gearbox) {
        println!("{} with {}:1", MOTORS[motor as usize].name, GEARBOXES[gearbox as usize].ratio);
    }
    Ok(())
}

#[test]
fn no_choice_is_quicker() {
    let joint = |j: usize, pair: usize| {
        let (motor, gearbox) = (&MOTORS[pair / 4], &GEARBOXES[pair % 4]);
        let holds = motor.torque * gearbox.ratio * gearbox.efficiency >= JOINTS[j].0;
        holds.then_some((JOINTS[j].1 * gearbox.ratio / motor.speed, motor.price + gearbox.price))
    };
    let slowest = |choice: usize| {
        let [a, b, c] =
            [joint(0, choice % 20)?, joint(1, choice / 20 % 20)?, joint(2, choice / 400)?];
        (a.1 + b.1 + c.1 <= BUDGET).then_some(a.0.max(b.0).max(c.0))
    };
    let least = (0..8000).filter_map(slowest).fold(f64::INFINITY, f64::min);
    assert!((Arm {}.solve().unwrap().objective() / least - 1.0).abs() < 1e-12);
}

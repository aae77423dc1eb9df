// Three planes balance a rotor at six readings (metres, kilograms), whatever a 5% error in the coefficients does. Value: SLSQP.
use minimax::prelude::*;

use minimax::Complex;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let at = |size: f64, degrees: f64| Complex::from_polar(size, degrees.to_radians());
    let shake = [(55., 259.), (45., 118.), (124., 21.), (138., 349.), (107., 349.), (90., 280.)].map(|(a, d)| at(a * 1e-6, d));
    let influence = [[(9.8, 117.), (17., 124.), (7.2, 130.)], [(2.7, 43.), (14.3, 317.), (4.5, 213.)], [(12.5, 323.), (25., 261.), (15.2, 158.)],
        [(22.4, 92.), (32.6, 45.), (23.3, 315.)], [(26., 94.), (40.3, 9.), (25., 330.)], [(40.3, 355.), (43., 144.), (29.6, 61.)]].map(|row| row.map(|(a, d)| at(a * 1e-6, d)));
    let problem = minimax! {
        var w[3]: complex;
        minimize max(abs(shake[i] + dot(influence[i], w)) + 0.05 * sum(abs(influence[i][j]) * abs(w[j]) for j in 0..3) for i in 0..6)
        s.t. abs(w) <= 3
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.00012018232 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}

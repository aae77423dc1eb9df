//! A PID controller tuned on simulated step responses, for a plant whose gain is known to 20%.
//!
//! With `--features plot` it also writes `controller.svg`.

use minimax::prelude::*;

/// Seconds between samples.
const PERIOD: f64 = 0.1;
const SAMPLES: usize = 150;

/// The output and the drive after a unit step. The plant is three lags in a row, and the derivative
/// acts on the output alone.
fn step_response<D: Real>(kp: D, ki: D, kd: D, gain: f64) -> (Vec<D>, Vec<D>) {
    let zero = D::from(0.0);
    let (mut lags, mut integral, mut last_output) = ([zero; 3], zero, zero);
    let sample = |_| {
        let (output, error) = (lags[2], -lags[2] + 1.0);
        integral += error * PERIOD;
        let drive = kp * error + ki * integral - kd * (output - last_output) / PERIOD;
        last_output = output;
        let mut input = drive * gain;
        for (lag, seconds) in lags.iter_mut().zip([2.0_f64, 1.0, 0.5]) {
            *lag += (input - *lag) * (1.0 - (-PERIOD / seconds).exp());
            input = *lag;
        }
        (lags[2], drive)
    };
    (0..SAMPLES).map(sample).unzip()
}

minimax! {
    /// The output should be at 1 from the sample `settled` on.
    struct Tuning { gains: [f64; 3], settled: usize, overshoot: f64, most_drive: f64 }

    var kp in 0.. = 1, ki in 0.. = 0.3, kd in 0.. = 0.5;
    let run(gain) = step_response(kp, ki, kd, gain);

    minimize max(error: abs(run(gain).0[settled..] - 1) for gain in gains)
    s.t. output: run(gain).0[k] <= 1 + overshoot for gain in gains for k in 0..SAMPLES,
         drive: abs(run(gain).1) <= most_drive for gain in gains
}

const DESIGN: Tuning =
    Tuning { gains: [0.8, 1.0, 1.2], settled: 40, overshoot: 0.05, most_drive: 3.0 };

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solution = DESIGN.solve()?;
    let TuningVars { kp, ki, kd } = *solution.vars();
    println!("kp = {kp:.4}, ki = {ki:.4} /s, kd = {kd:.4} s");
    let seconds = DESIGN.settled as f64 * PERIOD;
    println!("Within {:.2}% after {seconds} s\n", 100.0 * solution.objective());
    println!("plant gain  peak output  peak drive");
    for gain in DESIGN.gains {
        let (output, drive) = step_response(kp, ki, kd, gain);
        let [output, drive] = [output, drive].map(|run| run.into_iter().fold(0.0, f64::max));
        println!("{gain:10.1}  {output:11.4}  {drive:10.4}");
    }
    #[cfg(feature = "plot")]
    std::fs::write("controller.svg", solution.plot_terms(&["output"])?)?;
    Ok(())
}

/// The expected value is that of SciPy's SLSQP, from 20 starts.
#[test]
fn agrees_with_an_independent_solver() {
    assert!((DESIGN.solve().unwrap().objective() / 0.025_982_473_4 - 1.0).abs() < 1e-6);
}

// A function that fails on one call may end the solve in an error, but an `Ok` has the objective 4.
use minimax::prelude::*;
use minimax::{Binding, Error, Functions, Gradient, Instance};

#[derive(Clone)]
struct Flaky { calls_to_go: i32 }

impl Functions for Flaky {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&[x[0].powi(2), (x[0] - 4.0).powi(2)]);
        self.calls_to_go -= 1;
        if self.calls_to_go == 0 {
            out.fill(f64::NAN);
        }
    }
    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        out.add(0, 2.0 * (x[0] - [0.0, 4.0][row]));
    }
}

impl Problem for Flaky {
    type Vars = Vec<f64>;
    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        Ok(Instance::new(self.clone(), 1, 2))
    }
}

fn main() {
    let answers: Vec<_> = (1..60).filter_map(|calls_to_go| Flaky { calls_to_go }.solve().ok()).collect();
    assert!(answers.len() > 40 && answers.iter().all(|s| (s.objective() - 4.0).abs() < 1e-6));
}

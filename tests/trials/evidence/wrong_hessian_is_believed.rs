// A hand-written Hessian in the wrong units may end in an error, but an `Ok` of this convex model has the objective 1.
use minimax::prelude::*;
use minimax::{Binding, Curvature, Error, Functions, Gradient, Instance};

#[derive(Clone)]
struct Bowls { factor: f64 }

impl Functions for Bowls {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&[2.0, 4.0].map(|centre| (x[0] - centre).powi(2) + x[1].powi(2)));
    }
    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        out.add_run(0, 2.0, &[x[0] - [2.0, 4.0][row], x[1]]);
    }
    fn hessian(&mut self, _: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        (0..2).for_each(|j| out.add(j, j, 2.0 * (weights[0] + weights[1]) * self.factor));
        true
    }
}

impl Problem for Bowls {
    type Vars = Vec<f64>;
    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        Ok(Instance::new(self.clone(), 2, 2).start([0.3, 0.7]))
    }
}

fn main() {
    for factor in (6..25).map(|k| 10_f64.powi(k)) {
        match (Bowls { factor }).solve() {
            Ok(solution) => assert!((solution.objective() - 1.0).abs() < 1e-6, "factor {factor:e}: {solution}"),
            Err(error) => assert!(matches!(error.kind(), ErrorKind::Stalled | ErrorKind::IterationLimit), "{error}"),
        }
    }
    assert!((Bowls { factor: 1.0 }.solve().unwrap().objective() - 1.0).abs() < 1e-6);
}

//! Problems that implement `Functions` themselves, well or badly.

use crate::support::{all_methods, assert_all_reach, assert_fails};
use minimax::prelude::*;
use minimax::{Binding, Error, Functions, Gradient, Instance};

/// `max(f(x), (x - 4)²)` from 7, with no Hessian. With `f = x²` the answer is 4, at 2.
#[derive(Clone, Copy)]
struct Pair {
    value: fn(f64) -> f64,
    slope: fn(f64) -> f64,
    unknown: usize,
}

const SOUND: Pair = Pair { value: |x| x * x, slope: |x| 2.0 * x, unknown: 0 };

impl Functions for Pair {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&[(self.value)(x[0]), (x[0] - 4.0).powi(2)]);
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        out.add(self.unknown, if row == 0 { (self.slope)(x[0]) } else { 2.0 * (x[0] - 4.0) });
    }
}

impl Problem for Pair {
    type Vars = Vec<f64>;

    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        Ok(Instance::new(*self, 1, 2).start([7.0]))
    }
}

#[test]
fn gradients_are_enough() {
    assert_all_reach(&SOUND, 4.0);
}

#[test]
fn a_hole_in_the_domain_is_stepped_around() {
    assert_all_reach(&Pair { value: |x| if x < 1.9 { f64::NAN } else { x * x }, ..SOUND }, 4.0);
}

#[test]
fn faults_are_errors_under_every_method() {
    let faults = [
        (Pair { value: |_| f64::NAN, ..SOUND }, ErrorKind::NotFinite, "`f[i = 0]`"),
        (
            Pair { slope: |_| f64::NAN, ..SOUND },
            ErrorKind::NotFinite,
            "gradient of term `f[i = 0]`",
        ),
        (
            Pair { value: |x| if x < 3.0 { f64::NAN } else { x * x }, ..SOUND },
            ErrorKind::NotFinite,
            "x = [3",
        ),
        (Pair { slope: |x| -2.0 * x, ..SOUND }, ErrorKind::Stalled, "no step makes progress"),
        (Pair { unknown: 5, ..SOUND }, ErrorKind::InvalidModel, "`x[5]`"),
    ];
    for method in all_methods() {
        for (problem, kind, words) in faults {
            println!("{method:?}");
            assert_fails(Solver::new().method(method).solve(&problem), kind, &[words]);
        }
    }
}

#[test]
fn sizes_that_disagree_or_are_absurd() {
    struct Sized(usize, usize);
    impl Problem for Sized {
        type Vars = Vec<f64>;
        fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
            Ok(Instance::new(SOUND, self.0, self.1).start([0.0]))
        }
    }
    assert_fails(Sized(2, 2).solve(), ErrorKind::InvalidModel, &["1 values for 2 unknowns"]);
    assert_fails(Sized(1, 0).solve(), ErrorKind::InvalidModel, &["no terms"]);
    assert_fails(Sized(usize::MAX, 2).solve(), ErrorKind::TooLarge, &["unknowns"]);
    assert_fails(Sized(1, usize::MAX).solve(), ErrorKind::TooLarge, &["terms"]);
}

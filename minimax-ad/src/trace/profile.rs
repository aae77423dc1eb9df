//! A term or row as a function of the position on its intervals.

use crate::enclosure::Encloser;
use crate::number::dual::{Bend, Second, Seeded};
use crate::number::real::Real;
use crate::record::program::Program;
use crate::results::Outputs;
use crate::seeding::Seeds;
use minimax_core::support::{Enclosure, Profile};
use std::cell::OnceCell;

/// One band's worst piece.
pub(crate) struct Traced {
    program: Program,
    divisors: Vec<Program>,
    encloser: OnceCell<Encloser>,
}

impl Traced {
    pub fn new(program: Program) -> Self {
        Self { divisors: program.divisors(), program, encloser: OnceCell::new() }
    }
}

impl Profile for Traced {
    fn fault(&self) -> Option<String> {
        self.program.opaque().map(|function| function.to_string())
    }

    fn height(&self, x: &[f64], at: &[f64]) -> f64 {
        self.program.run(x, at)
    }

    fn derivatives(&self, x: &[f64], at: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        if let &[t] = at {
            let height = self.program.run(x, &[Second::<1>::seed(t, 0)]);
            (gradient[0], hessian[0]) = (height.gradient()[0], height.hessian()[0][0]);
            return height.value();
        }
        let (n, mut seeds) = (at.len(), Seeds::default());
        seeds.partials(at, gradient, |at, out| out.take(self.program.run(x, at)));
        let run = |at: &[Bend], out: &mut Outputs| out.take(self.program.run(x, at));
        seeds.hessian(at, &[1.0], run, |i, j, value| {
            (hessian[i * n + j], hessian[j * n + i]) = (value, value)
        });
        self.height(x, at)
    }

    fn along(&self, x: &[f64], points: &[f64]) -> Vec<[f64; 3]> {
        let seeded: Vec<_> = points.iter().map(|&t| Second::<1>::seed(t, 0)).collect();
        let jet =
            |height: Second<1>| [height.value(), height.gradient()[0], height.hessian()[0][0]];
        self.program.run_along(x, &seeded).into_iter().map(jet).collect()
    }

    fn slopes(&self, x: &[f64], at: &[f64], gradient: &mut [f64]) {
        Seeds::default().partials(at, gradient, |at, out| out.take(self.program.run(x, at)));
    }

    fn divisors(&self) -> usize {
        self.divisors.len()
    }

    fn divisor(&self, number: usize, x: &[f64], at: &[f64]) -> f64 {
        self.divisors[number].run(x, at)
    }

    fn has_unknowns(&self, divisor: usize) -> bool {
        self.divisors[divisor].has_unknowns()
    }

    fn enclose(&self, x: &[f64], cell: &[(f64, f64)], about: &[f64]) -> Enclosure {
        self.encloser.get_or_init(|| Encloser::new(cell.len())).enclose(
            &self.program,
            x,
            cell,
            about,
        )
    }
}

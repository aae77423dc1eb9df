//! The QP against Clarabel's interior-point solver.

use super::*;
use crate::linalg::{max_abs, quadratic_form};
use crate::random::Random;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use nalgebra::DMatrix;

struct Case {
    n: usize,
    hessian: Vec<f64>,
    gradients: Vec<f64>,
    rows: Vec<Row>,
    radius: f64,
}

impl Case {
    /// Degenerate cases have small whole entries, so ties, duplicates and dependent rows abound.
    fn random(seed: u64, degenerate: bool) -> Self {
        let mut random = Random::new(seed);
        let mut count = |most: f64| (random.unit() * most) as usize;
        let n = 1 + count(7.0);
        let counts =
            [(Kind::Term, 1 + count(25.0)), (Kind::AtMost, count(8.0)), (Kind::Equal, count(3.0))];
        let curvature = [1.0, 1.0, 1e-4, 1e-10][count(4.0)];
        let mut entry =
            || if degenerate { (1.5 * random.signed()).round() } else { random.signed() };
        let root = DMatrix::from_fn(n, n, |_, _| entry());
        let hessian = (&root * root.transpose() + DMatrix::identity(n, n) * 0.1) * curvature;
        let (mut gradients, mut rows) = (Vec::new(), Vec::new());
        for (kind, count) in counts {
            for _ in 0..count {
                let gradient: Vec<f64> = (0..n).map(|_| entry()).collect();
                let value = entry() - if kind == Kind::AtMost { 1.0 } else { 0.0 };
                let size = gradient.iter().map(|g| g.abs()).sum();
                for _ in 0..if degenerate && entry() > 0.0 { 2 } else { 1 } {
                    rows.push(Row {
                        kind,
                        slot: gradients.len() / n,
                        sign: 1.0,
                        value,
                        size,
                        noise: 0.0,
                        slope_noise: 0.0,
                    });
                }
                gradients.extend(gradient);
            }
        }
        let radius = 0.5 + entry().abs();
        Self { n, hessian: hessian.as_slice().to_vec(), gradients, rows, radius }
    }

    fn data(&self) -> Data<'_> {
        Data { gradients: &self.gradients, rows: &self.rows, unknowns: self.n, radius: self.radius }
    }

    /// The optimal value in the unknowns `(d, z)`, or `None` if infeasible.
    fn reference(&self) -> Option<f64> {
        let n = self.n;
        let (mut a, mut b, mut cones) = (Vec::new(), Vec::new(), Vec::new());
        for row in &self.rows {
            let level = if row.kind == Kind::Term { -1.0 } else { 0.0 };
            a.push([self.data().gradient(row), &[level]].concat());
            b.push(-row.value);
            cones.push(match row.kind {
                Kind::Equal => SupportedConeT::ZeroConeT(1),
                _ => SupportedConeT::NonnegativeConeT(1),
            });
        }
        for j in 0..n {
            for sign in [1.0, -1.0] {
                a.push((0..=n).map(|k| if k == j { sign } else { 0.0 }).collect());
                b.push(self.radius);
                cones.push(SupportedConeT::NonnegativeConeT(1));
            }
        }
        let upper_triangle =
            |i: usize, j: usize| if i <= j && j < n { self.hessian[i * n + j] } else { 0.0 };
        let p: Vec<Vec<f64>> =
            (0..=n).map(|i| (0..=n).map(|j| upper_triangle(i, j)).collect()).collect();
        let q = [vec![0.0; n], vec![1.0]].concat();
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(
            &CscMatrix::from(&p),
            &q,
            &CscMatrix::from(&a),
            &b,
            &cones,
            settings,
        )
        .unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Some(solver.solution.obj_val),
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => None,
            status => panic!("the reference solver ended with {status:?}"),
        }
    }

    fn assert_solved_from(&self, guess: &[Member], expected: Option<f64>, seed: u64) {
        let (data, mut qp) = (self.data(), Qp::new(self.n, self.rows.len()));
        qp.start(&self.hessian, &data, 0, guess).unwrap();
        let outcome = qp.solve(&data, Deadline::default());
        let Some(expected) = expected else {
            return assert_eq!(outcome, Err(Failure::Inconsistent), "seed {seed}");
        };
        assert_eq!(outcome, Ok(()), "seed {seed}");
        let value = qp.z + 0.5 * quadratic_form(&self.hessian, &qp.d);
        assert!(
            (value - expected).abs() < 1e-6 * (1.0 + expected.abs()),
            "seed {seed}: {value}, not {expected}"
        );
        for row in &self.rows {
            let level = data.at(row, &qp.d) - if row.kind == Kind::Term { qp.z } else { 0.0 };
            assert!(level < 1e-9 && (row.kind != Kind::Equal || level > -1e-9), "seed {seed}");
        }
        let mut residual: Vec<f64> =
            self.hessian.chunks(self.n).map(|row| dot(row, &qp.d)).collect();
        axpy(qp.leader_multiplier(&data), data.gradient(&self.rows[qp.leader]), &mut residual);
        for (&member, &multiplier) in qp.active.iter().zip(&qp.multipliers) {
            assert!(multiplier > -1e-9 || kind(&data, member) == Kind::Equal, "seed {seed}");
            match member {
                Member::Row(k, sign) => {
                    axpy(sign * multiplier, data.gradient(&self.rows[k]), &mut residual)
                }
                Member::Face(j, sign) => residual[j] += sign * multiplier,
            }
        }
        assert!(max_abs(&residual) < 1e-8 * (1.0 + max_abs(&qp.multipliers)), "seed {seed}");
    }
}

fn compare_with_clarabel(degenerate: bool) {
    let mut feasible = 0;
    for seed in 0..1000 {
        let case = Case::random(seed, degenerate);
        let expected = case.reference();
        feasible += usize::from(expected.is_some());
        case.assert_solved_from(&[], expected, seed);
        let mut guess: Vec<Member> =
            (1..case.rows.len()).step_by(3).map(|k| Member::Row(k, 1.0)).collect();
        guess.insert(0, Member::Face(0, -1.0));
        case.assert_solved_from(&guess, expected, seed);
    }
    assert!((400..950).contains(&feasible), "both verdicts must be exercised: {feasible}");
}

#[test]
fn random_cases_agree_from_cold_and_wrong_starts() {
    compare_with_clarabel(false);
}

#[test]
fn degenerate_cases_agree_from_cold_and_wrong_starts() {
    compare_with_clarabel(true);
}

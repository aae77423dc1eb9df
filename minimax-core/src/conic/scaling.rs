//! The primal-dual scaling `T` of Nesterov and Todd (1997), block by block. It takes the slacks to the centre,
//! and its transpose takes that to the multipliers. Equalities and squares are left as they are.

use super::hypograph::{self, Hypograph};
use super::{matrix, second_order};
use crate::linalg::{all_finite, zeros};
use crate::model::program::{Block, Kind, Program};
use nalgebra::Vector3;
use std::ops::Range;

pub(crate) struct Scaling {
    /// The entries that must be positive.
    plain: Vec<usize>,
    /// The longer blocks, each with its part of `numbers`.
    cones: Vec<(Block, Range<usize>)>,
    numbers: Vec<f64>,
    /// The factor on each entry that is a block by itself.
    pub factors: Vec<f64>,
    pub centre: Vec<f64>,
}

/// A rotated cone's heads are first made alike, by the last of its numbers.
#[inline]
fn balance(factor: f64, v: &mut [f64]) {
    (v[0], v[1]) = second_order::turn(factor * v[0], v[1] / factor);
}

impl Scaling {
    pub fn new(program: &Program) -> Self {
        let mut end = 0;
        let cone = |block: &Block| {
            let (start, length) = (end, block.entries.len());
            end += match block.kind {
                Kind::Matrix => matrix::order(length).pow(2),
                Kind::Exponential | Kind::Power(_) => hypograph::SCALING,
                kind => length + 1 + usize::from(kind == Kind::Rotated),
            };
            (block.clone(), start..end)
        };
        let cones =
            program.blocks.iter().filter(|block| block.entries.len() > 1).map(cone).collect();
        let (factors, centre) = (vec![1.0; program.len()], zeros(program.len()));
        Self {
            plain: program.entries_of(Kind::Positive).collect(),
            cones,
            numbers: zeros(end),
            factors,
            centre,
        }
    }

    /// Fails unless both are inside their cones.
    pub fn set(&mut self, slacks: &[f64], z: &[f64]) -> Option<()> {
        self.centre.copy_from_slice(slacks);
        for &k in &self.plain {
            self.factors[k] = (z[k] / slacks[k]).sqrt();
            self.centre[k] *= self.factors[k];
        }
        let mut turned = Vec::new();
        for (Block { kind, entries }, own) in &self.cones {
            let (s, z, w) = (
                &mut self.centre[entries.clone()],
                &z[entries.clone()],
                &mut self.numbers[own.clone()],
            );
            match kind {
                Kind::SecondOrder => second_order::scale(s, z, w),
                Kind::Rotated => {
                    let factor = (s[1] / s[0]).sqrt();
                    z.clone_into(&mut turned);
                    balance(factor, s);
                    balance(factor.recip(), &mut turned);
                    second_order::scale(s, &turned, w);
                    w[s.len() + 1] = factor;
                }
                Kind::Matrix => matrix::scale(s, z, w)?,
                _ => Hypograph::of(*kind).scale(s, z, w)?,
            }
        }
        (all_finite(&self.centre) && all_finite(&self.numbers)).then_some(())
    }

    pub fn apply(&self, is_transposed: bool, all: &mut [f64]) {
        self.plain.iter().for_each(|&k| all[k] *= self.factors[k]);
        for (Block { kind, entries }, own) in &self.cones {
            let (v, w) = (&mut all[entries.clone()], &self.numbers[own.clone()]);
            match kind {
                Kind::SecondOrder => second_order::apply(w, v),
                Kind::Rotated if is_transposed => {
                    second_order::apply(w, v);
                    let ((first, second), factor) =
                        (second_order::turn(v[0], v[1]), w[v.len() + 1]);
                    (v[0], v[1]) = (first * factor, second / factor);
                }
                Kind::Rotated => {
                    balance(w[v.len() + 1], v);
                    second_order::apply(w, v);
                }
                Kind::Matrix => matrix::apply(w, is_transposed, v),
                _ => hypograph::apply(w, is_transposed, v),
            }
        }
    }

    /// Writes the sum of the scaled steps of the slacks and the multipliers that leads to the central path at `mu`,
    /// if their second-order effect is that of these `steps`.
    pub fn aim(&self, mu: f64, steps: [&[f64]; 2], all: &mut [f64]) {
        all.fill(0.0);
        self.plain.iter().for_each(|&k| all[k] = (mu - steps[0][k] * steps[1][k]) / self.centre[k]);
        for (Block { kind, entries }, own) in &self.cones {
            let (centre, out) = (&self.centre[entries.clone()], &mut all[entries.clone()]);
            let steps = steps.map(|all| &all[entries.clone()]);
            match kind {
                Kind::SecondOrder | Kind::Rotated => second_order::aim(centre, mu, steps, out),
                Kind::Matrix => matrix::aim(centre, mu, steps, out),
                _ => Hypograph::of(*kind).aim(&self.numbers[own.clone()], mu, steps, out),
            }
        }
        crate::linalg::axpy(-1.0, &self.centre, all);
    }

    /// The inverse of how many times the scaled steps can be added to the centre within the cones, or `least`.
    pub fn closing_rate(&self, steps: [&[f64]; 2], least: f64) -> f64 {
        let plain =
            |most: f64, &k: &usize| most.max(-steps[0][k].min(steps[1][k]) / self.centre[k]);
        let cone = |most: f64, (Block { kind, entries }, own): &(Block, Range<usize>)| {
            let (centre, [a, b]) =
                (&self.centre[entries.clone()], steps.map(|all| &all[entries.clone()]));
            most.max(match kind {
                Kind::SecondOrder | Kind::Rotated => {
                    second_order::closing_rate(centre, a).max(second_order::closing_rate(centre, b))
                }
                Kind::Matrix => {
                    matrix::closing_rate(centre, a).max(matrix::closing_rate(centre, b))
                }
                _ => Hypograph::of(*kind).closing_rate(&self.numbers[own.clone()], [a, b], most),
            })
        };
        self.cones.iter().fold(self.plain.iter().fold(least, plain), cone)
    }

    /// Turns the coefficients `A` of the longer block with this number into rows `G` with `Gᵀ G = Aᵀ Tᵀ T A`.
    pub(super) fn root(&self, number: usize, rows: &mut [f64], width: usize, spare: &mut Vec<f64>) {
        let (Block { kind, entries }, own) = &self.cones[number];
        let w = &self.numbers[own.clone()];
        match kind {
            Kind::SecondOrder => second_order::root(w, rows, width, spare),
            Kind::Rotated => {
                let factor = w[entries.len() + 1];
                for j in 0..width {
                    (rows[j], rows[width + j]) =
                        second_order::turn(factor * rows[j], rows[width + j] / factor);
                }
                second_order::root(w, rows, width, spare)
            }
            Kind::Matrix => matrix::root(w, rows, width),
            _ => (0..width).for_each(|j| {
                let column = hypograph::matrix(w) * Vector3::from_fn(|i, _| rows[i * width + j]);
                (0..3).for_each(|i| rows[i * width + j] = column[i]);
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{dot, norm};

    /// Each with slacks and multipliers that are off the central path.
    const CONES: [(Kind, [f64; 3], [f64; 3]); 5] = [
        (Kind::SecondOrder, [5.0, 3.0, 0.5], [2.0, -1.0, 1.5]),
        (Kind::Rotated, [4e6, 1e-6, 2.0], [1e-6, 3e6, 1.0]),
        (Kind::Matrix, [4.0, 1.0, 1.0], [2.0, -1.0, 3.0]),
        (Kind::Exponential, [9.0, 2.0, 1.5], [0.7, 1.0, -0.9]),
        (Kind::Power(0.3), [9.0, 2.0, 2.5], [0.7, 1.0, -0.9]),
    ];

    fn scaling(kind: Kind, s: &[f64], z: &[f64]) -> Scaling {
        let mut program = Program::new(0, 3);
        (0..3).for_each(|_| program.push(&[], 0.0));
        program.close(kind);
        let mut scaling = Scaling::new(&program);
        scaling.set(s, z).unwrap();
        scaling
    }

    #[test]
    fn scaling_the_slacks_twice_gives_the_multipliers_and_the_root_has_the_same_lengths() {
        for (kind, s, z) in CONES {
            let (scaling, mut twice, mut rows) = (scaling(kind, &s, &z), s, s);
            scaling.apply(false, &mut twice);
            scaling.apply(true, &mut twice);
            assert!((0..3).all(|k| (twice[k] / z[k] - 1.0).abs() < 1e-12), "{kind:?}");
            scaling.root(0, &mut rows, 1, &mut Vec::new());
            assert!((dot(&rows, &rows) / dot(&s, &z) - 1.0).abs() < 1e-12, "{kind:?}");
        }
    }

    #[test]
    fn a_step_reaches_as_far_as_the_boundary() {
        for (kind, s, z) in CONES {
            let (scaling, step) = (scaling(kind, &s, &z), [-s[0], 0.0, s[2]]);
            let mut scaled = step;
            scaling.apply(false, &mut scaled);
            let rate = scaling.closing_rate([&scaled, &[0.0; 3]], 0.1);
            let at = |share: f64| Vec::from_iter((0..3).map(|k| s[k] + share * step[k] / rate));
            assert!(kind.has(&at(0.99)) && !kind.has(&at(1.01)), "{kind:?}");
        }
    }

    #[test]
    fn a_centre_is_on_the_central_path() {
        for (kind, ..) in CONES {
            let (mut s, mut z, mut sum) = ([0.0; 3], [0.0; 3], [0.0; 3]);
            kind.centre(&[3.0, 0.5, 2.0], &mut s, &mut z);
            scaling(kind, &s, &z).aim(1.0, [&[0.0; 3]; 2], &mut sum);
            assert!(kind.has(&s) && kind.has_dual(&z) && norm(&sum) < 1e-12, "{kind:?}");
        }
    }
}

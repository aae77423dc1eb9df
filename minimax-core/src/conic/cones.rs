//! The points of each cone and of its dual.

use super::hypograph::Hypograph;
use super::matrix;
use crate::linalg::{dot, norm};
use crate::model::program::{Kind, Program};

impl Program {
    /// The parameter of the barrier on all its cones.
    pub(crate) fn degree(&self) -> f64 {
        self.blocks.iter().map(|block| block.kind.degree(block.entries.len())).sum::<usize>() as f64
    }
}

impl Kind {
    /// The parameter of its barrier, for a block of this length.
    fn degree(self, length: usize) -> usize {
        match self {
            Self::Zero | Self::Square => 0,
            Self::Positive | Self::SecondOrder | Self::Rotated => 1,
            Self::Matrix => matrix::order(length),
            Self::Exponential | Self::Power(_) => 3,
        }
    }

    /// Whether a multiplier lies in the dual cone.
    pub(crate) fn has_dual(self, z: &[f64]) -> bool {
        match self {
            Self::Zero | Self::Square => true,
            Self::Exponential | Self::Power(_) => Hypograph::of(self).dual_room(z) >= 0.0,
            _ => self.has(z),
        }
    }

    /// Whether entries lie in the cone. Those of a square do where they cost nothing.
    pub(crate) fn has(self, v: &[f64]) -> bool {
        match self {
            Self::Zero | Self::Square => v[0] == 0.0,
            Self::Positive => v[0] >= 0.0,
            Self::SecondOrder => v[0] >= norm(&v[1..]),
            Self::Rotated => v[0].min(v[1]) >= 0.0 && 2.0 * v[0] * v[1] >= dot(&v[2..], &v[2..]),
            Self::Matrix => matrix::is_semidefinite(v),
            Self::Exponential | Self::Power(_) => Hypograph::of(self).room(v) >= 0.0,
        }
    }

    /// Writes a point deep inside with entries of these sizes, and its multiplier on the central path at 1.
    /// Both are zero before.
    pub(crate) fn centre(self, sizes: &[f64], s: &mut [f64], z: &mut [f64]) {
        let mut set = |k: usize, share: f64| (s[k], z[k]) = (sizes[k], share / sizes[k]);
        match self {
            Self::Zero | Self::Square => {}
            Self::Positive | Self::SecondOrder => set(0, 1.0),
            Self::Rotated => (0..2).for_each(|k| set(k, 0.5)),
            Self::Matrix => {
                (0..matrix::order(sizes.len())).for_each(|i| set(matrix::place(i, i), 1.0))
            }
            Self::Exponential | Self::Power(_) => Hypograph::of(self).centre(sizes, s, z),
        }
    }
}

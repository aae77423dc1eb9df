//! Seeded random choices.

use crate::row::{Row, Vector};
use nalgebra::DMatrix;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub struct Dice {
    random: SmallRng,
    pub n: usize,
}

impl Dice {
    /// Most problems have up to 8 unknowns, and one in twenty up to 50.
    pub fn new(seed: u64) -> Self {
        let mut random = SmallRng::seed_from_u64(seed);
        let most = if random.random_bool(0.05) { 50 } else { 8 };
        Self { n: random.random_range(1..=most), random }
    }

    pub fn power_of_ten(&mut self, lo: f64, hi: f64) -> f64 {
        10f64.powf(self.between(lo, hi))
    }

    pub fn rotation(&mut self) -> DMatrix<f64> {
        DMatrix::from_fn(self.n, self.n, |_, _| self.between(-1.0, 1.0)).qr().q()
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        self.random.random_range(lo..hi)
    }

    pub fn up_to(&mut self, most: usize) -> usize {
        self.random.random_range(0..=most)
    }

    pub fn vector(&mut self) -> Vector {
        Vector::from_fn(self.n, |_, _| self.between(-1.0, 1.0))
    }

    /// A factor from 1e-8 to 1e8, or else 1.
    pub fn unit(&mut self, share: f64) -> f64 {
        if self.chance(share) { self.power_of_ten(-8.0, 8.0) } else { 1.0 }
    }

    pub fn row(&mut self, constant: f64, convex: bool, curved: f64) -> Row {
        let mut row = Row::linear(constant, self.vector());
        if self.chance(curved) {
            for _ in 0..=self.up_to(self.n) {
                let (axis, sign) =
                    (self.vector(), if convex || self.chance(0.6) { 1.0 } else { -1.0 });
                row.quadratic += &axis * axis.transpose() * sign;
            }
            if !convex {
                row.wave = self.vector();
            }
        }
        row
    }
}

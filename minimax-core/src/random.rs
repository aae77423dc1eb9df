/// SplitMix64 (Steele, Lea and Flood 2014). It lives here, not in a dependency, because a seed
/// must give the same answer in every release.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Uniform on [0, 1).
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform on [-1, 1).
    pub fn signed(&mut self) -> f64 {
        2.0 * self.unit() - 1.0
    }

    /// Uniform on the part of `centre ± reach` that lies within the bounds.
    pub fn near(&mut self, centre: f64, reach: f64, lower: f64, upper: f64) -> f64 {
        let (lo, hi) = ((centre - reach).max(lower), (centre + reach).min(upper));
        let share = self.unit();
        (lo * (1.0 - share) + hi * share).clamp(lower, upper)
    }
}

/// A value that depends on unknowns: `scale * node + offset`. Scaling and shifting make no node,
/// so the two sides of an `abs` share one evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expr {
    pub(crate) node: u32,
    pub(crate) scale: f64,
    pub(crate) offset: f64,
}

/// Marks the number of a kink, which is no node of the smooth graph.
const KINK: u32 = 1 << 31;

impl Expr {
    /// A constant.
    #[inline]
    pub fn constant(value: f64) -> Self {
        Self { node: 0, scale: 0.0, offset: value }
    }

    #[inline]
    pub(crate) fn of_node(node: u32) -> Self {
        Self { node, scale: 1.0, offset: 0.0 }
    }

    pub(crate) fn of_kink(kink: usize) -> Self {
        Self::of_node(KINK + kink as u32)
    }

    /// This times a constant.
    #[inline]
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        let scale = self.scale * factor;
        Self { node: if scale == 0.0 { 0 } else { self.node }, scale, offset: self.offset * factor }
    }

    /// This plus a constant.
    #[inline]
    #[must_use]
    pub fn plus(self, amount: f64) -> Self {
        Self { offset: self.offset + amount, ..self }
    }

    /// What identifies it as the argument of a `let` function.
    pub fn key(self) -> [u64; 3] {
        [self.node.into(), self.scale.to_bits(), self.offset.to_bits()]
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.scale == 0.0
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.is_constant() && self.offset == 0.0
    }

    #[inline]
    pub(crate) fn kink(self) -> Option<usize> {
        self.node.checked_sub(KINK).map(|kink| kink as usize)
    }

    /// The same multiple of something else.
    #[inline]
    pub(crate) fn around(self, inner: Self) -> Self {
        inner.times(self.scale).plus(self.offset)
    }

    #[inline]
    pub(crate) fn value(self, nodes: &[f64]) -> f64 {
        self.scale * nodes[self.node as usize] + self.offset
    }
}

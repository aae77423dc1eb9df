//! The rules. Each keeps a formula below an affine one by cones, or fails if it is not known to be convex.

use super::Lowering;
use super::atoms::{Atom, Entry};
use crate::graph::expr::Expr;
use crate::record::operation::Unary;
use minimax_core::support::Kind;
use std::f64::consts::SQRT_2;

/// A cone's block of the normal equations is dense. So past this many unknowns, a norm of more than the second number
/// of parts is that of the norms of groups of the third.
const LONG_NORM: [usize; 3] = [100, 24, 8];

const ZERO: Expr = Expr { node: 0, scale: 0.0, offset: 0.0 };
const ONE: Expr = Expr { offset: 1.0, ..ZERO };

/// A sum, by kind. The squares are those of its `roots`.
struct Split {
    affine: Vec<Expr>,
    roots: Vec<Expr>,
    curved: Vec<Expr>,
}

impl Lowering<'_, '_> {
    fn split(&mut self, expr: Expr) -> Option<Split> {
        let (mut split, mut products, atoms) = (
            Split {
                affine: Vec::with_capacity(16),
                roots: Vec::with_capacity(16),
                curved: Vec::new(),
            },
            Vec::new(),
            &self.out.atoms,
        );
        split.affine.push(Expr::constant(expr.offset));
        atoms.for_each_summand(expr, Entry::is_open, |part| match atoms.atom(part) {
            _ if atoms.is_affine(part) => split.affine.push(part),
            Atom::Power(base, 2.0) if part.scale > 0.0 => match atoms.atom(base) {
                Atom::Norm(list) if base.offset == 0.0 => split.roots.extend(
                    atoms.parts(list).iter().map(|one| one.times(base.scale * part.scale.sqrt())),
                ),
                _ => split.roots.push(base.times(part.scale.sqrt())),
            },
            Atom::Power(a, 2.0) if atoms.is_affine(a) => products.push((part.scale, a, a)),
            Atom::Product(a, b) if atoms.is_affine(a) && atoms.is_affine(b) => {
                products.push((part.scale, a, b))
            }
            _ => split.curved.push(part),
        });
        if !products.is_empty() {
            products.extend(
                split
                    .roots
                    .extract_if(.., |root| atoms.is_affine(*root))
                    .map(|root| (1.0, root, root)),
            );
            split.affine.push(self.complete_squares(&products, &mut split.roots)?);
        }
        Some(split)
    }

    /// The roots of a sum of squares and nothing else.
    pub(super) fn roots(&mut self, expr: Expr) -> Option<Vec<Expr>> {
        let Split { affine, mut roots, curved } = self.split(expr)?;
        let rest = self.out.atoms.sum(&affine);
        roots.extend((rest.offset > 0.0).then(|| Expr::constant(rest.offset.sqrt())));
        (curved.is_empty() && rest.is_constant() && rest.offset >= 0.0).then_some(roots)
    }

    /// An affine formula above all but the squares, and affine roots of those.
    pub(super) fn apart_from_squares(&mut self, expr: Expr) -> Option<(Expr, Vec<Expr>)> {
        let Split { mut affine, roots, curved } = self.split(expr)?;
        for part in curved {
            affine.push(self.above(part)?);
        }
        let roots = roots.into_iter().map(|root| self.magnitude(root)).collect::<Option<_>>()?;
        Some((self.out.atoms.sum(&affine), roots))
    }

    /// Keeps a formula at or below an affine `room`. The last of its parts needs no unknown of its own.
    pub(super) fn below(&mut self, expr: Expr, room: Expr) -> Option<()> {
        let Split { mut affine, roots, mut curved } = self.split(expr)?;
        let last = curved.pop_if(|last| {
            let is_shared = self.out.atoms.entry(*last).is_some_and(|entry| entry.is_shared);
            roots.is_empty() && (!is_shared || self.outside(*last).is_some())
        });
        for part in curved {
            affine.push(self.above(part)?);
        }
        affine.iter_mut().for_each(|part| *part = part.times(-1.0));
        affine.push(room);
        let room = self.out.atoms.sum(&affine);
        match last {
            Some(part) => self.deeper(|own| {
                own.atom_below(part.node, part.scale.signum(), room.times(part.scale.abs().recip()))
            }),
            None if roots.is_empty() => self.positive(room),
            None => self.norm_below(&[room, Expr::constant(0.5)], roots),
        }
    }

    fn positive(&mut self, affine: Expr) -> Option<()> {
        self.cone(Kind::Positive, &[affine]);
        Some(())
    }

    /// An affine formula that is at least this one, and can equal it.
    fn above(&mut self, expr: Expr) -> Option<Expr> {
        let Some(entry) = self.out.atoms.entry(expr).filter(|_| !self.out.atoms.is_affine(expr))
        else {
            return Some(expr);
        };
        let side = usize::from(expr.scale < 0.0);
        let mut extra = Expr::of_node(entry.above[side]);
        if extra.node == 0 {
            extra = self.out.atoms.extra();
            self.deeper(|own| own.atom_below(expr.node, expr.scale.signum(), extra))?;
            self.out.atoms.entry_mut(expr)?.above[side] = extra.node;
        }
        Some(extra.times(expr.scale.abs()).plus(expr.offset))
    }

    fn beneath(&mut self, expr: Expr) -> Option<Expr> {
        Some(self.above(expr.times(-1.0))?.times(-1.0))
    }

    /// An affine formula whose magnitude is at least this one's, and can equal it.
    fn magnitude(&mut self, expr: Expr) -> Option<Expr> {
        match self.out.atoms.is_affine(expr) || self.is_not_negative(expr) {
            true => self.above(expr),
            false => self.is_not_negative(expr.times(-1.0)).then(|| self.beneath(expr))?,
        }
    }

    /// The same with no sign.
    fn absolute(&mut self, expr: Expr) -> Option<Expr> {
        let (signed, extra) = (self.magnitude(expr)?, self.out.atoms.extra());
        self.norm_below(&[extra], vec![signed]).map(|()| extra)
    }

    /// With one head: the norm of the parts is below it. With two: its square is below twice their product.
    fn norm_below(&mut self, heads: &[Expr], mut parts: Vec<Expr>) -> Option<()> {
        for part in &mut parts {
            *part = self.magnitude(*part)?;
        }
        while self.graph.edges.unknowns > LONG_NORM[0] && parts.len() > LONG_NORM[1] {
            let group = |group: &[Expr]| {
                let extra = self.out.atoms.extra();
                self.norm_below(&[extra], group.to_vec()).map(|()| extra)
            };
            parts = parts.chunks(LONG_NORM[2]).map(group).collect::<Option<_>>()?;
        }
        match (heads, &parts[..]) {
            (&[head], []) => return self.positive(head),
            (&[head], &[part]) => {
                let sides = [1.0, -1.0].map(|sign| self.out.atoms.sum(&[head, part.times(sign)]));
                return sides.into_iter().try_for_each(|side| self.positive(side));
            }
            _ => parts.splice(..0, heads.iter().copied()).for_each(drop),
        }
        self.cone(if heads.len() == 1 { Kind::SecondOrder } else { Kind::Rotated }, &parts);
        Some(())
    }

    /// `aᵖ b¹⁻ᵖ ≥ c`, for affine formulas.
    fn mean_above(&mut self, power: f64, [a, b, c]: [Expr; 3]) -> Option<()> {
        if power != 0.5 {
            self.cone(Kind::Power(power), &[a, b, c]);
            return Some(());
        }
        // The symmetric cone takes fewer steps, but has another side.
        let root = if c == ONE { c } else { self.out.atoms.extra() };
        self.cone(Kind::Rotated, &[a, b.times(0.5), root]);
        if c == ONE { Some(()) } else { self.below(c, root) }
    }

    /// Keeps `sign` times an atom at or below `room`.
    fn atom_below(&mut self, node: u32, sign: f64, room: Expr) -> Option<()> {
        let (expr, is_up) = (Expr::of_node(node).times(sign), sign > 0.0);
        if let Some(inner) = self.inside(expr, room) {
            return self.below(inner.0, inner.1);
        }
        match self.out.atoms.atom(expr) {
            Atom::Sum(_) => self.below(expr, room),
            Atom::Max(a, b) if is_up => self.below(a, room).and_then(|()| self.below(b, room)),
            Atom::Norm(list) if is_up => {
                self.norm_below(&[room], self.out.atoms.parts(list).to_vec())
            }
            Atom::Eigenvalue(list) if is_up => {
                let mut entries = self.out.atoms.parts(list).to_vec();
                let places = (0..).flat_map(|i| (0..=i).map(move |j| i == j));
                for (entry, is_diagonal) in entries.iter_mut().zip(places) {
                    *entry = if is_diagonal {
                        self.out.atoms.sum(&[entry.times(-1.0), room])
                    } else {
                        entry.times(-SQRT_2)
                    };
                }
                self.cone(if entries.len() == 1 { Kind::Positive } else { Kind::Matrix }, &entries);
                Some(())
            }
            Atom::LogDeterminant(list) if !is_up => {
                self.log_determinant_above(self.out.atoms.parts(list).to_vec(), room.times(-1.0))
            }
            Atom::Power(base, power) => self.power_below(base, power, sign, room),
            Atom::Function(function, a) => self.function_below(function, a, is_up, room),
            Atom::Product(a, b) => {
                let (a, b) =
                    if matches!(self.out.atoms.atom(a), Atom::Power(_, ..0.0) | Atom::Function(..))
                    {
                        (b, a)
                    } else {
                        (a, b)
                    };
                self.product_below(a.times(sign), b, room)
            }
            _ => None,
        }
    }

    /// With a triangular `Z`, `[[A, Z], [Zᵀ, diag Z]]` is semidefinite, and the logarithms of that diagonal add up to
    /// `floor` or more (Ben-Tal and Nemirovski 2001).
    fn log_determinant_above(&mut self, lower: Vec<Expr>, floor: Expr) -> Option<()> {
        let (n, mut own, mut entries) = ((2 * lower.len()).isqrt(), lower.into_iter(), Vec::new());
        for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            entries.push(own.next()?.times(if i == j { 1.0 } else { SQRT_2 }));
        }
        let mut logarithms = Vec::new();
        for k in 0..n {
            let (pivot, logarithm) = (self.out.atoms.extra(), self.out.atoms.extra());
            entries.extend(std::iter::repeat_n(ZERO, k).chain([pivot.times(SQRT_2)]));
            entries.extend((k + 1..n).map(|_| self.out.atoms.extra()));
            entries.extend(std::iter::repeat_n(ZERO, k).chain([pivot]));
            self.cone(Kind::Exponential, &[pivot, ONE, logarithm]);
            logarithms.push(logarithm);
        }
        self.cone(Kind::Matrix, &entries);
        let total = self.out.atoms.sum(&logarithms);
        self.below(floor, total)
    }

    fn power_below(&mut self, mut base: Expr, power: f64, mut sign: f64, room: Expr) -> Option<()> {
        let (is_whole, is_even) = (power.fract() == 0.0, power % 2.0 == 0.0);
        if is_even && power > 0.0 && sign > 0.0 {
            return match power {
                2.0 => self.norm_below(&[room, Expr::constant(0.5)], vec![base]),
                _ => self
                    .absolute(base)
                    .and_then(|size| self.mean_above(power.recip(), [room, ONE, size])),
            };
        }
        if is_whole && !self.is_not_negative(base) {
            (base, sign) = (base.times(-1.0), if is_even { sign } else { -sign });
            self.is_not_negative(base).then_some(())?;
        }
        match (sign > 0.0, power) {
            (true, ..0.0) => self
                .beneath(base)
                .and_then(|base| self.mean_above((1.0 - power).recip(), [room, base, ONE])),
            (true, 1.0..) => {
                self.keep_in_domain(base)?;
                self.above(base).and_then(|base| self.mean_above(power.recip(), [room, ONE, base]))
            }
            (true, _) => self.root_below(base, power, room),
            (false, 0.0..1.0) => {
                if let (Atom::Product(a, b), 0.5, 0.0) =
                    (self.out.atoms.atom(base), power, base.offset)
                {
                    let a = a.times(base.scale);
                    if self.is_not_negative(a) && self.is_not_negative(b) {
                        // Where both are 0 its slopes are too, though it rises.
                        self.out.is_indirect = true;
                        let sides = [self.beneath(a)?, self.beneath(b)?, room.times(-1.0)];
                        return self.mean_above(power, sides);
                    }
                }
                self.beneath(base)
                    .and_then(|base| self.mean_above(power, [base, ONE, room.times(-1.0)]))
            }
            (false, _) => None,
        }
    }

    /// A formula under a root must not be negative.
    pub(super) fn keep_in_domain(&mut self, expr: Expr) -> Option<()> {
        if self.is_not_negative(expr) { Some(()) } else { self.below(expr.times(-1.0), ZERO) }
    }

    /// The bases, if it is a sum of their magnitudes to this power.
    pub(super) fn bases(&mut self, sum: Expr, power: f64) -> Option<Vec<Expr>> {
        if power == 2.0 {
            return self.roots(sum);
        }
        let mut bases = Vec::from_iter(
            (sum.offset != 0.0).then(|| Expr::constant(sum.offset.powf(power.recip()))),
        );
        for part in self.out.atoms.summands(sum) {
            let Atom::Power(base, own) = self.out.atoms.atom(part) else { return None };
            let is_same = (own / power - 1.0).abs() <= 4.0 * f64::EPSILON;
            (is_same && part.scale > 0.0 && (own % 2.0 == 0.0 || self.is_not_negative(base)))
                .then_some(())?;
            bases.push(base.times(part.scale.powf(power.recip())));
        }
        (sum.offset >= 0.0).then_some(bases)
    }

    /// A root of a sum of the same powers is a norm.
    fn root_below(&mut self, sum: Expr, power: f64, room: Expr) -> Option<()> {
        let bases = self.bases(sum, power.recip())?;
        if power == 0.5 {
            return self.norm_below(&[room], bases);
        }
        let mut shares = Vec::new();
        for base in bases {
            let (size, share) = (self.absolute(base)?, self.out.atoms.extra());
            self.mean_above(power, [share, room, size])?;
            shares.push(share);
        }
        let total = self.out.atoms.sum(&shares);
        self.below(total, room)
    }

    /// The exponents, if it is a sum of exponentials.
    pub(super) fn exponents(&self, sum: Expr) -> Option<Vec<Expr>> {
        let exponent = |part: Expr| match self.out.atoms.atom(part) {
            Atom::Function(Unary::Exp, a) if part.scale > 0.0 => Some(a.plus(part.scale.ln())),
            _ => None,
        };
        let constant = (sum.offset != 0.0)
            .then(|| (sum.offset > 0.0).then(|| Expr::constant(sum.offset.ln())));
        self.out.atoms.summands(sum).into_iter().map(exponent).chain(constant).collect()
    }

    /// Keeps the sum of the exponentials of these affine formulas at or below `room`.
    fn exponentials_below(&mut self, exponents: Vec<Expr>, room: Expr) -> Option<()> {
        let shares: Vec<Expr> = exponents.iter().map(|_| self.out.atoms.extra()).collect();
        shares
            .iter()
            .zip(exponents)
            .for_each(|(&share, exponent)| self.cone(Kind::Exponential, &[share, ONE, exponent]));
        let total = self.out.atoms.sum(&shares);
        self.below(total, room)
    }

    fn function_below(&mut self, function: Unary, a: Expr, is_up: bool, room: Expr) -> Option<()> {
        let entries = match (function, is_up) {
            (Unary::Exp, true) => [room, ONE, self.above(a)?],
            (Unary::Ln, false) => [self.beneath(a)?, ONE, room.times(-1.0)],
            (Unary::Ln, true) => {
                let mut exponents = self.exponents(a)?;
                for exponent in &mut exponents {
                    let above = self.above(*exponent)?;
                    *exponent = self.out.atoms.sum(&[above, room.times(-1.0)]);
                }
                return self.exponentials_below(exponents, ONE);
            }
            (Unary::Cosh, true) => {
                let size = self.magnitude(a)?;
                return self.exponentials_below(vec![size, size.times(-1.0)], room.times(2.0));
            }
            (Unary::Acosh, false) => {
                let (angle, base) = (self.out.atoms.extra(), self.beneath(a)?);
                self.below(angle.times(-1.0), room)?;
                return self.function_below(Unary::Cosh, angle, true, base);
            }
            _ => return None,
        };
        self.cone(Kind::Exponential, &entries);
        Some(())
    }

    /// The number by which one affine formula is the other.
    fn ratio(&mut self, a: Expr, b: Expr) -> Option<f64> {
        (self.out.atoms.is_affine(a) && self.out.atoms.is_affine(b)).then_some(())?;
        let ((a, first), (b, second)) = (self.coefficients(a), self.coefficients(b));
        let ratio = a.first()?.1 / b.first()?.1;
        let is_same = |a: f64, b: f64| (a - ratio * b).abs() <= 4.0 * f64::EPSILON * a.abs();
        let mut pairs = a.iter().zip(&b);
        (a.len() == b.len()
            && is_same(first, second)
            && pairs.all(|(a, b)| a.0 == b.0 && is_same(a.1, b.1)))
        .then_some(ratio)
    }

    /// The two formulas, if it is their quotient.
    fn quotient(&self, expr: Expr) -> Option<[Expr; 2]> {
        let Atom::Product(above, inverse) = self.out.atoms.atom(expr) else { return None };
        let Atom::Power(below, -1.0) = self.out.atoms.atom(inverse) else { return None };
        (expr.offset == 0.0 && inverse.offset == 0.0)
            .then_some([above.times(expr.scale * inverse.scale), below])
    }

    /// Squares over a positive concave formula, and the relative entropy `a ln(a / b)`.
    fn product_below(&mut self, a: Expr, b: Expr, room: Expr) -> Option<()> {
        match self.out.atoms.atom(b) {
            Atom::Power(base, power @ ..0.0) if b.offset == 0.0 => {
                let divisor = self.power(base, -power);
                self.is_not_negative(divisor).then_some(())?;
                let (roots, divisor) = (self.roots(a.times(b.scale))?, self.beneath(divisor)?);
                self.norm_below(&[room, divisor.times(0.5)], roots)
            }
            Atom::Function(Unary::Ln, inside) if self.out.atoms.is_affine(a) => {
                let room = self.out.atoms.sum(&[room, a.times(-b.offset)]);
                let (a, [above, below]) =
                    (a.times(b.scale), self.quotient(inside).unwrap_or([inside, ONE]));
                let (own, other, factor) = match self.ratio(a, above) {
                    Some(factor) => (above, below, factor),
                    None => (below, above, -self.ratio(a, below)?),
                };
                // A quotient of two negative numbers has a logarithm too.
                (factor > 0.0 && (self.is_not_negative(other) || self.is_not_negative(own)))
                    .then_some(())?;
                let other = self.beneath(other)?;
                self.cone(Kind::Exponential, &[other, own, room.times(-factor.recip())]);
                Some(())
            }
            _ => None,
        }
    }
}

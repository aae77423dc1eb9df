//! Truncated power series in several variables, with intervals for coefficients.

use super::interval::Interval;
use std::collections::BTreeMap;

/// Coefficients in the order of [`Monomials`]. Those past the end are 0.
pub(super) type Series = Vec<Interval>;

/// The products of the variables up to some degree, by degree: 1, then each variable, and so on.
#[derive(Debug)]
pub(super) struct Monomials {
    pub order: usize,
    pub powers: Vec<Vec<u32>>,
    /// For each, the number of its product with every one of a low enough degree.
    products: Vec<Vec<usize>>,
}

impl Monomials {
    pub fn new(variables: usize, order: usize) -> Self {
        let (mut powers, mut first) = (vec![vec![0; variables]], 0);
        for _ in 0..order {
            for k in std::mem::replace(&mut first, powers.len())..first {
                for j in powers[k].iter().rposition(|&power| power > 0).unwrap_or(0)..variables {
                    let mut next = powers[k].clone();
                    next[j] += 1;
                    powers.push(next);
                }
            }
        }
        let numbers: BTreeMap<&Vec<u32>, usize> = powers.iter().zip(0..).collect();
        let product = |a: &[u32], b: &[u32]| {
            numbers.get(&a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<u32>>()).copied()
        };
        let products =
            powers.iter().map(|a| powers.iter().map_while(|b| product(a, b)).collect()).collect();
        Self { order, powers, products }
    }

    pub fn degree(&self, monomial: usize) -> usize {
        self.powers[monomial].iter().sum::<u32>() as usize
    }

    pub fn multiply(&self, a: &[Interval], b: &[Interval]) -> Series {
        let (a, b) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let mut product = Vec::with_capacity(self.powers.len());
        product.push(Interval::ZERO);
        for (&a, places) in a.iter().zip(&self.products).filter(|entry| *entry.0 != Interval::ZERO)
        {
            for (&b, &place) in b.iter().zip(places).filter(|entry| *entry.0 != Interval::ZERO) {
                product.resize(product.len().max(place + 1), Interval::ZERO);
                product[place] = product[place] + a * b;
            }
        }
        product
    }

    /// The series of `f(inner)`, from the coefficients of `f` at the first of `inner`.
    pub fn compose(&self, coefficients: &[Interval], inner: &[Interval]) -> Series {
        let mut change = inner.to_vec();
        change[0] = Interval::ZERO;
        coefficients.iter().rev().fold(Vec::new(), |sum, &coefficient| {
            let mut sum = self.multiply(&sum, &change);
            sum[0] = coefficient;
            sum
        })
    }
}

/// Applies `join` coefficient by coefficient.
pub(super) fn zip(
    a: &[Interval],
    b: &[Interval],
    join: impl Fn(Interval, Interval) -> Interval,
) -> Series {
    let at = |series: &[Interval], k: usize| series.get(k).copied().unwrap_or(Interval::ZERO);
    (0..a.len().max(b.len())).map(|k| join(at(a, k), at(b, k))).collect()
}

//! The eigenvalues of a general matrix as a routine, by rising real and then imaginary part.

use super::entries::{Entries, Matrix, add_product, unit};
use super::routine::{Bends, Origin, Routine};
use crate::seeding::Seeds;
use nalgebra::{Complex, DVector, Schur};
use std::cell::RefCell;

/// Eigenvalues this close, beside the size of the balanced matrix, are equal but for rounding.
const TIED: f64 = 16.0 * f64::EPSILON;
/// The QR iteration takes two or three steps for each eigenvalue. Past this many it is in a cycle.
const MOST_STEPS: usize = 40;

/// Its results are each eigenvalue's real and imaginary part.
pub(crate) struct Poles {
    entries: Entries,
    /// What the solver has added to keep the eigenvalues apart.
    change: RefCell<Option<Matrix>>,
    last: RefCell<Option<(Vec<f64>, Spectrum)>>,
}

struct Spectrum {
    values: Vec<Complex<f64>>,
    /// The left eigenvectors as rows, and the right ones as columns. Each is the other's inverse.
    bases: [Matrix; 2],
    size: f64,
    /// By how much each eigenvalue magnifies a change of the balanced matrix.
    conditions: Vec<f64>,
}

/// A number from -1 to 1 that is special in no way.
fn uneven(i: usize, j: usize) -> f64 {
    (((i + 2) * (i + 3) + 7 * j * (j + i + 1)) as f64 * std::f64::consts::SQRT_2).sin()
}

/// Gives each row the size of its column, by powers of two (Parlett and Reinsch 1969), and returns the columns' factors.
fn balance(matrix: &mut Matrix) -> Vec<f64> {
    let (n, mut factors) = (matrix.nrows(), vec![1.0; matrix.nrows()]);
    for _ in 0..f64::MANTISSA_DIGITS {
        let mut has_changed = false;
        for k in 0..n {
            let size = |entry: &dyn Fn(usize) -> Complex<f64>| {
                (0..n).filter(|&j| j != k).map(|j| entry(j).l1_norm()).sum::<f64>()
            };
            let (column, row) = (size(&|j| matrix[(j, k)]), size(&|j| matrix[(k, j)]));
            let by = unit((column / row).sqrt());
            if column * by + row / by < 0.9 * (column + row) {
                matrix.column_mut(k).scale_mut(by);
                matrix.row_mut(k).unscale_mut(by);
                (factors[k], has_changed) = (factors[k] * by, true);
            }
        }
        if !has_changed {
            break;
        }
    }
    factors
}

/// A unitary and a triangular factor. nalgebra's iteration cycles on matrices such as permutations, so those are
/// turned by a reflection first.
fn schur(matrix: Matrix) -> Option<(Matrix, Matrix)> {
    let n = matrix.nrows();
    let of = |matrix: Matrix| {
        let (unitary, triangle) = Schur::try_new(matrix, f64::EPSILON, MOST_STEPS * n)?.unpack();
        triangle.iter().all(|entry| entry.is_finite()).then_some((unitary, triangle))
    };
    of(matrix.clone()).or_else(|| {
        let normal =
            DVector::from_fn(n, |k, _| Complex::new(uneven(k, 0), uneven(k, 1))).normalize();
        let mirror = Matrix::identity(n, n) - (&normal * normal.adjoint()).scale(2.0);
        let (unitary, triangle) = of(&mirror * matrix * &mirror)?;
        Some((mirror * unitary, triangle))
    })
}

/// Makes the eigenvalues of a real matrix real or conjugate to the last bit, so that rounding cannot reorder a pair.
fn pair(values: &mut [Complex<f64>]) {
    let mut left: Vec<usize> = (0..values.len()).collect();
    left.sort_by(|&a, &b| values[a].im.abs().total_cmp(&values[b].im.abs()));
    while let Some(&own) = left.last() {
        let distance = |k: usize| (values[k] - values[own].conj()).norm();
        let other =
            *left.iter().min_by(|&&a, &&b| distance(a).total_cmp(&distance(b))).unwrap_or(&own);
        values[own] = 0.5 * (values[own] + values[other].conj());
        values[other] = values[own].conj();
        left.retain(|&k| k != own && k != other);
    }
}

impl Spectrum {
    fn of(mut matrix: Matrix) -> Option<Self> {
        matrix.iter().all(|entry| entry.is_finite()).then_some(())?;
        let (n, is_real) = (matrix.nrows(), matrix.iter().all(|entry| entry.im == 0.0));
        let factors = balance(&mut matrix);
        let by = unit(matrix.camax());
        let (unitary, triangle) = match matrix.camax() {
            0.0 => (Matrix::identity(n, n), matrix),
            _ => schur(matrix.scale(by))?,
        };
        let mut right = Matrix::identity(n, n);
        for (k, i) in (0..n).flat_map(|k| (0..k).rev().map(move |i| (k, i))) {
            let sum: Complex<f64> = (i + 1..=k).map(|j| triangle[(i, j)] * right[(j, k)]).sum();
            let gap = triangle[(k, k)] - triangle[(i, i)];
            // A repeated eigenvalue may have eigenvectors enough.
            right[(i, k)] =
                if sum.norm().max(gap.norm()) <= TIED { Complex::ZERO } else { sum / gap };
        }
        let mut left = unitary.adjoint();
        right.solve_upper_triangular_unchecked_mut(&mut left);
        let right = unitary * right;
        let magnified = |k: usize| (left.row(k).norm() * right.column(k).norm()).min(f64::INFINITY);

        let mut values: Vec<Complex<f64>> =
            triangle.diagonal().iter().map(|value| value / by).collect();
        if is_real {
            pair(&mut values);
        }
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| {
            values[a].re.total_cmp(&values[b].re).then(values[a].im.total_cmp(&values[b].im))
        });
        let bases = [
            Matrix::from_fn(n, n, |i, j| left[(order[i], j)] / factors[j]),
            Matrix::from_fn(n, n, |i, j| right[(i, order[j])] * factors[i]),
        ];
        Some(Self {
            values: order.iter().map(|&k| values[k]).collect(),
            bases,
            size: by.recip(),
            conditions: order.into_iter().map(magnified).collect(),
        })
    }
}

impl Poles {
    pub fn new(entries: Entries) -> Self {
        Self { entries, change: RefCell::new(None), last: RefCell::new(None) }
    }

    /// Adds an imaginary matrix that is this share of the balanced one at these arguments. Returns the worst condition number
    /// of the eigenvalues there.
    pub fn split(&self, arguments: &[f64], share: f64) -> f64 {
        let (mut matrix, n) = (self.entries.at(arguments), self.entries.order());
        let factors = balance(&mut matrix);
        let size = share / unit(matrix.camax());
        let entry =
            |i: usize, j: usize| Complex::new(0.0, size * uneven(i, j) * factors[i] / factors[j]);
        self.change.replace((share > 0.0).then(|| Matrix::from_fn(n, n, entry)));
        self.last.take();
        let mut condition = 0.0;
        self.with_spectrum(arguments, |spectrum| {
            condition = spectrum.conditions.iter().copied().fold(1.0, f64::max)
        });
        condition
    }

    fn with_spectrum(&self, arguments: &[f64], work: impl FnOnce(&Spectrum)) {
        let known = self.last.take().filter(|last| last.0 == arguments);
        let last = known.unwrap_or_else(|| {
            let (mut matrix, n) = (self.entries.at(arguments), self.entries.order());
            self.change.borrow().iter().for_each(|change| matrix += change);
            let undefined = Complex::new(f64::NAN, f64::NAN);
            let none = || Spectrum {
                values: vec![undefined; n],
                bases: [(); 2].map(|()| Matrix::repeat(n, n, undefined)),
                size: f64::NAN,
                conditions: vec![1.0; n],
            };
            (arguments.to_vec(), Spectrum::of(matrix).unwrap_or_else(none))
        });
        work(&self.last.borrow_mut().insert(last).1);
    }
}

impl Routine for Poles {
    fn name(&self) -> &'static str {
        "eig"
    }

    fn origin(&self) -> Origin {
        Origin::Library
    }

    fn results(&self) -> usize {
        2 * self.entries.order()
    }

    fn values(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        self.with_spectrum(arguments, |spectrum| {
            let pairs = out.as_chunks_mut().0.iter_mut();
            pairs.zip(&spectrum.values).for_each(|(out, value)| *out = [value.re, value.im]);
        });
    }

    fn partials(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        self.with_spectrum(arguments, |spectrum| {
            for (k, rows) in out.chunks_exact_mut(2 * arguments.len()).enumerate() {
                for (j, slope) in self.entries.slopes(&spectrum.bases, k, k).into_iter().enumerate()
                {
                    (rows[j], rows[arguments.len() + j]) = (slope.re, slope.im);
                }
            }
        });
    }

    /// Each pair pushes its two apart by the product of their couplings over their gap.
    fn hessian(&self, _: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        let weight = |k: usize| Complex::new(weights[2 * k], -weights[2 * k + 1]);
        self.with_spectrum(arguments, |Spectrum { values, bases, size, .. }| {
            for (i, j) in (0..values.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let (gap, pull) = (values[i] - values[j], weight(i) - weight(j));
                if pull != Complex::ZERO && gap.norm() > TIED * size {
                    let [a, b] = [(i, j), (j, i)].map(|(i, j)| self.entries.slopes(bases, i, j));
                    add_product(2.0 * pull / gap, &a, &b, out);
                }
            }
        });
    }

    fn noise(&self, result: usize) -> f64 {
        let of = |spectrum: &Spectrum| {
            4.0 * f64::EPSILON * spectrum.size * spectrum.conditions[result / 2]
        };
        self.last
            .borrow()
            .as_ref()
            .map(|last| of(&last.1))
            .filter(|noise| noise.is_finite())
            .unwrap_or(0.0)
    }

    fn poles(&self) -> Option<&Poles> {
        Some(self)
    }
}

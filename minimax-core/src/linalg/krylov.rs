//! Refining a solution by flexible GMRES. Where factors were perturbed to keep their pivots off zero,
//! it mends the few directions that they have lost, which plain refinement would take for ever over
//! (Arioli, Duff, Gratton and Pralet 2007).

use super::{axpy, dot, norm, scale, solve_lower_transposed};

const MOST_STEPS: usize = 24;
/// It gives up when this many steps have not halved the residual.
const PATIENCE: usize = 3;

pub(super) trait Approximation {
    /// Solves roughly, in place.
    fn solve_roughly(&mut self, x: &mut [f64]);

    /// Takes the exact matrix times `x` from `out`.
    fn subtract_product(&mut self, x: &[f64], out: &mut [f64]);
}

/// The change of the solution that brings `residual / sizes` down to the length `goal`, or as near as
/// it can.
pub(super) fn correction(
    system: &mut impl Approximation,
    residual: &[f64],
    sizes: &[f64],
    goal: f64,
) -> Vec<f64> {
    let mut next: Vec<f64> = residual.iter().zip(sizes).map(|(entry, size)| entry / size).collect();
    let (mut basis, mut steps) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
    // The rotations that make the Hessenberg matrix a triangle, whose columns are stored as rows.
    let (mut rotations, mut triangle) =
        (Vec::<(f64, f64)>::new(), vec![0.0; MOST_STEPS * MOST_STEPS]);
    let (mut length, mut right) = (norm(&next), Vec::new());
    let mut lengths = vec![length];
    for k in 0..MOST_STEPS {
        let is_slow = k >= PATIENCE && lengths[k].abs() > 0.5 * lengths[k - PATIENCE].abs();
        if lengths[k].abs() <= goal || is_slow || !length.is_normal() {
            break;
        }
        scale(1.0 / length, &mut next);
        let mut step: Vec<f64> = next.iter().zip(sizes).map(|(entry, size)| entry * size).collect();
        basis.push(std::mem::replace(&mut next, vec![0.0; sizes.len()]));
        system.solve_roughly(&mut step);
        system.subtract_product(&step, &mut next);
        next.iter_mut().zip(sizes).for_each(|(entry, size)| *entry /= -size);
        let column = &mut triangle[k * MOST_STEPS..][..=k];
        for (entry, vector) in column.iter_mut().zip(&basis) {
            *entry = dot(vector, &next);
            axpy(-*entry, vector, &mut next);
        }
        length = norm(&next);
        for (i, &(cos, sin)) in rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let pivot = column[k].hypot(length);
        if !pivot.is_normal() {
            break;
        }
        let (cos, sin) = (std::mem::replace(&mut column[k], pivot) / pivot, length / pivot);
        rotations.push((cos, sin));
        right.push(cos * lengths[k]);
        lengths.push(-sin * lengths[k]);
        steps.push(step);
    }
    solve_lower_transposed(&triangle, MOST_STEPS, &mut right);
    next.fill(0.0);
    steps.iter().zip(right).for_each(|(step, weight)| axpy(weight, step, &mut next));
    next
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A diagonal matrix, factorised with 1e-6 added.
    struct Guarded(Vec<f64>);

    impl Approximation for Guarded {
        fn solve_roughly(&mut self, x: &mut [f64]) {
            x.iter_mut().zip(&self.0).for_each(|(x, entry)| *x /= entry + 1e-6);
        }

        fn subtract_product(&mut self, x: &[f64], out: &mut [f64]) {
            (0..x.len()).for_each(|k| out[k] -= self.0[k] * x[k]);
        }
    }

    #[test]
    fn entries_far_below_the_guard_are_recovered() {
        let entries = vec![1e-10, 1e-7, 0.5, 1.0, 2.0, 5.0];
        let x = correction(&mut Guarded(entries.clone()), &[1.0; 6], &[1.0; 6], 1e-10);
        assert!(x.iter().zip(entries).all(|(x, entry)| (x * entry - 1.0).abs() < 1e-8), "{x:?}");
    }
}

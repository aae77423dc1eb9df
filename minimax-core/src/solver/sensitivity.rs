//! How an answer moves with the data: one Newton step on the optimality conditions of the changed
//! model, with the same terms, rows and bounds active (Fiacco 1976).

use super::Solver;
use super::problem::{Problem, reading};
use crate::continuum;
use crate::error::{Error, ErrorKind};
use crate::linalg::{
    Basis, SparseSystem, all_finite, axpy, dot, max_abs, norm, symmetric_eigen, zeros,
};
use crate::model::curvature::Curvature;
use crate::model::derivatives::SparseGradient;
use crate::model::instance::{Bind, Model};
use crate::report::solution::{Answer, Solution};
use nalgebra::{DMatrix, DVector};

/// Up to this many unknowns the step comes from orthogonal factors, which cope with any basis.
const MOST_DENSE: usize = 300;
/// A row or a curvature with less than this share of the largest left is rounding.
const DEPENDENT: f64 = 1e-14;
/// What keeps the sparse pivots off zero, and how far refinement then undoes it.
const GUARD: f64 = 1e-10;

/// The changes of an answer that its optimality conditions predict. See [`Solution::sensitivity`].
#[derive(Clone, Debug)]
pub struct Sensitivity {
    objective: f64,
    x: Vec<f64>,
}

impl Sensitivity {
    /// The change of the objective.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The change of each unknown, in the order of [`Solution::x`].
    pub fn x(&self) -> &[f64] {
        &self.x
    }
}

impl<V> Solution<V> {
    /// Predicts, to first order, how the answer changes if the model has the slightly different data of
    /// `changed`. The peaks of an `interval` move too, and unknowns that come in steps stay as they are.
    ///
    /// It takes one linear system and no solve, unless the answer lies on the kink of a norm or an
    /// eigenvalue or on a corner between pieces, or conditions cut an interval: then it takes a few steps from this answer.
    ///
    /// # Errors
    /// When `changed` has bad data, or other sizes than the solved model, and for an answer with priorities or `leximin`.
    pub fn sensitivity<P: Problem + ?Sized>(&self, changed: &P) -> Result<Sensitivity, Error> {
        reading(changed, |bind| predict(&self.answer, bind))
    }
}

fn predict(answer: &Answer, bind: Bind) -> Result<Sensitivity, Error> {
    if !answer.table.objectives.is_empty() {
        return Err(Error::invalid_option(
            "an answer with priorities or `leximin` has no one set of optimality conditions; solve the changed model, with `Solver::warm_start`",
        ));
    }
    let blocks = answer.blocks.iter().filter(|block| block.domain.is_stepped());
    let held: Vec<_> = blocks
        .flat_map(|block| block.first..block.first + block.len())
        .map(|j| (j, (answer.x[j], answer.x[j])))
        .collect();
    let bind = super::integrals::on_panels(bind, &answer.seed.panels);
    let bind: Bind = &|binding| Ok(bind(binding)?.confined(&held));
    let solver = Solver { seed: Some(answer.seed.clone()), ..Solver::new().start(&answer.x) };
    let (mut model, settings) =
        solver.prepare(bind).map_err(|error| error.within("the changed model"))?;
    if !has_same_sizes(answer, &model) {
        return Err(Error::invalid_option(
            "the changed model has other numbers of terms or rows than the solved one; change only its data",
        ));
    }
    let change = |objective: f64, x: &[f64]| Sensitivity {
        objective: objective - answer.table.objective,
        x: x.iter().zip(&answer.x).map(|(new, old)| new - old).collect(),
    };
    // The worst points of a set may tie along a whole face, so they do not move smoothly.
    if answer.seed.warm.was_on_kink
        || model.layout.bands.iter().any(|band| band.is_set() || band.is_cut)
    {
        return solver.answer(bind, None).map(|new| change(new.table.objective, &new.x));
    }
    // An unknown on a bound goes with that bound.
    let is_held: Vec<bool> = (0..answer.x.len())
        .map(|j| answer.bound_prices[j] != 0.0 || model.lower[j] == model.upper[j])
        .collect();
    let mut x = model.start[..answer.x.len()].to_vec();
    for j in (0..x.len()).filter(|&j| is_held[j]) {
        let nearer = if x[j] - model.lower[j] <= model.upper[j] - x[j] {
            model.lower[j]
        } else {
            model.upper[j]
        };
        x[j] = if nearer.is_finite() { nearer } else { x[j] };
    }
    let mut multipliers = answer.seed.warm.multipliers.clone();
    if !model.layout.bands.is_empty() {
        let active = answer.seed.discretisation.clone();
        (model, multipliers) =
            continuum::at_contacts(bind, &x, active, solver.resolution, &settings)?;
    }
    model.start_from(&x);
    let conditions = Conditions::new(&mut model, &multipliers, &is_held, settings.limits.memory)?;
    let step = if model.shape.unknowns <= MOST_DENSE {
        conditions.dense_step()
    } else {
        conditions.sparse_step(settings.limits.memory)
    };
    match step.filter(|step| all_finite(step) && conditions.lagrangian.is_finite()) {
        Some(step) => {
            x.iter_mut()
                .zip(step.iter().zip(&conditions.units))
                .for_each(|(x, (step, unit))| *x += step * unit);
            Ok(change(model.layout.sense() * conditions.lagrangian, &x))
        }
        None => Err(Error::new(
            ErrorKind::NotFinite,
            "the changed model has no finite values and derivatives at this answer; change its data less",
        )),
    }
}

/// `model` has one sample in each band, at which a filter may have left out some items.
fn has_same_sizes(answer: &Answer, model: &Model) -> bool {
    let (old, new, bands) = (&answer.table.names, &model.layout.names, model.layout.band_sizes());
    let is_alike = |family: usize| {
        answer.table.is_continuous(family)
            || old.items_of(family).len() == new.items_of(family).len()
    };
    answer.blocks.iter().map(|block| &block.shape).eq(model
        .layout
        .blocks
        .iter()
        .map(|block| &block.shape))
        && old.families.len() == new.families.len()
        && (0..old.families.len()).all(is_alike)
        && bands.len() == answer.seed.bands.len()
        && bands.iter().zip(&answer.seed.bands).all(|(new, old)| new.0 == old.0 && new.1 <= old.1)
        && (!bands.is_empty() || answer.seed.warm.was_on_kink || model.shape == answer.seed.shape)
}

/// The linearised conditions, in the unknowns and then the level, each in a unit of its own.
struct Conditions {
    units: Vec<f64>,
    /// Each active row's slopes and value, scaled to a largest slope of 1.
    rows: Vec<(Vec<(usize, f64)>, f64)>,
    lagrangian: f64,
    gradient: Vec<f64>,
    /// The lower triangle.
    hessian: Vec<(usize, usize, f64)>,
}

impl Conditions {
    fn new(
        model: &mut Model,
        multipliers: &[(usize, f64)],
        is_held: &[bool],
        memory: u64,
    ) -> Result<Self, Error> {
        let (shape, values, n) = (model.shape, model.start_values(), model.shape.unknowns);
        let lagrangian: f64 = multipliers.iter().map(|&(row, y)| y * values[row]).sum();
        let (mut scratch, mut weights, mut gradient) =
            (SparseGradient::new(n), zeros(shape.rows()), zeros(n + 1));
        let (mut rows, mut sizes) = (Vec::new(), zeros(n + 1));
        model.functions.prepare(&model.start);
        for &(row, y) in multipliers {
            let mut slopes = Vec::from_iter(shape.is_term(row).then_some((n, -1.0)));
            model.functions.gradient(&model.start, row, &mut scratch.collector());
            scratch.drain(|j, slope| slopes.push((j as usize, slope)));
            slopes.iter().for_each(|&(j, slope)| gradient[j] += y * slope);
            slopes.iter().for_each(|&(j, slope)| sizes[j] += (y * slope).abs());
            weights[row] = y;
            rows.push((slopes, values[row] - if shape.is_term(row) { lagrangian } else { 0.0 }));
        }
        // An equality holds even where it has no price.
        for row in shape.equality_rows().filter(|&row| weights[row] == 0.0) {
            let mut slopes = Vec::new();
            model.functions.gradient(&model.start, row, &mut scratch.collector());
            scratch.drain(|j, slope| slopes.push((j as usize, slope)));
            rows.push((slopes, values[row]));
        }
        gradient[n] += 1.0;
        let mut curvature = Curvature::new_sparse(n, (memory / 32) as usize);
        if !model.functions.hessian(&model.start, &weights, &mut curvature) {
            differences(model, multipliers, &gradient, &mut curvature);
        }
        if curvature.overflowed {
            return Err(Error::too_large("the Hessian has too many entries to keep in memory"));
        }
        let mut bends = zeros(n + 1);
        curvature.for_each(|i, j, value| bends[i] += if i == j { value.abs() } else { 0.0 });
        let scale = Some(lagrangian.abs()).filter(|size| size.is_normal()).unwrap_or(1.0);
        let unit = |j: usize| match (scale / sizes[j]).min((scale / bends[j]).sqrt()) {
            _ if is_held.get(j) == Some(&true) => 0.0,
            unit => {
                if unit.is_normal() {
                    unit
                } else {
                    1.0
                }
            }
        };
        let units: Vec<f64> = (0..=n).map(unit).collect();
        for (slopes, value) in &mut rows {
            slopes.iter_mut().for_each(|(j, slope)| *slope *= units[*j]);
            let size = slopes.iter().fold(0.0, |most: f64, slope| most.max(slope.1.abs()));
            slopes.iter_mut().for_each(|slope| slope.1 /= size);
            *value /= size;
        }
        rows.retain(|row| row.1.is_finite());
        gradient.iter_mut().zip(&units).for_each(|(slope, unit)| *slope *= unit / scale);
        let mut hessian = Vec::new();
        curvature.for_each(|i, j, value| hessian.push((i, j, value * units[i] * units[j] / scale)));
        Ok(Self { units, rows, lagrangian, gradient, hessian })
    }

    /// The shortest step onto the rows, and then the least of the Lagrangian along them.
    fn dense_step(&self) -> Option<Vec<f64>> {
        let size = self.units.len();
        let dense = |(row, value): &(Vec<(usize, f64)>, f64)| {
            let mut slopes = zeros(size);
            row.iter().for_each(|&(j, slope)| slopes[j] = slope);
            (slopes, *value)
        };
        let (mut left, mut basis, mut step): (Vec<_>, _, _) =
            (self.rows.iter().map(dense).collect(), Basis::new(size), zeros(size));
        // Gram-Schmidt with pivoting, after which the rows that others imply have nothing left.
        while let Some(best) =
            (0..left.len()).max_by(|&a, &b| norm(&left[a].0).total_cmp(&norm(&left[b].0)))
        {
            let (pivot, value) = left.swap_remove(best);
            if basis.null_space().is_empty() || basis.extend(&pivot, DEPENDENT).is_none() {
                break;
            }
            let square = dot(&pivot, &pivot);
            axpy(-value / square, &pivot, &mut step);
            for (row, own) in &mut left {
                let share = dot(row, &pivot) / square;
                axpy(-share, &pivot, row);
                *own -= share * value;
            }
        }
        let mut hessian = DMatrix::zeros(size, size);
        self.hessian.iter().for_each(|&(i, j, value)| hessian[(i, j)] += value);
        hessian.fill_upper_triangle_with_lower_triangle();
        if basis.rank < size {
            let free = DMatrix::from_column_slice(size, size - basis.rank, basis.null_space());
            let force = DVector::from_column_slice(&self.gradient)
                + &hessian * DVector::from_column_slice(&step);
            let eigen = symmetric_eigen(free.tr_mul(&(&hessian * &free)))?;
            for (direction, &curvature) in
                (free * eigen.eigenvectors).column_iter().zip(&eigen.eigenvalues)
            {
                if curvature.abs() > DEPENDENT * hessian.amax() {
                    axpy(-direction.dot(&force) / curvature, direction.as_slice(), &mut step);
                }
            }
        }
        Some(step)
    }

    fn sparse_step(&self, memory: u64) -> Option<Vec<f64>> {
        let size = self.units.len();
        let mut system = SparseSystem::new(size + self.rows.len(), size - 1, 0, memory);
        self.hessian.iter().for_each(|&(i, j, value)| system.add(j, i, value));
        for (k, row) in self.rows.iter().enumerate() {
            row.0.iter().for_each(|&(j, slope)| system.add(j, size + k, slope));
        }
        system.finish()?;
        system.factorise(|i| if i < size { GUARD } else { -GUARD })?;
        let right: Vec<f64> = self
            .gradient
            .iter()
            .chain(self.rows.iter().map(|row| &row.1))
            .map(|entry| -entry)
            .collect();
        let mut step = zeros(right.len());
        system.solve(&right, &mut step, GUARD);
        Some(step)
    }
}

/// For a hand-written problem with no Hessian of its own.
fn differences(model: &mut Model, multipliers: &[(usize, f64)], here: &[f64], out: &mut Curvature) {
    let (mut x, n) = (model.start.clone(), model.shape.unknowns);
    let (mut scratch, typical) =
        (SparseGradient::new(n), max_abs(&x).max(f64::MIN_POSITIVE.sqrt()));
    for j in (0..n).filter(|&j| model.lower[j] < model.upper[j]) {
        let step = f64::EPSILON.sqrt() * if x[j] == 0.0 { typical.max(1.0) } else { x[j].abs() };
        let moved = if x[j] + step <= model.upper[j] {
            x[j] + step
        } else {
            (x[j] - step).max(model.lower[j])
        };
        let (old, mut change) = (
            std::mem::replace(&mut x[j], moved),
            here[..n].iter().map(|slope| -slope).collect::<Vec<_>>(),
        );
        model.functions.prepare(&x);
        for &(row, y) in multipliers {
            model.functions.gradient(&x, row, &mut scratch.collector());
            scratch.drain(|i, slope| change[i as usize] += y * slope);
        }
        (j..n).filter(|&i| change[i] != 0.0).for_each(|i| out.add(i, j, change[i] / (moved - old)));
        x[j] = old;
    }
}

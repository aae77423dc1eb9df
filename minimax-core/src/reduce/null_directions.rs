//! Where the unknowns enter only through linear forms, a direction that moves none of them changes nothing.
//! Only rounding would steer a step along it, so the steps leave it as it is at the start.

use super::{Presolve, Reduced, Reduction, listed};
use crate::iterate::{NullDirection, SLOPE_ROUNDING};
use crate::linalg::rank::{Dependence, dependent_columns};
use crate::linalg::{axpy, dot, dot_abs, zeros};
use crate::model::derivatives::Gradient;
use crate::model::functions::{Forms, Functions};
use crate::model::layout::Layout;
use crate::plan::may_seek_dependence;
use nalgebra::DMatrix;

/// The rank is first sought among about so many forms for each unknown, and that sample grows so often.
const FORMS_PER_UNKNOWN: usize = 2;
const MOST_SAMPLES: usize = 4;

pub(super) struct NullDirections {
    directions: Vec<NullDirection>,
    moving: Vec<usize>,
}

/// The rows of a linear model are its forms.
struct Rows<'r> {
    functions: &'r mut dyn Functions,
    count: usize,
    x: &'r [f64],
}

impl Forms for Rows<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn is_direct(&self, _: usize) -> bool {
        false
    }

    fn coefficients(&mut self, form: usize, out: &mut Gradient) {
        self.functions.gradient(self.x, form, out);
    }
}

impl Reduction for NullDirections {
    fn accepts(problem: &mut Presolve) -> Option<Self> {
        let (n, count, x) = (problem.start.len(), problem.task.shape.rows(), problem.start);
        may_seek_dependence(&problem.task.structure, n).then_some(())?;
        let (lower, upper) = (problem.task.lower, problem.task.upper);
        let unbounded = (0..n).filter(|&j| lower[j].is_infinite() && upper[j].is_infinite());
        unbounded.clone().next()?;
        let is_linear = problem.task.structure.is_linear;
        if let Some(mut forms) = problem.task.functions.forms() {
            let unknowns: Vec<usize> = unbounded.filter(|&j| !forms.is_direct(j)).collect();
            return Self::among(&mut *forms, &unknowns, n);
        }
        let functions = is_linear.then(|| problem.functions())?;
        Self::among(&mut Rows { functions, count, x }, &unbounded.collect::<Vec<_>>(), n)
    }

    fn apply(&mut self, reduced: &mut Reduced) {
        reduced.omitted.directions.append(&mut self.directions);
    }

    fn describe(&self, layout: &Layout) -> String {
        format!(
            "held what no term or row feels of {}",
            listed(layout.quoted_unknowns(self.moving.iter().copied()))
        )
    }
}

impl NullDirections {
    fn among(forms: &mut dyn Forms, unknowns: &[usize], n: usize) -> Option<Self> {
        let (count, mut whole) = (forms.count(), zeros(n));
        let mut read = |form: usize, out: &mut Vec<f64>| {
            whole.fill(0.0);
            forms.coefficients(form, &mut Gradient::dense(&mut whole));
            out.extend(unknowns.iter().map(|&j| whole[j]));
        };
        let (stride, mut sample) =
            (count.checked_div(FORMS_PER_UNKNOWN * unknowns.len())? | 1, Vec::new());
        (0..count).step_by(stride).for_each(|form| read(form, &mut sample));
        for _ in 0..MOST_SAMPLES {
            let matrix =
                DMatrix::from_row_slice(sample.len() / unknowns.len(), unknowns.len(), &sample);
            let found = Some(dependent_columns(matrix, SLOPE_ROUNDING))
                .filter(|found| !found.is_empty())?;
            let (mut is_null, mut form) = (vec![true; found.len()], Vec::new());
            for number in 0..count {
                form.clear();
                read(number, &mut form);
                let feels = |k: &usize| {
                    dot(&form, &found[*k].shares).abs()
                        > SLOPE_ROUNDING * dot_abs(&form, &found[*k].shares)
                };
                if let Some(k) = (0..found.len()).filter(|&k| is_null[k]).find(feels) {
                    is_null[k] = false;
                    sample.extend(&form);
                }
            }
            if !is_null.contains(&false) {
                return Some(Self::new(&found, &sample, unknowns, n));
            }
        }
        None
    }

    /// The directions are made orthogonal with each unknown weighed by its coefficients, so units do not matter.
    fn new(found: &[Dependence], sample: &[f64], unknowns: &[usize], n: usize) -> Self {
        let (mut weights, mut directions) = (zeros(n), Vec::<NullDirection>::new());
        for form in sample.chunks_exact(unknowns.len()) {
            unknowns
                .iter()
                .zip(form)
                .for_each(|(&j, entry)| weights[j] = weights[j].max(entry * entry));
        }
        weights.iter_mut().filter(|weight| **weight == 0.0).for_each(|weight| *weight = 1.0);
        for Dependence { column, shares } in found {
            let mut vector = zeros(n);
            unknowns.iter().zip(shares).for_each(|(&j, &share)| vector[j] = share);
            directions
                .iter()
                .for_each(|other| axpy(-dot(&other.measure, &vector), &other.vector, &mut vector));
            let mut measure: Vec<f64> =
                vector.iter().zip(&weights).map(|(entry, weight)| entry * weight).collect();
            crate::linalg::scale(dot(&measure, &vector).recip(), &mut measure);
            directions.push(NullDirection { unknown: unknowns[*column], vector, measure });
        }
        let moving =
            (0..n).filter(|&j| directions.iter().any(|one| one.vector[j] != 0.0)).collect();
        Self { directions, moving }
    }
}

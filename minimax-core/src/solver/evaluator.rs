use crate::error::Error;
use crate::limits::Limits;
use crate::model::curvature::Curvature;
use crate::model::derivatives::{Gradient, SparseGradient};
use crate::model::instance::Model;

/// The values and exact derivatives of a problem, in the smooth form that the solver sees.
///
/// Rows are numbered: the terms' smooth pieces, the inequalities (`<= 0`), the equalities (`== 0`).
/// `abs(e)` gives the two pieces `e` and `-e`; the terms of a `maximize` are negated; an `interval`
/// is sampled evenly, and an `integral` has the panels that the start needs. Hidden unknowns follow the declared ones, and may be left out of a point: each then has the
/// value of the kink that it stands for. With priorities the terms are the first objective's. After their first call, the
/// methods that return slices allocate nothing.
pub struct Evaluator<'a> {
    model: Model<'a>,
    prepared: Vec<f64>,
    values: Vec<f64>,
    dense: Vec<f64>,
    scratch: SparseGradient,
    sparse: Vec<(u32, f64)>,
    curvature: Curvature,
}

impl std::fmt::Debug for Evaluator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluator").field("shape", &self.model.shape).finish_non_exhaustive()
    }
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(mut model: Model<'a>, limits: &Limits) -> Self {
        let n = model.shape.unknowns;
        model.functions.settle(&mut model.start);
        Self {
            prepared: Vec::with_capacity(n),
            values: vec![0.0; model.shape.rows()],
            dense: vec![0.0; n],
            scratch: SparseGradient::new(n),
            sparse: Vec::with_capacity(n),
            curvature: Curvature::new_sparse(n, (limits.memory / 32) as usize),
            model,
        }
    }

    /// The number of unknowns, hidden ones included.
    pub fn unknowns(&self) -> usize {
        self.model.shape.unknowns
    }

    /// The number of smooth pieces of the objective.
    pub fn terms(&self) -> usize {
        self.model.shape.terms
    }

    /// The number of inequalities.
    pub fn inequalities(&self) -> usize {
        self.model.shape.inequalities
    }

    /// The number of equalities.
    pub fn equalities(&self) -> usize {
        self.model.shape.equalities
    }

    /// The start, within the bounds.
    pub fn start(&self) -> &[f64] {
        &self.model.start
    }

    /// The lower and the upper bounds.
    pub fn bounds(&self) -> (&[f64], &[f64]) {
        (&self.model.lower, &self.model.upper)
    }

    /// The objective as the user wrote it, at these values of the declared unknowns.
    ///
    /// # Errors
    /// When `x` has the wrong length.
    pub fn objective(&mut self, x: &[f64]) -> Result<f64, Error> {
        expect_length("x", x, self.model.layout.visible())?;
        self.dense.fill(0.0);
        self.dense[..x.len()].copy_from_slice(x);
        self.model.functions.settle(&mut self.dense);
        self.model.functions.values(&self.dense, &mut self.values);
        let worst = crate::linalg::largest(&self.values[..self.model.shape.terms]).1;
        let undefined = |(row, value): (usize, &f64)| value.is_nan() && !self.model.is_written(row);
        Ok(if self.values.iter().enumerate().any(undefined) {
            f64::NAN
        } else {
            self.model.layout.sense() * worst
        })
    }

    /// The label of the term or row that each of the rows comes from, or its text if it has none.
    pub fn labels(&self) -> Vec<&'static str> {
        (0..self.values.len()).filter_map(|row| self.label(row)).collect()
    }

    /// The same for one row, if there is such a row.
    pub fn label(&self, row: usize) -> Option<&'static str> {
        let layout = &self.model.layout;
        Some(layout.names.get(*layout.item_of_row.get(row)? as usize).0.caption.label)
    }

    /// The label with the values of its loop variables, as in `ripple[w = 0.3]`.
    pub fn name(&self, row: usize) -> Option<String> {
        let layout = &self.model.layout;
        let (family, index) = layout.names.get(*layout.item_of_row.get(row)? as usize);
        Some(family.name(index))
    }

    /// Takes a point, with or without its hidden unknowns.
    fn complete(&mut self, x: &[f64]) -> Result<(), Error> {
        let is_whole = x.len() == self.unknowns();
        if !is_whole {
            expect_length("x", x, self.model.layout.visible())?;
        }
        self.prepared.clear();
        self.prepared.extend_from_slice(x);
        if !is_whole {
            self.prepared.resize(self.model.shape.unknowns, 0.0);
            self.model.functions.settle(&mut self.prepared);
        }
        Ok(())
    }

    /// The value of every row.
    ///
    /// # Errors
    /// When `x` has the wrong length.
    pub fn values(&mut self, x: &[f64]) -> Result<&[f64], Error> {
        self.complete(x)?;
        self.model.functions.values(&self.prepared, &mut self.values);
        Ok(&self.values)
    }

    /// Moves to `x`, where the derivatives are then taken.
    ///
    /// # Errors
    /// When `x` has the wrong length.
    pub fn at(&mut self, x: &[f64]) -> Result<Derivatives<'_, 'a>, Error> {
        self.complete(x)?;
        self.model.functions.prepare(&self.prepared);
        Ok(Derivatives(self))
    }
}

/// The derivatives of a problem at one point. See [`Evaluator::at`].
#[derive(Debug)]
pub struct Derivatives<'e, 'a>(&'e mut Evaluator<'a>);

impl Derivatives<'_, '_> {
    /// The gradient of every row, with a column for each of [`Evaluator::unknowns`].
    ///
    /// # Errors
    /// When it would not fit in the default memory limit.
    pub fn jacobian(&mut self) -> Result<Vec<Vec<f64>>, Error> {
        let shape = self.0.model.shape;
        Limits::default().check_memory(8.0 * shape.rows() as f64 * shape.unknowns as f64)?;
        (0..shape.rows()).map(|row| self.gradient(row).map(<[f64]>::to_vec)).collect()
    }

    /// As [`Evaluator::labels`].
    pub fn labels(&self) -> Vec<&'static str> {
        self.0.labels()
    }

    /// As [`Evaluator::label`].
    pub fn label(&self, row: usize) -> Option<&'static str> {
        self.0.label(row)
    }

    /// The gradient of one row.
    ///
    /// # Errors
    /// When there is no such row.
    pub fn gradient(&mut self, row: usize) -> Result<&[f64], Error> {
        self.expect_row(row)?;
        let Evaluator { model, prepared, dense, .. } = &mut *self.0;
        dense.fill(0.0);
        model.functions.gradient(prepared, row, &mut Gradient::dense(dense));
        Ok(dense)
    }

    /// The same as `(unknown, derivative)`. A model's positions are the same at every point.
    ///
    /// # Errors
    /// When there is no such row.
    pub fn sparse_gradient(&mut self, row: usize) -> Result<&[(u32, f64)], Error> {
        self.expect_row(row)?;
        let Evaluator { model, prepared, scratch, sparse, .. } = &mut *self.0;
        model.functions.gradient(prepared, row, &mut scratch.collector());
        sparse.clear();
        scratch.drain(|column, value| sparse.push((column, value)));
        Ok(sparse)
    }

    /// The sum of `weights[row]` times each row's Hessian, as `(i, j, value)` with `i >= j`.
    /// Entries at the same position add up.
    ///
    /// # Errors
    /// When `weights` has the wrong length, the result is too large, or a hand-written problem
    /// has no Hessian.
    pub fn sparse_hessian(&mut self, weights: &[f64]) -> Result<&[(u32, u32, f64)], Error> {
        let Evaluator { model, prepared, curvature, .. } = &mut *self.0;
        expect_length("weights", weights, model.shape.rows())?;
        curvature.clear();
        if !model.functions.hessian(prepared, weights, curvature) {
            return Err(Error::invalid_model(
                "the problem does not implement `Functions::hessian`",
            ));
        }
        if curvature.overflowed {
            return Err(Error::too_large("the Hessian has too many entries to keep in memory"));
        }
        Ok(&curvature.entries)
    }

    /// The Hessian of one row, as a full matrix.
    ///
    /// # Errors
    /// As for [`sparse_hessian`](Self::sparse_hessian), and when there is no such row.
    pub fn hessian(&mut self, row: usize) -> Result<Vec<Vec<f64>>, Error> {
        self.expect_row(row)?;
        let shape = self.0.model.shape;
        Limits::default().check_memory(8.0 * (shape.unknowns as f64).powi(2))?;
        let mut weights = vec![0.0; shape.rows()];
        weights[row] = 1.0;
        let mut matrix = vec![vec![0.0; shape.unknowns]; shape.unknowns];
        for &(i, j, value) in self.sparse_hessian(&weights)? {
            let (i, j) = (i as usize, j as usize);
            matrix[i][j] += value;
            matrix[j][i] = matrix[i][j];
        }
        Ok(matrix)
    }

    fn expect_row(&self, row: usize) -> Result<(), Error> {
        let rows = self.0.model.shape.rows();
        if row < rows {
            return Ok(());
        }
        Err(Error::invalid_option(format!("there is no row {row}; the problem has {rows}")))
    }
}

fn expect_length(name: &str, values: &[f64], length: usize) -> Result<(), Error> {
    if values.len() == length {
        return Ok(());
    }
    Err(Error::invalid_option(format!(
        "`{name}` has {} values, and {length} are needed",
        values.len()
    )))
}

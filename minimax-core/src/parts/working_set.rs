use crate::driver::run::Run;
use crate::linalg::{Basis, axpy, norm};

/// The nearly active rows whose normals are independent.
#[derive(Debug)]
pub(crate) struct WorkingSet {
    pub rows: Vec<usize>,
    candidates: Vec<(f64, usize)>,
    /// The largest term and the most violated constraint at the last point that was refused.
    blockers: [Option<usize>; 2],
}

impl WorkingSet {
    pub fn new(run: &Run) -> Self {
        let shape = run.model.shape;
        let (rows, candidates) =
            (Vec::with_capacity(shape.unknowns + 3), Vec::with_capacity(shape.rows()));
        Self { rows, candidates, blockers: [None; 2] }
    }

    /// Remembers the rows that made the search refuse `run.trial`.
    pub fn note_refusal(&mut self, run: &Run) {
        self.blockers = [Some(run.trial.leader), run.trial.most_violated];
    }

    /// Takes rows within `threshold` of being active, nearest first, while each adds a direction
    /// with more than `independence` of its length.
    pub fn select(
        &mut self,
        run: &mut Run,
        threshold: f64,
        independence: f64,
        basis: &mut Basis,
        normal: &mut [f64],
    ) {
        let (model, point) = (&mut run.model, &run.point);
        let (shape, leader) = (model.shape, point.leader);
        self.candidates.clear();
        let gaps = (0..shape.first_equality()).map(|row| (point.gap(shape, row), row));
        self.candidates.extend(gaps.filter(|&(gap, row)| gap <= threshold && row != leader));
        self.candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.rows.clear();
        self.rows.push(leader);
        basis.clear();
        // On a fine grid the later candidates only repeat the earlier ones.
        for &(_, row) in self.candidates.iter().take(20 * shape.unknowns + 200) {
            if basis.rank == shape.unknowns {
                break;
            }
            normal.copy_from_slice(model.gradient(row));
            let mut size = norm(normal);
            if shape.is_term(row) {
                axpy(-1.0, model.gradient(leader), normal);
                size += norm(model.gradient(leader));
            }
            if basis.extend(normal, independence * size) {
                self.rows.push(row);
            }
        }
        for row in self.blockers.into_iter().flatten() {
            if !self.rows.contains(&row) {
                self.rows.push(row);
            }
        }
    }
}

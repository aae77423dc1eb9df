//! Analyse: what is known of a bound model before any step is taken.

use crate::model::cones::Census;
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Model;
use crate::model::program::Convexity;

/// So many rows are sampled to judge how full they are.
const SAMPLED_ROWS: usize = 50;
/// With fewer unknowns any row counts as full, since no engine gains by sparsity there.
const FEWEST_SPARSE: usize = 14;

/// The default is that of a hand-written problem of which nothing is known.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Structure {
    pub is_linear: bool,
    /// Whether every row is convex, so that it has no saddle and one least violation.
    pub is_convex: bool,
    /// What is known of the model as it is written, which an engine may lower to cones.
    pub convexity: Convexity,
    /// Whether many rows involve a large share of the unknowns. A few cost a sparse factorisation little.
    pub is_crowded: bool,
    pub has_sure_derivatives: bool,
    /// If it has norms or eigenvalues: the rows that are cones.
    pub cones: Option<Census>,
}

pub(crate) fn analyse(model: &mut Model) -> Structure {
    let is_linear = model.is_linear();
    let cones = model.functions.cones().map(|cones| cones.census());
    Structure {
        is_linear,
        is_convex: matches!(model.convexity(), Convexity::Convex | Convexity::Quadratic),
        convexity: model.convexity(),
        is_crowded: model.shape.unknowns < FEWEST_SPARSE || is_crowded(model),
        has_sure_derivatives: model.layout.has_sure_derivatives,
        cones,
    }
}

fn is_crowded(model: &mut Model) -> bool {
    let (n, rows) = (model.shape.unknowns, model.shape.rows());
    let (mut scratch, mut sampled, mut crowded) = (SparseGradient::new(n), 0, 0);
    model.functions.prepare(&model.start);
    for row in (0..rows).step_by((rows / SAMPLED_ROWS) | 1) {
        let mut entries = 0;
        model.functions.gradient(&model.start, row, &mut scratch.collector());
        scratch.drain(|_, _| entries += 1);
        sampled += 1;
        crowded += usize::from(entries > n / 4);
    }
    crowded * rows / sampled >= n / 8
}

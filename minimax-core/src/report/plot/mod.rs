//! Pictures of a solution or a check, as SVG.

mod axis;
mod custom;
mod families;
mod figure;

use super::check::Check;
use super::solution::Solution;
use crate::error::Error;
use crate::history::Iteration;
pub use custom::Plot;
use families::Subject;
use figure::{Figure, Points};

impl<V> Check<V> {
    fn subject(&self) -> Subject<'_> {
        Subject {
            table: &self.findings.table,
            scan: self.findings.scan.as_ref(),
            published: &self.findings.published,
        }
    }

    /// As [`Solution::plot_terms`].
    ///
    /// # Errors
    /// When a label is not that of a term or row with a `for` clause or a vector.
    pub fn plot_terms(&self, labels: &[&str]) -> Result<String, Error> {
        self.subject().terms(labels)?.draw()
    }

    /// Starts a picture of your own.
    pub fn plot(&self) -> Plot<'_> {
        Plot::new(self.subject())
    }
}

impl<V> Solution<V> {
    fn subject(&self) -> Subject<'_> {
        Subject {
            table: &self.answer.table,
            scan: self.answer.scan.as_ref(),
            published: &self.answer.published,
        }
    }

    /// Draws the terms and rows with these labels against their last loop variable, or that of their
    /// first `interval`. A vector with no loop is drawn against its elements.
    /// An `abs` is drawn with its sign, and a box as the least and the greatest
    /// value over its other axes. The worst-case level and the rows' limits are dashed, and the
    /// points that set them are marked. With no labels, all such terms are drawn.
    ///
    /// # Errors
    /// When a label is not that of a term or row with a `for` clause or a vector.
    pub fn plot_terms(&self, labels: &[&str]) -> Result<String, Error> {
        self.subject().terms(labels)?.draw()
    }

    /// Starts a picture of your own.
    pub fn plot(&self) -> Plot<'_> {
        Plot::new(self.subject())
    }

    /// Draws the optimality residual, the violation and the distance to the final objective
    /// against the iteration, on a logarithmic scale.
    ///
    /// # Errors
    /// When the picture cannot be drawn.
    pub fn plot_convergence(&self) -> Result<String, Error> {
        let mut figure = Figure {
            title: format!("Convergence of {:?}", self.method()),
            names: ["iteration".into(), String::new()],
            is_logarithmic: [false, true],
            ..Figure::default()
        };
        let values = |step: &Iteration| {
            [step.residual(), (step.objective() - self.objective()).abs(), step.violation()]
        };
        let names = ["optimality residual", "objective above or below the answer", "violation"];
        for (k, name) in names.into_iter().enumerate() {
            let points = self.history().iter().map(|step| (step.number() as f64, values(step)[k]));
            let points: Points = points.filter(|point| point.1.is_normal()).collect();
            if !points.is_empty() {
                figure.series.push((name.into(), vec![points]));
            }
        }
        figure.draw()
    }
}

//! Judging a design that is given, and reading the `pub let`s at one.

use super::integrals::{measure, on_panels, whole};
use super::problem::{self, Problem};
use super::{Solver, bound_for, first_binding};
use crate::clock::Deadline;
use crate::continuum::{self, Request, Surveyed};
use crate::error::{Error, ErrorKind};
use crate::format::Number;
use crate::iterate::VALUE_ROUNDING;
use crate::linalg::max_abs;
use crate::model::derivatives::SparseGradient;
use crate::model::functions::NO_PANELS;
use crate::model::instance::{Bind, Model};
use crate::model::purpose::Purpose;
use crate::model::vars::{Design, Writer};
use crate::report::check::{Check, Findings};
use crate::report::published::Published;
use crate::report::table::Table;
use crate::run::Settings;

/// An answer may use its tolerance once on a row's samples, and once more between them. So may its rounding.
const TWICE: f64 = 2.0;

pub(super) fn reading() -> Purpose {
    Purpose { is_reading: true, ..Purpose::default() }
}

impl Solver {
    /// Judges a given design, and solves nothing. Intervals are searched in full, at this solver's
    /// [`resolution`](Self::resolution), and with [`prove`](Self::prove) they are enclosed. A broken row or bound is a
    /// finding, and no error.
    ///
    /// # Errors
    /// When the design has the wrong sizes or a number that is not finite, or when a term or row has no worst case
    /// there, as at a pole.
    pub fn check<P: Problem + ?Sized>(
        &self,
        problem: &P,
        design: impl Design<P::Vars>,
    ) -> Result<Check<P::Vars>, Error> {
        let mut given = Writer::default();
        design.write_design(&mut given);
        problem::reading(problem, |bind| {
            self.watching(|settings| self.findings(bind, &given, settings))
        })
        .map(Findings::into_check)
    }

    /// The model at the peaks of `x`, whatever its bounds are.
    pub(super) fn survey<'a>(
        &self,
        bind: Bind<'_, 'a>,
        purpose: &Purpose,
        x: &[f64],
        prove: bool,
        settings: &Settings,
    ) -> Result<Surveyed<'a>, Error> {
        let bind = bound_for(bind, purpose);
        let free: Bind = &|binding| Ok(bind(binding)?.freed());
        let model = first_binding(free, Some(&x.into()), "design", settings)?;
        let request = Request { prove, ..self.request(None) };
        if !model.layout.has_integrals {
            return continuum::survey(free, model, request, settings);
        }
        let panels = measure(free, &settings.binding(), (x, &[]), &NO_PANELS, settings.tolerance)?
            .settled(&model, x)?;
        let free = &on_panels(free, &panels);
        continuum::survey(
            free,
            first_binding(free, Some(&x.into()), "design", settings)?,
            request,
            settings,
        )
    }

    /// An answer is worth reading however late it came.
    pub(super) fn read(
        &self,
        bind: Bind,
        x: &[f64],
        settings: &Settings,
    ) -> Result<Published, Error> {
        let settings = Settings { deadline: Deadline::default(), ..*settings };
        let mut model = self.survey(bind, &reading(), x, false, &settings)?.model;
        model.functions.settle(&mut model.start);
        Ok(Published {
            values: model.functions.watched(&model.start),
            blocks: model.layout.published,
        })
    }

    /// A bound on the first objective, in the sense written.
    pub(super) fn prove_first(
        &self,
        bind: Bind,
        x: &[f64],
        settings: &Settings,
    ) -> Result<f64, Error> {
        let Surveyed { mut model, bound, .. } =
            self.survey(bind, &Purpose::default(), x, true, settings)?;
        Ok(outwards(bound.unwrap_or(f64::INFINITY), &Table::at_start(&mut model, &[]), &model))
    }

    fn findings(
        &self,
        bind: Bind,
        design: &Writer,
        settings: &Settings,
    ) -> Result<Findings, Error> {
        let (declared, x) = (first_binding(bind, Some(design), "design", settings)?, &design.x);
        let levels = declared.layout.objectives.len().max(1);
        let all = whole(&declared);
        let Surveyed { mut model, scan, left_out, bound } =
            self.survey(bind, &all, x, self.prove, settings)?;
        let values = model.start_values();
        if let Some(row) = values.iter().position(|value| value.is_nan()) {
            let (name, point) = (model.layout.mention_row(row), model.layout.describe_point(x));
            return Err(Error::new(
                ErrorKind::NotFinite,
                format!("{name} is not a number at this design, {point}"),
            ));
        }
        model.expect_sound()?;
        let (mut table, mut broken) = (
            Table::at_start(&mut model, &[]),
            broken_items(&mut model, &values, settings.tolerance),
        );
        let mut proved_bound = bound.map(|bound| outwards(bound, &table, &model));
        if levels > 1 {
            table.restore(&model.layout.objectives);
            broken.retain(|&item| !table.names.get(item).0.caption.is_term);
            proved_bound = self.prove.then(|| self.prove_first(bind, x, settings)).transpose()?;
        }
        let published =
            declared.layout.has_published.then(|| self.read(bind, x, settings)).transpose()?;
        Ok(Findings {
            x: x.clone(),
            strays: strays(&declared, x),
            maximize: declared.layout.maximize,
            blocks: declared.layout.blocks,
            published: published.unwrap_or_default(),
            table,
            scan,
            broken,
            left_out,
            proved_bound,
        })
    }
}

/// A bound on all terms in the sense written, from one on those over intervals.
fn outwards(bound: f64, table: &Table, model: &Model) -> f64 {
    let sense = model.layout.sense();
    sense * bound.max(sense * table.objective + TWICE * VALUE_ROUNDING * table.objective.abs())
}

/// Those with a row that is off by more than an answer's may be: the tolerance of its parts, or of 1 if they are larger.
fn broken_items(model: &mut Model, values: &[f64], tolerance: f64) -> Vec<usize> {
    let (shape, mut scratch) = (model.shape, SparseGradient::new(model.shape.unknowns));
    let (largest, mut broken) = (max_abs(&model.start[..model.layout.visible()]), Vec::new());
    model.functions.prepare(&model.start);
    for row in shape.constraints().filter(|&row| shape.excess(row, values[row]) > 0.0) {
        let Some(side) = model.layout.sides[row - shape.terms] else { continue };
        // An unknown that should be 0 is left with the rounding of the others.
        let (mut parts, mut reach) = (side.limit.abs(), 0.0);
        model.functions.gradient(&model.start, row, &mut scratch.collector());
        scratch.drain(|j, slope| {
            (parts, reach) =
                (parts + (slope * model.start[j as usize]).abs(), reach + slope.abs() * largest)
        });
        let allowed =
            TWICE * (tolerance * parts.min(1.0) + VALUE_ROUNDING * (parts + reach.min(1.0)));
        if !(allowed.is_finite() && shape.excess(row, values[row]) <= allowed) {
            broken.push(model.layout.item_of_row[row] as usize);
        }
    }
    broken.sort_unstable();
    broken.dedup();
    broken
}

/// The unknowns that are outside their bounds or off their steps.
fn strays(model: &Model, x: &[f64]) -> Vec<(String, f64)> {
    let elements =
        model.layout.blocks.iter().flat_map(|block| (0..block.len()).map(move |k| (block, k)));
    let stray = |(block, k): (&crate::model::block::Block, usize)| {
        let j = block.first + k;
        let (allowed, fault) = match x[j] {
            value if value < model.lower[j] => (model.lower[j], "below its bound"),
            value if value > model.upper[j] => (model.upper[j], "above its bound"),
            value => (block.domain.nearest(value), "off its nearest step,"),
        };
        let off = (x[j] - allowed).abs();
        (off > VALUE_ROUNDING * allowed.abs()).then(|| {
            (
                format!(
                    "`{}` = {} is {fault} {}",
                    block.element_name(k),
                    Number(x[j]),
                    Number(allowed)
                ),
                off,
            )
        })
    };
    elements.filter_map(stray).collect()
}

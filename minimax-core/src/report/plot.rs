//! Pictures of a solution, as SVG.

use super::solution::Solution;
use super::table::{Entry, Table};
use crate::error::Error;
use crate::format::{Number, list};
use crate::history::Iteration;
use plotters::prelude::*;

/// A palette that readers with colour blindness can tell apart (Okabe and Ito 2008).
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const MARK: RGBColor = RGBColor(213, 94, 0);
const GREY: RGBColor = RGBColor(110, 110, 110);

type Points = Vec<(f64, f64)>;

#[derive(Default)]
struct Figure {
    title: String,
    x_name: String,
    y_name: String,
    /// Each legend entry with its lines.
    series: Vec<(String, Vec<Points>)>,
    levels: Vec<f64>,
    marks: Points,
    /// Whether the ordinates are logarithms to base 10.
    logarithmic: bool,
}

impl<V> Solution<V> {
    /// Draws the terms with these labels against their last loop variable, or that of their
    /// `interval`. An `abs` is drawn with its sign. The worst-case level is dashed, and the points
    /// that set it are marked. With no labels, all terms that have a loop are drawn.
    ///
    /// # Errors
    /// When a label is not that of a term with a `for` clause.
    pub fn plot_terms(&self, labels: &[&str]) -> Result<String, Error> {
        let (table, objective) = (&self.answer.table, self.objective());
        let captions = table.names.families.iter().map(|family| family.caption);
        let mut known: Vec<&str> = captions
            .filter(|caption| caption.is_term && !caption.loops.is_empty())
            .map(|caption| caption.label)
            .collect();
        known.dedup();
        if known.is_empty() {
            return Err(Error::invalid_option(
                "there is nothing to plot: no term has a `for` clause",
            ));
        }
        if let Some(label) = labels.iter().find(|label| !known.contains(label)) {
            let known = list(known.iter().map(|label| format!("`{label}`")), 8);
            return Err(Error::invalid_option(format!(
                "no term with a `for` clause is labelled `{label}`; there are {known}"
            )));
        }
        let labels = if labels.is_empty() { &known } else { labels };
        let title = format!("{}: worst case {:.5}", labels.join(", "), Number(objective));
        let mut figure =
            Figure { title, y_name: "value".into(), levels: vec![objective], ..Figure::default() };
        for &label in labels {
            let samples = self.answer.scan.as_ref().unwrap_or(table);
            let mut lines = Vec::new();
            for (family, caption) in
                table.names.families.iter().map(|family| family.caption).enumerate()
            {
                if !caption.is_term || caption.label != label || caption.loops.is_empty() {
                    continue;
                }
                let axis = table.names.families[family]
                    .axes
                    .first()
                    .map_or(caption.loops.len() - 1, |axes| axes.position);
                figure.x_name = caption.loops[axis].into();
                lines.extend(curves(
                    &[samples, table][..1 + usize::from(table.is_continuous(family))],
                    family,
                    axis,
                ));
                let worst =
                    |entry: &Entry| entry.is_binding() || entry.slack() <= 1e-7 * objective.abs();
                figure.marks.extend(
                    table
                        .entries(|k, _| k == family)
                        .filter(worst)
                        .map(|entry| (entry.index()[axis], entry.record.signed)),
                );
                if samples
                    .entries(|k, _| k == family)
                    .any(|entry| entry.record.signed != entry.value())
                {
                    figure.levels = vec![objective, -objective];
                }
            }
            figure.series.push((label.into(), lines));
        }
        figure.draw()
    }

    /// Draws the optimality residual, the violation and the distance to the final objective
    /// against the iteration, on a logarithmic scale.
    ///
    /// # Errors
    /// When the picture cannot be drawn.
    pub fn plot_convergence(&self) -> Result<String, Error> {
        let title = format!("Convergence of {:?}", self.method());
        let mut figure =
            Figure { title, x_name: "iteration".into(), logarithmic: true, ..Figure::default() };
        let values = |step: &Iteration| {
            [step.residual(), (step.objective() - self.objective()).abs(), step.violation()]
        };
        for (k, name) in ["optimality residual", "objective above or below the answer", "violation"]
            .into_iter()
            .enumerate()
        {
            let points =
                self.history().iter().map(|step| (step.number() as f64, values(step)[k].log10()));
            let points: Points = points.filter(|point| point.1.is_finite()).collect();
            if !points.is_empty() {
                figure.series.push((name.into(), vec![points]));
            }
        }
        figure.draw()
    }
}

/// One line for each value of the other loop variables.
fn curves(tables: &[&Table], family: usize, axis: usize) -> Vec<Points> {
    let mut lines = std::collections::BTreeMap::<Vec<u64>, Points>::new();
    for entry in tables.iter().flat_map(|table| table.entries(|k, _| k == family)) {
        let others = entry
            .index()
            .iter()
            .enumerate()
            .filter(|&(k, _)| k != axis)
            .map(|(_, at)| at.to_bits());
        lines.entry(others.collect()).or_default().push((entry.index()[axis], entry.record.signed));
    }
    lines.into_values().map(thin).collect()
}

/// Sorts a line, and keeps only the extremes of each stretch that is narrower than a pixel.
fn thin(mut line: Points) -> Points {
    line.sort_by(|a, b| a.0.total_cmp(&b.0));
    let extremes = |stretch: &[(f64, f64)]| {
        let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        let mut pair: Points = stretch
            .iter()
            .min_by(by_value)
            .into_iter()
            .chain(stretch.iter().max_by(by_value))
            .copied()
            .collect();
        pair.sort_by(|a, b| a.0.total_cmp(&b.0));
        pair.dedup();
        pair
    };
    line.chunks(line.len() / 300 + 1).flat_map(extremes).collect()
}

/// The range of some values, widened by a share on each side.
fn range(values: impl Iterator<Item = f64>, share: f64) -> std::ops::Range<f64> {
    let (lo, hi) = values
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), value| (lo.min(value), hi.max(value)));
    if lo > hi {
        return 0.0..1.0;
    }
    let margin = if hi - lo > 1e-9 * hi.abs() {
        share * (hi - lo)
    } else if hi == 0.0 {
        1.0
    } else {
        0.1 * hi.abs()
    };
    lo - margin..hi + margin
}

impl Figure {
    fn draw(&self) -> Result<String, Error> {
        let mut svg = String::new();
        self.draw_into(&mut svg).map_err(|error| {
            Error::invalid_option(format!("the plot could not be drawn: {error}"))
        })?;
        Ok(svg)
    }

    fn draw_into(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let points = || self.series.iter().flat_map(|series| series.1.iter().flatten());
        let xs = range(points().map(|point| point.0), 0.02);
        let mut ys = range(points().map(|point| point.1).chain(self.levels.iter().copied()), 0.06);
        // Head room for the legend.
        ys.end += (0.06 + 0.07 * (self.series.len() + self.levels.len().min(1)).min(6) as f64)
            * (ys.end - ys.start);
        if self.logarithmic {
            ys = ys.start.floor()..ys.end.ceil();
        }
        let area = SVGBackend::with_string(svg, (900, 480)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, ("sans-serif", 22))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(80)
            .build_cartesian_2d(xs.clone(), ys.clone())?;
        let tick = |value: f64, span: f64| {
            format!("{:.6}", Number(if value.abs() < 1e-9 * span { 0.0 } else { value }))
        };
        let whole = |value: f64, text: String| {
            if (value - value.round()).abs() < 1e-6 { text } else { String::new() }
        };
        let x_tick = |&x: &f64| {
            if self.logarithmic { whole(x, format!("{x:.0}")) } else { tick(x, xs.end - xs.start) }
        };
        let y_tick = |&y: &f64| {
            if self.logarithmic {
                whole(y, format!("1e{:.0}", y + 0.0))
            } else {
                tick(y, ys.end - ys.start)
            }
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style(("sans-serif", 15))
            .x_desc(&self.x_name)
            .y_desc(&self.y_name)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&y_tick)
            .draw()?;

        let swatch = |colour: RGBColor| {
            move |(x, y): (i32, i32)| {
                PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2))
            }
        };
        for ((name, lines), &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let paths =
                lines.iter().map(|line| PathElement::new(line.clone(), colour.stroke_width(2)));
            chart.draw_series(paths)?.label(name).legend(swatch(colour));
            let sparse = lines.iter().filter(|line| line.len() <= 60).flatten();
            chart.draw_series(sparse.map(|&point| Circle::new(point, 3, colour.filled())))?;
        }
        for (k, &level) in self.levels.iter().enumerate() {
            let dashes = chart.draw_series(DashedLineSeries::new(
                [(xs.start, level), (xs.end, level)],
                7,
                5,
                GREY.into(),
            ))?;
            if k == 0 {
                dashes.label("worst case").legend(swatch(GREY));
            }
        }
        chart.draw_series(self.marks.iter().map(|&point| Circle::new(point, 4, MARK.filled())))?;
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .label_font(("sans-serif", 15))
            .background_style(WHITE.mix(0.9))
            .draw()?;
        Ok(area.present()?)
    }
}

//! A picture that the user puts together.

use super::families::Subject;
use super::figure::{Figure, Points};
use crate::error::Error;
use crate::format::list;
use crate::model::block::Domain;

#[derive(Clone, Debug)]
enum Layer {
    Curve(String),
    Residuals(String),
    Family(String),
    Limits(String),
    Data(String, Vec<f64>),
}

/// Curves, residuals and limits over one axis. See [`Solution::plot`](crate::Solution::plot).
///
/// A wrong name or length is an error of [`svg`](Self::svg).
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot<'a> {
    subject: Subject<'a>,
    layers: Vec<Layer>,
    against: Option<Vec<f64>>,
    levels: Vec<f64>,
    title: Option<String>,
    names: [Option<String>; 2],
    is_logarithmic: [bool; 2],
    is_in_decibels: bool,
}

impl<'a> Plot<'a> {
    pub(super) fn new(subject: Subject<'a>) -> Self {
        let (layers, levels) = (Vec::new(), Vec::new());
        Self {
            subject,
            layers,
            against: None,
            levels,
            title: None,
            names: [None, None],
            is_logarithmic: [false; 2],
            is_in_decibels: false,
        }
    }

    fn with(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Adds the vector of this `pub let`, or a line for each row of a matrix. A complex one is drawn by its magnitude.
    pub fn curve(self, name: &str) -> Self {
        self.with(Layer::Curve(name.into()))
    }

    /// Adds the [`signed`](crate::Entry::signed) value of each term or row with this label, in their order, as points.
    pub fn residuals(self, label: &str) -> Self {
        self.with(Layer::Residuals(label.into()))
    }

    /// Adds numbers of your own, such as measurements or another design's curve.
    pub fn data(self, name: &str, values: &[f64]) -> Self {
        self.with(Layer::Data(name.into(), values.to_vec()))
    }

    /// Gives the abscissa of every curve, residual and datum. By default they are counted from 0.
    pub fn against(self, abscissa: &[f64]) -> Self {
        Self { against: Some(abscissa.to_vec()), ..self }
    }

    /// Adds a term or row against its own loop variable, as [`plot_terms`](crate::Solution::plot_terms) draws it.
    pub fn terms(self, label: &str) -> Self {
        self.with(Layer::Family(label.into()))
    }

    /// Adds only its limits, or for a term the worst case, over the stretch that its `interval` covers.
    pub fn limits(self, label: &str) -> Self {
        self.with(Layer::Limits(label.into()))
    }

    /// Adds a limit over the whole axis.
    pub fn limit(mut self, level: f64) -> Self {
        self.levels.push(level);
        self
    }

    /// Draws `20 log10 |y|` for every value and limit `y`. A curve that is in decibels already does not need it.
    pub fn decibels(self) -> Self {
        Self { is_in_decibels: true, ..self }
    }

    /// Makes the abscissa logarithmic. Points that are not above 0 are left out.
    pub fn log_x(mut self) -> Self {
        self.is_logarithmic[0] = true;
        self
    }

    /// The same for the ordinate.
    pub fn log_y(mut self) -> Self {
        self.is_logarithmic[1] = true;
        self
    }

    /// Replaces the title, which by default has the names of what is drawn.
    pub fn title(self, title: &str) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Names the abscissa and the ordinate.
    pub fn axes(self, x: &str, y: &str) -> Self {
        Self { names: [Some(x.into()), Some(y.into())], ..self }
    }

    /// The picture.
    ///
    /// # Errors
    /// When a name or a label is unknown, when lengths differ, or when nothing is drawn.
    pub fn svg(&self) -> Result<String, Error> {
        let mut figure = Figure {
            level_name: "limits",
            is_logarithmic: self.is_logarithmic,
            ..Figure::default()
        };
        self.layers.iter().try_for_each(|layer| self.add(layer, &mut figure))?;
        if figure.series.is_empty() {
            return Err(Error::invalid_option(
                "there is nothing to plot; add a `curve`, `residuals`, `terms` or `data`",
            ));
        }
        figure.levels.extend(self.levels.iter().map(|&level| (level, None)));
        if self.is_in_decibels {
            figure.turn_into_decibels();
        }
        let names: Vec<&str> = figure.series.iter().map(|series| &series.0[..]).collect();
        figure.title = self.title.clone().unwrap_or_else(|| names.join(", "));
        for (own, given) in figure.names.iter_mut().zip(&self.names) {
            given.iter().for_each(|given| own.clone_from(given));
        }
        figure.draw()
    }

    fn add(&self, layer: &Layer, figure: &mut Figure) -> Result<(), Error> {
        let (name, rows) = match layer {
            Layer::Family(label) | Layer::Limits(label) => {
                let own = self.subject.terms(&[label])?;
                // A loop over a list need not count along the user's axis.
                let is_listed = self.against.is_some()
                    && self
                        .subject
                        .table
                        .worst(label)
                        .is_some_and(|entry| entry.position().is_none());
                figure.levels.extend(
                    own.levels
                        .into_iter()
                        .map(|(level, span)| (level, span.filter(|_| !is_listed))),
                );
                if !is_listed {
                    figure.names[0].clone_from(&own.names[0]);
                }
                if let Layer::Family(_) = layer {
                    figure.series.extend(own.series);
                    figure.marks.extend(own.marks);
                }
                return Ok(());
            }
            Layer::Curve(name) => (name, self.curve_rows(name)?),
            Layer::Data(name, values) => (name, vec![values.clone()]),
            Layer::Residuals(label) => {
                figure.scattered.push(figure.series.len());
                (label, vec![self.signed_values(label)?])
            }
        };
        let lines = rows.into_iter().map(|row| self.line(name, row)).collect::<Result<_, _>>()?;
        figure.series.push((name.clone(), lines));
        Ok(())
    }

    fn line(&self, name: &str, values: Vec<f64>) -> Result<Points, Error> {
        let abscissa =
            self.against.clone().unwrap_or_else(|| (0..values.len()).map(|k| k as f64).collect());
        if abscissa.len() != values.len() {
            return Err(Error::invalid_option(format!(
                "`{name}` has {} values, and `against` has {}",
                values.len(),
                abscissa.len()
            )));
        }
        let mut points: Points = abscissa.into_iter().zip(values).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(points)
    }

    fn curve_rows(&self, name: &str) -> Result<Vec<Vec<f64>>, Error> {
        let published = self.subject.published;
        let curves = || published.blocks.iter().filter(|block| !block.shape.is_empty());
        let Some(block) = curves().find(|block| block.name == name) else {
            return Err(unknown(
                "`pub let` with a `Vec` is called",
                name,
                curves().map(|block| block.name),
            ));
        };
        let values = &published.values[block.first..][..block.len()];
        let values: Vec<f64> = match block.domain {
            Domain::Complex => values.chunks(2).map(|parts| parts[0].hypot(parts[1])).collect(),
            _ => values.to_vec(),
        };
        Ok(values.chunks(block.shape[block.shape.len() - 1].max(1)).map(<[f64]>::to_vec).collect())
    }

    fn signed_values(&self, label: &str) -> Result<Vec<f64>, Error> {
        let table = self.subject.table;
        let entries: Vec<_> = table
            .entries(|family, caption| caption.label == label && !table.is_continuous(family))
            .collect();
        if entries.is_empty() {
            let families = table.names.families.iter().filter(|family| family.axes.is_empty());
            return Err(unknown(
                "term or row without an `interval` is labelled",
                label,
                families.map(|family| family.caption.label),
            ));
        }
        Ok(entries.iter().map(|entry| entry.signed()).collect())
    }
}

fn unknown<'n>(what: &str, name: &str, known: impl Iterator<Item = &'n str>) -> Error {
    let known: Vec<String> = known.map(|name| format!("`{name}`")).collect();
    let rest = if known.is_empty() { "none".into() } else { list(known.into_iter(), 8) };
    Error::invalid_option(format!("no {what} `{name}`; there are {rest}"))
}

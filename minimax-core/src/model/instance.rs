use super::block::{Domain, LARGEST_WHOLE};
use super::functions::{Binding, Functions};
use super::layout::{Layout, Shape};
use super::profile::Trace;
use super::program::Convexity;
use super::sampling::Sampling;
use crate::error::Error;
use crate::format::Number;
use crate::limits::Limits;
use crate::linalg::zeros;

/// A problem with its data read: functions, sizes, bounds and a start.
///
/// Reports call a hand-written problem's unknowns `x`, its terms `f`, its inequalities `g` and
/// its equalities `h`.
pub struct Instance<'a> {
    functions: Box<dyn Functions + 'a>,
    shape: Shape,
    start: Option<Vec<f64>>,
    bounds: Option<(Vec<f64>, Vec<f64>)>,
    layout: Option<Layout>,
    pub(crate) traces: Vec<Trace>,
    /// Unknowns with ranges that replace their bounds and their steps.
    confined: Option<Vec<(usize, (f64, f64))>>,
}

impl std::fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Instance").field("shape", &self.shape).finish_non_exhaustive()
    }
}

impl<'a> Instance<'a> {
    /// A problem with no constraints and no bounds that starts from zero.
    pub fn new(functions: impl Functions + 'a, unknowns: usize, terms: usize) -> Self {
        let shape = Shape { unknowns, terms, ..Shape::default() };
        Self {
            functions: Box::new(functions),
            shape,
            start: None,
            bounds: None,
            layout: None,
            traces: Vec::new(),
            confined: None,
        }
    }

    /// Sets how many rows after the terms must be at most zero.
    #[must_use]
    pub fn inequalities(mut self, count: usize) -> Self {
        self.shape.inequalities = count;
        self
    }

    /// Sets how many rows after the inequalities must be zero.
    #[must_use]
    pub fn equalities(mut self, count: usize) -> Self {
        self.shape.equalities = count;
        self
    }

    /// Sets the start. It is moved inside the bounds.
    #[must_use]
    pub fn start(mut self, start: impl Into<Vec<f64>>) -> Self {
        self.start = Some(start.into());
        self
    }

    /// Sets the bounds of every unknown. An infinite bound is no bound.
    #[must_use]
    pub fn bounds(mut self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        self.bounds = Some((lower.into(), upper.into()));
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn layout(mut self, layout: Layout) -> Self {
        self.layout = Some(layout);
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn traces(self, traces: Vec<Trace>) -> Self {
        Self { traces, ..self }
    }

    /// There is none if it holds the user's own code, or records.
    #[cfg(feature = "parallel")]
    pub(crate) fn pack(self) -> Option<Parcel> {
        let Self { functions, shape, start, bounds, layout, traces, confined } = self;
        let functions = traces.is_empty().then(|| functions.pack())??;
        Some(Box::new(move || Instance {
            functions: functions(),
            shape,
            start,
            bounds,
            layout,
            traces: Vec::new(),
            confined,
        }))
    }

    /// With the samples of its intervals as plain terms and rows.
    pub(crate) fn sampled(mut self) -> Self {
        self.layout.iter_mut().for_each(|layout| layout.bands.clear());
        self
    }

    pub(crate) fn into_layout(self) -> Layout {
        self.layout.unwrap_or_default()
    }

    pub(crate) fn confined(self, ranges: &[(usize, (f64, f64))]) -> Self {
        Self { confined: Some(ranges.to_vec()), ..self }
    }

    /// Without bounds or steps, so that any design can be judged as it is.
    pub(crate) fn freed(mut self) -> Self {
        let blocks = self.layout.iter_mut().flat_map(|layout| &mut layout.blocks);
        blocks
            .filter(|block| block.domain.is_stepped())
            .for_each(|block| block.domain = Domain::Real);
        Self { bounds: None, ..self }
    }

    /// Fails unless it has as many declared unknowns and bands as the first binding. A problem that
    /// wraps another cannot keep its data.
    pub(crate) fn expect_sizes(
        self,
        (unknowns, bands): (usize, usize),
        binding: &Binding,
    ) -> Result<Self, Error> {
        let is_traced = matches!(binding.sampling, Sampling::Traced(..));
        match &self.layout {
            Some(layout)
                if !is_traced && (layout.visible(), layout.bands.len()) != (unknowns, bands) =>
            {
                Err(Error::invalid_model(
                    "the model's sizes have changed during the solve; give it data that stay the same",
                ))
            }
            _ => Ok(self),
        }
    }

    pub(crate) fn validate(self, binding: &Binding) -> Result<Model<'a>, Error> {
        let (shape, limits) = (self.shape, &binding.limits);
        let n = shape.unknowns;
        let rows = shape.terms as f64 + shape.inequalities as f64 + shape.equalities as f64;
        limits.check_unknowns(n as f64)?;
        limits.check_rows(rows)?;
        limits.check_memory(Limits::solver_bytes(n as f64, rows))?;
        let layout = self.layout.unwrap_or_else(|| Layout::numbered(shape));
        if layout.visible() == 0 {
            return Err(Error::invalid_model("the problem has no unknowns; check their sizes"));
        }
        if layout.bands.is_empty() || binding.sampling.least_count() > 0 {
            expect_terms(shape)?;
        }
        let mut start = self.start.unwrap_or_else(|| zeros(n));
        let free = || (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
        let (mut lower, mut upper) = self.bounds.unwrap_or_else(free);
        for (what, given) in [("start", &start), ("lower bound", &lower), ("upper bound", &upper)] {
            if given.len() != n {
                let message = format!("the {what} has {} values for {n} unknowns", given.len());
                return Err(Error::invalid_model(message));
            }
        }
        for &(j, range) in self.confined.iter().flatten().filter(|entry| entry.0 < n) {
            (lower[j], upper[j]) = range;
        }
        for block in layout.blocks.iter().filter(|block| block.domain.is_stepped()) {
            for j in block.first..block.first + block.len() {
                let name = || block.element_name(j - block.first);
                (lower[j], upper[j]) = steps_within(&block.domain, (lower[j], upper[j]), name)?;
            }
        }
        for j in 0..n {
            let name = || layout.unknown_name(j).unwrap_or_default();
            let (lo, hi) = (lower[j], upper[j]);
            if !(lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY) {
                return Err(Error::invalid_model(format!(
                    "no number lies within the bounds of `{}`, from {} to {}; the lower bound comes first",
                    name(),
                    Number(lo),
                    Number(hi)
                )));
            }
            if !start[j].is_finite() {
                let message =
                    format!("the start of `{}` is {}; give a finite number", name(), start[j]);
                return Err(Error::invalid_model(message));
            }
            start[j] = start[j].clamp(lo, hi);
        }
        let has_steps =
            self.confined.is_none() && layout.blocks.iter().any(|block| block.domain.is_stepped());
        Ok(Model {
            functions: self.functions,
            shape,
            start,
            lower,
            upper,
            layout,
            has_steps,
            convexity: None,
        })
    }
}

/// The first and the last step within some bounds. Bounds that hold no number at all are left to be refused.
fn steps_within(
    domain: &Domain,
    (lo, hi): (f64, f64),
    name: impl Fn() -> String,
) -> Result<(f64, f64), Error> {
    if !(lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY) {
        return Ok((lo, hi));
    }
    let (first, last, is_whole) = (domain.above(lo), domain.below(hi), *domain == Domain::Integer);
    let fault = if first > last {
        if is_whole {
            "hold no whole number; widen them"
        } else {
            "hold none of its values; widen them"
        }
    } else if is_whole && [lo, hi].iter().any(|end| end.is_finite() && end.abs() >= LARGEST_WHOLE) {
        "reach 2^53, past which `f64` cannot hold every whole number; narrow them, or count in larger steps"
    } else {
        return Ok((first, last));
    };
    Err(Error::invalid_model(format!(
        "the bounds of `{}`, from {} to {}, {fault}",
        name(),
        Number(lo),
        Number(hi)
    )))
}

pub(crate) fn expect_terms(shape: Shape) -> Result<(), Error> {
    let message = "the objective has no terms; check that its ranges and data are not empty";
    if shape.terms > 0 { Ok(()) } else { Err(Error::invalid_model(message)) }
}

/// `Problem::bind` with the problem's type hidden, so that the solver is compiled only once.
pub(crate) type Bind<'b, 'a> = &'b dyn Fn(&Binding) -> Result<Instance<'a>, Error>;

/// An instance on its way to another thread.
#[cfg(feature = "parallel")]
pub(crate) type Parcel = Box<dyn FnOnce() -> Instance<'static> + Send>;

/// An instance whose sizes, bounds and start are known to be sound.
pub(crate) struct Model<'a> {
    pub functions: Box<dyn Functions + 'a>,
    pub shape: Shape,
    pub start: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub layout: Layout,
    /// Whether some unknowns must still be brought onto their steps.
    pub has_steps: bool,
    pub convexity: Option<Convexity>,
}

impl Model<'_> {
    pub fn is_linear(&self) -> bool {
        (0..self.shape.rows()).all(|row| self.functions.is_linear(row))
    }

    /// It is decided once, so an outer loop asks before it narrows the bounds.
    pub fn convexity(&mut self) -> Convexity {
        let convexity = self.convexity.unwrap_or_else(|| match self.is_linear() {
            true => Convexity::Quadratic,
            false => self.functions.convexity(&self.start, [&self.lower, &self.upper]),
        });
        *self.convexity.insert(convexity)
    }

    /// Moves the start to these values of the declared unknowns, kept within the bounds.
    pub fn start_from(&mut self, x: &[f64]) {
        for (j, value) in x.iter().enumerate() {
            self.start[j] = value.clamp(self.lower[j], self.upper[j]);
        }
    }

    /// Every row's value at the start, with the hidden unknowns settled.
    pub fn start_values(&mut self) -> Vec<f64> {
        let mut values = zeros(self.shape.rows());
        self.functions.settle(&mut self.start);
        self.functions.values(&self.start, &mut values);
        values
    }

    /// Names the samples of intervals whose ends move by where they are at the start.
    pub fn place_samples(&mut self, watched: &[f64]) {
        let Layout { bands, names, .. } = &mut self.layout;
        for band in bands.iter().filter(|band| !band.moving.is_empty()) {
            for (sample, shares) in band.samples().enumerate() {
                let mut point = shares.to_vec();
                for &(axis, number) in &band.moving {
                    point[axis] = watched[number] + shares[axis] * watched[number + 1];
                }
                band.items(sample).for_each(|item| names.move_item(item, &point));
            }
        }
    }

    /// The values of the worst cases inside formulas at the start.
    pub fn levels(&self) -> Vec<f64> {
        self.layout.worst_cases.iter().map(|worst| self.start[worst.unknown]).collect()
    }

    /// Fails if evaluating the model has shown that it is wrong.
    pub fn expect_sound(&self) -> Result<(), Error> {
        match self.functions.fault() {
            Some(fault) if fault.is_fatal => Err(Error::invalid_model(fault.message)),
            _ => Ok(()),
        }
    }

    /// Whether a row is one the user wrote, rather than the definition of a hidden unknown.
    pub fn is_written(&self, row: usize) -> bool {
        self.shape.is_term(row) || self.layout.sides[row - self.shape.terms].is_some()
    }
}

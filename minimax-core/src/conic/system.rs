//! The normal equations of a program: `Aᵀ Tᵀ T A`, bordered by the equalities. The squares of those are added to it
//! too, which changes no solution and gives every unknown a pivot.

use super::dense::Dense;
use super::sparse::{Ordering, Outline, Sparse, is_wide};
use super::{Scaling, Sizes};
use crate::clock::Deadline;
use crate::limits::Limits;
use crate::linalg::{dot_abs, zeros};
use crate::model::program::{Kind, Program};
use std::sync::Arc;

/// A multiplication in a dense product is about this many times as quick as a sparse one.
const DENSE_SPEED: f64 = 6.0;
/// Reflections may take this many multiplications, or so many times those of the usual factors.
const AFFORDABLE: [f64; 2] = [3e8, 30.0];
/// The stiffness of an unknown that no entry has, beside that of a typical one.
const SOFT: f64 = 1e-8;

/// What depends only on which coefficients a program has. A solve with other data takes it over.
#[derive(Debug)]
pub(crate) struct Analysis {
    starts: Vec<u32>,
    columns: Vec<u32>,
    kinds: Vec<(Kind, usize)>,
    /// The unknowns of the longer blocks, where each block's end, and the place of each coefficient among them.
    supports: Vec<u32>,
    ends: Vec<usize>,
    places: Vec<u32>,
    ordering: Option<Ordering>,
    /// The multiplications of dense factors.
    dense_work: f64,
    pub sizes: Sizes,
}

impl Analysis {
    /// There is none if the factors would not fit.
    pub fn new(program: &Program, limits: &Limits) -> Option<Self> {
        let n = program.unknowns();
        let (mut supports, mut ends, mut places, mut known) =
            (Vec::new(), vec![0], Vec::new(), vec![u32::MAX; n]);
        for entries in
            program.blocks.iter().map(|block| &block.entries).filter(|entries| entries.len() > 1)
        {
            let first = supports.len();
            let columns = &program.columns
                [program.span(entries.start).start..program.span(entries.end - 1).end];
            supports.extend(
                columns
                    .iter()
                    .filter(|&&j| std::mem::replace(&mut known[j as usize], 0) == u32::MAX),
            );
            supports[first..].sort_unstable();
            supports[first..].iter().zip(0..).for_each(|(&j, place)| known[j as usize] = place);
            places.extend(columns.iter().map(|&j| known[j as usize]));
            supports[first..].iter().for_each(|&j| known[j as usize] = u32::MAX);
            ends.push(supports.len());
        }
        let mut analysis = Self {
            starts: program.starts.clone(),
            columns: program.columns.clone(),
            kinds: program.blocks.iter().map(|block| (block.kind, block.entries.end)).collect(),
            sizes: Sizes::of(program),
            ordering: None,
            dense_work: 0.0,
            supports,
            ends,
            places,
        };
        let (size, equalities) = (n as f64, program.entries_of(Kind::Zero).count() as f64);
        let (mut full_rows, mut products, mut largest) = (0.0, 0.0, 0.0f64);
        for (columns, length, _) in analysis.outlines(program) {
            let (width, rows) = (columns.len() as f64, length as f64);
            full_rows += if 4 * columns.len() > n { rows } else { 0.0 };
            products += rows
                * width
                * if is_wide(columns.len(), length) && rows == 1.0 && 4.0 * width < size {
                    1.0
                } else {
                    0.5 * width
                };
            largest = largest.max(rows * width);
        }
        analysis.dense_work = size * size * (size / 6.0 + 0.5 * full_rows + equalities)
            + equalities.powi(2) * (0.5 * size + equalities / 6.0);
        let memory = limits.memory as f64 - program.bytes() - 8.0 * largest;
        let fits = n <= limits.dense_unknowns
            && 8.0 * (size + equalities) * (size + equalities + 1024.0) <= memory;
        if !fits || analysis.dense_work > DENSE_SPEED * products {
            let ordering = Ordering::new(n, analysis.outlines(program), memory);
            analysis.ordering = ordering
                .filter(|ordering| !fits || analysis.dense_work > DENSE_SPEED * ordering.work());
        }
        (fits || analysis.ordering.is_some()).then_some(analysis)
    }

    pub fn fits(&self, program: &Program) -> bool {
        let kinds = program.blocks.iter().map(|block| (block.kind, block.entries.end));
        self.sizes.unknowns.len() == program.unknowns()
            && (&self.starts, &self.columns) == (&program.starts, &program.columns)
            && kinds.eq(self.kinds.iter().copied())
    }

    fn outlines<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = Outline<'a>> + Clone {
        program.blocks.iter().scan(0, |longer, block| {
            let length = block.entries.len();
            *longer += usize::from(length > 1);
            let columns = match length {
                1 => program.entry(block.entries.start).0,
                _ => &self.supports[self.ends[*longer - 1]..self.ends[*longer]],
            };
            Some((columns, length, block.kind == Kind::Zero))
        })
    }
}

enum Factors {
    Dense(Box<Dense>),
    Sparse(Sparse),
}

pub(crate) struct System<'p> {
    pub program: &'p Program,
    pub analysis: Arc<Analysis>,
    /// The equalities' entries, and the factor that each has in the matrix.
    pub equalities: Vec<usize>,
    stiffness: Vec<f64>,
    prices: Vec<f64>,
    /// The unknowns that no step changes.
    pub held: &'p [usize],
    factors: Factors,
    limits: Limits,
    pub deadline: Deadline,
}

impl<'p> System<'p> {
    pub fn new(
        program: &'p Program,
        analysis: Arc<Analysis>,
        held: &'p [usize],
        limits: Limits,
        deadline: Deadline,
    ) -> Self {
        let (n, equalities) = (program.unknowns(), Vec::from_iter(program.entries_of(Kind::Zero)));
        let factors = match &analysis.ordering {
            Some(ordering) => Factors::Sparse(Sparse::new(ordering, n)),
            None => Factors::Dense(Box::new(Dense::new(n, held, false))),
        };
        let (stiffness, prices) = (zeros(equalities.len()), zeros(equalities.len()));
        Self { program, analysis, equalities, stiffness, prices, held, factors, limits, deadline }
    }

    pub fn sizes(&self) -> &Sizes {
        &self.analysis.sizes
    }

    /// Changes to factors that keep more digits, and says whether there are any.
    pub fn sharpen(&mut self) -> bool {
        let (n, rows) = (self.program.unknowns(), self.program.len() as f64);
        let usual =
            self.analysis.ordering.as_ref().map_or(self.analysis.dense_work, Ordering::work);
        let (size, is_done) =
            (n as f64, matches!(&self.factors, Factors::Dense(dense) if dense.is_precise));
        let may = !is_done
            && (rows + size) * size * size <= AFFORDABLE[0].max(AFFORDABLE[1] * usual)
            && self.limits.check_memory(self.program.bytes() + 24.0 * (rows + size) * size).is_ok();
        if may {
            self.factors = Factors::Dense(Box::new(Dense::new(n, self.held, true)));
        }
        may
    }

    /// Factorises with each entry measured in its own size.
    pub fn factorise_by_sizes(&mut self) -> Option<()> {
        let factors = Vec::from_iter(self.sizes().entries.iter().map(|size| size.recip()));
        self.factorise(&factors, None, 1.0)
    }

    /// The `worth` to factorise with at multipliers `z`. Squares have the same curvature at any.
    pub fn worth_at(&self, z: &[f64]) -> f64 {
        let sizes = &self.sizes().entries;
        let square = self.program.entries_of(Kind::Square).next();
        square.map_or_else(|| dot_abs(z, sizes) / z.len() as f64, |k| sizes[k].powi(2))
    }

    /// `T` has these `factors` on its diagonal, but for the longer blocks of a `scaling`. `worth` is the typical
    /// square of an entry under it, over its size.
    pub fn factorise(
        &mut self,
        factors: &[f64],
        scaling: Option<&Scaling>,
        worth: f64,
    ) -> Option<()> {
        let (program, analysis, root) = (self.program, &*self.analysis, worth.sqrt());
        for (stiffness, &entry) in self.stiffness.iter_mut().zip(&self.equalities) {
            *stiffness = root / analysis.sizes.entries[entry];
        }
        match &mut self.factors {
            Factors::Dense(dense) => dense.clear(),
            Factors::Sparse(sparse) => sparse.clear(),
        }
        let (mut rows, mut spare, mut longer) = (Vec::new(), Vec::new(), 0);
        let (mut places, mut stiffness) = (&analysis.places[..], self.stiffness.iter());
        for (block, outline @ (columns, length, is_equality)) in
            program.blocks.iter().zip(analysis.outlines(program))
        {
            let (width, first) = (columns.len(), block.entries.start);
            let (slopes, factor) = if length == 1 {
                (
                    program.entry(first).1,
                    if is_equality { *stiffness.next()? } else { factors[first] },
                )
            } else {
                rows.clear();
                rows.resize(length * width, 0.0);
                for (entry, row) in block.entries.clone().zip(rows.chunks_exact_mut(width.max(1))) {
                    let factor = if scaling.is_some() { 1.0 } else { factors[entry] };
                    let (slopes, run) = (program.entry(entry).1, program.run(entry));
                    let own = places.split_off(..slopes.len())?;
                    let first = own.first().map_or(0, |&place| place as usize);
                    row[first..]
                        .iter_mut()
                        .zip(&slopes[..run])
                        .for_each(|(out, slope)| *out = factor * slope);
                    own[run..]
                        .iter()
                        .zip(&slopes[run..])
                        .for_each(|(&place, slope)| row[place as usize] = factor * slope);
                }
                scaling
                    .filter(|_| width > 0)
                    .inspect(|scaling| scaling.root(longer, &mut rows, width, &mut spare));
                longer += 1;
                (&rows[..], 1.0)
            };
            match (&mut self.factors, &analysis.ordering) {
                (Factors::Sparse(sparse), Some(ordering)) => {
                    sparse.add(ordering, outline, slopes, factor)
                }
                (Factors::Dense(dense), _) if length == 1 => {
                    spare.clear();
                    spare.extend(slopes.iter().map(|slope| factor * slope));
                    dense.add(columns, &spare, is_equality)
                }
                (Factors::Dense(dense), _) => dense.add(columns, slopes, false),
                (Factors::Sparse(_), None) => return None,
            }
            (!self.deadline.has_passed_at(width)).then_some(())?;
        }
        let softness = |j: usize| SOFT * worth / analysis.sizes.unknowns[j].powi(2);
        let equalities = self
            .equalities
            .iter()
            .map(|&entry| program.entry(entry))
            .zip(self.stiffness.iter().copied());
        let done = match &mut self.factors {
            Factors::Dense(dense) => dense.factorise(softness, self.deadline),
            Factors::Sparse(sparse) => sparse.factorise(
                analysis.ordering.as_ref()?,
                equalities,
                (self.held, softness),
                self.deadline,
            ),
        };
        done.or_else(|| {
            (!self.deadline.has_passed() && self.sharpen())
                .then(|| self.factorise(factors, scaling, worth))?
        })
    }

    /// Finds the step that balances the pull in `step` and the forces in `entries`, and leaves it and the changes of
    /// the entries there. For an equality `entries` has the change that is wanted, and gets the multiplier.
    pub fn solve(&mut self, step: &mut [f64], entries: &mut [f64]) {
        let is_sparse = matches!(self.factors, Factors::Sparse(_));
        for ((&entry, price), stiffness) in
            self.equalities.iter().zip(&mut self.prices).zip(&self.stiffness)
        {
            *price = stiffness * entries[entry];
            let is_squared = !(is_sparse && is_wide(self.program.span(entry).len(), 1));
            entries[entry] = if is_squared { stiffness * *price } else { 0.0 };
        }
        self.program.add_pull(entries, step);
        match (&mut self.factors, &self.analysis.ordering) {
            (Factors::Dense(dense), _) => dense.solve(step, &mut self.prices),
            (Factors::Sparse(sparse), ordering) => {
                ordering.iter().for_each(|ordering| sparse.solve(ordering, step, &mut self.prices))
            }
        }
        let mut next = 0;
        for (entry, change) in entries.iter_mut().enumerate() {
            *change = if self.equalities.get(next) == Some(&entry) {
                next += 1;
                self.prices[next - 1] * self.stiffness[next - 1]
            } else {
                self.program.change(entry, step)
            };
        }
    }
}

//! Plan: which engines are tried on a model, in what order and for how long. Nothing is evaluated here.
//!
//! Each size names the benchmark of `docs/performance.md` on which the engines' times cross there.

use crate::analysis::Structure;
use crate::error::Error;
use crate::limits::Limits;
use crate::model::layout::Shape;
use crate::model::program::Convexity;
use crate::options::{Hessian, Method};

/// Below this many unknowns dense algebra is the quicker, whatever the structure (small, large).
pub(crate) const ALWAYS_DENSE: usize = 40;
/// Up to this many it is still cheap enough for a warm start or a second opinion (large).
pub(crate) const CHEAP_DENSE: usize = 250;
/// Up to this many, probing every flat direction costs about what the solve does. At 200 it costs 40 times that (spellings).
pub(crate) const CHEAP_PROBES: usize = 100;
/// Up to this many its few steps cost less than the barrier's way there, and they finish where optima are many (cliffs).
const CHEAP_FINISH: usize = 150;
/// Up to this many it takes over if the sparse engine fails (large).
const DENSE_RESCUE: usize = 1200;
/// With full rows the barrier is the quicker from this many unknowns up (dense).
const LEAST_CROWDED: usize = 48;
/// The dense engine's work grows with the cube of the unknowns, and the sparse one's with the rows. This
/// is their ratio where both take as long (tall).
const CUBES_PER_ROW: f64 = 200.0;
/// Up to this many rows the barrier is cheap as a second try (tall).
const CHEAP_BARRIER: usize = 2000;
/// From this many unknowns up a warm start is tried as a vertex (filters).
pub(crate) const LEAST_PIVOTED: usize = 14;
/// From this many unknowns up, with one row in so many a norm, the rows are taken as cones (cones).
const LEAST_CONIC: usize = 16;
const ROWS_PER_NORM: usize = 8;
/// A sparse quadratic program with an equality for so many unknowns goes to the conic engine (loop).
const UNKNOWNS_PER_STATE: usize = 4;

/// With so many full rows for each whole column, our own search beats good_lp's (steps).
const TALL: usize = 3;

/// The iterations after which an engine gives way to the next.
pub(crate) const PATIENCE: usize = 300;
const VERTEX_PATIENCE: usize = 4;
const CONIC_PATIENCE: usize = 120;
/// On a kink that is left as it stands the steps zigzag for ever: for a small model, and a large one.
const KINK_PATIENCE: [usize; 2] = [30, 100];
const ENDLESS: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Engine {
    /// Our SQP, or a published method.
    Dense(Method),
    Barrier,
    /// The barrier with the norms squared, which leads the way to the model's own optimum.
    BarrierOnSquares,
    Vertex,
    Conic,
    /// The conic engine on the tangents of curved parts, which leads the way too.
    ConicOnTangents,
    /// The outer loop that rounds the kinks off, and has a plan of its own for each round.
    RoundedKinks,
}

impl Engine {
    /// The name by which users know it.
    pub fn method(self) -> Method {
        match self {
            Self::Dense(method) => method,
            Self::Vertex | Self::RoundedKinks => Method::Sqp,
            Self::Barrier | Self::BarrierOnSquares | Self::Conic | Self::ConicOnTangents => {
                Method::InteriorPoint
            }
        }
    }

    pub fn is_conic(self) -> bool {
        matches!(self, Self::Conic | Self::ConicOnTangents)
    }

    pub fn is_sparse(self, shape: Shape) -> bool {
        matches!(self, Self::Barrier | Self::BarrierOnSquares) && shape.unknowns >= ALWAYS_DENSE
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Attempt {
    pub engine: Engine,
    pub patience: usize,
    /// Whether it begins at the model's start, and not at the best point of the attempts before it.
    pub starts_over: bool,
}

/// The options that bear on a plan, and what a warm start has to offer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wishes {
    pub method: Method,
    pub hessian: Hessian,
    pub limits: Limits,
    /// How many rows have multipliers.
    pub active_rows: usize,
    /// Whether the start is the end of an earlier solve.
    pub is_resumed: bool,
    pub was_preconditioned: bool,
    pub expects_vertex: bool,
    pub expects_kink: bool,
    pub was_conic: bool,
}

/// At most three attempts.
pub(crate) fn plan(
    structure: &Structure,
    shape: Shape,
    wishes: &Wishes,
) -> Result<Vec<Attempt>, Error> {
    let (n, rows) = (shape.unknowns, shape.rows());
    let attempt = |engine, patience| Attempt { engine, patience, starts_over: false };
    let afresh = |engine, patience| Attempt { engine, patience, starts_over: true };
    let (is_auto, is_exact) = (wishes.method == Method::Auto, wishes.hessian == Hessian::Exact);
    let named = if is_auto { Method::Sqp } else { wishes.method };
    let (dense, sqp) = (dense_fits(shape, named, &wishes.limits), Engine::Dense(Method::Sqp));
    let fits = dense.is_ok();
    let main = match named {
        Method::InteriorPoint => Engine::Barrier,
        _ if is_auto && is_exact && prefers_barrier(structure, shape, wishes) => Engine::Barrier,
        _ => dense.map(|()| Engine::Dense(named))?,
    };
    let mut attempts = Vec::with_capacity(3);

    let is_conic = is_auto && is_exact && structure.convexity.is_known();
    let (conic, is_cold) = (afresh(Engine::Conic, CONIC_PATIENCE), wishes.active_rows == 0);
    if let Some(census) = structure.cones {
        let has_many_norms = is_cold && ROWS_PER_NORM * census.norms >= rows;
        let is_large = n > CHEAP_DENSE
            || (is_cold && (n >= ALWAYS_DENSE || (has_many_norms && n >= LEAST_CONIC)));
        let patience = kink_patience(shape);
        if is_conic && (census.matrices > 0 || wishes.expects_kink) {
            attempts.push(conic);
        } else if is_conic && is_large {
            attempts.extend([
                conic,
                attempt(if n <= CHEAP_DENSE && fits { sqp } else { main }, patience),
            ]);
        } else if is_conic {
            attempts.extend([attempt(main, patience), conic]);
        } else if is_auto
            && is_exact
            && has_many_norms
            && structure.is_crowded
            && fits
            && n >= LEAST_CROWDED
            && census.matrices == 0
        {
            // Its steps may leave the start's basin, which only a large model makes worth it.
            attempts.push(attempt(Engine::ConicOnTangents, CONIC_PATIENCE));
            attempts.push(attempt(if n <= CHEAP_DENSE { sqp } else { main }, patience));
        } else if is_auto && is_exact && is_cold && fits && census.matrices > 0 {
            attempts.extend([
                attempt(main, patience),
                attempt(Engine::ConicOnTangents, CONIC_PATIENCE),
            ]);
        } else if !wishes.expects_kink {
            let leads = is_auto && is_exact && has_many_norms && main == Engine::Barrier;
            attempts.extend(leads.then_some(attempt(Engine::BarrierOnSquares, PATIENCE)));
            let is_cheap = leads && n <= CHEAP_FINISH && fits;
            attempts.push(attempt(if is_cheap { sqp } else { main }, patience));
        }
        attempts.push(attempt(Engine::RoundedKinks, ENDLESS));
        return Ok(attempts);
    }

    let is_staged = !structure.is_crowded && UNKNOWNS_PER_STATE * shape.equalities >= n;
    let leads =
        structure.convexity == Convexity::Quadratic && (wishes.was_conic || (is_cold && is_staged));
    let may_be_vertex = (n / 2..=n + 1).contains(&wishes.active_rows)
        && (wishes.expects_vertex || (structure.is_linear && structure.is_crowded));
    if is_conic && leads {
        attempts.push(conic);
    } else if is_auto && fits && n >= LEAST_PIVOTED && may_be_vertex && !wishes.was_preconditioned {
        attempts.push(attempt(Engine::Vertex, VERTEX_PATIENCE));
    }
    let is_small_and_curved = !structure.is_linear && n < ALWAYS_DENSE && rows <= CHEAP_BARRIER;
    let is_rescued = main == Engine::Barrier && fits && n <= DENSE_RESCUE;
    if is_conic && attempts.is_empty() {
        attempts.extend([
            afresh(main, PATIENCE),
            conic,
            attempt(if is_rescued { sqp } else { main }, ENDLESS),
        ]);
    } else if is_auto && is_rescued {
        attempts.extend([
            afresh(main, if n <= CHEAP_DENSE { PATIENCE } else { ENDLESS }),
            attempt(sqp, ENDLESS),
        ]);
    } else if is_auto
        && is_exact
        && is_small_and_curved
        && !wishes.is_resumed
        && attempts.is_empty()
    {
        // Where SQP is lost, its first long steps have most often led it into a valley with no end.
        attempts.extend([
            afresh(main, PATIENCE),
            afresh(Engine::Barrier, PATIENCE),
            attempt(sqp, ENDLESS),
        ]);
    } else {
        attempts.push(afresh(main, ENDLESS));
    }
    Ok(attempts)
}

pub(crate) fn kink_patience(shape: Shape) -> usize {
    KINK_PATIENCE[usize::from(shape.unknowns >= ALWAYS_DENSE)]
}

fn prefers_barrier(structure: &Structure, shape: Shape, wishes: &Wishes) -> bool {
    let (n, rows) = (shape.unknowns, shape.rows());
    match n {
        _ if n > wishes.limits.dense_unknowns => true,
        _ if n < ALWAYS_DENSE || (wishes.active_rows > 0 && n <= CHEAP_DENSE) => false,
        _ if structure.is_crowded => n >= LEAST_CROWDED && rows <= n * n,
        _ => rows as f64 <= (n as f64).powi(3) / CUBES_PER_ROW,
    }
}

/// Whether the verdict on so many rows with multipliers is cheaper in dense form.
pub(crate) fn prefers_dense_verdict(
    structure: &Structure,
    shape: Shape,
    active_rows: usize,
    limits: &Limits,
) -> bool {
    let n = shape.unknowns;
    // At a vertex there is no direction left to look along, however large the model.
    let is_cheap = active_rows == n + 1 || (active_rows <= n && n <= CHEAP_DENSE);
    n < ALWAYS_DENSE
        || (structure.is_crowded && is_cheap && dense_fits(shape, Method::Sqp, limits).is_ok())
}

/// Whether a dense search for dependence among so many unknowns or rows costs little beside the solve.
/// A large sparse model is regularised instead.
pub(crate) fn may_seek_dependence(structure: &Structure, count: usize) -> bool {
    let is_dense =
        structure.is_crowded || structure.cones.is_some_and(|census| census.matrices > 0);
    count < ALWAYS_DENSE || (is_dense && count <= 2 * CHEAP_DENSE)
}

/// Whether good_lp is the quicker for a linear program in whole columns. Our own search loads rows lazily, which wins
/// where they are many and full, as a filter's are (steps, choices).
pub(crate) fn prefers_linear_search(columns: usize, rows: usize, entries: usize) -> bool {
    rows <= TALL * columns || 2 * entries <= rows * columns
}

fn dense_fits(shape: Shape, method: Method, limits: &Limits) -> Result<(), Error> {
    let (n, most) = (shape.unknowns, limits.dense_unknowns);
    if n <= most {
        return limits.check_memory(8.0 * n as f64 * (12 * n + shape.expected_gradients()) as f64);
    }
    Err(Error::too_large(format!(
        "`Method::{method:?}` keeps dense matrices and is limited to {most} unknowns, and this problem has {n}; \
         use `Method::Auto` with exact Hessians, which has a sparse path, or raise `Limits::dense_unknowns`"
    )))
}

#[cfg(test)]
mod tests {
    use super::Engine::*;
    use super::*;
    use crate::model::cones::Census;

    const SQP: Engine = Dense(Method::Sqp);

    fn engines(structure: Structure, unknowns: usize, wishes: Wishes) -> Vec<Engine> {
        let shape = Shape { unknowns, terms: 2 * unknowns, ..Shape::default() };
        plan(&structure, shape, &wishes).unwrap().iter().map(|attempt| attempt.engine).collect()
    }

    fn with_cones(norms: usize, matrices: usize, is_crowded: bool) -> Structure {
        Structure {
            cones: Some(Census { norms, matrices }),
            convexity: Convexity::Convex,
            is_crowded,
            ..Structure::default()
        }
    }

    #[test]
    fn the_default_follows_the_size_and_the_structure() {
        let (curved, cold) = (Structure::default(), Wishes::default());
        let linear = Structure { is_linear: true, is_crowded: true, ..curved };
        assert_eq!(engines(curved, 5, cold), [SQP, Barrier, SQP]);
        assert_eq!(engines(linear, 5, cold), [SQP]);
        assert_eq!(engines(curved, 500, cold), [Barrier, SQP]);
        assert_eq!(engines(curved, 50_000, cold), [Barrier]);
        assert_eq!(engines(linear, 30, Wishes { active_rows: 31, ..cold }), [Vertex, SQP]);
    }

    #[test]
    fn kinks_are_rounded_last() {
        let cold = Wishes::default();
        assert_eq!(engines(with_cones(1, 0, true), 5, cold), [SQP, Conic, RoundedKinks]);
        assert_eq!(engines(with_cones(0, 1, true), 5, cold), [Conic, RoundedKinks]);
        assert_eq!(engines(with_cones(60, 0, true), 30, cold), [Conic, SQP, RoundedKinks]);
        assert_eq!(engines(with_cones(600, 0, false), 300, cold), [Conic, Barrier, RoundedKinks]);
        let curved = Structure { convexity: Convexity::Doubtful(0), ..with_cones(600, 0, false) };
        assert_eq!(engines(curved, 300, cold), [BarrierOnSquares, Barrier, RoundedKinks]);
        assert_eq!(
            engines(with_cones(1, 0, true), 5, Wishes { expects_kink: true, ..cold }),
            [Conic, RoundedKinks]
        );
    }

    #[test]
    fn a_named_method_is_the_only_engine() {
        for (method, engine) in
            [(Method::FilterSqp, Dense(Method::FilterSqp)), (Method::InteriorPoint, Barrier)]
        {
            let wishes = Wishes { method, active_rows: 90, ..Wishes::default() };
            assert_eq!(engines(Structure::default(), 100, wishes), [engine]);
            assert_eq!(engines(with_cones(0, 1, true), 100, wishes), [engine, RoundedKinks]);
        }
    }
}

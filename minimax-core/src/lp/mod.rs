//! Linear programs, through good_lp: a direction along which linear rows fall or hold for ever.

pub(crate) mod vertex;
pub(crate) mod whole;

use crate::clock::Deadline;
use crate::limits::Limits;
use crate::linalg::max_abs;
use clarabel::solver::SolverStatus;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

/// About what good_lp and Clarabel keep for each coefficient, in bytes.
const BYTES_PER_ENTRY: f64 = 200.0;
/// The solver's answers are good to about nine digits. Less than this, beside 1, is taken for 0.
const RESOLUTION: f64 = 1e-7;

/// What a row's slope along the direction must be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slope {
    Falling,
    NotRising,
    Level,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub entries: Vec<(usize, f64)>,
    pub slope: Slope,
}

/// A direction in `n` unknowns whose largest entry is about 1. It is only a candidate: the caller
/// checks it. There is none if the solver does not finish or the program is past the limits.
pub(crate) fn recession_direction(
    rows: &[Row],
    n: usize,
    limits: &Limits,
    deadline: Deadline,
) -> Option<Vec<f64>> {
    let entries = rows.iter().map(|row| row.entries.len()).sum::<usize>() + 2 * n;
    limits.check_memory(BYTES_PER_ENTRY * entries as f64).ok()?;
    let (mut direction, fall) = steepest(rows, &vec![0.0; n], deadline)?;
    if fall <= RESOLUTION {
        return None;
    }
    // Solving again for the error, magnified, doubles the digits (Gleixner, Steffy and Wolter 2016).
    let magnified: Vec<f64> = direction.iter().map(|entry| entry / RESOLUTION).collect();
    let held: Vec<Row> = rows.iter().filter(|row| row.slope != Slope::Falling).cloned().collect();
    if let Some((change, _)) = steepest(&held, &magnified, deadline) {
        direction.iter_mut().zip(change).for_each(|(entry, change)| *entry += RESOLUTION * change);
    }
    let least = RESOLUTION * RESOLUTION * max_abs(&direction);
    Some(direction.into_iter().map(|entry| if entry.abs() > least { entry } else { 0.0 }).collect())
}

/// The change to `base`, of at most 1, that makes the falling rows fall fastest; and that rate.
fn steepest(rows: &[Row], base: &[f64], deadline: Deadline) -> Option<(Vec<f64>, f64)> {
    let mut variables = ProblemVariables::new();
    let fall = variables.add(variable().max(1.0));
    let change = variables.add_vector(variable().min(-1.0).max(1.0), base.len());
    let mut program = variables.maximise(fall).using(good_lp::clarabel);
    program.settings().time_limit(deadline.seconds_left());
    for row in rows {
        let size: f64 = row.entries.iter().map(|entry| entry.1.abs()).sum();
        let size = size.max(f64::MIN_POSITIVE);
        // A row with more room than any change can use is as good as one with just that much.
        let constant: f64 = row.entries.iter().map(|&(j, value)| value / size * base[j]).sum();
        let mut slope = Expression::from(constant.max(-2.0));
        row.entries.iter().for_each(|&(j, value)| slope.add_mul(value / size, change[j]));
        program.add_constraint(match row.slope {
            Slope::Falling => (slope + fall).leq(0.0),
            Slope::NotRising => slope.leq(0.0),
            Slope::Level => slope.eq(0.0),
        });
    }
    // good_lp also gives `Ok` for an almost solved or an unbounded program.
    let solution =
        program.solve().ok().filter(|found| found.inner().status == SolverStatus::Solved)?;
    Some((change.iter().map(|&entry| solution.value(entry)).collect(), solution.value(fall)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(entries: [f64; 3], slope: Slope) -> Row {
        Row { entries: entries.into_iter().enumerate().collect(), slope }
    }

    fn cone() -> Vec<Row> {
        vec![row([-1.0, 0.0, 0.0], Slope::Falling), row([0.3, -0.7, 0.1], Slope::Level)]
    }

    #[test]
    fn a_level_row_is_level_to_the_last_digits() {
        let d = recession_direction(&cone(), 3, &Limits::new(), Deadline::default()).unwrap();
        assert!(d[0] > 0.5 && (0.3 * d[0] - 0.7 * d[1] + 0.1 * d[2]).abs() < 1e-15, "{d:?}");
    }

    #[test]
    fn a_closed_cone_or_too_little_memory_gives_none() {
        let closed = [cone(), vec![row([1.0, 0.0, 0.0], Slope::NotRising)]].concat();
        assert_eq!(recession_direction(&closed, 3, &Limits::new(), Deadline::default()), None);
        let small = Limits::new().memory(100);
        assert_eq!(recession_direction(&cone(), 3, &small, Deadline::default()), None);
    }
}

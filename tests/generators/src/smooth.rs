//! Smooth problems built around a known answer, in natural unknowns `u` and units.

use crate::dice::Dice;
use crate::row::{Row, Vector};
use nalgebra::DMatrix;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    /// Every local optimum has this value.
    Optimum(f64),
    /// It is feasible and bounded, with any number of local optima.
    Nonconvex,
    Infeasible,
    Unbounded,
}

#[derive(Clone, Debug)]
pub struct Smooth {
    pub truth: Truth,
    pub terms: Vec<Row>,
    pub inequalities: Vec<Row>,
    pub equalities: Vec<Row>,
    pub lower: Vector,
    pub upper: Vector,
    pub start: Vector,
}

impl Smooth {
    pub fn new(dice: &mut Dice) -> Self {
        let truth = match dice.up_to(19) {
            0..=7 => Truth::Optimum(0.0),
            8..=13 => Truth::Nonconvex,
            14..=16 => Truth::Infeasible,
            17 => Truth::Unbounded,
            _ => return Self::flat_top(dice),
        };
        let degenerate = dice.chance(0.4);
        let mut smooth = Self::around_origin(dice, truth, degenerate);
        match truth {
            Truth::Infeasible => smooth.contradict(dice),
            Truth::Unbounded => smooth.open_a_ray(dice),
            _ => {}
        }
        smooth
    }

    /// The linear parts of a convex problem, which has the same multipliers or the same ray.
    pub fn linear(dice: &mut Dice) -> Self {
        let truth = if dice.chance(0.1) { Truth::Unbounded } else { Truth::Optimum(0.0) };
        let degenerate = dice.chance(0.3);
        let mut smooth = Self::around_origin(dice, truth, degenerate);
        if truth == Truth::Unbounded {
            smooth.open_a_ray(dice);
        }
        for row in [&mut smooth.terms, &mut smooth.inequalities, &mut smooth.equalities]
            .into_iter()
            .flatten()
        {
            *row = Row::linear(row.constant, row.linear.clone());
        }
        smooth
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.terms.iter().chain(&self.inequalities).chain(&self.equalities)
    }

    /// `-u₀^p` on the unit sphere, from its equator, where it has no slope and no curvature. Half
    /// the time a multiple of the row is added, so that the multiplier is not zero.
    fn flat_top(dice: &mut Dice) -> Self {
        dice.n = dice.n.max(2);
        let (n, multiple) = (dice.n, if dice.chance(0.5) { dice.between(-1.0, 1.0) } else { 0.0 });
        let sphere = |weight: f64| Row {
            quadratic: DMatrix::identity(n, n) * (2.0 * weight),
            ..Row::linear(-weight, Vector::zeros(n))
        };
        let mut start = dice.vector();
        start[0] = 0.0;
        Self {
            truth: Truth::Optimum(-1.0),
            terms: vec![Row { top: Some(3 + dice.up_to(3) as i32), ..sphere(multiple) }],
            inequalities: Vec::new(),
            equalities: vec![sphere(1.0)],
            lower: Vector::repeat(n, f64::NEG_INFINITY),
            upper: Vector::repeat(n, f64::INFINITY),
            start: start.normalize(),
        }
    }

    /// Writes the bounds as rows, which a change of unknowns can then mix.
    pub fn bounds_to_rows(&mut self) {
        let n = self.start.len();
        for j in 0..n {
            let axis = Vector::from_fn(n, |i, _| f64::from(i == j));
            let (lower, upper) = (self.lower[j], self.upper[j]);
            if lower == upper {
                self.equalities.push(Row::linear(-lower, axis));
                continue;
            }
            self.inequalities.extend(lower.is_finite().then(|| Row::linear(lower, -&axis)));
            self.inequalities.extend(upper.is_finite().then(|| Row::linear(-upper, axis)));
        }
        self.lower.fill(f64::NEG_INFINITY);
        self.upper.fill(f64::INFINITY);
    }

    /// Adds rows that change nothing: repeated ones, sums of others, and constants.
    pub fn add_idle_rows(&mut self, dice: &mut Dice) {
        let zero = Vector::zeros(dice.n);
        for _ in 0..dice.up_to(3) {
            let (kind, slack) = (dice.up_to(2), f64::from(dice.chance(0.5)));
            let rows = [&mut self.terms, &mut self.inequalities, &mut self.equalities]
                .into_iter()
                .nth(kind)
                .unwrap();
            if rows.is_empty() || (kind > 0 && dice.chance(0.25)) {
                rows.push(Row::linear(if kind == 1 { -slack } else { 0.0 }, zero.clone()));
                continue;
            }
            let [mut row, other] = [(); 2].map(|()| rows[dice.up_to(rows.len() - 1)].clone());
            if kind > 0 && other.wave.amax() == 0.0 && dice.chance(0.6) {
                let factor = dice.between(0.5, 2.0);
                row.constant += factor * other.constant;
                row.linear += other.linear * factor;
                row.quadratic += other.quadratic * factor;
            }
            rows.push(row);
        }
    }

    /// Chooses multipliers, then the first term's gradient so that everything cancels at 0.
    fn around_origin(dice: &mut Dice, truth: Truth, degenerate: bool) -> Self {
        let (n, convex) = (dice.n, truth != Truth::Nonconvex);
        let mut force = Vector::zeros(n);
        let mut rows = |dice: &mut Dice, count: usize, active: f64, curved: f64| -> Vec<Row> {
            let mut one = |_| {
                let slack = if dice.chance(active) { 0.0 } else { dice.between(0.1, 2.0) };
                let row = dice.row(-slack, convex, curved);
                if slack == 0.0 && !(degenerate && dice.chance(0.3)) {
                    force += &row.linear * dice.between(0.2, 1.5);
                }
                row
            };
            (0..count).map(&mut one).collect()
        };
        let counts =
            [dice.up_to(2 * n + 2), dice.up_to(n + 1), dice.up_to(n - 1).min(dice.up_to(3))];
        let mut terms = rows(dice, counts[0], 0.4, 0.8);
        // So few constraints are active that their gradients are independent.
        let active = (n - counts[2]).min(dice.up_to(counts[1]));
        let mut inequalities = rows(dice, active, 0.7, 0.6);
        inequalities.extend(rows(dice, counts[1] - active, 0.0, 0.6));
        let mut equalities = rows(dice, counts[2], 1.0, if convex { 0.0 } else { 0.5 });
        let (mut lower, mut upper) =
            (Vector::repeat(n, f64::NEG_INFINITY), Vector::repeat(n, f64::INFINITY));
        for j in 0..n {
            match dice.up_to(7) {
                0 if j + active + counts[2] < n => {
                    (lower[j], force[j]) = (0.0, force[j] - dice.between(0.0, 1.0))
                }
                1 if j + active + counts[2] < n && degenerate => (lower[j], upper[j]) = (0.0, 0.0),
                2 => (lower[j], upper[j]) = (-dice.between(0.1, 3.0), dice.between(0.1, 3.0)),
                3 => upper[j] = dice.between(0.1, 3.0),
                _ => {}
            }
        }
        let mut first = Row { linear: -force, ..dice.row(0.0, convex, 0.9) };
        if !convex || dice.chance(0.3) {
            first.quartic = dice.between(0.02, 0.3);
        }
        terms.insert(0, first);
        if degenerate {
            terms.push(terms[dice.up_to(terms.len() - 1)].clone());
            inequalities.extend(inequalities.first().cloned());
            let linear: Vec<&Row> = equalities.iter().filter(|row| row.is_linear()).collect();
            let mut combination = |_| {
                Row::linear(
                    0.0,
                    linear.iter().fold(Vector::zeros(n), |sum, row| {
                        sum + &row.linear * dice.between(0.5, 2.0)
                    }),
                )
            };
            let repeated: Vec<Row> =
                (0..if linear.is_empty() { 0 } else { n }).map(&mut combination).collect();
            equalities.extend(repeated);
        }
        let reach = [0.5, 2.0, 5.0][dice.up_to(2)];
        Self { truth, terms, inequalities, equalities, lower, upper, start: dice.vector() * reach }
    }

    /// Adds half-spaces, or two balls, that miss each other.
    fn contradict(&mut self, dice: &mut Dice) {
        let (gap, axis) = (dice.power_of_ten(-3.0, 0.0), dice.vector().normalize());
        if dice.chance(0.5) {
            let other = dice.vector();
            self.inequalities.extend([
                Row::linear(gap, -&axis - &other),
                Row::linear(0.0, axis),
                Row::linear(0.0, other),
            ]);
            return;
        }
        for centre in [&axis * (1.0 + gap), -&axis] {
            let quadratic = DMatrix::identity(dice.n, dice.n) * 2.0;
            self.inequalities
                .push(Row { quadratic, ..Row::linear(centre.norm_squared() - 1.0, centre * -2.0) });
        }
    }

    /// Makes every term fall, and no row rise, along one direction from the origin.
    fn open_a_ray(&mut self, dice: &mut Dice) {
        let (j, n) = (dice.up_to(dice.n - 1), dice.n);
        (self.lower[j], self.upper[j]) = (self.lower[j].min(0.0), f64::INFINITY);
        for (rows, slope) in
            [(&mut self.terms, -1.0), (&mut self.inequalities, -0.5), (&mut self.equalities, 0.0)]
        {
            for row in rows {
                (0..n).for_each(|k| (row.quadratic[(j, k)], row.quadratic[(k, j)]) = (0.0, 0.0));
                (row.linear[j], row.quartic) = (slope * dice.between(0.2, 1.0), 0.0);
            }
        }
    }
}

//! Random problems built around a known answer, written by hand against `Functions`.

use minimax::{Binding, Curvature, Error, Functions, Gradient, Instance, Problem};
use nalgebra::{DMatrix, DVector};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

type Vector = DVector<f64>;

/// `constant + aᵀu + ½uᵀQu + quartic ‖u‖⁴ + sin(bᵀu) − bᵀu`. The planted answer is `u = 0`.
#[derive(Clone, Debug)]
pub struct Row {
    constant: f64,
    linear: Vector,
    quadratic: DMatrix<f64>,
    quartic: f64,
    wave: Vector,
}

impl Row {
    fn linear(constant: f64, linear: Vector) -> Self {
        let n = linear.len();
        Self {
            constant,
            linear,
            quadratic: DMatrix::zeros(n, n),
            quartic: 0.0,
            wave: Vector::zeros(n),
        }
    }

    pub fn value(&self, u: &Vector) -> f64 {
        let phase = self.wave.dot(u);
        self.constant
            + self.linear.dot(u)
            + 0.5 * u.dot(&(&self.quadratic * u))
            + self.quartic * u.norm_squared().powi(2)
            + (phase.sin() - phase)
    }

    pub fn gradient(&self, u: &Vector) -> Vector {
        &self.linear
            + &self.quadratic * u
            + u * (4.0 * self.quartic * u.norm_squared())
            + &self.wave * (self.wave.dot(u).cos() - 1.0)
    }

    fn hessian(&self, u: &Vector) -> DMatrix<f64> {
        let quartic = DMatrix::identity(u.len(), u.len()) * (4.0 * u.norm_squared())
            + u * u.transpose() * 8.0;
        &self.quadratic + quartic * self.quartic
            - &self.wave * self.wave.transpose() * self.wave.dot(u).sin()
    }

    fn is_linear(&self) -> bool {
        self.quadratic.amax() == 0.0 && self.quartic == 0.0 && self.wave.amax() == 0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// The optimum is 0, and there is no other.
    Convex,
    /// It is feasible and bounded, with any number of local optima.
    Nonconvex,
    Infeasible,
    Unbounded,
}

/// The solver sees `x = offset + unit u`, and each row times its factor; terms also have a level.
#[derive(Clone, Debug)]
pub struct Planted {
    pub truth: Truth,
    pub terms: Vec<Row>,
    pub inequalities: Vec<Row>,
    pub equalities: Vec<Row>,
    pub lower: Vector,
    pub upper: Vector,
    start: Vector,
    unit: Vector,
    offset: Vector,
    factors: Vec<f64>,
    level: f64,
}

struct Dice {
    random: SmallRng,
    n: usize,
}

impl Dice {
    fn chance(&mut self, share: f64) -> bool {
        self.random.random_bool(share)
    }

    fn between(&mut self, lo: f64, hi: f64) -> f64 {
        self.random.random_range(lo..hi)
    }

    fn up_to(&mut self, most: usize) -> usize {
        self.random.random_range(0..=most)
    }

    fn vector(&mut self) -> Vector {
        Vector::from_fn(self.n, |_, _| self.between(-1.0, 1.0))
    }

    /// A factor from 1e-8 to 1e8, or else 1.
    fn unit(&mut self, share: f64) -> f64 {
        if self.chance(share) { 10f64.powf(self.between(-8.0, 8.0)) } else { 1.0 }
    }

    fn row(&mut self, constant: f64, convex: bool, curved: f64) -> Row {
        let mut row = Row::linear(constant, self.vector());
        if self.chance(curved) {
            for _ in 0..=self.up_to(self.n) {
                let (axis, sign) =
                    (self.vector(), if convex || self.chance(0.6) { 1.0 } else { -1.0 });
                row.quadratic += &axis * axis.transpose() * sign;
            }
            if !convex {
                row.wave = self.vector();
            }
        }
        row
    }
}

impl Planted {
    pub fn new(seed: u64) -> Self {
        let mut random = SmallRng::seed_from_u64(seed);
        let n = random.random_range(1..=8);
        let mut dice = Dice { random, n };
        let truth = match seed % 10 {
            0..=3 => Truth::Convex,
            4..=7 => Truth::Nonconvex,
            8 => Truth::Infeasible,
            _ if dice.chance(0.5) => Truth::Infeasible,
            _ => Truth::Unbounded,
        };
        let degenerate = dice.chance(0.4);
        let mut planted = Self::around_origin(&mut dice, truth, degenerate);
        match truth {
            Truth::Infeasible => planted.contradict(&mut dice),
            Truth::Unbounded => planted.open_a_ray(&mut dice),
            _ => {}
        }
        planted.factors = vec![1.0; planted.rows().count()];
        if dice.chance(0.5) {
            planted.rescale(&mut dice);
        }
        planted
    }

    /// Chooses multipliers, then the first term's gradient so that everything cancels at 0.
    fn around_origin(dice: &mut Dice, truth: Truth, degenerate: bool) -> Self {
        let (n, convex) = (dice.n, truth != Truth::Nonconvex);
        let mut pull = Vector::zeros(n);
        let mut rows = |dice: &mut Dice, count: usize, active: f64, curved: f64| -> Vec<Row> {
            let mut one = |_| {
                let slack = if dice.chance(active) { 0.0 } else { dice.between(0.1, 2.0) };
                let row = dice.row(-slack, convex, curved);
                if slack == 0.0 && !(degenerate && dice.chance(0.3)) {
                    pull += &row.linear * dice.between(0.2, 1.5);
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
                    (lower[j], pull[j]) = (0.0, pull[j] - dice.between(0.0, 1.0))
                }
                1 if j + active + counts[2] < n && degenerate => (lower[j], upper[j]) = (0.0, 0.0),
                2 => (lower[j], upper[j]) = (-dice.between(0.1, 3.0), dice.between(0.1, 3.0)),
                3 => upper[j] = dice.between(0.1, 3.0),
                _ => {}
            }
        }
        let mut first = Row { linear: -pull, ..dice.row(0.0, convex, 0.9) };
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
        let (reach, offset) = ([0.5, 2.0, 5.0][dice.up_to(2)], dice.vector());
        let start = if dice.chance(0.2) { -&offset } else { dice.vector() * reach };
        Self {
            truth,
            terms,
            inequalities,
            equalities,
            lower,
            upper,
            start,
            unit: Vector::repeat(n, 1.0),
            offset,
            factors: Vec::new(),
            level: 0.0,
        }
    }

    /// Adds half-spaces, or two balls, that miss each other.
    fn contradict(&mut self, dice: &mut Dice) {
        let (gap, axis) = (10f64.powf(dice.between(-3.0, 0.0)), dice.vector().normalize());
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

    fn rescale(&mut self, dice: &mut Dice) {
        let (share, common) = ([0.15, 0.5, 1.0][dice.up_to(2)], dice.unit(0.2));
        for j in 0..dice.n {
            self.unit[j] = if common == 1.0 { dice.unit(share) } else { common };
            self.offset[j] = self.unit[j]
                * if dice.chance(0.1) {
                    10f64.powf(dice.between(0.0, 5.0))
                } else {
                    self.offset[j]
                };
        }
        let objective = dice.unit(0.7);
        self.factors = (0..self.factors.len())
            .map(|row| if row < self.terms.len() { objective } else { dice.unit(share) })
            .collect();
        self.level =
            if dice.chance(0.3) { objective * 10f64.powf(dice.between(0.0, 6.0)) } else { 0.0 };
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.terms.iter().chain(&self.inequalities).chain(&self.equalities)
    }

    pub fn natural(&self, x: &[f64]) -> Vector {
        (Vector::from_column_slice(x) - &self.offset).component_div(&self.unit)
    }

    fn as_seen(&self, u: &Vector) -> Vec<f64> {
        (u.component_mul(&self.unit) + &self.offset).data.into()
    }
}

struct Seen<'a> {
    planted: &'a Planted,
    rows: Vec<&'a Row>,
    bounds: (Vec<f64>, Vec<f64>),
}

impl Seen<'_> {
    fn natural(&self, x: &[f64]) -> Vector {
        assert!(
            (0..x.len()).all(|j| (self.bounds.0[j]..=self.bounds.1[j]).contains(&x[j])),
            "evaluated outside the bounds"
        );
        self.planted.natural(x)
    }
}

impl Functions for Seen<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        let (u, planted) = (self.natural(x), self.planted);
        for (k, row) in self.rows.iter().enumerate() {
            out[k] = planted.factors[k] * row.value(&u)
                + if k < planted.terms.len() { planted.level } else { 0.0 };
        }
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        let gradient = self.rows[row].gradient(&self.natural(x)).component_div(&self.planted.unit);
        out.add_run(0, self.planted.factors[row], gradient.as_slice());
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let (u, unit) = (self.natural(x), &self.planted.unit);
        for (k, row) in self.rows.iter().enumerate().filter(|&(k, _)| weights[k] != 0.0) {
            let hessian = row.hessian(&u) * (weights[k] * self.planted.factors[k]);
            (0..x.len()).for_each(|i| {
                (0..=i).for_each(|j| out.add(i, j, hessian[(i, j)] / unit[i] / unit[j]))
            });
        }
        true
    }

    fn is_linear(&self, row: usize) -> bool {
        self.rows[row].is_linear()
    }
}

impl Problem for Planted {
    type Vars = Vec<f64>;

    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        let (lower, upper) = (self.as_seen(&self.lower), self.as_seen(&self.upper));
        let seen = Seen {
            planted: self,
            rows: self.rows().collect(),
            bounds: (lower.clone(), upper.clone()),
        };
        let instance = Instance::new(seen, self.start.len(), self.terms.len());
        Ok(instance
            .inequalities(self.inequalities.len())
            .equalities(self.equalities.len())
            .bounds(lower, upper)
            .start(self.as_seen(&self.start)))
    }
}

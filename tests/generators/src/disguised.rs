//! A smooth problem as a careless user would write it: in other units, shifted, and with its
//! unknowns mixed. The natural unknowns are `A x - b`, or with spare ones a function of that.

use crate::dice::Dice;
use crate::judge::{Planted, RELATIVE, ROUNDINGS, exact_dot};
use crate::local;
use crate::row::{Row, Vector};
use crate::smooth::{Smooth, Truth};
use crate::spare::Spares;
use minimax::{Binding, Curvature, Error, Functions, Gradient, Instance, Problem};
use nalgebra::DMatrix;

#[derive(Clone, Debug)]
pub struct Disguised {
    smooth: Smooth,
    spares: Spares,
    a: DMatrix<f64>,
    b: Vector,
    /// The `x` at which `u` is 0.
    offset: Vector,
    condition: f64,
    /// Each row's factor, and what is added to the terms.
    factors: Vec<f64>,
    level: f64,
}

impl Disguised {
    pub fn new(dice: &mut Dice) -> Self {
        let smooth = Smooth::new(dice);
        Self::around(dice, smooth, Spares::default(), 12.0)
    }

    pub fn linear(dice: &mut Dice) -> Self {
        let smooth = Smooth::linear(dice);
        Self::around(dice, smooth, Spares::default(), 6.0)
    }

    /// With spare unknowns and idle rows, or from 1e3 to 1e9 away, or both.
    pub fn untidy(dice: &mut Dice, is_redundant: bool, is_far: bool) -> Self {
        let (mut smooth, mut spares) = (Smooth::new(dice), Spares::default());
        if is_redundant {
            smooth.add_idle_rows(dice);
            spares = Spares::new(dice, &smooth, !is_far);
        }
        dice.n += spares.count();
        let mut disguised = Self::around(dice, smooth, spares, 6.0);
        if is_far {
            disguised.smooth.start *= dice.power_of_ten(3.0, 9.0);
        }
        disguised
    }

    /// The unknowns may be mixed to a condition of so many `decades`.
    fn around(dice: &mut Dice, mut smooth: Smooth, spares: Spares, decades: f64) -> Self {
        let (n, mixed) = (dice.n, dice.n > 1 && dice.chance(0.4));
        let (mut a, mut condition) = (DMatrix::identity(n, n), 1.0);
        if mixed {
            if dice.chance(0.5) {
                smooth.bounds_to_rows();
            }
            condition = dice.power_of_ten(0.0, decades);
            let stretch = Vector::from_fn(n, |k, _| condition.powf(-(k as f64) / (n - 1) as f64));
            a = dice.rotation() * DMatrix::from_diagonal(&stretch) * dice.rotation();
            let (lower, upper) =
                (spares.bounds(&smooth.lower, -1.0), spares.bounds(&smooth.upper, 1.0));
            for j in (0..n).filter(|&j| lower[j].is_finite() || upper[j].is_finite()) {
                a.set_row(j, &DMatrix::identity(n, n).row(j));
            }
        }
        let (mut factors, mut level) = (vec![1.0; smooth.rows().count()], 0.0);
        let mut offset = if dice.chance(0.5) { solve(&a, &dice.vector()) } else { dice.vector() };
        if dice.chance(0.5) {
            let (share, common) = ([0.15, 0.5, 1.0][dice.up_to(2)], dice.unit(0.2));
            for j in 0..n {
                let unit = if common == 1.0 { dice.unit(share) } else { common };
                a.column_mut(j).unscale_mut(unit);
                offset[j] =
                    unit * if dice.chance(0.1) { dice.power_of_ten(0.0, 9.0) } else { offset[j] };
            }
            let objective = dice.unit(0.7);
            for (row, factor) in factors.iter_mut().enumerate() {
                *factor = if row < smooth.terms.len() { objective } else { dice.unit(share) };
            }
            level = if dice.chance(0.3) { objective * dice.power_of_ten(0.0, 9.0) } else { 0.0 };
        }
        let b = &a * &offset;
        // Many users leave the start at 0.
        if dice.chance(0.2)
            && spares.count() == 0
            && b.amax() < 10.0
            && smooth.truth != Truth::Optimum(-1.0)
        {
            smooth.start = -&b;
        }
        Self { smooth, spares, a, b, offset, condition, factors, level }
    }

    fn bounds(&self) -> [Vec<f64>; 2] {
        [(&self.smooth.lower, -1.0), (&self.smooth.upper, 1.0)].map(|(natural, side)| {
            let bound = self.spares.bounds(natural, side);
            let seen = |j: usize| {
                if bound[j].is_finite() {
                    self.offset[j] + bound[j] / self.a[(j, j)]
                } else {
                    bound[j]
                }
            };
            (0..bound.len()).map(seen).collect()
        })
    }
}

fn solve(a: &DMatrix<f64>, u: &Vector) -> Vector {
    a.clone().full_piv_lu().solve(u).expect("the change of unknowns is invertible")
}

impl Planted for Disguised {
    fn truth(&self) -> Truth {
        match self.smooth.truth {
            Truth::Optimum(value) => Truth::Optimum(self.factors[0] * value + self.level),
            other => other,
        }
    }

    fn fault(&self, x: &[f64]) -> Option<String> {
        let (smooth, x) = (&self.smooth, Vector::from_column_slice(x));
        let v = Vector::from_fn(x.len(), |i, _| {
            exact_dot(-self.b[i], self.a.row(i).iter().copied().zip(x.iter().copied()))
        });
        let (u, slopes) = self.spares.natural(&v);
        let (objective, violation) =
            (local::worst(&smooth.terms, &u), local::violation(smooth, &u));
        let size =
            1.0 + smooth.rows().map(|row| row.gradient(&u).amax()).fold(objective.abs(), f64::max);
        // No `f64` point is nearer than this to a given `u`. A level widens the relative tolerance.
        let blur = ROUNDINGS * (slopes.abs() * (self.a.abs() * x.abs())).amax();
        let allowed = size * (RELATIVE + blur) + 2e-8 * self.level / self.factors[0];
        if violation > RELATIVE * (1.0 + u.amax()) + size * blur {
            return Some(format!("Ok with violation {violation:e}"));
        }
        if let Truth::Optimum(optimum) = smooth.truth {
            return ((objective - optimum).abs() > allowed)
                .then(|| format!("Ok at {objective:e}, not {optimum}"));
        }
        // A fall of `allowed` goes with a slope of its root.
        let residual = local::stationarity(smooth, &u, objective, size);
        if residual > 1e-5 + 10.0 * (allowed / size - RELATIVE).max(0.0).sqrt() {
            return Some(format!("Ok with stationarity {residual:e}"));
        }
        local::lower_neighbour(smooth, &u, objective - allowed)
            .map(|lower| format!("Ok at {objective}, with {lower} close by"))
    }

    fn describe(&self) -> String {
        let (n, truth, blur) = (
            self.b.len(),
            self.smooth.truth,
            f64::EPSILON * (self.a.abs() * self.offset.abs()).amax(),
        );
        let level = self.level / self.factors[0];
        format!(
            "{truth:?}, {n} unknowns, condition {:.0e}, rounding {blur:.0e}, level {level:.0e}, start {:.0e}{}",
            self.condition,
            self.smooth.start.amax(),
            self.spares.describe()
        )
    }
}

struct Seen<'a> {
    problem: &'a Disguised,
    rows: Vec<&'a Row>,
    bounds: [Vec<f64>; 2],
    /// The last point of a gradient, with the natural unknowns there and their slopes in the problem's.
    last: (Vec<f64>, Vector, DMatrix<f64>),
}

impl Seen<'_> {
    fn mixed(&self, x: &[f64]) -> Vector {
        let [lower, upper] = &self.bounds;
        assert!(
            (0..x.len()).all(|j| (lower[j]..=upper[j]).contains(&x[j])),
            "evaluated outside the bounds"
        );
        &self.problem.a * Vector::from_column_slice(x) - &self.problem.b
    }
}

impl Functions for Seen<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        let (u, problem) = (self.problem.spares.natural(&self.mixed(x)).0, self.problem);
        for (k, row) in self.rows.iter().enumerate() {
            let level = if k < problem.smooth.terms.len() { problem.level } else { 0.0 };
            out[k] = problem.factors[k] * row.value(&u) + level;
        }
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        if self.last.0 != x {
            let (u, slopes) = self.problem.spares.natural(&self.mixed(x));
            self.last = (x.to_vec(), u, slopes);
        }
        let (_, u, slopes) = &self.last;
        let gradient = self.problem.a.tr_mul(&slopes.tr_mul(&self.rows[row].gradient(u)));
        out.add_run(0, self.problem.factors[row], gradient.as_slice());
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let (v, n, Disguised { a, spares, factors, .. }) = (self.mixed(x), x.len(), self.problem);
        let (u, slopes) = spares.natural(&v);
        let (mut sum, mut gradient) = (DMatrix::zeros(u.len(), u.len()), Vector::zeros(u.len()));
        for (k, row) in self.rows.iter().enumerate().filter(|&(k, _)| weights[k] != 0.0) {
            sum += row.hessian(&u) * (weights[k] * factors[k]);
            gradient += row.gradient(&u) * (weights[k] * factors[k]);
        }
        let sum = a.transpose() * (slopes.tr_mul(&sum) * slopes + spares.bend(&v, &gradient)) * a;
        (0..n).for_each(|i| (0..=i).for_each(|j| out.add(i, j, sum[(i, j)])));
        true
    }

    fn is_linear(&self, row: usize) -> bool {
        self.problem.spares.is_linear(self.rows[row])
    }
}

impl Problem for Disguised {
    type Vars = Vec<f64>;

    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        let (smooth, [lower, upper]) = (&self.smooth, self.bounds());
        // Moving one mixed unknown inside its bounds would throw all the natural ones far off.
        let inside = smooth.start.sup(&smooth.lower).inf(&smooth.upper);
        let start = &self.offset + solve(&self.a, &self.spares.above(&inside));
        let seen = Seen {
            problem: self,
            rows: smooth.rows().collect(),
            bounds: self.bounds(),
            last: Default::default(),
        };
        Ok(Instance::new(seen, start.len(), smooth.terms.len())
            .inequalities(smooth.inequalities.len())
            .equalities(smooth.equalities.len())
            .bounds(lower, upper)
            .start(start.as_slice()))
    }
}

//! The barrier problem's own variables: a level above the terms, slacks, and multipliers.
//!
//! ```text
//! min ω t − μ Σ ln s − μ Σ ln(room to each bound)
//! with  term − t + s = 0,  inequality + s = 0,  equality = 0
//! ```

use crate::driver::point::Point;
use crate::driver::run::Run;
use crate::model::layout::Shape;

/// One finite bound of an unknown that is not fixed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wall {
    pub unknown: usize,
    /// 1 for a lower bound and -1 for an upper one.
    pub inward: f64,
    pub at: f64,
    pub multiplier: f64,
}

impl Wall {
    pub fn room(&self, x: &[f64]) -> f64 {
        (self.inward * (x[self.unknown] - self.at)).max(f64::EPSILON * self.at.abs()).max(1e-200)
    }
}

/// The level `t` and the slacks that go with a point.
#[derive(Clone, Debug)]
pub(super) struct Primal {
    pub level: f64,
    pub slacks: Vec<f64>,
}

impl Primal {
    /// A row's value less the level, which a slack should cancel.
    fn shifted(&self, shape: Shape, point: &Point, row: usize) -> f64 {
        point.values[row] - if shape.is_term(row) { self.level } else { 0.0 }
    }

    #[inline]
    pub fn residual(&self, shape: Shape, point: &Point, row: usize) -> f64 {
        self.shifted(shape, point, row) + self.slacks.get(row).copied().unwrap_or(0.0)
    }

    /// Takes up room that costs nothing, and returns the sum of the residuals.
    pub fn relax(&mut self, shape: Shape, point: &Point) -> f64 {
        if shape.terms == 1 {
            self.level = point.values[0] + self.slacks[0];
        }
        for row in usize::from(shape.terms == 1)..self.slacks.len() {
            self.slacks[row] = self.slacks[row].max(-self.shifted(shape, point, row));
        }
        (0..shape.rows()).map(|row| self.residual(shape, point, row).abs()).sum()
    }
}

#[derive(Debug)]
pub(super) struct Barrier {
    pub primal: Primal,
    pub y: Vec<f64>,
    pub walls: Vec<Wall>,
    pub mu: f64,
    /// The weight ω of the objective, which brings the multipliers near 1.
    pub weight: f64,
    /// The size of μ at a cold start, times ten.
    pub unit: f64,
}

impl Barrier {
    pub fn new(shape: Shape) -> Self {
        let primal = Primal { level: 0.0, slacks: vec![0.0; shape.first_equality()] };
        Self {
            primal,
            y: vec![0.0; shape.rows()],
            walls: Vec::new(),
            mu: 0.0,
            weight: 1.0,
            unit: 1.0,
        }
    }

    /// Centres everything on the present point, keeping the run's multipliers if it has any.
    pub fn centre(&mut self, run: &mut Run) {
        let Run { model, point, y, .. } = run;
        let (shape, terms, warm) = (model.shape, model.shape.terms as f64, !y.support.is_empty());
        let mut mass = vec![0.0; shape.unknowns];
        (0..shape.terms).for_each(|row| {
            model.jacobian.for_each(row, |j, value| mass[j] += value.abs() / terms)
        });
        self.weight = 1.0 / crate::linalg::max_abs(&mass).clamp(1e-3 / terms, 1e8);
        self.unit = (self.weight / terms).min(1.0);
        let share = if warm { 1e-6 } else { 0.1 };
        self.mu = share * self.unit;

        let spread = point.objective
            - point.values[..shape.terms].iter().fold(f64::INFINITY, |a, &b| a.min(b));
        self.primal.level =
            point.objective + if warm { 0.0 } else { self.mu * terms / self.weight + 0.1 * spread };
        for row in 0..shape.rows() {
            let known = self.weight * y.values[row];
            let Some(&_) = self.primal.slacks.get(row) else {
                self.y[row] = known;
                continue;
            };
            let room = -self.primal.shifted(shape, point, row);
            let least = if warm {
                (self.mu / known).min(share.sqrt())
            } else if shape.is_term(row) {
                0.0
            } else {
                0.1f64.max(-0.1 * room)
            };
            self.primal.slacks[row] =
                room.max(least).max(f64::EPSILON * point.values[row].abs()).max(1e-100);
            let typical = if shape.is_term(row) && !warm {
                self.weight / terms
            } else {
                self.mu / self.primal.slacks[row]
            };
            self.y[row] = known.max(typical);
        }

        self.walls.clear();
        model.combine(y, &mut mass);
        for unknown in (0..shape.unknowns).filter(|&j| !model.is_fixed(j)) {
            for (inward, at) in [(1.0, model.lower[unknown]), (-1.0, model.upper[unknown])]
                .into_iter()
                .filter(|side| side.1.is_finite())
            {
                let wall = Wall { unknown, inward, at, multiplier: 0.0 };
                let pressed = if wall.room(&point.x) < 1e-3 {
                    inward * self.weight * mass[unknown]
                } else {
                    0.0
                };
                self.walls
                    .push(Wall { multiplier: pressed.max(self.mu / wall.room(&point.x)), ..wall });
            }
        }
    }

    /// The barrier objective, less its constant part `ω * datum`.
    pub fn objective(&self, primal: &Primal, point: &Point, datum: f64) -> f64 {
        let rooms =
            primal.slacks.iter().copied().chain(self.walls.iter().map(|wall| wall.room(&point.x)));
        // One logarithm serves many factors, as long as their product stays in range.
        let (mut logarithm, mut product) = (0.0, 1.0f64);
        for room in rooms {
            if !(1e-100..1e100).contains(&product) {
                (logarithm, product) = (logarithm + product.ln(), 1.0);
            }
            product *= room;
        }
        self.weight * (primal.level - datum) - self.mu * (logarithm + product.ln())
    }

    /// The sum of the terms' multipliers, which is ω at an answer.
    pub fn term_total(&self, shape: Shape) -> f64 {
        self.y[..shape.terms].iter().sum()
    }

    /// The largest departure of a slack times its multiplier from μ.
    pub fn off_centre(&self, point: &Point) -> f64 {
        let rows = self.primal.slacks.iter().zip(&self.y).map(|(slack, y)| slack * y);
        let walls = self.walls.iter().map(|wall| wall.room(&point.x) * wall.multiplier);
        rows.chain(walls).fold(0.0, |most, product| most.max((product - self.mu).abs()))
    }
}

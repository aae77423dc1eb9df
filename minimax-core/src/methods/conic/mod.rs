//! A primal-dual interior point on a cone program, in the homogeneous self-dual embedding (Ye, Todd and Mizuno
//! 1994), with the predictor and corrector of Mehrotra (1992). It needs no start, and its steps do not depend on units.

mod newton;
mod polish;
mod start;

pub(crate) use polish::polish;

use crate::conic::{Scaling, System};
use crate::iterate::VALUE_ROUNDING;
use crate::linalg::{all_finite, axpy, dot, dot_abs, zeros};
use crate::model::program::{Kind, Program};
use newton::Direction;

/// The share of the way to a boundary that a short step goes, and that a full one does.
const CAUTION: [f64; 2] = [0.9, 0.99];
/// A step this short is that of rounding.
const SHORTEST: f64 = 1e-4;
/// A step is refined until its error is worth this share of the gap. Above the second the factors are too blunt.
const ERRORS: [f64; 2] = [1e-3, 1e-1];
/// Once the embedding's scale has fallen to the first, there is most likely no optimum. At the second it is of no more use.
const LOST: [f64; 2] = [1e-8, 1e-40];

/// With fewer unknowns a second centring costs little, and gives the point all its digits.
const FEW: usize = 24;

pub(crate) struct Conic<'p> {
    pub system: System<'p>,
    program: &'p Program,
    scaling: Scaling,
    /// The embedding's scale is kept at 1, so these are the program's own.
    pub x: Vec<f64>,
    pub slacks: Vec<f64>,
    pub z: Vec<f64>,
    /// The slack of the duality gap, which grows without end if there is no optimum.
    kappa: f64,
    pub values: Vec<f64>,
    residuals: Vec<f64>,
    dual_residuals: Vec<f64>,
    degree: f64,
    /// What the embedding's scale would be, and the share that is left of the first residuals.
    tau: f64,
    pub left: f64,
    /// How many steps in a row have been to the central path at the least gap.
    pub centrings: usize,
    /// Whether a step has needed refinement, so that its parts need it too.
    is_blunt: bool,
    /// Room for the predictor, the step along the scale, and the whole step.
    directions: [Direction; 3],
    scaled_residuals: Vec<f64>,
    sum: Vec<f64>,
}

/// What the method keeps from step to step.
pub(crate) struct State {
    pub x: Vec<f64>,
    slacks: Vec<f64>,
    z: Vec<f64>,
    kappa: f64,
    tau: f64,
    left: f64,
    centrings: usize,
}

impl<'p> Conic<'p> {
    /// Goes on from where it was on a program with the same cones.
    pub fn resume(
        system: System<'p>,
        State { x, slacks, z, kappa, tau, left, centrings }: State,
    ) -> Option<Self> {
        let (program, n, m) = (system.program, x.len(), z.len());
        (program.unknowns() == n && program.len() == m).then_some(())?;
        let mut conic = Self {
            scaling: Scaling::new(program),
            values: zeros(m),
            residuals: zeros(m),
            dual_residuals: zeros(n),
            degree: program.degree(),
            is_blunt: false,
            directions: [(); 3].map(|()| Direction::new(n, m)),
            scaled_residuals: zeros(m),
            sum: zeros(m),
            system,
            program,
            x,
            slacks,
            z,
            kappa,
            tau,
            left,
            centrings,
        };
        conic.measure().then_some(conic)
    }

    pub fn pause(self) -> State {
        let Self { x, slacks, z, kappa, tau, left, centrings, .. } = self;
        State { x, slacks, z, kappa, tau, left, centrings }
    }

    /// Sets the values and the residuals, and says whether they are finite.
    fn measure(&mut self) -> bool {
        self.program.values(&self.x, &mut self.values);
        (0..self.z.len()).for_each(|k| self.residuals[k] = self.values[k] - self.slacks[k]);
        self.program.entries_of(Kind::Square).for_each(|k| self.residuals[k] += self.z[k]);
        self.program.dual_residual(&self.z, &mut self.dual_residuals);
        all_finite(&self.residuals) && all_finite(&self.dual_residuals)
    }

    pub fn gap(&self) -> f64 {
        dot(&self.slacks, &self.z)
    }

    pub fn cost(&self) -> f64 {
        self.program.cost_at(&self.x, &self.values)
    }

    /// About the rounding error of the cost.
    pub fn rounding(&self) -> f64 {
        let Program { cost, constants, .. } = self.program;
        VALUE_ROUNDING * (dot_abs(cost, &self.x) + dot_abs(constants, &self.z))
    }

    pub fn is_lost(&self) -> bool {
        self.tau <= LOST[0]
    }

    /// What a change of a typical entry by its size does to the cost.
    pub fn worth(&self) -> f64 {
        (dot_abs(&self.z, &self.system.sizes().entries) + self.kappa) / (self.z.len() + 1) as f64
    }

    /// Whether the point has been drawn to the central path. Off it, it has only half the digits of the cost.
    pub fn is_centred(&self) -> bool {
        self.centrings > usize::from(self.x.len() < FEW)
    }

    /// The multipliers, with 0 for each row whose slack outweighs its own.
    pub fn active_multipliers(&self) -> Vec<f64> {
        let (mut z, worth, sizes) = (self.z.clone(), self.worth(), &self.system.sizes().entries);
        let is_slack = |&k: &usize| self.z[k] * sizes[k] / worth < self.slacks[k] / sizes[k];
        self.program.entries_of(Kind::Positive).filter(is_slack).for_each(|k| z[k] = 0.0);
        z
    }

    /// Takes a step towards a gap of no less than `least`, and returns its length.
    pub fn step(&mut self, least: f64) -> Option<f64> {
        self.scaling.set(&self.slacks, &self.z)?;
        self.scaled_residuals.copy_from_slice(&self.residuals);
        self.scaling.apply(false, &mut self.scaled_residuals);
        let mut directions = std::mem::take(&mut self.directions);
        let is_last = self.gap() + self.kappa <= 2.0 * least;
        let (share, length) = loop {
            self.system.factorise(&self.scaling.factors, Some(&self.scaling), self.worth())?;
            let share = if is_last {
                self.centre(&mut directions)
            } else {
                self.advance(least, &mut directions)
            };
            let [goal, most] = ERRORS.map(|share| share * self.gap().max(least));
            let whole = &mut directions[2];
            let error = self.refine(whole, share, if is_last { 0.0 } else { goal });
            let reach = self.reach(whole, CAUTION[0]);
            if (error <= most.max(least) && reach > SHORTEST) || !self.system.sharpen() {
                break (
                    share,
                    (reach * (CAUTION[0] + (CAUTION[1] - CAUTION[0]) * reach.min(1.0))).min(1.0),
                );
            }
        };
        let whole = &directions[2];
        let tau = 1.0 + length * whole.tau;
        (length > SHORTEST && self.tau > LOST[1] && all_finite(&whole.step)).then_some(())?;
        axpy(length / tau, &whole.step, &mut self.x);
        axpy(length / tau, &whole.slacks, &mut self.slacks);
        axpy(length / tau, &whole.z, &mut self.z);
        self.program.entries_of(Kind::Square).for_each(|k| self.slacks[k] = 0.0);
        self.kappa += length / tau * whole.kappa;
        self.tau *= tau;
        self.left *= (1.0 - length * share[1]) / tau;
        self.centrings = if is_last { self.centrings + 1 } else { 0 };
        self.directions = directions;
        self.measure().then_some(length)
    }
}

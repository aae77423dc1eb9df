//! A smooth function of the natural unknowns, with its derivatives written by hand.

use nalgebra::{DMatrix, DVector};

pub type Vector = DVector<f64>;

/// `constant + aᵀu + ½uᵀQu + quartic ‖u‖⁴ + sin(bᵀu) − bᵀu − u₀^top`.
#[derive(Clone, Debug)]
pub struct Row {
    pub constant: f64,
    pub linear: Vector,
    pub quadratic: DMatrix<f64>,
    pub quartic: f64,
    pub wave: Vector,
    /// The power of a flat top, if it has one.
    pub top: Option<i32>,
}

impl Row {
    pub fn linear(constant: f64, linear: Vector) -> Self {
        let n = linear.len();
        Self {
            constant,
            linear,
            quadratic: DMatrix::zeros(n, n),
            quartic: 0.0,
            wave: Vector::zeros(n),
            top: None,
        }
    }

    pub fn value(&self, u: &Vector) -> f64 {
        let phase = self.wave.dot(u);
        self.constant
            + self.linear.dot(u)
            + 0.5 * u.dot(&(&self.quadratic * u))
            + self.quartic * u.norm_squared().powi(2)
            + (phase.sin() - phase)
            - self.top_derivative(u, 0)
    }

    pub fn gradient(&self, u: &Vector) -> Vector {
        let mut gradient = &self.linear
            + &self.quadratic * u
            + u * (4.0 * self.quartic * u.norm_squared())
            + &self.wave * (self.wave.dot(u).cos() - 1.0);
        gradient[0] -= self.top_derivative(u, 1);
        gradient
    }

    pub fn hessian(&self, u: &Vector) -> DMatrix<f64> {
        let quartic = DMatrix::identity(u.len(), u.len()) * (4.0 * u.norm_squared())
            + u * u.transpose() * 8.0;
        let mut hessian = &self.quadratic + quartic * self.quartic
            - &self.wave * self.wave.transpose() * self.wave.dot(u).sin();
        hessian[(0, 0)] -= self.top_derivative(u, 2);
        hessian
    }

    fn top_derivative(&self, u: &Vector, order: i32) -> f64 {
        self.top.map_or(0.0, |top| {
            f64::from((0..order).map(|k| top - k).product::<i32>()) * u[0].powi(top - order)
        })
    }

    pub fn is_linear(&self) -> bool {
        self.quadratic.amax() == 0.0
            && self.quartic == 0.0
            && self.wave.amax() == 0.0
            && self.top.is_none()
    }
}

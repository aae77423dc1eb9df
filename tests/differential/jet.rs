//! A value with its dense gradient and Hessian, by the rules of a calculus textbook.

use nalgebra::{Matrix6, Vector6};

#[derive(Clone, Copy, Debug)]
pub struct Jet {
    pub value: f64,
    gradient: Vector6<f64>,
    hessian: Matrix6<f64>,
}

impl Jet {
    pub fn constant(value: f64) -> Self {
        Self { value, gradient: Vector6::zeros(), hessian: Matrix6::zeros() }
    }

    pub fn unknown(value: f64, index: usize) -> Self {
        Self { gradient: Vector6::ith(index, 1.0), ..Self::constant(value) }
    }

    pub fn numbers(&self) -> Vec<f64> {
        [&[self.value], self.gradient.as_slice(), self.hessian.as_slice()].concat()
    }

    /// NaN throughout if anything is large, since rounding would then spoil the comparison.
    fn tame(self) -> Self {
        if self.numbers().iter().all(|number| number.abs() < 1e3) {
            self
        } else {
            Self::constant(f64::NAN)
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: self.gradient + other.gradient,
            hessian: self.hessian + other.hessian,
        }
    }

    pub fn negated(self) -> Self {
        self.times(Self::constant(-1.0))
    }

    pub fn times(self, other: Self) -> Self {
        let mixed = self.gradient * other.gradient.transpose();
        Self {
            value: self.value * other.value,
            gradient: self.gradient * other.value + other.gradient * self.value,
            hessian: self.hessian * other.value
                + other.hessian * self.value
                + mixed
                + mixed.transpose(),
        }
        .tame()
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub fn over(self, other: Self) -> Self {
        self.times(other.power(-1.0))
    }

    pub fn hypot(self, other: Self) -> Self {
        self.times(self).plus(other.times(other)).power(0.5)
    }

    /// From the tangent of half the angle.
    pub fn atan2(self, x: Self) -> Self {
        self.over(self.hypot(x).plus(x)).apply("atan").times(Self::constant(2.0))
    }

    fn compose(self, [value, first, second]: [f64; 3]) -> Self {
        let hessian = self.hessian * first + self.gradient * self.gradient.transpose() * second;
        Self { value, gradient: self.gradient * first, hessian }.tame()
    }

    pub fn power(self, p: f64) -> Self {
        let x = self.value;
        self.compose([x.powf(p), p * x.powf(p - 1.0), p * (p - 1.0) * x.powf(p - 2.0)])
    }

    pub fn apply(self, name: &str) -> Self {
        let (x, one) = (self.value, Self::constant(1.0));
        let over = Self::over;
        let (square, half) = (self.times(self), Self::constant(0.5));
        match name {
            "sqrt" => self.power(0.5),
            "exp" => self.compose([x.exp(); 3]),
            "ln" => self.compose([x.ln(), 1.0 / x, -1.0 / (x * x)]),
            "sin" => self.compose([x.sin(), x.cos(), -x.sin()]),
            "cos" => self.compose([x.cos(), -x.sin(), -x.cos()]),
            "atan" => {
                self.compose([x.atan(), 1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)])
            }
            "cbrt" => square.power(1.0 / 6.0).times(Self::constant(x.signum())),
            "log2" => self.apply("ln").times(Self::constant(1.0 / 2f64.ln())),
            "log10" => self.apply("ln").times(Self::constant(1.0 / 10f64.ln())),
            "tan" => over(self.apply("sin"), self.apply("cos")),
            "asin" => over(self, one.plus(square.negated()).power(0.5)).apply("atan"),
            "acos" => {
                Self::constant(std::f64::consts::FRAC_PI_2).plus(self.apply("asin").negated())
            }
            "sinh" => self.apply("exp").plus(self.negated().apply("exp").negated()).times(half),
            "cosh" => self.apply("exp").plus(self.negated().apply("exp")).times(half),
            "tanh" => over(self.apply("sinh"), self.apply("cosh")),
            "asinh" => self.plus(square.plus(one).power(0.5)).apply("ln"),
            "acosh" => self.plus(square.plus(one.negated()).power(0.5)).apply("ln"),
            "atanh" => over(one.plus(self), one.plus(self.negated())).apply("ln").times(half),
            _ => unreachable!("{name} is not in the generator's list"),
        }
    }
}

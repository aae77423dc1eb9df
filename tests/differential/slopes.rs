//! Random models with `diff`. Its reference is the arithmetic of Taylor series, which differentiates no formula.

use super::generator::{FUNCTIONS, Model};
use super::jet::Jet;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::rc::Rc;

const ORDERS: usize = 5;

/// Coefficients in the variable's distance from where it stands.
#[derive(Clone, Copy)]
struct Series([Jet; ORDERS]);

impl Series {
    fn of(value: Jet, slope: f64) -> Self {
        Self(std::array::from_fn(|k| {
            if k == 0 { value } else { Jet::constant(if k == 1 { slope } else { 0.0 }) }
        }))
    }

    fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].plus(other.0[k])))
    }

    fn scaled(self, factor: f64) -> Self {
        Self(self.0.map(|part| part.times(Jet::constant(factor))))
    }

    fn times(self, other: Self) -> Self {
        let part = |k: usize| {
            (0..=k).map(|j| self.0[j].times(other.0[k - j])).fold(Jet::constant(0.0), Jet::plus)
        };
        Self(std::array::from_fn(part))
    }

    /// The function with this value whose slope is `slope` of itself. Each round makes one more coefficient right.
    fn integrated(self, value: Jet, slope: impl Fn(Self) -> Self) -> Self {
        let rate = Self(std::array::from_fn(|k| {
            self.0[(k + 1) % ORDERS].times(Jet::constant(((k + 1) % ORDERS) as f64))
        }));
        (1..ORDERS).fold(Self::of(value, 0.0), |own, _| {
            let slope = slope(own).times(rate);
            Self(std::array::from_fn(|k| {
                if k == 0 { value } else { slope.0[k - 1].over(Jet::constant(k as f64)) }
            }))
        })
    }

    fn power(self, p: f64) -> Self {
        let inverse = self.integrated(self.0[0].power(-1.0), |own| own.times(own).scaled(-1.0));
        self.integrated(self.0[0].power(p), |own| own.times(inverse).scaled(p))
    }

    fn apply(self, name: &str) -> Self {
        let one = Self::of(Jet::constant(1.0), 0.0);
        let beside = |base: Self, sign: f64| one.plus(base.times(base).scaled(sign));
        let slope = |own: Self| match name {
            "sqrt" => own.power(-1.0).scaled(0.5),
            "cbrt" => own.power(-2.0).scaled(1.0 / 3.0),
            "exp" => own,
            "ln" => self.power(-1.0),
            "log2" => self.power(-1.0).scaled(1.0 / 2f64.ln()),
            "log10" => self.power(-1.0).scaled(1.0 / 10f64.ln()),
            "sin" => self.integrated(self.0[0].apply("cos"), |_| own.scaled(-1.0)),
            "cos" => self.apply("sin").scaled(-1.0),
            "sinh" => self.integrated(self.0[0].apply("cosh"), |_| own),
            "cosh" => self.apply("sinh"),
            "tan" => beside(own, 1.0),
            "tanh" => beside(own, -1.0),
            "asin" => beside(self, -1.0).power(-0.5),
            "acos" => beside(self, -1.0).power(-0.5).scaled(-1.0),
            "atan" => beside(self, 1.0).power(-1.0),
            "asinh" => beside(self, 1.0).power(-0.5),
            "acosh" => beside(self, -1.0).scaled(-1.0).power(-0.5),
            _ => beside(self, -1.0).power(-1.0),
        };
        self.integrated(self.0[0].apply(name), slope)
    }
}

type Meaning = Rc<dyn Fn(Series) -> Series>;

fn formula(random: &mut SmallRng, x: &[Jet; 6], depth: usize) -> (String, Meaning) {
    if depth == 0 {
        let (k, x) = (random.random_range(0..6), *x);
        return match random.random_range(0..3) {
            0 => ("t".into(), Rc::new(|t| t)),
            1 => (format!("(x[{k}] * t)"), Rc::new(move |t| t.times(Series::of(x[k], 0.0)))),
            _ => (
                format!("(x[{k}] + DATA[0] * t)"),
                Rc::new(move |t| t.scaled(0.5).plus(Series::of(x[k], 0.0))),
            ),
        };
    }
    let ((a, f), (b, g)) = (formula(random, x, depth - 1), formula(random, x, depth - 1));
    let name = FUNCTIONS[random.random_range(0..FUNCTIONS.len())];
    match random.random_range(0..12) {
        0 => (format!("({a} - {b})"), Rc::new(move |t| f(t).plus(g(t).scaled(-1.0)))),
        1 => (format!("({a} * {b})"), Rc::new(move |t| f(t).times(g(t)))),
        2 => (format!("({a} / {b})"), Rc::new(move |t| f(t).times(g(t).power(-1.0)))),
        3 => (format!("({a}^{b})"), Rc::new(move |t| f(t).apply("ln").times(g(t)).apply("exp"))),
        4 => (
            format!("norm([{a}, {b}])"),
            Rc::new(move |t| f(t).times(f(t)).plus(g(t).times(g(t))).power(0.5)),
        ),
        5 => (
            format!("im(exp({a} + 1i * {b}))"),
            Rc::new(move |t| f(t).apply("exp").times(g(t).apply("sin"))),
        ),
        6 => {
            (format!("blend({a}, {b})"), Rc::new(move |t| f(t).times(g(t)).apply("sin").plus(f(t))))
        }
        _ => (format!("{name}({a})"), Rc::new(move |t| f(t).apply(name))),
    }
}

/// One derivative, at a datum and at an unknown. There is none if the point is outside the domain.
pub fn model(seed: u64) -> Option<Model> {
    let mut random = SmallRng::seed_from_u64(seed);
    let point: [f64; 6] = std::array::from_fn(|_| random.random_range(0.3..1.2));
    let x = std::array::from_fn(|k| Jet::unknown(point[k], k));
    let ((body, meaning), order) = (formula(&mut random, &x, 2), 1 + seed as usize % (ORDERS - 1));
    let lets: String =
        (1..=order).map(|k| format!("let d{k}(t) = diff(d{}(t), t); ", k - 1)).collect();
    let text = format!(
        "var x[6] = {point:?}; let d0(t) = {body}; {lets}minimize max(x[1] + d{order}(0.9), d{order}(x[0]))"
    );
    let factorial = Jet::constant((1..=order).product::<usize>() as f64);
    let at = |t: Jet| meaning(Series::of(t, 1.0)).0[order].times(factorial);
    let rows = vec![x[1].plus(at(Jet::constant(0.9))), at(x[0])];
    rows.iter().flat_map(Jet::numbers).all(f64::is_finite).then_some(Model { text, point, rows })
}

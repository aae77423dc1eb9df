//! Random complex formulas. Their meaning is a pair of real jets.

use super::generator::{Formula, Generator, Level, Scope};
use super::jet::Jet;
use super::wide::Wide;

#[derive(Clone, Copy)]
pub struct Pair(pub Jet, pub Jet);

impl Pair {
    fn constant(re: f64, im: f64) -> Self {
        Self(Jet::constant(re), Jet::constant(im))
    }

    fn plus(self, z: Self) -> Self {
        Self(self.0.plus(z.0), self.1.plus(z.1))
    }

    fn times(self, z: Self) -> Self {
        Self(self.0.times(z.0).minus(self.1.times(z.1)), self.0.times(z.1).plus(self.1.times(z.0)))
    }

    fn scaled(self, re: f64, im: f64) -> Self {
        self.times(Self::constant(re, im))
    }

    fn over(self, z: Self) -> Self {
        let square = z.abs().power(2.0);
        self.times(Self(z.0.over(square), z.1.negated().over(square)))
    }

    fn abs(self) -> Jet {
        self.0.hypot(self.1)
    }

    /// Everything comes from `exp` and `ln`.
    fn apply(self, name: &str) -> Self {
        let exp = |re, im| self.scaled(re, im).apply("exp");
        match name {
            "conj" => Self(self.0, self.1.negated()),
            "exp" => {
                let size = self.0.apply("exp");
                Self(size.times(self.1.apply("cos")), size.times(self.1.apply("sin")))
            }
            "ln" => Self(self.abs().apply("ln"), self.1.atan2(self.0)),
            "sqrt" => self.apply("ln").scaled(0.5, 0.0).apply("exp"),
            "cosh" => exp(1.0, 0.0).plus(exp(-1.0, 0.0)).scaled(0.5, 0.0),
            "sinh" => exp(1.0, 0.0).plus(exp(-1.0, 0.0).scaled(-1.0, 0.0)).scaled(0.5, 0.0),
            "tanh" => self.apply("sinh").over(self.apply("cosh")),
            "cos" => self.scaled(0.0, 1.0).apply("cosh"),
            "sin" => self.scaled(0.0, 1.0).apply("sinh").scaled(0.0, -1.0),
            "tan" => self.apply("sin").over(self.apply("cos")),
            _ => unreachable!("{name} is not in the generator's list"),
        }
    }
}

const FUNCTIONS: [&str; 10] =
    ["conj", "exp", "ln", "sqrt", "cosh", "sinh", "tanh", "cos", "sin", "tan"];

impl Generator {
    /// A real formula made from a complex one.
    pub fn through_complex(&mut self, depth: usize) -> Formula {
        let z = self.complex(depth);
        let twenty = Jet::constant(20.0);
        let (name, part): (_, Box<dyn Fn(Pair) -> Jet>) = match self.below(5) {
            0 => ("re", Box::new(|z| z.0)),
            1 => ("im", Box::new(|z| z.1)),
            2 => ("abs", Box::new(Pair::abs)),
            3 => ("arg", Box::new(|z| z.1.atan2(z.0))),
            _ => ("db", Box::new(move |z| z.abs().apply("log10").times(twenty))),
        };
        let text = match self.below(3) {
            0 if name != "db" => format!("({}).{name}()", z.text),
            _ => format!("{name}({})", z.text),
        };
        Formula::new(text, Level::Atom, move |scope: &Scope| part((z.meaning)(scope)))
    }

    fn complex(&mut self, depth: usize) -> Wide<Pair> {
        if depth == 0 {
            // The real part is an unknown, so that no argument is exactly on a branch cut.
            let (a, b) = (self.unknown(), Wide::from(self.formula(1)));
            return match self.below(4) {
                0 => a.join(b, "complex($1, $2)", Pair),
                1 => a.join(b, "($1 + 1i * ($2))", Pair),
                2 => a.join(b, "complex(polar($1, $2))", |a, b| {
                    Pair(a.times(b.apply("cos")), a.times(b.apply("sin")))
                }),
                _ => a.map("($1 * 1j + LOAD)", |a| {
                    Pair(Jet::constant(0.5), a.plus(Jet::constant(-2.0)))
                }),
            };
        }
        let (z, w, name) = (self.complex(depth - 1), self.complex(0), FUNCTIONS[self.below(10)]);
        match self.below(10) {
            0 => z.join(w, "($1 - $2)", |z, w| z.plus(w.scaled(-1.0, 0.0))),
            1 => z.join(w, "($1 * $2)", Pair::times),
            2 => z.join(w, "($1 / $2)", Pair::over),
            3 => z.join(w, "($1^$2)", |z, w| z.apply("ln").times(w).apply("exp")),
            4 => z.map("($1^3)", |z| z.times(z).times(z)),
            5 => z.join(w, "dot([$1, 2i], [$2, $1])", |z, w| z.times(w).plus(z.scaled(0.0, 2.0))),
            _ => z.map(&format!("{name}($1)"), move |z| z.apply(name)),
        }
    }
}

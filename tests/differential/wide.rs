//! Random vectors and matrices of size two, where a closed form says what each function means.

use super::generator::{Formula, Generator, Level, Meaning, Scope};
use super::jet::Jet;
use std::rc::Rc;

type Vector = [Jet; 2];
type Matrix = [Vector; 2];

/// A text that needs no brackets, and its meaning of any type.
pub struct Wide<T> {
    pub text: String,
    pub meaning: Meaning<T>,
}

impl From<Formula> for Wide<Jet> {
    fn from(formula: Formula) -> Self {
        Self { text: formula.at(Level::Atom), meaning: formula.meaning }
    }
}

impl<T: 'static> Wide<T> {
    /// `$1` in the pattern stands for this text.
    pub fn map<R>(self, pattern: &str, f: impl Fn(T) -> R + 'static) -> Wide<R> {
        let text = pattern.replace("$1", &self.text);
        Wide { text, meaning: Rc::new(move |scope| f((self.meaning)(scope))) }
    }

    pub fn join<U: 'static, R>(
        self,
        other: Wide<U>,
        pattern: &str,
        f: impl Fn(T, U) -> R + 'static,
    ) -> Wide<R> {
        let text = pattern.replace("$1", &self.text).replace("$2", &other.text);
        let meaning = move |scope: &Scope| f((self.meaning)(scope), (other.meaning)(scope));
        Wide { text, meaning: Rc::new(meaning) }
    }
}

fn dot(u: Vector, v: Vector) -> Jet {
    u[0].times(v[0]).plus(u[1].times(v[1]))
}

fn transposed([[a, b], [c, d]]: Matrix) -> Matrix {
    [[a, c], [b, d]]
}

fn product(left: Matrix, right: Matrix) -> Matrix {
    left.map(|row| transposed(right).map(|column| dot(row, column)))
}

fn determinant([[a, b], [c, d]]: Matrix) -> Jet {
    a.times(d).minus(b.times(c))
}

/// `mᵀ m + I`, which is positive definite.
fn shifted_square(m: Matrix) -> Matrix {
    let ([[a, b], [c, d]], one) = (product(transposed(m), m), Jet::constant(1.0));
    [[a.plus(one), b], [c, d.plus(one)]]
}

/// The larger eigenvalue of the symmetric part for a sign of 1, and the smaller for -1.
fn eigenvalue([[a, b], [c, d]]: Matrix, sign: f64) -> Jet {
    let spread = a.minus(d).hypot(b.plus(c)).times(Jet::constant(sign));
    a.plus(d).plus(spread).times(Jet::constant(0.5))
}

impl Generator {
    /// A real formula made from vectors and matrices.
    pub fn through_vectors(&mut self, depth: usize) -> Formula {
        let (u, v, m) = (self.vector(depth), self.vector(0), self.matrix(depth - 1));
        let Wide { text, meaning } = match self.below(17) {
            0 => u.join(v, "dot($1, $2)", dot),
            1 => u.map("norm($1)", |u| u[0].hypot(u[1])),
            2 => u.map("sum($1)", |u| u[0].plus(u[1])),
            3 => u.map("prod($1)", |u| u[0].times(u[1])),
            4 => u.map("sum(e^2 for e in $1)", |u| dot(u, u)),
            5 => u.map("$1[1]", |u| u[0].times(Jet::constant(0.0)).plus(u[1])),
            6 => m.map("max_eig(($1 + transpose($1)) / 2)", |m| eigenvalue(m, 1.0)),
            7 => m.map("min_eig(($1 + transpose($1)) / 2)", |m| eigenvalue(m, -1.0)),
            8 => m.map("det($1)", determinant),
            9 => m.map("trace(inv($1))", |m| m[0][0].plus(m[1][1]).over(determinant(m))),
            10 => {
                m.map("sigma_min($1)", |m| eigenvalue(product(transposed(m), m), -1.0).power(0.5))
            }
            11 => m.map("ln(det(transpose($1) * $1 + eye(2)))", |m| {
                determinant(shifted_square(m)).apply("ln")
            }),
            // The sum of the squares of the eigenvalues is the trace of the square.
            12 => m.map("re(sum(eig($1)^2))", |m| {
                dot(m[0], transposed(m)[0]).plus(dot(m[1], transposed(m)[1]))
            }),
            13 => m.join(u, "max_eig(diag($2), transpose($1) * $1 + eye(2))", |m, u| {
                let (mass, half) = (shifted_square(m), Jet::constant(0.5));
                let mean = dot(u, [mass[1][1], mass[0][0]]).times(half).over(determinant(mass));
                mean.plus(
                    mean.times(mean).minus(u[0].times(u[1]).over(determinant(mass))).power(0.5),
                )
            }),
            14 => u.map("sin(sort($1)[1])", |u| {
                if u[0].value > u[1].value { u[0] } else { u[1] }.apply("sin")
            }),
            15 => u.join(v, "interp([-1000, 0, 1000], [0, $2[0], 3], $1[0])", |u, v| {
                let (far, sign) = if u[0].value > 0.0 { (3.0, 1e-3) } else { (0.0, -1e-3) };
                v[0].plus(Jet::constant(far).minus(v[0]).times(u[0].times(Jet::constant(sign))))
            }),
            _ => m.map("sigma_max($1)", |m| eigenvalue(product(transposed(m), m), 1.0).power(0.5)),
        };
        Formula { text, level: Level::Atom, meaning }
    }

    fn vector(&mut self, depth: usize) -> Wide<Vector> {
        let (a, b) = (self.unknown(), Wide::from(self.formula(1)));
        if depth == 0 {
            let (x, first) = (self.x, self.below(5));
            return match self.below(5) {
                0 => {
                    a.map(&format!("x[{first}..{}]", first + 2), move |_| [x[first], x[first + 1]])
                }
                1 => a.join(b, "spread($1, $2)", |a, b| [a.times(b), a.apply("sin").plus(b)]),
                2 => a.map("[$1 + k for k in 1..3]", |a| {
                    [1.0, 2.0].map(|k| a.plus(Jet::constant(k)))
                }),
                _ => a.join(b, "[$1, $2]", |a, b| [a, b]),
            };
        }
        let (u, v, m) = (self.vector(depth - 1), self.vector(0), self.matrix(depth - 1));
        match self.below(6) {
            0 => u.join(v, "($1 - $2)", |u, v| [u[0].minus(v[0]), u[1].minus(v[1])]),
            1 => b.join(u, "($1 * $2 + 1)", |b, u| u.map(|e| e.times(b).plus(Jet::constant(1.0)))),
            2 => u.map("sin($1)", |u| u.map(|e| e.apply("sin"))),
            3 => m.join(u, "($1 * $2)", |m, u| m.map(|row| dot(row, u))),
            4 => u.map("(TABLE * $1)", |u| TABLE.map(|row| dot(row.map(Jet::constant), u))),
            _ => m.join(u, "solve($1, $2)", |[[a, b], [c, d]], u| {
                let determinant = determinant([[a, b], [c, d]]);
                [[d, b.negated()], [c.negated(), a]].map(|row| dot(row, u).over(determinant))
            }),
        }
    }

    fn matrix(&mut self, depth: usize) -> Wide<Matrix> {
        let [top, bottom] = [(); 2]
            .map(|()| self.unknown().join(Wide::from(self.formula(1)), "[$1, $2]", |a, b| [a, b]));
        let m = top.join(bottom, "[$1, $2]", |top, bottom| [top, bottom]);
        match if depth == 0 { 0 } else { self.below(3) } {
            0 => m,
            1 => m.map("transpose($1)", transposed),
            _ => m.join(self.matrix(depth - 1), "($1 * $2)", product),
        }
    }
}

/// As in `program.rs`.
const TABLE: [[f64; 2]; 2] = [[1.0, -0.5], [0.25, 2.0]];

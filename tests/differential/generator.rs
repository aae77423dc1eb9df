//! Writes a random model's text and, beside each piece, a closure that says what it means.

use super::jet::Jet;
use super::wide::Wide;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::rc::Rc;

pub const FUNCTIONS: [&str; 18] = [
    "sqrt", "cbrt", "exp", "ln", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
];
/// As in `program.rs`.
const DATA: [f64; 3] = [0.5, -1.25, 2.0];

pub struct Model {
    pub text: String,
    pub point: [f64; 6],
    /// The terms' pieces, the inequality and the equality.
    pub rows: Vec<Jet>,
}

/// The loop variables `i0, i1, ...` and the parameters `u0, u1`.
#[derive(Clone, Default)]
pub struct Scope {
    loops: Vec<i64>,
    parameters: Vec<Jet>,
}

pub type Meaning<T> = Rc<dyn Fn(&Scope) -> T>;

/// How tightly a formula's text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    Sum,
    Product,
    Sign,
    Atom,
}

#[derive(Clone)]
pub struct Formula {
    pub text: String,
    pub level: Level,
    pub meaning: Meaning<Jet>,
}

impl Formula {
    pub fn new(text: String, level: Level, meaning: impl Fn(&Scope) -> Jet + 'static) -> Self {
        Self { text, level, meaning: Rc::new(meaning) }
    }

    /// Its text with brackets only if they are needed, which puts precedence to the test.
    pub fn at(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    fn map(self, text: String, level: Level, f: impl Fn(Jet) -> Jet + 'static) -> Self {
        Self::new(text, level, move |scope| f((self.meaning)(scope)))
    }

    fn join(
        self,
        other: Self,
        text: String,
        level: Level,
        f: impl Fn(Jet, Jet) -> Jet + 'static,
    ) -> Self {
        Self::new(text, level, move |scope| f((self.meaning)(scope), (other.meaning)(scope)))
    }
}

pub struct Generator {
    random: SmallRng,
    /// Whether complex numbers, vectors and matrices may still be used.
    is_wide: bool,
    pub x: [Jet; 6],
    loops: usize,
    parameters: usize,
    lets: Vec<Formula>,
    functions: Vec<Formula>,
}

impl Generator {
    pub fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count)
    }

    fn index(&mut self, size: i64) -> (String, Meaning<usize>) {
        let shift = self.random.random_range(0..size);
        if self.loops == 0 || self.below(4) == 0 {
            return (shift.to_string(), Rc::new(move |_| shift as usize));
        }
        let k = self.below(self.loops);
        (
            format!("(i{k} - {shift}) % {size}"),
            Rc::new(move |scope| (scope.loops[k] - shift).rem_euclid(size) as usize),
        )
    }

    pub fn unknown(&mut self) -> Wide<Jet> {
        let (x, (index, position)) = (self.x, self.index(6));
        Wide { text: format!("x[{index}]"), meaning: Rc::new(move |scope| x[position(scope)]) }
    }

    fn leaf(&mut self) -> Formula {
        let Wide { text, meaning } = self.unknown();
        match self.below(10) {
            0 => {
                let value = [0.5, 2.0, 3.0, 1.5][self.below(4)];
                Formula::new(value.to_string(), Level::Atom, move |_| Jet::constant(value))
            }
            1 => {
                let (index, position) = self.index(3);
                Formula::new(format!("DATA[{index}]"), Level::Atom, move |scope| {
                    Jet::constant(DATA[position(scope)])
                })
            }
            2 if self.loops > 0 => {
                let k = self.below(self.loops);
                Formula::new(format!("i{k}"), Level::Atom, move |scope| {
                    Jet::constant(scope.loops[k] as f64)
                })
            }
            3 | 4 if !self.lets.is_empty() => {
                let k = self.below(self.lets.len());
                let value = (self.lets[k].meaning)(&Scope::default());
                Formula::new(format!("a{k}"), Level::Atom, move |_| value)
            }
            5..=7 if self.parameters > 0 => {
                let k = self.below(self.parameters);
                Formula::new(format!("u{k}"), Level::Atom, move |scope| scope.parameters[k])
            }
            _ => Formula { text, level: Level::Atom, meaning },
        }
    }

    /// A formula under one more loop: its clause, and its values at each turn.
    fn looped(&mut self, depth: usize) -> (Formula, String, Meaning<Vec<Jet>>) {
        let (k, end, skipped) =
            (self.loops, self.random.random_range(2..6), self.random.random_range(0..8));
        self.loops += 1;
        let body = self.formula(depth);
        self.loops -= 1;
        let filter = if skipped < end { format!(" if i{k} != {skipped}") } else { String::new() };
        let meaning = body.meaning.clone();
        let turns = move |scope: &Scope| {
            let at =
                |i| meaning(&Scope { loops: [&scope.loops[..], &[i]].concat(), ..scope.clone() });
            (0..end).filter(|&i| i != skipped).map(at).collect()
        };
        (body, format!("for i{k} in 0..{end}{filter}"), Rc::new(turns))
    }

    pub fn formula(&mut self, depth: usize) -> Formula {
        if self.is_wide && depth > 0 && self.below(4) == 0 {
            self.is_wide = false;
            let depth = 1 + self.below(2);
            let formula = match self.below(2) {
                0 => self.through_complex(depth),
                _ => self.through_vectors(depth),
            };
            self.is_wide = true;
            return formula;
        }
        match if depth == 0 { 0 } else { self.below(12) } {
            0 => self.leaf(),
            1..=3 => {
                let operand = self.formula(depth - 1);
                self.unary(operand)
            }
            4 => {
                let (body, clause, turns) = self.looped(depth - 1);
                let (name, unit, step): (_, _, fn(Jet, Jet) -> Jet) = if self.below(3) == 0 {
                    ("prod", 1.0, Jet::times)
                } else {
                    ("sum", 0.0, Jet::plus)
                };
                let fold =
                    move |scope: &Scope| turns(scope).into_iter().fold(Jet::constant(unit), step);
                Formula::new(format!("{name}({} {clause})", body.text), Level::Atom, fold)
            }
            _ => {
                let shallower = self.below(depth);
                let (a, b) = (self.formula(depth - 1), self.formula(shallower));
                if self.below(2) == 0 { self.binary(a, b) } else { self.binary(b, a) }
            }
        }
    }

    fn unary(&mut self, a: Formula) -> Formula {
        let (text, atom) = (a.text.clone(), a.at(Level::Atom));
        let (name, p) = (FUNCTIONS[self.below(18)], [2.0, 3.0, -1.0, 1.5, 4.0][self.below(5)]);
        match self.below(9) {
            0 => a.map(format!("-{atom}"), Level::Sign, Jet::negated),
            1 | 2 => a.map(format!("{atom}^{p}"), Level::Sign, move |a| a.power(p)),
            3 => a.map(format!("-{atom}**2"), Level::Sign, |a| a.times(a).negated()),
            4 => a.map(format!("abs({text})^3"), Level::Sign, |a| a.times(a).power(1.5)),
            5 => a.map(format!("({text}).{name}()"), Level::Atom, move |a| a.apply(name)),
            _ => a.map(format!("{name}({text})"), Level::Atom, move |a| a.apply(name)),
        }
    }

    fn binary(&mut self, a: Formula, b: Formula) -> Formula {
        let infix = |symbol: &str, left, right| format!("{} {symbol} {}", a.at(left), b.at(right));
        let [plus, minus] = ["+", "-"].map(|symbol| infix(symbol, Level::Sum, Level::Product));
        let [times, over] = ["*", "/"].map(|symbol| infix(symbol, Level::Product, Level::Sign));
        let (power, both, x) =
            (infix("^", Level::Atom, Level::Sign), format!("{}, {}", a.text, b.text), self.x);
        let chain =
            |v: &[Jet]| v.iter().fold(Jet::constant(0.0), |sum, &u| sum.apply("cos").times(u));
        match self.below(22) {
            0..=2 => a.join(b, minus, Level::Sum, |a, b| a.plus(b.negated())),
            3..=7 => a.join(b, times, Level::Product, Jet::times),
            8 | 9 => a.join(b, over, Level::Product, |a, b| a.times(b.power(-1.0))),
            10 => a.join(b, power, Level::Sign, |a, b| a.apply("ln").times(b).apply("exp")),
            11 => a.join(b, format!("hypot({both})"), Level::Atom, Jet::hypot),
            12 => a.join(b, format!("atan2({both})"), Level::Atom, Jet::atan2),
            13 => a.join(b, format!("blend({both})"), Level::Atom, |a, b| {
                a.times(b).apply("sin").plus(a)
            }),
            14 => a.join(
                b,
                format!("chain([{both}, x[1]]) * chain(x)"),
                Level::Product,
                move |a, b| chain(&[a, b, x[1]]).times(chain(&x)),
            ),
            15 => {
                let (index, position) = self.index(2);
                let text = format!("if {index} == 0 {{ {} }} else {{ {} }}", a.text, b.text);
                Formula::new(text, Level::Atom, move |scope| {
                    ([&a, &b][position(scope)].meaning)(scope)
                })
            }
            16..=18 if !self.functions.is_empty() => {
                let k = self.below(self.functions.len());
                let body = self.functions[k].meaning.clone();
                a.join(b, format!("f{k}({both})"), Level::Atom, move |a, b| {
                    let value = body(&Scope { loops: Vec::new(), parameters: vec![a, b] });
                    // An argument is computed even if the function ignores it.
                    if (a.value + b.value).is_nan() { Jet::constant(f64::NAN) } else { value }
                })
            }
            _ => a.join(b, plus, Level::Sum, Jet::plus),
        }
    }
}

/// A model, unless some part of it is undefined or ill-conditioned at its point.
pub fn model(seed: u64, is_wide: bool) -> Option<Model> {
    let mut random = SmallRng::seed_from_u64(seed);
    let point: [f64; 6] = std::array::from_fn(|_| random.random_range(-0.5..1.5));
    let x = std::array::from_fn(|j| Jet::unknown(point[j], j));
    let mut generator = Generator {
        random,
        is_wide,
        x,
        loops: 0,
        parameters: 0,
        lets: Vec::new(),
        functions: Vec::new(),
    };
    let (mut text, top) = ("var x[6]; ".to_string(), Scope::default());
    for _ in 0..generator.below(4) {
        generator.parameters = 2 * generator.below(2);
        let body = generator.formula(2);
        if generator.parameters == 0 {
            text += &format!("let a{} = {}; ", generator.lets.len(), body.text);
            generator.lets.push(body);
        } else {
            text += &format!("let f{}(u0, u1) = {}; ", generator.functions.len(), body.text);
            generator.functions.push(body);
        }
    }
    generator.parameters = 0;
    let ((body, clause, turns), [deep, left, right]) =
        (generator.looped(3), [4, 2, 2].map(|depth| generator.formula(depth)));
    text += &format!("minimize max({} {clause}, abs(({}) + x[0])) ", body.text, deep.text);
    text += &format!("s.t. {} == 1, {} >= x[2]", left.text, right.text);
    let [deep, left, right] = [deep, left, right].map(|formula| (formula.meaning)(&top));
    let mut rows = turns(&top);
    rows.extend([
        deep.plus(x[0]),
        deep.plus(x[0]).negated(),
        x[2].plus(right.negated()),
        left.plus(Jet::constant(-1.0)),
    ]);
    let lets = generator.lets.iter().map(|formula| (formula.meaning)(&top));
    let is_defined = rows.iter().copied().chain(lets).all(|jet| jet.value.is_finite());
    is_defined.then_some(Model { text, point, rows })
}

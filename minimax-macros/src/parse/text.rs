//! A model's own text, for messages and reports.

use super::syntax::{Clause, Expr, Factor, Kind, Pattern, Row, Term};
use std::fmt::{self, Display, Formatter, Write};

const LONGEST: usize = 64;

/// The start of something's text. Writing stops there, so a huge formula costs no more.
pub(crate) fn brief(item: &dyn Display) -> String {
    struct Capped(String);
    impl Write for Capped {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.push_str(text);
            if self.0.len() > LONGEST { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let mut text = Capped(String::new());
    match write!(text, "{item}") {
        Ok(()) => text.0,
        Err(_) => {
            text.0.chars().take(LONGEST - 4).collect::<String>().trim_end().to_string() + " ..."
        }
    }
}

struct Joined<'a, T>(&'a [T], &'a str);

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(k, item)| write!(f, "{}{item}", if k == 0 { "" } else { self.1 }))
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Number { value, whole: true } => write!(f, "{value}"),
            Kind::Number { value, .. } => write!(f, "{value:?}"),
            Kind::Imaginary(value) => write!(f, "{value}i"),
            Kind::Literal(token) => write!(f, "{token}"),
            Kind::Name(name) => write!(f, "{name}"),
            Kind::Path(path) => f.write_str(&path.to_string().replace(' ', "")),
            Kind::Parenthesised(inner) => write!(f, "({inner})"),
            Kind::Not(inner) => write!(f, "!{inner}"),
            Kind::Borrow(inner) => write!(f, "&{inner}"),
            Kind::Cast(inner, to) => write!(f, "{inner} as {to}"),
            Kind::Sum(parts) => parts.iter().enumerate().try_for_each(|(k, (minus, part))| {
                write!(f, "{}{part}", [["", "-"], [" + ", " - "]][k.min(1)][usize::from(*minus)])
            }),
            Kind::Product(parts) => {
                parts.iter().enumerate().try_for_each(|(k, (factor, part))| match factor {
                    Factor::Times if k == 0 => write!(f, "{part}"),
                    Factor::Times => write!(f, " * {part}"),
                    Factor::Over => write!(f, " / {part}"),
                    Factor::Remainder => write!(f, " % {part}"),
                })
            }
            Kind::Power(base, exponent) => write!(f, "{base}^{exponent}"),
            Kind::Compare(left, relation, right) => {
                write!(f, "{left} {} {right}", relation.symbol())
            }
            Kind::Logic { all, parts } => Joined(parts, if *all { " && " } else { " || " }).fmt(f),
            Kind::Range { first, end, inclusive } => {
                write!(f, "{first}..{}{end}", if *inclusive { "=" } else { "" })
            }
            Kind::Index(base, index) => write!(f, "{base}[{index}]"),
            Kind::Slice(base, slice) => {
                let [first, end] = [&slice.first, &slice.end].map(|end| Joined(end.as_slice(), ""));
                write!(f, "{base}[{first}..{}{end}]", if slice.is_inclusive { "=" } else { "" })
            }
            Kind::Field(base, member) => write!(f, "{base}.{member}"),
            Kind::Method { receiver, name, arguments, .. } => {
                write!(f, "{receiver}.{name}({})", Joined(arguments, ", "))
            }
            Kind::Call(callee, arguments) => write!(f, "{callee}({})", Joined(arguments, ", ")),
            Kind::If(branches, otherwise) => {
                branches.iter().try_for_each(|(condition, value)| {
                    write!(f, "if {condition} {{ {value} }} else ")
                })?;
                write!(f, "{{ {otherwise} }}")
            }
            Kind::List(items) => write!(f, "[{}]", Joined(items, ", ")),
            Kind::Tuple(items) => write!(f, "({})", Joined(items, ", ")),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.value)?;
        self.clauses.iter().try_for_each(|clause| match clause {
            Clause::For(pattern, source) => write!(f, " for {pattern} in {source}"),
            Clause::If(condition) => write!(f, " if {condition}"),
            Clause::Matching(pattern, _, data) => {
                write!(f, " if let {} = {data}", pattern.to_string().replace(" :: ", "::"))
            }
        })
    }
}

/// Without its label and clauses.
impl Display for Row {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Joined(&self.sides, &format!(" {} ", self.relation.symbol())).fmt(f)
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) | Self::Vector(name, _) => write!(f, "{name}"),
            Self::Tuple(parts, _) => write!(f, "({})", Joined(parts, ", ")),
            Self::Array(parts, _) => write!(f, "[{}]", Joined(parts, ", ")),
        }
    }
}

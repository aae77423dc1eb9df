//! The functions of the modelling language, with the facts that the macro and the binder both need.
//! Depend on `minimax-opt` instead: everything here may change in any release.

pub mod rounding;

/// What sort of function it is, which decides how a call is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Of numbers, element by element, and a method of `Real`.
    Smooth,
    /// To a whole number, of data alone.
    Rounding,
    /// The magnitude, which has a kink.
    Magnitude,
    /// A base and an exponent.
    Power,
    /// Of any number of terms.
    Fold(Fold),
    /// Of each element of something complex.
    Part,
    /// One real number, of any vector or matrix.
    Measure,
    /// Any other function of vectors or matrices.
    Algebra,
    /// Of a formula, and not of its value.
    Calculus,
}

/// A function of any number of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Fold {
    Sum,
    Prod,
    Max,
    Min,
}

/// How a model may call it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `f(x)`.
    Call,
    /// `x.f()`.
    Method,
    /// Either.
    Both,
    /// Either, but the name is an item of the prelude, so a user's own function comes first.
    Prelude,
    /// The same for a call that a released program may make of its own function, with any arguments and any result.
    Shared,
    /// Only the macro does.
    Unwritten,
}

/// How a function of one real number changes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    /// It rises over its whole domain.
    Rising,
    /// It falls up to 0, and then rises.
    Valley,
    /// Neither.
    Mixed,
}

/// Its curvature over its whole domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Bend {
    Convex,
    Concave,
    Neither,
}

/// One row of the table.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Facts {
    pub name: &'static str,
    /// How many arguments it takes. A fold takes this many as a method, and any number as a call.
    pub arguments: std::ops::RangeInclusive<usize>,
    pub spelling: Spelling,
    pub kind: Kind,
    pub trend: Trend,
    pub bend: Bend,
    /// Whether it is defined for complex numbers.
    pub takes_complex: bool,
    /// Whether its value and slope are finite at every real number.
    pub is_regular: bool,
}

macro_rules! table {
    ($($function:ident $name:literal $arguments:expr, $spelling:ident $kind:ident $(($fold:ident))?
        $trend:ident $bend:ident $complex:ident $regular:ident;)*) => {
        /// A function of the language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Function { $($function),* }

        impl Function {
            /// All of them, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$function),*];

            /// Its row of the table.
            #[inline]
            pub const fn facts(self) -> Facts {
                match self {$(
                    Self::$function => Facts {
                        name: $name,
                        arguments: $arguments,
                        spelling: Spelling::$spelling,
                        kind: Kind::$kind $((Fold::$fold))?,
                        trend: Trend::$trend,
                        bend: Bend::$bend,
                        takes_complex: $complex,
                        is_regular: $regular,
                    },
                )*}
            }
        }
    };
}

const COMPLEX: bool = true;
const REAL: bool = false;
const REGULAR: bool = true;
const SINGULAR: bool = false;

table! {
    Sqrt      "sqrt"      1..=1, Both      Smooth     Rising Concave COMPLEX SINGULAR;
    Cbrt      "cbrt"      1..=1, Both      Smooth     Rising Neither REAL    SINGULAR;
    Exp       "exp"       1..=1, Both      Smooth     Rising Convex  COMPLEX REGULAR;
    Ln        "ln"        1..=1, Both      Smooth     Rising Concave COMPLEX SINGULAR;
    Log2      "log2"      1..=1, Both      Smooth     Rising Concave COMPLEX SINGULAR;
    Log10     "log10"     1..=1, Both      Smooth     Rising Concave COMPLEX SINGULAR;
    Sin       "sin"       1..=1, Both      Smooth     Mixed  Neither COMPLEX REGULAR;
    Cos       "cos"       1..=1, Both      Smooth     Mixed  Neither COMPLEX REGULAR;
    Tan       "tan"       1..=1, Both      Smooth     Mixed  Neither COMPLEX SINGULAR;
    Asin      "asin"      1..=1, Both      Smooth     Rising Neither REAL    SINGULAR;
    Acos      "acos"      1..=1, Both      Smooth     Mixed  Neither REAL    SINGULAR;
    Atan      "atan"      1..=1, Both      Smooth     Rising Neither REAL    REGULAR;
    Sinh      "sinh"      1..=1, Both      Smooth     Rising Neither COMPLEX REGULAR;
    Cosh      "cosh"      1..=1, Both      Smooth     Valley Convex  COMPLEX REGULAR;
    Tanh      "tanh"      1..=1, Both      Smooth     Rising Neither COMPLEX REGULAR;
    Asinh     "asinh"     1..=1, Both      Smooth     Rising Neither REAL    REGULAR;
    Acosh     "acosh"     1..=1, Both      Smooth     Rising Concave REAL    SINGULAR;
    Atanh     "atanh"     1..=1, Both      Smooth     Rising Neither REAL    SINGULAR;
    Atan2     "atan2"     2..=2, Both      Smooth     Mixed  Neither REAL    SINGULAR;
    Hypot     "hypot"     2..=2, Both      Smooth     Valley Convex  COMPLEX SINGULAR;
    Recip     "recip"     1..=1, Method    Smooth     Mixed  Neither COMPLEX SINGULAR;
    Exp2      "exp2"      1..=1, Method    Smooth     Rising Convex  COMPLEX REGULAR;
    ExpM1     "exp_m1"    1..=1, Method    Smooth     Rising Convex  REAL    REGULAR;
    Ln1p      "ln_1p"     1..=1, Method    Smooth     Rising Concave REAL    SINGULAR;
    Floor     "floor"     1..=1, Both      Rounding   Rising Neither REAL    SINGULAR;
    Ceil      "ceil"      1..=1, Both      Rounding   Rising Neither REAL    SINGULAR;
    Round     "round"     1..=1, Both      Rounding   Rising Neither REAL    SINGULAR;
    Trunc     "trunc"     1..=1, Unwritten Rounding   Rising Neither REAL    SINGULAR;
    Abs       "abs"       1..=1, Both      Magnitude  Valley Convex  COMPLEX SINGULAR;
    Modulus   "modulus"   1..=1, Unwritten Smooth     Valley Convex  COMPLEX SINGULAR;
    Pow       "pow"       2..=2, Both      Power      Mixed  Neither COMPLEX SINGULAR;
    Sum       "sum"       2..=2, Call      Fold(Sum)  Rising Convex  COMPLEX REGULAR;
    Prod      "prod"      2..=2, Call      Fold(Prod) Mixed  Neither COMPLEX REGULAR;
    Max       "max"       2..=2, Both      Fold(Max)  Rising Convex  REAL    SINGULAR;
    Min       "min"       2..=2, Both      Fold(Min)  Rising Concave REAL    SINGULAR;
    Re        "re"        1..=1, Prelude   Part       Rising Convex  COMPLEX REGULAR;
    Im        "im"        1..=1, Prelude   Part       Mixed  Convex  COMPLEX REGULAR;
    Conj      "conj"      1..=1, Prelude   Part       Rising Convex  COMPLEX REGULAR;
    Arg       "arg"       1..=1, Prelude   Part       Mixed  Neither COMPLEX SINGULAR;
    Db        "db"        1..=1, Prelude   Part       Valley Neither COMPLEX SINGULAR;
    Complex   "complex"   1..=2, Prelude   Part       Mixed  Neither COMPLEX REGULAR;
    Dot       "dot"       2..=2, Prelude   Algebra    Mixed  Neither COMPLEX REGULAR;
    Transpose "transpose" 1..=1, Prelude   Algebra    Rising Convex  COMPLEX REGULAR;
    Solve     "solve"     2..=2, Prelude   Algebra    Mixed  Neither COMPLEX SINGULAR;
    Norm      "norm"      1..=1, Prelude   Measure    Valley Convex  COMPLEX SINGULAR;
    MaxEig    "max_eig"   1..=1, Prelude   Measure    Mixed  Convex  COMPLEX SINGULAR;
    MinEig    "min_eig"   1..=1, Prelude   Measure    Mixed  Concave COMPLEX SINGULAR;
    SigmaMax  "sigma_max" 1..=1, Prelude   Measure    Mixed  Convex  COMPLEX SINGULAR;
    NormOf    "norm"      2..=2, Shared    Measure    Valley Convex  COMPLEX SINGULAR;
    MaxEigOf  "max_eig"   2..=2, Shared    Measure    Mixed  Neither COMPLEX SINGULAR;
    MinEigOf  "min_eig"   2..=2, Shared    Measure    Mixed  Neither COMPLEX SINGULAR;
    SigmaMin  "sigma_min" 1..=1, Shared    Measure    Mixed  Neither COMPLEX SINGULAR;
    Eye       "eye"       1..=1, Shared    Algebra    Mixed  Neither REAL    REGULAR;
    Diag      "diag"      1..=1, Shared    Algebra    Rising Convex  COMPLEX REGULAR;
    Trace     "trace"     1..=1, Shared    Algebra    Rising Convex  COMPLEX REGULAR;
    Det       "det"       1..=1, Shared    Algebra    Mixed  Neither COMPLEX REGULAR;
    Inv       "inv"       1..=1, Shared    Algebra    Mixed  Neither COMPLEX SINGULAR;
    Eig       "eig"       1..=1, Shared    Algebra    Mixed  Neither COMPLEX SINGULAR;
    Sort      "sort"      1..=1, Shared    Algebra    Rising Neither REAL    SINGULAR;
    SumLargest "sum_largest" 2..=2, Shared Measure    Rising Convex  REAL    SINGULAR;
    Diff      "diff"      2..=3, Shared    Calculus   Mixed  Neither COMPLEX SINGULAR;
    Integral  "integral"  1..=1, Unwritten Calculus   Rising Convex  COMPLEX SINGULAR;
    Interp    "interp"    3..=3, Shared    Algebra    Mixed  Neither REAL    SINGULAR;
}

/// Other names for functions of the table.
const ALIASES: [(&str, Spelling, Function); 3] = [
    ("log", Spelling::Call, Function::Ln),
    ("powi", Spelling::Method, Function::Pow),
    ("powf", Spelling::Method, Function::Pow),
];

impl Function {
    /// Every name that may be written in this way, with its function.
    pub fn spelled(way: Spelling) -> impl Iterator<Item = (&'static str, Self)> {
        let rows = Self::ALL.iter().map(|&one| (one.name(), one.facts().spelling, one));
        let is_either = matches!(way, Spelling::Call | Spelling::Method);
        rows.chain(ALIASES)
            .filter(move |row| row.1 == way || (is_either && row.1 == Spelling::Both))
            .map(|row| (row.0, row.2))
    }

    /// The function that this name means when it is written in this way.
    pub fn find(name: &str, way: Spelling) -> Option<Self> {
        Self::spelled(way).find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// Its name in a model.
    #[inline]
    pub const fn name(self) -> &'static str {
        self.facts().name
    }

    /// What sort of function it is.
    #[inline]
    pub const fn kind(self) -> Kind {
        self.facts().kind
    }

    /// A logarithm of an `abs` is smooth wherever it is finite.
    pub const fn is_logarithm(self) -> bool {
        matches!(self, Self::Ln | Self::Log2 | Self::Log10)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_means_one_function_and_only_where_it_may_be_written() {
        for way in [Spelling::Call, Spelling::Method, Spelling::Prelude, Spelling::Shared] {
            assert!(
                Function::spelled(way).all(|(name, one)| Function::find(name, way) == Some(one))
            );
        }
        assert_eq!(Function::find("log", Spelling::Call), Some(Function::Ln));
        for (name, way) in
            [("log", Spelling::Method), ("norm", Spelling::Call), ("trunc", Spelling::Call)]
        {
            assert_eq!(Function::find(name, way), None);
        }
    }
}

//! A reference problem with the facts in its file's header.

use minimax::{Binding, Error, Instance, Problem, Solution};

/// Any problem, with its unknowns as a plain vector.
pub struct Plain<P>(pub P);

impl<P: Problem> Problem for Plain<P> {
    type Vars = Vec<f64>;

    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error> {
        self.0.bind(binding)
    }
}

pub struct Reference {
    pub name: &'static str,
    pub text: &'static str,
    pub problem: Box<dyn Problem<Vars = Vec<f64>> + Sync>,
}

impl Reference {
    /// The value of a `// key: value` line.
    pub fn header(&self, key: &str) -> Option<&'static str> {
        self.text
            .lines()
            .find_map(|line| line.strip_prefix("// ")?.strip_prefix(key)?.strip_prefix(": "))
    }

    /// The best known optimum, then the other known ones. Empty if any local optimum will do.
    pub fn optima(&self) -> Vec<f64> {
        let listed = self.header("optimum").into_iter().chain(self.header("also"));
        listed.flat_map(|list| list.split(", ")).filter_map(|value| value.parse().ok()).collect()
    }

    /// The value and the iterations that a paper printed.
    pub fn printed(&self) -> Option<(&'static str, usize)> {
        let published = self.header("published")?;
        let steps = published.split(" iterations").next()?.rsplit(' ').next()?.parse().ok()?;
        Some((published.split(' ').next()?, steps))
    }

    /// Whether this is surely the paper's own problem and start, so that iterations compare.
    pub fn is_identified(&self) -> bool {
        self.header("match") == Some("identified")
    }

    /// The rule of `README.md` in this folder.
    pub fn accepts(&self, objective: f64, violation: f64) -> bool {
        let floor = if self.header("case").is_some() { 0.0 } else { 1.0 };
        let within = self.header("within").and_then(|text| text.parse().ok()).unwrap_or(1e-6);
        let near = |optimum: &f64| (objective - optimum).abs() <= within * optimum.abs().max(floor);
        violation <= 1e-6
            && (self.header("optimum") == Some("any local") || self.optima().iter().any(near))
    }

    pub fn is_right(&self, result: &Result<Solution<Vec<f64>>, Error>) -> bool {
        match result {
            Ok(solution) => self.accepts(solution.objective(), solution.violation()),
            Err(error) => self.header("error") == Some(&format!("{:?}", error.kind())),
        }
    }
}

/// Defines a function for each file of a folder, and `all`.
macro_rules! references {
    ($folder:literal: $($name:ident)*) => {
        $(pub fn $name() -> super::reference::Reference {
            use minimax::minimax;
            super::reference::Reference {
                name: stringify!($name),
                text: include_str!(concat!($folder, "/", stringify!($name), ".mmx")),
                problem: Box::new(super::reference::Plain(include!(concat!($folder, "/", stringify!($name), ".mmx")))),
            }
        })*

        pub fn all() -> Vec<super::reference::Reference> {
            vec![$($name()),*]
        }
    };
}

pub(super) use references;

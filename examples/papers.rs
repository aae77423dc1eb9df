//! The tables of the three papers that have them, each solved by its own method with BFGS.
//! `problems/README.md` says how each row was matched to a problem.

#[path = "../problems/mod.rs"]
mod problems;

use minimax::prelude::*;
use problems::reference::Reference;

struct Paper {
    title: &'static str,
    prefix: &'static str,
    method: Method,
    /// The rows whose problem could not be identified, with the printed value.
    unidentified: &'static [(&'static str, &'static str)],
}

const PAPERS: [Paper; 3] = [
    Paper {
        title: "Luo and Wang 2014",
        prefix: "luo_wang",
        method: Method::FilterSqp,
        unidentified: &[("problem 5", "2.250000")],
    },
    Paper {
        title: "Hu and Hu",
        prefix: "hu_hu",
        method: Method::NonmonotoneSqp,
        unidentified: &[("Vardi-3", "-48.0158")],
    },
    Paper {
        title: "Ma, Zhang and Liu 2017",
        prefix: "ma_",
        method: Method::GradientProjection,
        unidentified: &[],
    },
];

/// The objective and the iterations, or the kind of error.
fn outcome(solver: &Solver, row: &Reference) -> String {
    match solver.solve(&*row.problem) {
        Ok(solution) => format!("{:12.6} {:4}", solution.objective(), solution.iterations()),
        Err(error) => format!("{:>17}", format!("{:?}", error.kind())),
    }
}

fn table(paper: &Paper) -> Vec<String> {
    let own = Solver::new().method(paper.method).hessian(Hessian::Bfgs);
    let mut lines =
        vec![format!("{:12} {:>17}  {:>17}  {:>17}", "row", "printed", "its method", "default")];
    for row in problems::papers::all().iter().filter(|row| row.name.starts_with(paper.prefix)) {
        let ((value, steps), mark) =
            (row.printed().unwrap_or_default(), row.header("match").unwrap_or_default());
        lines.push(format!(
            "{:12} {value:>12} {steps:4}  {}  {}  {mark}",
            row.name,
            outcome(&own, row),
            outcome(&Solver::new(), row)
        ));
    }
    lines.extend(
        paper
            .unidentified
            .iter()
            .map(|(name, value)| format!("{name:12} {value:>12} {:43} not identified", "")),
    );
    lines
}

fn main() {
    for paper in &PAPERS {
        println!("{}: {:?}\n{}\n", paper.title, paper.method, table(paper).join("\n"));
    }
    println!(
        "Each pair is a value and its iterations. Iterations compare only in identified rows."
    );
}

#[test]
fn the_first_row_has_the_printed_value_three_times() {
    let lines = table(&PAPERS[0]);
    assert_eq!(lines[1].matches("1.952224").count(), 3, "{}", lines[1]);
    assert!(lines[1].ends_with(" identified") && lines[3].ends_with("stand-in constraints"));
}

//! Benchmarks. See `docs/performance.md` for the commands and the current figures.

mod choices;
mod cliffs;
mod compare;
mod cones;
mod derivatives;
mod epigraph;
mod growth;
mod ipopt;
mod notation;
mod pounce;
#[path = "../../../problems/mod.rs"]
mod problems;
mod races;
mod script;
mod sets;
mod slsqp;
mod sparse_qp;
mod spellings;
mod steps;
mod timing;

use std::process::{Command, ExitCode};

const PARTS: [&str; 22] = [
    "small",
    "tall",
    "sparse",
    "medium",
    "large",
    "cliffs",
    "filters",
    "dense",
    "complex",
    "cones",
    "loop",
    "sets",
    "arguments",
    "steps",
    "choices",
    "spellings",
    "notation",
    "threads",
    "sparse-qp",
    "intervals",
    "derivatives",
    "growth",
];

fn main() -> ExitCode {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    // POUNCE's factorisation would otherwise use every core.
    if std::env::var_os("RAYON_NUM_THREADS").is_none() {
        let mut again = Command::new(std::env::current_exe().unwrap());
        let status = again.args(&arguments).env("RAYON_NUM_THREADS", "1").status().unwrap();
        return if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    }
    if let [word, name, size] = &arguments[..]
        && word == growth::CHILD
    {
        growth::measure_one(name, size.parse().unwrap());
        return ExitCode::SUCCESS;
    }
    if arguments.is_empty() {
        arguments = PARTS.map(String::from).to_vec();
    }
    for part in arguments {
        use problems::{classic, large, medium, papers, scale};
        let sparse = || [scale::chained_lq(), scale::chained_maxq(), scale::peak_control()];
        println!("\n## {part}\n");
        match &*part {
            "small" => compare::table(papers::all().into_iter().chain(classic::all()), false),
            "tall" => compare::table(
                [scale::fir_lowpass(), scale::exponential_fit(), scale::antenna_array()],
                true,
            ),
            "sparse" => compare::table(sparse(), true),
            "medium" => compare::table(medium::all(), true),
            "large" => compare::table(
                large::all().into_iter().filter(|one| one.header("case").is_none()),
                true,
            ),
            "cliffs" => cliffs::cliffs(),
            "filters" => races::filters(),
            "dense" => races::dense(),
            "complex" => races::complex(),
            "cones" => cones::cones(),
            "loop" => cones::control_loops(),
            "sets" => sets::sets(),
            "arguments" => races::arguments(),
            "steps" => steps::filters(),
            "choices" => choices::bottlenecks(),
            "spellings" => spellings::spellings(),
            "notation" => notation::compare(),
            "threads" => races::threads(),
            "sparse-qp" => sparse_qp::table(sparse()),
            "intervals" => growth::intervals(),
            "derivatives" => derivatives::table(),
            "growth" => growth::table(),
            _ => {
                eprintln!("there is no part `{part}`; there are {PARTS:?}");
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::SUCCESS
}

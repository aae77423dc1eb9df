//! Random models go through the real macro, and their values, gradients and Hessians are compared
//! with those of an evaluator that shares nothing with it.

mod complex;
mod generator;
mod jet;
mod wide;

use std::fmt::Write;

/// Half of them have complex numbers, vectors and matrices.
const MODELS: usize = 300;

#[test]
fn random_models_agree_with_an_independent_evaluator() {
    let some =
        |is_wide| (0..).filter_map(move |seed| generator::model(seed, is_wide)).take(MODELS / 2);
    let models = some(false).chain(some(true));
    let mut program = include_str!("program.rs").to_string();
    for (k, model) in models.enumerate() {
        let rows: Vec<Vec<f64>> = model.rows.iter().map(jet::Jet::numbers).collect();
        let (text, point) = (model.text, model.point);
        writeln!(
            program,
            "fn model_{k}() {{ check({text:?}, &minimax! {{ {text} }}, &{point:?}, &{rows:?}); }}"
        )
        .unwrap();
    }
    let calls: String = (0..MODELS).map(|k| format!("model_{k}(); ")).collect();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("random_models.rs");
    std::fs::write(&path, format!("{program}fn main() {{ {calls}}}\n")).unwrap();
    trybuild::TestCases::new().pass(path);
}

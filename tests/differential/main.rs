//! Random models go through the real macro, and their values, gradients and Hessians are compared
//! with those of an evaluator that shares nothing with it.

mod complex;
mod generator;
mod jet;
mod slopes;
mod wide;

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

/// Half of them have complex numbers, vectors and matrices.
const MODELS: usize = 200;
/// So many more have a `diff`.
const SLOPES: usize = 60;

#[test]
fn random_models_agree_with_an_independent_evaluator() {
    let some =
        |is_wide| (0..).filter_map(move |seed| generator::model(seed, is_wide)).take(MODELS / 2);
    let models = some(false).chain(some(true)).chain((0..).filter_map(slopes::model).take(SLOPES));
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
    let calls: String = (0..MODELS + SLOPES).map(|k| format!("model_{k}(); ")).collect();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("random_models.rs");
    std::fs::write(&path, format!("{program}fn main() {{ {calls}}}\n")).unwrap();
    let mut compiler = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    let (library, binary) = (built_library(), path.with_extension(std::env::consts::EXE_EXTENSION));
    compiler.args(["--edition", "2024", "-L"]).arg(library.parent().unwrap());
    compiler.arg("--extern").arg(format!("minimax={}", library.display()));
    run(compiler.arg(&path).arg("-o").arg(&binary));
    run(&mut Command::new(binary));
}

/// The library beside this test, which saves building it again. Any newer one has the same sources.
fn built_library() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    let files = std::fs::read_dir(test.parent().unwrap()).unwrap().map(Result::unwrap);
    let libraries = files.filter(|file| {
        let name = file.file_name().to_string_lossy().into_owned();
        name.starts_with("libminimax-") && name.ends_with(".rlib")
    });
    libraries.max_by_key(|file| file.metadata().unwrap().modified().unwrap()).unwrap().path()
}

fn run(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

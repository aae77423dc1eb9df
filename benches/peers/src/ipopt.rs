//! IPOPT itself, through the Python script beside this package.

use crate::compare::Attempt;
use std::process::Command;

/// `None` unless `PYTHON`, or else `python3`, has the packages of `python/requirements.txt`.
pub fn solve(name: &str, is_tight: bool) -> Option<Attempt> {
    let (here, python) =
        (env!("CARGO_MANIFEST_DIR"), std::env::var("PYTHON").unwrap_or("python3".into()));
    let files = ["scale", "medium", "large"]
        .map(|folder| format!("{here}/../../problems/{folder}/{name}.mmx"));
    let file = files.into_iter().find(|file| std::path::Path::new(file).exists())?;
    let output = Command::new(python)
        .args([format!("{here}/python/run.py"), file])
        .args(["--solver", if is_tight { "ipopt-tight" } else { "ipopt" }, "--repeats", "2"])
        .envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")])
        .output()
        .ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    let fields: Vec<&str> = text.lines().nth(1)?.split(',').collect();
    let number = |k: usize| fields[k].parse().unwrap_or(f64::NAN);
    Some(Attempt {
        success: fields[2] == "true",
        objective: number(3),
        violation: number(4),
        seconds: number(6),
    })
}

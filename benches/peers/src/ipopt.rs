//! IPOPT itself, through the Python script beside this package.

use crate::compare::Attempt;
use std::process::Command;

/// `None` unless `PYTHON`, or else `python3`, has the packages of `python/requirements.txt`.
pub fn solve(name: &str) -> Option<Attempt> {
    let (here, python) =
        (env!("CARGO_MANIFEST_DIR"), std::env::var("PYTHON").unwrap_or("python3".into()));
    let output = Command::new(python)
        .args([format!("{here}/python/run.py"), format!("{here}/../../problems/scale/{name}.mmx")])
        .args(["--solver", "ipopt"])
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

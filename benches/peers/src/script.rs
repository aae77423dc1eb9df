//! Peers that run through the Python scripts beside this package.

use crate::races::Timed;
use std::io::Write;
use std::process::{Command, Stdio};

/// The optimum and the seconds that a script prints last.
pub fn run(script: &str, arguments: &[String], input: &str) -> Timed {
    let mut child = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()))
        .arg(format!("{}/python/{script}.py", env!("CARGO_MANIFEST_DIR")))
        .args(arguments)
        .env("OMP_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers = text.lines().last().unwrap_or_default().split(' ').map(str::parse);
    match (numbers.next(), numbers.next()) {
        (Some(Ok(objective)), Some(Ok(seconds))) => (objective, seconds),
        _ => panic!("`{script}.py` needs the packages of `requirements.txt`"),
    }
}

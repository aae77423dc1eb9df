// A wrapper that drops the derivative must not end in `Ok` at the start. The error names the function.
use minimax::prelude::*;

fn wrapped<D: Real>(a: D) -> D {
    D::from((a.value() - 3.0).powi(2) + 1.0)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    match minimax! { var a; minimize max(wrapped(a), -1) }.solve() {
        Ok(s) => assert!((s.objective() - 1.0).abs() < 1e-6, "{s}"),
        Err(e) => assert!(e.to_string().contains("wrapped"), "{e}"),
    }
    match minimax! { var a; minimize wrapped(a) + a^2 }.solve() {
        Ok(s) => assert!((s.objective() - 5.5).abs() < 1e-6, "{s}"),
        Err(e) => assert!(e.to_string().contains("wrapped"), "{e}"),
    }
    Ok(())
}

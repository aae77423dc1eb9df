// The real problem is feasible and the whole one is not.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let error = minimax! { var n: integer; minimize n s.t. 0.2 <= n <= 0.8 }.solve().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
    Ok(())
}

// The long report leaves nothing out, and a method can come from a command line.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! { var y[300]; minimize max(gap: abs(y[i] - i - 0.125) + 1 for i in 0..300) };
    let s = Solver::new().method("FilterSqp".parse::<Method>()?).solve(&problem)?;
    assert_eq!(s.method().to_string().parse::<Method>()?, Method::FilterSqp);
    assert!(format!("{s:#}").contains("187.125") && format!("{s}").lines().count() < 60);
    Ok(())
}

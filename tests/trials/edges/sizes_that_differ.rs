// Data of the wrong size is an error that gives both sizes.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (a, b) = (vec![vec![1.0; 3]; 17], vec![1.0; 19]);
    let error = minimax! { var x[3]; minimize max(abs(a * x - b)) }.solve().unwrap_err();
    let message = error.to_string();
    assert!(error.kind() == ErrorKind::InvalidModel && message.contains("17") && message.contains("19"));
    Ok(())
}

// Named quantities and curves are read back at the answer. Value: the best line to exp is 0.894067 + (e - 1) t.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var a, b;
        let line(t) = a + b * t;
        pub let top = a + b;
        pub let curve: Vec<f64> = [line(t) for t in linspace(0, 1, 3)];
        pub let turned: Complex<f64> = 1i * top;
        minimize max(abs(line(t) - exp(t)) for t in interval(0, 1)) s.t. top <= 3
    }.solve()?;
    let found = s.vars();
    assert!((found.top - 2.612348).abs() < 1e-5 && (found.curve[1] - 1.753208).abs() < 1e-5, "{s}");
    assert!(found.turned.im == found.top && s.x().len() == 2 && s.to_string().contains("top"), "{s}");
    Ok(())
}

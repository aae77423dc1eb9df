// A given filter is checked against its mask, band by band. Value: the gain (1 + cos w) / 2 falls all the way.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = minimax! {
        var h[2];
        let gain(w) = h[0] + h[1] * cos(w);
        minimize norm(h)
        s.t. pass: gain(w) >= 0.9 for w in interval(0, 0.5), stop: gain(w) <= 0.05 for w in interval(2.5, PI)
    };
    let report = model.check([0.5, 0.5])?;
    let (pass, stop) = (report.worst("pass").ok_or("no row")?, report.worst("stop").ok_or("no row")?);
    assert!(!report.is_feasible() && (report.violation() - (0.45 + 0.5 * 2.5f64.cos())).abs() < 1e-9, "{report}");
    assert!((pass.position().ok_or("no place")? - 0.5).abs() < 1e-6 && (stop.position().ok_or("no place")? - 2.5).abs() < 1e-6);
    assert!(report.to_string().contains("pass") && report.to_string().contains("stop"), "{report}");
    Ok(())
}

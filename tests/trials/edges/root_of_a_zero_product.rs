// The hue term of CIEDE2000 has the root of a product of chromas, and a grey patch's is 0. Value: by hand, both patches are off by 0.5 at gain 0.95.
use minimax::prelude::*;

fn difference<D: Real>(light: D, chroma: D, want_light: f64, want_chroma: f64, half_turn: f64) -> D {
    let hue = (chroma * want_chroma).sqrt() * 2.0 * half_turn.sin();
    (light - want_light).powi(2) + (chroma - want_chroma).powi(2) + hue * hue
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let patches = [(10.0, 9.0, 0.0), (10.0, 10.0, 0.0)];
    let s = minimax! {
        var gain = 2, chroma in 0.1..=1 = 0.5;
        minimize max(difference(gain * light, chroma, want, want_chroma, 0.1) for (light, want, want_chroma) in patches)
    }.solve().map_err(|e| e.to_string())?;
    assert!((s.objective() - 0.26).abs() < 1e-7, "{s}");
    Ok(())
}

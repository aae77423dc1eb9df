// A robot's kinematics, written with nalgebra's geometry over its own `RealField`. Value: by hand, a reach of 2 misses by 1.
use minimax::prelude::*;

use nalgebra::{RealField, Rotation2, Vector2};

fn miss<D: RealField + Copy>(q: &[D]) -> D {
    let link = Vector2::x();
    (Rotation2::new(q[0]) * (link + Rotation2::new(q[1]) * link) - Vector2::y() * nalgebra::convert::<f64, D>(3.0)).norm()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! { var q[2] = 0.5; minimize miss(q) }.solve()?;
    assert!((s.objective() - 1.0).abs() < 1e-7, "{s}");
    Ok(())
}

// The depths of a steel cantilever of four elements with a 2 kg tip mass: the highest first frequency for 6 kg. Value: SLSQP on the generalised eigenvalue.
use minimax::prelude::*;

fn assemble<D: Real>(h: &[D], stiff: bool) -> nalgebra::DMatrix<D> {
    let l = 0.25;
    let ke = [[12., 6. * l, -12., 6. * l], [6. * l, 4. * l * l, -6. * l, 2. * l * l], [-12., -6. * l, 12., -6. * l], [6. * l, 2. * l * l, -6. * l, 4. * l * l]];
    let me = [[156., 22. * l, 54., -13. * l], [22. * l, 4. * l * l, 13. * l, -3. * l * l], [54., 13. * l, 156., -22. * l], [-13. * l, -3. * l * l, -22. * l, 4. * l * l]];
    let mut m = nalgebra::DMatrix::from_element(8, 8, D::from(0.0));
    for e in 0..4 { for i in 0..4 { for j in 0..4 { if 2 * e + i >= 2 && 2 * e + j >= 2 {
        m[(2 * e + i - 2, 2 * e + j - 2)] += if stiff { h[e].powi(3) * (210e9 * 0.03 / 12.0 / (l * l * l) * ke[i][j]) } else { h[e] * (7850.0 * 0.03 * l / 420.0 * me[i][j]) };
    } } } }
    if !stiff { m[(6, 6)] += D::from(2.0); }
    m
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var h[4] in 0.005..=0.06 = 0.025;
        maximize sqrt(min_eig(assemble(h, true), assemble(h, false))) / TAU
        s.t. 7850 * 0.03 * 0.25 * sum(h) <= 6
    };
    let s = problem.solve()?;
    assert!((s.objective() / 19.74329816 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}

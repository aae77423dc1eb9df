//! Taking a 0/0 as its limit.
//!
//! Beside a 0/0 a formula such as `(exp(t) - 1) / t` loses its digits, so a point very near will not
//! do. Each row is interpolated instead, from points at the distance where that is most accurate.

use super::grid;
use crate::continuum::sampler::Sampler;
use crate::error::Error;
use crate::model::sampling::Gap;

/// The nodes, in radii from the centre: on both sides, on one, and alone. Only the last serves a
/// model with hidden unknowns, whose rows cannot be added up.
const STENCILS: [&[f64]; 3] =
    [&[1.0, -1.0, 2.0, -2.0, 3.0, -3.0, 4.0, -4.0], &[1.0, 2.0, 3.0, 4.0, 5.0], &[1.0]];
/// The first radius, in the axis's length, and the ratio of each to the last. It is no power of 2, at
/// which rounding would happen to vanish. Below the third, the ratio is that.
const RADII: [f64; 3] = [0.05, 0.37, 1e-7];
/// The interpolation is tested at these shares of the radius, where the formula still has nearly all
/// its digits. At a single one, rounding can agree by chance.
const TESTS: [f64; 3] = [0.47, 0.61, 0.79];
const LEAST_RADIUS: f64 = 1e-60;
/// There is a limit if the interpolation is right to this share of the curve's size.
const CONVERGED: f64 = 1e-6;
/// An error this many times the least so far shows that rounding has taken over.
const WORSE: f64 = 64.0;

/// The gap around `point` along one axis, if the curve has a limit there at the unknowns `x`.
pub(super) fn gap_at(
    sampler: &mut Sampler,
    band: usize,
    axis: usize,
    point: &[f64],
    x: &[f64],
) -> Result<Option<Gap>, Error> {
    let has_hidden = sampler.bind_one(band, point, x)?.shape.unknowns > x.len();
    let mut best: Option<Gap> = None;
    for nodes in &STENCILS[if has_hidden { 2 } else { 0 }..] {
        let gap = best_radius(sampler, band, axis, point, nodes, x)?;
        best = gap
            .filter(|gap| best.as_ref().is_none_or(|best| 4.0 * gap.error < best.error))
            .or(best);
    }
    Ok(best)
}

fn best_radius(
    sampler: &mut Sampler,
    band: usize,
    axis: usize,
    point: &[f64],
    nodes: &[f64],
    x: &[f64],
) -> Result<Option<Gap>, Error> {
    let (centre, (lo, hi)) = (point[axis], sampler.domains[band].ends[axis]);
    let length = if centre == 0.0 {
        (hi - lo).min(1.0)
    } else {
        grid::lengths(&sampler.domains[band].ends, point)[axis]
    };
    let (inwards, mut radius) =
        (if hi - centre >= centre - lo { 1.0 } else { -1.0 }, RADII[0] * length);
    let (mut best, mut size) = (None::<Gap>, 0.0f64);
    while radius > (16.0 * f64::EPSILON * centre.abs()).max(LEAST_RADIUS * length) {
        let sides = (TESTS.into_iter())
            .flat_map(|share| [centre + share * radius, centre - share * radius])
            .filter(|at| (lo..=hi).contains(at));
        let tests: Vec<f64> = sides
            .flat_map(|at| {
                point.iter().enumerate().map(move |(k, &own)| if k == axis { at } else { own })
            })
            .collect();
        let direct = sampler.heights(band, &tests, x)?;
        let nodes = nodes.iter().map(|node| centre + inwards * radius * node).collect();
        sampler.domains[band].gaps.push(Gap { axis, centre, radius, nodes, error: 0.0 });
        let interpolated = sampler.heights(band, &tests, x);
        let gap = sampler.domains[band].gaps.pop().expect("it was just pushed");
        let errors: Vec<f64> =
            interpolated?.iter().zip(&direct).map(|(a, b)| (a - b).abs()).collect();
        size = if size > 0.0 && size.is_finite() { size } else { crate::linalg::max_abs(&direct) };
        let error = crate::linalg::largest(&errors).1.max(4.0 * f64::EPSILON * size);
        match &best {
            Some(best)
                if error > WORSE * best.error || errors.iter().any(|error| error.is_nan()) =>
            {
                break;
            }
            Some(best) if error > best.error => {}
            _ if error <= CONVERGED * size && crate::linalg::all_finite(&errors) => {
                best = Some(Gap { error, ..gap })
            }
            _ => {}
        }
        radius *= if radius > RADII[2] * length { RADII[1] } else { RADII[2].sqrt() };
    }
    Ok(best)
}

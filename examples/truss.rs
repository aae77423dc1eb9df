//! The cross-sections of a ten-bar cantilever truss that give the least worst stress, over several
//! loads, for a given mass of steel. Units are newtons, millimetres and megapascals.
//!
//! With `--features plot` it also writes `truss.svg`.

use minimax::prelude::*;

const YOUNG: f64 = 210e3;
/// In kilograms for a cubic millimetre.
const DENSITY: f64 = 7.85e-6;
/// The first four are free, and the last two are on the wall.
const JOINTS: [[f64; 2]; 6] =
    [[4e3, 2e3], [4e3, 0.0], [2e3, 2e3], [2e3, 0.0], [0.0, 2e3], [0.0, 0.0]];
const BARS: [(usize, usize); 10] =
    [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)];

/// A force or a movement: across and up, at each free joint.
type AtJoints = [f64; 8];

minimax! {
    /// A row of `stretch` says how much longer a bar gets as the joints move.
    struct Truss { length: Vec<f64>, stretch: Vec<AtJoints>, loads: Vec<AtJoints>, most_mass: f64, most_sag: f64 }

    let bars = length.len();
    var area[bars] in 50.. = 500;
    let stiffness = transpose(stretch) * [YOUNG * area[b] / length[b] * stretch[b] for b in 0..bars];
    let movement(case) = solve(stiffness, loads[case]);
    let stress(case, b) = YOUNG * dot(stretch[b], movement(case)) / length[b];

    minimize max(stress: abs(stress(case, b)) for case in 0..loads.len() for b in 0..bars)
    s.t. mass: DENSITY * dot(area, length) <= most_mass,
         sag: abs(movement(case)) <= most_sag for case in 0..loads.len()
}

fn design() -> Truss {
    let geometry = |(from, to): (usize, usize)| {
        let along = [0, 1].map(|axis| JOINTS[to][axis] - JOINTS[from][axis]);
        let length = along[0].hypot(along[1]);
        let side = |joint: usize| f64::from(joint == to) - f64::from(joint == from);
        (length, std::array::from_fn(|k| side(k / 2) * along[k % 2] / length))
    };
    let (length, stretch) = BARS.into_iter().map(geometry).unzip();
    let hung_from_both = [0.0, 0.0, 0.0, -40e3, 0.0, 0.0, 0.0, -40e3];
    let pulled_and_lifted = [30e3, 20e3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let loads = vec![hung_from_both, pulled_and_lifted];
    Truss { length, stretch, loads, most_mass: 100.0, most_sag: 10.0 }
}

#[cfg(feature = "plot")]
fn draw(areas: &[f64]) -> String {
    let bar = |(&(from, to), area): (&(usize, usize), &f64)| {
        let ([x1, y1], [x2, y2]) = (JOINTS[from], JOINTS[to]);
        format!("<path d='M{x1} {} L{x2} {}' stroke-width='{:.0}'/>", -y1, -y2, area / 8.0)
    };
    let bars: String = BARS.iter().zip(areas).map(bar).collect();
    let frame = "viewBox='-200 -2200 4400 2400' stroke='steelblue' stroke-linecap='round'";
    format!("<svg xmlns='http://www.w3.org/2000/svg' {frame}>{bars}</svg>")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solution = design().solve()?;
    println!("bar  joints  area in mm²  worst stress in MPa");
    for (b, ((from, to), area)) in BARS.iter().zip(&solution.vars().area).enumerate() {
        let cases = solution.terms().filter(|term| term.index()[1] == b as f64);
        let stress = cases.map(|term| term.value()).fold(0.0, f64::max);
        println!("{b:3}  {from} to {to}  {area:11.1}  {stress:19.1}");
    }
    let sag = solution.rows().filter(|row| row.label() == "sag").map(|row| row.value());
    println!("\nNo joint moves more than {:.2} mm along an axis", sag.fold(0.0, f64::max));
    let mass = solution.row("mass", &[]).ok_or("the model has this row")?;
    println!("One more kilogram would change the worst stress by {:.2} MPa", mass.multiplier());
    #[cfg(feature = "plot")]
    std::fs::write("truss.svg", draw(&solution.vars().area))?;
    Ok(())
}

/// The expected value is that of SciPy's SLSQP, from 20 starts.
#[test]
fn agrees_with_an_independent_solver() {
    assert!((design().solve().unwrap().objective() / 73.468_487_19 - 1.0).abs() < 1e-6);
}

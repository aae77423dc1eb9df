//! The SVG pictures.

use crate::support::assert_fails;
use minimax::prelude::*;

fn cubic() -> Solution<impl Sized> {
    let problem = minimax! {
        var c[3] = 1;
        minimize max(error: abs(t^3 - c[0] - c[1] * t - c[2] * t^2) for t in interval(-1, 1), floor: 0)
    };
    problem.solve().unwrap()
}

fn attribute(element: &str, name: &str) -> f64 {
    element
        .split(&format!(" {name}=\""))
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn the_peaks_of_an_equiripple_error_are_marked_on_alternate_sides() {
    let svg = cubic().plot_terms(&["error"]).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains("\nerror: worst case 0.25\n</text>"), "{svg}");
    let heights: Vec<f64> =
        svg.split("<circle").skip(1).map(|mark| attribute(mark, "cy")).collect();
    let [a, b, c, d] = heights[..] else { panic!("{heights:?}") };
    assert!((a - c).abs() <= 1.0 && (b - d).abs() <= 1.0 && a > b + 100.0, "{heights:?}");
}

#[test]
fn convergence_is_drawn_with_its_title_as_text() {
    let svg = minimax! { var t = 5; minimize cosh(t) }.solve().unwrap().plot_convergence().unwrap();
    assert!(
        svg.contains("Convergence of Sqp")
            && svg.contains("optimality residual")
            && svg.contains("<polyline")
    );
}

#[test]
fn a_solve_of_no_steps_and_a_flat_family_can_be_drawn() {
    let solution = minimax! { var a; minimize max(a^2 + 0 * i for i in 0..1) }.solve().unwrap();
    assert!(solution.plot_convergence().is_ok() && solution.plot_terms(&[]).is_ok());
}

#[test]
fn an_unknown_label_is_answered_with_the_known_ones() {
    assert_fails(cubic().plot_terms(&["eror"]), ErrorKind::InvalidOption, &["`eror`", "`error`"]);
}

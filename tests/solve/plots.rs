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

fn has_label(svg: &str, label: &str) -> bool {
    svg.contains(&format!("\n{label}\n</text>"))
}

#[test]
fn more_than_two_decades_get_a_logarithmic_axis_and_a_count_does_not() {
    let wide = minimax! { var a; minimize max(abs(a - ln(w)) for w in interval(0.01, 1000)) };
    let svg = wide.solve().unwrap().plot_terms(&[]).unwrap();
    assert!(["0.01", "0.1", "100"].iter().all(|label| has_label(&svg, label)), "{svg}");
    let count = minimax! { var a; minimize max(abs(a - ln(k)) for k in 1..1000) };
    assert!(has_label(&count.solve().unwrap().plot_terms(&[]).unwrap(), "600"));
}

#[test]
fn an_infinite_interval_is_drawn_where_its_curve_moves() {
    let problem =
        minimax! { var a; minimize max(abs(a - 1 / (1 + w^2)) for w in interval(0, INFINITY)) };
    let svg = problem.solve().unwrap().plot_terms(&[]).unwrap();
    assert!(has_label(&svg, "10") && !svg.contains("e29") && !has_label(&svg, "1000"), "{svg}");
}

#[test]
fn errors_of_any_size_have_readable_labels() {
    for (size, label) in [(1e-12, "5e-13"), (1e-20, "5e-21")] {
        let problem = minimax! { var a; minimize max(abs(a - size * t) for t in interval(-1, 1)) };
        assert!(has_label(&problem.solve().unwrap().plot_terms(&[]).unwrap(), label));
    }
}

#[test]
fn a_box_is_drawn_as_two_lines_and_a_row_with_its_limit() {
    let problem = minimax! {
        var a;
        minimize max(miss: abs(a - s * t) for s in interval(0, 1) for t in interval(1, 2))
        s.t. cap: a * t <= 1.5 for t in interval(0, 2)
    };
    let solution = problem.solve().unwrap();
    let lines = |svg: &str| {
        svg.split("<polyline").skip(1).filter(|line| line.find("/>") > Some(200)).count()
    };
    assert_eq!(lines(&solution.plot_terms(&["miss"]).unwrap()), 2);
    assert!(has_label(&solution.plot_terms(&["cap"]).unwrap(), "limit"));
}

#[test]
fn values_that_underflow_or_span_the_whole_range_are_drawn() {
    let tiny =
        minimax! { var x in 0..=1; minimize max(exp(-t) + x for t in linspace(745, 800, 9)) };
    let huge = minimax! { var x in 0..=1; minimize max(1e308 * t + x for t in linspace(-1, 1, 9)) };
    for svg in [tiny.solve().unwrap().plot_terms(&[]), huge.solve().unwrap().plot_terms(&[])] {
        let svg = svg.unwrap();
        assert!(svg.contains("<circle") && !svg.contains("NaN"), "{svg}");
    }
}

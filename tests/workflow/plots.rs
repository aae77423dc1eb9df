//! Pictures that the user puts together.

use crate::assertions::assert_fails;
use minimax::prelude::*;

minimax! {
    struct Fit { volts: Vec<f64> }
    var a, b;
    pub let response: Vec<Complex<f64>> = [a / complex(1, v) for v in volts];
    minimize max(miss: 3 * abs(a + b * volts[k] - sqrt(volts[k])) for k in 0..volts.len())
    s.t. range: 0.1 <= a + b * v <= 200 for v in interval(1, 100)
}

fn fit() -> Fit {
    Fit { volts: vec![1000.0, 1.0, 10.0, 100.0] }
}

#[test]
fn a_curve_is_drawn_with_its_limits_on_the_axes_asked_for() {
    let check = fit().check([1.0, 0.0]).unwrap();
    let svg = check
        .plot()
        .curve("response")
        .against(&fit().volts)
        .limits("range")
        .decibels()
        .log_x()
        .svg()
        .unwrap();
    let texts: Vec<&str> = svg.lines().collect();
    for text in ["response", "limits", "dB", "-60", "40", "1000"] {
        assert!(texts.contains(&text), "no {text} in {svg}");
    }
}

#[test]
fn residuals_keep_their_sign_and_text_stays_text() {
    let solution = fit().solve().unwrap();
    let plot = solution
        .plot()
        .residuals("miss")
        .against(&fit().volts)
        .title("<b>R&D</b>\u{7}")
        .axes("V", "error");
    let svg = plot.data("a < b", &[0.0; 4]).svg().unwrap();
    assert!(
        svg.contains("&lt;b&gt;R&amp;D&lt;/b&gt; \n")
            && svg.contains("a &lt; b")
            && svg.contains("\n-2\n"),
        "{svg}"
    );
}

#[test]
fn a_wrong_name_or_length_is_an_error() {
    let solution = fit().solve().unwrap();
    let plot = || solution.plot();
    assert_fails(plot().curve("gain").svg(), ErrorKind::InvalidOption, &["`gain`", "`response`"]);
    assert_fails(plot().residuals("range").svg(), ErrorKind::InvalidOption, &["`range`", "`miss`"]);
    assert_fails(
        plot().residuals("miss").against(&[1.0]).svg(),
        ErrorKind::InvalidOption,
        &["4 values", "has 1"],
    );
    assert_fails(plot().limit(1.0).svg(), ErrorKind::InvalidOption, &["nothing to plot"]);
}

use crate::assertions::{assert_all_reach, assert_fails, assert_near};
use minimax::Complex;
use minimax::prelude::*;

/// The value of a complex formula of the unknown `z`, against Rust's own arithmetic.
macro_rules! assert_means {
    ($z:ident: $({ $($formula:tt)* } = $expected:expr;)*) => {$(
        for $z in [Complex::<f64>::new(0.3, -0.7), Complex::new(-1.2, 0.4)] {
            let model = minimax! { var $z: complex; minimize 0 s.t. $($formula)* == 0i };
            let found = model.evaluator().unwrap().values(&[$z.re, $z.im]).unwrap().to_vec();
            let expected: Complex<f64> = $expected.into();
            assert!((Complex::new(found[1], found[2]) - expected).norm() < 1e-13, "{}", stringify!($($formula)*));
        }
    )*};
}

#[test]
fn functions_agree_with_rusts() {
    let (i, data) = (Complex::<f64>::i(), Complex::<f64>::new(2.0, 0.5));
    assert_means! { z:
        { (z - 2j) * (1 + z) / (3 - 1.5i * z) } = (z - 2.0 * i) * (1.0 + z) / (3.0 - 1.5 * i * z);
        { z^5 + z^-2 + z^0 } = z.powi(5) + z.powi(-2) + 1.0;
        { z^1.3 + 2^z + z^z } = z.powf(1.3) + z.expf(2.0) + z.powc(z);
        { exp(z) + ln(z) + sqrt(z) + log10(z) } = z.exp() + z.ln() + z.sqrt() + z.log10();
        { sin(z) + 2 * cos(z) + 3 * tan(z) } = z.sin() + 2.0 * z.cos() + 3.0 * z.tan();
        { sinh(z) + 2 * cosh(z) + 3 * tanh(z) } = z.sinh() + 2.0 * z.cosh() + 3.0 * z.tanh();
        { re(z) + 2 * im(z) + 3 * arg(z) + 4 * abs(z) + db(z) } = z.re + 2.0 * z.im + 3.0 * z.arg() + 4.0 * z.norm() + 20.0 * z.norm().log10();
        { z.re() + 2 * z.im + z.conj() * z.arg() + z.abs() } = z.re + 2.0 * z.im + z.conj() * z.arg() + z.norm();
        { complex(im(z), 2) * conj(data) + data * z } = Complex::new(z.im, 2.0) * data.conj() + data * z;
        { sum(z^k for k in 0..3) * prod(z + k for k in 0..3) } = (1.0 + z + z * z) * z * (z + 1.0) * (z + 2.0);
        { abs(complex(data)) * re(z) + re(data) + sqrt(-4 + 0i) } = data.norm() * z.re + 2.0 + 2.0 * i;
    }
}

#[test]
fn complex_unknowns_have_starts_values_and_names() {
    let targets = vec![Complex::new(1.0, 2.0), Complex::new(-3.0, 0.5)];
    let model = minimax! {
        var w[2]: complex = targets, gain: complex = 2 - 1i, m[2][2]: complex = 1i;
        minimize norm(w - conj(targets)) + abs(gain - 3i) + norm(m - [[1, 2i], [3, 4]])
        s.t. pin: gain == 3i
    };
    assert_eq!(model.evaluator().unwrap().start()[..8], [1.0, 2.0, -3.0, 0.5, 2.0, -1.0, 0.0, 1.0]);
    let solution = model.solve().unwrap();
    assert!(
        (solution.vars().w[1] - targets[1].conj()).norm() < 1e-7
            && (solution.vars().m[0][1].im - 2.0).abs() < 1e-7
    );
    assert_eq!(solution.rows().map(|row| row.name()).collect::<Vec<_>>(), ["pin[re]", "pin[im]"]);
    assert!(solution.to_string().contains("w = [1 - 2i, -3 - 0.5i]"), "{solution}");
}

/// The least circle round the cube roots of 1, moved by the data.
#[test]
fn every_method_finds_a_complex_centre() {
    let shift = Complex::new(4.0, -2.0);
    assert_all_reach(
        &minimax! { var c: complex; minimize max(abs(c - shift - exp(1i * TAU * k / 3)) for k in 0..3) },
        1.0,
    );
}

/// On the unit circle, `1 / (z - 2)` is within `1 / (3 × 2^(n-1))` of a polynomial with n terms (Al'per 1959).
#[test]
fn a_complex_fit_on_an_interval_is_found_and_proved() {
    let model = minimax! {
        var c[4]: complex;
        let miss(z) = sum(c[k] * z^k for k in 0..4) - 1 / (z - 2);
        minimize max(abs(miss(exp(1i * w))) for w in interval(0, TAU))
    };
    let solution = Solver::new().prove(true).solve(&model).unwrap();
    assert_near(solution.objective() * 24.0, 1.0, 1e-6);
    assert_near(solution.proved_bound().unwrap() * 24.0, 1.00005, 5.1e-5);
}

#[test]
fn an_exact_complex_fit_reaches_zero() {
    let model = minimax! {
        var h[6];
        minimize max(abs(sum(h[k] * exp(-1i * k * w) for k in 0..6) - exp(-2i * w)) for w in linspace(0, 3, 50))
    };
    assert!(model.solve().unwrap().objective() < 1e-8);
}

#[test]
fn complex_data_in_a_real_place_are_refused_by_name() {
    let z = Complex::new(1.0, 1.0);
    assert_fails(
        minimax! { var a; minimize a^2 s.t. a * z <= 1 }.solve(),
        ErrorKind::InvalidModel,
        &["a * z", "complex"],
    );
}

/// Each part must have its own digits, however small it is beside the other.
macro_rules! assert_gives {
    ($z:ident = $at:expr, [$($formula:tt)*], $expected:expr) => {{
        let problem = minimax! { var a, b; let $z = complex(a, b); minimize max(re($($formula)*), im($($formula)*)) };
        let mut evaluator = problem.evaluator().unwrap();
        for (found, expected) in evaluator.values(&$at).unwrap().iter().zip::<[f64; 2]>($expected) {
            assert_near(*found, expected, 1e-13 * expected.abs() + 1e-300);
        }
    }};
}

/// The values are mpmath's, at 2,000 bits.
#[test]
fn functions_keep_their_digits_at_extreme_arguments() {
    assert_gives!(z = [1.0, 400.0], [tan(z)], [0.0, 1.0]);
    assert_gives!(z = [0.3, -1e-9], [tan(z)], [0.3093362496096232, -1.0956889153225473e-9]);
    assert_gives!(z = [400.0, 1.0], [tanh(z)], [1.0, 0.0]);
    assert_gives!(z = [-30.0, 2.0], [tanh(z)], [-1.0, -1.3253898390798914e-26]);
    assert_gives!(z = [1e-9, 1.5], [tanh(z)], [1.9985004452649242e-7, 14.101419947171717]);
    assert_gives!(z = [-4.0, 1e-12], [sqrt(z)], [2.5e-13, 2.0]);
    assert_gives!(z = [-4.0, -1e-200], [sqrt(z)], [2.5e-201, -2.0]);
    assert_gives!(z = [1e308, 1e308], [sqrt(z)], [1.09868411346781e154, 4.5508986056222734e153]);
    assert_gives!(
        z = [1e-300, -3e-300],
        [sqrt(z)],
        [1.4426152744526828e-150, -1.0397782600555706e-150]
    );
    assert_gives!(z = [1e308, 1e308], [ln(z)], [709.542782232446, std::f64::consts::FRAC_PI_4]);
    assert_gives!(
        z = [1e-200, 1e-200],
        [ln(z)],
        [-460.17044500852916, std::f64::consts::FRAC_PI_4]
    );
    assert_gives!(z = [1e-9, 700.0], [sin(z)], [5.0711602736750227e294, 5.0711602736750225e303]);
    assert_gives!(z = [2.0, -1e-12], [cos(z)], [-0.4161468365471424, 9.092974268256817e-13]);
    assert_gives!(z = [1e-12, 1.0], [sinh(z)], [5.403023058681397e-13, 0.8414709848078965]);
    assert_gives!(z = [700.0, 3.0], [cosh(z)], [-5.0204106199965336e303, 7.156421786938977e302]);
    assert_gives!(z = [2e200, -1e200], [complex(1e200, 3e200) / z], [-0.2, 1.4]);
    assert_gives!(z = [3e-200, 1e-200], [complex(1, 2) / z], [5e199, 5e199]);
}

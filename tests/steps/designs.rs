//! Whole designs in an engineer's units, against enumeration or a published optimum.

use crate::assertions::assert_near;
use minimax::Complex;
use minimax::prelude::*;
use std::f64::consts::TAU;

const E12: [f64; 12] = [1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2];

fn stock(decades: std::ops::Range<i32>) -> Vec<f64> {
    decades.flat_map(|decade| E12.map(|value| value * 10f64.powi(decade))).collect()
}

/// The least cost of any `N` choices, each of `count`.
fn enumerate<const N: usize>(count: usize, cost: impl Fn([usize; N]) -> f64) -> f64 {
    let choice = |code: usize| std::array::from_fn(|k| code / count.pow(k as u32) % count);
    (0..count.pow(N as u32)).map(|code| cost(choice(code))).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_corner_frequency_from_stock_ohms_and_farads() {
    let (ohms, farads) = (stock(3..6), stock(-10..-7));
    let corner = minimax! {
        var r: one_of(ohms), c: one_of(farads);
        minimize abs(1 / (TAU * r * c) - 3400)
    };
    let least = enumerate(36, |[r, c]| (1.0 / (TAU * ohms[r] * farads[c]) - 3400.0).abs());
    assert_near(corner.solve().unwrap().objective(), least, 1e-6 * least);
}

#[test]
fn a_synthesiser_takes_the_nearest_ratio() {
    let synthesiser = minimax! {
        var n: integer in 1..=200, m: integer in 1..=40;
        minimize abs(25e6 * n / m - 148.35e6)
    };
    let least =
        enumerate(200, |[n, m]| (25e6 * (n + 1) as f64 / (m % 40 + 1) as f64 - 148.35e6).abs());
    assert_near(synthesiser.solve().unwrap().objective(), least, 1e-6 * least);
}

/// Sandgren (1990) set the problem, and Yang and others (2013) proved its optimum.
#[test]
fn a_pressure_vessel_from_stock_plate() {
    let vessel = minimax! {
        var shell: integer in 1..=99, head: integer in 1..=99, r in 10..=200, l in 10..=200;
        let s = shell / 16;
        let h = head / 16;
        minimize 0.6224 * s * r * l + 1.7781 * h * r^2 + 3.1661 * s^2 * l + 19.84 * s^2 * r
        s.t. s >= 0.0193 * r, h >= 0.00954 * r, PI * r^2 * l + 4 / 3 * PI * r^3 >= 1296000
    };
    assert_near(vessel.solve().unwrap().objective(), 6059.714335, 1e-3);
}

#[test]
fn a_cosine_with_short_coefficients() {
    let cosine = minimax! {
        var c[3]: integer;
        minimize max(abs(c[0] / 4096 + c[1] / 1024 * t + c[2] / 64 * t^2 - cos(t)) for t in interval(0, PI / 4))
    };
    let error = |c: [f64; 3]| {
        let at = |t: f64| (c[0] / 4096.0 + c[1] / 1024.0 * t + c[2] / 64.0 * t * t - t.cos()).abs();
        (0..=400).map(|k| at(f64::from(k) * TAU / 3200.0)).fold(0.0, f64::max)
    };
    let least =
        enumerate(30, |[a, b, c]| error([4085.0 + a as f64, -45.0 + b as f64, -45.0 + c as f64]));
    let solution = cosine.solve().unwrap();
    assert_near(solution.objective(), least, 1e-7);
    assert!(solution.lower_bound().is_some());
}

#[test]
fn jobs_are_shared_among_three_machines() {
    let seconds = [3120.0, 4410.0, 2750.0, 5030.0, 1980.0, 3660.0, 4270.0, 2290.0];
    let schedule = minimax! {
        var on[3][8]: integer in 0..=1;
        minimize max(on * seconds)
        s.t. sum(on[m][j] for m in 0..3) == 1 for j in 0..8
    };
    let least = enumerate::<8>(3, |machine| {
        let load = |m| (0..8).filter(|&j| machine[j] == m).map(|j| seconds[j]).sum::<f64>();
        (0..3).map(load).fold(0.0, f64::max)
    });
    assert_near(schedule.solve().unwrap().objective(), least, 1e-6);
}

#[test]
fn a_mast_stands_on_a_distant_grid() {
    let towns = [[700_013.2, 41.7], [700_002.9, 55.1], [700_021.4, 60.3]];
    let mast = minimax! { var at[2]: integer; minimize max(norm(at - town) for town in towns) };
    let least = enumerate(70, |[x, y]| {
        let reach = |town: &[f64; 2]| f64::hypot(7e5 + x as f64 - town[0], y as f64 - town[1]);
        towns.iter().map(reach).fold(0.0, f64::max)
    });
    assert_near(mast.solve().unwrap().objective(), least, 1e-7);
}

#[test]
fn stepped_attenuators_taper_an_array() {
    let gains = [0.25, 0.35, 0.5, 0.71, 1.0];
    let array = minimax! {
        var g[6]: one_of(gains);
        minimize max(abs(sum(g[k] * exp(1i * k * u) for k in 0..6)) / sum(g) for u in linspace(1.3, 3, 20))
    };
    let least = enumerate::<6>(5, |g| {
        let field = |u: f64| {
            (0..6)
                .map(|k| Complex::from_polar(gains[g[k]], k as f64 * u))
                .sum::<Complex<f64>>()
                .norm()
        };
        (0..20).map(|k| field(1.3 + 1.7 * f64::from(k) / 19.0) / field(0.0)).fold(0.0, f64::max)
    });
    assert_near(array.solve().unwrap().objective(), least, 1e-7);
}

#[test]
fn a_stepped_shaft_from_stock_bar() {
    let (bars, torque) = ([0.02, 0.025, 0.03, 0.04, 0.05, 0.06], [900.0, 600.0, 350.0, 100.0]);
    let shaft = minimax! {
        var d[4]: one_of(bars);
        minimize 7850 * PI / 4 * sum(d^2)
        s.t. twist: sum(32 * torque[k] / (79e9 * PI * d[k]^4) for k in 0..4) <= 0.08
    };
    let least = enumerate::<4>(6, |d| {
        let twist: f64 =
            (0..4).map(|k| 64.0 * torque[k] / (79e9 * TAU * f64::powi(bars[d[k]], 4))).sum();
        if twist > 0.08 {
            f64::INFINITY
        } else {
            d.iter().map(|&k| 7850.0 * TAU / 8.0 * bars[k] * bars[k]).sum()
        }
    });
    assert_near(shaft.solve().unwrap().objective(), least, 1e-7);
}

#[test]
fn a_payload_is_packed_by_value() {
    let (dollars, tonnes) =
        ([3.1e6, 4.7e6, 1.2e6, 8.3e6, 2.2e6], [0.012, 0.019, 0.005, 0.033, 0.0085]);
    let payload = minimax! {
        var count[5]: integer in 0..=4;
        maximize dot(dollars, count) s.t. dot(tonnes, count) <= 0.1212
    };
    let total =
        |of: [f64; 5], count: [usize; 5]| (0..5).map(|k| of[k] * count[k] as f64).sum::<f64>();
    let most =
        -enumerate(
            5,
            |count| if total(tonnes, count) <= 0.1212 { -total(dollars, count) } else { 0.0 },
        );
    let solution = payload.solve().unwrap();
    assert_near(solution.objective(), most, 1e-3);
    assert!(solution.lower_bound().unwrap() >= most);
}

#[test]
fn whole_turns_and_a_free_gap_make_an_inductor() {
    let (area, henries) = (1.2e-4, 2.2e-4_f64);
    let inductor = minimax! {
        var turns: integer in 1..=500, gap in 1e-5..=5e-3;
        minimize turns
        s.t. 4e-7 * PI * turns^2 * area / gap == henries,
             flux: 4e-7 * PI * turns * 5 / gap <= 0.3
    };
    assert_eq!(
        inductor.solve().unwrap().vars().turns,
        (henries * 5.0 / (0.3 * area)).ceil() as i64
    );
}

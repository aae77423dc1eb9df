//! Nonconvex models with many norms, in careless units. The optima are IPOPT's, on the squared norms.

use crate::assertions::assert_near;
use minimax::{Complex, prelude::*};

#[test]
fn a_flight_takes_the_same_time_in_any_units() {
    let way = [[0.0, 0.0, 1.0], [4.0, 1.0, 2.0], [5.0, 6.0, 2.0], [1.0, 7.0, 4.0]];
    for (metre, second) in [(1e3, 1.0), (1e-3, 1.0), (1.0, 1e3)] {
        let flight = minimax! {
            var c[3][3][6], secs[3] in 0.1 * second.. = 3 * second;
            let pos(i, s) = [sum(c[i][a][k] * s^k for k in 0..6) for a in 0..3];
            let vel(i, s) = [sum(k * c[i][a][k] * s^(k - 1) for k in 1..6) / secs[i] for a in 0..3];
            let acc(i, s) = [sum(k * (k - 1) * c[i][a][k] * s^(k - 2) for k in 2..6) / secs[i]^2 for a in 0..3];
            minimize sum(secs)
            s.t. pos(i, s)[a] == metre * way[i + s][a] for i in 0..3 for s in 0..2 for a in 0..3,
                 vel(i, 1) == vel(i + 1, 0) for i in 0..2, acc(i, 1) == acc(i + 1, 0) for i in 0..2,
                 vel(0, 0) == 0, vel(2, 1) == 0,
                 norm(vel(i, s)) <= 3 * metre / second for i in 0..3 for s in linspace(0, 1, 41),
                 norm(acc(i, s)) <= 2 * metre / second^2 for i in 0..3 for s in linspace(0, 1, 41)
        };
        let solution = Solver::new().max_iterations(150).solve(&flight).unwrap();
        assert_near(solution.objective() / second, 7.0935322, 1e-6);
    }
}

/// The least peak load of the lines of a square grid of 100 buses. `volts` make a kilovolt.
fn solve_grid(solver: &Solver, volts: f64) -> Result<f64, minimax::Error> {
    let next = |k: usize| [(k % 10 < 9).then_some([k, k + 1]), (k < 90).then_some([k, k + 10])];
    let lines: Vec<[usize; 2]> = (0..100).flat_map(next).flatten().collect();
    let (m, watts) = (lines.len(), volts * volts);
    let y: Vec<_> =
        (0..m).map(|p| 1.0 / (Complex::new(0.12, 0.39) * (10 + p * 7 % 13) as f64)).collect();
    let loads: Vec<f64> = (0..100).map(|k| f64::from(10 + 5 * (k * 7 % 5)) * watts).collect();
    let grid = minimax! {
        var v[100]: complex = 110 * volts, pg[25] in 0..=120 * watts, qg[25] in -50 * watts..=50 * watts;
        let amps(p) = complex(y[p]) * (v[lines[p][0]] - v[lines[p][1]]);
        let leaving(k) = sum(amps(p) for p in 0..m if lines[p][0] == k) - sum(amps(p) for p in 0..m if lines[p][1] == k);
        minimize max(100 * abs(amps(p)) / sqrt(3) / (0.6 * volts) for p in 0..m)
        s.t. im(v[0]) == 0, (104.5 * volts)^2 <= re(v[k])^2 + im(v[k])^2 <= (115.5 * volts)^2 for k in 0..100,
             v[k] * conj(leaving(k)) == sum(complex(pg[j], qg[j]) for j in 0..25 if 4 * j == k) - complex(1, 0.3) * loads[k] for k in 0..100
    };
    Ok(solver.solve(&grid)?.objective())
}

const PEAK_LOAD: f64 = 28.5908285;

#[test]
fn a_grid_is_solved_in_volts_and_watts() {
    assert_near(solve_grid(&Solver::new().max_iterations(150), 1e3).unwrap(), PEAK_LOAD, 1e-6);
}

#[test]
fn a_stop_after_the_lead_keeps_the_point_that_it_reached() {
    let stopped = |most| solve_grid(&Solver::new().max_iterations(most), 1.0).err();
    let last = (15..).map_while(stopped).last().unwrap();
    assert_near(last.best().unwrap().objective(), PEAK_LOAD, 1e-4);
}

#[test]
fn a_cylinder_is_fitted_whatever_its_roughness() {
    for mut seed in 1u64..=8 {
        let mut point = |k: i32| {
            seed = seed * 48271 % 2147483647;
            let (angle, z) = (0.2618 * f64::from(k % 24), 10.0 * f64::from(k / 24));
            let radius = 15.0 + 0.004 * seed as f64 / 2147483647.0;
            [250.0 + 0.001 * z + radius * angle.cos(), 130.0 + radius * angle.sin(), z - 300.0]
        };
        let points: Vec<[f64; 3]> = (0..120).map(&mut point).collect();
        let cylinder = minimax! {
            var c[3] = [250, 130, -280], u[3] = [0, 0, 1], r = 15;
            minimize max(abs(norm(p - c - dot(p - c, u) * u) - r) for p in points) s.t. norm(u) == 1
        };
        // The planted cylinder is off by half the roughness at most.
        assert!((0.0017..0.00201).contains(&cylinder.solve().unwrap().objective()));
    }
}

//! Sparse convex models against Clarabel: one at a time, and in a control loop.

use crate::races::{Timed, ours, table};
use crate::timing::best_of;
use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{self, NonnegativeConeT, SecondOrderConeT, ZeroConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver};
use minimax::prelude::*;

/// A cone program as Clarabel takes it, with a diagonal quadratic cost.
#[derive(Default)]
struct Peer {
    /// For each unknown, its slope and its curvature.
    costs: Vec<[f64; 2]>,
    coefficients: (Vec<usize>, Vec<usize>, Vec<f64>),
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Peer {
    /// Returns the number of the first.
    fn unknowns(&mut self, count: usize, cost: [f64; 2]) -> usize {
        self.costs.resize(self.costs.len() + count, cost);
        self.costs.len() - count
    }

    fn entry(&mut self, constant: f64, slopes: &[(usize, f64)]) -> &mut Self {
        let row = self.constants.len();
        self.coefficients.extend(slopes.iter().map(|&(j, slope)| (row, j, -slope)));
        self.constants.push(constant);
        self
    }

    fn zero(&mut self, constant: f64, slopes: &[(usize, f64)]) {
        self.entry(constant, slopes).cones.push(ZeroConeT(1));
    }

    fn within(&mut self, unknown: usize, limit: f64) {
        self.entry(limit, &[(unknown, 1.0)])
            .entry(limit, &[(unknown, -1.0)])
            .cones
            .push(NonnegativeConeT(2));
    }

    /// Only Clarabel's own set-up and solve are timed.
    fn solve(self, budget: f64) -> Timed {
        let (n, (rows, columns, slopes)) = (self.costs.len(), self.coefficients);
        let matrix = CscMatrix::new_from_triplets(self.constants.len(), n, rows, columns, slopes);
        let (places, bends): (Vec<_>, Vec<_>) =
            self.costs.iter().map(|cost| cost[1]).enumerate().filter(|one| one.1 != 0.0).unzip();
        let square = CscMatrix::new_from_triplets(n, n, places.clone(), places, bends);
        let cost: Vec<f64> = self.costs.iter().map(|cost| cost[0]).collect();
        best_of(budget, || {
            let settings = DefaultSettings { verbose: false, ..Default::default() };
            let mut solver =
                DefaultSolver::new(&square, &cost, &matrix, &self.constants, &self.cones, settings)
                    .unwrap();
            solver.solve();
            solver.solution.obj_val
        })
    }
}

minimax! {
    /// A track in the plane, smoothed by the sum of its steps' lengths.
    pub struct Chain { fixes: Vec<[f64; 2]> }
    let n = fixes.len();
    var p[n][2];
    minimize sum(norm(p[i] - fixes[i]) for i in 0..n) + sum(norm(p[i + 1] - p[i]) for i in 0..n - 1)
}

impl Chain {
    pub fn new(n: usize) -> Self {
        Self { fixes: (0..n).map(|i| (i * i) as f64).map(|t| [t.sin(), (3.0 * t).cos()]).collect() }
    }
}

fn chain(n: usize) -> [Timed; 2] {
    let (model, mut peer) = (Chain::new(n), Peer::default());
    let (p, length) = (peer.unknowns(2 * n, [0.0; 2]), peer.unknowns(2 * n - 1, [1.0, 0.0]));
    for (i, fix) in model.fixes.iter().enumerate() {
        peer.entry(0.0, &[(length + i, 1.0)]);
        (0..2).for_each(|c| _ = peer.entry(-fix[c], &[(p + 2 * i + c, 1.0)]));
    }
    for i in 1..n {
        peer.entry(0.0, &[(length + n + i - 1, 1.0)]);
        (p + 2 * i..p + 2 * i + 2).for_each(|j| _ = peer.entry(0.0, &[(j, 1.0), (j - 2, -1.0)]));
    }
    peer.cones = vec![SecondOrderConeT(3); 2 * n - 1];
    [ours(&model), peer.solve(0.5)]
}

const FROM: [f64; 3] = [2000.0, 500.0, 1500.0];
const SPEED: [f64; 3] = [-40.0, 20.0, -75.0];
const GRAVITY: [f64; 3] = [0.0, 0.0, 3.71];

minimax! {
    /// A lander reaches its pad in a minute with the least impulse, within a limit on its acceleration.
    pub struct Landing { pub n: usize, pub most: f64 }
    let dt = 60 / n;
    var r[n + 1][3], v[n + 1][3], a[n][3];
    minimize sum(dt * norm(a[k]) for k in 0..n)
    s.t. r[0] == FROM, v[0] == SPEED, r[n] == 0, v[n] == 0, norm(a[k]) <= most for k in 0..n,
         v[k + 1] == v[k] + dt * (a[k] - GRAVITY) for k in 0..n,
         r[k + 1] == r[k] + dt * (v[k] + v[k + 1]) / 2 for k in 0..n
}

fn landing(n: usize, most: f64) -> [Timed; 2] {
    let (dt, mut peer) = (60.0 / n as f64, Peer::default());
    let [r, v, a] = [n + 1, n + 1, n].map(|count| peer.unknowns(3 * count, [0.0; 2]));
    let size = peer.unknowns(n, [dt, 0.0]);
    for c in 0..3 {
        for (first, value) in [(r, FROM[c]), (v, SPEED[c]), (r + 3 * n, 0.0), (v + 3 * n, 0.0)] {
            peer.zero(-value, &[(first + c, 1.0)]);
        }
        for j in (c..3 * n).step_by(3) {
            peer.zero(dt * GRAVITY[c], &[(v + j + 3, 1.0), (v + j, -1.0), (a + j, -dt)]);
            peer.zero(
                0.0,
                &[(r + j + 3, 1.0), (r + j, -1.0), (v + j, -0.5 * dt), (v + j + 3, -0.5 * dt)],
            );
        }
    }
    for k in 0..n {
        for j in [size + k, a + 3 * k, a + 3 * k + 1, a + 3 * k + 2] {
            peer.entry(0.0, &[(j, 1.0)]);
        }
        peer.cones.push(SecondOrderConeT(4));
        peer.within(size + k, most);
    }
    [ours(&Landing { n, most }), peer.solve(0.5)]
}

pub fn cones() {
    let chains = [50, 500, 5000].into_iter().map(|n| (format!("a chain of {n} points"), chain(n)));
    let landings =
        [60, 600].into_iter().map(|n| (format!("a landing of {n} steps"), landing(n, 7.0)));
    table("Clarabel", 1e-6, chains.chain(landings), || {
        ("200 steps, with less thrust".into(), landing(200, 6.0))
    });
}

/// The sum of the optima and the times of 300 steps of a predictive controller: ours warm, and Clarabel cold.
fn control_loop(n: usize, fastest: f64) -> [Timed; 2] {
    let (mut at, mut speed, mut solver, mut totals) = (-2.0, 0.0, Solver::new(), [(0.0, 0.0); 2]);
    for step in 1..=300 {
        at += if step % 100 == 0 { 1.5 } else { 0.0 };
        let mut peer = Peer::default();
        let [u, p, v] = [(n, 0.02), (n + 1, 2.0), (n + 1, 0.2)]
            .map(|(count, bend)| peer.unknowns(count, [0.0, bend]));
        peer.zero(-at, &[(p, 1.0)]);
        peer.zero(-speed, &[(v, 1.0)]);
        for k in 0..n {
            peer.zero(0.0, &[(p + k + 1, 1.0), (p + k, -1.0), (v + k, -0.1), (u + k, -0.005)]);
            peer.zero(0.0, &[(v + k + 1, 1.0), (v + k, -1.0), (u + k, -0.1)]);
            peer.within(u + k, 1.0);
            peer.within(v + k + 1, fastest);
        }
        let model = minimax! {
            var u[n] in -1..=1, p[n + 1], v[n + 1];
            minimize sum(p[k]^2 + 0.1 * v[k]^2 for k in 0..=n) + 0.01 * sum(u[k]^2 for k in 0..n)
            s.t. p[0] == at, v[0] == speed, abs(v[k]) <= fastest for k in 1..=n,
                 p[k + 1] == p[k] + 0.1 * v[k] + 0.005 * u[k] for k in 0..n, v[k + 1] == v[k] + 0.1 * u[k] for k in 0..n
        };
        let (theirs, (solution, time)) =
            (peer.solve(0.0), best_of(0.0, || solver.solve(&model).unwrap()));
        for (total, own) in totals.iter_mut().zip([(solution.objective(), time), theirs]) {
            *total = (total.0 + own.0, total.1 + own.1);
        }
        solver = Solver::new().warm_start(&solution);
        (at, speed) = (at + 0.1 * speed + 0.005 * solution.x()[0], speed + 0.1 * solution.x()[0]);
    }
    totals
}

pub fn control_loops() {
    let plain =
        [10, 20, 40, 60].into_iter().map(|n| (format!("a horizon of {n}"), control_loop(n, 0.8)));
    table("Clarabel", 1e-6, plain, || ("30, with a lower speed".into(), control_loop(30, 0.3)));
}

//! A program's own functions keep their meaning, whatever their signatures.

use crate::assertions::assert_near;
use minimax::prelude::*;

struct Plant {
    gain: f64,
}

fn re<D: Real>(a: D) -> D {
    a * 2.0
}
fn im(a: f64) -> f64 {
    a * 3.0
}
fn arg(name: &str) -> usize {
    name.len()
}
fn complex<D: Real>(a: D, b: D) -> D {
    a - b
}
fn transpose(m: &[Vec<f64>]) -> Vec<Vec<f64>> {
    m.iter().rev().cloned().collect()
}
fn solve<D: Real>(u: &[D], v: &[D]) -> D {
    u[0] * v[1]
}
fn dot<D: Real>(plant: &Plant, a: D) -> D {
    a * plant.gain
}
fn max_eig(count: usize) -> Plant {
    Plant { gain: count as f64 }
}
fn norm<D: Real>(v: &[D]) -> D {
    v.iter().map(|&one| one * one).sum()
}
fn opaque<D: Real>(a: D) -> D {
    a + 100.0
}
fn db<D: Real>(a: D) -> D {
    a * a
}

#[test]
fn each_is_called_as_before() {
    let (m, plant, conj) = (vec![vec![1.0], vec![7.0]], Plant { gain: 5.0 }, |k: usize| k + 1);
    let model = minimax! {
        var v[2];
        minimize max(
            re(v[0]) + im(2) + arg("four"), sin(complex(v[0], v[0])) + complex(v[1], 1), transpose(m)[0][0] * v[conj(0)],
            solve(v, v) + re(solve(v, [1, v[0]])), dot(plant, v[0]) + max_eig(3).gain, norm(v) + norm(2 * v), opaque(v[0]) + opaque(re(v[1])),
        )
    };
    assert_eq!(
        model.evaluator().unwrap().values(&[2.0, 3.0]).unwrap(),
        [14.0, 2.0, 21.0, 14.0, 13.0, 65.0, 208.0]
    );
}

#[test]
fn they_are_called_over_intervals_too() {
    let model = minimax! { var a, b; minimize max(abs(re(a * t) + b - db(t) + 0 * im(t)) for t in interval(0, 1)) };
    assert_near(model.solve().unwrap().objective(), 0.125, 1e-8);
}

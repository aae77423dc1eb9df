//! Rust data in a model.

use crate::support::{assert_optimum, objective_at, value};
use minimax::prelude::*;
use nalgebra::{DMatrix, DVector, Matrix2, Point2, Vector3};
use std::collections::BTreeMap;

const LIMIT: f32 = 2.5;
static TABLE: [i16; 2] = [3, -4];

mod physics {
    pub const C: f64 = 3e8;
}

struct Spec {
    limit: f64,
    corners: Vec<(u8, f32)>,
    strict: bool,
}

impl Spec {
    fn margin(&self, k: usize) -> f64 {
        self.limit + k as f64
    }
}

#[test]
fn numbers_of_every_type() {
    let (a, b, c, d, e, f) = (1u8, -2i64, 3usize, 0.5f32, &4.0, &&5u128);
    assert_eq!(value!(a + b + c + d + e + f + *e + c as f64), 18.5);
    assert_eq!(
        value!(
            LIMIT * TABLE[1]
                + physics::C / 1e8
                + f64::EPSILON / f64::EPSILON
                + std::f64::consts::PI
                - PI
        ),
        -6.0
    );
}

#[test]
fn lists_of_every_type() {
    let (array, vector, nested) = ([1, 2, 3], vec![0.5, 1.5], vec![vec![1.0], vec![2.0, 3.0]]);
    let (slice, boxed): (&[f64], Box<[u32]>) = (&vector, Box::new([7]));
    assert_eq!(
        value!(array[2] + slice[1] + nested[1][1] + boxed[0] + vector.len() + nested[1].len()),
        18.5
    );
    assert_eq!(
        value!(sum(v for row in nested for v in row) + sum(v for v in slice) + sum(v for v in &array)),
        14.0
    );
    assert_eq!(value!(vector[array[0]] + sum(vector[k - 1] for k in array if k < 3)), 3.5);
}

#[test]
fn tuples_patterns_and_iterators() {
    let (pairs, points) = (vec![(1, (2.0, 3.0)), (4, (5.0, 6.0))], [[1.0, 2.0], [3.0, 4.0]]);
    let prices = BTreeMap::from([(1, 2.0), (3, 4.0)]);
    assert_eq!(
        value!(sum(a * b * c for (a, (b, c)) in pairs) + pairs[0].1.0 + sum(p.0 for p in pairs)),
        133.0
    );
    assert_eq!(value!(sum(a * b for [a, b] in points) + sum(k * v for (k, v) in prices)), 28.0);
    assert_eq!(
        value!(sum(i * p[1] for (i, p) in points.iter().enumerate()) + sum(k for k in (0..7).step_by(3))),
        13.0
    );
}

#[test]
fn nalgebra_types() {
    let (fixed, dynamic) =
        (Matrix2::new(1.0, 2.0, 3.0, 4.0), DMatrix::from_row_slice(2, 3, &[1, 2, 3, 4, 5, 6]));
    let (short, long, point) =
        (Vector3::new(1.0f32, 2.0, 2.0), DVector::from_element(4, 0.5), Point2::new(7.0, 8.0));
    assert_eq!(value!(fixed[(0, 1)] + fixed[1][0] + dynamic[(1, 2)] + dynamic.ncols()), 14.0);
    assert_eq!(
        value!(short[1] + short.norm() + sum(v for v in long) + long.len() + point[0] + point.y),
        26.0
    );
    let problem = minimax! { var m[2][2] = fixed, v[4] in ..=long = 1; minimize m[0][0] + v[0] };
    assert_eq!(problem.evaluator().unwrap().start(), [1.0, 2.0, 3.0, 4.0, 0.5, 0.5, 0.5, 0.5]);
}

#[test]
fn fields_methods_and_conditions() {
    let spec = Spec { limit: 2.0, corners: vec![(1, 0.5), (2, 1.5)], strict: true };
    assert_eq!(value!(spec.limit + spec.corners[1].1 + sum(spec.margin(k) for k in 0..2)), 8.5);
    assert_eq!(value!(if spec.strict && !spec.corners.is_empty() { 1 } else { 2 }), 1.0);
    let problem = minimax! { var t; let room(s) = s.limit - t; minimize room(spec) };
    assert_eq!(objective_at(&problem, &[0.5]), 1.5);
}

#[test]
fn an_inline_model_borrows_and_does_not_move() {
    let towns = vec![(0.0, 0.0), (4.0, 0.0), (1.0, 3.0)];
    let problem = minimax! {
        var east, north;
        minimize max((east - a)^2 + (north - b)^2 for (a, b) in towns)
    };
    assert_eq!(towns.len(), 3);
    // The circle through the three towns has its centre at (2, 1).
    assert_optimum(&problem, 5.0);
    assert_optimum(&problem, 5.0);
    drop(towns);
}

minimax! {
    #[derive(Clone, Copy, Debug)]
    struct Borrowed<'a> { samples: &'a [(f64, f64)] }
    var level;
    minimize max(abs(level - y) for (_, y) in samples)
}

minimax! {
    struct Fixed<const N: usize> where [f64; N]: Sized { target: [f64; N] }
    var v[N];
    minimize sum((v[i] - target[i])^2 for i in 0..N) + self.offset() * LIMIT
}

impl<const N: usize> Fixed<N> {
    fn offset(&self) -> usize {
        N
    }
}

minimax! {
    struct NoData;
    max(x[0]^2 + 1, x[0])
}

#[test]
fn named_models_with_lifetimes_const_generics_or_no_fields() {
    assert_optimum(&Borrowed { samples: &[(0.0, 1.0), (1.0, 5.0)] }.clone(), 2.0);
    assert_optimum(&Fixed { target: [1.0, 2.0] }, 5.0);
    assert_optimum(&NoData, 1.0);
    let FixedVars { v } = Fixed { target: [3.0] }.solve().unwrap().vars().clone();
    assert!((v[0] - 3.0).abs() < 1e-8);
}

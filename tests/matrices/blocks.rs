//! Symmetric unknowns, block matrices, norms and tuples.

use crate::assertions::{assert_fails, assert_near};
use minimax::math::*;
use minimax::prelude::*;

#[test]
fn a_symmetric_unknown_has_each_free_number_once() {
    let target = [[1.0, 5.0], [3.0, -2.0]];
    let model = minimax! { var p[2][2]: symmetric in -1..=[[9, 9], [3, 9]] = eye(2); minimize norm(p - target) };
    assert_eq!(model.evaluator().unwrap().start(), [1.0, 0.0, 1.0]);
    let solution = model.solve().unwrap();
    assert_eq!(solution.x().len(), 3);
    for (found, expected) in solution.vars().p.concat().into_iter().zip([1.0, 3.0, 3.0, -1.0]) {
        assert_near(found, expected, 1e-6);
    }
    let mut design = solution.vars().clone();
    assert_near(model.check(&design).unwrap().objective(), 5f64.sqrt(), 1e-7);
    design.p[1][0] = 0.0;
    assert_fails(model.check(&design), ErrorKind::InvalidOption, &["`p[0][1]`", "mirror"]);
}

#[test]
fn hermitian_unknowns_may_come_in_a_list() {
    let model = minimax! {
        var h[2][2][2]: hermitian;
        minimize sum(norm(h[k] - [[k, 2 + 1i], [2 - 1i, 3]])^2 for k in 0..2) + 1
    };
    let solution = model.solve().unwrap();
    for (&found, expected) in solution.x().iter().zip([0.0, 2.0, 1.0, 3.0, 1.0, 2.0, 1.0, 3.0]) {
        assert_near(found, expected, 1e-7);
    }
    assert_near(solution.vars().h[1][1][0].im, -1.0, 1e-7);
    assert!(solution.to_string().contains("2 - 1i"), "{solution}");
}

#[test]
fn blocks_may_be_data_zeros_and_vectors() {
    let (a, b) = (vec![vec![1.0, 2.0], vec![3.0, 4.0]], [5.0, 6.0]);
    let model = minimax! {
        var k = 2;
        let plant = [[a, b], [0, 0]];
        let scaled(g) = [[g * a, 0], [b, -g]];
        pub let whole: Vec<Vec<f64>> = plant + scaled(k) * [[eye(2), 0], [0, k]];
        minimize (k - 2)^2 + trace(plant) + trace(scaled(3))
    };
    let solution = model.solve().unwrap();
    assert_eq!(solution.objective(), 17.0);
    assert_eq!(solution.vars().whole, [[3.0, 6.0, 5.0], [9.0, 12.0, 6.0], [5.0, 6.0, -4.0]]);
}

#[test]
fn norms_of_vectors_and_of_matrices() {
    let (m, z) = ([[1.0, -2.0], [3.0, 4.0]], [Complex::new(3.0, 4.0), Complex::new(0.0, 1.0)]);
    let model = minimax! {
        var s in 1..;
        pub let all: Vec<f64> = [
            norm(s * m, 1), norm(s * m, INFINITY), norm(s * m[0], 1), norm(s * m[0], 3)^3, norm(z, 1), abs(z[0] - 4 * z[1]),
            det(m), sigma_min(m) * norm(m, 2), re(prod(eig(m))), sum(diag(inv(m))),
        ];
        minimize s
    };
    let found = model.solve().unwrap().vars().all.clone();
    for (found, expected) in
        found.into_iter().zip([6.0, 7.0, 3.0, 9.0, 6.0, 3.0, 10.0, 10.0, 10.0, 0.5])
    {
        assert_near(found, expected, 1e-12);
    }
    let sparse =
        minimax! { var u[3]; minimize norm(u, 1) + norm(u, 4) s.t. dot([1, 9, 2], u) == 9 }
            .solve()
            .unwrap();
    assert!(sparse.is_global());
    assert_near(sparse.objective(), 2.0, 1e-7);
}

#[test]
fn a_tuple_is_taken_apart() {
    fn both<D: Real>(x: D) -> (D, Vec<D>) {
        (x * x, vec![x - 3.0, x])
    }
    let range = (1.0, 4.0);
    let model = minimax! {
        let (low, _) = range;
        var x in low..;
        let (square, list) = both(x);
        minimize square + list[0]
    };
    assert_near(model.solve().unwrap().objective(), -1.0, 1e-8);
}

mod own {
    use minimax::prelude::*;

    fn trace<D: Real>(gain: D) -> Vec<D> {
        vec![gain - 1.0, -gain + 3.0]
    }

    fn interp<D: Real>(a: D, b: D, share: D) -> D {
        a + (b - a) * share
    }

    fn eye(_: &str) -> usize {
        2
    }

    #[test]
    fn functions_of_the_new_names_come_first() {
        let det = |rows: &[f64]| rows[0] * rows[1];
        let sides = vec![1.0, 2.0];
        let model = minimax! {
            var g[eye("two")];
            minimize max(trace(g[0])[k] + abs(g[1] - interp(0, det(&sides), t)) for k in 0..2 for t in interval(0, 1))
        };
        let bound = Solver::new().prove(true).solve(&model).unwrap().proved_bound().unwrap();
        assert!((2.0..2.001).contains(&bound), "{bound}");
    }
}

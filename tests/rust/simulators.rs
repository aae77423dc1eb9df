//! Functions of plain numbers under `opaque`.

use crate::assertions::*;
use minimax::prelude::*;
use std::cell::RefCell;

struct Run {
    cost: f64,
    purity: f64,
}

fn column(reflux: f64) -> Result<Run, String> {
    if reflux > 5.0 {
        return Err(format!("it floods at {reflux}"));
    }
    Ok(Run { cost: reflux * reflux, purity: 1.0 - 1.0 / (1.0 + reflux) })
}

#[test]
fn a_struct_in_a_result() {
    let model = minimax! {
        var reflux in 0.. = 1;
        let run(r) = opaque(column(r)).cost;
        minimize run(reflux) / run(1)
        s.t. opaque(column(reflux)).purity >= 0.8
    };
    assert_near(model.solve().unwrap().objective(), 16.0, 1e-5);
}

#[test]
fn a_failure_is_quoted() {
    let start = minimax! { var reflux = 7; minimize opaque(column(reflux)).cost };
    assert!(start.solve().unwrap_err().to_string().contains("it floods at 7"));
    let edge = minimax! { var reflux = 1; maximize opaque(column(reflux)).purity };
    assert!(edge.solve().unwrap_err().to_string().contains("it floods"));
}

#[test]
fn none_is_outside_the_domain() {
    fn barrier(x: f64) -> Option<f64> {
        (x > 0.0).then(|| 100.0 * x - x.ln())
    }
    let model = minimax! { var x = 1; minimize opaque(barrier(x)) };
    assert_near(model.solve().unwrap().objective(), 1.0 + 100f64.ln(), 1e-6);
}

#[test]
fn closures_from_a_list() {
    let cases: Vec<Box<dyn Fn(f64) -> f64>> =
        vec![Box::new(|x| (x - 1.0).powi(2)), Box::new(|x| (x - 3.0).powi(2))];
    let by_item = minimax! { var x; minimize max(opaque(case(x)) for case in cases) };
    let by_index = minimax! { var x; minimize max(opaque(cases[k](x)) for k in 0..2) };
    assert_near(by_item.solve().unwrap().objective(), 1.0, 1e-6);
    assert_near(by_index.solve().unwrap().objective(), 1.0, 1e-6);
}

#[test]
fn state_in_a_cell() {
    let calls = RefCell::new(0);
    let run = |x: f64| {
        *calls.borrow_mut() += 1;
        (x - 2.0).powi(2) + 1.0
    };
    assert_near(
        minimax! { var x; minimize opaque(run(x)) }.solve().unwrap().objective(),
        1.0,
        1e-7,
    );
    assert!(*calls.borrow() > 2);
}

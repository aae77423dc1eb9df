//! Data that keep their names.

use crate::assertions::*;
use minimax::prelude::*;
use std::collections::{BTreeMap, HashMap};

#[test]
fn maps_by_text_number_and_enum() {
    #[derive(Debug, PartialEq, Eq, Hash)]
    enum Shift {
        Day,
        Night,
    }
    let least = HashMap::from([("kiln".to_string(), 2.0), ("mill".to_string(), 3.0)]);
    let (price, years) = (
        HashMap::from([(Shift::Day, 5), (Shift::Night, 7)]),
        BTreeMap::from([(2030, [1.0, 10.0])]),
    );
    let (place, names) = (BTreeMap::from([("kiln", 0), ("mill", 1)]), vec!["kiln", "mill"]);
    let model = minimax! {
        var x[2];
        let floor_of(name) = least[name];
        minimize price[Shift::Day] * x[0] + price[Shift::Night] * x[1] + years[2030][1] + least["mill"]
        s.t. x[place[name]] >= floor_of(name) for name in names
    };
    assert_reaches(&model, 44.0);
}

#[test]
fn a_missing_key_is_quoted() {
    let least = HashMap::from([("kiln", 2.0)]);
    let model = minimax! { var x; minimize x s.t. x >= least[name] for name in ["kiln", "oven"] };
    assert_fails(model.solve(), ErrorKind::InvalidModel, &["`least` has no key \"oven\""]);
}

#[test]
fn text_stays_text_in_reports_and_conflicts() {
    let limits = [("kiln", 1.0), ("007", 7.0)];
    let model = minimax! { var x; maximize x s.t. cap: x <= most for (name, most) in limits };
    assert!(model.solve().unwrap().to_string().contains("kiln"));
    let model =
        minimax! { var x; maximize x s.t. need: x >= least for (name, least) in limits, x <= 3 };
    let error = assert_fails(model.solve(), ErrorKind::Infeasible, &["007"]);
    assert!(!error.to_string().contains("kiln"), "{error}");
}

#[test]
fn patterns_in_clauses() {
    enum Rule {
        Between { index: usize, ends: (f64, f64) },
        Fixed(usize, f64),
        Off,
    }
    let rules = [Rule::Between { index: 0, ends: (1.0, 2.0) }, Rule::Off, Rule::Fixed(1, 5.0)];
    let (extra, none, tolls) = (Some(4.0), None::<f64>, HashMap::from([("bridge", 10.0)]));
    let model = minimax! {
        var x[3];
        minimize sum(x) + sum(toll for road in ["bridge", "ford"] if let Some(toll) = tolls.get(road))
        s.t. lo <= x[index] <= hi for rule in rules if let Rule::Between { index, ends: (lo, hi) } = rule,
             x[k] == value for rule in rules if let &Rule::Fixed(k @ 0..=2, value) = rule if value > 0,
             x[2] >= least if let Some(least) = extra,
             x[2] >= 9 + least if let Some(least) = none
    };
    assert_reaches(&model, 20.0);
}

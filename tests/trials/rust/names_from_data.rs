// Rows that come from a file are reported by their own names, which are the keys of a map. Value: by hand.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let limits = std::collections::BTreeMap::from([("kiln".to_string(), 1.0), ("mill".to_string(), 7.0)]);
    let error = minimax! { var rate; minimize rate s.t. cap: rate <= most for (_name, most) in limits, order: rate >= 2 }.solve().unwrap_err();
    assert!(error.to_string().contains("kiln"), "{error}");
    Ok(())
}

// Named unknowns serve as a start, and a failed solve's point is read by name. Value: by hand.
use minimax::prelude::*;

minimax! {
    struct Part {}
    var k, q[2];
    minimize (k - 1)^4 + norm(q)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let saved = PartVars { k: 3.0, q: vec![0.0, 1.0] };
    let error = Solver::new().start_at(&saved).max_iterations(0).solve(&Part {}).unwrap_err();
    let there = Part {}.check(error.best().ok_or("no point")?.x())?;
    assert!(there.vars().k == 3.0 && there.objective() == 17.0 && Part {}.check(&saved)?.objective() == 17.0);
    assert!(Part {}.check(&PartVars { k: 3.0, q: vec![0.0] }).is_err());
    Ok(())
}

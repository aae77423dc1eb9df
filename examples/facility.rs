//! Where to put a depot so that the farthest town is nearest, when a lake is in the way. The lake
//! makes more than one local optimum, so this starts from many points.

use minimax::prelude::*;

fn sites() -> Result<Vec<(f64, f64, f64)>, minimax::Error> {
    let towns = vec![(-4.0, 0.0), (4.0, 0.0), (0.0, 3.0), (1.0, -2.0), (0.0, -3.5)];
    let (lake, radius) = ((0.0, 0.25), 1.0);
    let problem = minimax! {
        var east in -5..=5, north in -5..=5;
        minimize max(trip: hypot(east - a, north - b) for (a, b) in towns)
        s.t. shore: hypot(east - lake.0, north - lake.1) >= radius
    };
    let optima = Multistart::new(20).solve(&problem)?;
    Ok(optima.iter().map(|site| (site.vars().east, site.vars().north, site.objective())).collect())
}

fn main() -> Result<(), minimax::Error> {
    for (east, north, trip) in sites()? {
        println!("east {east:6.3}, north {north:6.3}: the longest trip is {trip:.4}");
    }
    Ok(())
}

/// By symmetry the best site is on the south shore, at (0, -0.75).
#[test]
fn the_best_site_is_on_the_south_shore() {
    let sites = sites().unwrap();
    let (east, north, trip) = sites[0];
    assert!(
        east.abs() < 1e-7 && (north + 0.75).abs() < 1e-7 && (trip - 4f64.hypot(0.75)).abs() < 1e-7
    );
    assert!(sites.len() > 1 && sites[1].1 > 0.0);
}

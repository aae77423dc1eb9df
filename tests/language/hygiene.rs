//! Generated code must not collide with anything of the user's.

use crate::support::assert_optimum;

#[test]
fn any_name_works() {
    use minimax::minimax;
    let (data, b, sum, r#type) = ([1.0, 3.0], 0.0, 0.0, 0.0);
    let problem = minimax! {
        var x, out, i, min, r#fn, D;
        let at(index, value) = (index - value)^2;
        minimize max(at(x, builder) + out^2 + i^2 + min^2 + r#fn^2 + D^2 + b + sum + r#type for builder in data)
    };
    assert_optimum(&problem, 1.0);
    assert_eq!(problem.solve().unwrap().vars().r#fn, 0.0);
}

/// No prelude, and the usual names mean other things.
#[allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]
mod hostile {
    #![no_implicit_prelude]
    struct Vec;
    struct Option;
    struct Result;
    struct Ok;
    struct Error;
    struct usize;
    struct f64;
    trait Real {}
    trait Clone {}
    mod core {}
    mod std {}
    const k: u8 = 0;
    macro_rules! vec {
        () => {};
    }

    pub fn twice<D: ::minimax::Real>(u: D) -> D {
        u * 2.0
    }

    ::minimax::minimax! {
        pub struct First { pub n: u8 }
        var v[n];
        let f(k) = twice(v[k]) - [1, 2][k] * max(c for c in [0, 1] if c >= 0);
        minimize max(abs(f(k)) for k in 0..n, 1 + sin(t) * v[0]^2 for t in interval(0, 1))
    }

    ::minimax::minimax! {
        pub struct Second;
        var v;
        minimize v^2 + 2
    }
}

#[test]
fn several_models_in_a_hostile_module() {
    assert_optimum(&hostile::Second, 2.0);
    let found = hostile::First { n: 2 }.solve().unwrap();
    assert!((found.objective() - 1.0).abs() < 1e-7);
}

#[test]
fn beside_nalgebra_and_inside_a_function() {
    use minimax::prelude::*;
    use nalgebra::*;
    minimax! {
        struct Nearest { to: Vector2<f64> }
        var p[2] in ..=1;
        minimize max(abs(p[i] - to[i]) for i in 0..2, min(1, 2) * sqrt(p[0]^2 + 1))
    }
    assert_optimum(&Nearest { to: Vector2::new(0.0, 4.0) }, 3.0);
}

#[test]
fn inside_another_macro() {
    macro_rules! fit {
        ($unknown:ident, $target:expr, $data:ident, $function:path, $power:literal) => {
            minimax::minimax! { var $unknown; minimize max(abs($unknown - 2 * $target * $function(t)^$power) for t in $data) }
        };
    }
    let samples = [1.0, 4.0];
    let problem = fit!(level, 1 + 2, samples, f64::sqrt, 2);
    assert_optimum(&problem, 9.0);
    assert!((problem.solve().unwrap().vars().level - 15.0).abs() < 1e-7);

    macro_rules! named {
        ($name:ident, $field:ident) => {
            minimax::minimax! { struct $name { $field: f64 } var t; minimize t^2 + $field }
        };
    }
    named!(Shifted, by);
    assert_optimum(&Shifted { by: 4.0 }, 4.0);
}

//! No input may make the macro panic, and whatever it emits must be Rust.

use proc_macro2::{Group, TokenStream, TokenTree};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

const MODELS: [&str; 9] = [
    "max(x[0]^2 + x[1]^4, (2 - x[0])**2, 2 * exp(x[1] - x[0])) s.t. x[0] + x[1] - 3 <= 0",
    "#[derive(Clone)] pub struct Lowpass<'a, const N: usize> { taps: usize, edge: &'a f64 }
     var h[taps]; let gain(w) = sum(h[k] * cos(k * w) for k in 0..taps);
     minimize max(ripple: abs(gain(w) - 1) for w in interval(0, edge), 10 * abs(gain(w)) for w in linspace(1, PI, N))
     s.t. dc: gain(0) == 1, -1 <= h[k] <= 1 for k in 0..=taps - 1",
    "let n = 3; var p[n][2] in 0..=1 = [[1, 2], [3, 4], [5, 6]], r in 0.. = 1;
     maximize min(hypot(p[i][0] - p[(j, 0)], r) for i in 0..n for j in 0..i if i % 2 == 0 || !(j < 1 && n != 2))",
    "var a, v[2] = [0.5 * i for i in 0..2]; let c = [(1, 2.5), (3, a)]; let dot(u, w) = sum(u[k] * w[k] for k in 0..u.len());
     minimize sum(abs(s * t) for (s, t) in data) + dot(v, v) + prod(u.powi(2) for u in v) + c[1].1",
    "var a in ..=5, v[spec.n as usize]; let f(u, i) = if i == 0 { max(0, u)^2 } else if flag { -u^-1 } else { floor(i / 2) };
     minimize f(a, 1) + plant.step::<3>(&v, \"name\", [a, 1]) + std::f64::consts::E * m::g(a, p.0.1);
     subject to min(a, v[0]) >= 1 for [_, q] in rows.iter();",
    "var w[n]: complex, g = 1; let z(t) = sum(w[k] * exp(-1i * k * t) for k in 0..n) / complex(load);
     minimize max(abs(z(t) - 2j) for t in interval(0, 1), db(z(2).conj()) + g) s.t. z(0) == complex(1, g), re(w) >= -1",
    "var x[3], m[2][2]; let y = solve(m + [[2, 0], [0, 2]], x[0..2]); let r = opaque(run(x, m[0][1]));
     minimize norm(a * x - b) + max_eig(m + transpose(m)) + max(abs(v) for v in r) s.t. dot(y, [1, 2]) <= 1, sigma_max(m) / x[2] <= 2",
    "var q[4]: integer in -8..=7, r: one_of([1, 2.2]) = 2.2;
     minimize max(abs(r * q[0] - dot(q, d)) for d[4] in interval(-1, 1))",
    "struct Unit; var t; minimize self.cost(t) * LIMIT",
];

fn tokens(text: &str) -> Vec<TokenTree> {
    text.parse::<TokenStream>().unwrap().into_iter().collect()
}

/// Every token and group of the models, and some that are in none.
fn vocabulary() -> Vec<TokenTree> {
    let odd = "'a' b\"x\" 1e400 0xff 1u8 2.5f32 9e18 99999999999999999999 0 r#fn _ Self crate @ ~ ? $ () [] {} struct enum true";
    let (mut pending, mut all) = (tokens(&(MODELS.join(" ") + " " + odd)), Vec::new());
    while let Some(token) = pending.pop() {
        if let TokenTree::Group(group) = &token {
            pending.extend(group.stream());
        }
        all.push(token);
    }
    all
}

fn mutate(tokens: &mut Vec<TokenTree>, words: &[TokenTree], random: &mut SmallRng) {
    let word = words.choose(random).unwrap().clone();
    let [k, other] = [(); 2].map(|()| random.random_range(0..tokens.len().max(1)));
    match (tokens.get(k), random.random_range(0..12)) {
        (Some(TokenTree::Group(group)), 3..) => {
            let mut inner = group.stream().into_iter().collect();
            mutate(&mut inner, words, random);
            tokens[k] = Group::new(group.delimiter(), inner.into_iter().collect()).into();
        }
        (None, _) | (_, 0 | 3) => tokens.insert(k, word),
        (_, 1 | 4) => drop(tokens.remove(k)),
        (_, 5) => tokens.swap(k, other),
        // A token of the same kind keeps the syntax, and so reaches the checker.
        (Some(old), _) => {
            let alike = words
                .iter()
                .filter(|new| std::mem::discriminant(*new) == std::mem::discriminant(old));
            tokens[k] = (*alike.collect::<Vec<_>>().choose(random).unwrap()).clone();
        }
    }
}

/// Expands a model, and says whether it was accepted.
fn is_accepted(model: Vec<TokenTree>) -> bool {
    let input: TokenStream = model.into_iter().collect();
    let output = std::panic::catch_unwind(|| {
        super::expand(&quote::quote!(minimax), input.clone()).to_string()
    });
    let output = output.unwrap_or_else(|_| panic!("the macro panics on: {input}"));
    let errors = output.matches("compile_error").count();
    assert!(errors <= 1, "{errors} errors for: {input}");
    // Generic arguments are passed on as they are, for the compiler to judge.
    if errors == 0 && !input.to_string().contains("::<") {
        let parsed = syn::parse_str::<syn::Block>(&format!("{{ {output} }}"));
        assert!(parsed.is_ok(), "this gives code that is not Rust: {input}");
    }
    errors == 0
}

#[test]
fn the_models_to_mutate_are_sound() {
    for model in MODELS {
        assert!(is_accepted(tokens(model)), "{model}");
    }
}

#[test]
fn mutated_models_never_panic() {
    let (words, mut random, mut accepted) = (vocabulary(), SmallRng::seed_from_u64(0), 0);
    for _ in 0..10_000 {
        let mut model = tokens(MODELS.choose(&mut random).unwrap());
        for _ in 0..random.random_range(1..4) {
            mutate(&mut model, &words, &mut random);
        }
        accepted += usize::from(is_accepted(model));
    }
    assert!((250..5_000).contains(&accepted), "{accepted} mutants reach the emitter");
}

#[test]
fn random_tokens_never_panic() {
    let (words, mut random, mut refused) = (vocabulary(), SmallRng::seed_from_u64(1), 0);
    for _ in 0..10_000 {
        let mut model = tokens(
            ["", "var", "var a, v[2]; minimize", "var a; minimize a s.t."]
                .choose(&mut random)
                .unwrap(),
        );
        let length = random.random_range(0..8);
        model.extend((0..length).map(|_| words.choose(&mut random).unwrap().clone()));
        refused += usize::from(!is_accepted(model));
    }
    assert!(refused > 7_500);
}

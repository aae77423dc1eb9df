macro_rules! double {
    ([] $($part:tt)*) => { minimax::minimax! { var a; $($part)* minimize a } };
    ([$once:tt $($more:tt)*] $($part:tt)*) => { double!([$($more)*] $($part)* $($part)*) };
}

fn main() {
    let _ = double!([* * * * * * * * * * * * *] let b = 1;);
}

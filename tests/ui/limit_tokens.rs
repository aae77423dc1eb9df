macro_rules! double {
    ([] $($part:tt)*) => { minimax::minimax! { var a; minimize a $($part)* } };
    ([$once:tt $($more:tt)*] $($part:tt)*) => { double!([$($more)*] $($part)* $($part)*) };
}

fn main() {
    let _ = double!([* * * * * * * * * * * * * * * * *] + a);
}

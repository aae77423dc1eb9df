macro_rules! double {
    ([] $($part:tt)*) => { minimax::minimax! { var a; let p = ($($part)*); minimize a } };
    ([$once:tt $($more:tt)*] $($part:tt)*) => { double!([$($more)*] $($part)* $($part)*) };
}

fn main() {
    let _ = double!([* * * * * * *] 1,);
}

macro_rules! wrap {
    ([] $inner:tt) => { minimax::minimax! { struct Deep { field: $inner } var a; minimize a } };
    ([$once:tt $($more:tt)*] $inner:tt) => { wrap! { [$($more)*] [[[[[[[[[[[[[[[[$inner]]]]]]]]]]]]]]]] } };
}

wrap! { [* * * * * * * * *] u8 }

fn main() {}

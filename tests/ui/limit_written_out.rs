fn main() {
    let _ = minimax::minimax! {
        var a[2][1];
        let f0(v) = v[0];
        let f1(v) = f0(v) + f0(v) + f0(v) + f0(v);
        let f2(v) = f1(v) + f1(v) + f1(v) + f1(v);
        let f3(v) = f2(v) + f2(v) + f2(v) + f2(v);
        let f4(v) = f3(v) + f3(v) + f3(v) + f3(v);
        let f5(v) = f4(v) + f4(v) + f4(v) + f4(v);
        let f6(v) = f5(v) + f5(v) + f5(v) + f5(v);
        let f7(v) = f6(v) + f6(v) + f6(v) + f6(v);
        let f8(v) = f7(v) + f7(v) + f7(v) + f7(v);
        let f9(v) = f8(v) + f8(v) + f8(v) + f8(v);
        let f10(v) = f9(v) + f9(v) + f9(v) + f9(v);
        minimize sum(f10(row) for row in a)
    };
}

fn main() {
    let _ = minimax::minimax! {
        var a; let k0 = a;
        let k1 = max(max(max(max(max(max(max(max(k0, a), a), a), a), a), a), a), a);
        let k2 = max(max(max(max(max(max(max(max(k1, a), a), a), a), a), a), a), a);
        let k3 = max(max(max(max(max(max(max(max(k2, a), a), a), a), a), a), a), a);
        let k4 = max(max(max(max(max(max(max(max(k3, a), a), a), a), a), a), a), a);
        let k5 = max(max(max(max(max(max(max(max(k4, a), a), a), a), a), a), a), a);
        let k6 = max(max(max(max(max(max(max(max(k5, a), a), a), a), a), a), a), a);
        let k7 = max(max(max(max(max(max(max(max(k6, a), a), a), a), a), a), a), a);
        let k8 = max(max(max(max(max(max(max(max(k7, a), a), a), a), a), a), a), a);
        let k9 = max(max(max(max(max(max(max(max(k8, a), a), a), a), a), a), a), a);
        let k10 = max(max(max(max(max(max(max(max(k9, a), a), a), a), a), a), a), a);
        let k11 = max(max(max(max(max(max(max(max(k10, a), a), a), a), a), a), a), a);
        let k12 = max(max(max(max(max(max(max(max(k11, a), a), a), a), a), a), a), a);
        let k13 = max(max(max(max(max(max(max(max(k12, a), a), a), a), a), a), a), a);
        let k14 = max(max(max(max(max(max(max(max(k13, a), a), a), a), a), a), a), a);
        let k15 = max(max(max(max(max(max(max(max(k14, a), a), a), a), a), a), a), a);
        let k16 = max(max(max(max(max(max(max(max(k15, a), a), a), a), a), a), a), a);
        let k17 = max(max(max(max(max(max(max(max(k16, a), a), a), a), a), a), a), a);
        let k18 = max(max(max(max(max(max(max(max(k17, a), a), a), a), a), a), a), a);
        let k19 = max(max(max(max(max(max(max(max(k18, a), a), a), a), a), a), a), a);
        let k20 = max(max(max(max(max(max(max(max(k19, a), a), a), a), a), a), a), a);
        let k21 = max(max(max(max(max(max(max(max(k20, a), a), a), a), a), a), a), a);
        let k22 = max(max(max(max(max(max(max(max(k21, a), a), a), a), a), a), a), a);
        let k23 = max(max(max(max(max(max(max(max(k22, a), a), a), a), a), a), a), a);
        let k24 = max(max(max(max(max(max(max(max(k23, a), a), a), a), a), a), a), a);
        let k25 = max(max(max(max(max(max(max(max(k24, a), a), a), a), a), a), a), a);
        let k26 = max(max(max(max(max(max(max(max(k25, a), a), a), a), a), a), a), a);
        let k27 = max(max(max(max(max(max(max(max(k26, a), a), a), a), a), a), a), a);
        let k28 = max(max(max(max(max(max(max(max(k27, a), a), a), a), a), a), a), a);
        let k29 = max(max(max(max(max(max(max(max(k28, a), a), a), a), a), a), a), a);
        let k30 = max(max(max(max(max(max(max(max(k29, a), a), a), a), a), a), a), a);
        let k31 = max(max(max(max(max(max(max(max(k30, a), a), a), a), a), a), a), a);
        let k32 = max(max(max(max(max(max(max(max(k31, a), a), a), a), a), a), a), a);
        let k33 = max(max(max(max(max(max(max(max(k32, a), a), a), a), a), a), a), a);
        minimize k33
    };
}

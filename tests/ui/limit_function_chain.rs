fn main() {
    let _ = minimax::minimax! {
        var a; let f0(u) = u;
        let f1(u) = f0(u); let f2(u) = f1(u); let f3(u) = f2(u); let f4(u) = f3(u);
        let f5(u) = f4(u); let f6(u) = f5(u); let f7(u) = f6(u); let f8(u) = f7(u);
        let f9(u) = f8(u); let f10(u) = f9(u); let f11(u) = f10(u); let f12(u) = f11(u);
        let f13(u) = f12(u); let f14(u) = f13(u); let f15(u) = f14(u); let f16(u) = f15(u);
        let f17(u) = f16(u); let f18(u) = f17(u); let f19(u) = f18(u); let f20(u) = f19(u);
        let f21(u) = f20(u); let f22(u) = f21(u); let f23(u) = f22(u); let f24(u) = f23(u);
        let f25(u) = f24(u); let f26(u) = f25(u); let f27(u) = f26(u); let f28(u) = f27(u);
        let f29(u) = f28(u); let f30(u) = f29(u); let f31(u) = f30(u); let f32(u) = f31(u);
        let f33(u) = f32(u); let f34(u) = f33(u); let f35(u) = f34(u); let f36(u) = f35(u);
        let f37(u) = f36(u); let f38(u) = f37(u); let f39(u) = f38(u); let f40(u) = f39(u);
        let f41(u) = f40(u); let f42(u) = f41(u); let f43(u) = f42(u); let f44(u) = f43(u);
        let f45(u) = f44(u); let f46(u) = f45(u); let f47(u) = f46(u); let f48(u) = f47(u);
        let f49(u) = f48(u); let f50(u) = f49(u); let f51(u) = f50(u); let f52(u) = f51(u);
        let f53(u) = f52(u); let f54(u) = f53(u); let f55(u) = f54(u); let f56(u) = f55(u);
        let f57(u) = f56(u); let f58(u) = f57(u); let f59(u) = f58(u); let f60(u) = f59(u);
        let f61(u) = f60(u); let f62(u) = f61(u); let f63(u) = f62(u); let f64(u) = f63(u);
        let f65(u) = f64(u); let f66(u) = f65(u); let f67(u) = f66(u); let f68(u) = f67(u);
        let f69(u) = f68(u); let f70(u) = f69(u); let f71(u) = f70(u); let f72(u) = f71(u);
        let f73(u) = f72(u); let f74(u) = f73(u); let f75(u) = f74(u); let f76(u) = f75(u);
        let f77(u) = f76(u); let f78(u) = f77(u); let f79(u) = f78(u); let f80(u) = f79(u);
        let f81(u) = f80(u); let f82(u) = f81(u); let f83(u) = f82(u); let f84(u) = f83(u);
        let f85(u) = f84(u); let f86(u) = f85(u); let f87(u) = f86(u); let f88(u) = f87(u);
        let f89(u) = f88(u); let f90(u) = f89(u); let f91(u) = f90(u); let f92(u) = f91(u);
        let f93(u) = f92(u); let f94(u) = f93(u); let f95(u) = f94(u); let f96(u) = f95(u);
        let f97(u) = f96(u); let f98(u) = f97(u); let f99(u) = f98(u); let f100(u) = f99(u);
        let f101(u) = f100(u);
        minimize f101(a)
    };
}

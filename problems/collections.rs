//! The problems in `collections/`.

super::reference::references!("collections":
    aircrfta fang_wu_recip8 heart6 ksip meyer3 palmer1c palmer1e price_k vanderm4
);

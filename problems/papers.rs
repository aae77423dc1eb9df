//! The problems in `papers/`.

super::reference::references!("papers":
    hu_hu_1 hu_hu_2 hu_hu_3 hu_hu_4 hu_hu_5 hu_hu_8 hu_hu_9 luo_wang_1 luo_wang_2 luo_wang_3
    luo_wang_4 luo_wang_6 luo_wang_7 ma_p01 ma_p02 ma_p03 ma_p04 ma_p05 ma_p06 ma_p07 ma_p08
    ma_p08_n50 ma_p09 ma_p10 ma_p11 ma_p12 ma_p13
);

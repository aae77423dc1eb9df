//! The problems in `scale/`.

super::reference::references!("scale":
    antenna_array chained_lq chained_maxq exponential_fit fir_lowpass packing peak_control
);

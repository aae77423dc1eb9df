//! The problems in `continuum/`.

super::reference::references!("continuum":
    cosine_rational_1_3 gauss_hidden_pole log_relative_from_one pinking_5_wide
    reciprocal_four_exponentials_short reciprocal_six_exponentials_far root_rational_5_5
    sine_relative_from_zero tanh_rational weighted_root_hidden_pole
);

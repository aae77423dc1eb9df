//! The problems in `conditioning/`.

super::reference::references!("conditioning":
    a_mole_at_most complex_delay_squared cubic_in_years exp_relative_unit flat_top_on_a_circle
    kelvin_root_9 least_norm_above_sine_14 level_log_10 level_log_3 level_root_15
    log_monomials_grid ramp_in_unix_time root_gap_from_above_10 tan_from_above_9
    tangent_at_a_point_2 touching_from_above
);

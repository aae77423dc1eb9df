//! Whole user programs, each of which ends without a panic or an error when the library is right.

macro_rules! trials {
    ($folder:literal: $($name:ident)*) => {
        $(mod $name {
            include!(concat!($folder, "/", stringify!($name), ".rs"));

            #[test]
            fn runs() -> impl std::process::Termination {
                main()
            }
        })*
    };
}

trials!("convex":
    battery_in_joules bounded_real_lemma_eight_masses_by_entries bounded_real_lemma_three_masses
    chain_of_norms chain_too_short known_to_be_global least_norm_hermitian_matrix
    logistic_loss_in_dollars mars_landing real_covariance_by_halves rendezvous_short
);
trials!("designs":
    achromat along_a_kink array_with_a_null_at_endfire biquad_six_bits buck_lmi_by_elements
    cantilever_by_inequality cities_in_even_groups coil_pairs crest_over_a_whole_period
    cylindricity_by_point_and_direction decay_rate_of_two_plants delay_equaliser depots_relaxed
    e_optimal_quartic_design ellipsoid_by_volume_near_the_origin enclosing_ball_in_100_dimensions
    fair_beams_with_fixed_phases fair_sinr_by_a_level fir_2d flatness_over_the_normals_length
    four_bar fractional_delay game_of_greatest_entropy iir_elliptic input_shaper
    largest_share_of_a_wrench lead_phase_margin least_peak_power_for_a_target lyapunov_with_a_start
    matrix_fit motor_lmi opaque_controller peak_shaving_for_a_quarter pentagon_theta pid_ms_mt
    pinking_in_decibels quarter_car riaa_proved rotor_balancing roundness_of_a_far_fillet
    sensors_by_min_eig shear_frame snubber springs state_feedback_by_a_linear_level steered_array
    stress thermistor_from_a_handbook thinned_array tournament_game triangulation_over_depth
    two_depots valve_spring wood_berry_by_solve
);
trials!("edges":
    complex_division_of_large_numbers complex_power_of_zero gradient_projection_on_a_linear_model
    inverse_hyperbolic max_eig_tiny_entries nonmonotone_bfgs_misses_unbounded reading_a_result
    recurrence root_of_a_zero_product sizes_that_differ
);
trials!("evidence":
    accuracy_is_honest derivative_thrown_away far_start_on_a_kink nearly_parallel_unknowns
    ok_with_a_nan_objective stiff_valley wrong_hessian_is_believed
);
trials!("intervals":
    damper_at_all_frequencies decades error_reports_its_point hump_at_the_low_end
    plane_over_a_square proved_needle proved_polynomial six_tolerances
);
trials!("matrices":
    a_optimal_by_trace arm_condition buck_by_blocks cantilever_frequency fastest_poles_of_a_plant
    footbridge_by_a_tuple infinity_norm_by_name least_damping multicast_covariance rotor_balance
    sensors_by_determinant wood_berry
);
trials!("pieces":
    branch_on_an_unknown hottest_voxels points_far_apart_on_a_line pump_at_a_corner
    queues_with_a_capped_rate
);
trials!("calculus":
    group_delay integral_in_a_row slope_of_a_curve
);
trials!("rust":
    complex_exp_in_a_function kinematics_by_nalgebra names_from_data results_by_name
    rules_of_several_kinds shared_worst_case simulator_that_can_fail
);
trials!("choices":
    beams_from_a_catalogue binary_choice bottleneck_assignment_of_ten branch_falsely_infeasible
    branch_outside_domain change_gears_for_a_metric_thread depots_among_12_towns facility_location
    makespan_on_four_equal_machines regulator_stock stations_by_binaries
);
trials!("global":
    ar_coating five_bells_from_one_place four_bar_no_start lc_ladder pwm_angles regulator
    roundness_of_a_fillet says_what_it_knows three_stations
);
trials!("cliffs":
    drone_free_segment_times grid_of_100_buses one_leg_in_three_dimensions
);
trials!("redundant":
    collinear_least_squares even_filter_with_its_own_null fair_beams_for_two_users
    fixed_unknowns_row free_phase many_collinear_fits multicast_beam restart_changes_the_verdict
    sensitivity_with_a_redundant_row side_thrusters_give_no_surge state_feedback_by_an_lmi
);
trials!("released":
    own_names own_names_by_a_glob
);
trials!("steps":
    eight_bit_taps no_whole_number_fits shift_and_add stock_resistors
);

/// Examples as they were released, each with its own test.
#[allow(dead_code)]
#[path = "released/examples"]
mod released_examples {
    mod antenna;
    mod rational;
    mod tolerances;
    mod transformer;
}
trials!("uncertainty":
    conflict_at_the_worst_corner disc_by_a_filter ellipsoid_by_a_filter
    ellipsoid_in_fifty_dimensions every_mix sum_of_two_peaks widest_range
);
trials!("workflow":
    check_an_existing_design fair_rates least_gain_among_the_best margin_of_each_band
    mask_in_decibels_with_no_start optional_row read_a_let saved_design_as_a_start signed_residual
);

//! Whole user programs, each of which ends without a panic or an error when the library is right.

macro_rules! trials {
    ($folder:literal: $($name:ident)*) => {
        $(mod $name {
            include!(concat!($folder, "/", stringify!($name), ".rs"));

            #[test]
            fn runs() {
                main().unwrap();
            }
        })*
    };
}

trials!("released": own_names);
trials!("verdict": accuracy_is_honest derivative_thrown_away nearly_parallel_unknowns stiff_valley);
trials!("intervals": damper_at_all_frequencies decades error_reports_its_point hump_at_the_low_end plane_over_a_square proved_needle proved_polynomial six_tolerances);
trials!("textbook": along_a_kink fractional_delay input_shaper matrix_fit opaque_controller pentagon_theta pinking_in_decibels reading_a_result sizes_that_differ springs steered_array stress two_depots);

trials!("steps": eight_bit_taps no_whole_number_fits shift_and_add stock_resistors);

/// Examples as they were released, each with its own test.
#[allow(dead_code)]
#[path = "released/examples"]
mod released_examples {
    mod antenna;
    mod rational;
    mod tolerances;
    mod transformer;
}

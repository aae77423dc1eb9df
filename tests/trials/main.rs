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

//! The problems in `awkward/`.

super::reference::references!("awkward":
    contradictory_rows flat_start inconsistent_linearisation large_units narrow_passband
    power_at_its_bound repeated_equalities stacked_kinks start_on_a_site tiny_signal
);

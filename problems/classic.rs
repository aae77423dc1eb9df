//! The problems in `classic/`.

super::reference::references!("classic":
    bard davidon2 equil evd61 exp filter gamma kowalik_osborne mad1 mad2 mad4 mad5 mad6 mad8 oet5
    oet6 osborne2 pbc1 pbc3 pentagon polak2 polak3 polak6 spiral transformer watson wong3
);

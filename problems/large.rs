//! The problems in `large/`.

super::reference::references!("large":
    camshape catenary liswet1 lowpass_1201_taps nondquar porous2 semicon2 sosqp1
);

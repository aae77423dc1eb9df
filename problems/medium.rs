//! The problems in `medium/`.

super::reference::references!("medium":
    biggsb1 eigena eigmaxa genrose
);

//! The problems in `redundant/`.

super::reference::references!("redundant": arglinb deconvu heart6_split);

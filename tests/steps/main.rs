//! Unknowns that come in steps.

#[path = "../support/assertions.rs"]
mod assertions;
mod catalogues;
mod claims;
mod designs;
mod endings;
mod random;
mod sound;

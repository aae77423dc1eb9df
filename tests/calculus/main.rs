//! `diff` and `integral`. Expected values are closed forms.

#[path = "../support/assertions.rs"]
mod assertions;

mod integrals;
mod slopes;

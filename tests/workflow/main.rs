//! The work around a solve: checking a design, reading it back, priorities, switches, masks and pictures.

#[path = "../support/assertions.rs"]
mod assertions;
mod checks;
mod decibels;
mod derivatives;
#[cfg(feature = "plot")]
mod plots;
mod priorities;
mod published;
mod switches;

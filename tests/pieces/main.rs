//! Kinks that are choices between pieces.

#[path = "../support/assertions.rs"]
mod assertions;

mod corners;
mod designs;
mod enumeration;

use assertions::assert_reaches;

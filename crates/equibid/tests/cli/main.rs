//! Tests that drive the real executable.

mod bad_input;
mod solve;
mod support;

//! Tests that drive the real executable.

mod bad_input;
mod big_m;
mod search;
mod solve;
mod support;

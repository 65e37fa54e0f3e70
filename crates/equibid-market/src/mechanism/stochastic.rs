//! `sfsp`: stochastic settlement.
//!
//! One stochastic program sets pre-dispatch and deviations together. A firm is paid
//! `f·q + E[p·x]`, which is `E[p·y]`, since the program's solution has `f = E[p]`.

use super::design::{Design, Payment, Predispatch};

pub(super) const DESIGN: Design = Design {
    name: "sfsp",
    aliases: &[],
    predispatch: Predispatch::ExpectedOutput,
    payment: Payment::ForwardPrice,
};

//! `ts`: two settlements, the paper's TS1.
//!
//! The operator clears the offers against mean demand, which gives q and f, and again in each
//! scenario, which gives y and p. A firm is paid `f·q + E[p·x]`.

use super::design::{Design, Payment, Predispatch};

pub(super) const DESIGN: Design = Design {
    name: "ts",
    aliases: &["ts1"],
    predispatch: Predispatch::ForwardMarket,
    payment: Payment::ForwardPrice,
};

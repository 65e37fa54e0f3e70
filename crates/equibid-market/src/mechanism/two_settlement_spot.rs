//! `ts-spot`: cleared as `ts`, but all output is paid the spot price, `E[p·y]`.
//!
//! Pre-dispatch then matters to a firm only through its cost of deviating.

use super::design::{Design, Payment, Predispatch};

pub(super) const DESIGN: Design = Design {
    name: "ts-spot",
    aliases: &[],
    predispatch: Predispatch::ForwardMarket,
    payment: Payment::SpotPrices,
};

//! What a market design must say of itself.
//!
//! The enums here are exhaustive, and the rest of Equibid matches on them. A design that clears or
//! pays in a new way adds a variant, and the compiler then lists every place that must answer.

/// How pre-dispatch is set.
#[derive(Clone, Copy, Debug)]
pub enum Predispatch {
    /// In a market of its own, against mean demand. Firms choose `a` and `b`.
    ForwardMarket,
    /// As `q = E[y]`, with `f = E[p]`. The operator fixes `b`, and firms choose `a` and `d`.
    ExpectedOutput,
}

/// What pre-dispatch is paid. Deviations are paid the spot price.
#[derive(Clone, Copy, Debug)]
pub enum Payment {
    /// `f·q`.
    ForwardPrice,
    /// `E[p]·q`.
    SpotPrices,
}

/// A market design.
#[derive(Debug)]
pub(super) struct Design {
    /// The name used in files and on the command line.
    pub name: &'static str,
    /// Other names that are read.
    pub aliases: &'static [&'static str],
    pub predispatch: Predispatch,
    pub payment: Payment,
}

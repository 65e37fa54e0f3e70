//! The rows of the table of keys for what a merger changes. In the nested form they are the members
//! of `merger`.

#![expect(missing_docs, reason = "a row says what its key is")]

use super::{
    datum::{Datum, Look::Amount},
    key::{At, Getter, Key, Nesting::Within},
    nested::MERGER,
};

/// A change: its column, and its key within `merger`.
const fn change(
    name: &'static str,
    key: &'static str,
    get: for<'a> fn(&At<'a>) -> Datum<'a>,
) -> Key {
    Key::new(name, Amount, Getter::OfSolution(get))
        .nested(Within(MERGER, key))
        .column_if(|shape| shape.merges)
}

pub const EXPECTED_PRICE: Key = change("expected_price_change", "expected_price", |at| {
    at.merger.map(|by| by.expected_price).into()
});
pub const CONSUMER_SURPLUS: Key = change("consumer_surplus_change", "consumer_surplus", |at| {
    at.merger.map(|by| by.consumer_surplus).into()
});
pub const PRODUCER_PROFIT: Key = change("producer_profit_change", "producer_profit", |at| {
    at.merger.map(|by| by.producer_profit).into()
});
pub const WELFARE: Key =
    change("welfare_change", "welfare", |at| at.merger.map(|by| by.welfare).into());
pub const HHI: Key = change("hhi_change", "hhi", |at| at.merger.and_then(|by| by.hhi).into());

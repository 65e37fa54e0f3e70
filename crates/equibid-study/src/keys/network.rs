//! The keys of a network's buses and lines. A case without buses has none of them.

#![expect(missing_docs, reason = "a constant is its key's name")]

pub const BUSES: &str = "buses";
pub const LINES: &str = "lines";
pub const BUS: &str = "bus";
pub const NAME: &str = "name";
pub const SHARE: &str = "share";
pub const CONSUMPTION: &str = "consumption";
pub const COMPETITIVE_PRICE: &str = "competitive_price";
pub const PRICE_CHANGE: &str = "price_change";
pub const FROM_BUS: &str = "from_bus";
pub const TO_BUS: &str = "to_bus";
pub const REACTANCE: &str = "reactance";
pub const LIMIT: &str = "limit";
pub const BINDS: &str = "binds";
pub const FLOW: &str = "flow";
pub const SHADOW_PRICE: &str = "shadow_price";

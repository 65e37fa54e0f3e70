//! The market on a network. A market without buses is cleared here too, as one bus, if any of its
//! firms is `cost_plus` or has a `fixed_slope`.

mod accounts;
mod layout;
mod settle;

pub use layout::Nodal;

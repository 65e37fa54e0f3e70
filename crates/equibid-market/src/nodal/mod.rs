//! The market on a network. A market without buses is cleared here too, as one bus, if it has
//! anything else that the merit order cannot clear, such as an availability or a cap.

mod accounts;
mod builder;
mod layout;
mod settle;

pub use layout::Nodal;

//! What the searches share.

pub mod budget;
pub mod coordinates;
pub mod game;
pub mod iteration;
mod peaks;
pub mod responses;
pub mod starts;

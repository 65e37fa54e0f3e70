//! Textbook algorithms, which know nothing of markets.

pub mod anderson;
pub mod lemke;
pub mod nelder_mead;

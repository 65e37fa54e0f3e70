//! The plane of offers, in which the engines search.
//!
//! An offer is two numbers, and so a [`Point2`]. Within a regime, prices and outputs are
//! [`Affine2`] functions of it, exactly or nearly, and profit is a [`Quadratic2`]. A prover cuts
//! the plane into convex polygons ([`Region`]), and [`BestFirst`] holds those that it has yet to
//! rule out. Where several offers earn the most, [`Sales`] gives the one that the tie rule takes.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod best_first;
mod functions;
mod narrow;
mod polygon;
mod ties;

pub use best_first::BestFirst;
pub use functions::{Affine2, Point2, Quadratic2};
pub use narrow::narrow;
pub use polygon::{
    NOWHERE, Region, area, centre, clip, greatest_size, hull, measure_from, sizes, span,
};
pub use ties::{Sale, Sales};

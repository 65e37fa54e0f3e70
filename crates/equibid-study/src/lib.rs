//! Many cases at once: an [`Entry`] goes in for each, and a [`Record`] comes out, in order.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod batch;
mod compare;
mod congestion;
mod crossing;
mod digits;
mod engines;
mod entry;
mod error;
pub mod keys;
pub mod load;
mod model;
mod points;
mod record;
mod remark;
mod robust;
mod selection;
mod settings;
mod shape;
mod stamp;
mod stored;
pub mod surface;
mod sweep;
mod task;
mod versus;

pub use batch::{Batch, Ending};
pub use compare::{COMPARED, Comparison, Difference, Recorded, Verdict, compared_values};
pub use congestion::{Congestion, line_label};
pub use crossing::{REFINED_CASES, Refiner};
pub use digits::significant;
pub use engines::CrossCheck;
pub use entry::{Entry, Locator};
pub use error::SettingError;
pub use record::{Crossing, Record, Solved, Task};
pub use remark::{Disagreement, Finding, Remark};
pub use robust::NotRobust;
pub use selection::Selection;
pub use settings::{EngineKind, Limits, Settings};
pub use shape::Shape;
pub use stamp::stamp;
pub use stored::{Claim, Stored};
pub use sweep::{Axis, Point, Shard, Sweep, parameter_names};
pub use versus::{Basis, Ranking, Versus, welfare_range};

//! Many cases at once: an [`Entry`] goes in for each, and a [`Record`] comes out, in order.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod batch;
pub mod columns;
mod compare;
mod engines;
mod entry;
mod ranking;
mod record;
mod selection;
mod settings;
mod shape;
pub mod surface;
mod sweep;
mod task;

pub use batch::{Batch, Ending};
pub use compare::{COMPARED, Comparison, Difference, Recorded, Verdict, compared_values};
pub use engines::{CrossCheck, EngineKind};
pub use entry::{Entry, Limits, Locator};
pub use ranking::{Ranking, Versus};
pub use record::{Record, Solved};
pub use selection::Selection;
pub use settings::{SettingError, Settings};
pub use shape::Shape;
pub use sweep::{Axis, Point, Shard, Sweep};
pub use task::Task;

//! Many cases at once: an [`Entry`] goes in for each, and [`Record`]s come out in the same order.
//!
//! # How the types work together
//!
//! An [`Entry`] is a case as a file gave it. A [`Selection`] picks among the entries, and a
//! [`Sweep`] turns each into one entry for every [`Point`] of a grid. [`load`] makes the cases of a
//! series of load.
//!
//! A [`Batch`] does one [`Task`] for every entry, with the user's [`Settings`], on all cores. It
//! gives a [`Record`] for each case under each mechanism, which holds either an error or a
//! [`Solved`] case. A record may also be compared with something else:
//!
//! | Type | What it compares the result with |
//! |---|---|
//! | [`Versus`] | The result of the same case under the first mechanism |
//! | [`Comparison`] | The result that a LINGO workbook has [`Recorded`] |
//! | [`CrossCheck`] | The result of the other engine |
//!
//! What the user should know of a record is kept as [`Remark`]s, which the `equibid` crate puts
//! into words. The writers learn the size of a run from its [`Shape`], and take every key and
//! column from [`keys`]. A [`Stored`] result becomes a record again only by passing the
//! certificate. [`run`] keeps what is needed to repeat a run.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod all_equilibria;
mod applied;
mod batch;
mod compare;
mod congestion;
mod crossing;
mod digits;
mod engines;
mod entry;
mod error;
pub mod keys;
mod list;
pub mod load;
mod losses;
mod merger;
mod mixes;
mod model;
mod own;
mod points;
mod ranking;
mod record;
mod remark;
mod repeats;
mod robust;
pub mod run;
mod selection;
mod settings;
mod shape;
mod stamp;
mod stored;
mod summary;
pub mod surface;
mod sweep;
mod task;
mod versus;
mod wind;
pub mod words;

pub use applied::{AppliedSettings, applied_settings};
pub use batch::{Batch, Ending};
pub use compare::{COMPARED, Comparison, Difference, Recorded, Verdict, compared_values};
pub use congestion::{Congestion, congestion_rent, line_label};
pub use crossing::{REFINED_CASES, Refiner, Trial};
pub use digits::{extremes, significant};
pub use engines::{CrossCheck, beyond_lingo};
pub use entry::{Entry, Locator, Reading, StoredPeriod, has_mixes};
pub use error::{SettingError, require};
pub use list::find_or_push;
pub use losses::loss_probabilities;
pub use merger::{Merger, MergerFigures, NEW_FORM};
pub use mixes::{MixOutcome, mix_outcomes, regret_share};
pub use model::prover;
pub use own::OwnCells;
pub use points::{entries_in, points_on};
pub use ranking::{STRICT_TOLERANCE, preferred_range, robust_beside, widest_range};
pub use record::{Record, Solved, gains_at_one_bus, is_same_case, place, proven};
pub use remark::{Disagreement, Finding, NotRobust, Remark};
pub use selection::Selection;
pub use settings::{EngineKind, Limits, Settings, Task, seeks_mixes, seeks_range};
pub use shape::{Shape, has_buses};
pub use stamp::stamp;
pub use stored::{Claim, Stored};
pub use summary::{Figures, Summary, pivotal_behind_a_line, tremble_limit};
pub use sweep::{Axis, Point, Shard, Sweep, parameter_names};
pub use versus::{Basis, Ranking, Versus, no_difference, ranked};
pub use wind::{Wind, predispatch_of};

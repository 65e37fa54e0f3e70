//! The settings that change a result, as the result records them.

use std::time::Duration;

use equibid_game::Method;

use crate::settings::{EngineKind, Settings, Task, seeks_mixes, seeks_range};

/// The [`Settings`] that change a result, with their defaults resolved. The mechanism and the engine
/// are in the [`Record`](crate::Record), and the limits of the loop in its [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AppliedSettings {
    /// The regret allowed to pure strategies, as a share of first-best welfare.
    pub tolerance: f64,
    /// Whether a mixed equilibrium was allowed where there was no other.
    pub mixed: bool,
    /// The regret allowed in a mixed equilibrium, as a share of first-best welfare.
    pub mixed_tolerance: f64,
    /// Whether the robust equilibrium was asked for.
    pub robust: bool,
    /// How far the search could go.
    pub method: Method,
    /// Whether the search could skip ahead to the loop's limit.
    pub candidate: bool,
    /// The factor on the work that the searches could do.
    pub effort: f64,
    /// Whether the equilibria with the least and the most welfare were asked for. Under `robust`
    /// that is the default, and means the robust ones.
    pub range: bool,
    /// Whether bounds on all equilibria were asked for.
    pub all_equilibria: bool,
    /// How many seeded starts were searched.
    pub starts: usize,
    /// The seed of every random start.
    pub seed: u64,
    /// Whether the other engine ran too.
    pub cross_check: bool,
    /// The M that was forced, if one was.
    pub big_m: Option<f64>,
    /// The big-M engine's time for one best response, if that engine ran.
    pub time_limit: Option<Duration>,
    /// The share by which a recorded value could differ, in a comparison.
    pub rtol: Option<f64>,
}

/// What some settings come to in a task, for a case with buses or one without.
pub fn applied_settings(settings: &Settings, task: Task, has_buses: bool) -> AppliedSettings {
    // Every field is named, so that a new one must be answered for here. If it changes a result,
    // `stamp.rs` must add it to a sweep's stamp too, and `run/settings.rs` to the sheet `Run`.
    let Settings {
        tolerance,
        mixed: _,
        no_mixed: _,
        mixed_tolerance,
        robust,
        method,
        candidate,
        effort,
        range,
        all_equilibria,
        starts,
        seed,
        cross_check,
        big_m,
        time_limit,
        rtol,
        // A result has these in other places.
        engine,
        mechanisms: _,
        merge: _,
        precision: _,
        max_rep: _,
        // These change no figure.
        trace: _,
        paths: _,
        threads: _,
        stop: _,
        pulse: _,
    } = *settings;
    AppliedSettings {
        tolerance,
        mixed: seeks_mixes(settings, task, has_buses),
        mixed_tolerance,
        robust,
        method,
        candidate,
        effort,
        range: task != Task::Check && range.unwrap_or(robust || seeks_range(settings)),
        all_equilibria: task != Task::Check && all_equilibria,
        starts,
        seed,
        cross_check,
        big_m,
        time_limit: (engine == EngineKind::BigM || cross_check).then_some(time_limit),
        rtol: (task == Task::Compare).then_some(rtol),
    }
}

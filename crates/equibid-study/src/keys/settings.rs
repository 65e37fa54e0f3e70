//! The rows of the table of keys for the settings that change a result. In the nested form they are
//! the members of `settings`.

#![expect(missing_docs, reason = "a row says what its key is")]

use equibid_game::Method;

use super::{
    datum::{
        Datum,
        Look::{self, Plain, Tiny, Words},
    },
    key::{Getter, Key, Nesting::Within},
    nested::SETTINGS,
};
use crate::applied::AppliedSettings;

/// Each method, and its name in results.
pub const METHODS: [(Method, &str); 2] = [(Method::Auto, "auto"), (Method::Plain, "plain")];

/// A method's name in results.
pub(crate) fn method_name(method: Method) -> &'static str {
    METHODS.iter().find(|(listed, _)| *listed == method).map_or("", |(_, name)| name)
}

const fn setting(
    name: &'static str,
    look: Look,
    get: fn(&AppliedSettings) -> Datum<'static>,
) -> Key {
    Key::new(name, look, Getter::OfSettings(get)).nested(Within(SETTINGS, name))
}

// Three columns have other names than their keys, because a result has such keys too.
pub const TOLERANCE: Key = setting("pure_tolerance", Tiny, |applied| applied.tolerance.into())
    .nested(Within(SETTINGS, "tolerance"))
    .column_if(|shape| shape.has_mixes);
pub const ROBUST: Key = setting("seeks_robust", Words(9), |applied| applied.robust.into())
    .nested(Within(SETTINGS, "robust"));
pub const MIXED: Key = setting("mixed", Words(9), |applied| applied.mixed.into());
pub const MIXED_TOLERANCE: Key =
    setting("mixed_tolerance", Tiny, |applied| applied.mixed_tolerance.into())
        .column_if(|shape| shape.has_mixes);
pub const METHOD: Key = setting("method", Words(9), |applied| method_name(applied.method).into());
pub const CANDIDATE: Key = setting("candidate", Words(9), |applied| applied.candidate.into());
pub const EFFORT: Key = setting("effort", Plain, |applied| applied.effort.into());
pub const RANGE: Key = setting("range", Words(9), |applied| applied.range.into());
pub const ALL_EQUILIBRIA: Key = setting("seeks_all_equilibria", Words(9), |applied| {
    applied.all_equilibria.then_some(true).into()
})
.nested(Within(SETTINGS, "all_equilibria"))
.column_if(|shape| shape.all_equilibria);
pub const STARTS: Key = setting("starts", Plain, |applied| applied.starts.into());
pub const SEED: Key = setting("seed", Plain, |applied| {
    // A spreadsheet keeps 15 digits of a number, so a longer seed is text.
    let count = usize::try_from(applied.seed).ok().filter(|_| applied.seed < 10u64.pow(15));
    count.map_or_else(|| applied.seed.to_string().into(), Datum::from)
});
pub const CROSS_CHECK: Key = setting("cross_check", Words(9), |applied| applied.cross_check.into());
pub const BIG_M: Key = setting("big_m", Plain, |applied| applied.big_m.into());
pub const TIME_LIMIT: Key = setting("time_limit", Plain, |applied| {
    applied.time_limit.map(|limit| limit.as_secs_f64()).into()
});
pub const RTOL: Key =
    setting("rtol", Plain, |applied| applied.rtol.into()).column_if(|shape| shape.compares);

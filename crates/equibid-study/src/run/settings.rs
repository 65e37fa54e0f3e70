//! Every setting that a repeated run needs, as text.

use std::{str::FromStr, time::Duration};

use crate::{
    keys::settings::{METHODS, method_name},
    settings::{EngineKind, Settings, Task},
};

pub const TASKS: [(&str, Task); 3] =
    [("solve", Task::Solve), ("check", Task::Check), ("compare", Task::Compare)];

/// The value of a setting that is left to the case, or to the other settings.
const DEFAULT: &str = "default";

pub struct Setting {
    pub name: &'static str,
    pub get: fn(&Settings) -> String,
    /// Fails if the text is no value of it.
    pub set: fn(&mut Settings, &str) -> Option<()>,
}

fn or_default(value: Option<String>) -> String {
    value.unwrap_or_else(|| DEFAULT.into())
}

fn optional<T: FromStr>(text: &str) -> Option<Option<T>> {
    if text == DEFAULT { Some(None) } else { text.parse().ok().map(Some) }
}

/// The row of a field that is a number or a truth, or an option of one.
macro_rules! field {
    ($name:ident) => {
        Setting {
            name: stringify!($name),
            get: |settings| format!("{:?}", settings.$name),
            set: |settings, text| text.parse().ok().map(|value| settings.$name = value),
        }
    };
    ($name:ident?) => {
        Setting {
            name: stringify!($name),
            get: |settings| or_default(settings.$name.map(|value| format!("{value:?}"))),
            set: |settings, text| optional(text).map(|value| settings.$name = value),
        }
    };
}

pub const SETTINGS: &[Setting] = &[
    Setting {
        name: "mechanism",
        get: |settings| {
            let names: Vec<_> = settings.mechanisms.iter().map(|own| own.name()).collect();
            or_default((!names.is_empty()).then(|| names.join(",")))
        },
        set: |settings, text| {
            let names = text.split(',').filter(|_| text != DEFAULT);
            let parsed: Option<_> = names.map(|name| name.parse().ok()).collect();
            parsed.map(|mechanisms| settings.mechanisms = mechanisms)
        },
    },
    Setting {
        name: "merge",
        get: |settings| or_default(settings.merge.as_ref().map(ToString::to_string)),
        set: |settings, text| optional(text).map(|merger| settings.merge = merger),
    },
    field!(tolerance),
    field!(mixed),
    field!(no_mixed),
    field!(mixed_tolerance),
    field!(robust),
    Setting {
        name: "method",
        get: |settings| method_name(settings.method).into(),
        set: |settings, text| {
            METHODS.iter().find(|own| own.1 == text).map(|own| settings.method = own.0)
        },
    },
    field!(precision?),
    field!(max_rep?),
    field!(effort),
    field!(range?),
    field!(all_equilibria),
    field!(starts),
    field!(seed),
    field!(candidate),
    field!(trace),
    Setting {
        name: "engine",
        get: |settings| settings.engine.name().into(),
        set: |settings, text| {
            let mut engines = [EngineKind::Exact, EngineKind::BigM].into_iter();
            engines.find(|own| own.name() == text).map(|own| settings.engine = own)
        },
    },
    field!(big_m?),
    Setting {
        name: "time_limit",
        get: |settings| settings.time_limit.as_secs_f64().to_string(),
        set: |settings, text| {
            let limit = Duration::try_from_secs_f64(text.parse().ok()?);
            limit.ok().map(|limit| settings.time_limit = limit)
        },
    },
    field!(cross_check),
    field!(rtol),
];

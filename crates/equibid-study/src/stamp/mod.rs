//! A hash of all that the rows of a sweep depend on, by which a resumed run knows its own rows.
//!
//! The stamp is `t`, a hash of the grid and the cases, a hyphen, and a hash of the settings. Each
//! value is hashed under its name, and one that is absent adds nothing. Stored sweeps bear the
//! stamp, so the names must stay, and anything new must be absent where it is not in use.

mod earlier;

use std::fmt;

use equibid_market::{
    Case, FIRM_INPUTS, Firm, PLANT_INPUTS, Plant,
    fields::{BusFields, CaseFields, FirmFields, LineFields, PlantFields, ScenarioFields},
};

pub use self::earlier::earlier_stamp;
use crate::{
    applied::AppliedSettings,
    entry::Entry,
    keys::settings::METHODS,
    settings::{Settings, Task},
    sweep::Sweep,
};

/// FNV-1a. The standard hasher may change between builds, which shards need not share.
struct Hash(u64);

impl Hash {
    const OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;

    fn new() -> Self {
        Self(Self::OFFSET)
    }

    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(Self::PRIME);
        }
    }

    /// Adds a named value. No text holds the byte that ends each part.
    fn named(&mut self, name: &str, value: &[u8]) {
        for part in [name.as_bytes(), &[0xff], value, &[0xff]] {
            self.bytes(part);
        }
    }

    /// Marks the start of a case, a firm or the like.
    fn start(&mut self, name: &str) {
        self.named(name, &[]);
    }

    fn text<'a>(&mut self, name: &str, text: impl Into<Option<&'a str>>) {
        text.into().into_iter().for_each(|text| self.named(name, text.as_bytes()));
    }

    fn number(&mut self, name: &str, number: impl Into<Option<f64>>) {
        number.into().into_iter().for_each(|number| self.named(name, &number.to_le_bytes()));
    }

    fn plant(&mut self, plant: &Plant) {
        // The numbers are read through the table of a plant's inputs.
        let PlantFields { name, linear_cost: _, quadratic_cost: _, capacity: _, bus } =
            plant.into();
        self.start("plant");
        self.text("name", name.as_deref());
        self.text("bus", bus.as_deref());
        PLANT_INPUTS.iter().for_each(|input| self.number(input.symbol, (input.get)(plant)));
    }

    fn firm(&mut self, firm: &Firm) {
        let FirmFields {
            name,
            plants,
            bus,
            // A sweep solves, and solving does not read a mix.
            mix: _,
            // These are read through the table of a firm's inputs.
            linear_cost: _,
            quadratic_cost: _,
            deviation_cost: _,
            intercept: _,
            slope: _,
            deviation_slope: _,
            capacity: _,
            contract: _,
            price_taker: _,
            cost_plus: _,
            fixed_slope: _,
        } = firm.into();
        self.start("firm");
        self.text("name", name.as_deref());
        self.text("bus", bus.as_deref());
        FIRM_INPUTS.iter().for_each(|input| self.number(input.symbol, (input.get)(firm)));
        plants.iter().for_each(|plant| self.plant(plant));
    }

    fn case(&mut self, case: &Case) {
        // The name is hashed with the entry.
        let CaseFields {
            name: _,
            mechanism,
            demand_slope,
            scenarios,
            firms,
            first_mover,
            buses,
            lines,
        } = case.into();
        self.text("mechanism", mechanism.name());
        self.number("Z", *demand_slope);
        self.number("first_mover", *first_mover as f64);
        for ScenarioFields { probability, intercept } in scenarios.iter().map(Into::into) {
            self.number("theta", *probability);
            self.number("Y", *intercept);
        }
        firms.iter().for_each(|firm| self.firm(firm));
        for BusFields { name, share, intercepts } in buses.iter().map(Into::into) {
            self.start("bus");
            self.text("name", name.as_str());
            self.number("share", *share);
            intercepts.iter().for_each(|&intercept| self.number("Y", intercept));
        }
        for LineFields { name, from_bus, to_bus, reactance, limit } in lines.iter().map(Into::into)
        {
            self.start("line");
            self.text("name", name.as_deref());
            self.text("from", from_bus.as_str());
            self.text("to", to_bus.as_str());
            self.number("reactance", *reactance);
            self.number("limit", *limit);
        }
    }

    fn entry(&mut self, entry: &Entry) {
        let Entry { number, name, limits, case, anchors, .. } = entry;
        self.number("case", *number as f64);
        self.text("name", name.as_deref());
        self.number("precision", limits.precision);
        self.number("max_rep", limits.max_rep.map(|turns| turns as f64));
        self.number("big_m", limits.big_m);
        self.number("hours", anchors.as_ref().and_then(|anchors| anchors.hours));
        case.iter().for_each(|case| self.case(case));
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", (self.0 >> 32) as u32 ^ self.0 as u32)
    }
}

/// The settings that change a sweep's rows, by the names that results give them. One that is not
/// set, or has no effect, has no value.
pub fn stamped_settings(settings: &Settings) -> Vec<(&'static str, Option<String>)> {
    fn text(value: impl ToString) -> Option<String> {
        Some(value.to_string())
    }
    // Every field is named, so that a new one must be answered for here.
    let AppliedSettings {
        tolerance,
        mixed,
        mixed_tolerance,
        robust,
        method,
        candidate,
        effort,
        range,
        starts,
        seed,
        cross_check,
        big_m,
        time_limit,
        // Only a comparison has it.
        rtol: _,
    } = AppliedSettings::of(settings, Task::Solve);
    let method = METHODS.iter().find(|(listed, _)| *listed == method);
    let mechanisms: Vec<_> = settings.mechanisms.iter().map(|mechanism| mechanism.name()).collect();
    vec![
        ("mechanisms", text(mechanisms.join(","))),
        ("engine", text(settings.engine.name())),
        ("robust", text(robust)),
        ("mixed", text(mixed)),
        ("mixed_tolerance", text(mixed_tolerance).filter(|_| mixed)),
        ("tolerance", text(tolerance)),
        ("method", method.and_then(|(_, name)| text(name))),
        ("candidate", text(candidate)),
        ("effort", text(effort)),
        ("range", text(range)),
        // This differs from `range` for a result that was asked to be robust, and is not.
        ("ordinary_range", text(settings.seeks_range())),
        ("starts", text(starts)),
        ("seed", text(seed)),
        ("cross_check", text(cross_check)),
        ("big_m", big_m.and_then(text)),
        ("time_limit", time_limit.and_then(|limit| text(limit.as_secs_f64()))),
        ("precision", settings.precision.and_then(text)),
        ("max_rep", settings.max_rep.and_then(text)),
        ("trace", text(settings.trace)),
    ]
}

/// The stamp of a sweep over these cases.
pub fn stamp(sweep: &Sweep, cases: impl Iterator<Item = Entry>, settings: &Settings) -> String {
    let (mut of_inputs, mut of_settings) = (Hash::new(), Hash::new());
    sweep.axes().iter().for_each(|axis| of_inputs.text("vary", &*axis.to_string()));
    cases.for_each(|entry| of_inputs.entry(&entry));
    for (name, value) in stamped_settings(settings) {
        of_settings.text(name, value.as_deref());
    }
    format!("t{of_inputs}-{of_settings}")
}

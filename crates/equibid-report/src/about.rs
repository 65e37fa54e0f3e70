//! What was solved: the files, the market, the designs, and what `import` assumed.

use std::{collections::BTreeSet, path::Path};

use equibid_market::{Market, Mechanism};
use equibid_study::{
    Axis, Record, Shape, extremes, has_buses,
    words::{capitalised, counted, first_few, joined, short},
};
use serde::Serialize;

use crate::{conclusion::case_noun, design, shown::firm_name};

/// The firms that are named.
const NAMED: usize = 12;

/// A word or two, and what there is to say about it.
#[derive(Serialize)]
pub struct Definition {
    term: String,
    text: String,
}

impl Definition {
    fn new(term: &str, text: impl Into<String>) -> Self {
        Self { term: capitalised(term), text: text.into() }
    }
}

/// What the results so far say about the run.
#[derive(Default)]
pub struct About {
    /// Their names alone, since the folders mean nothing to the reader.
    files: BTreeSet<String>,
    mechanisms: Vec<Mechanism>,
    /// The market of the first valid case, and whether some other case has other firms.
    first: Option<Market>,
    firms_differ: bool,
}

fn firm_label(market: &Market, index: usize) -> String {
    let firm = &market.firms()[index];
    let plants = (!firm.plants.is_empty()).then(|| counted(firm.plants.len(), "plant"));
    let at_cost = firm.plants.iter().filter(|plant| plant.at_cost).count();
    let conduct = match at_cost {
        _ if firm.price_taker => Some("a price taker".into()),
        0 => None,
        _ if !firm.is_player() => Some("offered at cost".into()),
        count => Some(format!("{count} offered at cost")),
    };
    let traits: Vec<_> = plants.into_iter().chain(conduct).collect();
    let name = firm_name(market, index);
    if traits.is_empty() { name } else { format!("{name} ({})", traits.join(", ")) }
}

fn firms(market: &Market) -> String {
    let count = market.firms().len();
    let named = (0..count.min(NAMED)).map(|firm| firm_label(market, firm));
    let more = (count > NAMED).then(|| format!("{} more", count - NAMED));
    format!("{}: {}.", counted(count, "firm"), joined(named.chain(more)))
}

/// Who owns the plants that have an availability, if any do.
fn wind(market: &Market) -> Option<String> {
    let owners = (0..market.firms().len()).filter(|&at| market.firms()[at].has_availability());
    let owners: Vec<_> = owners.map(|firm| firm_name(market, firm)).collect();
    (!owners.is_empty()).then(|| {
        let owners = first_few(owners.into_iter(), NAMED);
        format!("Some capacity is available only by scenario. It is owned by {owners}.")
    })
}

/// "b takes 40 values from 0.1 to 4".
fn varied(axis: &Axis) -> String {
    let ends = extremes((0..axis.count()).map(|step| axis.value(step))).unwrap_or_default();
    let (low, high) = (short(ends.0), short(ends.1));
    match axis.count() {
        1 => format!("{} is set to {low}", axis.name()),
        count => format!("{} takes {count} values from {low} to {high}", axis.name()),
    }
}

fn task(shape: &Shape) -> String {
    let verb = match (shape.compares, shape.checks) {
        (true, _) => "Find an equilibrium, and judge the recorded result, in",
        (false, true) => "Check whether the given offers are an equilibrium in",
        (false, false) => "Find an equilibrium in",
    };
    let each = if shape.cases == 1 { "" } else { "each of " };
    format!("{verb} {each}{}.", counted(shape.cases, case_noun(shape)))
}

impl About {
    pub fn new(inputs: &[&Path]) -> Self {
        let names = inputs.iter().filter_map(|path| path.file_name());
        Self { files: names.map(|name| name.to_string_lossy().into()).collect(), ..Self::default() }
    }

    pub fn add(&mut self, record: &Record) {
        let new = record.mechanism.filter(|mechanism| !self.mechanisms.contains(mechanism));
        self.mechanisms.extend(new);
        let Ok(solved) = &record.result else { return };
        let first = self.first.get_or_insert_with(|| solved.market.clone()).firms();
        let own = solved.market.firms();
        self.firms_differ |= first.len() != own.len()
            || first.iter().zip(own).any(|(one, other)| one.name != other.name);
    }

    pub fn items(&self, shape: &Shape) -> Vec<Definition> {
        let mut items = Vec::new();
        if !self.files.is_empty() {
            items.push(Definition::new("input", joined(self.files.clone())));
        }
        items.push(Definition::new("task", task(shape)));
        if let Some(sweep) = &shape.sweep {
            items.push(Definition::new("varied", joined(sweep.axes().iter().map(varied)) + "."));
        }
        if let Some(market) = &self.first {
            let of_first = |term: &str, may_differ: bool| {
                format!("{term}{}", if may_differ { " in the first case" } else { "" })
            };
            let has_others = shape.cases > 1 && !shape.is_series;
            let case = market.case();
            items.push(Definition::new(&of_first("firms", self.firms_differ), firms(market)));
            let scenarios = counted(case.scenarios.len(), "scenario");
            let demand = format!("It falls linearly with the price, and has {scenarios}.");
            items.push(Definition::new(&of_first("demand", has_others), demand));
            let of_run = |term| of_first(term, has_others);
            items.extend(wind(market).map(|text| Definition::new(&of_run("wind"), text)));
            let cap = case.price_cap.map(|cap| {
                format!("The operator buys for consumers at no more than {}.", short(cap))
            });
            let is_swept = shape.sweep.as_ref().is_some_and(|sweep| sweep.sets_cap());
            items.extend(
                cap.filter(|_| !is_swept).map(|text| Definition::new(&of_run("cap"), text)),
            );
            if has_buses(case) {
                let [buses, lines] = [(case.buses.len(), "bus"), (case.lines.len(), "line")]
                    .map(|(count, noun)| counted(count, noun));
                let text = format!("{buses} and {lines}.");
                items.push(Definition::new(&of_first("network", has_others), text));
            }
        }
        for &mechanism in &self.mechanisms {
            let term = format!("{} ({mechanism})", design::name(mechanism));
            items.push(Definition::new(&term, design::meaning(mechanism)));
        }
        items
    }
}

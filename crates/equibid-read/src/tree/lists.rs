//! Lists in JSON: a firm's plants, its availability and its mix, and a case's buses and lines.
//! An error begins with the list's name.

use std::sync::LazyLock;

use equibid_market::{Chance, PLANT_INPUTS, Plant, network::Line};
use equibid_study::keys::stated::AVAILABILITY;

use super::{
    members::{KnownMembers, Parent, name_of},
    node::{Tree, with_words_quoted},
};
use crate::{
    error::{BadValue, JsonError, ReadError, Result},
    item::{self, NamedCells},
    network::{Network, StatedBus},
    number::Decimal,
    value::Value,
};

static PLANT_KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let inputs = PLANT_INPUTS.iter().map(|input| input.symbol);
    // The last two keys occur only in results.
    ["name"].into_iter().chain(inputs).chain([AVAILABILITY, "bus", "output", "y"]).collect()
});
const CHANCE_KEYS: [&str; 4] = ["probability", "a", "b", "d"];
/// The keys of a bus. The last five occur only in results.
const BUS_KEYS: [&str; 9] =
    ["name", "share", "Y", "Z", "f", "p", "consumption", "competitive_price", "price_change"];
/// The keys of a line. The last three occur only in results.
const LINE_KEYS: [&str; 8] =
    ["name", "from_bus", "to_bus", "reactance", "limit", "flow", "shadow_price", "binds"];

/// Reads a list, and adds to the warnings.
pub type ListReader<T> = fn(&Tree, &mut Vec<String>) -> Result<Vec<T>>;

/// Makes something of each object of a list.
fn each<T>(
    (name, list): (&'static str, &Tree),
    keys: &'static [&'static str],
    warnings: &mut Vec<String>,
    make: impl Fn(&KnownMembers) -> Result<T>,
) -> Result<Vec<T>> {
    let items = list.items(name)?;
    let item = |(index, json)| {
        let parent = Parent(Some((name, index)));
        make(&KnownMembers::new(json, parent, keys, false, warnings)?)
            .map_err(|error| error.after(parent.to_string()))
    };
    items.iter().enumerate().map(item).collect()
}

impl NamedCells for KnownMembers<'_> {
    const ABSENT: BadValue = BadValue::Missing;

    fn cell(&self, key: &str) -> Option<Value> {
        self.get(key)?.cell()
    }

    fn error(&self, key: &str, problem: BadValue) -> ReadError {
        problem.of(key)
    }
}

/// The list of numbers under `key`. R writes a list of one number as that number.
fn numbers(key: &str, list: Option<&Tree>) -> Result<Vec<f64>> {
    let items = match list {
        Some(Tree::List(items)) => &items[..],
        Some(one) if one.cell().is_some_and(|cell| !cell.is_missing()) => std::slice::from_ref(one),
        _ => &[],
    };
    let number = |(index, item): (usize, &Tree)| {
        let number =
            item.cell().ok_or(BadValue::Missing).and_then(|cell| cell.number(Decimal::default()));
        number.map_err(|problem| problem.of(format!("{key}[{index}]")))
    };
    items.iter().enumerate().map(number).collect()
}

/// The shares of a plant, or of a firm without plants.
pub fn availability(list: &Tree, _: &mut Vec<String>) -> Result<Vec<f64>> {
    match list {
        Tree::Text(text) if is_list(text) => of_text(text, availability),
        Tree::List(items) if items.is_empty() => Err(BadValue::NoShares.of(AVAILABILITY)),
        // R writes an empty object for nothing.
        Tree::Object(members) if members.is_empty() => Ok(Vec::new()),
        Tree::Object(_) => Err(BadValue::NotAList("an object".into()).of(AVAILABILITY)),
        _ => numbers(AVAILABILITY, Some(list)),
    }
}

pub fn buses(list: &Tree, warnings: &mut Vec<String>) -> Result<Vec<StatedBus>> {
    each(("buses", list), &BUS_KEYS, warnings, |members| {
        item::bus(members, numbers("Y", members.get("Y"))?)
    })
}

pub fn lines(list: &Tree, warnings: &mut Vec<String>) -> Result<Vec<Line>> {
    each(("lines", list), &LINE_KEYS, warnings, |members| item::line(members))
}

/// The network of a case that has these members.
pub fn network<'a>(
    member: impl Fn(&str) -> Option<&'a Tree>,
    warnings: &mut Vec<String>,
) -> Result<Network> {
    let buses = of_network("buses", member("buses"), buses, warnings)?;
    Ok(Network { buses, lines: of_network("lines", member("lines"), lines, warnings)? })
}

/// The buses or the lines under a case's `key`. A number there is a remark, such as how many the
/// real system has.
fn of_network<T>(
    key: &str,
    list: Option<&Tree>,
    read: ListReader<T>,
    warnings: &mut Vec<String>,
) -> Result<Vec<T>> {
    match list {
        None | Some(Tree::Null) => Ok(Vec::new()),
        Some(Tree::Text(text)) if is_list(text) => of_text(text, read),
        // R writes an empty object for nothing.
        Some(Tree::Object(members)) if members.is_empty() => Ok(Vec::new()),
        Some(list @ (Tree::List(_) | Tree::Object(_))) => read(list, warnings),
        Some(other) => {
            let is_remark = other.cell().is_some_and(|cell| !cell.is_missing());
            warnings.extend(
                is_remark.then(|| format!("The key {key} was not read, since it holds no list.")),
            );
            Ok(Vec::new())
        }
    }
}

/// Whether a text is meant as a list in JSON.
pub fn is_list(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{'])
}

pub fn plants(list: &Tree, warnings: &mut Vec<String>) -> Result<Vec<Plant>> {
    each(("plants", list), &PLANT_KEYS, warnings, |members| {
        let plant = item::plant(members, name_of(members.get("name")))?;
        let shares = members.get(AVAILABILITY).map(|list| availability(list, &mut Vec::new()));
        Ok(plant.with_availability(shares.transpose()?.unwrap_or_default()))
    })
}

pub fn mix(list: &Tree, warnings: &mut Vec<String>) -> Result<Vec<Chance>> {
    each(("mix", list), &CHANCE_KEYS, warnings, |members| {
        item::chance(members, members.get("d").is_some())
    })
}

/// A list that a cell holds as text. A key that is not known is an error here.
pub fn of_text<T>(text: &str, read: ListReader<T>) -> Result<Vec<T>> {
    let tree = serde_json::from_str(&with_words_quoted(text))
        .map_err(|error| JsonError::MalformedList(error.to_string()))?;
    let mut warnings = Vec::new();
    let list = read(&tree, &mut warnings)?;
    warnings.into_iter().next().map(ReadError::Worded).map_or(Ok(list), Err)
}

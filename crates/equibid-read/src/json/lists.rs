//! A firm's lists in JSON: its plants, and its mix. An error begins with the path within the firm.

use std::sync::LazyLock;

use equibid_market::{Chance, Offer, PLANT_INPUTS, Plant, Range};

use super::{
    members::{Members, Parent, name_of},
    tree::{Tree, with_words_quoted},
};
use crate::{
    error::{BadValue, JsonError, Result},
    number::Decimal,
    stated,
};

static PLANT_KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let inputs = PLANT_INPUTS.iter().map(|input| input.symbol);
    // Results give the last two.
    ["name"].into_iter().chain(inputs).chain(["output", "y"]).collect()
});
const CHANCE_KEYS: [&str; 4] = ["probability", "a", "b", "d"];

/// Reads a list, and adds to the warnings.
pub type ListReader<T> = fn(&Tree, &mut Vec<String>) -> Result<Vec<T>>;

/// Makes something of each object of a list.
fn each<T>(
    (name, list): (&'static str, &Tree),
    keys: &'static [&'static str],
    warnings: &mut Vec<String>,
    make: impl Fn(&Members) -> Result<T>,
) -> Result<Vec<T>> {
    let items = list.items(name)?;
    let item = |(index, json)| {
        let parent = Parent(Some((name, index)));
        make(&Members::new(json, parent, keys, false, warnings)?)
            .map_err(|error| error.after(parent.to_string()))
    };
    items.iter().enumerate().map(item).collect()
}

fn number(members: &Members, key: &str, range: Range) -> Result<Option<f64>, BadValue> {
    let cell = members.get(key).and_then(Tree::cell).filter(|own| !own.is_missing());
    cell.map(|own| own.within(range, Decimal::default())).transpose()
}

pub fn plants(list: &Tree, warnings: &mut Vec<String>) -> Result<Vec<Plant>> {
    each(("plants", list), &PLANT_KEYS, warnings, |members| {
        stated::plant(name_of(members.get("name")), BadValue::Missing, |input| {
            number(members, input.symbol, input.range)
        })
        .map_err(|(input, problem)| problem.of(input.symbol))
    })
}

pub fn mix(list: &Tree, warnings: &mut Vec<String>) -> Result<Vec<Chance>> {
    each(("mix", list), &CHANCE_KEYS, warnings, |members| {
        let [probability, a, b, d] = CHANCE_KEYS.map(|key| {
            let value =
                number(members, key, Range::Any).and_then(|own| own.ok_or(BadValue::Missing));
            value.map_err(|problem| problem.of(key))
        });
        let d = if members.get("d").is_some() { d? } else { 0.0 };
        Ok(Chance::new(probability?, Offer::new(a?, b?, d)))
    })
}

/// A list that a cell holds as text. A key that is not known is an error here.
pub fn of_text<T>(text: &str, read: ListReader<T>) -> Result<Vec<T>> {
    let tree = serde_json::from_str(&with_words_quoted(text))
        .map_err(|error| JsonError::MalformedList(error.to_string()))?;
    let mut warnings = Vec::new();
    let list = read(&tree, &mut warnings)?;
    warnings
        .into_iter()
        .next()
        .map_or(Ok(list), |warning| Err(JsonError::UnreadKey { warning }.into()))
}

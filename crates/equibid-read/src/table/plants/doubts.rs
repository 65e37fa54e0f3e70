//! What cannot be right in a list of plants, though it can be read.

use std::collections::{HashMap, HashSet};

use equibid_market::PLANT_INPUTS;

use super::listed::{self, ListedPlant};
use crate::{
    labels::split,
    table::{list::List, owners, rows::is_near},
    words::excerpt,
};

/// A warning names up to this many plants.
pub const NAMED: usize = 5;

/// Parts of headers that bear on how much a plant can give.
const OF_CAPACITY: [&str; 9] = [
    "availab",
    "derat",
    "capacityfactor",
    "share",
    "owned",
    "numberofunits",
    "retire",
    "decommission",
    "status",
];

/// A warning for each column that is not read, and may change the meaning of those that are.
pub fn unread_meanings(list: &List) -> Vec<String> {
    let spare = list.spare_columns(true).into_iter().chain(list.spare_columns(false));
    let meaning = |(column, text): (u32, String)| {
        let place = list.naming().cell((list.header().index, column));
        let named = format!("The column {} ({place}) was not read", excerpt(&text));
        let word = split(&text).0;
        if ["gamma", "γ"].contains(&&*word) {
            return Some(format!(
                "{named}, and marginal cost is alpha + beta × output. If the table means a cost of \
                 alpha + beta × output + gamma × output², its alpha is a fixed cost: its beta is \
                 then our alpha, and twice its gamma our beta."
            ));
        }
        OF_CAPACITY
            .iter()
            .any(|part| word.contains(part))
            .then(|| format!("{named}, so every row counts with its whole capacity."))
    };
    spare.filter_map(meaning).collect()
}

/// Some plants, by their names and rows.
pub fn named(list: &List, plants: Vec<(u32, Option<String>)>) -> Option<String> {
    let one = |(row, name): &(u32, Option<String>)| {
        let place = list.place_of_row(*row);
        name.as_ref().map_or(place.clone(), |name| format!("{} ({place})", excerpt(name)))
    };
    let mut first: Vec<_> = plants.iter().take(NAMED).map(one).collect();
    first.extend((plants.len() > NAMED).then(|| format!("and {} more", plants.len() - NAMED)));
    (!first.is_empty()).then(|| first.join(", "))
}

fn those(
    list: &List,
    plants: &[ListedPlant],
    mut is_one: impl FnMut(&ListedPlant) -> bool,
) -> Option<String> {
    let found = plants.iter().filter(|plant| is_one(plant));
    named(list, found.map(|plant| (plant.row, plant.name.clone())).collect())
}

fn repeated(list: &List, plants: &[ListedPlant]) -> Vec<String> {
    let name =
        |listed: &ListedPlant| Some((listed.case.clone(), owners::key(listed.name.as_ref()?)));
    let mut seen = HashSet::new();
    let twice = those(list, plants, |listed| {
        name(listed).is_some_and(|name| !seen.insert((name, listed.owner_key())))
    });
    let mut first_owners = HashMap::new();
    let joint = those(list, plants, |listed| {
        let (Some(name), Ok(plant), None) = (name(listed), &listed.plant, listed.ownership) else {
            return false;
        };
        let figures =
            Vec::from_iter(PLANT_INPUTS.iter().map(|input| (input.get)(plant).map(f64::to_bits)));
        *first_owners.entry((name, figures)).or_insert(listed.owner_key()) != listed.owner_key()
    });
    let mut owned = HashMap::<_, f64>::new();
    let over = those(list, plants, |listed| {
        name(listed).zip(listed.ownership).is_some_and(|(name, share)| {
            let sum = owned.entry(name).or_default();
            *sum += share;
            *sum > 1.0 && !is_near(*sum, 1.0)
        })
    });
    let warnings = [
        twice.map(|plants| {
            format!("These plants are listed twice or more, and each row counts: {plants}.")
        }),
        joint.map(|plants| {
            format!(
                "These plants are listed twice or more under different owners, and count in full \
                 for each: {plants}. If they are owned jointly, give each owner's share in a column \
                 ownership."
            )
        }),
        over.map(|plants| format!("The owners' shares of these plants sum to more than 1: {plants}.")),
    ];
    warnings.into_iter().flatten().collect()
}

/// Rows with no name whose capacity is that of all the named plants, or of their owner's.
fn unnamed_totals(list: &List, plants: &[ListedPlant]) -> Option<String> {
    let capacity =
        |listed: &ListedPlant| listed.plant.as_ref().ok().and_then(|plant| plant.capacity);
    let mut sums = HashMap::<_, f64>::new();
    for own in plants.iter().filter(|plant| plant.name.is_some()) {
        for owner in [None, Some(own.owner_key())] {
            *sums.entry((own.case.clone(), owner)).or_default() += capacity(own).unwrap_or(0.0);
        }
    }
    let rows = those(list, plants, |listed| {
        let is_sum = |owner| {
            let sum = sums.get(&(listed.case.clone(), owner));
            sum.zip(capacity(listed)).is_some_and(|(&sum, capacity)| is_near(capacity, sum))
        };
        listed.name.is_none() && (is_sum(None) || is_sum(Some(listed.owner_key())))
    })?;
    Some(format!(
        "These rows have no name, and the capacity of other rows together, as a total or a \
         subtotal does, but were read as plants: {rows}."
    ))
}

/// Every warning about the plants as a whole.
pub fn of_plants(list: &List, plants: &[ListedPlant]) -> Vec<String> {
    let mut warnings = repeated(list, plants);
    warnings.extend(unnamed_totals(list, plants));
    warnings.extend(owners::nearly_alike(&listed::owners(plants)));
    warnings
}

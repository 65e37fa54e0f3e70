//! A flat record, with the keys of a table's columns: `alpha1`, `theta2`. pandas and R write these.

use std::{borrow::Cow, collections::BTreeMap};

use equibid_market::{Case, Mechanism};
use equibid_study::keys::table;

use crate::{
    error::{JsonError, ReadError, Result},
    key::{self, CaseKey},
    labels::{
        has_several_numbers, heads_case_names, recognise_text, skipped_numbers, split, title,
    },
    network::Network,
    sheet::Cell,
    stated::{NUMBER_THE_COLUMNS, Stated, build, lone_firm},
    tree::{Tree, lists},
    value::Value,
    words::excerpt,
};

/// The values that are not blank, by key and number. The number is 0 for a key that has none.
/// The second field is the case's network.
struct Flat(BTreeMap<(CaseKey, usize), Cell>, Network);

impl Flat {
    fn number_of(&self, key: CaseKey, index: usize) -> usize {
        let has = |number| self.0.contains_key(&(key, number));
        if (key.is_numbered() && !has(0)) || has(index + 1) { index + 1 } else { 0 }
    }
}

impl Stated for Flat {
    fn size(&self) -> (usize, usize) {
        key::size(self.0.keys().copied())
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>> {
        self.0.get(&(key, self.number_of(key, index))).map(|cell| Cow::Borrowed(cell.take()))
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        self.0.get(&(CaseKey::Name, firm + 1))?.take().label()
    }

    fn place(&self, key: CaseKey, index: usize) -> String {
        title(key, self.number_of(key, index))
    }

    fn holds_for_all(&self, key: CaseKey, firm: usize) -> bool {
        self.number_of(key, firm) == 0
    }

    fn network(&self) -> Result<Network> {
        Ok(self.1.clone())
    }
}

/// Whether an object has a firm's keys at its top, and no list of firms.
pub fn is_flat(json: &Tree) -> bool {
    let is_of_firm = |name| recognise_text(name).is_some_and(|(key, _)| key.makes_a_firm());
    !matches!(json.member("firms"), Some(Tree::List(_) | Tree::Object(_)))
        && json.members().iter().any(|(name, _)| is_of_firm(name))
}

/// The member that names a flat record which has no `name`, such as `Case`.
pub fn label(json: &Tree) -> Option<(&str, &Tree)> {
    (json.member("name").is_none() && is_flat(json)).then_some(())?;
    let mut members = json.members().iter().map(|(key, value)| (&**key, value));
    members.find(|(key, value)| {
        heads_case_names(key) && value.cell().is_some_and(|cell| cell.is_words())
    })
}

pub fn case(json: &Tree, given: Option<Mechanism>, warnings: &mut Vec<String>) -> Result<Case> {
    let is_result = json.member(table::FIRST_BEST_WELFARE.name).is_some();
    let network = lists::network(|key| json.member(key), warnings)?;
    let mut flat = Flat(BTreeMap::new(), network);
    let mut unread = Vec::new();
    let label = label(json);
    for (name, tree) in json.members() {
        let Some(value) = tree.cell().filter(|value| !value.is_missing()) else { continue };
        match recognise_text(name) {
            Some((key, _))
                if CaseKey::OF_NETWORK.contains(&key)
                    && key.spelling().eq_ignore_ascii_case(name) => {}
            Some((key, _)) if key != CaseKey::Bus && has_several_numbers(name) => {
                return Err(JsonError::SeveralNumbers(excerpt(name)).into());
            }
            Some((key, Some(number))) if !(1..=key.limit().1).contains(&number) => {
                return Err(JsonError::BadNumbering(excerpt(name)).into());
            }
            Some((key, number)) => {
                let number = number.unwrap_or(0);
                let value = match tree {
                    Tree::List(_) if key == CaseKey::Availability => {
                        let shares = lists::availability(tree, warnings);
                        let shares = shares.map_err(|error| ReadError::at(excerpt(name), error))?;
                        Value::Text(format!("{shares:?}").into())
                    }
                    _ => value,
                };
                if flat.0.insert((key, number), Cell::new(0, value)).is_some() {
                    return Err(JsonError::Repeated(title(key, number)).into());
                }
            }
            None if is_result && table::names().any(|known| split(known).0 == split(name).0) => {}
            None if label.is_some_and(|(own, _)| own == name) => {}
            None => unread.push(excerpt(name)),
        }
    }
    let case = build(&flat, given);
    let is_left = |&(&(key, _), cell): &(&(CaseKey, usize), &Cell)| {
        case.is_ok() && key != CaseKey::Name && !cell.is_taken()
    };
    unread.extend(
        flat.0.iter().filter(is_left).map(|(&(key, number), _)| excerpt(&title(key, number))),
    );
    warnings.extend(
        (!unread.is_empty()).then(|| format!("These keys were not read: {}.", unread.join(", "))),
    );
    warnings.extend(skipped_numbers(flat.0.keys().copied()));
    warnings.extend(lone_firm(&case, NUMBER_THE_COLUMNS));
    case
}

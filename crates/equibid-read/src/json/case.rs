//! From a JSON object to a case.

use std::{
    borrow::Cow,
    path::Path,
    sync::{Arc, LazyLock},
};

use equibid_files::Spelling;
use equibid_market::{Case, Chance, Field, Firm, Mechanism, Plant};
use equibid_study::{Entry, Locator, keys::table};

use super::flat;
use crate::{
    error::{BadValue, JsonError, ReadError, Result},
    key::{self, CaseKey},
    layout::{InMemory, ReadOptions},
    network::{NO_NETWORK, Network, leave_out_buses},
    number::Decimal,
    stated::{Stated, build},
    terms::StoredTerms,
    tree::{
        Tree, lists,
        members::{KnownMembers, Parent, name_of},
    },
    value::Value,
};

const CASE_KEYS: [&str; 9] =
    ["name", "mechanism", "Z", "scenarios", "firms", "first_mover", "buses", "lines", "price_cap"];
const SCENARIO_KEYS: [&str; 3] = ["name", "theta", "Y"];
static FIRM_KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    [CaseKey::Name].into_iter().chain(CaseKey::of_firm()).map(CaseKey::spelling).collect()
});

fn path_of(field: Field) -> String {
    let (key, index) = CaseKey::of(field);
    if let Some(inner) = key::within_network(field) {
        return format!("{}{inner}", Parent(Some((key.spelling(), index))));
    }
    let list = if key.is_of_firm() { "firms" } else { "scenarios" };
    match field {
        Field::DemandSlope | Field::PriceCap | Field::Buses | Field::Lines => key.spelling().into(),
        Field::PlantBus(firm, plant) => format!("firms[{firm}].plants[{plant}].bus"),
        Field::PlantAvailability(firm, plant) => {
            format!("firms[{firm}].plants[{plant}].availability")
        }
        Field::PlantAvailableShare(firm, plant, scenario) => {
            format!("{}[{scenario}]", path_of(Field::PlantAvailability(firm, plant)))
        }
        Field::AvailableShare(firm, scenario) => {
            format!("{}[{scenario}]", path_of(Field::Availability(firm)))
        }
        Field::Firms | Field::Scenarios | Field::Probabilities => list.into(),
        _ => format!("{}{}", Parent(Some((list, index))), key.spelling()),
    }
}

pub struct CaseReader {
    /// The file, and what its cases are counted in: "cases.jsonl: line".
    prefix: String,
    locator: Locator,
    mechanism: Option<Mechanism>,
    spelling: Spelling,
}

impl CaseReader {
    pub fn new(path: &Path, unit: &str, options: &ReadOptions) -> Self {
        let prefix = format!("{}: {unit}", path.display());
        let start = prefix.clone();
        let locator = Arc::new(move |place, field| format!("{start} {place}: {}", path_of(field)));
        Self { prefix, locator, mechanism: options.mechanism, spelling: options.spelling }
    }

    pub fn entry(&self, number: usize, place: usize, json: Result<&Tree>) -> Entry {
        // The reference files keep each case under the key "case", beside its known answer.
        let json = json.map(|json| {
            json.member("case").filter(|inner| matches!(inner, Tree::Object(_))).unwrap_or(json)
        });
        let label = json.as_ref().ok().and_then(|json| flat::label(json)).map(|(_, label)| label);
        let name = json.as_ref().ok().and_then(|json| name_of(json.member("name").or(label)));
        let mut warnings = Vec::new();
        let mut terms = StoredTerms::default();
        let mut case = json.and_then(|json| {
            let case = self.case(json, &mut warnings)?;
            if json.member(table::FIRST_BEST_WELFARE.name).is_some() {
                let cell = |name: &str| json.member(name)?.cell();
                terms =
                    StoredTerms::read(cell, Decimal::default(), |name, problem| problem.of(name))?;
            }
            Ok(case)
        });
        warnings.extend(leave_out_buses(&mut case).filter(|warning| !warnings.contains(warning)));
        let placed = |error: ReadError| error.after(format!("{} {place}: ", self.prefix));
        let case = case.map_err(|error| placed(error).message(self.spelling));
        let mut entry = Entry::read(number, name, case);
        entry.warnings = warnings;
        terms.give_to(&mut entry);
        entry.reading.is_labelled = label.is_some();
        entry.located(&self.locator, place)
    }

    fn case(&self, json: &Tree, warnings: &mut Vec<String>) -> Result<Case> {
        if flat::is_flat(json) {
            return flat::case(json, self.mechanism, warnings);
        }
        let is_result = json.member(table::FIRST_BEST_WELFARE.name).is_some();
        let mut read =
            |json, parent, keys| KnownMembers::new(json, parent, keys, is_result, warnings);
        let members = read(json, Parent(None), &CASE_KEYS)?;
        let mechanism = match (self.mechanism, members.get("mechanism").map(Tree::single)) {
            (Some(given), _) => given,
            (None, Some(Tree::Text(name))) => {
                name.parse::<Mechanism>().map_err(|error| ReadError::at("mechanism", error))?
            }
            _ => return Err(JsonError::NoMechanism.into()),
        };
        let lists = [members.list("scenarios")?, members.list("firms")?];
        let mut each = |list, name, keys| {
            let items = <[Tree]>::iter(list).enumerate();
            items
                .map(|(index, json)| read(json, Parent(Some((name, index))), keys))
                .collect::<Result<_, _>>()
        };
        let scenarios = each(&lists[0], "scenarios", &SCENARIO_KEYS)?;
        let firms: Vec<KnownMembers> = each(&lists[1], "firms", &FIRM_KEYS)?;
        let mut of_firms = Vec::with_capacity(firms.len());
        for (index, firm) in firms.iter().enumerate() {
            let parent = Parent(Some(("firms", index)));
            let placed = |error: ReadError| error.after(parent.to_string());
            let plants =
                firm.get("plants").map_or(Ok(Vec::new()), |list| lists::plants(list, warnings));
            let mix = firm.get("mix").map_or(Ok(Vec::new()), |list| lists::mix(list, warnings));
            of_firms.push((plants.map_err(placed)?, mix.map_err(placed)?));
        }
        let network = lists::network(|key| members.get(key), warnings)?;
        if network.is_empty() && firms.iter().any(|firm| firm.get("bus").is_some()) {
            warnings.push(NO_NETWORK.into());
        }
        build(&Objects { case: members, firms, of_firms, scenarios, network }, Some(mechanism))
    }
}

/// A case's own object, and those of its lists.
struct Objects<'a> {
    case: KnownMembers<'a>,
    firms: Vec<KnownMembers<'a>>,
    of_firms: Vec<(Vec<Plant>, Vec<Chance>)>,
    scenarios: Vec<KnownMembers<'a>>,
    network: Network,
}

impl Objects<'_> {
    fn holder(&self, key: CaseKey, index: usize) -> (Parent, &KnownMembers<'_>) {
        if key.is_of_firm() {
            (Parent(Some(("firms", index))), &self.firms[index])
        } else if key.is_of_scenario() {
            (Parent(Some(("scenarios", index))), &self.scenarios[index])
        } else {
            (Parent(None), &self.case)
        }
    }
}

impl Stated for Objects<'_> {
    const ABSENT: BadValue = BadValue::Missing;

    fn size(&self) -> (usize, usize) {
        (self.firms.len(), self.scenarios.len())
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>> {
        let member = self.holder(key, index).1.get(key.spelling());
        let is_list = matches!(key, CaseKey::Plants | CaseKey::Mix | CaseKey::Availability);
        member.filter(|_| !is_list)?.cell().map(Cow::Owned)
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        name_of(self.firms[firm].get("name"))
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>> {
        Ok(self.of_firms[firm].0.clone())
    }

    fn mix(&self, firm: usize) -> Result<Vec<Chance>> {
        Ok(self.of_firms[firm].1.clone())
    }

    fn give_availability(&self, firms: &mut [Firm]) -> Result<()> {
        for (index, firm) in firms.iter_mut().enumerate() {
            let (parent, members) = self.holder(CaseKey::Availability, index);
            let Some(list) = members.get(CaseKey::Availability.spelling()) else { continue };
            firm.availability = lists::availability(list, &mut Vec::new())
                .map_err(|error| error.after(parent.to_string()))?;
        }
        Ok(())
    }

    fn network(&self) -> Result<Network> {
        Ok(self.network.clone())
    }

    fn subject(&self, key: CaseKey, index: usize) -> String {
        format!("{}{}", self.holder(key, index).0, key.spelling())
    }
}

/// Cases that a program has handed over.
pub fn of_trees(trees: Vec<Tree>, name: &Path, options: &ReadOptions) -> InMemory {
    let reader = CaseReader::new(name, "case", options);
    let entry = |(tree, number)| reader.entry(number, number, Ok(&tree));
    InMemory { entries: trees.into_iter().zip(1..).map(entry).collect(), warnings: Vec::new() }
}

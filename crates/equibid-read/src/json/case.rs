//! From a JSON object to a case.

use std::{
    path::Path,
    sync::{Arc, LazyLock},
};

use equibid_files::Spelling;
use equibid_market::{Case, Chance, Field, Mechanism, Plant};
use equibid_study::{Entry, Locator, keys::table};

use super::flat;
use crate::{
    error::{BadValue, JsonError, ReadError, Result},
    key::{self, Key},
    layout::{Entries, Layout, ReadOptions},
    network::{NO_NETWORK, Network, bus_name, leave_out_buses},
    number::Decimal,
    stated::{Stated, build},
    terms::Terms,
    tree::{
        Tree, lists,
        members::{Members, Parent, name_of},
    },
};

const CASE_KEYS: [&str; 8] =
    ["name", "mechanism", "Z", "scenarios", "firms", "first_mover", "buses", "lines"];
const SCENARIO_KEYS: [&str; 3] = ["name", "theta", "Y"];
static FIRM_KEYS: LazyLock<Vec<&str>> =
    LazyLock::new(|| [Key::Name].into_iter().chain(Key::of_firm()).map(Key::spelling).collect());

fn path_of(field: Field) -> String {
    let (key, index) = Key::of(field);
    if let Some(inner) = key::within_network(field) {
        return format!("{}{inner}", Parent(Some((key.spelling(), index))));
    }
    let list = if key.is_of_firm() { "firms" } else { "scenarios" };
    match field {
        Field::DemandSlope | Field::Buses | Field::Lines => key.spelling().into(),
        Field::PlantBus(firm, plant) => format!("firms[{firm}].plants[{plant}].bus"),
        Field::Firms | Field::Scenarios | Field::Probabilities => list.into(),
        _ => format!("{}{}", Parent(Some((list, index))), key.spelling()),
    }
}

pub struct Reader {
    /// The file, and what its cases are counted in: "cases.jsonl: line".
    prefix: String,
    locator: Locator,
    mechanism: Option<Mechanism>,
    spelling: Spelling,
}

impl Reader {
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
        let mut terms = Terms::default();
        let mut case = json.and_then(|json| {
            let case = self.case(json, &mut warnings)?;
            if json.member(table::FIRST_BEST_WELFARE.name).is_some() {
                let cell = |name: &str| json.member(name)?.cell();
                terms = Terms::read(cell, Decimal::default(), |name, problem| problem.of(name))?;
            }
            Ok(case)
        });
        warnings.extend(leave_out_buses(&mut case).filter(|warning| !warnings.contains(warning)));
        let mut entry = Entry::read(
            number,
            name,
            case.map_err(|error| {
                format!("{} {place}: {}", self.prefix, error.message(self.spelling))
            }),
        );
        entry.warnings = warnings;
        terms.give_to(&mut entry);
        entry.is_labelled = label.is_some();
        entry.located(&self.locator, place)
    }

    fn case(&self, json: &Tree, warnings: &mut Vec<String>) -> Result<Case> {
        if flat::is_flat(json) {
            return flat::case(json, self.mechanism, warnings);
        }
        let is_result = json.member(table::FIRST_BEST_WELFARE.name).is_some();
        let mut read = |json, parent, keys| Members::new(json, parent, keys, is_result, warnings);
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
        let firms: Vec<Members> = each(&lists[1], "firms", &FIRM_KEYS)?;
        let mut of_firms = Vec::with_capacity(firms.len());
        for (index, firm) in firms.iter().enumerate() {
            let parent = Parent(Some(("firms", index)));
            let placed = |error: ReadError| error.after(parent.to_string());
            let plants = firm
                .get("plants")
                .map(|list| lists::plants(list, warnings))
                .transpose()
                .map_err(placed)?;
            let mix = firm
                .get("mix")
                .map(|list| lists::mix(list, warnings))
                .transpose()
                .map_err(placed)?;
            of_firms.push((plants.unwrap_or_default(), mix.unwrap_or_default()));
        }
        let network = Network {
            buses: lists::of_network("buses", members.get("buses"), lists::buses, warnings)?,
            lines: lists::of_network("lines", members.get("lines"), lists::lines, warnings)?,
        };
        if network.is_empty() && firms.iter().any(|firm| firm.get("bus").is_some()) {
            warnings.push(NO_NETWORK.into());
        }
        build(&Objects { case: members, firms, of_firms, scenarios, network }, mechanism)
    }
}

/// A case's own object, and those of its lists.
struct Objects<'a> {
    case: Members<'a>,
    firms: Vec<Members<'a>>,
    of_firms: Vec<(Vec<Plant>, Vec<Chance>)>,
    scenarios: Vec<Members<'a>>,
    network: Network,
}

impl Objects<'_> {
    fn holder(&self, key: Key, index: usize) -> (Parent, &Members<'_>) {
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

    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, BadValue> {
        let cell = self.holder(key, index).1.get(key.spelling()).and_then(Tree::cell);
        cell.filter(|cell| !cell.is_missing())
            .map(|cell| cell.within(key.range(), Decimal::default()))
            .transpose()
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

    fn bus(&self, firm: usize) -> Result<Option<String>, BadValue> {
        bus_name(self.firms[firm].get("bus").and_then(Tree::cell).as_ref())
    }

    fn network(&self) -> Result<Network> {
        Ok(self.network.clone())
    }

    fn subject(&self, key: Key, index: usize) -> String {
        format!("{}{}", self.holder(key, index).0, key.spelling())
    }
}

/// Cases that a program has handed over.
pub struct Trees {
    trees: Vec<Tree>,
    reader: Reader,
}

impl Trees {
    pub fn new(trees: Vec<Tree>, name: &Path, options: &ReadOptions) -> Self {
        Self { trees, reader: Reader::new(name, "case", options) }
    }
}

impl Layout for Trees {
    fn entries(&self) -> Result<Entries<'_>> {
        let entry = |(tree, number)| Ok(self.reader.entry(number, number, Ok(tree)));
        Ok(Box::new(self.trees.iter().zip(1..).map(entry)))
    }
}

//! From a JSON object to a case.

use std::{
    borrow::Cow,
    fmt,
    path::Path,
    sync::{Arc, LazyLock},
};

use equibid_market::{Case, Field, Mechanism};
use equibid_study::{Entry, Locator, keys::table};

use super::{flat, tree::Tree};
use crate::{
    key::Key,
    layout::{Entries, Layout, ReadOptions},
    number::Decimal,
    spelling,
    stated::{Stated, build},
    table::labels::recognise_word,
    words::{excerpt, trim},
};

const CASE_KEYS: [&str; 6] = ["name", "mechanism", "Z", "scenarios", "firms", "first_mover"];
const SCENARIO_KEYS: [&str; 3] = ["name", "theta", "Y"];
static FIRM_KEYS: LazyLock<Vec<&str>> =
    LazyLock::new(|| [Key::Name].into_iter().chain(Key::of_firm()).map(Key::spelling).collect());

/// The case itself, or an item of one of its lists. It is shown as the start of a key's path.
#[derive(Clone, Copy)]
struct Owner(Option<(&'static str, usize)>);

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |(list, index)| write!(f, "{list}[{index}]."))
    }
}

fn path_of(field: Field) -> String {
    let (key, index) = Key::of(field);
    let list = if key.is_of_firm() { "firms" } else { "scenarios" };
    match field {
        Field::DemandSlope => "Z".into(),
        Field::Firms | Field::Scenarios | Field::Probabilities => list.into(),
        _ => format!("{}{}", Owner(Some((list, index))), key.spelling()),
    }
}

/// An object's values, in the order of the keys that it may have.
struct Members<'a> {
    keys: &'static [&'static str],
    values: Vec<Option<&'a Tree>>,
}

impl<'a> Members<'a> {
    fn new(
        json: &'a Tree,
        owner: Owner,
        keys: &'static [&'static str],
        is_result: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self, String> {
        let Tree::Object(members) = json else {
            return Err(format!(
                "{} must be an object",
                owner.0.map_or("a case".into(), |(list, index)| format!("{list}[{index}]"))
            ));
        };
        let mut values = vec![None; keys.len()];
        for (key, value) in members {
            let key = trim(key);
            if let Some(at) = keys
                .iter()
                .position(|&known| known == key)
                .or_else(|| keys.iter().position(|&known| Some(known) == recognise_word(key)))
            {
                if values[at].replace(value).is_some() {
                    return Err(format!("{owner}{} is given twice", keys[at]));
                }
            } else if !(is_result && table::names().any(|own| own == key)) {
                let given =
                    |known: &str| members.iter().any(|(key, _)| known.eq_ignore_ascii_case(key));
                match spelling::nearest(key, keys).filter(|_| table::names().all(|own| own != key))
                {
                    Some(meant) if !given(meant) => {
                        return Err(format!(
                            "{owner}{key} is not a key; did you mean \"{meant}\"?"
                        ));
                    }
                    _ if warnings.len() < 10 => warnings.push(format!(
                        "The key {} was not read. The keys are {}.",
                        excerpt(&format!("{owner}{key}")),
                        keys.join(", ")
                    )),
                    _ => {}
                }
            }
        }
        Ok(Self { keys, values })
    }

    fn get(&self, key: &str) -> Option<&'a Tree> {
        self.values[self.keys.iter().position(|&known| known == key)?]
            .filter(|value| !matches!(value, Tree::Null))
    }

    /// The objects of a list, which may be given by columns.
    fn list(&self, key: &str) -> Result<Cow<'a, [Tree]>, String> {
        match self.get(key) {
            Some(Tree::List(items)) => Ok(items.into()),
            Some(other) => {
                other.rows().map(Cow::from).ok_or_else(|| format!("{key} must be a list"))
            }
            None => Err(format!("{key} is missing")),
        }
    }
}

fn name_of(json: Option<&Tree>) -> Option<String> {
    match json?.single() {
        Tree::Text(text) => Some(text.clone()),
        Tree::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

pub struct Reader {
    /// The file, and what its cases are counted in: "cases.jsonl: line".
    prefix: String,
    locator: Locator,
    mechanism: Option<Mechanism>,
}

impl Reader {
    pub fn new(path: &Path, unit: &str, options: &ReadOptions) -> Self {
        let prefix = format!("{}: {unit}", path.display());
        let start = prefix.clone();
        let locator = Arc::new(move |place, field| format!("{start} {place}: {}", path_of(field)));
        Self { prefix, locator, mechanism: options.mechanism }
    }

    pub fn entry(&self, number: usize, place: usize, json: Result<&Tree, String>) -> Entry {
        // The reference files keep each case under the key "case", beside its known answer.
        let json = json.map(|json| {
            json.member("case").filter(|inner| matches!(inner, Tree::Object(_))).unwrap_or(json)
        });
        let name = json.as_ref().ok().and_then(|json| name_of(json.member("name")));
        let mut warnings = Vec::new();
        let case = json.and_then(|json| self.case(json, &mut warnings));
        let mut entry = Entry::read(
            number,
            name,
            case.map_err(|problem| format!("{} {place}: {problem}", self.prefix)),
        );
        entry.warnings = warnings;
        entry.located(&self.locator, place)
    }

    fn case(&self, json: &Tree, warnings: &mut Vec<String>) -> Result<Case, String> {
        if flat::is_flat(json) {
            return flat::case(json, self.mechanism, warnings);
        }
        let is_result = json.member("first_best_welfare").is_some();
        let mut read = |json, owner, keys| Members::new(json, owner, keys, is_result, warnings);
        let members = read(json, Owner(None), &CASE_KEYS)?;
        let mechanism = match (self.mechanism, members.get("mechanism").map(Tree::single)) {
            (Some(flag), _) => flag,
            (None, Some(Tree::Text(name))) => {
                name.parse().map_err(|error| format!("mechanism: {error}"))?
            }
            _ => return Err(
                "mechanism is missing; give \"ts\", \"ts-spot\" or \"sfsp\", or use --mechanism"
                    .into(),
            ),
        };
        let lists = [members.list("scenarios")?, members.list("firms")?];
        let mut each = |list, name, keys| {
            let items = <[Tree]>::iter(list).enumerate();
            items
                .map(|(index, json)| read(json, Owner(Some((name, index))), keys))
                .collect::<Result<_, _>>()
        };
        let scenarios = each(&lists[0], "scenarios", &SCENARIO_KEYS)?;
        let firms = each(&lists[1], "firms", &FIRM_KEYS)?;
        build(&Objects { case: members, firms, scenarios }, mechanism)
    }
}

/// A case's own object, and those of its lists.
struct Objects<'a> {
    case: Members<'a>,
    firms: Vec<Members<'a>>,
    scenarios: Vec<Members<'a>>,
}

impl Objects<'_> {
    fn holder(&self, key: Key, index: usize) -> (Owner, &Members<'_>) {
        if key.is_of_firm() {
            (Owner(Some(("firms", index))), &self.firms[index])
        } else if key.is_of_scenario() {
            (Owner(Some(("scenarios", index))), &self.scenarios[index])
        } else {
            (Owner(None), &self.case)
        }
    }
}

impl Stated for Objects<'_> {
    const ABSENT: &'static str = "is missing, or is not a number";

    fn size(&self) -> (usize, usize) {
        (self.firms.len(), self.scenarios.len())
    }

    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, String> {
        let cell = self.holder(key, index).1.get(key.spelling()).and_then(Tree::cell);
        cell.filter(|own| !own.is_missing()).map(|own| own.number(Decimal::default())).transpose()
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        name_of(self.firms[firm].get("name"))
    }

    fn fault(&self, key: Key, index: usize, problem: &str) -> String {
        format!("{}{} {problem}", self.holder(key, index).0, key.spelling())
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
    fn entries(&self) -> Result<Entries<'_>, String> {
        let entry = |(tree, number)| Ok(self.reader.entry(number, number, Ok(tree)));
        Ok(Box::new(self.trees.iter().zip(1..).map(entry)))
    }
}

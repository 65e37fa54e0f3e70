//! From a JSON object to a case.

use std::{fmt, path::Path, sync::Arc};

use equibid_market::{Case, Field, Firm, Mechanism, Scenario};
use equibid_study::{Entry, Locator};

use super::tree::Json;
use crate::{
    ReadOptions, first_mover,
    number::{self, Decimal},
    sheet::{excerpt, trim},
    spelling,
    table::{Key, recognise_word},
};
use equibid_study::columns::is_result_key;

const CASE_KEYS: [&str; 6] = ["name", "mechanism", "Z", "scenarios", "firms", "first_mover"];
const FIRM_KEYS: [&str; 7] = ["name", "alpha", "beta", "delta", "a", "b", "d"];
const SCENARIO_KEYS: [&str; 3] = ["name", "theta", "Y"];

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
struct Members<'a, const N: usize> {
    owner: Owner,
    keys: [&'static str; N],
    values: [Option<&'a Json>; N],
}

impl<'a, const N: usize> Members<'a, N> {
    fn new(
        json: &'a Json,
        owner: Owner,
        keys: [&'static str; N],
        warnings: &mut Vec<String>,
    ) -> Result<Self, String> {
        let Json::Object(members) = json else {
            return Err(format!(
                "{} must be an object",
                owner.0.map_or("a case".into(), |(list, index)| format!("{list}[{index}]"))
            ));
        };
        let mut values = [None; N];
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
            } else if !is_result_key(key) {
                let given =
                    |known: &str| members.iter().any(|(key, _)| known.eq_ignore_ascii_case(key));
                match spelling::nearest(key, &keys) {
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
        Ok(Self {
            owner,
            keys,
            values: values.map(|value| value.filter(|value| !matches!(value, Json::Null))),
        })
    }

    fn get(&self, key: &str) -> Option<&'a Json> {
        self.values[self.keys.iter().position(|&known| known == key)?]
    }

    fn optional(&self, key: &str) -> Result<Option<f64>, String> {
        let number = |value: &Json| match value {
            Json::Number(number) => Ok(*number),
            Json::Text(text) => number::parse(trim(text), Decimal::default()),
            _ => Err("is not a number".into()),
        };
        self.get(key)
            .map(number)
            .transpose()
            .map_err(|problem| format!("{}{key} {problem}", self.owner))
    }

    fn required(&self, key: &str) -> Result<f64, String> {
        self.optional(key)?.ok_or_else(|| format!("{}{key} is missing", self.owner))
    }

    fn list<T>(
        &self,
        key: &'static str,
        mut item: impl FnMut(&'a Json, Owner) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        match self.get(key) {
            Some(Json::List(items)) => items
                .iter()
                .enumerate()
                .map(|(index, json)| item(json, Owner(Some((key, index)))))
                .collect(),
            Some(_) => Err(format!("{key} must be a list")),
            None => Err(format!("{key} is missing")),
        }
    }
}

fn name_of(json: Option<&Json>) -> Option<String> {
    match json? {
        Json::Text(text) => Some(text.clone()),
        Json::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn member<'a>(json: &'a Json, key: &str) -> Option<&'a Json> {
    let Json::Object(members) = json else { return None };
    members.iter().find(|member| member.0.eq_ignore_ascii_case(key)).map(|member| &member.1)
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

    pub fn entry(&self, number: usize, place: usize, json: Result<&Json, String>) -> Entry {
        // The reference files keep each case under the key "case", beside its known answer.
        let json = json.map(|json| {
            member(json, "case").filter(|inner| matches!(inner, Json::Object(_))).unwrap_or(json)
        });
        let name = json.as_ref().ok().and_then(|json| name_of(member(json, "name")));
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

    fn case(&self, json: &Json, warnings: &mut Vec<String>) -> Result<Case, String> {
        let members = Members::new(json, Owner(None), CASE_KEYS, warnings)?;
        let mechanism = match (self.mechanism, members.get("mechanism")) {
            (Some(flag), _) => flag,
            (None, Some(Json::Text(name))) => {
                name.parse().map_err(|error| format!("mechanism: {error}"))?
            }
            _ => return Err(
                "mechanism is missing; give \"ts\", \"ts-spot\" or \"sfsp\", or use --mechanism"
                    .into(),
            ),
        };
        let scenarios = members.list("scenarios", |json, owner| {
            let members = Members::new(json, owner, SCENARIO_KEYS, warnings)?;
            Ok(Scenario::new(members.required("theta")?, members.required("Y")?))
        })?;
        let firms = members.list("firms", |json, owner| {
            let members = Members::new(json, owner, FIRM_KEYS, warnings)?;
            let mut firm = Firm::new(
                members.required("alpha")?,
                members.required("beta")?,
                members.required("delta")?,
            );
            firm.name = name_of(members.get("name"));
            (firm.intercept, firm.slope, firm.deviation_slope) =
                (members.optional("a")?, members.optional("b")?, members.optional("d")?);
            Ok(firm)
        })?;
        let mut case = Case::new(mechanism, members.required("Z")?, scenarios, firms);
        case.first_mover = first_mover(members.optional("first_mover")?)
            .map_err(|problem| format!("first_mover {problem}"))?;
        Ok(case)
    }
}

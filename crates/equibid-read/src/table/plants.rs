//! A table of plants, with a row each.

use equibid_market::{Plant, Range};

use super::{
    list::List,
    synonyms::{self, Synonyms},
};
use crate::{
    error::{BadValue, ReadError, Result},
    number::Decimal,
    sheet::Row,
    stated,
    words::excerpt,
    workbook::Workbook,
};

pub const SHEET: &str = "Plants";
/// The word for a row.
pub const ITEM: &str = "plant";

/// The columns, with the names that PyPSA, MATPOWER and public registers give them.
pub const COLUMNS: &[Synonyms] = &[
    Synonyms {
        names: &[
            "owner",
            "company",
            "firm",
            "operator",
            "genco",
            "utility",
            "ownername",
            "companyname",
            "participant",
        ],
        range: None,
    },
    Synonyms {
        names: &[
            "name",
            "plant",
            "unit",
            "generator",
            "plantname",
            "unitname",
            "station",
            "genuid",
            "id",
        ],
        range: None,
    },
    Synonyms {
        names: &[
            "alpha",
            "marginalcost",
            "mc",
            "variablecost",
            "varcost",
            "srmc",
            "linearcost",
            "c1",
            "cost",
        ],
        range: Some(Range::Any),
    },
    Synonyms {
        names: &["beta", "slope", "costslope", "marginalcostslope"],
        range: Some(Range::NotNegative),
    },
    // These multiply y², so they are half of β.
    Synonyms { names: &["c2", "marginalcostquadratic"], range: Some(Range::NotNegative) },
    Synonyms {
        names: &[
            "capacity",
            "pnom",
            "pmax",
            "maxp",
            "installedcapacity",
            "netcapacity",
            "nameplatecapacity",
            "nameplate",
            "maxoutput",
            "cap",
            "size",
            "mw",
        ],
        range: Some(Range::Limit),
    },
    Synonyms { names: &["active", "inservice"], range: Some(Range::Flag) },
    Synonyms { names: &["case"], range: None },
];

/// The plant on a row, unless it is out of service. An error names the cell.
pub fn plant(list: &List, row: &Row) -> Result<Option<Plant>> {
    let number = |name| list.number(row, name).map_err(|problem| list.error(row, name, problem));
    if number("active")? == Some(0.0) {
        row.take_where(|_| true);
        return Ok(None);
    }
    let half_beta = if list.has("beta") { None } else { number("c2")? };
    let plant =
        stated::plant(list.label(row, "name"), BadValue::Blank, |input| match input.symbol {
            "beta" if half_beta.is_some() => Ok(half_beta.map(|half| 2.0 * half)),
            symbol => list.number(row, symbol),
        });
    plant.map(Some).map_err(|(input, problem)| {
        list.error(
            row,
            if input.symbol == "beta" && half_beta.is_some() { "c2" } else { input.symbol },
            problem,
        )
    })
}

/// Whether a label stands for the case with this number and name.
pub fn is_case(label: &str, number: usize, name: Option<&str>) -> bool {
    match name {
        Some(name) if name.parse::<usize>().is_ok() => label == name,
        _ => {
            label.parse() == Ok(number)
                || name.is_some_and(|name| name.to_lowercase() == label.to_lowercase())
        }
    }
}

/// A row of the sheet.
struct PlantRow {
    /// The number or the name of the case that it holds for, unless that is every case.
    case: Option<String>,
    owner: String,
    /// The start of an error about its owner.
    place: String,
    plant: Result<Plant>,
}

/// The sheet `Plants`.
#[derive(Default)]
pub struct Plants {
    rows: Vec<PlantRow>,
    /// What heads the capacities, which may name their unit.
    pub capacity_heading: Option<String>,
    pub warnings: Vec<String>,
}

impl Plants {
    /// The workbook's plants, if it has any. A sheet of that name with no owners is left unread.
    pub fn open(book: &mut Workbook, file: &str) -> Result<Option<Self>> {
        let top = book.top_of(SHEET, super::ABOVE_HEADER)?.unwrap_or_default();
        let owners = &COLUMNS[..1];
        if synonyms::header_score(top.all_rows(), owners, &[]).max(synonyms::header_score(
            top.transposed().all_rows(),
            owners,
            &[],
        )) == 0
        {
            return Ok(None);
        }
        let mut list = synonyms::list(
            book.sheet(SHEET)?.unwrap_or_default(),
            COLUMNS,
            &[],
            ITEM,
            Decimal::default(),
        )?;
        list.adopt_labels("name");
        if list.rows().next().is_none() {
            return Ok(None);
        }
        synonyms::require(&list, COLUMNS, "owner")?;
        synonyms::require(&list, COLUMNS, "alpha")?;
        let mut rows = Vec::new();
        for row in list.rows() {
            let Some(plant) = plant(&list, row).transpose() else { continue };
            let owner = list.label(row, "owner");
            let plant = if owner.is_some() {
                plant
            } else {
                Err(list.error(row, "owner", BadValue::Blank))
            };
            // A bad plant has its error, so its cells need no warning.
            row.take_where(|_| plant.is_err());
            rows.push(PlantRow {
                case: list.label(row, "case"),
                owner: owner.unwrap_or_default(),
                place: format!("{file}: {}", list.subject(row, "owner")),
                plant: plant.map_err(|error| ReadError::at(file, error)),
            });
        }
        let capacity_heading = list.index_of("capacity").map(|own| list.heading(own));
        Ok(Some(Self {
            rows,
            capacity_heading,
            warnings: [list.remarks.clone(), list.warnings()].concat(),
        }))
    }

    /// Each owner once, in order.
    pub fn owners(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        self.rows
            .iter()
            .map(|row| &*row.owner)
            .filter(|owner| !owner.is_empty() && seen.insert(owner.to_lowercase()))
            .collect()
    }

    /// A warning if some rows are for a case that is not there.
    pub fn unmatched(&self, is_case: impl Fn(&str) -> bool) -> Option<String> {
        let mut lost =
            self.rows.iter().filter_map(|row| row.case.as_deref()).filter(|case| !is_case(case));
        let first = excerpt(lost.next()?);
        Some(format!(
            "{} rows of sheet {SHEET} are for a case that is not there, such as {first}.",
            1 + lost.count()
        ))
    }

    /// The plants of each firm of a case. An owner is a firm's name, or else its number.
    pub fn assign_to_firms(
        &self,
        firms: &[Option<String>],
        is_case: impl Fn(&str) -> bool,
    ) -> Result<Vec<Vec<Plant>>> {
        let names: Vec<_> =
            firms.iter().map(|name| name.as_deref().map(str::to_lowercase)).collect();
        let mut fleets = vec![Vec::new(); firms.len()];
        for PlantRow { owner, place, plant, .. } in
            self.rows.iter().filter(|row| row.case.as_deref().is_none_or(&is_case))
        {
            let plant = plant.clone()?;
            let error = |problem: BadValue| problem.of(format!("{place} {}", excerpt(owner)));
            let lower = owner.to_lowercase();
            let mut named = (0..names.len()).filter(|&firm| names[firm].as_ref() == Some(&lower));
            let numbered = || {
                let number: usize = lower.trim_start_matches("firm").trim().parse().ok()?;
                // Where firms are named by numbers, a number is a name.
                let is_name = names.iter().flatten().any(|name| name.parse::<usize>().is_ok());
                number.checked_sub(1).filter(|&firm| firm < firms.len() && !is_name)
            };
            match (named.next().or_else(numbered), named.next()) {
                (Some(firm), None) => fleets[firm].push(plant),
                (Some(_), Some(_)) => {
                    return Err(error(BadValue::NameOfTwoFirms));
                }
                (None, _) => {
                    let known: Vec<_> =
                        firms.iter().flatten().take(8).map(|name| excerpt(name)).collect();
                    let examples = if known.is_empty() {
                        String::new()
                    } else {
                        format!(", such as {}", known.join(", "))
                    };
                    return Err(error(BadValue::UnknownOwner { examples }));
                }
            }
        }
        Ok(fleets)
    }
}

//! The columns of a table of plants.

use equibid_market::Range;

use crate::{
    error::{ReadError, Result, TableError},
    table::{given, list::List, synonyms::Synonyms},
};

/// The columns, with the names that PyPSA, MATPOWER and public registers give them.
pub const COLUMNS: &[Synonyms] = ON_NETWORK.split_at(ON_NETWORK.len() - 1).0;

/// The columns of plants on a network. The last is the bus.
const ON_NETWORK: &[Synonyms] = &[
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
            "operatorname",
            "utilityname",
            "unitowner",
            "unitoperator",
            "plantowner",
            "plantoperator",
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
    Synonyms {
        names: &["status", "genstatus", "operatingstatus", "unitstatus", "plantstatus"],
        range: None,
    },
    Synonyms {
        names: &[
            "ownership",
            "fractionowned",
            "percentowned",
            "ownershipshare",
            "ownershare",
            "shareowned",
        ],
        range: Some(Range::NotNegative),
    },
    Synonyms { names: &["p_max_pu", "pmaxpu"], range: Some(Range::Any) },
    Synonyms { names: &["sign"], range: Some(Range::Any) },
    Synonyms { names: &["p_nom_extendable", "pnomextendable"], range: Some(Range::Flag) },
    Synonyms { names: &["p_nom_opt", "pnomopt"], range: Some(Range::NotNegative) },
    Synonyms { names: &["case"], range: None },
    Synonyms { names: &["bus", "busid", "genbus", "node", "busname"], range: None },
];

/// The columns that are read. Without a network, one of buses is named in a warning like any other.
pub fn columns(has_network: bool) -> &'static [Synonyms] {
    if has_network { ON_NETWORK } else { COLUMNS }
}

/// The unit of alpha as it is written, and in plain letters what it is a cost of: `mwh`.
pub fn units_of_cost(list: &List) -> Option<(String, String)> {
    let unit = list.stated_unit("alpha")?;
    let lower = unit.to_lowercase();
    let (_, per) = lower.split_once('/').or_else(|| lower.split_once("per"))?;
    let per = per.chars().filter(char::is_ascii_alphabetic).collect();
    Some((unit, per))
}

/// Refuses a cost of capacity, of fuel or of a start that is headed like a marginal cost.
pub fn check_cost_unit(list: &List) -> Result<()> {
    let Some((unit, per)) = units_of_cost(list).filter(|_| list.given("alpha").is_none()) else {
        return Ok(());
    };
    let is_of_energy = ["kwh", "mwh", "gwh"].iter().any(|unit| per.starts_with(unit));
    let header = list.header_of("alpha").unwrap_or_default();
    // Marginal costs are often said to be for a MW, with the hour understood.
    let is_loose = ["mw", "unit"].contains(&&*per) && !header.to_lowercase().starts_with("cost");
    if (is_of_energy && !per.contains("hth")) || is_loose {
        return Ok(());
    }
    let spare: Vec<_> = list.spare_columns(true).into_iter().map(|(_, header)| header).collect();
    let likely = COLUMNS[2].likely(&spare);
    let problem =
        TableError::NotACostOfEnergy { unit, headers: given::listed(list.header()), likely };
    Err(ReadError::at(list.subject(list.header(), "alpha"), problem))
}

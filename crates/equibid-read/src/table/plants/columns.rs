//! The columns of a table of plants.

use std::sync::LazyLock;

use equibid_market::{PLANT_INPUTS, Range};

use crate::table::synonyms::{ListKind, Synonyms};

/// The columns, with the names that PyPSA, MATPOWER and public registers give them.
const PUBLISHED: &[Synonyms] = &[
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
];

const BUS: Synonyms =
    Synonyms { names: &["bus", "busid", "genbus", "node", "busname"], range: None };

/// Those columns, one for each other input of a plant under its symbol, and last the bus.
static COLUMNS: LazyLock<Vec<Synonyms>> = LazyLock::new(|| {
    let others = PLANT_INPUTS
        .iter()
        .filter(|input| PUBLISHED.iter().all(|column| column.names[0] != input.symbol));
    let others = others.map(|input| Synonyms {
        names: std::slice::from_ref(&input.symbol),
        range: Some(input.range),
    });
    PUBLISHED.iter().copied().chain(others).chain([BUS]).collect()
});

/// The name of their sheet.
pub const SHEET: &str = "Plants";
/// The column of their owners.
pub const OWNER: Synonyms = PUBLISHED[0];
pub const ALPHA: Synonyms = PUBLISHED[2];
pub const CAPACITY: Synonyms = PUBLISHED[5];

/// A list of plants. Unless the case `has_buses`, a column of them is not read, and is named in a
/// warning like any other.
pub fn kind(has_buses: bool) -> ListKind {
    let columns = &COLUMNS[..COLUMNS.len() - usize::from(!has_buses)];
    ListKind { sheet: SHEET, item: "plant", columns }
}

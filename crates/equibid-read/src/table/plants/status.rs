//! The column `status` of a list of plants.

use crate::{sheet::SheetRow, table::list::List, value::Value};

/// Its words, in lower case. The short ones are those of the US Form EIA-860.
const IN_SERVICE: [&str; 14] = [
    "true",
    "yes",
    "on",
    "online",
    "active",
    "available",
    "existing",
    "in service",
    "in operation",
    "operating",
    "operational",
    "commissioned",
    "op",
    "sb",
];
const OUT_OF_SERVICE: [&str; 19] = [
    "false",
    "no",
    "off",
    "offline",
    "inactive",
    "out of service",
    "retired",
    "closed",
    "shutdown",
    "shut down",
    "decommissioned",
    "mothballed",
    "cancelled",
    "planned",
    "proposed",
    "construction",
    "under construction",
    "re",
    "os",
];

/// Whether a plant runs, unless its status is a word that is not known. A blank says that it does.
pub fn is_in_service(list: &List, row: &SheetRow) -> Option<bool> {
    if let Ok(number) = list.number(row, "status") {
        return Some(number.is_none_or(|status| status > 0.0));
    }
    let word = match row.get(list.index_of("status")?)? {
        Value::Truth(truth) => return Some(*truth),
        other => other.label()?.to_lowercase().replace(['_', '-'], " "),
    };
    // A code may stand beside the words, as in "(OS) Out of service".
    let parts = || word.split(['(', ')', '[', ']', ',']).map(str::trim);
    let is_in = parts().any(|part| IN_SERVICE.contains(&part));
    let is_out = parts().any(|part| OUT_OF_SERVICE.contains(&part));
    (is_in != is_out).then_some(is_in)
}

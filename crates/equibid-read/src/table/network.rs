//! A table of buses and a table of lines, with a row each.

use std::collections::HashMap;

use equibid_market::{Field, Range};

use super::{
    by_case::{ByCase, CaseLabel},
    list::{List, ListColumn},
    load::units::LoadUnit,
    synonyms::{ListKind, Synonyms},
};
use crate::{
    error::{BadValue, ReadError, Result, TableError},
    item::{self, NamedCells},
    key::{self, CaseKey},
    labels::split,
    network::StatedBus,
    sheet::SheetRow,
    value::Value,
};

/// A list of buses.
pub const BUSES: ListKind = ListKind { sheet: "Buses", item: "bus", columns: BUS_COLUMNS };
/// A list of lines.
pub const LINES: ListKind = ListKind { sheet: "Lines", item: "line", columns: LINE_COLUMNS };

const VOLTAGE: Synonyms = Synonyms { names: &["v_nom"], range: Some(Range::Any) };

/// The columns of buses, besides `Y1`, `Y2` and so on. Those that give demand come first.
const BUS_COLUMNS: &[Synonyms] = &[
    Synonyms {
        names: &["share", "loadshare", "demandshare", "load", "demand", "pd", "mwload"],
        range: Some(Range::Any),
    },
    Synonyms { names: &["Z", "z"], range: Some(Range::Limit) },
    Synonyms { names: &["name", "bus", "busid", "busi", "node", "id", "busname"], range: None },
    VOLTAGE,
    Synonyms { names: &["case"], range: None },
];

/// The columns of lines, with the names that PyPSA and MATPOWER give them. The required come first.
const LINE_COLUMNS: &[Synonyms] = &[
    Synonyms { names: &["from_bus", "frombus", "from", "fbus", "bus0"], range: None },
    Synonyms { names: &["to_bus", "tobus", "to", "tbus", "bus1"], range: None },
    Synonyms { names: &["reactance", "xpu", "x", "brx"], range: Some(Range::Any) },
    Synonyms {
        names: &["limit", "flowlimit", "rating", "ratea", "contrating", "snom", "capacity"],
        range: Some(Range::Limit),
    },
    Synonyms { names: &["name", "line", "uid", "id"], range: None },
    Synonyms { names: &["tap", "tapratio", "trratio", "ratio"], range: Some(Range::NotNegative) },
    Synonyms { names: &["active", "inservice", "status", "brstatus"], range: Some(Range::Flag) },
    Synonyms { names: &["s_max_pu"], range: Some(Range::Any) },
    Synonyms { names: &["s_nom_extendable"], range: Some(Range::Flag) },
    Synonyms { names: &["s_nom_opt"], range: Some(Range::Limit) },
    VOLTAGE,
    Synonyms { names: &["case"], range: None },
];
/// How many columns of lines are required.
pub(crate) const REQUIRED: usize = 3;

pub(super) struct ItemRow<'a> {
    pub list: &'a List,
    pub row: &'a SheetRow,
}

impl NamedCells for ItemRow<'_> {
    fn cell(&self, key: &str) -> Option<Value> {
        self.row.take(self.list.index_of(key)?).cloned()
    }

    fn error(&self, key: &str, problem: BadValue) -> ReadError {
        self.list.error(self.row, key, problem)
    }

    fn number(&self, key: &str, _: Range) -> Result<Option<f64>, BadValue> {
        self.list.number(self.row, key)
    }
}

impl ItemRow<'_> {
    /// A bus's own Y, which it gives in every scenario or in none.
    fn intercepts(&self) -> Result<Vec<f64>> {
        let Self { list, row } = self;
        let cell = |column| row.take(column).filter(|cell| !cell.is_missing());
        if list.operands("Y").all(|column| cell(column).is_none()) {
            return Ok(Vec::new());
        }
        let number = |(column, scenario): (u32, usize)| {
            let number =
                cell(column).ok_or(BadValue::Blank).and_then(|value| value.number(list.decimal));
            number.map_err(|problem| {
                problem.of(format!("{}: Y{scenario}", list.naming().cell((row.index, column))))
            })
        };
        list.operands("Y").zip(1..).map(number).collect()
    }
}

/// The columns `Y1`, `Y2` and so on, in that order. A plain `Y` is the first, unless an `X` shows
/// that it is a place on a map.
fn intercept_columns(list: &List) -> Result<Vec<ListColumn>> {
    let header = list.header();
    let words =
        || header.cells.iter().filter_map(|cell| Some((split(&cell.value.label()?), cell.column)));
    let is_map = words().any(|((word, _), _)| word == "x");
    let of_scenario = |((word, number), column): ((String, Option<usize>), u32)| {
        (word == "y" && (number.is_some() || !is_map)).then_some((number.unwrap_or(1), column))
    };
    let mut found: Vec<_> = words().filter_map(of_scenario).collect();
    found.sort_unstable();
    let column = |((number, index), expected)| {
        if number == expected {
            return Ok(ListColumn { name: "Y", index, range: Some(Range::Any) });
        }
        let place = list.naming().cell((header.index, index));
        Err(ReadError::at(place, TableError::OutOfTurn(expected)))
    };
    found.into_iter().zip(1..).map(column).collect()
}

/// The buses or the lines of a list.
pub struct NetworkList<T> {
    /// The list itself.
    pub list: List,
    /// Each item after its row. An error names the cell.
    pub items: Vec<(u32, Result<T>)>,
    by_case: ByCase,
    /// The voltage of each bus that gives one.
    pub voltages: HashMap<String, f64>,
    /// The unit of the lines' limits, until they are converted.
    pub(super) unit: Option<LoadUnit>,
    /// What the user should know of it.
    pub warnings: Vec<String>,
}

impl<T: Clone> NetworkList<T> {
    pub(super) fn new(
        list: List,
        rows: Vec<u32>,
        read: impl Fn(&ItemRow) -> Result<T>,
        warnings: Vec<String>,
    ) -> Self {
        let item = |&index: &u32| {
            let row = list.row(index);
            let item = read(&ItemRow { list: &list, row });
            // A bad row has its error, so its cells need no warning.
            row.take_where(|_| item.is_err());
            ((index, item), list.label(row, "case"))
        };
        let (items, cases) = rows.iter().map(item).unzip();
        let warnings = [warnings, list.remarks.clone(), list.warnings()].concat();
        let (by_case, voltages) = (ByCase::new(cases), HashMap::new());
        Self { list, items, by_case, voltages, unit: None, warnings }
    }

    /// The cell of a field of the item at this index, or the sheet for a field of them all.
    pub fn place(&self, at: usize, field: Field) -> String {
        let naming = self.list.naming();
        let Some(key) = key::within_network(field) else {
            return format!("sheet {}", naming.sheet);
        };
        let column = self.list.index_of(key).or(self.list.index_of("Z").filter(|_| key == "share"));
        naming.cells(self.items[at].0, column.as_slice())
    }

    pub(crate) fn place_in(&self, case: CaseLabel, field: Field) -> Option<String> {
        Some(self.place(*self.by_case.rows(case).get(CaseKey::of(field).1)?, field))
    }

    pub(crate) fn of_case(&self, case: CaseLabel) -> Result<Vec<T>> {
        self.by_case.rows(case).into_iter().map(|at| self.items[at].1.clone()).collect()
    }

    /// The warnings, in a file of cases with these `names`.
    pub(crate) fn warnings_for(&self, names: &[Option<String>]) -> impl Iterator<Item = String> {
        self.warnings
            .iter()
            .cloned()
            .chain(self.by_case.unmatched(&self.list.naming().sheet, names))
    }
}

/// The buses of a list. If it has no column of demand, they may have `shares` by their names.
pub fn buses(list: List, shares: Option<&HashMap<String, f64>>) -> Result<NetworkList<StatedBus>> {
    let intercepts = intercept_columns(&list)?;
    let mut list = list.with_columns(intercepts).with_label_sufficing();
    list.adopt_labels("name");
    if list.count() > 0 || list.is_imported() {
        list.require("name")?;
    }
    let rows = list.rows().map(|row| row.index).collect();
    let lacks_demand = !list.has("share") && !list.has("Z");
    if lacks_demand && list.is_imported() && shares.is_none() {
        list.require("share")?;
    }
    let bus = |row: &ItemRow| {
        let mut own = item::bus(row, row.intercepts()?)?;
        let share = shares.filter(|_| lacks_demand).and_then(|all| all.get(&own.bus.name));
        own.bus.share = share.copied().unwrap_or(own.bus.share);
        Ok(own)
    };
    let voltage = |row| {
        let cells = ItemRow { list: &list, row };
        Some((cells.bus("name").ok()?, list.number(row, "v_nom").ok()??))
    };
    let voltages = list.rows().filter_map(voltage).collect();
    let buses = NetworkList::new(list, rows, bus, Vec::new());
    Ok(NetworkList { voltages, ..buses })
}

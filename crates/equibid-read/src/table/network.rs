//! A table of buses and a table of lines, with a row each.

use equibid_market::{Range, network::Line};

use super::{
    list::{Column, List},
    plants::doubts,
    synonyms::{self, Synonyms},
};
use crate::{
    error::{BadValue, ReadError, Result, TableError},
    labels::split,
    network::{self, Item, StatedBus},
    sheet::Row,
    value::Value,
};

pub const BUSES: &str = "Buses";
pub const LINES: &str = "Lines";
/// The words for a row.
pub const BUS: &str = "bus";
pub const LINE: &str = "line";

/// The columns of buses, besides `Y1`, `Y2` and so on. Those that give demand come first.
pub const BUS_COLUMNS: &[Synonyms] = &[
    Synonyms {
        names: &["share", "loadshare", "demandshare", "load", "demand", "pd", "mwload"],
        range: Some(Range::Any),
    },
    Synonyms { names: &["Z", "z"], range: Some(Range::Limit) },
    Synonyms { names: &["name", "bus", "busid", "busi", "node", "id", "busname"], range: None },
    Synonyms { names: &["case"], range: None },
];

/// The columns of lines, with the names that PyPSA and MATPOWER give them. The required come first.
pub const LINE_COLUMNS: &[Synonyms] = &[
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
    Synonyms { names: &["case"], range: None },
];
/// How many columns of lines are required.
pub const REQUIRED: usize = 3;

struct ItemRow<'a> {
    list: &'a List,
    row: &'a Row,
}

impl Item for ItemRow<'_> {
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
                cell(column).ok_or(BadValue::Blank).and_then(|value| value.number(list.decimal()));
            number.map_err(|problem| {
                problem.of(format!("{}: Y{scenario}", list.naming().cell((row.index, column))))
            })
        };
        list.operands("Y").zip(1..).map(number).collect()
    }

    /// The line, whose reactance is multiplied by its tap. A tap of 0 is none, as in MATPOWER.
    fn line(&self) -> Result<Line> {
        self.optional("active", Range::Flag)?;
        let mut line = network::line(self)?;
        match self.optional("tap", Range::NotNegative)? {
            Some(tap) if tap < 0.0 => return Err(self.error("tap", BadValue::Negative(tap))),
            Some(tap) if tap > 0.0 => line.reactance *= tap,
            _ => {}
        }
        Ok(line)
    }
}

/// The columns `Y1`, `Y2` and so on, in that order. A plain `Y` is the first, unless an `X` shows
/// that it is a place on a map.
fn intercept_columns(list: &List) -> Result<Vec<Column>> {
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
            return Ok(Column { name: "Y", index, range: Some(Range::Any) });
        }
        Err(ReadError::at(
            list.naming().cell((header.index, index)),
            TableError::OutOfTurn(expected),
        ))
    };
    found.into_iter().zip(1..).map(column).collect()
}

/// A bus or a line, and what else its row says.
pub struct Listed<T> {
    /// Counted from 0.
    row: u32,
    /// The number or the name of the case that it holds for, unless that is every case.
    pub case: Option<String>,
    /// An error names the cell.
    pub item: Result<T>,
}

/// The buses or the lines of a list.
pub struct Table<T> {
    pub list: List,
    pub rows: Vec<Listed<T>>,
    pub warnings: Vec<String>,
}

fn listed<T>(list: &List, row: &Row, read: impl Fn(&ItemRow) -> Result<T>) -> Listed<T> {
    let item = read(&ItemRow { list, row });
    // A bad row has its error, so its cells need no warning.
    row.take_where(|_| item.is_err());
    Listed { row: row.index, case: list.label(row, "case"), item }
}

impl<T> Table<T> {
    fn new(list: List, rows: Vec<Listed<T>>, warnings: Vec<String>) -> Self {
        let warnings = [warnings, list.remarks.clone(), list.warnings()].concat();
        Self { list, rows, warnings }
    }

    /// The cell of a key on one of its `rows`.
    pub fn place(&self, at: usize, key: &str) -> String {
        let column = self.list.index_of(key).or(self.list.index_of("Z").filter(|_| key == "share"));
        self.list.naming().cells(self.rows[at].row, column.as_slice())
    }
}

pub fn buses(list: List) -> Result<Table<StatedBus>> {
    let intercepts = intercept_columns(&list)?;
    let mut list = list.with_columns(intercepts, BUS).with_label_sufficing(BUS);
    list.adopt_labels("name");
    if list.count() > 0 {
        synonyms::require(&list, BUS_COLUMNS, "name")?;
    }
    let bus = |row: &ItemRow| network::bus(row, row.intercepts()?);
    let rows = list.rows().map(|row| listed(&list, row, bus)).collect();
    Ok(Table::new(list, rows, Vec::new()))
}

pub fn lines(mut list: List) -> Result<Table<Line>> {
    list.adopt_labels("name");
    for field in LINE_COLUMNS[..REQUIRED].iter().filter(|_| list.count() > 0) {
        synonyms::require(&list, LINE_COLUMNS, field.names[0])?;
    }
    let is_nil = |row: &Row, name| list.number(row, name) == Ok(Some(0.0));
    let (idle, active): (Vec<_>, Vec<_>) = list.rows().partition(|row| is_nil(row, "active"));
    idle.iter().for_each(|row| row.take_where(|_| true));
    let rows = active.iter().map(|row| listed(&list, row, |cells| cells.line())).collect();
    let shut = active.iter().filter(|row| is_nil(row, "limit"));
    let warnings = [
        list.header_of("tap").map(|header| format!("Each reactance is multiplied by {header}, where that is above 0.")),
        doubts::named(&list, idle.iter().map(|row| (row.index, None)))
            .map(|lines| format!("Left out: the lines that are out of service ({}): {lines}.", idle.len())),
        doubts::named(&list, shut.map(|row| (row.index, None))).map(|lines| {
            format!("These lines have a limit of 0, so they carry nothing: {lines}. For no limit, leave it blank.")
        }),
    ];
    Ok(Table::new(list, rows, warnings.into_iter().flatten().collect()))
}

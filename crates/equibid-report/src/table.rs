//! The tables of the report.

use equibid_study::{
    COMPARED, Record, Shape, Solved, compared_values,
    keys::{
        Datum, Look,
        columns::{self, Column},
        table as keys,
    },
};
use serde::Serialize;

use crate::{
    case_plots::firm_name,
    column::{Cell, written},
    design, network,
};

/// The firms, plants, offers of mixes, buses and lines that a case's table lists.
pub const LISTED: usize = 100;
/// A cell shows this many characters.
const CHARACTERS: usize = 200;
/// The figures that stand beside the recorded ones in the table of results.
const BESIDE_RECORDED: [&str; 2] = ["f", "welfare"];

/// The headers that are symbols or keys elsewhere, in words.
const HEADERS: [(&str, &str); 5] = [
    ("mechanism", "design"),
    ("f", "forward price"),
    ("recorded f", "recorded forward price"),
    ("ranking", "welfare against the first design"),
    ("robust_ranking", "in robust equilibria"),
];

#[derive(Clone, Serialize)]
#[serde(into = "Written")]
pub struct Table {
    headers: Vec<String>,
    rows: Vec<Vec<Cell>>,
    /// Whether each row needs attention.
    marked: Vec<bool>,
}

/// A table as the page takes it, with one format in each column.
#[derive(Serialize)]
struct Written {
    columns: Vec<Heading>,
    rows: Vec<Vec<String>>,
    marked: Vec<bool>,
}

/// A column that some row fills.
#[derive(Serialize)]
struct Heading {
    /// Its place in each row.
    at: usize,
    header: String,
    /// Words are set to the left, and numbers to the right.
    is_words: bool,
}

impl From<Table> for Written {
    fn from(Table { headers, rows, marked }: Table) -> Self {
        let rows = written(&rows);
        let heading = |(at, header): (usize, String)| {
            let filled = || rows.iter().filter_map(|row| row.get(at)).filter(|own| !own.is_empty());
            let is_words = !filled().all(|own| own.replace([',', '%'], "").parse::<f64>().is_ok());
            filled().next().map(|_| Heading { at, header, is_words })
        };
        Self {
            columns: headers.into_iter().enumerate().filter_map(heading).collect(),
            rows,
            marked,
        }
    }
}

pub fn cell(datum: Datum, look: Look) -> Cell {
    Cell::Text(match datum {
        Datum::Number(number) => return Cell::Number(number, look),
        Datum::Blank => String::new(),
        Datum::Count(count) => count.to_string(),
        Datum::Truth(truth) => if truth { "yes" } else { "no" }.into(),
        Datum::Text(text) => text.chars().take(CHARACTERS).collect(),
    })
}

/// The cell of a name, or of a number that the user gave.
pub fn input<'a>(datum: impl Into<Datum<'a>>) -> Cell {
    cell(datum.into(), Look::Plain)
}

impl Table {
    pub fn headed(headers: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let in_words = |key: &str| {
            let known = HEADERS.iter().find(|(own, _)| *own == key);
            known.map_or(key, |(_, words)| words).replace('_', " ")
        };
        let headers = headers.into_iter().map(|own| in_words(own.as_ref())).collect();
        Self { headers, rows: Vec::new(), marked: Vec::new() }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>, marked: bool) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
        self.marked.push(marked);
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }
}

/// The table with a row for each result.
pub struct Results {
    pub table: Table,
    columns: Vec<Column>,
    compares: bool,
}

impl Results {
    pub fn new(shape: &Shape) -> Self {
        let shown: &[&str] = match (shape.compares, shape.mechanisms) {
            (true, _) => {
                &["verdict", "status", "robust", "regret", "recorded_regret", "recorded_robust"]
            }
            (false, 1) => &[
                "load",
                "status",
                "robust",
                "regret",
                "f",
                "welfare",
                "efficiency",
                "consumer_surplus",
                "producer_profit",
                "congestion_rent",
            ],
            (false, _) => &[
                "load",
                "status",
                "robust",
                "regret",
                "f",
                "welfare",
                "congestion_rent",
                "ranking",
                "robust_ranking",
                "welfare_gain",
            ],
        };
        let mut columns = columns::led(shape, Vec::new());
        columns.retain(|column| !["case", "point", "sweep"].contains(&&*column.name));
        columns.extend(columns::shown(shape, shown.iter().map(|name| keys::named(name, false))));
        let beside = BESIDE_RECORDED
            .iter()
            .filter(|_| shape.compares)
            .flat_map(|name| [format!("recorded {name}"), name.to_string()]);
        let table =
            Table::headed(columns.iter().map(|column| column.name.to_string()).chain(beside));
        Self { table, columns, compares: shape.compares }
    }

    pub fn add(&mut self, record: &Record, marked: bool) {
        let mut row = columns::Row::of(record);
        let of_column = |column: &Column| match record.mechanism {
            Some(mechanism) if column.name == "mechanism" => input(design::name(mechanism)),
            _ => cell(row.get(column), column.look),
        };
        let mut cells: Vec<_> = self.columns.iter().map(of_column).collect();
        for name in BESIDE_RECORDED.into_iter().filter(|_| self.compares) {
            let recorded = record.comparison().and_then(|own| own.recorded.as_ref());
            let recorded = recorded
                .zip(COMPARED.iter().position(|&own| own == name))
                .map(|(own, at)| own.rows[0][at]);
            let pair = [recorded.into(), row.get(&keys::named(name, false).into())];
            cells.extend(pair.map(|datum| cell(datum, Look::Amount)));
        }
        self.table.push(cells, marked);
    }
}

/// The firms' inputs, and then their results. A column that no firm fills is left out.
fn firms(shape: &Shape, record: &Record, count: usize) -> [Table; 2] {
    let mut row = columns::Row::of(record);
    let mut inputs = columns::shown(shape, keys::of_firm());
    let results = inputs.split_off(inputs.iter().position(|own| own.name == "a").unwrap_or(0));
    let named = inputs[..1].iter().cloned().chain(results).collect();
    [inputs, named].map(|mut columns: Vec<Column>| {
        columns.insert(0, keys::FIRM_NUMBER.into());
        columns.retain(|column| (0..count).any(|firm| row.at(firm, 0).get(column) != Datum::Blank));
        let mut table = Table::headed(columns.iter().map(|column| &column.name));
        for firm in 0..count {
            table.push(
                columns.iter().map(|column| cell(row.at(firm, 0).get(column), column.look)),
                false,
            );
        }
        table
    })
}

fn mixes(Solved { market, solution, .. }: &Solved) -> Table {
    let mut table = Table::headed(["mix of", "probability", "a", "b", "d"]);
    for firm in market.players() {
        for chance in solution.mixes.get(firm).into_iter().flatten().take(LISTED) {
            let offer = keys::OFFER.map(|part| cell((part.get)(&chance.offer), part.look));
            table.push(
                [input(firm_name(market, firm)), chance.probability.into()]
                    .into_iter()
                    .chain(offer),
                false,
            );
        }
    }
    table
}

fn plants(Solved { market, solution, .. }: &Solved) -> Table {
    let has_buses = !market.case().buses.is_empty();
    let lead = ["plant", "owner"].into_iter().chain(has_buses.then_some("bus"));
    let mut table = Table::headed(lead.chain(["alpha", "beta", "capacity", "mean output"]));
    for (index, firm) in
        market.firms().iter().enumerate().filter(|(_, firm)| !firm.plants.is_empty())
    {
        let outputs = market.plant_outputs(&solution.outcome, index);
        for ((plant, outputs), number) in
            firm.plants.iter().zip(outputs).zip(1..).take(LISTED - table.len())
        {
            let name = plant.name.clone().unwrap_or_else(|| format!("plant {number}"));
            let figures = [
                input(plant.linear_cost),
                input(plant.quadratic_cost),
                input(plant.capacity),
                market.mean(&outputs).into(),
            ];
            let bus = has_buses.then(|| input(plant.bus.as_deref().or(firm.bus.as_deref())));
            let lead = [name, firm_name(market, index)].map(input).into_iter().chain(bus);
            table.push(lead.chain(figures), false);
        }
    }
    table
}

/// Each firm's recorded values above ours. A row of them is marked if any differs.
fn recorded(Solved { market, solution, comparison, .. }: &Solved) -> Table {
    let mut table = Table::headed(["firm", "from"].into_iter().chain(COMPARED));
    let Some((comparison, recorded)) =
        comparison.as_ref().and_then(|own| Some((own, own.recorded.as_ref()?)))
    else {
        return table;
    };
    for (firm, theirs) in recorded.rows.iter().enumerate() {
        let differs = comparison.differences.iter().any(|cell| cell.firm == firm);
        let ours = compared_values(&solution.offers, &solution.outcome, firm);
        for (source, values, marked) in [("recorded", theirs, differs), ("Equibid", &ours, false)] {
            table.push(
                [firm_name(market, firm), source.into()]
                    .map(input)
                    .into_iter()
                    .chain(values.map(Cell::from)),
                marked,
            );
        }
    }
    table
}

/// The tables of one case.
pub fn of_case(shape: &Shape, record: &Record) -> Vec<Table> {
    let Ok(solved) = &record.result else { return Vec::new() };
    let [inputs, results] = firms(shape, record, solved.market.firms().len().min(LISTED));
    let tables = [recorded(solved), inputs, results, mixes(solved), plants(solved)];
    tables.into_iter().chain(network::tables(solved)).filter(|table| table.len() > 0).collect()
}

//! A table of the report, and the one with a row for each result.

use equibid_game::Solution;
use equibid_market::Mechanism;
use equibid_study::{
    Record, Shape,
    keys::{
        Datum, Look,
        columns::{self, TableColumn},
        table as keys,
    },
};
use serde::Serialize;

use crate::{
    Presentation,
    column::{STARRED, TableCell, written},
    design,
};

/// The firms, plants, offers of mixes, buses and lines that a case's table lists.
pub const LISTED: usize = 100;
/// A cell shows this many characters.
const CHARACTERS: usize = 200;

/// The headers that are symbols or keys elsewhere, in words.
const HEADERS: [(&str, &str); 15] = [
    ("mechanism", "design"),
    ("f", "forward price"),
    ("recorded f", "recorded forward price"),
    ("welfare_low", "least welfare found"),
    ("welfare_high", "most welfare found"),
    ("robust_welfare_low", "least robust welfare"),
    ("robust_welfare_high", "most robust welfare"),
    ("welfare_gain", "gain in these two equilibria"),
    ("ranking", "welfare against the first design"),
    ("robust_ranking", "in robust equilibria"),
    ("ranking_is_proven", "proven over all equilibria"),
    ("all_equilibria_count", "outcomes of all equilibria"),
    ("all_equilibria_welfare_low", "proven lower bound on welfare"),
    ("all_equilibria_welfare_high", "proven upper bound on welfare"),
    ("all_equilibria_closed", "bounds closed"),
];

#[derive(Clone, Serialize)]
#[serde(into = "Written")]
pub struct PageTable {
    caption: String,
    /// What each column is called in the code, and on the page.
    names: Vec<String>,
    headers: Vec<String>,
    rows: Vec<Vec<TableCell>>,
    /// Whether each row needs attention.
    marked: Vec<bool>,
}

/// A table as the page takes it, with one format in each column.
#[derive(Serialize)]
struct Written {
    caption: String,
    note: Option<&'static str>,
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

impl From<PageTable> for Written {
    fn from(PageTable { caption, headers, rows, marked, .. }: PageTable) -> Self {
        let note = rows.iter().flatten().any(TableCell::is_starred).then_some(STARRED);
        let rows = written(&rows);
        let heading = |(at, header): (usize, String)| {
            let filled =
                || rows.iter().filter_map(|row| row.get(at)).filter(|cell| !cell.is_empty());
            let is_words =
                !filled().all(|cell| cell.replace([',', '%', '*'], "").parse::<f64>().is_ok());
            filled().next().map(|_| Heading { at, header, is_words })
        };
        let columns = headers.into_iter().enumerate().filter_map(heading).collect();
        Self { caption, note, columns, rows, marked }
    }
}

pub fn cell(datum: Datum, look: Look) -> TableCell {
    match datum {
        Datum::Number(number) => TableCell::Number(number, look),
        Datum::Truth(truth) => TableCell::Text(if truth { "yes" } else { "no" }.into()),
        other => TableCell::Text(other.to_string().chars().take(CHARACTERS).collect()),
    }
}

/// The cell of a name, or of a number that the user gave.
pub fn input<'a>(datum: impl Into<Datum<'a>>) -> TableCell {
    cell(datum.into(), Look::Plain)
}

impl PageTable {
    pub fn headed(headers: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let in_words = |key: &str| {
            let known = HEADERS.iter().find(|(name, _)| *name == key);
            known.map_or(key, |(_, words)| words).replace('_', " ")
        };
        let names = Vec::from_iter(headers.into_iter().map(|header| header.as_ref().to_owned()));
        let headers = names.iter().map(|name| in_words(name)).collect();
        Self { caption: String::new(), names, headers, rows: Vec::new(), marked: Vec::new() }
    }

    /// The table, with the user's words for its keys and its designs.
    pub fn labelled(mut self, presentation: &Presentation) -> Self {
        let of_design = |words: &str| {
            let design = Mechanism::ALL.iter().find(|&&own| design::name(own) == words)?;
            presentation.label(design.name())
        };
        for (at, (name, header)) in self.names.iter().zip(&mut self.headers).enumerate() {
            if let Some(label) = presentation.label(name).or_else(|| of_design(name)) {
                *header = label.into();
            }
            for row in self.rows.iter_mut().filter(|_| name == keys::MECHANISM.name) {
                if let Some(TableCell::Text(words)) = row.get_mut(at)
                    && let Some(label) = of_design(words)
                {
                    *words = label.into();
                }
            }
        }
        self
    }

    /// The table, with these words at the end of its caption.
    pub fn captioned(mut self, words: &str) -> Self {
        self.caption += words;
        self
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<TableCell>>) {
        self.push_marked(cells, false);
    }

    pub fn push_marked(
        &mut self,
        cells: impl IntoIterator<Item = impl Into<TableCell>>,
        marked: bool,
    ) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
        self.marked.push(marked);
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }
}

/// The table with a row for each result.
pub struct Results {
    pub table: PageTable,
    columns: Vec<TableColumn>,
}

impl Results {
    pub fn new(shape: &Shape) -> Self {
        let figures = ["load", "status", "robust", "regret", "f", "welfare"];
        let mut shown = if shape.compares {
            vec!["verdict", "status", "robust", "regret", "recorded_regret", "recorded_robust"]
        } else if shape.mechanisms == 1 {
            let surplus = ["efficiency", "consumer_surplus", "producer_profit", "congestion_rent"];
            [&figures[..], &surplus, &["curtailment", "unserved"]].concat()
        } else {
            let ranges =
                ["welfare_low", "welfare_high", "robust_welfare_low", "robust_welfare_high"];
            let ranking = ["congestion_rent", "ranking", "robust_ranking", "welfare_gain"];
            [&figures[..], &ranges, &ranking].concat()
        };
        if shape.all_equilibria {
            shown.extend((shape.mechanisms > 1).then_some("ranking_is_proven"));
            shown.extend([
                "all_equilibria_count",
                "all_equilibria_welfare_low",
                "all_equilibria_welfare_high",
                "all_equilibria_closed",
            ]);
        }
        let mut columns = columns::led(shape, Vec::new());
        columns.retain(|column| !["case", "point", "sweep"].contains(&&*column.name));
        columns.extend(columns::shown(shape, shown.iter().map(|name| keys::named(name, false))));
        columns.extend(
            keys::BESIDE_RECORDED.into_iter().filter(|_| shape.compares).map(TableColumn::from),
        );
        Self { table: PageTable::headed(columns.iter().map(|column| &column.name)), columns }
    }

    pub fn add(&mut self, record: &Record, marked: bool) {
        let mut row = columns::Row::of(record);
        let is_approximate = record.solution().is_some_and(Solution::is_approximate);
        let of_column = |column: &TableColumn| match record.mechanism {
            Some(mechanism) if column.name == "mechanism" => input(design::name(mechanism)),
            _ if column.name == keys::STATUS.name && is_approximate => input("approximate"),
            _ => cell(row.get(column), column.look).starred_if(
                column.name == keys::FORWARD_PRICE.name && !record.status().is_proven(),
            ),
        };
        self.table.push_marked(self.columns.iter().map(of_column), marked);
    }
}

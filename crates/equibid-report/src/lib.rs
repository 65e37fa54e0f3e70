//! The report: one HTML file that works offline, with the conclusion first.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod case_plots;
mod figure;
mod overview;
pub mod plot;

use std::collections::BTreeMap;

use equibid_game::Status;
use equibid_study::{
    Ranking, Record, Shape,
    keys::{
        Datum,
        columns::{self, Column},
        table,
    },
};
use serde::Serialize;

use crate::plot::short;
pub use case_plots::offer_plot;
use figure::{Group, Plot};
use overview::Overview;

/// The rows of the table, and the cases in detail. As many again are kept for those that failed.
const ROWS: usize = 100;
const DETAILS: usize = 10;
/// The firms in a case's table.
const FIRMS: usize = 60;

#[derive(Serialize)]
struct Row {
    cells: Vec<String>,
    marked: bool,
}

#[derive(Serialize)]
struct Table {
    headers: Vec<String>,
    rows: Vec<Row>,
    #[serde(skip)]
    columns: Vec<Column>,
}

impl Table {
    fn new(columns: impl Iterator<Item = Column>) -> Self {
        let columns: Vec<_> = columns.collect();
        Self {
            headers: columns.iter().map(|column| column.name.replace('_', " ")).collect(),
            rows: Vec::new(),
            columns,
        }
    }

    fn add(&mut self, record: &Record, firm: usize, marked: bool) {
        let text = |column: &Column| match columns::Row::of(record).at(firm, 0).get(column) {
            Datum::Blank => String::new(),
            Datum::Number(number) => short(number),
            Datum::Count(count) => count.to_string(),
            Datum::Truth(truth) => if truth { "yes" } else { "no" }.into(),
            Datum::Text(text) => text.chars().take(200).collect(),
        };
        self.rows.push(Row { cells: self.columns.iter().map(text).collect(), marked });
    }
}

#[derive(Serialize)]
struct Detail {
    title: String,
    warnings: Vec<String>,
    firms: Table,
    plots: Vec<Plot>,
}

#[derive(Serialize)]
struct Page<'a> {
    partial: Option<&'a str>,
    conclusion: Vec<String>,
    groups: Vec<Group>,
    notes: Vec<String>,
    total: usize,
    results: &'a Table,
    details: Vec<Detail>,
    version: &'static str,
}

/// A report in the making.
pub struct Report {
    shape: Shape,
    seen: usize,
    statuses: BTreeMap<&'static str, usize>,
    verdicts: BTreeMap<&'static str, usize>,
    standing: usize,
    ranking: Ranking,
    overview: Overview,
    results: Table,
    detailed: Vec<Record>,
}

/// "3 cycle, 1 invalid".
fn listed<'a>(counts: impl Iterator<Item = (&'a &'static str, &'a usize)>) -> String {
    counts.map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
}

impl Report {
    /// An empty report for a run of this shape.
    pub fn new(shape: &Shape) -> Self {
        let shown = [
            "verdict",
            "status",
            "regret",
            "recorded_regret",
            "f",
            "welfare",
            "efficiency",
            "consumer_surplus",
            "producer_profit",
            "welfare_gain",
        ];
        let identity = columns::led(shape, Vec::new())
            .into_iter()
            .filter(|column| !["case", "point", "sweep"].contains(&&*column.name));
        let results = Table::new(
            identity.chain(
                columns::shown(shape, table::SUMMARY.iter().copied())
                    .into_iter()
                    .filter(|column| shown.contains(&&*column.name)),
            ),
        );
        let (seen, statuses, verdicts, standing, ranking, detailed) = Default::default();
        Self {
            shape: shape.clone(),
            seen,
            statuses,
            verdicts,
            standing,
            ranking,
            overview: Overview::new(shape),
            results,
            detailed,
        }
    }

    fn conclusion(&self) -> Vec<String> {
        let all = self.seen;
        let proven = self.statuses.get(Status::Equilibrium.name()).copied().unwrap_or(0);
        let mut sentences = self.ranking.sentences();
        if !self.verdicts.is_empty() {
            sentences.push(format!(
                "{} of the {all} recorded results stand as equilibria. The verdicts: {}.",
                self.standing,
                listed(self.verdicts.iter())
            ));
        }
        let others =
            listed(self.statuses.iter().filter(|(name, _)| **name != Status::Equilibrium.name()));
        sentences.push(match (proven == all, all) {
            (true, 1) => "Equibid's result is a proven equilibrium.".into(),
            (true, 2) => "Both of Equibid's results are proven equilibria.".into(),
            (true, _) => format!("All {all} of Equibid's results are proven equilibria."),
            _ => format!("{proven} of Equibid's {all} results are proven equilibria. The others ({others}) are marked, and count in no comparison."),
        });
        sentences.extend(self.overview.efficiencies());
        if self.shape.mechanisms == 1 && !self.shape.compares && self.ranking.sentences().is_empty()
        {
            sentences.push("To compare the market designs, solve with --mechanism ts,sfsp.".into());
        }
        sentences
    }

    fn detail(&self, record: &Record) -> Detail {
        let mut firms = Table::new(
            columns::shown(&self.shape, [table::FIRM_NUMBER].into_iter().chain(table::of_firm()))
                .into_iter(),
        );
        let count = record.solution().map_or(0, |solution| solution.offers.len());
        (0..count.min(FIRMS)).for_each(|firm| firms.add(record, firm, false));
        let same_case = |other: &&Record| {
            (other.number, other.point.as_ref().map(|point| point.number()))
                == (record.number, record.point.as_ref().map(|point| point.number()))
        };
        let siblings: Vec<_> = self
            .detailed
            .iter()
            .filter(same_case)
            .filter_map(|other| other.result.as_ref().ok())
            .collect();
        let verdict = record
            .verdict()
            .map(|verdict| format!("; the recorded result is judged {verdict}"))
            .unwrap_or_default();
        Detail {
            title: format!("{}: {}{verdict}", record.title(), record.status()),
            warnings: record
                .result
                .as_ref()
                .map_or_else(|error| vec![error.clone()], |_| record.warnings().to_vec()),
            firms,
            plots: record
                .result
                .as_ref()
                .map(|solved| case_plots::all(solved, &siblings))
                .unwrap_or_default(),
        }
    }

    /// Takes in one result.
    pub fn add(&mut self, record: &Record) {
        self.seen += 1;
        *self.statuses.entry(record.status().name()).or_default() += 1;
        if let Some(verdict) = record.verdict() {
            *self.verdicts.entry(verdict.name()).or_default() += 1;
            self.standing += usize::from(verdict.stands());
        }
        self.ranking.add(record);
        self.overview.add(record);
        let failed = record.status() != Status::Equilibrium
            || record.verdict().is_some_and(|verdict| !verdict.stands());
        let room = |first: usize| if failed { 2 * first } else { first };
        if self.results.rows.len() < room(ROWS) {
            self.results.add(record, 0, failed);
        }
        // A sweep's points are much alike, so its first shows them.
        let wanted = if self.shape.sweep.is_some() {
            self.shape.mechanisms.max(2)
        } else {
            DETAILS.next_multiple_of(self.shape.mechanisms.max(1))
        };
        if self.detailed.len() < room(wanted) {
            self.detailed.push(record.clone());
        }
    }

    /// The page. `partial` is a sentence if the run was interrupted.
    pub fn page(&self, partial: Option<&str>) -> Result<String, minijinja::Error> {
        let (groups, mut notes) = self.overview.groups();
        if self.shape.compares {
            notes.push("“Recorded” values are those of the workbook's OUT_WNN sheet. Equibid has not run LINGO.".into());
        }
        let details = self.detailed.iter().map(|record| self.detail(record)).collect();
        let page = Page {
            partial,
            conclusion: self.conclusion(),
            groups,
            notes,
            total: self.seen,
            results: &self.results,
            details,
            version: env!("CARGO_PKG_VERSION"),
        };
        // The name's extension turns escaping on for all but the plots, whose text plotters escapes.
        minijinja::Environment::new().render_named_str(
            "report.html",
            include_str!("report.html"),
            minijinja::value::Serde(&page),
        )
    }
}

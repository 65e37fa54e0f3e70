//! The sheet with a row for each case: the user's own columns, the inputs, each design's main
//! figures, and the ranking.

use equibid_study::{
    Record, Shape,
    keys::{
        Look,
        columns::{self, SIDE_BY_SIDE, TableColumn},
        table::{CAVEAT, MECHANISM, STATUS, named},
    },
};
use rust_xlsxwriter::Workbook;

use super::table::SheetTable;
use crate::{
    by_case::{ByCase, CaseCell, DesignColumn},
    failure::Failure,
};

/// What is shown of every design, where the run has it.
const FIGURES: [&str; 12] = [
    "status",
    "robust",
    "welfare",
    "efficiency",
    "consumer_surplus",
    "producer_profit",
    "congestion_rent",
    "f",
    "expected_price",
    "markup",
    "curtailment",
    "unserved",
];
/// What is shown of each design against the first.
const GAINS: [&str; 6] = [
    "ranking",
    "ranking_is_proven",
    "welfare_gain",
    "welfare_gain_low",
    "welfare_gain_high",
    "robust_ranking",
];

pub struct SideBySide {
    rows: ByCase,
    table: SheetTable,
}

impl SideBySide {
    /// The sheet, if the run compares designs.
    pub fn new(book: &mut Workbook, shape: &Shape) -> Result<Option<Self>, Failure> {
        let [first, later @ ..] = &shape.designs[..] else { return Ok(None) };
        let of_case = columns::own(shape).chain(columns::inputs(shape)).collect();
        let of_case = columns::led(shape, of_case).into_iter();
        let of_case = of_case.filter(|column| column.name != MECHANISM.name);
        let mut all: Vec<_> = of_case.map(|column| DesignColumn { column, design: None }).collect();
        let shown =
            |names: &[&str]| columns::shown(shape, names.iter().map(|own| named(own, false)));
        let mut add = |mut column: TableColumn, design, words: String| {
            column.name = format!("{} ({words})", column.name).into();
            all.push(DesignColumn { column, design: Some(design) });
        };
        for column in shown(&FIGURES) {
            shape.designs.iter().for_each(|&own| add(column.clone(), own, own.to_string()));
        }
        for &design in later {
            for column in shown(&GAINS) {
                add(column, design, format!("{design} vs {first}"));
            }
        }
        let headers = all.iter().map(|own| own.column.header());
        let headers = headers.chain([(CAVEAT.into(), Look::Words(70))]).collect();
        let table = SheetTable::new(book, SIDE_BY_SIDE, headers, 2)?;
        Ok(Some(Self { rows: ByCase::new(shape, all), table }))
    }

    /// The figures of a result that is not proven are shaded.
    fn push(&mut self, book: &mut Workbook, cells: Vec<CaseCell>) -> Result<(), Failure> {
        let cells = cells.into_iter().zip(&self.rows.columns);
        let (mut row, mut caveats) = (Vec::new(), Vec::new());
        for (CaseCell { datum, is_unproven, caveat }, DesignColumn { column, design }) in cells {
            if let Some(design) = design.filter(|_| column.name.starts_with(STATUS.name)) {
                let sentences = Some(caveat.sentences()).filter(|own| !own.is_empty());
                caveats.extend(sentences.map(|own| format!("{design}: {own}")));
            }
            row.push((datum, is_unproven && design.is_some()));
        }
        row.push((caveats.join(" ").into(), false));
        self.table.push_marked(book, row)
    }

    pub fn add(&mut self, book: &mut Workbook, record: &Record) -> Result<(), Failure> {
        self.rows.add(record).map_or(Ok(()), |cells| self.push(book, cells))
    }

    pub fn finish(&mut self, book: &mut Workbook) -> Result<(), Failure> {
        self.rows.last().map_or(Ok(()), |cells| self.push(book, cells))?;
        self.table.finish(book)
    }
}

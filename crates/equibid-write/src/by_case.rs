//! Lays the records of each case along one row, with the designs side by side.

use equibid_market::Mechanism;
use equibid_study::{
    Record, Shape,
    keys::{
        Datum,
        columns::{Row, TableColumn},
    },
};

use crate::caveat::{Caveat, Caveats};

/// A column, and the design whose result it shows. With none it shows the case as a whole.
#[derive(Clone)]
pub struct DesignColumn {
    pub column: TableColumn,
    pub design: Option<Mechanism>,
}

/// One cell of a case's row.
#[derive(Clone)]
pub struct CaseCell {
    pub datum: Datum<'static>,
    /// Whether it comes from a result that is no proven equilibrium.
    pub is_unproven: bool,
    pub caveat: Caveat,
}

/// What tells one case from another: its number, its point and its merged firms.
type Place = (usize, Option<usize>, Option<String>);

pub struct ByCase {
    pub columns: Vec<DesignColumn>,
    /// Whether each record is a row, whatever its design.
    has_one_design: bool,
    /// The case in hand, with its designs so far and its row.
    open: Option<(Place, Vec<Option<Mechanism>>, Vec<CaseCell>)>,
    caveats: Caveats,
}

impl ByCase {
    pub fn new(shape: &Shape, columns: Vec<DesignColumn>) -> Self {
        let has_one_design = shape.designs.is_empty();
        Self { columns, has_one_design, open: None, caveats: Caveats::default() }
    }

    /// Takes in a record. If it is the first of a case, returns the row of the case before it.
    pub fn add(&mut self, record: &Record) -> Option<Vec<CaseCell>> {
        let point = record.point.as_ref().map(|point| point.number());
        let place = (record.number, point, record.merged.clone());
        let finished = self.open.take_if(|(own, designs, _)| {
            self.has_one_design || *own != place || designs.contains(&record.mechanism)
        });
        let (_, designs, cells) = self.open.get_or_insert_with(|| {
            let blank =
                CaseCell { datum: Datum::Blank, is_unproven: false, caveat: Caveat::default() };
            (place, Vec::new(), vec![blank; self.columns.len()])
        });
        designs.push(record.mechanism);
        let (mut row, caveat) = (Row::of(record), self.caveats.of(record));
        for (cell, DesignColumn { column, design }) in cells.iter_mut().zip(&self.columns) {
            if design.is_none_or(|own| Some(own) == record.mechanism) && cell.datum == Datum::Blank
            {
                let datum = row.at(0, 0).get(column).into_owned();
                *cell = CaseCell { datum, is_unproven: !record.status().is_proven(), caveat };
            }
        }
        finished.map(|(.., cells)| cells)
    }

    /// The row of the last case, once every record is in.
    pub fn last(&mut self) -> Option<Vec<CaseCell>> {
        self.open.take().map(|(.., cells)| cells)
    }
}

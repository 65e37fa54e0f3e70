//! The sheet that sets the recorded results beside Equibid's, with the differences highlighted.

use equibid_study::{
    COMPARED, Record, Shape, compared_values,
    keys::{
        Datum, Look,
        columns::{self, Row, TableColumn},
        table::{FIRM_NUMBER, named},
    },
};
use rust_xlsxwriter::Workbook;

use super::table::SheetTable;
use crate::failure::Failure;

pub struct ComparisonSheet {
    lead: Vec<TableColumn>,
    pub table: SheetTable,
}

impl ComparisonSheet {
    pub fn new(book: &mut Workbook, shape: &Shape) -> Result<Self, Failure> {
        let lead = columns::led(shape, vec![named("verdict", false).into(), FIRM_NUMBER.into()]);
        let pairs = COMPARED.into_iter().chain(["regret"]).flat_map(|name| {
            let look = if name == "regret" { Look::Tiny } else { Look::Amount };
            [(format!("{name} recorded"), look), (format!("{name} Equibid"), look)]
        });
        let headers = lead
            .iter()
            .map(TableColumn::header)
            .chain(pairs)
            .chain([
                ("remarks".into(), Look::Words(120)),
                ("recorded_robust".into(), Look::Words(9)),
            ])
            .collect();
        Ok(Self { table: SheetTable::new(book, "Comparison", headers, lead.len() as u16)?, lead })
    }

    pub fn add(&mut self, book: &mut Workbook, record: &Record) -> Result<(), Failure> {
        let ours = record.solution();
        let comparison = record.comparison();
        let recorded = comparison.and_then(|own| own.recorded.as_ref());
        for firm in 0..if recorded.is_some() { 2 } else { 1 } {
            let lead = self.lead.iter().map(|column| Row::of(record).at(firm, 0).get(column));
            let mut row: Vec<_> = lead.map(|datum| (datum, false)).collect();
            row[self.lead.len() - 2].1 = !record.verdict().is_some_and(|verdict| verdict.stands());
            if let (Some(ours), Some(comparison), Some(recorded)) = (ours, comparison, recorded) {
                let values = compared_values(&ours.offers, &ours.outcome, firm);
                for (at, name) in COMPARED.into_iter().enumerate() {
                    let differs = comparison
                        .differences
                        .iter()
                        .any(|own| (own.column, own.firm) == (name, firm));
                    row.extend(
                        [recorded.rows[firm][at], values[at]].map(|own| (own.into(), differs)),
                    );
                }
                let both = [comparison.audit.as_ref(), Some(ours)];
                row.extend(both.map(|own| (own.map(|own| own.regrets[firm]).into(), false)));
            }
            row.resize(self.lead.len() + 2 * (COMPARED.len() + 1), (Datum::Blank, false));
            let remarks =
                record.result.as_ref().map_or_else(String::clone, |_| record.warnings().join(" "));
            row.push((if firm == 0 { remarks.into() } else { Datum::Blank }, false));
            row.push((comparison.and_then(|comparison| comparison.robust).into(), false));
            self.table.push_marked(book, row)?;
        }
        Ok(())
    }
}

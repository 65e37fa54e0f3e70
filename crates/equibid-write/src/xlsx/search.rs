//! The sheets that show the search: `Trace`, `Cycles` and `Equilibria`. Each appears when a record
//! first has something for it.

use equibid_game::Solution;
use equibid_market::Offer;
use equibid_study::Record;
use rust_xlsxwriter::Workbook;

use super::Table;
use crate::{
    Failure, Shape,
    columns::{self, Column, Datum, Look},
};

struct Sheet {
    name: &'static str,
    /// The columns between the record's identity and a firm's offer, and those after it.
    around: [&'static [(&'static str, Look)]; 2],
    table: Option<Table>,
}

impl Sheet {
    fn push(
        &mut self,
        book: &mut Workbook,
        (identity, record): (&[Column], &Record),
        lead: &[Datum],
        (firm, offer): (usize, &Offer),
        rest: &[f64],
    ) -> Result<(), Failure> {
        let table = match &mut self.table {
            Some(table) => table,
            none => {
                let own = [
                    self.around[0],
                    &[
                        ("firm", Look::Plain),
                        ("a", Look::Amount),
                        ("b", Look::Amount),
                        ("d", Look::Amount),
                    ],
                    self.around[1],
                ]
                .concat();
                let headers = identity
                    .iter()
                    .map(Column::header)
                    .chain(own.into_iter().map(|(name, look)| (name.into(), look)));
                none.insert(Table::new(book, self.name, headers.collect(), 2)?)
            }
        };
        let numbers = [(firm + 1) as f64, offer.intercept, offer.slope, offer.deviation_slope]
            .into_iter()
            .chain(rest.iter().copied());
        table.push(
            book,
            identity
                .iter()
                .map(|column| column.get(record, 0, 0))
                .chain(lead.iter().cloned())
                .chain(numbers.map(Datum::from)),
        )
    }
}

pub struct SearchSheets {
    identity: Vec<Column>,
    sheets: [Sheet; 3],
}

impl SearchSheets {
    pub fn new(shape: &Shape) -> Self {
        use Look::{Amount, Plain, Tiny, Words};
        let sheet = |name, around| Sheet { name, around, table: None };
        let outcome: &[_] = &[
            ("q", Amount),
            ("profit", Amount),
            ("regret", Tiny),
            ("f", Amount),
            ("welfare", Amount),
        ];
        let sheets = [
            sheet(
                "Trace",
                [
                    &[("turn", Plain), ("step", Words(11))],
                    &[("profit", Amount), ("gain", Tiny), ("st", Plain)],
                ],
            ),
            sheet("Cycles", [&[("turn", Plain)], &[]]),
            sheet("Equilibria", [&[("equilibrium", Plain)], outcome]),
        ];
        Self { identity: columns::identity(shape), sheets }
    }

    pub fn add(
        &mut self,
        book: &mut Workbook,
        record: &Record,
        solution: &Solution,
    ) -> Result<(), Failure> {
        let ([trace, cycles, equilibria], whose) = (&mut self.sheets, (&self.identity[..], record));
        for (turn, number) in solution.trace.iter().zip(1usize..) {
            let (best, lead) = (&turn.response, [number.into(), turn.step.name().into()]);
            trace.push(
                book,
                whose,
                &lead,
                (turn.firm, &best.offer),
                &[best.profit, best.gain, best.optimality.lingo_status().into()],
            )?;
        }
        for (offers, number) in solution.cycle.iter().zip(1usize..) {
            offers
                .iter()
                .enumerate()
                .try_for_each(|offer| cycles.push(book, whose, &[number.into()], offer, &[]))?;
        }
        for (Solution { offers, outcome, regrets, .. }, number) in
            solution.equilibria.iter().zip(1usize..)
        {
            for (i, offer) in offers.iter().enumerate() {
                let figures = [
                    outcome.predispatch()[i],
                    outcome.profits()[i],
                    regrets[i],
                    outcome.forward_price(),
                    outcome.welfare(),
                ];
                equilibria.push(book, whose, &[number.into()], (i, offer), &figures)?;
            }
        }
        Ok(())
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.sheets.iter().filter_map(|sheet| sheet.table.as_ref())
    }
}

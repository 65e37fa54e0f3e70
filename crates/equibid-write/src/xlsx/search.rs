//! The sheets that show the search: `Trace`, `Cycles` and `Equilibria`. Each appears when a record
//! first has something for it.

use equibid_game::Solution;
use equibid_market::Offer;
use equibid_study::{
    Record, Shape,
    keys::{
        Datum, Look,
        columns::{Column, Row},
        table::{FIRM_NUMBER, OFFER, RESPONSE, named},
    },
};
use rust_xlsxwriter::Workbook;

use super::{
    late_sheet::{LateSheet, headers},
    table::Table,
};
use crate::failure::Failure;

/// A firm's number, and its offer.
fn offer_cells<'a>(firm: usize, offer: &Offer) -> impl Iterator<Item = Datum<'a>> {
    [(firm + 1).into()].into_iter().chain(OFFER.map(|part| (part.get)(offer)))
}

pub struct SearchSheets {
    trace: LateSheet,
    cycles: LateSheet,
    equilibria: LateSheet,
    of_equilibrium: Vec<Column>,
}

impl SearchSheets {
    pub fn new(shape: &Shape) -> Self {
        let turn = ("turn", Look::Plain);
        let offer = || [(FIRM_NUMBER.name, FIRM_NUMBER.look)].into_iter().chain(headers(&OFFER));
        let trace = [turn, ("step", Look::Words(11))].into_iter().chain(offer());
        let of_firm = ["a", "b", "d", "q", "profit", "regret"].map(|name| named(name, true));
        let of_market = ["f", "welfare"].map(|name| named(name, false));
        let keys = [&[FIRM_NUMBER][..], &of_firm, &of_market].concat();
        let listed = keys.iter().map(|key| (key.name, key.look));
        Self {
            trace: LateSheet::new("Trace", shape, trace.chain(headers(&RESPONSE))),
            cycles: LateSheet::new("Cycles", shape, [turn].into_iter().chain(offer())),
            equilibria: LateSheet::new(
                "Equilibria",
                shape,
                [("equilibrium", Look::Plain)].into_iter().chain(listed),
            ),
            of_equilibrium: keys.into_iter().map(Column::from).collect(),
        }
    }

    pub fn add(
        &mut self,
        book: &mut Workbook,
        record: &Record,
        solution: &Solution,
    ) -> Result<(), Failure> {
        for (turn, number) in solution.trace.iter().zip(1usize..) {
            let lead = [number.into(), turn.step.name().into()].into_iter();
            let offer = offer_cells(turn.firm, &turn.response.offer);
            let response = RESPONSE.map(|part| (part.get)(&turn.response));
            self.trace.push(book, record, lead.chain(offer).chain(response))?;
        }
        for (offers, number) in solution.cycle.iter().zip(1usize..) {
            for (firm, offer) in offers.iter().enumerate() {
                let cells = [number.into()].into_iter().chain(offer_cells(firm, offer));
                self.cycles.push(book, record, cells)?;
            }
        }
        for (other, number) in solution.equilibria.iter().zip(1usize..) {
            let mut row = Row::of(record).other(other);
            for firm in 0..other.offers.len() {
                let cells = self.of_equilibrium.iter().map(|column| row.at(firm, 0).get(column));
                self.equilibria.push(book, record, [number.into()].into_iter().chain(cells))?;
            }
        }
        Ok(())
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        [&self.trace, &self.cycles, &self.equilibria].into_iter().flat_map(|sheet| &sheet.table)
    }
}

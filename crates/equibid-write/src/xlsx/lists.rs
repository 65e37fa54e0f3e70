//! The sheets of the firms' lists: `Plants` and `Mixes`. Each appears when a record first has one.

use equibid_market::PLANT_INPUTS;
use equibid_study::{
    Record, Shape, Solved,
    keys::{Datum, Look, network::BUS, table::OFFER},
};
use rust_xlsxwriter::Workbook;

use super::{
    late_sheet::{LateSheet, headers},
    table::Table,
};
use crate::failure::Failure;

pub struct ListSheets {
    plants: LateSheet,
    mixes: LateSheet,
    has_buses: bool,
}

impl ListSheets {
    pub fn new(shape: &Shape) -> Self {
        let firm = ("firm", Look::Plain);
        let plant = [
            firm,
            ("owner", Look::Words(14)),
            ("plant", Look::Plain),
            ("plant_name", Look::Words(18)),
        ];
        let bus = shape.has_buses.then_some((BUS, Look::Words(14)));
        let inputs = PLANT_INPUTS.iter().map(|input| (input.symbol, Look::Plain));
        let chance = [
            firm,
            ("firm_name", Look::Words(14)),
            ("offer", Look::Plain),
            ("probability", Look::Amount),
        ];
        Self {
            plants: LateSheet::new(
                "Plants",
                shape,
                plant.into_iter().chain(bus).chain(inputs).chain([("output", Look::Amount)]),
            ),
            mixes: LateSheet::new("Mixes", shape, chance.into_iter().chain(headers(&OFFER))),
            has_buses: shape.has_buses,
        }
    }

    pub fn add(
        &mut self,
        book: &mut Workbook,
        record: &Record,
        solved: &Solved,
    ) -> Result<(), Failure> {
        let Solved { market, solution, .. } = solved;
        for (index, firm) in market.firms().iter().enumerate() {
            let lead = |number: usize| {
                [Datum::from(index + 1), firm.name.as_deref().into(), number.into()]
            };
            if !firm.plants.is_empty() {
                let outputs = market.plant_outputs(&solution.outcome, index);
                for ((plant, outputs), number) in firm.plants.iter().zip(outputs).zip(1..) {
                    let inputs = PLANT_INPUTS.iter().map(|input| (input.get)(plant).into());
                    let cells = lead(number)
                        .into_iter()
                        .chain([plant.name.as_deref().into()])
                        .chain(self.has_buses.then(|| plant.bus.as_deref().into()))
                        .chain(inputs);
                    self.plants.push(book, record, cells.chain([market.mean(&outputs).into()]))?;
                }
            }
            let mix = solution.mixes.get(index).filter(|_| !firm.price_taker);
            for (chance, number) in mix.into_iter().flatten().zip(1..) {
                let cells = lead(number).into_iter().chain([chance.probability.into()]);
                self.mixes.push(
                    book,
                    record,
                    cells.chain(OFFER.map(|part| (part.get)(&chance.offer))),
                )?;
            }
        }
        Ok(())
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        [&self.plants, &self.mixes].into_iter().flat_map(|sheet| &sheet.table)
    }
}

//! The tables of one case.

use equibid_market::{PLANT_INPUTS, Range};
use equibid_study::{
    COMPARED, Record, Shape, Solved, compared_values,
    keys::{
        Datum,
        columns::{self, TableColumn},
        table as keys,
    },
};

use crate::{
    column::TableCell,
    mix, network,
    shown::{caveat, firm_name},
    table::{LISTED, PageTable, cell, input},
    wind,
};

/// The firms' inputs, and then their results. A column that no firm fills is left out.
fn firms(shape: &Shape, record: &Record, count: usize) -> [PageTable; 2] {
    let mut row = columns::Row::of(record);
    let mut inputs = columns::shown(shape, keys::of_firm());
    let results = inputs.split_off(inputs.iter().position(|input| input.name == "a").unwrap_or(0));
    let named = inputs[..1].iter().cloned().chain(results).collect();
    [inputs, named].map(|mut columns: Vec<TableColumn>| {
        columns.insert(0, keys::FIRM_NUMBER.into());
        columns.retain(|column| (0..count).any(|firm| row.at(firm, 0).get(column) != Datum::Blank));
        let mut table = PageTable::headed(columns.iter().map(|column| &column.name));
        for firm in 0..count {
            table.push(columns.iter().map(|column| cell(row.at(firm, 0).get(column), column.look)));
        }
        table
    })
}

fn mixes(Solved { market, solution, .. }: &Solved) -> PageTable {
    let mut table = PageTable::headed(["mix of", "probability", "a", "b", "d"]);
    for firm in market.players().filter(|_| solution.is_random()) {
        for chance in solution.mixes.get(firm).into_iter().flatten().take(LISTED) {
            let offer = keys::OFFER.map(|part| cell((part.get)(&chance.offer), part.look));
            let lead = [input(firm_name(market, firm)), chance.probability.into()];
            table.push(lead.into_iter().chain(offer));
        }
    }
    table
}

fn plants(Solved { market, solution, .. }: &Solved) -> PageTable {
    // The page leaves out a column that is blank, as `bus` is where no bus has a name.
    let inputs = PLANT_INPUTS.iter().map(|input| input.symbol);
    let mut table = PageTable::headed(
        ["plant", "owner", "bus"]
            .into_iter()
            .chain(inputs)
            .chain(["mean availability", "mean output"]),
    );
    for (index, firm) in market.firms().iter().enumerate().filter(|own| !own.1.plants.is_empty()) {
        let plants = firm.plants.iter().zip(market.plant_outputs(&solution.outcome, index));
        for ((plant, outputs), number) in plants.zip(1..).take(LISTED - table.len()) {
            let name = plant.name.clone().unwrap_or_else(|| format!("plant {number}"));
            let bus = plant.bus.clone().or(firm.bus.clone()).unwrap_or_default();
            let names = [name, firm_name(market, index), bus].map(input).into_iter();
            let inputs = PLANT_INPUTS.iter().map(|own| match (own.get)(plant) {
                flag if own.range == Range::Flag => input(flag.map(|flag| flag != 0.0)),
                number => input(number),
            });
            let has_shares = !plant.availability.is_empty();
            let share = has_shares.then(|| plant.mean_availability(market.scenarios()));
            table.push(names.chain(inputs).chain([input(share), market.mean(&outputs).into()]));
        }
    }
    table
}

/// Each firm's recorded values above ours. A row of them is marked if any differs.
fn recorded(Solved { market, solution, comparison, .. }: &Solved) -> PageTable {
    let mut table = PageTable::headed(["firm", "from"].into_iter().chain(COMPARED));
    let Some(comparison) = comparison else { return table };
    for (firm, theirs) in comparison.recorded.iter().flat_map(|own| &own.rows).enumerate() {
        let differs = comparison.differences.iter().any(|cell| cell.firm == firm);
        let ours = compared_values(&solution.offers, &solution.outcome, firm);
        for (source, values, marked) in [("recorded", theirs, differs), ("Equibid", &ours, false)] {
            let lead = [firm_name(market, firm), source.into()].map(input);
            table.push_marked(lead.into_iter().chain(values.map(TableCell::from)), marked);
        }
    }
    table
}

/// Those that have any rows.
pub fn all(shape: &Shape, record: &Record) -> Vec<PageTable> {
    let Ok(solved) = &record.result else { return Vec::new() };
    let [inputs, results] = firms(shape, record, solved.market.firms().len().min(LISTED));
    let stated = [recorded(solved), inputs.captioned("Firms")];
    let found = [
        results.captioned("Offers and profits"),
        mixes(solved).captioned("Mixes"),
        mix::outcomes(solved),
        plants(solved).captioned("Plants"),
        wind::table(solved).captioned("Scenarios"),
    ];
    let found = found.into_iter().chain(network::tables(solved));
    let tables = stated.into_iter().chain(found.map(|table| table.captioned(caveat(solved))));
    tables.filter(|table| table.len() > 0).collect()
}

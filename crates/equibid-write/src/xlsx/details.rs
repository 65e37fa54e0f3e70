//! The sheets that only some results have rows for: `Trace`, `Cycles`, `Equilibria`, `Plants`,
//! `Availability`, `Mixes`, `Outcomes`, `Buses` and `Lines`. Each appears with its first row.

use std::collections::{BTreeMap, btree_map::Entry};

use equibid_game::Solution;
use equibid_market::PlantInput;
use equibid_study::{
    Record, Shape, Solved,
    keys::{
        At, Datum, Key,
        Look::{self, Amount, Plain, Words},
        Part,
        columns::{self, Row, TableColumn},
        headings, nested, network as keys, stated,
        table::{FIRM_NUMBER, OFFER, RESPONSE, SCENARIO_NUMBER, STATUS, named},
    },
};
use rust_xlsxwriter::Workbook;

use super::table::SheetTable;
use crate::failure::Failure;

/// A value, after the header and the look of its column.
type HeadedCell<'a> = (&'static str, Look, Datum<'a>);

/// Adds a row to the sheet with this name.
type Push<'a, 'b> = &'b mut dyn FnMut(&'static str, Vec<HeadedCell<'a>>) -> Result<(), Failure>;

/// The number of something that is counted from 0.
fn number(header: &'static str, index: usize) -> HeadedCell<'static> {
    (header, Plain, (index + 1).into())
}

fn parts<'a, T>(parts: &[Part<T>], whole: &T) -> Vec<HeadedCell<'a>> {
    parts.iter().map(|part| (part.name, part.look, (part.get)(whole))).collect()
}

fn turns(solution: &Solution, push: Push) -> Result<(), Failure> {
    for (index, turn) in solution.trace.iter().enumerate() {
        let step = (nested::STEP, Words(11), turn.step.name().into());
        let mut row = vec![number(nested::TURN, index), step, number(FIRM_NUMBER.name, turn.firm)];
        row.extend(parts(&OFFER, &turn.response.offer));
        row.extend(parts(&RESPONSE, &turn.response));
        push("Trace", row)?;
    }
    for (index, offers) in solution.cycle.iter().enumerate() {
        for (firm, offer) in offers.iter().enumerate() {
            let lead = vec![number(nested::TURN, index), number(FIRM_NUMBER.name, firm)];
            push("Cycles", [lead, parts(&OFFER, offer)].concat())?;
        }
    }
    Ok(())
}

fn equilibria<'a>(record: &'a Record, keys: &[Key], push: Push<'a, '_>) -> Result<(), Failure> {
    let Some(at) = At::of(record) else { return Ok(()) };
    for (index, other) in at.solution.equilibria.iter().enumerate() {
        let at = at.other(other);
        for firm in 0..other.offers.len() {
            let at = At { firm, ..at };
            let figures = keys.iter().map(|key| (key.name, key.look, key.get(record, Some(&at))));
            push(
                "Equilibria",
                [number("equilibrium", index)].into_iter().chain(figures).collect(),
            )?;
        }
    }
    Ok(())
}

fn firms<'a>(
    solved: &'a Solved,
    shows_bus: bool,
    of_plant: &[PlantInput],
    push: Push<'a, '_>,
) -> Result<(), Failure> {
    let Solved { market, solution, .. } = solved;
    for (index, firm) in market.firms().iter().enumerate() {
        let lead = |name: &'static str, item: HeadedCell<'a>| {
            vec![
                number(FIRM_NUMBER.name, index),
                (name, Words(14), firm.name.as_deref().into()),
                item,
            ]
        };
        let outputs =
            (!firm.plants.is_empty()).then(|| market.plant_outputs(&solution.outcome, index));
        for (at, (plant, outputs)) in
            firm.plants.iter().zip(outputs.unwrap_or_default()).enumerate()
        {
            let mut row = lead("owner", number("plant", at));
            row.push(("plant_name", Words(18), plant.name.as_deref().into()));
            row.extend(shows_bus.then(|| (keys::BUS, Words(14), plant.bus.as_deref().into())));
            row.extend(
                of_plant.iter().map(|own| (own.symbol, Plain, stated::plant_input(own, plant))),
            );
            row.push((nested::MEAN_OUTPUT, Amount, market.mean(&outputs).into()));
            push("Plants", row)?;
        }
        let mix = solution.mixes.get(index).filter(|_| firm.is_player());
        for (at, chance) in mix.into_iter().flatten().enumerate() {
            let mut row = lead("firm_name", number("offer", at));
            row.push((nested::PROBABILITY, Amount, chance.probability.into()));
            row.extend(parts(&OFFER, &chance.offer));
            push("Mixes", row)?;
        }
    }
    Ok(())
}

/// A row for each scenario of each plant, or firm without plants, that has an availability.
fn availability<'a>(Solved { market, .. }: &'a Solved, push: Push<'a, '_>) -> Result<(), Failure> {
    for ((index, at), shares) in headings::with_availability(market.firms()) {
        let firm = &market.firms()[index];
        let plant = at.map(|at| &firm.plants[at]);
        for (scenario, &share) in shares.iter().enumerate() {
            let row = vec![
                number(FIRM_NUMBER.name, index),
                ("owner", Words(14), firm.name.as_deref().into()),
                ("plant", Plain, at.map(|at| at + 1).into()),
                ("plant_name", Words(18), plant.and_then(|plant| plant.name.as_deref()).into()),
                number(SCENARIO_NUMBER.name, scenario),
                (stated::AVAILABILITY, Plain, share.into()),
            ];
            push(headings::SHEET, row)?;
        }
    }
    Ok(())
}

/// A row for each scenario of each bus and line. Its status says whether its prices are those of an
/// equilibrium.
fn network<'a>(solved: &'a Solved, merges: bool, push: Push<'a, '_>) -> Result<(), Failure> {
    let (Solved { market, solution, .. }, binds) = (solved, solved.binds());
    let status = || (STATUS.name, STATUS.look, solution.status.name().into());
    for (index, bus) in market.case().buses.iter().enumerate() {
        let cleared = solution.outcome.buses().get(index);
        let competitive = market.competitive_bus_prices().get(index).copied();
        for s in 0..market.scenarios().len() {
            let mut row = vec![
                (keys::BUS, Words(14), bus.name.as_str().into()),
                number(SCENARIO_NUMBER.name, s),
                (keys::SHARE, Plain, bus.share.into()),
                (nested::DEMAND_INTERCEPT, Plain, bus.intercepts.get(s).copied().into()),
                (nested::FORWARD_PRICE, Amount, cleared.map(|bus| bus.forward_price).into()),
                (nested::SPOT_PRICE, Amount, cleared.map(|bus| bus.spot_prices[s]).into()),
                (keys::CONSUMPTION, Amount, cleared.map(|bus| bus.consumption[s]).into()),
                (keys::COMPETITIVE_PRICE, Amount, competitive.into()),
                status(),
            ];
            let change = solved.merger.as_ref().and_then(|by| by.bus_prices.get(index).copied());
            row.extend(merges.then(|| (keys::PRICE_CHANGE, Amount, change.into())));
            push("Buses", row)?;
        }
    }
    for (index, line) in market.case().lines.iter().enumerate() {
        let cleared = solution.outcome.lines().get(index);
        for s in 0..market.scenarios().len() {
            let row = vec![
                number("line", index),
                ("line_name", Words(14), line.name.as_deref().into()),
                number(SCENARIO_NUMBER.name, s),
                (keys::FROM_BUS, Words(14), line.from_bus.as_str().into()),
                (keys::TO_BUS, Words(14), line.to_bus.as_str().into()),
                (keys::REACTANCE, Plain, line.reactance.into()),
                (keys::LIMIT, Plain, line.limit.into()),
                (keys::FLOW, Amount, cleared.map(|line| line.flows[s]).into()),
                (keys::SHADOW_PRICE, Amount, cleared.map(|line| line.shadow_prices[s]).into()),
                (keys::BINDS, Amount, cleared.map(|_| binds[index]).into()),
                status(),
            ];
            push("Lines", row)?;
        }
    }
    Ok(())
}

pub struct DetailSheets {
    /// The columns with which every row begins.
    identity: Vec<TableColumn>,
    of_equilibrium: Vec<Key>,
    shows_bus: bool,
    merges: bool,
    of_plant: &'static [PlantInput],
    pub tables: BTreeMap<&'static str, SheetTable>,
}

impl DetailSheets {
    pub fn new(shape: &Shape) -> Self {
        let of_firm = ["a", "b", "d", "q", "profit", "regret"].map(|name| named(name, true));
        let of_market = ["f", "welfare"].map(|name| named(name, false));
        Self {
            identity: columns::led(shape, Vec::new()),
            of_equilibrium: [&[FIRM_NUMBER][..], &of_firm, &of_market].concat(),
            shows_bus: shape.has_buses,
            merges: shape.merges,
            of_plant: stated::plant_columns(
                shape.has_wind_plants || shape.uses("forward_availability"),
            ),
            tables: BTreeMap::new(),
        }
    }

    pub fn add<'a>(&mut self, book: &mut Workbook, record: &'a Record) -> Result<(), Failure> {
        let Ok(solved) = &record.result else { return Ok(()) };
        let mut row = Row::of(record);
        let mut push = |sheet, fields: Vec<HeadedCell<'a>>| {
            let table = match self.tables.entry(sheet) {
                Entry::Occupied(table) => table.into_mut(),
                Entry::Vacant(place) => {
                    let own = fields.iter().map(|&(header, look, _)| (header.into(), look));
                    let headers =
                        self.identity.iter().map(TableColumn::header).chain(own).collect();
                    place.insert(SheetTable::new(book, sheet, headers, 2)?)
                }
            };
            let identity = self.identity.iter().map(|column| row.get(column));
            table.push(book, identity.chain(fields.into_iter().map(|(.., datum)| datum)))
        };
        turns(&solved.solution, &mut push)?;
        equilibria(record, &self.of_equilibrium, &mut push)?;
        firms(solved, self.shows_bus, self.of_plant, &mut push)?;
        for (index, outcome) in solved.outcomes().iter().enumerate() {
            let lead = vec![number("outcome", index)];
            push("Outcomes", [lead, parts(&nested::OUTCOME, outcome)].concat())?;
        }
        availability(solved, &mut push)?;
        network(solved, self.merges, &mut push)
    }
}

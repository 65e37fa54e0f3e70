//! One market in sheets: `Market`, `Firms` or `Plants` or both, `Scenarios` or `Load`, and perhaps
//! `Availability`, `Buses` and `Lines`.

use std::{borrow::Cow, path::Path, sync::Arc};

use equibid_market::{Case, Field, Firm, Mechanism, Plant};
use equibid_study::{
    Entry, Locator,
    load::{SCENARIOS, Series, Steepness},
};

use super::{
    availability::AvailabilitySheet, by_case::CaseLabel, case_table::upright, firms, keyed_list,
    list::List, load, market_sheet::MarketSheet, network_sheets::NetworkLists, plant_sheet::Plants,
    plants, series::FromLoad,
};
use crate::{
    error::{BadValue, LayoutError, ReadError, Result},
    key::CaseKey,
    layout::{InMemory, Layout, ReadOptions},
    network::{Network, leave_out_buses},
    number::Decimal,
    stated::{Stated, build, lone_firm, share_forward_availability},
    value::Value,
    words::excerpt,
    workbook::Workbook,
};

const SHEETS: [&str; 3] = [firms::SHEET, "Scenarios", "Market"];

/// Whether these are the sheets of one market. Two are enough to tell, and to say what is missing.
pub fn has_sheets(names: &[String]) -> bool {
    let has = |wanted: &&str| names.iter().any(|name| name.trim().eq_ignore_ascii_case(wanted));
    let count = |wanted: &[&str]| wanted.iter().copied().filter(has).count();
    count(&SHEETS) >= 2 || count(&[plants::SHEET, load::KIND.sheet]) + count(&SHEETS) >= 3
}

struct Sheets {
    file: String,
    name: Option<String>,
    firms: List,
    /// Each firm's plants, if there is a sheet of them.
    fleets: Result<Vec<Vec<Plant>>>,
    /// Nothing if demand comes from load.
    scenarios: Option<List>,
    /// Nothing if demand comes from load, whose reader takes that sheet.
    availability: Option<AvailabilitySheet>,
    /// A firm's key here holds for all firms that leave it blank.
    market: MarketSheet,
    network: NetworkLists,
}

impl Sheets {
    fn list(&self, key: CaseKey) -> Option<&List> {
        if key.is_of_scenario() {
            self.scenarios.as_ref()
        } else {
            key.is_of_firm().then_some(&self.firms)
        }
    }

    fn locate(&self, field: Field) -> String {
        if let Some(place) = self.network.place(field, self.label()) {
            return place;
        }
        let (key, index) = CaseKey::of(field);
        let list = self.scenarios.as_ref().filter(|_| field == Field::Probabilities);
        match list.and_then(|list| Some((list, list.position(key.spelling(), list.count() - 1)?))) {
            Some((list, (row, column))) => {
                let last = list.naming().address((row.index, column));
                format!("{}:{last}", self.place(key, index))
            }
            None if self.scenarios.is_none() && key.is_of_scenario() => {
                format!("{}: sheet {}", self.file, load::KIND.sheet)
            }
            None => self.place(key, index),
        }
    }

    /// Gives each firm its plants. A firm that is left with nothing, as after a merger, is dropped.
    fn assign_to_firms(&mut self, plants: &Plants) {
        let names: Vec<_> = (0..self.firms.count()).map(|firm| self.firm_name(firm)).collect();
        self.fleets = plants.assign_to_firms(&names, self.label());
        for firm in (0..names.len()).rev() {
            let Ok(fleets) = &self.fleets else { return };
            let of_plants = |key: &CaseKey| key.input().is_some_and(|input| input.is_of_plants());
            let has_costs = self.market.position(CaseKey::alpha()).is_some()
                || CaseKey::of_firm().filter(of_plants).any(|key| !self.holds_for_all(key, firm));
            if has_costs || !fleets[firm].is_empty() || fleets.len() == 1 {
                continue;
            }
            let contract = CaseKey::of_firm().find(|key| key.spelling() == "contract");
            let is_held = |&key: &CaseKey| {
                !self.holds_for_all(key, firm) && self.number(key, firm) != Ok(Some(0.0))
            };
            if let Some(key) = contract.filter(is_held) {
                self.fleets = Err(self.error(key, firm, BadValue::WithoutPlants));
                return;
            }
            self.fleets.iter_mut().for_each(|fleets| _ = fleets.remove(firm));
            let place = self.firms.leave_out(firm);
            let name = names[firm].as_deref().map_or((firm + 1).to_string(), excerpt);
            let remark =
                format!("Firm {name} ({place}) has no plants and no alpha, and was left out.");
            self.firms.remarks.push(remark);
        }
    }

    fn label(&self) -> CaseLabel<'_> {
        CaseLabel(1, self.name.as_deref())
    }

    fn has_bus_slopes(&self) -> bool {
        self.network().is_ok_and(|network| network.slope().is_some())
    }

    /// A number of the sheet `Market` that must be above 0.
    fn positive(&self, key: CaseKey) -> Result<Option<f64>> {
        let number = self.market.take(key).map(|cell| cell.number(self.decimal())).transpose();
        match number.map_err(|problem| self.error(key, 0, problem))? {
            Some(value) if value <= 0.0 => Err(self.error(key, 0, BadValue::NotPositive(value))),
            other => Ok(other),
        }
    }

    /// The series that `loads` make with the firms of `template`, and how steep demand is.
    fn series(
        &self,
        template: &mut Case,
        loads: &mut load::Loads,
        capacity_heading: Option<&str>,
    ) -> Result<(Series, Steepness)> {
        if let Some(bus) = template.buses.iter().position(|bus| !bus.intercepts.is_empty()) {
            let field = Field::BusIntercepts(bus);
            return Err(BadValue::BesideLoad.of(format!("{}: {field}", self.locate(field))));
        }
        let checked = template.clone().under(Mechanism::TwoSettlement).validate();
        checked.map_err(|error| ReadError::at(self.locate(error.field), error))?;
        let in_file = |error| ReadError::at(&self.file, error);
        loads.read_sheets_of_availability(&template.firms, capacity_heading).map_err(in_file)?;
        let in_sheet = |error| ReadError::at(self.locate(Field::Scenarios), error);
        loads.fit(&template.firms, capacity_heading).map_err(in_sheet)?;
        let periods = std::mem::take(&mut loads.periods);
        let variable = periods.iter().take(1).flat_map(|period| &period.availability).map(|own| {
            (own.firm, (!template.firms[own.firm].plants.is_empty()).then_some(own.plant))
        });
        let variable = variable.collect();
        share_forward_availability(self, &mut template.firms, variable)?;
        let has_errors = periods.iter().any(|period| period.has_actual());
        let count = self
            .positive(CaseKey::ScenarioCount)?
            .filter(|_| has_errors)
            .unwrap_or(SCENARIOS as f64);
        if count.fract() != 0.0 {
            return Err(self.error(CaseKey::ScenarioCount, 0, BadValue::NotWhole(count)));
        }
        let series = Series::new(&template.firms, periods, count as usize);
        let error = |problem| Err(self.error(CaseKey::Elasticity, 0, problem));
        let of_buses = self.has_bus_slopes().then_some(template.demand_slope);
        match (
            self.positive(CaseKey::Elasticity)?,
            of_buses.or(self.positive(CaseKey::DemandSlope)?),
        ) {
            (Some(_), Some(_)) => error(BadValue::BesideSlope),
            (None, None) => error(BadValue::Blank),
            (None, Some(slope)) => Ok((series, Steepness::Slope(slope))),
            (Some(own), None) if series.unit_slope() > 0.0 && series.unit_slope().is_finite() => {
                Ok((series, Steepness::Elasticity(own)))
            }
            (Some(_), None) => error(BadValue::GivesNoSlope),
        }
    }
}

impl Stated for Sheets {
    fn size(&self) -> (usize, usize) {
        (self.firms.count(), self.scenarios.as_ref().map_or(1, |list| list.count()))
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>> {
        let is_open_slope = || key == CaseKey::DemandSlope && !self.has_bus_slopes();
        if self.scenarios.is_none() && (key.is_of_scenario() || is_open_slope()) {
            // Any valid number will do until the series gives its own.
            return Some(Cow::Owned(Value::Number(1.0)));
        }
        let cell = self.list(key).and_then(|list| list.position(key.spelling(), index));
        let own = cell.and_then(|(row, column)| row.take(column)).filter(|cell| !cell.is_missing());
        own.or_else(|| self.market.take(key)).map(Cow::Borrowed)
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        let (row, column) = self.firms.position(CaseKey::Name.spelling(), firm)?;
        row.take_label(column)
    }

    fn place(&self, key: CaseKey, index: usize) -> String {
        if key == CaseKey::Buses {
            let place = self.network.place(Field::Buses, self.label());
            return place.unwrap_or(self.file.clone());
        }
        let list = self.list(key);
        let shared = self.market.position(key);
        let own = list.and_then(|list| list.position(key.spelling(), index));
        let naming = list.map_or(&self.market.sheet.naming, List::naming);
        let place = match (own, shared) {
            (Some((row, column)), _) if row.get(column).is_some() || shared.is_none() => {
                naming.cell((row.index, column))
            }
            (_, Some(cell)) => self.market.sheet.naming.cell(cell),
            _ => format!("sheet {}", naming.sheet),
        };
        format!("{}: {place}", self.file)
    }

    fn decimal(&self) -> Decimal {
        self.scenarios.iter().map(|list| list.decimal).fold(self.firms.decimal, Decimal::with)
    }

    fn holds_for_all(&self, key: CaseKey, firm: usize) -> bool {
        let cell = self.firms.position(key.spelling(), firm);
        cell.and_then(|(row, column)| row.get(column)).is_none_or(Value::is_missing)
    }

    fn give_availability(&self, firms: &mut [Firm]) -> Result<()> {
        let (Some(sheet), Some(list)) = (&self.availability, &self.scenarios) else {
            return Ok(());
        };
        let name = |scenario| {
            let (row, column) = list.position(CaseKey::Name.spelling(), scenario)?;
            row.get(column)?.label()
        };
        sheet.give_to(firms, self.label(), &Vec::from_iter((0..list.count()).map(name)))
    }

    fn network(&self) -> Result<Network> {
        self.network.of_case(self.label())
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>> {
        Ok(self.fleets.as_ref().map_err(Clone::clone)?.get(firm).cloned().unwrap_or_default())
    }
}

pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>> {
    let file = path.display().to_string();
    let present = book.names().join(", ");
    let lacks = |name| LayoutError::IncompleteMarket { name, sheets: present.clone() };
    let [firms, scenarios, market] = SHEETS;
    let mut network = NetworkLists::open(book, &file)?;
    let market =
        MarketSheet::new(book.sheet(market)?.ok_or_else(|| lacks(market))?, network.has_slopes())?;
    let plants = Plants::open(book, &file, !network.is_empty())?;
    let firms = match (book.sheet(firms)?, &plants) {
        (Some(sheet), _) => sheet,
        (None, Some(plants)) => firms::sheet_of_owners(plants, &market)?,
        (None, None) => return Err(lacks(firms).into()),
    };
    let firms = firms::list(firms, &market, plants.as_ref())?;
    let mut warnings = Vec::new();
    let mut loads = None;
    let capacity_heading = plants.as_ref().and_then(|plants| plants.capacity_heading.clone());
    let capacity_heading = capacity_heading.or_else(|| firms.header_of("capacity"));
    network.convert_limits(capacity_heading.as_deref());
    let scenarios = match book.sheet(scenarios)? {
        Some(sheet) => Some(keyed_list::scenarios(upright(sheet))?),
        None => {
            loads = Some(load::of_study(book)?.ok_or_else(|| lacks(scenarios))?);
            None
        }
    };
    scenarios.iter().for_each(|list| list.pass_over_labels(CaseKey::Name.spelling()));
    let availability =
        if scenarios.is_some() { AvailabilitySheet::open(book, &file)? } else { None };
    let name = market.take(CaseKey::Name).and_then(Value::label);
    let names = [name.clone()];
    let mut sheets = Sheets {
        file,
        name: name.clone(),
        firms,
        fleets: Ok(Vec::new()),
        scenarios,
        availability,
        market,
        network,
    };
    if let Some(plants) = &plants {
        sheets.assign_to_firms(plants);
        warnings.extend(plants.by_case.unmatched(plants::SHEET, &names));
        warnings.extend(plants.warnings.clone());
    }
    warnings.extend(sheets.network.warnings(&names));

    let mut case = build(&sheets, options.mechanism)
        .and_then(|case| sheets.network.checked(case, plants.as_ref(), sheets.label()));
    warnings.extend(leave_out_buses(&mut case));
    let mut series = None;
    if let (Ok(template), Some(loads)) = (&mut case, &mut loads) {
        match sheets.series(template, loads, capacity_heading.as_deref()) {
            Ok(own) => series = Some(own),
            Err(problem) => case = Err(problem),
        }
    }
    warnings.extend(loads.into_iter().flat_map(|loads| loads.notes.warnings));
    let lists = || [&sheets.firms].into_iter().chain(&sheets.scenarios);
    if case.is_err() {
        lists().for_each(List::pass_over_items);
    }
    warnings.extend(lists().flat_map(List::warnings));
    warnings.extend(sheets.availability.iter().flat_map(|own| own.warnings(&names, case.is_err())));
    warnings.extend(sheets.market.warnings(case.is_err()));
    let mut remarks: Vec<_> = lists().flat_map(|list| list.remarks.clone()).collect();
    remarks.extend(lone_firm(&case, "give each a row"));
    let locator: Locator = Arc::new(move |_, field| sheets.locate(field));
    let mut entry = Entry::read(1, name, case.map_err(|error| error.message(options.spelling)));
    if let (Ok(template), Some((series, steepness))) = (&entry.case, series) {
        warnings.extend(remarks);
        return Ok(Box::new(FromLoad {
            template: template.clone(),
            series,
            steepness,
            locator,
            wanted: options.cases.clone(),
            warnings,
        }));
    }
    entry.warnings = remarks;
    Ok(Box::new(InMemory { entries: vec![entry.located(&locator, 0)], warnings }))
}

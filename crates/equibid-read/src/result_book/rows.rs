//! Gathers the rows of each result from the sheets of a workbook of results.

use std::{
    borrow::Cow,
    collections::{BTreeMap, HashMap},
    path::Path,
    sync::Arc,
};

use equibid_market::{Chance, Firm, MAX_FIRMS, MAX_SCENARIOS, Plant, Range, network::Line};
use equibid_study::OwnCells;
use equibid_study::keys::{
    headings::{self, Producer},
    stated::AVAILABILITY,
};

use super::line::{InputRow, ResultLine, each_line};
use crate::{
    availability,
    error::{ReadError, Result},
    item::{self, NamedCells},
    key::CaseKey,
    network::{Network, StatedBus},
    number::Decimal,
    stated::Stated,
    table::{
        network::{BUSES, LINES},
        plants,
    },
    terms::StoredTerms,
    value::Value,
    workbook::Workbook,
};

pub const SHEETS: [&str; 3] = ["Summary", "Firms", "Dispatch"];
const MIXES: &str = "Mixes";

/// The rows of one result.
pub struct ResultRows {
    file: Arc<str>,
    pub number: usize,
    pub error: Option<String>,
    pub terms: Result<StoredTerms>,
    pub summary: InputRow,
    pub own: Option<OwnCells>,
    firms: BTreeMap<usize, InputRow>,
    scenarios: BTreeMap<usize, InputRow>,
    plants: FirmLists<Plant>,
    mixes: FirmLists<Chance>,
    /// By producer and scenario, each after its row.
    availability: BTreeMap<(Producer, usize), (InputRow, Result<f64>)>,
    /// By name and scenario, each after its place among the rows that were read.
    buses: BTreeMap<(String, usize), (usize, Result<StatedBus>)>,
    /// By number, from the rows of the first scenario.
    lines: BTreeMap<usize, Result<Line>>,
}

/// The items of the firms' lists, by firm and number. An error names the cell.
type FirmLists<T> = BTreeMap<(usize, usize), Result<T>>;

impl ResultRows {
    fn list<T: Clone>(&self, listed: &FirmLists<T>, firm: usize) -> Result<Vec<T>> {
        let items = listed.range((firm, 0)..=(firm, usize::MAX)).map(|(_, item)| item.clone());
        items.collect::<Result<_, _>>().map_err(|error| ReadError::at(&self.file, error))
    }

    fn row(&self, key: CaseKey, index: usize) -> Option<&InputRow> {
        match key {
            _ if key.is_of_firm() => self.firms.get(&index),
            _ if key.is_of_scenario() => self.scenarios.get(&index),
            _ => Some(&self.summary),
        }
    }

    fn stored(&self, key: CaseKey, index: usize) -> Option<&(CaseKey, u32, Option<Value>)> {
        self.row(key, index)?.values.iter().find(|(stated, ..)| *stated == key)
    }
}

impl Stated for ResultRows {
    fn size(&self) -> (usize, usize) {
        let count =
            |rows: &BTreeMap<usize, InputRow>| rows.keys().next_back().map_or(1, |last| last + 1);
        (count(&self.firms), count(&self.scenarios))
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>> {
        self.stored(key, index)?.2.as_ref().map(Cow::Borrowed)
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        self.firms.get(&firm)?.name.clone()
    }

    fn place(&self, key: CaseKey, index: usize) -> String {
        let row = self.row(key, index).unwrap_or(&self.summary);
        let column = self.stored(key, index).map(|(_, column, _)| *column);
        format!("{}: {}", self.file, row.naming.cells(row.row, column.as_slice()))
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>> {
        self.list(&self.plants, firm)
    }

    fn give_availability(&self, firms: &mut [Firm]) -> Result<()> {
        let in_file = |error| ReadError::at(&self.file, error);
        let rows = Vec::from_iter(&self.availability);
        for own in rows.chunk_by(|(one, _), (other, _)| one.0 == other.0) {
            let (&((firm, plant), _), (first, _)) = own[0];
            let shares = own.iter().map(|(_, (_, share))| share.clone());
            let shares = shares.collect::<Result<_>>().map_err(in_file)?;
            // A plant's number is its place, unless rows of `Plants` have been deleted.
            let place = plant.map(|plant| self.plants.range((firm, 0)..(firm, plant)).count());
            availability::give(firms, (firm, place), shares, self.size().1).map_err(|problem| {
                let row = first.naming.cells(first.row, &[]);
                in_file(problem.of(format!("{row}: {AVAILABILITY}")))
            })?;
        }
        Ok(())
    }

    /// Buses have no numbers, so they come in the order of their first rows.
    fn network(&self) -> Result<Network> {
        let in_file = |error| ReadError::at(&self.file, error);
        let mut buses: Vec<(usize, StatedBus)> = Vec::new();
        for (place, row) in self.buses.values() {
            let row = row.clone().map_err(in_file)?;
            match buses.last_mut().filter(|(_, last)| last.bus.name == row.bus.name) {
                Some((_, last)) => last.bus.intercepts.extend(row.bus.intercepts),
                None => buses.push((*place, row)),
            }
        }
        buses.sort_by_key(|(place, _)| *place);
        let lines = self.lines.values().cloned().collect::<Result<_>>().map_err(in_file)?;
        Ok(Network { buses: buses.into_iter().map(|(_, bus)| bus).collect(), lines })
    }

    fn mix(&self, firm: usize) -> Result<Vec<Chance>> {
        self.list(&self.mixes, firm)
    }
}

/// The results so far, and where those of each identity are.
struct ResultIndex {
    results: Vec<ResultRows>,
    by_identity: HashMap<[Option<String>; 4], Vec<usize>>,
}

impl ResultIndex {
    /// Joined results may share an identity. A row goes to the first of them that lacks it, if any.
    fn insert<K: Ord, V>(
        &mut self,
        line: &ResultLine,
        index: K,
        item: V,
        rows: fn(&mut ResultRows) -> &mut BTreeMap<K, V>,
    ) -> bool {
        self.insert_if(line, (index, item), |_| true, rows)
    }

    /// The same, among the results that it `suits`.
    fn insert_if<K: Ord, V>(
        &mut self,
        line: &ResultLine,
        (index, item): (K, V),
        suits: impl Fn(&ResultRows) -> bool,
        rows: fn(&mut ResultRows) -> &mut BTreeMap<K, V>,
    ) -> bool {
        let Self { results, by_identity } = self;
        let mut own = by_identity.get(&line.identity()).into_iter().flatten();
        let found = own.find(|&&at| {
            results[at].error.is_none()
                && suits(&results[at])
                && !rows(&mut results[at]).contains_key(&index)
        });
        found.is_some_and(|&at| rows(&mut results[at]).insert(index, item).is_none())
    }
}

/// Every result, and the warnings about their sheets. The rows may have been sorted in any way.
pub fn gather(book: &mut Workbook, path: &Path) -> Result<(Vec<ResultRows>, Vec<String>)> {
    let file: Arc<str> = path.display().to_string().into();
    let mut results: Vec<ResultRows> = Vec::new();
    let mut by_identity = HashMap::<_, Vec<usize>>::new();
    let mut warnings = each_line(book, (SHEETS[0], "name"), |line, budget| {
        let Some(index) = line.index("case", usize::MAX) else { return Ok(false) };
        let mut summary = line.keep(CaseKey::OF_CASE.into_iter().skip(1), budget)?;
        summary.name.take_if(|name| *name == format!("case {}", index + 1));
        by_identity.entry(line.identity()).or_default().push(results.len());
        results.push(ResultRows {
            file: Arc::clone(&file),
            number: index + 1,
            error: line.text("error"),
            terms: StoredTerms::read(
                |name| line.cell(name),
                Decimal::default(),
                |name, problem| ReadError::at(&file, line.error(name, problem)),
            ),
            summary,
            own: line.own_cells(),
            firms: BTreeMap::new(),
            scenarios: BTreeMap::new(),
            plants: BTreeMap::new(),
            mixes: BTreeMap::new(),
            availability: BTreeMap::new(),
            buses: BTreeMap::new(),
            lines: BTreeMap::new(),
        });
        Ok(true)
    })?;
    let mut found = ResultIndex { results, by_identity };
    warnings.extend(each_line(book, (SHEETS[1], "firm_name"), |line, budget| {
        let Some(firm) = line.index("firm", MAX_FIRMS) else { return Ok(false) };
        let kept = line.keep(CaseKey::of_firm(), budget)?;
        Ok(found.insert(line, firm, kept, |rows| &mut rows.firms))
    })?);
    warnings.extend(each_line(book, (SHEETS[2], "firm_name"), |line, budget| {
        Ok(match (line.index("firm", MAX_FIRMS), line.index("scenario", MAX_SCENARIOS)) {
            (Some(0), Some(scenario)) => {
                let kept = line.keep(CaseKey::OF_SCENARIO.into_iter(), budget)?;
                found.insert(line, scenario, kept, |rows| &mut rows.scenarios)
            }
            (firm, _) => firm.is_some(),
        })
    })?);
    warnings.extend(each_line(book, (plants::SHEET, "plant_name"), |line, budget| {
        budget.spend_on_row()?;
        let place = line.index("firm", MAX_FIRMS).zip(line.index("plant", usize::MAX));
        let plant = item::plant(line, line.text("name"));
        Ok(place.is_some_and(|place| found.insert(line, place, plant, |rows| &mut rows.plants)))
    })?);
    warnings.extend(each_line(book, (MIXES, "firm_name"), |line, budget| {
        budget.spend_on_row()?;
        let place = line.index("firm", MAX_FIRMS).zip(line.index("offer", usize::MAX));
        let chance = item::chance(line, true);
        Ok(place.is_some_and(|place| found.insert(line, place, chance, |rows| &mut rows.mixes)))
    })?);
    warnings.extend(gather_availability(book, &mut found)?);
    warnings.extend(gather_networks(book, &mut found)?);
    Ok((found.results, warnings))
}

/// Gives each result its rows of `Availability`, and returns the warnings about that sheet.
fn gather_availability(book: &mut Workbook, found: &mut ResultIndex) -> Result<Vec<String>> {
    each_line(book, (headings::SHEET, "plant_name"), |line, budget| {
        let place = line.index("firm", MAX_FIRMS).zip(line.index("scenario", MAX_SCENARIOS));
        let Some((firm, scenario)) = place else { return Ok(false) };
        let plant = line.index("plant", usize::MAX);
        let share = line.required(AVAILABILITY).and_then(|number| {
            availability::share(number).map_err(|problem| line.error(AVAILABILITY, problem))
        });
        let row = (line.keep(std::iter::empty(), budget)?, share);
        let has_producer = |rows: &ResultRows| {
            rows.firms.contains_key(&firm)
                && plant.is_none_or(|plant| rows.plants.contains_key(&(firm, plant)))
        };
        let key = ((firm, plant), scenario);
        Ok(found.insert_if(line, (key, row), has_producer, |rows| &mut rows.availability))
    })
}

/// Gives each result its rows of `Buses` and `Lines`, and returns the warnings about those sheets.
fn gather_networks(book: &mut Workbook, found: &mut ResultIndex) -> Result<Vec<String>> {
    let mut count = 0;
    let mut warnings = each_line(book, (BUSES.sheet, "bus"), |line, budget| {
        budget.spend_on_row()?;
        count += 1;
        let place = line.text("bus").zip(line.index("scenario", MAX_SCENARIOS));
        let own = line.optional("Y", Range::Any);
        let bus = (count, own.and_then(|own| item::bus(line, Vec::from_iter(own))));
        Ok(place.is_some_and(|place| found.insert(line, place, bus, |rows| &mut rows.buses)))
    })?;
    warnings.extend(each_line(book, (LINES.sheet, "line_name"), |line, budget| {
        Ok(match (line.index("line", usize::MAX), line.index("scenario", MAX_SCENARIOS)) {
            (Some(index), Some(0)) => {
                budget.spend_on_row()?;
                found.insert(line, index, item::line(line), |rows| &mut rows.lines)
            }
            (index, _) => index.is_some(),
        })
    })?);
    Ok(warnings)
}

//! Gathers the rows of each result from the sheets of a workbook of results.

use std::{
    collections::{BTreeMap, HashMap},
    path::Path,
    sync::Arc,
};

use equibid_market::{Chance, MAX_FIRMS, MAX_SCENARIOS, Offer, Plant, Range};
use equibid_study::keys::table;

use super::network::{ItemLine, NetworkRows};
use crate::{
    error::{BadValue, ReadError, Result},
    key::Key,
    naming::Naming,
    network::{self, Network, bus_name},
    number::Decimal,
    sheet::{Budget, Row},
    stated,
    table::{
        cells::Cells,
        labels::{recognise, split},
        network::{BUSES, LINES},
        plants,
    },
    unread::Unread,
    value::Value,
    workbook::Workbook,
};

pub const SHEETS: [&str; 3] = ["Summary", "Firms", "Dispatch"];
const MIXES: &str = "Mixes";
/// The columns that tell one result from another.
const IDENTITY: [&str; 3] = ["case", "point", "mechanism"];

/// A row of results, under its header.
pub struct Line<'a> {
    row: &'a Row,
    columns: &'a HashMap<String, u32>,
    naming: &'a Arc<Naming>,
}

impl Line<'_> {
    pub fn cell(&self, name: &str) -> Option<&Value> {
        self.row.get(*self.columns.get(name)?)
    }

    fn text(&self, name: &str) -> Option<String> {
        self.cell(name)?.label()
    }

    /// The number from 1 to `most` in the column `name`, as an index from 0.
    fn index(&self, name: &str, most: usize) -> Option<usize> {
        self.text(name)?.parse::<usize>().ok().filter(|&number| number <= most)?.checked_sub(1)
    }

    fn identity(&self) -> [Option<String>; 3] {
        IDENTITY.map(|name| self.text(name))
    }

    fn number(&self, name: &str, range: Range) -> Result<Option<f64>, BadValue> {
        self.cell(name).map(|own| own.within(range, Decimal::default())).transpose()
    }

    pub fn error(&self, name: &str, problem: BadValue) -> ReadError {
        let column = self.columns.get(name).copied();
        problem.of(format!("{}: {name}", self.naming.cells(self.row.index, column.as_slice())))
    }

    fn plant(&self) -> Result<Plant> {
        let mut plant = stated::plant(self.text("plant_name"), BadValue::Blank, |input| {
            self.number(input.symbol, input.range)
        })
        .map_err(|(input, problem)| self.error(input.symbol, problem))?;
        plant.bus = bus_name(self.cell("bus")).map_err(|problem| self.error("bus", problem))?;
        Ok(plant)
    }

    fn chance(&self) -> Result<Chance> {
        let [probability, a, b, d] = ["probability", "a", "b", "d"].map(|name| {
            let number = self.number(name, Range::Any).and_then(|own| own.ok_or(BadValue::Blank));
            number.map_err(|problem| self.error(name, problem))
        });
        Ok(Chance::new(probability?, Offer::new(a?, b?, d?)))
    }

    /// The cells of `keys`, to keep.
    fn keep(&self, keys: impl Iterator<Item = Key>, budget: &mut Budget) -> Result<InputRow> {
        let mut values = Vec::new();
        for (key, &column) in keys.filter_map(|key| Some((key, self.columns.get(key.spelling())?)))
        {
            let value = self.row.get(column).cloned();
            value.iter().try_for_each(|value| budget.spend_on(value))?;
            values.push((key, column, value));
        }
        budget.spend_on_row()?;
        Ok(InputRow { naming: Arc::clone(self.naming), row: self.row.index, values, name: None })
    }
}

/// The inputs on one row.
struct InputRow {
    naming: Arc<Naming>,
    row: u32,
    values: Vec<(Key, u32, Option<Value>)>,
    name: Option<String>,
}

/// The rows of one result.
pub struct ResultRows {
    file: Arc<str>,
    pub number: usize,
    pub error: Option<String>,
    summary: InputRow,
    firms: BTreeMap<usize, InputRow>,
    scenarios: BTreeMap<usize, InputRow>,
    plants: FirmLists<Plant>,
    mixes: FirmLists<Chance>,
    network: NetworkRows,
}

/// The items of the firms' lists, by firm and number. An error names the cell.
type FirmLists<T> = BTreeMap<(usize, usize), Result<T>>;

impl ResultRows {
    pub fn name(&self) -> Option<String> {
        self.summary.name.clone()
    }

    fn list<T: Clone>(&self, listed: &FirmLists<T>, firm: usize) -> Result<Vec<T>> {
        let items = listed.range((firm, 0)..=(firm, usize::MAX)).map(|(_, item)| item.clone());
        items.collect::<Result<_, _>>().map_err(|error| ReadError::at(&self.file, error))
    }

    fn row(&self, key: Key, index: usize) -> Option<&InputRow> {
        match key {
            _ if key.is_of_firm() => self.firms.get(&index),
            _ if key.is_of_scenario() => self.scenarios.get(&index),
            _ => Some(&self.summary),
        }
    }

    fn cell(&self, key: Key, index: usize) -> Option<&(Key, u32, Option<Value>)> {
        self.row(key, index)?.values.iter().find(|(own, ..)| *own == key)
    }
}

impl Cells for ResultRows {
    fn count(&self) -> (usize, usize) {
        let count =
            |rows: &BTreeMap<usize, InputRow>| rows.keys().next_back().map_or(1, |last| last + 1);
        (count(&self.firms), count(&self.scenarios))
    }

    fn get(&self, key: Key, index: usize) -> Option<&Value> {
        self.cell(key, index)?.2.as_ref()
    }

    fn name_of_firm(&self, firm: usize) -> Option<String> {
        self.firms.get(&firm)?.name.clone()
    }

    fn place(&self, key: Key, index: usize) -> String {
        let row = self.row(key, index).unwrap_or(&self.summary);
        let column = self.cell(key, index).map(|(_, column, _)| *column);
        format!("{}: {}", self.file, row.naming.cells(row.row, column.as_slice()))
    }

    fn decimal(&self) -> Decimal {
        Decimal::default()
    }

    fn listed_plants(&self, firm: usize) -> Result<Vec<Plant>> {
        self.list(&self.plants, firm)
    }

    fn listed_network(&self) -> Result<Network> {
        self.network.network().map_err(|error| ReadError::at(&self.file, error))
    }

    fn listed_mix(&self, firm: usize) -> Result<Vec<Chance>> {
        self.list(&self.mixes, firm)
    }
}

/// Whether a header is one that Equibid writes.
fn is_ours(header: &str) -> bool {
    let word = split(header).0;
    [
        "firm",
        "firms",
        "firmname",
        "scenario",
        "y",
        "plant",
        "plantname",
        "owner",
        "offer",
        "elasticity",
        "share",
        "competitiveprice",
        "line",
        "linename",
        "frombus",
        "tobus",
        "reactance",
        "limit",
    ]
    .contains(&&*word)
        || word.starts_with("varied")
        || Value::text(header).is_some_and(|text| recognise(&text).is_some())
        || table::names().any(|own| split(own).0 == word)
}

/// Gives `visit` each line of a table of results, on however many sheets. It says whether it had a
/// use for the line. Returns the warnings.
fn each_line(
    book: &mut Workbook,
    name: &str,
    mut visit: impl FnMut(&Line, &mut Budget) -> Result<bool>,
) -> Result<Vec<String>> {
    let pages = (1..).map(|page| if page == 1 { name.into() } else { format!("{name} {page}") });
    let pages: Vec<_> = pages.map_while(|page| book.find(&page)).collect();
    let mut warnings = Vec::new();
    for page in pages {
        let naming = Arc::new(Naming::of_sheet(&page));
        let mut unread = Unread::new(&naming);
        let mut columns = HashMap::new();
        let mut ours = Vec::new();
        book.each_row(&page, |row, budget| {
            let is_header = columns.is_empty();
            if is_header {
                let headers =
                    row.cells.iter().filter_map(|cell| Some((cell.value.label()?, cell.column)));
                columns.extend(
                    headers.filter(|(header, _)| is_ours(header)).inspect(|(_, at)| ours.push(*at)),
                );
            }
            if is_header || visit(&Line { row, columns: &columns, naming: &naming }, budget)? {
                row.take_where(|cell| ours.binary_search(&cell.column).is_ok());
            }
            unread.add(row);
            Ok(())
        })?;
        warnings.extend(unread.warning());
    }
    Ok(warnings)
}

/// The results so far, and where those of each identity are.
struct ResultIndex {
    results: Vec<ResultRows>,
    by_identity: HashMap<[Option<String>; 3], Vec<usize>>,
}

impl ResultIndex {
    /// Joined results may share an identity. A row goes to the first of them that lacks it, if any.
    fn insert<K: Ord, V>(
        &mut self,
        line: &Line,
        index: K,
        item: V,
        rows: fn(&mut ResultRows) -> &mut BTreeMap<K, V>,
    ) -> bool {
        let Self { results, by_identity } = self;
        let mut own = by_identity.get(&line.identity()).into_iter().flatten();
        let found = own.find(|&&at| {
            results[at].error.is_none() && !rows(&mut results[at]).contains_key(&index)
        });
        found.is_some_and(|&at| rows(&mut results[at]).insert(index, item).is_none())
    }
}

/// Every result, and the warnings about their sheets. The rows may have been sorted in any way.
pub fn gather(book: &mut Workbook, path: &Path) -> Result<(Vec<ResultRows>, Vec<String>)> {
    let file: Arc<str> = path.display().to_string().into();
    let mut results: Vec<ResultRows> = Vec::new();
    let mut by_identity = HashMap::<_, Vec<usize>>::new();
    let mut warnings = each_line(book, SHEETS[0], |line, budget| {
        let Some(index) = line.index("case", usize::MAX) else { return Ok(false) };
        let name = line.text("name").filter(|name| *name != format!("case {}", index + 1));
        by_identity.entry(line.identity()).or_default().push(results.len());
        results.push(ResultRows {
            file: Arc::clone(&file),
            number: index + 1,
            error: line.text("error"),
            summary: InputRow {
                name,
                ..line.keep([Key::Mechanism, Key::DemandSlope].into_iter(), budget)?
            },
            firms: BTreeMap::new(),
            scenarios: BTreeMap::new(),
            plants: BTreeMap::new(),
            mixes: BTreeMap::new(),
            network: NetworkRows::default(),
        });
        Ok(true)
    })?;
    let mut found = ResultIndex { results, by_identity };
    warnings.extend(each_line(book, SHEETS[1], |line, budget| {
        let Some(firm) = line.index("firm", MAX_FIRMS) else { return Ok(false) };
        let kept = InputRow { name: line.text("firm_name"), ..line.keep(Key::of_firm(), budget)? };
        Ok(found.insert(line, firm, kept, |own| &mut own.firms))
    })?);
    warnings.extend(each_line(book, SHEETS[2], |line, budget| {
        Ok(match (line.index("firm", MAX_FIRMS), line.index("scenario", MAX_SCENARIOS)) {
            (Some(0), Some(scenario)) => {
                let kept = line.keep(Key::OF_SCENARIO.into_iter(), budget)?;
                found.insert(line, scenario, kept, |own| &mut own.scenarios)
            }
            (firm, _) => firm.is_some(),
        })
    })?);
    warnings.extend(each_line(book, plants::SHEET, |line, budget| {
        budget.spend_on_row()?;
        let place = line.index("firm", MAX_FIRMS).zip(line.index("plant", usize::MAX));
        Ok(place
            .is_some_and(|place| found.insert(line, place, line.plant(), |own| &mut own.plants)))
    })?);
    warnings.extend(each_line(book, MIXES, |line, budget| {
        budget.spend_on_row()?;
        let place = line.index("firm", MAX_FIRMS).zip(line.index("offer", usize::MAX));
        Ok(place
            .is_some_and(|place| found.insert(line, place, line.chance(), |own| &mut own.mixes)))
    })?);
    warnings.extend(gather_networks(book, &mut found)?);
    Ok((found.results, warnings))
}

/// Gives each result its rows of `Buses` and `Lines`, and returns the warnings about those sheets.
fn gather_networks(book: &mut Workbook, found: &mut ResultIndex) -> Result<Vec<String>> {
    let mut count = 0;
    let mut warnings = each_line(book, BUSES, |line, budget| {
        budget.spend_on_row()?;
        count += 1;
        let place = line.text("bus").zip(line.index("scenario", MAX_SCENARIOS));
        let bus = (count, ItemLine(line, "bus").stated_bus());
        Ok(place.is_some_and(|place| found.insert(line, place, bus, |own| &mut own.network.buses)))
    })?;
    warnings.extend(each_line(book, LINES, |line, budget| {
        Ok(match (line.index("line", usize::MAX), line.index("scenario", MAX_SCENARIOS)) {
            (Some(index), Some(0)) => {
                budget.spend_on_row()?;
                let stated = network::line(&ItemLine(line, "line_name"));
                found.insert(line, index, stated, |own| &mut own.network.lines)
            }
            (index, _) => index.is_some(),
        })
    })?);
    Ok(warnings)
}

//! A workbook of Equibid's results, read back as cases.
//!
//! `Summary`, `Firms` and `Dispatch` hold every case with its final offers. `GENERATORS` holds the
//! 2×2 ones with the offers that they started from, and may have been edited since. So those are
//! taken from there, and are given their final offers for `check`.

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    path::Path,
    sync::Arc,
};

use equibid_files::lingo_cells::INPUT_SHEET;
use equibid_market::{Case, MAX_FIRMS, MAX_SCENARIOS, Predispatch};
use equibid_study::{Entry, Locator, keys::table};

use crate::{
    key::Key,
    layout::{Held, Layout, ReadOptions},
    ledger::Ledger,
    lingo::Lingo,
    naming::Naming,
    number::Decimal,
    sheet::{Budget, Row},
    table::{
        cells::{self, Cells},
        labels::{recognise, split},
    },
    value::Value,
    workbook::Workbook,
};

const SHEETS: [&str; 3] = ["Summary", "Firms", "Dispatch"];
/// The columns that tell one result from another.
const IDENTITY: [&str; 3] = ["case", "point", "mechanism"];

/// Whether a workbook is one of results.
pub fn is_one(book: &mut Workbook) -> Result<bool, String> {
    if SHEETS.iter().any(|name| book.find(name).is_none()) {
        return Ok(false);
    }
    let top = book.top_of(SHEETS[0], 1)?.unwrap_or_default();
    let mut headers = top.rows.iter().take(1).flat_map(|row| &row.cells);
    Ok(headers.any(|cell| cell.value.label().is_some_and(|text| text == "first_best_welfare")))
}

/// A row of results, under its header.
struct Line<'a> {
    row: &'a Row,
    columns: &'a HashMap<String, u32>,
    naming: &'a Arc<Naming>,
}

impl Line<'_> {
    fn text(&self, name: &str) -> Option<String> {
        self.row.get(*self.columns.get(name)?)?.label()
    }

    /// A number that counts from 1 up to `most`, less 1.
    fn index(&self, name: &str, most: usize) -> Option<usize> {
        self.text(name)?.parse::<usize>().ok().filter(|&number| number <= most)?.checked_sub(1)
    }

    fn identity(&self) -> [Option<String>; 3] {
        IDENTITY.map(|name| self.text(name))
    }

    /// The cells of `keys`, to keep.
    fn keep(&self, keys: impl Iterator<Item = Key>, budget: &mut Budget) -> Result<Kept, String> {
        let mut values = Vec::new();
        for (key, &column) in keys.filter_map(|key| Some((key, self.columns.get(key.spelling())?)))
        {
            let value = self.row.get(column).cloned();
            value.iter().try_for_each(|value| budget.spend_on(value))?;
            values.push((key, column, value));
        }
        budget.spend_on_row()?;
        Ok(Kept { naming: Arc::clone(self.naming), row: self.row.index, values, name: None })
    }
}

/// The inputs on one row.
struct Kept {
    naming: Arc<Naming>,
    row: u32,
    values: Vec<(Key, u32, Option<Value>)>,
    name: Option<String>,
}

/// The rows of one result.
struct Gathered {
    file: Arc<str>,
    number: usize,
    error: Option<String>,
    summary: Kept,
    firms: BTreeMap<usize, Kept>,
    scenarios: BTreeMap<usize, Kept>,
}

impl Gathered {
    fn row(&self, key: Key, index: usize) -> Option<&Kept> {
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

impl Cells for Gathered {
    fn count(&self) -> (usize, usize) {
        let count =
            |rows: &BTreeMap<usize, Kept>| rows.keys().next_back().map_or(1, |last| last + 1);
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
}

/// Whether a header is one that Equibid writes.
fn is_ours(header: &str) -> bool {
    let word = split(header).0;
    ["firm", "firms", "firmname", "scenario", "y"].contains(&&*word)
        || word.starts_with("varied")
        || Value::text(header).is_some_and(|text| recognise(&text).is_some())
        || table::names().any(|own| split(own).0 == word)
}

/// Gives `visit` each line of a table of results, on however many sheets. It says whether it had a
/// use for the line. Returns the warnings.
fn each_line(
    book: &mut Workbook,
    name: &str,
    mut visit: impl FnMut(&Line, &mut Budget) -> Result<bool, String>,
) -> Result<Vec<String>, String> {
    let pages = (1..).map(|page| if page == 1 { name.into() } else { format!("{name} {page}") });
    let pages: Vec<_> = pages.map_while(|page| book.find(&page)).collect();
    let mut warnings = Vec::new();
    for page in pages {
        let naming = Arc::new(Naming::of_sheet(&page));
        let mut ledger = Ledger::new(&naming);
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
            ledger.add(row);
            Ok(())
        })?;
        warnings.extend(ledger.warning());
    }
    Ok(warnings)
}

/// Every result, and the warnings about their sheets. The rows may have been sorted in any way.
fn gather(book: &mut Workbook, path: &Path) -> Result<(Vec<Gathered>, Vec<String>), String> {
    let file: Arc<str> = path.display().to_string().into();
    let mut results: Vec<Gathered> = Vec::new();
    let mut by_identity = HashMap::<_, Vec<usize>>::new();
    let mut warnings = each_line(book, SHEETS[0], |line, budget| {
        let Some(index) = line.index("case", usize::MAX) else { return Ok(false) };
        let name = line.text("name").filter(|name| *name != format!("case {}", index + 1));
        by_identity.entry(line.identity()).or_default().push(results.len());
        results.push(Gathered {
            file: Arc::clone(&file),
            number: index + 1,
            error: line.text("error"),
            summary: Kept {
                name,
                ..line.keep([Key::Mechanism, Key::DemandSlope].into_iter(), budget)?
            },
            firms: BTreeMap::new(),
            scenarios: BTreeMap::new(),
        });
        Ok(true)
    })?;
    // Joined results may share an identity. A row goes to the first of them that lacks it.
    let mut file_under =
        |line: &Line, index, kept, rows: fn(&mut Gathered) -> &mut BTreeMap<usize, Kept>| {
            let mut own = by_identity.get(&line.identity()).into_iter().flatten();
            let found = own.find(|&&at| {
                results[at].error.is_none() && !rows(&mut results[at]).contains_key(&index)
            });
            found.is_some_and(|&at| rows(&mut results[at]).insert(index, kept).is_none())
        };
    warnings.extend(each_line(book, SHEETS[1], |line, budget| {
        let Some(firm) = line.index("firm", MAX_FIRMS) else { return Ok(false) };
        let kept = Kept { name: line.text("firm_name"), ..line.keep(Key::of_firm(), budget)? };
        Ok(file_under(line, firm, kept, |own| &mut own.firms))
    })?);
    warnings.extend(each_line(book, SHEETS[2], |line, budget| {
        Ok(match (line.index("firm", MAX_FIRMS), line.index("scenario", MAX_SCENARIOS)) {
            (Some(0), Some(scenario)) => {
                let kept = line.keep(Key::OF_SCENARIO.into_iter(), budget)?;
                file_under(line, scenario, kept, |own| &mut own.scenarios)
            }
            (firm, _) => firm.is_some(),
        })
    })?);
    Ok((results, warnings))
}

/// What makes a case the same market as another, whatever offers it starts from.
fn market_of(case: &Case) -> Vec<u64> {
    let mut numbers = vec![case.demand_slope];
    numbers.extend(case.scenarios.iter().flat_map(|s| [s.probability, s.intercept]));
    for firm in &case.firms {
        numbers.extend([firm.linear_cost, firm.quadratic_cost, firm.deviation_cost]);
    }
    numbers.into_iter().map(f64::to_bits).collect()
}

/// Whether the operator's b in `start` is still that of `end`, which keeps it within its range.
fn has_same_operator(start: &Case, end: &Case) -> bool {
    let floor = equibid_market::FLATTEST * start.demand_slope;
    let slopes = |case: &Case| {
        case.firms.iter().map(|firm| firm.offer().slope.max(floor)).collect::<Vec<_>>()
    };
    match end.mechanism.predispatch() {
        Predispatch::ForwardMarket => true,
        Predispatch::ExpectedOutput => slopes(start) == slopes(end),
    }
}

pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Held, String> {
    let (results, mut warnings) = gather(book, path)?;
    let mut starts = Vec::new();
    let has_starts =
        book.find(INPUT_SHEET).is_some() && book.find(&format!("{INPUT_SHEET} 2")).is_none();
    if has_starts {
        warnings.extend(Lingo::open(book, path, options)?.survey(&mut |entry| starts.push(entry))?);
    }
    let mut by_market = HashMap::<_, VecDeque<usize>>::new();
    for (at, case) in
        starts.iter().enumerate().filter_map(|(at, own)| Some((at, own.case.as_ref().ok()?)))
    {
        by_market.entry(market_of(case)).or_default().push_back(at);
    }
    let results = Arc::new(results);
    let places = Arc::clone(&results);
    let locator: Locator = Arc::new(move |at, field| {
        let (key, index) = Key::of(field);
        places[at].place(key, index)
    });

    // Each of the others follows the case of `GENERATORS` that it followed in `Summary`.
    let mut others = Vec::new();
    let mut preceding = 0;
    let mut changed = 0;
    for (at, result) in results.iter().enumerate() {
        let case = result.error.clone().map_or_else(|| cells::case(result, None), Err);
        let start = case.as_ref().ok().filter(|case| has_starts && case.fits_lingo()).map(|case| {
            let start = by_market.get_mut(&market_of(case))?.pop_front()?;
            starts[start]
                .case
                .as_ref()
                .is_ok_and(|own| has_same_operator(own, case))
                .then_some((start, case))
        });
        match start {
            Some(Some((start, case))) => {
                starts[start].settled = Some(case.firms.iter().map(|firm| firm.offer()).collect());
                preceding = start + 1;
            }
            Some(None) => changed += 1,
            None => {
                let case = case.map(|case| {
                    let own = case.mechanism;
                    case.under(options.mechanism.unwrap_or(own))
                });
                let entry = Entry::read(result.number, result.summary.name.clone(), case);
                others.push((preceding, entry.located(&locator, at)));
            }
        }
    }
    if changed > 0 {
        warnings.push(format!("{changed} of the results in Summary are for no case of GENERATORS, and were passed over."));
    }
    let placed = starts.into_iter().enumerate().map(|(at, entry)| (at + 1, entry));
    let mut entries: Vec<_> = placed.chain(others).collect();
    entries.sort_by_key(|(place, _)| *place);
    let mut last = 0;
    let numbered = entries.into_iter().map(|(_, mut entry)| {
        last = entry.number.max(last + 1);
        entry.number = last;
        entry
    });
    Ok(Held { entries: numbered.collect(), warnings })
}

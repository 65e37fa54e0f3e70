//! A workbook of Equibid's results, read back as cases.
//!
//! `Summary`, `Firms` and `Dispatch` hold every case with its final offers. `GENERATORS` holds the
//! 2×2 ones with the offers that they started from, and may have been edited since. So those are
//! taken from there. They are given their final offers, unless a search is to be repeated.

mod line;
mod rows;

use std::{
    collections::{HashMap, VecDeque},
    path::Path,
    sync::Arc,
};

use equibid_files::lingo_cells::INPUT_SHEET;
use equibid_market::{Case, Firm};
use equibid_study::{
    Entry, Locator,
    keys::{columns::SIDE_BY_SIDE, table},
    run,
};

use self::rows::{SHEETS, gather};
use crate::{
    error::{ReadError, Result},
    key::CaseKey,
    layout::{InMemory, Layout, ReadOptions},
    lingo::Lingo,
    recorded::uses_d,
    stated::{Stated, build},
    workbook::Workbook,
};

/// Whether a workbook is one of results.
pub fn is_one(book: &mut Workbook) -> Result<bool> {
    if SHEETS.iter().any(|name| book.find(name).is_none()) {
        return Ok(false);
    }
    let top = book.top_of(SHEETS[0], 1)?.unwrap_or_default();
    let mut headers = top.rows.iter().take(1).flat_map(|row| &row.cells);
    Ok(headers
        .any(|cell| cell.value.label().is_some_and(|text| text == table::FIRST_BEST_WELFARE.name)))
}

/// Whether a sheet of such a workbook only sets out again what the others hold.
pub fn repeats_results(sheet: &str) -> bool {
    let name = sheet.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
    [SIDE_BY_SIDE, run::SHEET, run::CASES_SHEET].contains(&name)
}

/// The numbers that identify a case's market, whatever offers it starts from.
fn market_of(case: &Case) -> Vec<u64> {
    let mut numbers = vec![case.demand_slope];
    numbers.extend(case.scenarios.iter().flat_map(|s| [s.probability, s.intercept]));
    for firm in &case.firms {
        numbers.extend([firm.linear_cost, firm.quadratic_cost, firm.deviation_cost]);
    }
    numbers.into_iter().map(f64::to_bits).collect()
}

/// Whether `start` and `end` have the same operator's b, once each b is raised to the flattest
/// slope that is allowed.
fn has_same_operator(start: &Case, end: &Case) -> bool {
    let floor = equibid_market::FLATTEST * start.demand_slope;
    let slope = |firm: &Firm| firm.offer().slope.max(floor);
    !uses_d(end) || start.firms.iter().map(slope).eq(end.firms.iter().map(slope))
}

pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<InMemory> {
    let (results, mut warnings) = gather(book, path)?;
    let mut starts = Vec::new();
    let has_starts =
        book.find(INPUT_SHEET).is_some() && book.find(&format!("{INPUT_SHEET} 2")).is_none();
    if has_starts {
        warnings.extend(Lingo::open(book, path, options)?.survey(&mut |entry| starts.push(entry))?);
    }
    let mut by_market = HashMap::<_, VecDeque<usize>>::new();
    for (at, case) in
        starts.iter().enumerate().filter_map(|(at, start)| Some((at, start.case.as_ref().ok()?)))
    {
        by_market.entry(market_of(case)).or_default().push_back(at);
    }
    let results = Arc::new(results);
    let places = Arc::clone(&results);
    let locator: Locator = Arc::new(move |at, field| {
        let (key, index) = CaseKey::of(field);
        places[at].place(key, index)
    });

    // Each of the others follows the case of `GENERATORS` that it followed in `Summary`.
    let mut others = Vec::new();
    let mut preceding = 0;
    let mut changed = 0;
    for (at, result) in results.iter().enumerate() {
        let terms = result.terms.clone().unwrap_or_default();
        let stored = result.error.clone().map(ReadError::Worded);
        let case = stored.map_or_else(|| build(result, None), Err);
        let start = case.as_ref().ok().filter(|case| has_starts && case.fits_lingo()).map(|case| {
            let start = by_market.get_mut(&market_of(case))?.pop_front()?;
            let first = starts[start].case.as_ref().ok()?;
            has_same_operator(first, case).then_some((start, case))
        });
        match start {
            Some(Some((start, case))) => {
                let entry = &mut starts[start];
                if !options.from_the_start && options.recorded.is_none() {
                    let offers: Vec<_> = case.firms.iter().map(|firm| firm.offer()).collect();
                    entry.case = entry.case.clone().map(|own| own.with_offers(&offers));
                }
                if let Err(error) = &result.terms {
                    entry.case = Err(error.to_string());
                }
                terms.give_to(entry);
                entry.reading.own.clone_from(&result.own);
                preceding = start + 1;
            }
            Some(None) => changed += 1,
            None => {
                let case = case.and_then(|case| result.terms.clone().map(|_| case)).map(|case| {
                    let own = case.mechanism;
                    case.under(options.mechanism.unwrap_or(own))
                });
                let case = case.map_err(|error| error.to_string());
                let mut entry = Entry::read(result.number, result.summary.name.clone(), case);
                terms.give_to(&mut entry);
                entry.reading.own.clone_from(&result.own);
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
    Ok(InMemory { entries: numbered.collect(), warnings })
}

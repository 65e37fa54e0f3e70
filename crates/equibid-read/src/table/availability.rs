//! The sheet `Availability`, with a column for each plant and a row for each scenario.

use std::collections::HashSet;

use equibid_market::Firm;
use equibid_study::keys::headings::{
    Ambiguous, CASE, Headings, Producer, SCENARIO, SHEET, producers,
};

use super::{
    by_case::{ByCase, CaseLabel},
    owners,
    rows::units_warning,
    synonyms::headers,
};
use crate::{
    availability,
    error::{BadValue, ReadError, Result, TableError},
    labels::heads_index,
    number::Decimal,
    sheet::{Sheet, SheetRow},
    unread::{Unread, is_index},
    value::Value,
    words::excerpt,
    workbook::Workbook,
};

/// What may stand below a header, or in brackets after it, in lower case.
const UNITS: [&str; 6] = ["-", "%", "pu", "p.u.", "share", "per unit"];
/// An error names up to this many plants.
const NAMED: usize = 4;

fn is_unit(text: &str) -> bool {
    UNITS.contains(&&*text.trim_matches(['(', ')', '[', ']']).to_lowercase())
}

fn holds_units(row: &SheetRow) -> bool {
    has_only_words(row)
        && row.cells.iter().filter_map(|cell| cell.value.label()).any(|own| is_unit(&own))
}

fn has_only_words(row: &SheetRow) -> bool {
    row.cells.iter().all(|cell| cell.value.is_words() && !cell.value.is_missing())
}

/// Plants may have any names, so a title is told from the header by the row that follows it.
fn is_title(row: &SheetRow, next: &SheetRow) -> bool {
    let is_wider = row.cells.len() == 1 && next.cells.len() > 2;
    has_only_words(row) && (is_wider || (has_only_words(next) && !holds_units(next)))
}

struct Column {
    index: u32,
    header: String,
    /// Whether it has a number. Otherwise it holds remarks, unless it is headed by a plant.
    has_numbers: bool,
    /// Whether some case of the file has its plant.
    is_known: bool,
}

impl Column {
    fn find<'a>(&self, headings: &'a Headings) -> Result<&'a [Producer], Ambiguous> {
        let bare = self.header.rsplit_once(['(', '[']).filter(|(_, unit)| is_unit(unit));
        match (headings.find(&self.header)?, bare) {
            ([], Some((name, _))) => headings.find(name),
            (found, _) => Ok(found),
        }
    }
}

pub struct AvailabilitySheet {
    file: String,
    sheet: Sheet,
    /// The row of the header.
    header: u32,
    /// The place among the sheet's rows of the first below the header and its units.
    body: usize,
    units: Option<u32>,
    columns: Vec<Column>,
    of_case: Option<u32>,
    of_scenario: Option<u32>,
    by_case: ByCase,
    decimal: Decimal,
}

impl AvailabilitySheet {
    /// The workbook's sheet, unless it has none or that is empty.
    pub fn open(book: &mut Workbook, file: &str) -> Result<Option<Self>> {
        let Some(sheet) = book.sheet(SHEET)?.filter(|sheet| !sheet.rows.is_empty()) else {
            return Ok(None);
        };
        let top = sheet.rows.windows(2).take_while(|two| is_title(&two[0], &two[1])).count();
        let units = sheet.rows.get(top + 1).filter(|row| holds_units(row)).map(|row| row.index);
        let body = top + 1 + usize::from(units.is_some());
        let (header, rows) = (&sheet.rows[top], &sheet.rows[body..]);
        for row in sheet.rows[..body].iter().filter(|row| row.index != header.index) {
            row.take_where(|_| true);
        }
        if rows.is_empty() {
            return Err(ReadError::at(sheet.naming.cells(header.index, &[]), TableError::NoRows));
        }
        let mut named = headers(header);
        let [of_case, of_scenario] = [CASE, SCENARIO].map(|word| {
            let at = named.iter().position(|(_, text)| text.eq_ignore_ascii_case(word))?;
            Some(named.remove(at).0).inspect(|&column| _ = header.take(column))
        });
        let cells = |column| rows.iter().filter_map(move |row| row.get(column));
        let mut decimal = Decimal::default();
        let mut columns = Vec::new();
        for (index, header) in named {
            cells(index).for_each(|cell| cell.show_decimal_mark(&mut decimal));
            let has_numbers = cells(index)
                .any(|cell| matches!(cell, Value::Number(_) | Value::Text(_)) && !cell.is_words());
            columns.push(Column { index, header, has_numbers, is_known: false });
        }
        let label = |row: &SheetRow| {
            let column = of_case.filter(|&at| row.get(at).is_some_and(|own| !own.is_missing()))?;
            row.take_label(column)
        };
        let (by_case, header) = (ByCase::new(rows.iter().map(label).collect()), header.index);
        let file = file.into();
        Ok(Some(Self {
            file,
            sheet,
            header,
            body,
            units,
            columns,
            of_case,
            of_scenario,
            by_case,
            decimal,
        }))
    }

    /// Notes the plants of one of the file's cases. Their columns do not apply to a case without
    /// them.
    pub fn know(&mut self, firms: &[Firm]) {
        let headings = Headings::of(firms);
        for column in &mut self.columns {
            column.is_known |= !column.find(&headings).is_ok_and(<[_]>::is_empty);
        }
    }

    fn place(&self, at: (u32, u32)) -> String {
        format!("{}: {}", self.file, self.sheet.naming.cell(at))
    }

    /// Refuses rows that say that they are in another order than the scenarios, which have `names`.
    fn check_order(&self, rows: &[&SheetRow], column: u32, names: &[Option<String>]) -> Result<()> {
        let key = |name: &Option<String>| name.as_deref().map(owners::key);
        let number = |cell: &Value| cell.label()?.parse::<usize>().ok();
        let first = usize::from(rows[0].get(column).and_then(number) != Some(0));
        let names = Vec::from_iter(names.iter().map(key));
        let all: HashSet<_> = names.iter().flatten().collect();
        for (position, (row, name)) in rows.iter().zip(&names).enumerate() {
            let Some(cell) = row.take(column).filter(|cell| !cell.is_missing()) else { continue };
            let label = key(&cell.label());
            let is_of_another = label.as_ref().is_some_and(|label| all.contains(label))
                || number(cell).is_some_and(|own| own <= names.len() && own != first + position);
            if label != *name && is_of_another {
                let subject = format!("{}: {SCENARIO}", self.place((row.index, column)));
                return Err(BadValue::OutOfOrder(cell.shown()).of(subject));
            }
        }
        Ok(())
    }

    /// The column that numbers or names some rows: `scenario`, or else a leading index.
    fn labels(&self, rows: &[&SheetRow], headings: &Headings) -> Option<u32> {
        let first = self.sheet.rows[self.body].cells.first()?.column;
        let is_free = |column: &Column| {
            (heads_index(&column.header) || column.header.eq_ignore_ascii_case("name"))
                && column.find(headings).is_ok_and(<[_]>::is_empty)
        };
        let counts = |(position, row): (usize, &&SheetRow)| {
            row.get(first).is_some_and(|cell| is_index(cell, position))
        };
        let is_index = Some(first) != self.of_case
            && self.columns.iter().find(|column| column.index == first).is_none_or(is_free)
            && rows.iter().enumerate().all(counts);
        self.of_scenario.or(is_index.then_some(first))
    }

    /// The number that stands for all of a capacity. It is 100 under the unit %, unless no number
    /// is above 1, as when a spreadsheet only shows them as percentages.
    fn whole(&self, rows: &[&SheetRow], column: &Column) -> f64 {
        let below = self.units.and_then(|row| self.sheet.get((row, column.index))?.label());
        let after = column.header.rsplit_once(['(', '[']).map(|(_, unit)| unit);
        let is_stated = below
            .as_deref()
            .into_iter()
            .chain(after)
            .any(|unit| is_unit(unit) && unit.contains('%'));
        let mut numbers =
            rows.iter().filter_map(|row| row.get(column.index)?.number(self.decimal).ok());
        if is_stated && numbers.any(|number| number > 1.0) { 100.0 } else { 1.0 }
    }

    fn shares(&self, rows: &[&SheetRow], column: &Column) -> Result<Vec<f64>> {
        let whole = self.whole(rows, column);
        let as_share = |cell: &Value| {
            let has_sign = matches!(cell, Value::Text(text) if text.contains('%'));
            cell.number(self.decimal).map(|number| if has_sign { number } else { number / whole })
        };
        let share = |row: &&SheetRow| {
            let cell = row.take(column.index).filter(|cell| !cell.is_missing());
            cell.ok_or(BadValue::Blank).and_then(as_share).and_then(availability::share).map_err(
                |problem| {
                    let place = self.place((row.index, column.index));
                    problem.of(format!("{place}: availability of {}", excerpt(&column.header)))
                },
            )
        };
        rows.iter().map(share).collect()
    }

    /// Gives the firms of a case their availability. Its scenarios have `names`. In each column,
    /// the rows that are for this case alone take the place of those for all.
    pub fn give_to(
        &self,
        firms: &mut [Firm],
        case: CaseLabel,
        names: &[Option<String>],
    ) -> Result<()> {
        let headings = Headings::of(firms);
        let rows = self.by_case.rows(case).into_iter();
        let (own, shared): (Vec<_>, Vec<_>) = rows.partition(|&at| self.by_case.is_limited(at));
        let groups = [own, shared].map(|rows| {
            let rows = Vec::from_iter(rows.into_iter().map(|at| &self.sheet.rows[self.body + at]));
            (self.labels(&rows, &headings).filter(|_| !rows.is_empty()), rows)
        });
        for (labels, rows) in &groups {
            let Some(column) = *labels else { continue };
            self.sheet.take((self.header, column));
            self.check_order(rows, column, names)?;
        }
        for column in &self.columns {
            let is_filled =
                |row: &&SheetRow| row.get(column.index).is_some_and(|own| !own.is_missing());
            let mut filled =
                groups.iter().enumerate().filter(|(_, own)| own.1.iter().any(is_filled));
            let Some((group, (labels, rows))) = filled.next() else { continue };
            let place = self.place((self.header, column.index));
            let name = excerpt(&column.header);
            let found = column.find(&headings).map_err(|Ambiguous(first)| {
                let example = headings.heading(firms, first).unwrap_or_default();
                BadValue::SeveralPlants { example: excerpt(&example) }
                    .of(format!("{place}: {name}"))
            })?;
            if found.is_empty() {
                let is_for_others = column.is_known && group > 0;
                if is_for_others || !column.has_numbers || *labels == Some(column.index) {
                    continue;
                }
                return Err(unknown_plant(firms, &headings).of(format!("{place}: {name}")));
            }
            self.sheet.take((self.header, column.index));
            let shares = self.shares(rows, column)?;
            for &producer in found {
                availability::give(firms, producer, shares.clone(), names.len())
                    .map_err(|problem| problem.of(format!("{place}: availability of {name}")))?;
            }
        }
        Ok(())
    }

    /// The warnings, for a file of cases with these `names`. If some case `is_invalid`, its error
    /// stands for the shares and the labels that it did not reach.
    pub fn warnings(&self, names: &[Option<String>], is_invalid: bool) -> Vec<String> {
        let units = self.units.map(|row| units_warning(&self.sheet.naming, row));
        let of_shares = self.columns.iter().filter(|column| column.has_numbers);
        let passed: HashSet<_> =
            of_shares.map(|column| column.index).chain(self.of_scenario).collect();
        for row in self.sheet.rows.iter().filter(|_| is_invalid) {
            row.take_where(|cell| passed.contains(&cell.column));
        }
        let unread = Unread::of_sheet(&self.sheet);
        units.into_iter().chain(self.by_case.unmatched(SHEET, names)).chain(unread).collect()
    }
}

fn unknown_plant(firms: &[Firm], headings: &Headings) -> BadValue {
    let known = producers(firms).filter_map(|own| headings.heading(firms, own)).take(NAMED);
    BadValue::UnknownPlant { examples: Vec::from_iter(known.map(|own| excerpt(&own))).join(", ") }
}

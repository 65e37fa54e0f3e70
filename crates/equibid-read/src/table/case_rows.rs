//! A header, and then one case a row: `Z`, `alpha1`, `beta1`, …, `theta1`, `Y1`, ….

use std::{borrow::Cow, path::Path, sync::Arc};

use equibid_files::Spelling;
use equibid_market::{Case, Field, Firm, Mechanism, Plant};
use equibid_study::{Entry, Locator, keys::table};

use super::{
    availability::AvailabilitySheet, by_case::CaseLabel, case_table::CaseTable, header::Header,
    network_sheets::NetworkLists, own_columns::OwnColumns, plant_sheet::Plants,
    recorded_columns::RecordedColumns, rows::aggregate_name,
};
use crate::{
    error::{BadValue, LayoutError, ReadError, Result, TableError},
    key::{self, CaseKey},
    labels::{skipped_numbers, split, title},
    layout::{Entries, Layout, ReadOptions},
    network::{Network, leave_out_buses},
    number::Decimal,
    sheet::SheetRow,
    stated::{NUMBER_THE_COLUMNS, Stated, build, list, lone_firm},
    terms::StoredTerms,
    tree::lists::{self, is_list},
    value::Value,
    words::excerpt,
};

/// An error names up to this many cells.
const NAMED: usize = 6;

/// Whether a header is one of those that a table of results has.
pub fn is_result_column(header: &str) -> bool {
    let word = split(header).0;
    word.starts_with("varied")
        || header.starts_with("limit:")
        || ["limit", "rating"].contains(&&*word)
        || ["firms", "elasticity", "wind", "spread", table::CAVEAT].contains(&&*word)
        || table::names().any(|name| split(name).0 == word)
}

/// The numbered column of a key, and the one that holds for all.
fn columns(header: &Header, key: CaseKey, index: usize) -> impl Iterator<Item = u32> {
    let numbers =
        [index + 1, 0].into_iter().filter(move |&number| number == 0 || key != CaseKey::Name);
    numbers.filter_map(move |number| header.columns.get(&(key, number)).copied())
}

fn locator(header: Header, file: String) -> Locator {
    Arc::new(move |row, field| {
        let (key, index) = CaseKey::of(field);
        let columns: Vec<_> = if field == Field::Probabilities {
            let own = header.columns.range((key, 0)..=(key, usize::MAX));
            own.map(|(_, &column)| column).take(NAMED).collect()
        } else {
            columns(&header, key, index).collect()
        };
        format!("{file}: {}", header.naming.cells(row as u32, &columns))
    })
}

pub struct CaseRows {
    table: CaseTable,
    file: String,
    locator: Locator,
    mechanism: Option<Mechanism>,
    spelling: Spelling,
    /// The columns of results, in a table that is read back as cases.
    of_results: Vec<u32>,
    own: OwnColumns,
    /// The columns of recorded results, in a comparison.
    recorded: Option<RecordedColumns>,
    /// Whether the names come from a column that is not headed `name`.
    is_labelled: bool,
    plants: Option<Plants>,
    network: NetworkLists,
    availability: Option<AvailabilitySheet>,
}

struct RowCells<'a> {
    cases: &'a CaseRows,
    row: &'a SheetRow,
    label: CaseLabel<'a>,
    /// The plants that the sheet of them gives each firm.
    fleets: Vec<Vec<Plant>>,
    /// What the sheets of buses and lines give the case.
    network: Network,
}

impl RowCells<'_> {
    fn header(&self) -> &Header {
        &self.cases.table.header
    }

    fn filled(&self, key: CaseKey, index: usize) -> Option<u32> {
        let holds = |column: &u32| self.row.get(*column).is_some_and(|cell| !cell.is_missing());
        columns(self.header(), key, index).find(holds)
    }
}

impl Stated for RowCells<'_> {
    /// A row may leave its last firms and scenarios blank.
    fn size(&self) -> (usize, usize) {
        key::size(self.cases.table.keyed(self.row).map(|(key, number, _)| (key, number)))
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>> {
        self.row.take(self.filled(key, index)?).map(Cow::Borrowed)
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        let own = self.header().columns.get(&(CaseKey::Name, firm + 1));
        let own = own.and_then(|&column| self.row.take_label(column));
        own.or(self.header().firm_names.get(firm).cloned())
    }

    fn place(&self, key: CaseKey, index: usize) -> String {
        let column = self.filled(key, index).or(columns(self.header(), key, index).next());
        let place = self.header().naming.cells(self.row.index, column.as_slice());
        let wanted = title(key, usize::from(key.is_numbered()) * (index + 1));
        let lack = column.map_or(format!(", with no column {wanted}"), |_| String::new());
        format!("{}: {place}{lack}", self.cases.file)
    }

    fn decimal(&self) -> Decimal {
        self.cases.table.decimal
    }

    fn holds_for_all(&self, key: CaseKey, firm: usize) -> bool {
        self.filled(key, firm) == self.header().column(key)
    }

    /// Anything but a list in the cell of the buses, or of the lines, is a remark.
    fn network(&self) -> Result<Network> {
        let holds_list = |key| {
            let cell = self.filled(key, 0).and_then(|column| self.row.get(column));
            matches!(cell, Some(Value::Text(text)) if is_list(text))
        };
        let Network { mut buses, mut lines } = self.network.clone();
        if holds_list(CaseKey::Buses) {
            buses = list(self, CaseKey::Buses, 0, buses, lists::buses)?;
        }
        if holds_list(CaseKey::Lines) {
            lines = list(self, CaseKey::Lines, 0, lines, lists::lines)?;
        }
        Ok(Network { buses, lines })
    }

    fn give_availability(&self, firms: &mut [Firm]) -> Result<()> {
        let Some(sheet) = &self.cases.availability else { return Ok(()) };
        sheet.give_to(firms, self.label, &vec![None; self.size().1])
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>> {
        Ok(self.fleets.get(firm).cloned().unwrap_or_default())
    }
}

/// Refuses a table that gives each firm, or each scenario, a row of its own.
fn check_not_long(table: &CaseTable) -> Result<()> {
    let firms =
        (&["firm", "generator", "player"][..], CaseKey::makes_a_firm as fn(CaseKey) -> bool);
    let kinds = [firms, (&["scenario"], CaseKey::is_of_scenario)];
    for (words, is_of_kind) in kinds {
        let header = &table.header;
        let is_numbered = header.columns.keys().any(|&(key, number)| is_of_kind(key) && number > 0);
        let Some(column) = header.unread_column(words).filter(|_| !is_numbered) else { continue };
        let mut labels = table.records()?.map_while(Result::ok).map(|row| row.get(column).cloned());
        if labels.next().is_some_and(|first| labels.any(|other| other != first)) {
            return Err(header.error(column, TableError::LongForm { item: words[0] }));
        }
    }
    Ok(())
}

impl CaseRows {
    pub fn new(
        mut table: CaseTable,
        plants: Option<Plants>,
        network: NetworkLists,
        availability: Option<AvailabilitySheet>,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Self> {
        check_not_long(&table)?;
        // On the other sheets a number is a case's place in the table, unless it is a case's name.
        let is_alone = plants.is_none() && network.is_empty() && availability.is_none();
        let is_labelled = table.name_by_labels(is_alone)?;
        let index = table.index()?;
        let header = &mut table.header;
        let costs = key::costs(plants.is_some() || header.has(CaseKey::Plants));
        let slope =
            (!header.has(CaseKey::Buses) && !network.has_slopes()).then_some(CaseKey::DemandSlope);
        header.require(slope.into_iter().chain(costs).chain(CaseKey::OF_SCENARIO))?;
        if options.mechanism.is_none() && !header.has(CaseKey::Mechanism) {
            return Err(TableError::NoMechanism.into());
        }
        let has_results =
            header.unread.iter().any(|(_, text)| text == table::FIRST_BEST_WELFARE.name);
        let of_results =
            header.unread.iter().filter(|(_, text)| has_results && is_result_column(text));
        let mut of_results: Vec<_> = of_results.map(|(column, _)| *column).collect();
        // A sweep's values for all firms stand beside each firm's own.
        let is_swept =
            |(key, number): (CaseKey, usize)| has_results && key.is_of_firm() && number == 0;
        of_results.extend(header.keys.iter().filter(|(_, own)| is_swept(**own)).map(|own| *own.0));
        of_results.sort_unstable();
        let compares = options.recorded.as_deref() == Some(path);
        let recorded = compares.then(|| RecordedColumns::of(header));
        let recorded = recorded.map(|own| own.ok_or(LayoutError::NothingRecorded)).transpose()?;
        let mut used = Vec::from_iter(recorded.iter().flat_map(RecordedColumns::indices));
        used.extend(index);
        let own = OwnColumns::new(header.unread.iter().filter(|(column, _)| {
            of_results.binary_search(column).is_err() && !used.contains(column)
        }));
        let file = path.display().to_string();
        let locator = locator(header.clone(), file.clone());
        let mut cases = Self {
            table,
            file,
            locator,
            mechanism: options.mechanism,
            spelling: options.spelling,
            of_results,
            own,
            recorded,
            is_labelled,
            plants,
            network,
            availability: None,
        };
        if let Some(mut sheet) = availability {
            for entry in cases.entries()? {
                entry?.case.iter().for_each(|case| sheet.know(&case.firms));
            }
            cases.availability = Some(sheet);
        }
        Ok(cases)
    }

    fn case(&self, label: CaseLabel, row: &SheetRow) -> Result<Case> {
        let network = self.network.of_case(label)?;
        let mut cells = RowCells { cases: self, row, label, fleets: Vec::new(), network };
        if let Some(plants) = &self.plants {
            let names: Vec<_> = (0..cells.size().0).map(|firm| cells.firm_name(firm)).collect();
            cells.fleets = plants.assign_to_firms(&names, label)?;
        }
        self.network.checked(build(&cells, self.mechanism)?, self.plants.as_ref(), label)
    }

    /// What a row says beyond its case, if the table is one of results.
    fn terms(&self, row: &SheetRow) -> Result<StoredTerms> {
        let header = &self.table.header;
        let column = |name: &str| {
            let (column, _) = header.unread.iter().find(|(_, text)| text == name)?;
            self.of_results.binary_search(column).is_ok().then_some(*column)
        };
        let error = |name: &str, problem: BadValue| {
            let place = header.naming.cells(row.index, column(name).as_slice());
            problem.of(format!("{}: {place}: {name}", self.file))
        };
        StoredTerms::read(|name| row.get(column(name)?).cloned(), self.table.decimal, error)
    }

    fn entry(&self, number: usize, row: &SheetRow) -> Entry {
        let header = &self.table.header;
        let name = header.column(CaseKey::Name).and_then(|column| row.take_label(column));
        let mut case = match self.table.misalignment(row) {
            Some(problem) => {
                let place = header.naming.cells(row.index, &[]);
                Err(ReadError::at(format!("{}: {place}", self.file), problem))
            }
            None => self.case(CaseLabel(number, name.as_deref()), row),
        };
        let terms = self.terms(row).unwrap_or_else(|error| {
            case = case.clone().and(Err(error));
            StoredTerms::default()
        });
        let recorded = self.recorded.as_ref().zip(case.as_ref().ok()).map(|(columns, case)| {
            let place =
                |column| format!("{}: {}", self.file, header.naming.cells(row.index, &[column]));
            columns.read((row, case), self.table.decimal, place)
        });
        let recorded = recorded.unwrap_or(Ok(None)).unwrap_or_else(|error| {
            case = Err(error);
            None
        });
        // A bad case has its error, so its cells need no warning.
        row.take_where(|cell| case.is_err() && header.keys.contains_key(&cell.column));
        let mut warnings = Vec::from_iter(lone_firm(&case, NUMBER_THE_COLUMNS));
        warnings.extend(leave_out_buses(&mut case));
        let is_other_size =
            case.as_ref().is_ok_and(|case| (case.firms.len(), case.scenarios.len()) != (2, 2));
        warnings.extend(
            (recorded.is_some() && is_other_size).then(|| {
                "Recorded results are judged only for two firms and two scenarios.".into()
            }),
        );
        let names_case = |(column, _): &(u32, &str)| {
            header.keys.get(column).is_none_or(|&(_, number)| number == 0)
        };
        warnings.extend(aggregate_name(row).filter(names_case).map(|(column, name)| {
            let place = header.naming.cell((row.index, column));
            format!("The name {} ({place}) is like that of a total or a mean, but its row was read as a case.", excerpt(name))
        }));
        let mut entry =
            Entry::read(number, name, case.map_err(|error| error.message(self.spelling)));
        entry.warnings = warnings;
        entry.recorded = recorded.map(Box::new);
        entry.reading.own = self.own.take(row);
        terms.give_to(&mut entry);
        entry.reading.is_labelled = self.is_labelled;
        entry.located(&self.locator, row.index as usize)
    }
}

impl Layout for CaseRows {
    fn entries(&self) -> Result<Entries<'_>> {
        let records = self.table.records()?.zip(1..);
        Ok(Box::new(records.map(|(row, number)| Ok(self.entry(number, &*row?)))))
    }

    fn has_recorded(&self) -> bool {
        self.recorded.is_some()
    }

    fn survey(&self, visit: &mut dyn FnMut(Entry)) -> Result<Vec<String>> {
        let mut number = 0;
        let mut names = Vec::new();
        let mut has_invalid = false;
        let has_sheets =
            self.plants.is_some() || !self.network.is_empty() || self.availability.is_some();
        let mut expected = self.of_results.clone();
        expected.extend(self.recorded.iter().flat_map(RecordedColumns::indices));
        expected.sort_unstable();
        let mut warnings = self.table.read_rows((&expected, &self.own), |row| {
            number += 1;
            let entry = self.entry(number, row);
            names.extend(has_sheets.then(|| entry.name.clone()));
            has_invalid |= entry.case.is_err();
            visit(entry);
        })?;
        let header = &self.table.header;
        warnings.extend(self.own.warning(&header.naming, header.row));
        warnings.extend(self.recorded.iter().map(RecordedColumns::warning));
        warnings.extend(skipped_numbers(header.columns.keys().copied()));
        if let Some(plants) = &self.plants {
            warnings.extend(plants.warnings.clone());
            warnings.extend(plants.by_case.unmatched(super::plants::SHEET, &names));
        }
        warnings.extend(self.network.warnings(&names));
        warnings.extend(self.availability.iter().flat_map(|own| own.warnings(&names, has_invalid)));
        Ok(warnings)
    }
}

//! Recognises a file's format and layout.

use std::{io::Read, path::Path};

use equibid_files::{
    Hint, extension,
    lingo_cells::{INPUT_SHEET, OUTPUT_SHEET},
};
use equibid_study::keys::headings;

use crate::{
    delimited::Delimited,
    error::{FormatError, LayoutError, Result},
    import_notes::ImportNote,
    json,
    key::CaseKey,
    layout::{Detected, Layout, ReadOptions},
    lingo::{self, Lingo},
    result_book,
    sheet::Sheet,
    source::Input,
    table::{
        self, ABOVE_HEADER, CaseRows, CaseTable, availability::AvailabilitySheet,
        has_market_sheets, load, network, network_sheets::NetworkLists, plant_sheet::Plants,
        plants,
    },
    text::{Bytes, Text},
    workbook::Workbook,
};

const WORKBOOKS: [&str; 5] = ["xls", "xlsx", "xlsm", "xlsb", "ods"];
/// A text file's first sign is looked for among this many bytes.
const LEADING_SPACE: usize = 1 << 16;

/// What a look at the top of each sheet shows.
#[derive(Default)]
struct SheetKinds {
    /// The sheets of case rows.
    tables: Vec<String>,
    /// The sheets with cases in LINGO's cells.
    lingo: Vec<String>,
    /// The other sheet that is most like a table of cases.
    nearest: Option<String>,
}

impl SheetKinds {
    fn of(book: &mut Workbook, names: Vec<String>) -> Result<Self> {
        let mut kinds = Self::default();
        let mut best_score = 1;
        for name in names {
            let top = book.top_of(&name, ABOVE_HEADER)?.unwrap_or_default();
            let score = table::header_score(top.all_rows());
            let is_named = |word| name.trim().to_uppercase().starts_with(word);
            if is_named(OUTPUT_SHEET) {
                continue;
            }
            if is_headed_as_lingo(&top) || (is_named(INPUT_SHEET) && lingo::holds_cases(&top)) {
                kinds.lingo.push(name);
            } else if table::holds_cases(top) {
                kinds.tables.push(name);
            } else if score > best_score {
                best_score = score;
                kinds.nearest = Some(name);
            }
        }
        Ok(kinds)
    }
}

/// Whether a sheet has cases in LINGO's cells, and a header that only that layout has.
fn is_headed_as_lingo(top: &Sheet) -> bool {
    let mut words = top.cells().filter_map(|(_, cell)| cell.value.label());
    words.any(|word| word.eq_ignore_ascii_case("transCoef")) && lingo::holds_cases(top)
}

/// The sheet that holds case rows, or nothing for LINGO's layout.
fn table_sheet(book: &mut Workbook) -> Result<Option<String>> {
    let SheetKinds { mut tables, lingo, nearest } = SheetKinds::of(book, book.names())?;
    let input = book.find(INPUT_SHEET);
    // A sheet of that name is LINGO's even if its headers, or its cases, have moved.
    tables.retain(|name| Some(name) != input.as_ref());
    let has_input = input.as_ref().is_some_and(|name| lingo.contains(name));
    let is_named_so = input.is_some() || book.find(OUTPUT_SHEET).is_some();
    match (&tables[..], nearest) {
        _ if has_input || (is_named_so && tables.is_empty()) => Ok(None),
        ([only], _) => Ok(Some(only.clone())),
        ([], Some(nearest)) => Ok(Some(nearest)),
        ([], None) => Err(LayoutError::Unrecognised { sheets: book.names().join(", ") }.into()),
        _ => Err(LayoutError::SeveralTables { sheets: tables.join(", ") }.into()),
    }
}

fn cases_of(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>> {
    let name = match &options.sheet {
        Some(name) => Some(name.clone()),
        None if result_book::is_one(book)? => {
            return Ok(Box::new(result_book::open(book, path, options)?));
        }
        None if has_market_sheets(&book.names()) => {
            return table::one_market(book, path, options);
        }
        None => table_sheet(book)?,
    };
    let Some(name) = name else { return Ok(Box::new(Lingo::open(book, path, options)?)) };
    let sheet = book.sheet(&name)?;
    let sheet =
        sheet.ok_or_else(|| LayoutError::NoSuchSheet { name, sheets: book.names().join(", ") })?;
    let heading = table::network_sheets::capacity_heading(&sheet);
    let (table, file) = (CaseTable::of_sheet(sheet)?, path.display().to_string());
    let mut network = NetworkLists::open(book, &file)?;
    let plants =
        Plants::open(book, &file, !network.is_empty() || table.header.has(CaseKey::Buses))?;
    let of_plants = plants.as_ref().and_then(|plants| plants.capacity_heading.clone());
    network.convert_limits(of_plants.or(heading).as_deref());
    let availability = AvailabilitySheet::open(book, &file)?;
    // Recorded results are sought beside the cases only if no sheet has them.
    let mut options = options.clone();
    options.recorded.take_if(|_| book.find(OUTPUT_SHEET).is_some());
    Ok(Box::new(CaseRows::new(table, plants, network, availability, path, &options)?))
}

/// A warning for each sheet of cases that was not read.
fn passed_over(book: &mut Workbook, options: &ReadOptions) -> Result<Vec<String>> {
    let mut unread = book.unread_names();
    if result_book::is_one(book)? {
        unread.retain(|name| !result_book::repeats_results(name));
    }
    let market =
        has_market_sheets(&unread).then(|| "The sheets of one market were passed over.".into());
    let mut others = Vec::new();
    for (name, need) in [
        (plants::SHEET, "a column owner, and cases in rows or in one market"),
        (load::KIND.sheet, "a sheet Market, and no sheet Scenarios"),
        (headings::SHEET, "cases in rows or in one market"),
        ("Actual availability", "the sheets Load and Availability, and no sheet Scenarios"),
        (network::BUSES.sheet, "the columns name and share, and cases in rows or in one market"),
        (
            network::LINES.sheet,
            "the columns from_bus, to_bus and reactance, and cases in rows or in one market",
        ),
    ] {
        if book.find(name).is_some_and(|sheet| unread.contains(&sheet)) {
            others.push(format!("Sheet {name} was passed over. To be read it needs {need}."));
        }
    }
    let SheetKinds { tables, lingo, .. } = SheetKinds::of(book, unread)?;
    let option = options.spelling.of(Hint::Sheet);
    let tables = tables.iter().map(|name| {
        format!("Sheet {name} holds cases too, and was passed over. {option} chooses it.")
    });
    let lingo = lingo
        .iter()
        .map(|name| format!("Sheet {name} holds cases in LINGO's cells, and was passed over."));
    Ok(tables.chain(lingo).chain(market).chain(others).collect())
}

/// A table of cases with no other sheets beside it.
fn rows_alone(table: CaseTable, path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>> {
    Ok(Box::new(CaseRows::new(table, None, NetworkLists::default(), None, path, options)?))
}

fn of_text(bytes: Bytes, path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>> {
    let text = Text::new(bytes)?;
    let mut start = text.reader()?.bytes().take(LEADING_SPACE).map_while(Result::ok);
    match (start.find(|byte| !byte.is_ascii_whitespace()), extension(path).as_str()) {
        (None, _) => Err(FormatError::Empty.into()),
        (_, "json" | "jsonl" | "ndjson") => json::open(text, path, options),
        (Some(b'{' | b'['), other) if !["csv", "tsv"].contains(&other) => {
            json::open(text, path, options)
        }
        (Some(b'<'), _) => Err(FormatError::Markup.into()),
        (_, other) => {
            let table = CaseTable::of_text(Delimited::new(text, table::header_score));
            let lead =
                if WORKBOOKS.contains(&other) { "it is no workbook, and as text " } else { "" };
            table
                .and_then(|table| rows_alone(table, path, options))
                .map_err(|error| error.after(lead))
        }
    }
}

/// The cases in an input, which errors call `path`.
pub fn layout(input: Input, path: &Path, options: &ReadOptions) -> Result<Detected> {
    let without_sheets = |layout| {
        let option = options.spelling.of(Hint::Sheet);
        let idle = |_| format!("{option} has no effect, because the cases are in no workbook.");
        Detected {
            layout,
            warnings: options.sheet.iter().map(idle).collect(),
            import_notes: Vec::new(),
        }
    };
    let mut book = match input {
        Input::File(_) => {
            let bytes = Bytes::of(path)?;
            let Some(book) = Workbook::of(&bytes)? else {
                return of_text(bytes, path, options).map(without_sheets);
            };
            book
        }
        Input::Trees(trees) => {
            return Ok(without_sheets(Box::new(json::of_trees(trees, path, options))));
        }
        Input::Columns(columns) => {
            let table = CaseTable::of_sheet(Sheet::of_columns("", columns))?;
            return rows_alone(table, path, options).map(without_sheets);
        }
        Input::Sheets(sheets) => Workbook::of_sheets(sheets),
    };
    Ok(Detected {
        layout: cases_of(&mut book, path, options)?,
        warnings: passed_over(&mut book, options)?,
        import_notes: ImportNote::all(&mut book).unwrap_or_default(),
    })
}

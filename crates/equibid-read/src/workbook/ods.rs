//! OpenDocument spreadsheets.
//!
//! calamine reads these only as whole rectangles, gives an error cell as an empty text, and cannot
//! say that a formula has no value. Each of those would be a silent misreading here.

use std::{collections::HashSet, io::BufReader, ops::Range};

use quick_xml::{
    Reader,
    events::{BytesStart, Event},
};

use super::{
    archive::Archive,
    damage::damaged,
    xml::{self, attribute},
};
use crate::{
    error::Result,
    sheet::{CellBudget, CellRange, Sheet},
    value::Value,
};

/// Longer text is cut. It can only be a name or a note.
const LONGEST_TEXT: usize = 1 << 15;
/// No real file nests its elements this deeply.
const DEEPEST: usize = 1000;

#[derive(Default)]
pub struct Document {
    pub sheets: Vec<Sheet>,
    /// Defined names, and what they stand for.
    pub names: Vec<(String, String)>,
    /// The names of the sheets that are hidden.
    pub hidden: Vec<String>,
}

impl Document {
    /// The sheet with this name, which is that of one of them.
    pub fn sheet(&self, name: &str) -> &Sheet {
        self.sheets.iter().find(|sheet| sheet.name() == name).expect("a sheet's own name")
    }
}

/// The rows or the columns that start at `first`, as many as an attribute says.
fn run(first: u32, tag: &BytesStart, count: &str) -> Range<u32> {
    first..first.saturating_add(xml::number(tag, count).unwrap_or(1).max(1))
}

/// The area of these rows and columns, if it is more than one cell.
fn area(down: Range<u32>, across: Range<u32>) -> Option<CellRange> {
    (down.len() > 1 || across.len() > 1).then(|| CellRange {
        rows: down.start..=down.end - 1,
        columns: across.start..=across.end - 1,
    })
}

fn is_hidden(tag: &BytesStart) -> bool {
    attribute(tag, "visibility").is_some_and(|value| value != "visible")
}

/// Whether a formula's text shows an error: `#DIV/0!`, `#N/A` or `Err:502`.
fn shows_error(text: &str) -> bool {
    text.starts_with("Err:")
        || text.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

/// A cell whose end has not been reached.
struct OpenCell {
    tag: BytesStart<'static>,
    text: String,
}

impl OpenCell {
    fn value(&self) -> Option<Value> {
        let get = |name| attribute(&self.tag, name);
        let unusable = |what: &str| Some(Value::Unusable(what.into()));
        let text = self.text.trim();
        let kinds: Vec<_> = xml::attributes(&self.tag, "value-type").collect();
        let formula = get("formula");
        if kinds.iter().any(|kind| kind == "error") || (formula.is_some() && shows_error(text)) {
            return unusable(&format!("the error {text}"));
        }
        match (kinds.first().map(String::as_str), formula) {
            (Some("float" | "percentage" | "currency"), _) => {
                let number = get("value").and_then(|number| number.trim().parse().ok());
                Some(number.map_or_else(Value::uncomputed, Value::Number))
            }
            (Some("date" | "time"), _) => {
                let date = get("date-value").map_or(text.into(), |value| value.replace('T', " "));
                let to_the_minute = date.strip_suffix(":00").filter(|rest| rest.contains(':'));
                Some(Value::Date(to_the_minute.unwrap_or(&date).into()))
            }
            (Some("boolean"), _) => {
                Some(Value::Truth(get("boolean-value").is_some_and(|value| value == "true")))
            }
            // A formula that gives "" is stored like one that was never computed.
            (None, Some(formula)) if text.is_empty() && !formula.contains("\"\"") => {
                Some(Value::uncomputed())
            }
            _ => Value::text(
                get("string-value").filter(|value| !value.is_empty()).as_deref().unwrap_or(text),
            ),
        }
    }
}

#[derive(Default)]
struct Parser {
    document: Document,
    /// The table in hand.
    sheet: Sheet,
    /// Whether it is the cached copy of another workbook's sheet.
    is_link: bool,
    /// The row in hand, with its repeats.
    rows: Range<u32>,
    /// The next column of the row, or of the table's list of columns.
    column: u32,
    /// The row's cells so far, with their repeats.
    cells: Vec<(Range<u32>, Value)>,
    cell: Option<OpenCell>,
    /// How deep it is in a comment or a drawing, whose text is not the cell's.
    aside: usize,
    in_paragraph: bool,
    /// The style in hand, and those that hide a table.
    style: String,
    hiding_styles: HashSet<String>,
}

impl Parser {
    fn start(&mut self, tag: &BytesStart) {
        let in_cell = self.cell.is_some();
        match tag.local_name().as_ref() {
            _ if self.aside > 0 => self.aside += 1,
            "p" => self.in_paragraph = true,
            "s" | "tab" | "line-break" => self.text(" "),
            _ if self.in_paragraph => {}
            name if in_cell || name == "shapes" || name == "dde-links" => self.aside = 1,
            "style" => self.style = attribute(tag, "name").unwrap_or_default(),
            "table-properties" if attribute(tag, "display").as_deref() == Some("false") => {
                self.hiding_styles.insert(std::mem::take(&mut self.style));
            }
            "table" => {
                let name = attribute(tag, "name").unwrap_or_default();
                if attribute(tag, "style-name")
                    .is_some_and(|style| self.hiding_styles.contains(&style))
                {
                    self.document.hidden.push(name.clone());
                }
                self.is_link = name.starts_with('\'') && name.contains("'#");
                self.sheet = Sheet::named(&name);
                self.rows = 0..0;
                self.column = 0;
            }
            "table-column" => {
                let columns = run(self.column, tag, "number-columns-repeated");
                self.column = columns.end;
                if is_hidden(tag) {
                    self.sheet.metadata.hidden_columns.push(columns.start..=columns.end - 1);
                }
            }
            "table-row" => {
                self.rows = run(self.rows.end, tag, "number-rows-repeated");
                self.column = 0;
                if is_hidden(tag) {
                    self.sheet.metadata.hide_rows(self.rows.start..=self.rows.end - 1);
                }
            }
            "table-cell" | "covered-table-cell" => {
                self.cell =
                    Some(OpenCell { tag: tag.to_owned().into_owned(), text: String::new() });
            }
            "named-range" => {
                let named = attribute(tag, "name").zip(attribute(tag, "cell-range-address"));
                self.document.names.extend(named);
            }
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        let is_own = self.in_paragraph && self.aside == 0;
        if let Some(cell) =
            self.cell.as_mut().filter(|cell| is_own && cell.text.len() < LONGEST_TEXT)
        {
            cell.text.push_str(text);
        }
    }

    fn end_cell(&mut self, cell: &OpenCell, budget: &mut CellBudget) -> Result<()> {
        let columns = run(self.column, &cell.tag, "number-columns-repeated");
        self.column = columns.end;
        let Some(value) = cell.value() else { return Ok(()) };
        let down = run(self.rows.start, &cell.tag, "number-rows-spanned");
        let across = run(columns.start, &cell.tag, "number-columns-spanned");
        self.sheet.metadata.merged.extend(area(down, across));
        let down = run(self.rows.start, &cell.tag, "number-matrix-rows-spanned");
        let across = run(columns.start, &cell.tag, "number-matrix-columns-spanned");
        self.sheet.metadata.arrays.extend(area(down, across));
        budget.spend_on(&value)?;
        self.cells.push((columns, value));
        Ok(())
    }

    fn end(&mut self, name: &str, budget: &mut CellBudget) -> Result<()> {
        match name {
            _ if self.aside > 0 => self.aside -= 1,
            "p" => {
                self.text("\n");
                self.in_paragraph = false;
            }
            "table-cell" | "covered-table-cell" => {
                return self.cell.take().map_or(Ok(()), |cell| self.end_cell(&cell, budget));
            }
            "table-row" if !self.cells.is_empty() => {
                let cells = std::mem::take(&mut self.cells);
                for (row, (columns, value)) in
                    self.rows.clone().flat_map(|row| cells.iter().map(move |cell| (row, cell)))
                {
                    columns.clone().try_for_each(|column| {
                        self.sheet.put((row, column), value.clone(), budget)
                    })?;
                }
            }
            "table" => {
                budget.spend_on_row()?;
                let sheet = std::mem::take(&mut self.sheet);
                self.document.sheets.extend((!self.is_link).then_some(sheet));
            }
            "named-range" | "table-column" | "table-properties" => budget.spend_on_row()?,
            _ => {}
        }
        Ok(())
    }
}

pub fn read(mut archive: Archive, budget: &mut CellBudget) -> Result<Document> {
    let mut reader = Reader::from_reader(BufReader::new(archive.part("content.xml")?));
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser::default();
    let mut buffer = Vec::new();
    let mut depth = 0;
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(_) if depth > DEEPEST => {
                return Err(damaged("its elements are nested too deeply"));
            }
            Event::Start(tag) => {
                depth += 1;
                parser.start(&tag);
            }
            Event::End(tag) => {
                depth -= 1;
                parser.end(tag.local_name().as_ref(), budget)?;
            }
            Event::Text(text) => parser.text(&text),
            Event::GeneralRef(name) => {
                parser
                    .text(&quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?);
            }
            Event::Eof if depth > 0 => return Err(damaged("it ends too soon")),
            Event::Eof => return Ok(parser.document),
            _ => {}
        }
        buffer.clear();
    }
}
